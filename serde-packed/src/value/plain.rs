//! Building a `Value` straight from plain CBOR.

use super::Value;
use crate::error::{Error, Result};
use crate::wire::{self, float, Head};
use alloc::{boxed::Box, collections::BTreeMap, vec::Vec};
use serde::ser;

impl Value {
    /// The value of plain CBOR that we wrote ourselves, with its tags whatever the features.
    /// With `join_bignums`, a bignum that `Integer` would be written as becomes that again.
    pub(crate) fn from_plain(plain: &[u8], join_bignums: bool) -> Result<Value> {
        Parser { plain, pos: 0, join_bignums }.item()
    }
}

struct Parser<'a> {
    plain: &'a [u8],
    pos: usize,
    join_bignums: bool,
}

impl Parser<'_> {
    fn item(&mut self) -> Result<Value> {
        let head = Head::read(self.plain, self.pos)?;
        if head.is_string() {
            let mut bytes = Vec::new();
            self.pos = wire::chunks(self.plain, self.pos, head, |chunk, _| {
                bytes.extend_from_slice(chunk);
                Ok(())
            })?;
            return Ok(if head.major() == wire::TEXT {
                Value::Text(wire::utf8(&bytes, None)?.into())
            } else {
                Value::Bytes(bytes)
            });
        }
        self.pos += head.len();
        Ok(match head.major() {
            wire::UINT => Value::Integer(head.arg.into()),
            wire::NINT => Value::Integer(!i128::from(head.arg)),
            wire::ARRAY => {
                let mut items = Vec::with_capacity(head.count());
                while wire::has_more(self.plain, &mut self.pos, head, items.len()) {
                    items.push(self.item()?);
                }
                Value::Array(items)
            }
            wire::MAP => {
                let (mut pairs, mut done) = (BTreeMap::new(), 0);
                while wire::has_more(self.plain, &mut self.pos, head, done) {
                    pairs.insert(self.item()?, self.item()?);
                    done += 1;
                }
                Value::Map(pairs)
            }
            wire::TAG => match (head.arg, self.item()?) {
                (sign @ (2 | 3), Value::Bytes(bytes)) if self.join_bignums && is_wide_integer(&bytes) => {
                    let magnitude = bytes.iter().fold(0, |n, &byte| n << 8 | i128::from(byte));
                    Value::Integer(if sign == 3 { !magnitude } else { magnitude })
                }
                (tag, content) => Value::Tag(tag, Box::new(content)),
            },
            _ => match head.byte {
                wire::FALSE | wire::TRUE => Value::Bool(head.byte == wire::TRUE),
                wire::NULL | wire::UNDEFINED => Value::Null,
                _ if head.is_float() => Value::Float(float::value(head)),
                _ => {
                    return Err(<Error as ser::Error>::custom(format_args!("a `Value` cannot hold simple({})", {
                        head.arg
                    })))
                }
            },
        })
    }
}

/// Whether a bignum's bytes are the shortest for a number that needs 65 to 127 bits.
fn is_wide_integer(bytes: &[u8]) -> bool {
    matches!((bytes.len(), bytes.first()), (9..=15, Some(1..)) | (16, Some(1..=0x7f)))
}
