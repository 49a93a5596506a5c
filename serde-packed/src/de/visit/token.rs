//! Taking the next value, whatever it is. None of this depends on the visitor, so it is compiled once.

use super::cursor::{Cursor, Start};
use super::elements::{Members, Numbers};
use super::leaf::{BytesAs, Leaf, StringTag, Want};
use super::pairs::Pairs;
use super::tagged::SHOWS_TAGS;
use super::{Exit, Reader};
use crate::dialect;
use crate::error::{Cause, Result};
use crate::wire::{self, Head, ARRAY, BYTES, MAP, SIMPLE, TAG, TEXT};

/// A value that has been taken, or the start of one that has others inside it. The reader has gone into that already.
pub enum Token<'t, 'de, C: Cursor<'de>> {
    Leaf(Leaf<'t, 'de>),
    /// A typed array or a byte string, for a target that asks for a sequence.
    Numbers(Numbers<'t>),
    Array(Members<C::Back>),
    Map(Pairs<'de, C>),
    /// The cursor is at the tag's content.
    Tag(u64),
    /// For `Want::Part`: a simple value that serde has no type for.
    Simple,
}

impl<'de, C: Cursor<'de>> Reader<C> {
    /// Takes the next value. Once all of it has been read, the caller is to `leave` by `exit`.
    #[inline(never)]
    pub fn token<'t>(&'t mut self, want: Want, exit: &mut Exit<C::Back>) -> Result<Token<'t, 'de, C>>
    where
        'de: 't,
    {
        let want = if self.is_strict { strictly(want) } else { want };
        // The innermost tag around the value that the target is not shown.
        let mut dropped = None;
        loop {
            if let Some(text) = self.borrowed_text() {
                return Ok(Token::Leaf(Leaf::LentStr(text)));
            }
            let head = match self.cursor.start(&mut exit.back)? {
                Start::Head(head) => head,
                Start::Joined => return Ok(Token::Leaf(Leaf::Str(self.cursor.joined()))),
                Start::Record(keys, values) => {
                    return self.descend().map(|()| Token::Map(Pairs::record(keys, Members::counted(values))))
                }
                Start::Merged(keys, values) => {
                    return self.descend().map(|()| Token::Map(Pairs::record(keys, Members::merged(values))))
                }
            };
            match head.major() {
                TEXT => return self.cursor.text(head).map(Token::Leaf),
                BYTES => return self.bytes(head, want, dropped, exit.levels),
                ARRAY | MAP | TAG => self.descend()?,
                _ => return self.scalar(head, want),
            }
            match head.major() {
                #[cfg(feature = "alloc")]
                ARRAY if want == Want::Float && dropped.is_some_and(StringTag::is_decimal) => {
                    return decimal::read(self, Members::new(head)).map(|float| Token::Leaf(Leaf::F64(float)))
                }
                ARRAY => return Ok(Token::Array(Members::new(head))),
                MAP => return Ok(Token::Map(Pairs::written(Members::new(head)))),
                _ if want == Want::Tag => return self.follow(exit).map(|()| Token::Tag(head.arg)),
                _ => self.drop_tag(head.arg)?,
            }
            if head.arg != wire::SELF_DESCRIBED {
                dropped = Some(StringTag::new(head.arg));
            }
            self.follow(exit)?;
        }
    }

    /// Fails if what is inside this tag would pass for data that it is not.
    fn drop_tag(&mut self, tag: u64) -> Result<()> {
        self.was_lenient = true;
        if dialect::MISCOUNTED.contains(&tag) {
            return self.cursor.check_miscounted();
        }
        dialect::foreign_reference(tag)
            .filter(|_| self.cursor.options().unpacking)
            .map_or(Ok(()), |cause| Err(cause.error()))
    }

    fn scalar(&mut self, head: Head, want: Want) -> Result<Token<'_, 'de, C>> {
        Ok(Token::Leaf(match Leaf::from_head(head) {
            _ if want == Want::Simple && head.major() == SIMPLE && !head.is_float() => Leaf::Unsigned(head.arg, 1),
            _ if want == Want::Simple => return Err(Cause::NotSimple.error()),
            #[cfg(feature = "alloc")]
            _ if want == Want::Integer && head.is_float() && self.cursor.options().integral_floats => {
                whole_number(wire::float::value(head), &mut self.converted)?
            }
            Some(leaf) => leaf,
            None if want == Want::Part => return Ok(Token::Simple),
            None => {
                let error = Cause::Unassigned.error().detail(format_args!(" simple({})", head.count()));
                let end = self.cursor.offset(self.cursor.position());
                return Err(error.at_maybe(end.map(|end| (end + 1).saturating_sub(head.len() as u64))));
            }
        }))
    }

    /// Takes a byte string, as what its tag and the target make of it. `levels` are those that were left at its start.
    fn bytes<'t>(
        &'t mut self,
        head: Head,
        want: Want,
        dropped: Option<StringTag>,
        levels: usize,
    ) -> Result<Token<'t, 'de, C>>
    where
        'de: 't,
    {
        self.was_lenient |= want == Want::Text;
        let shown = self.shown_tag.filter(|&(_, left)| left == levels).map(|(tag, _)| tag);
        #[cfg(feature = "alloc")]
        if let (Some(tag), Want::Text | Want::Part) = (dropped.or(shown), want) {
            if let Some(stand_in) = self.cursor.options().stand_in(tag.0.get().into()) {
                self.converted = stand_in.spell(self.cursor.bytes(head)?.bytes()).into_bytes();
                return wire::utf8(&self.converted, None).map(|text| Token::Leaf(Leaf::Str(text)));
            }
        }
        let bytes = self.cursor.bytes(head)?;
        match BytesAs::of(dropped, shown, want) {
            BytesAs::Numbers(tag) => Numbers::new(bytes.bytes(), tag).map(Token::Numbers),
            shape => Ok(Token::Leaf(shape.leaf(bytes))),
        }
    }
}

