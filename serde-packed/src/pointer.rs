//! The steps that lead to a part of an item: keys, indices, and the tokens of RFC 6901's pointers.

use crate::error::{Cause, Result};

/// One step into an array or a map. A pointer's token can be both text and an integer.
#[derive(Clone, Copy)]
pub struct Step<'p> {
    text: Option<&'p str>,
    /// The text has `~0` for `~`, and `~1` for `/`.
    is_escaped: bool,
    pub integer: Option<i128>,
}

impl<'p> Step<'p> {
    #[cfg(feature = "alloc")]
    pub fn literal(key: &'p str) -> Step<'p> {
        Step { text: Some(key), is_escaped: false, integer: None }
    }

    fn of_token(token: &'p str) -> Step<'p> {
        // Each number has one spelling: no `+`, no leading zero and no `-0`.
        let is_number = token == "0" || matches!(token.as_bytes(), [b'1'..=b'9', ..] | [b'-', b'1'..=b'9', ..]);
        let integer = if is_number { token.parse().ok() } else { None };
        Step { text: Some(token), is_escaped: token.contains('~'), integer }
    }

    /// The index of the element that the step leads to in an array.
    pub fn index(&self) -> Option<usize> {
        self.integer?.try_into().ok()
    }

    pub fn is_text(&self, key: &str) -> bool {
        match self.text {
            Some(text) if self.is_escaped => unescaped(text).eq(key.chars()),
            text => text == Some(key),
        }
    }

    #[cfg(feature = "alloc")]
    pub fn text(&self) -> Option<alloc::string::String> {
        self.text.map(|text| if self.is_escaped { unescaped(text).collect() } else { text.into() })
    }
}

fn unescaped(token: &str) -> impl Iterator<Item = char> + '_ {
    let mut chars = token.chars();
    core::iter::from_fn(move || match chars.next()? {
        '~' if chars.next() == Some('1') => Some('/'),
        other => Some(other),
    })
}

/// The steps of a pointer that have yet to be taken.
#[derive(Clone, Copy)]
pub struct Pointer<'p>(&'p str);

impl<'p> Pointer<'p> {
    pub fn parse(pointer: &'p str) -> Result<Pointer<'p>> {
        let has_good_escapes = pointer.split('~').skip(1).all(|after| after.starts_with(['0', '1']));
        if has_good_escapes && (pointer.is_empty() || pointer.starts_with('/')) {
            return Ok(Pointer(pointer));
        }
        Err(Cause::BadPointer.error().detail(format_args!(": {pointer:?} is none")))
    }

    #[cfg(feature = "alloc")]
    pub fn is_empty(self) -> bool {
        self.0.is_empty()
    }

    /// Whether its only step is `*`, which to a trainer is any key or index.
    #[cfg(feature = "alloc")]
    pub fn is_any_member(self) -> bool {
        self.0 == "/*"
    }
}

/// A key as it is written in a pointer.
#[cfg(feature = "alloc")]
pub fn token(key: &str) -> alloc::string::String {
    key.replace('~', "~0").replace('/', "~1")
}

impl<'p> Iterator for Pointer<'p> {
    type Item = Step<'p>;

    fn next(&mut self) -> Option<Step<'p>> {
        let rest = self.0.strip_prefix('/')?;
        let token;
        (token, self.0) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
        Some(Step::of_token(token))
    }
}

#[cfg(feature = "alloc")]
pub use index::Index;

#[cfg(feature = "alloc")]
mod index {
    use super::Step;

    /// What a part can be looked up by: text for a key, or an integer for an index or a key.
    ///
    /// It cannot be implemented outside this crate.
    pub trait Index {
        #[doc(hidden)]
        fn __step(&self) -> Step<'_>;
    }

    impl Index for str {
        fn __step(&self) -> Step<'_> {
            Step::literal(self)
        }
    }

    impl Index for alloc::string::String {
        fn __step(&self) -> Step<'_> {
            self.as_str().__step()
        }
    }

    impl<T: Index + ?Sized> Index for &T {
        fn __step(&self) -> Step<'_> {
            T::__step(self)
        }
    }

    macro_rules! integers {
        ($($type:ty)*) => {$(
            impl Index for $type {
                fn __step(&self) -> Step<'_> {
                    Step { text: None, is_escaped: false, integer: Some(*self as i128) }
                }
            }
        )*};
    }

    integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 usize);
}
