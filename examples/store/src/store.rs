//! Rows in a redb database, together with the dictionaries that they need.
//!
//! Each change is one transaction. A dictionary is stored before any row names it, and is removed only in a transaction
//! that has found no row to name it. So wherever the process ends, each row that was committed can be read.

use redb::{Database, ReadableTable, ReadableTableMetadata, TableDefinition};
use serde::{de::DeserializeOwned, Serialize};
use serde_packed::{source_of, Codec, Dictionary, Source, Trainer};
use std::collections::BTreeSet;
use std::marker::PhantomData;
use std::path::Path;

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const ROWS: TableDefinition<u64, &[u8]> = TableDefinition::new("rows");
/// The file of each dictionary, by its source.
const DICTIONARIES: TableDefinition<&str, &[u8]> = TableDefinition::new("dictionaries");
/// The source of each generation's dictionary, counted from 1. New rows are written with the last.
const GENERATIONS: TableDefinition<u64, &str> = TableDefinition::new("generations");

pub struct Store<Row> {
    database: Database,
    /// 0 until the first dictionary is trained.
    generation: u64,
    codec: Codec,
    row: PhantomData<Row>,
}

impl<Row: Serialize + DeserializeOwned> Store<Row> {
    pub fn open(path: &Path) -> Result<Self> {
        let database = Database::create(path)?;
        let transaction = database.begin_write()?;
        transaction.open_table(ROWS)?;
        transaction.open_table(DICTIONARIES)?;
        let last = transaction
            .open_table(GENERATIONS)?
            .last()?
            .map(|(number, source)| (number.value(), source.value().to_owned()));
        transaction.commit()?;
        // A codec reads plain CBOR too, whatever its dictionary.
        let mut store =
            Store { database, generation: 0, codec: Codec::new(Dictionary::new([(); 0], [(); 0])?), row: PhantomData };
        if let Some((generation, source)) = last {
            (store.generation, store.codec) = (generation, Codec::new(store.load(&source)?));
        }
        Ok(store)
    }

    fn load(&self, source: &str) -> Result<Dictionary> {
        let file = self.database.begin_read()?.open_table(DICTIONARIES)?.get(source)?;
        Ok(Dictionary::from_slice(file.ok_or_else(|| format!("the dictionary {source} is not stored"))?.value())?)
    }

    pub fn generation(&self) -> u64 {
        self.generation
    }

    pub fn count(&self) -> Result<u64> {
        Ok(self.database.begin_read()?.open_table(ROWS)?.len()?)
    }

    /// The bytes that all rows take, and the number of stored dictionaries.
    pub fn sizes(&self) -> Result<(usize, u64)> {
        let (transaction, mut bytes) = (self.database.begin_read()?, 0);
        for row in transaction.open_table(ROWS)?.iter()? {
            bytes += row?.1.value().len();
        }
        Ok((bytes, transaction.open_table(DICTIONARIES)?.len()?))
    }

    /// Reads a row. An older dictionary is loaded when the first row needs it.
    pub fn get(&mut self, id: u64) -> Result<Row> {
        let bytes =
            self.database.begin_read()?.open_table(ROWS)?.get(id)?.ok_or_else(|| format!("there is no row {id}"))?;
        let error = match self.codec.from_slice(bytes.value()) {
            Ok(row) => return Ok(row),
            Err(error) => error,
        };
        let source = error.missing_dictionary().ok_or(error)?;
        self.codec = self.codec.clone().also_reading(self.load(&source.to_string())?)?;
        Ok(self.codec.from_slice(bytes.value())?)
    }

    pub fn put(&mut self, rows: &[(u64, Row)]) -> Result<()> {
        let transaction = self.database.begin_write()?;
        let mut table = transaction.open_table(ROWS)?;
        for (id, row) in rows {
            let bytes = if self.generation == 0 { serde_cbor::to_vec(row)? } else { self.codec.to_vec(row)? };
            table.insert(id, &bytes[..])?;
        }
        drop(table);
        Ok(transaction.commit()?)
    }

    /// Trains a dictionary on the latest rows, and writes with that from now on.
    pub fn rotate(&mut self, samples: u64) -> Result<()> {
        let count = self.count()?;
        let latest = (count.saturating_sub(samples)..count).map(|id| self.get(id)).collect::<Result<Vec<Row>>>()?;
        // The names in the type are there too, so every row uses an entry, and names its dictionary.
        let dictionary = Trainer::new().budget(2048).of::<Row>().train(&latest)?;
        let source = dictionary.source().ok_or("a trainer names its dictionary")?.to_string();
        let transaction = self.database.begin_write()?;
        transaction.open_table(DICTIONARIES)?.insert(&*source, &dictionary.to_vec()[..])?;
        transaction.open_table(GENERATIONS)?.insert(self.generation + 1, &*source)?;
        transaction.commit()?;
        (self.generation, self.codec) = (self.generation + 1, Codec::new(dictionary));
        Ok(())
    }

    /// Writes some rows again that do not name the present dictionary. Tells how many, which is 0 once there are none.
    pub fn repack(&mut self, most: usize) -> Result<usize> {
        let mut stale = Vec::new();
        for row in self.database.begin_read()?.open_table(ROWS)?.iter()? {
            let (id, bytes) = row?;
            if stale.len() < most && source_of(bytes.value())?.as_ref() != self.codec.dictionary().source() {
                stale.push(id.value());
            }
        }
        let rows = stale.into_iter().map(|id| Ok((id, self.get(id)?))).collect::<Result<Vec<_>>>()?;
        self.put(&rows)?;
        Ok(rows.len())
    }

    /// Removes each dictionary that no row names, but for the present one.
    pub fn retire(&mut self) -> Result<()> {
        let transaction = self.database.begin_write()?;
        let mut needed: BTreeSet<Source> = self.codec.dictionary().source().into_iter().cloned().collect();
        for row in transaction.open_table(ROWS)?.iter()? {
            needed.extend(source_of(row?.1.value())?);
        }
        let mut retired = Vec::new();
        let is_unused = |name: &str, _: &[u8]| needed.iter().all(|source| source.to_string() != name);
        for entry in transaction.open_table(DICTIONARIES)?.extract_if(is_unused)? {
            retired.push(Dictionary::from_slice(entry?.1.value())?);
        }
        transaction.commit()?;
        self.codec = retired.iter().map(Dictionary::source).fold(self.codec.clone(), Codec::no_longer_reading);
        Ok(())
    }
}
