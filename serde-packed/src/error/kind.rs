//! The ways of sorting errors.

/// What went wrong, in a form that can be matched.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ErrorKind {
    /// The reader or writer failed.
    Io,
    /// A fixed buffer has no room left. [`Reason::OutputFull`] tells the output from a scratch buffer.
    ScratchTooSmall,
    /// The input ends inside an item.
    Eof,
    /// The input is not well-formed CBOR, or holds a simple value that serde has no type for.
    Malformed,
    /// There are bytes after the item, or elements that the target did not take.
    TrailingData,
    /// A text string is not UTF-8.
    Utf8,
    /// An enum or struct is in a form that is wrong or switched off.
    WrongFormat,
    /// A `Serialize` or `Deserialize` impl refused the data. A [`Reason`] may say why.
    Data,
    /// A reference points past the tables in force.
    Unpopulated,
    /// A table entry stands, in the end, for something that contains itself.
    Loop,
    /// An argument reference has operands that its function does not take.
    Operands,
    /// The left operand of an argument reference has a tag that is no function.
    Function,
    /// A splice is outside an array, or does not hold one.
    Splice,
    /// The content of tag 6 is neither an integer nor `[integer, rump]`.
    Reserved,
    /// A table setup has the wrong shape.
    Setup,
    /// The dialect cannot be told from the item, or is not one that can be used.
    Dialect,
    /// The item nests too deep: see [`Unpacker::max_depth`](crate::Unpacker::max_depth).
    DepthLimit,
    /// A chain of references is too long: see [`Unpacker::max_chain`](crate::Unpacker::max_chain).
    ChainLimit,
    /// The item unpacks to too much: see [`Unpacker::max_size`](crate::Unpacker::max_size).
    SizeLimit,
    /// The content of a tag is not what the tag requires.
    InvalidTag,
    /// A map has the same key twice.
    DuplicateKey,
    /// The item uses a part of Packed CBOR that needs the `alloc` feature, which a
    /// [`StaticDictionary`](crate::StaticDictionary) never uses.
    NeedsAlloc,
    /// The data to be packed holds something that a reader would take for packing.
    Unpackable,
    /// The text that was given as a pointer is not one of RFC 6901.
    Pointer,
    /// The item breaks a rule of deterministic encoding, which the reader was told to require.
    NotDeterministic,
}

/// Tells apart errors of one [`ErrorKind`]. It needs no allocator.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Reason {
    /// A struct lacks a field that has no default.
    MissingField,
    /// A struct with `deny_unknown_fields` has been given a key that is none of its own.
    UnknownField,
    /// A struct has been given a field twice.
    DuplicateField,
    /// An enum has no variant with this name or key.
    UnknownVariant,
    /// The value is of another type than the target takes.
    WrongType,
    /// The number is too large or too small for the target.
    OutOfRange,
    /// An array, a map or a string has another length than the target takes.
    WrongLength,
    /// The buffer that is being written to is full.
    OutputFull,
}

/// The broad class of an [`Error`](super::Error).
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Category {
    /// Reading or writing failed, or a fixed buffer is full.
    Io,
    /// The input is not valid CBOR or Packed CBOR, or passes a limit.
    Syntax,
    /// The input is valid, but is not what the target type or the application accepts.
    Data,
    /// The input ends inside an item.
    Eof,
}

impl ErrorKind {
    pub(super) fn category(self) -> Category {
        match self {
            Self::Io | Self::ScratchTooSmall => Category::Io,
            Self::Eof => Category::Eof,
            Self::Data | Self::InvalidTag | Self::DuplicateKey | Self::Unpackable | Self::Pointer => Category::Data,
            _ => Category::Syntax,
        }
    }
}
