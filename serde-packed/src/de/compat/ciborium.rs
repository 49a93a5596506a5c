//! Showing tags to ciborium's `tag::*` types and to its `Value`.
//!
//! To those, a tag is an enum: `Tagged(number, content)`, or `Untagged(content)` where there is
//! none. Release 0.1 wrote that enum as it writes any other, so that form is read too.

use crate::de::engine::decoder::Decoder;
use crate::de::engine::leaf::Leaf;
use crate::de::engine::token::{Ahead, Token, Want};
use crate::de::engine::walk::Walk;
use crate::de::partial::part::KeyMatch;
use crate::de::visit::single::Shown;
use crate::error::Result;
use crate::names::ciborium::{TAGGED, UNTAGGED};
use crate::pointer::Step;
use crate::tables::Profile;
use crate::wire::{ARRAY, FALSE, MAP, TAG};
use serde::de::Visitor;

impl<'de, P: Profile> Decoder<'_, 'de, P> {
    /// Reads for `Captured`, `Required` and `Accepted`.
    pub fn read_ciborium_tag<V: Visitor<'de>>(&mut self, visitor: V) -> Result<V::Value> {
        match self.ahead(false)? {
            Ahead::Tag => self.show_to_ciborium(visitor),
            Ahead::Hold => self.held(|de| de.read_ciborium_tag(visitor)),
            _ if self.is_streaming() && self.may_be_spelled_out()? => self.held(|de| de.read_ciborium_tag(visitor)),
            _ if self.is_spelled_out(TAGGED)? || self.is_spelled_out(UNTAGGED)? => self.read_enum(&[], visitor),
            _ => self.in_newtype(|de| visitor.visit_enum(Shown { tag: None, content: Some(de) })),
        }
    }

    /// Reads for ciborium's `Value`. As in ciborium, a bignum of up to 16 bytes is an integer.
    pub fn read_ciborium_value<V: Visitor<'de>>(&mut self, visitor: V) -> Result<V::Value> {
        if self.is_streaming() {
            return self.held(|de| de.read_ciborium_value(visitor));
        }
        match self.ahead(false)? {
            Ahead::Tag if !self.is_short_bignum()? => self.show_to_ciborium(visitor),
            Ahead::Other | Ahead::Container if self.is_spelled_out(TAGGED)? => self.read_enum(&[], visitor),
            _ => self.any::<crate::de::visit::hint::Any, V>(visitor),
        }
    }

    fn show_to_ciborium<V: Visitor<'de>>(&mut self, visitor: V) -> Result<V::Value> {
        let mut walk = Walk::new();
        let tag = self.enter_tag(&mut walk)?;
        self.inside_tag(tag, &mut walk, |de| visitor.visit_enum(Shown { tag: Some(tag), content: Some(de) }))
    }

    /// Whether the next item may be a tag, or a tag in the form that release 0.1 wrote: ciborium's enum, as a map or an
    /// array.
    pub fn may_be_spelled_out(&mut self) -> Result<bool> {
        let byte = self.next_head()?.byte;
        Ok([MAP + 1, ARRAY + 2, ARRAY + 3].contains(&byte) || (TAG..FALSE).contains(&byte))
    }

    /// Whether the item is a map or an array that begins with the name of this variant.
    fn is_spelled_out(&mut self, variant: &str) -> Result<bool> {
        if !self.may_be_spelled_out()? {
            return Ok(false);
        }
        self.try_out(|de, walk| {
            let has_first = match de.token(Want::Part, walk)? {
                Token::Map => de.next_key(walk, None)?.is_some(),
                Token::Seq => de.advance(walk)?,
                _ => false,
            };
            Ok(has_first && de.ahead(false)? == Ahead::Text && de.take_key(Step::literal(variant))? == KeyMatch::AsText)
        })
    }

    fn is_short_bignum(&mut self) -> Result<bool> {
        self.try_out(|de, walk| {
            let tag @ (2 | 3) = de.enter_tag(walk)? else {
                return Ok(false);
            };
            Ok(match de.token(Want::Tag, &mut Walk::new())? {
                Token::Leaf(Leaf::Bytes(bytes) | Leaf::LentBytes(bytes)) => {
                    bytes.len() < 16 || bytes.len() == 16 && (tag == 2 || bytes[0] < 0x80)
                }
                _ => false,
            })
        })
    }
}
