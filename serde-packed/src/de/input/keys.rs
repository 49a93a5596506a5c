//! The keys that lead to a stream's current value. An error's path needs them, and they cannot be read again.

use crate::de::engine::leaf::Leaf;

/// The last key that was read at each level of a stream.
#[cfg(feature = "alloc")]
#[derive(Default)]
pub struct StreamKeys {
    bytes: alloc::vec::Vec<u8>,
    /// For each key: its level of nesting, and where its bytes begin.
    starts: alloc::vec::Vec<(usize, usize)>,
    /// The next leaf is a key.
    expecting: bool,
}

#[cfg(feature = "alloc")]
impl StreamKeys {
    pub fn at(&self, level: usize) -> &[u8] {
        let mut starts = self.starts.iter().skip_while(|start| start.0 != level).map(|start| start.1);
        let key = starts.next().map(|start| &self.bytes[start..starts.next().unwrap_or(self.bytes.len())]);
        key.filter(|key| !key.is_empty()).unwrap_or(b"?")
    }

    #[inline]
    pub fn expect(&mut self, level: usize) {
        while let Some(&(_, start)) = self.starts.last().filter(|start| start.0 >= level) {
            self.bytes.truncate(start);
            self.starts.pop();
        }
        self.starts.push((level, self.bytes.len()));
        self.expecting = true;
    }

    /// Takes in the leaf that was just read, which may be a key.
    #[inline]
    pub fn see<'t, 'de>(&mut self, leaf: impl FnOnce() -> Option<Leaf<'t, 'de>>) {
        if self.expecting {
            self.expecting = false;
            leaf().into_iter().for_each(|key| self.note(key));
        }
    }

    fn note(&mut self, key: Leaf<'_, '_>) {
        let number: i128 = match key {
            Leaf::Str(text) | Leaf::LentStr(text) if text.len() <= 200 => {
                return self.bytes.extend_from_slice(text.as_bytes())
            }
            Leaf::Unsigned(n, _) => n.into(),
            Leaf::Negative(n, _) => !i128::from(n),
            _ => return,
        };
        self.bytes.extend_from_slice(alloc::format!("{number}").as_bytes());
    }
}

/// With no allocator, errors have no path.
#[cfg(not(feature = "alloc"))]
#[derive(Default)]
pub struct StreamKeys {}

#[cfg(not(feature = "alloc"))]
impl StreamKeys {
    pub fn see<'t, 'de>(&mut self, _: impl FnOnce() -> Option<Leaf<'t, 'de>>) {}
}
