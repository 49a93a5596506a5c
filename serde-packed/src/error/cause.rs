//! The failures that can happen with no allocator, each with its kind and its message.
//!
//! Such an error is only a number until it is displayed, so firmware that displays none has none of
//! these texts in its flash.

use super::{ErrorKind, Reason};

/// Each row has a cause, its kind and its text. After `=>` comes what a Rust program can do about it.
macro_rules! causes {
    ($($(#[$condition:meta])* $cause:ident: $kind:ident, $text:literal $(=> $remedy:expr)?;)*) => {
        #[derive(Clone, Copy, Debug)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        pub enum Cause {
            $($(#[$condition])* $cause,)*
        }

        #[cfg(not(feature = "alloc"))]
        pub(super) const CAUSES: &[Cause] = &[$($(#[$condition])* Cause::$cause,)*];
        pub(super) const KINDS: &[ErrorKind] = &[$($(#[$condition])* ErrorKind::$kind,)*];
        pub(super) const TEXTS: &[[&str; 2]] = &[$($(#[$condition])* [$text, [$($remedy,)? ""][0]],)*];
    };
}

const CHOOSE_DIALECT: &str = "choose one with `Unpacker::dialect`";
const READ_FOREIGN: &str = with_alloc(
    "or read it with `Unpacker::foreign_references(true)`, or take the tag as data with `Tagged` or `Unpacker::unpacking(false)`",
    "or take the tag as data with `Tagged`",
);
const GIVE_DICTIONARY: &str = with_alloc(
    "give the dictionary with `Unpacker::dictionary`, or use `Unpacker::unpacking(false)` if this is not Packed CBOR",
    "read with the dictionary's `StaticDictionary`, or use `Unpacker::unpacking(false)` if this is not Packed CBOR",
);
const GIVE_DICTIONARY_OR_DIALECT: &str = with_alloc(
    "give the dictionary with `Unpacker::dictionary`; if the tag is data, choose a dialect that lacks it with \
     `Unpacker::dialect`, or use `Unpacker::unpacking(false)` if this is not Packed CBOR",
    GIVE_DICTIONARY,
);

/// A remedy names only calls that this build has.
const fn with_alloc(remedy: &'static str, otherwise: &'static str) -> &'static str {
    if cfg!(feature = "alloc") {
        remedy
    } else {
        otherwise
    }
}

causes! {
    // Devices and buffers.
    Device: Io, "I/O error";
    NoRoom: ScratchTooSmall, "scratch buffer too small";
    OutputFull: ScratchTooSmall, "the output buffer is too small";
    DamagedImage: Setup,
        "the dictionary image is damaged, or is no image: make it again with `serde-packed compile`";
    NewerImage: Setup, "the dictionary image is of a later version than this release reads";

    // Plain CBOR.
    Ended: Eof, "EOF while parsing a value";
    Trailing: TrailingData, "trailing data";
    UnexpectedCode: Malformed, "unexpected code";
    Unassigned: Malformed, "unassigned type";
    LengthOutOfRange: Malformed, "length out of range";
    NotUtf8: Utf8, "invalid UTF-8";

    // What the target asks for.
    Refused: Data, "the data does not fit the type";
    MissingField: Data, "missing field";
    UnknownField: Data, "unknown field";
    DuplicateField: Data, "duplicate field";
    UnknownVariant: Data, "unknown variant";
    WrongType: Data, "invalid type";
    OutOfRange: Data, "the number is out of range for the type";
    WrongCount: Data, "invalid length";
    RefusedString: Data,
        "a string does not fit the type (one that is not in one piece in the input cannot be borrowed: \
         use a type that copies it, such as `Cow` or `String`)";
    StructFormat: WrongFormat, "wrong struct format";
    EnumFormat: WrongFormat, "wrong enum format";
    ShortEnum: WrongFormat, "array too short for an enum";
    NotOnePair: Data, "invalid length: an enum needs a map of one pair";
    NotSimple: Data, "invalid type: number, expected a simple value";
    OnlyBytes: Data, "invalid type: byte string, which is a sequence only of `u8`";
    Fraction: Data, "invalid type: a float that is no whole number, expected an integer";
    NotDecimal: Data, "tag 4 must hold an exponent and a mantissa of at most 1,000 digits";
    HugeBignum: Data, "the bignum does not fit in 128 bits";
    ReservedArray: Data, "tag 76 is reserved, and is no typed array";
    PartialElement: Data, "the length of a typed array is no multiple of its element's";

    // Limits.
    TooDeep: DepthLimit, "recursion limit exceeded: the item nests too deep" => "raise it with `Unpacker::max_depth`";
    LongChain: ChainLimit, "a chain of references is too long" => "raise the limit with `Unpacker::max_chain`";
    TooLarge: SizeLimit, "the item unpacks to more than the size limit" => "raise it with `Unpacker::max_size`";
    LongItem: SizeLimit, "the item is too long" => "raise the limit with `max_len`, or give a longer buffer";
    Loop: Loop, "reference loop: a table entry contains itself";

    // Packed CBOR.
    Unpopulated: Unpopulated, "unpopulated reference";
    UnknownSource: Unpopulated,
        "unpopulated reference: tag 213 names another dictionary than that of the `StaticDictionary`, if any";
    NoTable: Unpopulated, "unpopulated reference: no table is in force" => GIVE_DICTIONARY;
    StrayTag: Unpopulated, "unpopulated reference: no table is in force" => GIVE_DICTIONARY_OR_DIALECT;
    SetupShape: Setup, "a table setup is not an array of the right length";
    TableShape: Setup, "a table must be an array";
    CountShape: Setup, "a count of tag 213 must be an unsigned integer";
    ReservedContent: Reserved, "tag 6 must hold an integer or [integer, rump] in this dialect";
    NoFunction: Function, "the left operand of a reference has a tag that is no function";
    NotConcatenable: Operands, "only two strings, two arrays, two maps, or a string and an array can be concatenated";
    JoinOperands: Operands, "a join needs a joiner, and an array of items of the joiner's type";
    RecordOperands: Operands, "a record needs an array of keys and an array of values";
    LongRecord: Operands, "a record has more values than keys";
    StraySplice: Splice, "a splice (tag 1115) must be referred to from an array";
    SplicingOff: Splice, "the dictionary has splices (tag 1115), so its messages cannot be read with splicing off";

    // Dialects, and other schemes.
    DialectNumbers: Dialect, "draft-18 needs A of at most 20, and B + C of at most 141";
    DialectName: Dialect, "the dialects are draft-19, draft-18, draft-18:A,B,C, draft-12, draft-05 and bormann-00";
    MixedDialects: Dialect, "the item has the tags of more than one dialect" => CHOOSE_DIALECT;
    AmbiguousPair: Dialect, "tag 6 here can be read as draft-12 or as draft-18" => CHOOSE_DIALECT;
    AmbiguousTags: Dialect, "the references may be draft-12 or draft-18 with B=8" => CHOOSE_DIALECT;
    OlderDialect: Dialect, "the item is in an older dialect, which needs an `Unpacker` and the `alloc` feature";
    NotInFlash: Dialect,
        "a reference as a part of a setup, and tag 6 around anything but an integer or [integer, rump], need an \
         `Unpacker` and the `alloc` feature: the item may be in an older dialect";
    Miscounted: Dialect,
        "tags 27647 to 27655 are ambiguous in this table: cbor4dns and cbor-x count inverted references from \
         27647, as draft-12 prints it, and its author and this crate from 27656" => "take the tag as data with `Tagged`";
    CutReference: Dialect,
        "this part has a reference of another scheme (tag 25, tag 29 or one of cbor-x's records), which would \
         stand for something else outside its own item" => "resolve it with `Unpacker::foreign_references(true)`";
    TwoDictionaries: Setup,
        "two dictionaries have the same source or none, and neither extends the other, so a message does not \
         tell which it needs: give each a source of its own" => "or an `Unpacker` of its own";
    Torn: Io,
        "the reader failed inside an earlier item, so the next one cannot be found: to go on after a timeout, \
         use an `ItemReader`";
    Cut: Eof, "the input ended inside an earlier item: to go on when more arrives, use an `ItemReader`";
    StringReference: Dialect,
        "tag 25 is a string reference (stringref), which is not Packed CBOR: write with string referencing off" => READ_FOREIGN;
    SharedValue: Dialect,
        "tag 29 refers to a shared value (value sharing), which is not Packed CBOR: write with value sharing off" => READ_FOREIGN;
    BundledStrings: Dialect, "tag 57337 holds cbor-x's bundled strings, which is not Packed CBOR: write with `bundleStrings: false`"
        => "or take the tag as data with `Tagged` or `Unpacker::unpacking(false)`";
    ForeignRecord: Dialect,
        "the tag is one of cbor-x's records, which is not Packed CBOR: write with `useRecords: false`" => READ_FOREIGN;

    // What takes an allocator.
    NeedsMembers: NeedsAlloc,
        "splicing, and concatenating arrays or maps, need an `Unpacker` and the `alloc` feature \
         (`Packer::without_alloc` writes none)";
    NeedsScopes: NeedsAlloc, "tables or tags nest too deep to be read without an allocator";
    NeedsLevels: NeedsAlloc, "indefinite lengths nest too deep for a `Framer` with no allocator";
    NeedsIndex: NeedsAlloc,
        "the table is too long to search without an allocator: give 4 bytes of scratch buffer for each entry";
    NeedsHolding: NeedsAlloc,
        "a packed item needs the `alloc` feature where it comes from a custom reader, or with options that refuse some \
         formats";
    #[cfg(not(feature = "alloc"))]
    NeedsOptions: NeedsAlloc,
        "the older dialects, stand-ins, ciborium's types, and a path with options that refuse some formats need the \
         `alloc` feature";

    BadPointer: Pointer, "a pointer is empty or begins with `/`, and has `0` or `1` after each `~`";

    // Writing.
    WrongLength: Data, "a sequence or map has another length than it declared";
    Unpaired: Data, "a map's keys and values do not come in turn";
    ReservedData: Unpackable,
        "the data cannot be written with a dictionary: a reader would take one of its tags or simple values for packing";
    DisplayFailed: Data, "a `Display` impl failed";
    DisplayChanged: Data, "a `Display` impl gave different text the second time";
}

impl Cause {
    pub(super) fn reason(self) -> Option<Reason> {
        Some(match self {
            Cause::MissingField => Reason::MissingField,
            Cause::UnknownField => Reason::UnknownField,
            Cause::DuplicateField => Reason::DuplicateField,
            Cause::UnknownVariant => Reason::UnknownVariant,
            Cause::WrongType | Cause::RefusedString | Cause::NotSimple | Cause::OnlyBytes | Cause::Fraction => {
                Reason::WrongType
            }
            Cause::OutOfRange | Cause::HugeBignum => Reason::OutOfRange,
            Cause::WrongCount | Cause::NotOnePair => Reason::WrongLength,
            Cause::OutputFull => Reason::OutputFull,
            _ => return None,
        })
    }
}
