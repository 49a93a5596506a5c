// Pasted into each keyed struct's `serialize`: finding our writer behind erased-serde.
//
// Inside a newtype of a reserved name, our writer gives the opposite answer to `is_human_readable`,
// and no other does. A second such newtype turns the answer back. Formats that are human-readable may
// show a newtype, so they are never asked.

const OPPOSITE: &str = "\0cbor:opposite";

/// Writes one thing to our writer, and another to any other.
struct Either<ToUs, ToOthers>(ToUs, ToOthers);

impl<ToUs: Serialize, ToOthers: Serialize> Serialize for Either<ToUs, ToOthers> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if serializer.is_human_readable() {
            return self.1.serialize(serializer);
        }
        serializer.serialize_newtype_struct(OPPOSITE, &Asked(self))
    }
}

struct Asked<'a, ToUs, ToOthers>(&'a Either<ToUs, ToOthers>);

impl<ToUs: Serialize, ToOthers: Serialize> Serialize for Asked<'_, ToUs, ToOthers> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if serializer.is_human_readable() {
            return serializer.serialize_newtype_struct(OPPOSITE, &self.0 .0);
        }
        self.0 .1.serialize(serializer)
    }
}

/// What a field is to our writer once its name has been written in place of its key.
struct TooLate;

impl Serialize for TooLate {
    fn serialize<S: Serializer>(&self, _: S) -> Result<S::Ok, S::Error> {
        Err(ser::Error::custom(
            "erased-serde hides the format from a `#[keyed]` struct under `flatten` or in an internally tagged enum",
        ))
    }
}

/// Writes a struct with names. Serde's adapter for `flatten` hides the writer from the struct but not
/// from its fields, so each of them makes sure that the writer is not ours.
struct Named<Inner>(Inner);

impl<Inner: ser::SerializeStruct> ser::SerializeStruct for Named<Inner> {
    type Ok = Inner::Ok;
    type Error = Inner::Error;

    fn serialize_field<T: Serialize + ?Sized>(&mut self, name: &'static str, value: &T) -> Result<(), Inner::Error> {
        self.0.serialize_field(name, &Either(TooLate, value))
    }

    fn skip_field(&mut self, name: &'static str) -> Result<(), Inner::Error> {
        self.0.skip_field(name)
    }

    fn end(self) -> Result<Inner::Ok, Inner::Error> {
        self.0.end()
    }
}

impl<Inner: Serializer> Serializer for Named<Inner> {
    type SerializeStruct = Named<Inner::SerializeStruct>;

    fn serialize_struct(self, name: &'static str, len: usize) -> Result<Self::SerializeStruct, Inner::Error> {
        self.0.serialize_struct(name, len).map(Named)
    }

    only_structs!();
}

struct WithKeys<'a, T>(&'a T, &'static [Option<i64>]);

impl<T: __Write> Serialize for WithKeys<'_, T> {
    #[inline(always)]
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.__write(Writer { inner: serializer, keys: self.1.iter() })
    }
}

struct WithNames<'a, T>(&'a T);

impl<T: __Write> Serialize for WithNames<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.__write(Named(serializer))
    }
}
