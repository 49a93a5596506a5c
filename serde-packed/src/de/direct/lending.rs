//! Turning bytes that the cursor has come to into bytes that the target may borrow.
//!
//! The cursor's bytes live only as long as the reader does, since some are the unpacker's. Their address tells whether they
//! lie in the input or in a dictionary, and then the same range of that is lent.

use super::Resolver;
use crate::image::compiled::{Form, Known, Span};
use crate::image::Image;
use crate::sorting::sort_by_key;
use crate::tables::Owner;
use crate::wire;

/// The bytes of a buffer from an address on, if that is in it.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn from_address(buffer: &[u8], address: usize) -> Option<&[u8]> {
    buffer.get(address.wrapping_sub(buffer.as_ptr().addr())..).filter(|rest| !rest.is_empty())
}

/// The part of a buffer that these bytes are, if they lie in it.
#[cfg_attr(not(debug_assertions), inline(always))]
fn within<'b>(buffer: &'b [u8], bytes: &[u8]) -> Option<&'b [u8]> {
    buffer.get(bytes.as_ptr().addr().wrapping_sub(buffer.as_ptr().addr())..)?.get(..bytes.len())
}

impl<'de> Resolver<'_, 'de> {
    /// Lends the content of a text that lies in the input.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn lend_text(&self, content: &[u8]) -> Option<&'de str> {
        wire::as_text(within(self.lent, content)?)
    }

    /// Lends the content of a text that lies in the nearest dictionary, whose text has been checked.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn lend_checked(&self, content: &[u8]) -> Option<&'de str> {
        let start = content.as_ptr().addr().wrapping_sub(self.near.bytes.as_ptr().addr());
        self.near.compiled.text.split_at_checked(start)?.1.split_at_checked(content.len()).map(|(text, _)| text)
    }

    /// Lends the text that the item's own entry with this number is, and notes that it has been checked.
    pub fn lend_entry(&mut self, number: usize, content: &[u8]) -> Option<&'de str> {
        let (text, entry) = (self.lend_text(content)?, &mut self.tables.entries[number]);
        entry.known = Known { form: Form::Borrowed(text), cost: entry.weight.try_into().ok()?, chain: 0 };
        Some(text)
    }

    /// Lends bytes that lie in the input or in a dictionary.
    pub fn lend(&self, bytes: &[u8]) -> Option<&'de [u8]> {
        within(self.lent, bytes).or_else(|| self.dictionaries().find_map(|image| within(image.entries, bytes)))
    }

    /// The bytes of a dictionary from an address on, if that is in one.
    pub fn in_dictionary(&self, address: usize) -> Option<&'de [u8]> {
        self.dictionaries().find_map(|image| from_address(image.entries, address))
    }

    /// Lends the content of a string. For one that the unpacker has copied, it finds an equal one to lend.
    pub fn lend_string(&mut self, content: &[u8]) -> Option<&'de [u8]> {
        if let Some(lent) = self.lend(content) {
            return Some(lent);
        } else if within(self.tables.input, content).is_some() {
            return None;
        }
        let wanted = (content.len(), content);
        let in_dictionary = self.dictionaries().find_map(|image| {
            let (strings, at) = (&image.compiled.strings, |span: &Span| &image.entries[span.range()]);
            strings
                .binary_search_by_key(&wanted, |span| (at(span).len(), at(span)))
                .ok()
                .map(|found| at(&strings[found]))
        });
        in_dictionary.or_else(|| {
            self.list_strings();
            self.strings
                .binary_search_by_key(&wanted, |string| (string.len(), string))
                .ok()
                .map(|found| self.strings[found])
        })
    }

    /// Sorts the strings of the item, and those of any image in flash, which has no such list of its own.
    fn list_strings(&mut self) {
        if !self.strings.is_empty() {
            return;
        }
        let mut strings = alloc::vec![&[][..]];
        let mut add =
            |bytes: &'de [u8], start| strings.extend(wire::strings(bytes, start).map(|(_, content)| &bytes[content]));
        add(self.lent, self.start);
        for image in self.dictionaries().filter(|image| image.compiled.text.is_empty()) {
            image.starts().for_each(|start| add(image.entries, start));
        }
        sort_by_key(&mut strings, |string| (string.len(), *string));
        self.strings = strings;
    }

    /// The dictionaries that are in force.
    fn dictionaries(&self) -> impl Iterator<Item = &Image<'de>> {
        (1..=self.tables.innermost()).filter_map(|id| match self.tables.scope(id)?.owner {
            Owner::Dictionary(number) => Some(self.tables.options.image(number)),
            _ => None,
        })
    }
}