/// What a strict reader makes of a request: it converts nothing, and shows tags where serde_cbor does.
fn strictly(want: Want) -> Want {
    match want {
        // Only types that serde_cbor lacks ask for these three, so they stay as they are.
        Want::Simple | Want::Tag | Want::Part => want,
        _ if SHOWS_TAGS => Want::Tag,
        _ => Want::Bytes,
    }
}

/// A float as an integer, if it is a whole number.
#[cfg(feature = "alloc")]
fn whole_number<'t, 'de>(value: f64, bytes: &'t mut alloc::vec::Vec<u8>) -> Result<Leaf<'t, 'de>> {
    let magnitude = value.abs() as u128;
    if magnitude == u128::MAX && value.is_finite() {
        return Err(Cause::OutOfRange.error());
    } else if magnitude as f64 != value.abs() {
        return Err(Cause::Fraction.error());
    }
    // CBOR writes a negative number as -1 less its argument.
    let is_negative = value < 0.0;
    bytes.clear();
    bytes.extend((magnitude - u128::from(is_negative)).to_be_bytes());
    Ok(Leaf::bignum(bytes, is_negative))
}

/// A decimal fraction, which is tag 4, for a target that asks for a float.
#[cfg(feature = "alloc")]
mod decimal {
    use super::{Cause, Cursor, Leaf, Members, Reader, Result, Token, Want};
    use crate::decimal::ScaledNumber;

    /// Reads the exponent and the mantissa that an array has, and gives the nearest float.
    pub fn read<'de, C: Cursor<'de>>(reader: &mut Reader<C>, mut array: Members<C::Back>) -> Result<f64> {
        let number = element(reader, &mut array, small_integer).and_then(|exponent| {
            element(reader, &mut array, |leaf| match leaf {
                Leaf::Big(bytes, is_negative) => ScaledNumber::of_bignum(is_negative, bytes, exponent),
                leaf => ScaledNumber::of_integer(small_integer(leaf)?, exponent),
            })
        });
        array.close(reader, number)?.to_float().ok_or_else(|| Cause::OutOfRange.error())
    }

    /// What `convert` makes of the array's next element.
    fn element<'de, C: Cursor<'de>, T>(
        reader: &mut Reader<C>,
        array: &mut Members<C::Back>,
        convert: impl FnOnce(Leaf<'_, 'de>) -> Option<T>,
    ) -> Result<T> {
        if !array.advance(&mut reader.cursor)? {
            return Err(Cause::NotDecimal.error());
        }
        let mut exit = reader.exit();
        let converted = match reader.token(Want::Integer, &mut exit) {
            Ok(Token::Leaf(leaf)) => convert(leaf).ok_or_else(|| Cause::NotDecimal.error()),
            token => token.and(Err(Cause::NotDecimal.error())),
        };
        reader.leave(exit);
        converted
    }

    fn small_integer(leaf: Leaf<'_, '_>) -> Option<i128> {
        match leaf {
            Leaf::Unsigned(number, _) => Some(number.into()),
            Leaf::Negative(number, _) => Some(!i128::from(number)),
            _ => None,
        }
    }
}
