//! Marks, as an output is told of them.

/// An end of a string.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Side {
    Prefix,
    Suffix,
}

impl Side {
    pub const BOTH: [Side; 2] = [Side::Prefix, Side::Suffix];

    /// Whether a reference to an affix on this side is an inverted one.
    #[inline]
    pub fn is_inverted(self) -> bool {
        self == Side::Suffix
    }

    /// What is left of `text` without the affix, if it has that. One comparison serves both sides,
    /// which takes less flash than `strip_prefix` and `strip_suffix`.
    #[inline]
    pub fn strip<'t>(self, text: &'t [u8], affix: &[u8]) -> Option<&'t [u8]> {
        let rest = text.len().checked_sub(affix.len())?;
        let (affix_start, rest_start) = match self {
            Side::Prefix => (0, affix.len()),
            Side::Suffix => (rest, 0),
        };
        if text.get(affix_start..)?.get(..affix.len())? != affix {
            return None;
        }
        text.get(rest_start..)?.get(..rest)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mark {
    /// The item is to be packed, even if only its keys are shared.
    Keys,
    Share,
    /// Strings may be cut on this side: at the given affix, or else at one that is searched for.
    Affix(Side, Option<&'static str>),
    /// No mark of the user's: this is a map's key, which stays whole under any other mark.
    Whole,
}

/// For each [`Side`], whether a mark in force lets strings be cut there.
#[derive(Clone, Copy, PartialEq)]
pub struct Affixes(pub [bool; 2]);

impl Affixes {
    pub const NONE: Affixes = Affixes([false; 2]);
}
