//! Packing items in batches, on all cores.
//!
//! One thread reads, and deals the batches to the workers in turn. The calling thread collects from
//! them in the same turn, which keeps the order. Each channel holds one batch, which bounds the memory.

use crate::input::{Expected, Item, Opened, Origin};
use crate::output::Output;
use crate::repack::Repacker;
use crate::tree::{self, Kind};
use crate::{obstacles, Failure, Result};
use indicatif::ProgressBar;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread;

/// Enough for the deepest item that the packer goes into.
const STACK: usize = 2 << 20;
/// Under a cap on memory, there is one worker for this many bytes of it.
#[cfg(unix)]
const MEMORY_FOR_A_WORKER: u64 = 32 << 20;

struct Job {
    items: Vec<Item>,
    /// How the run ends, if this is its last batch.
    ending: Option<Result<()>>,
}

struct Done {
    /// The packed batch. After a failure, it has the items that came before that.
    packed: Vec<u8>,
    ending: Option<Result<()>>,
}

/// The items of a batch that has been unpacked.
pub fn split(plain: &[u8]) -> Result<Vec<&[u8]>> {
    let Kind::Array(items) = tree::parse(plain, 0)?.kind else {
        return Err(Failure::Input("it is not an array, as `pack --batch` writes: leave out --split".into()));
    };
    items.into_iter().map(|item| obstacles::expect_self_contained(item.bytes).map(|()| item.bytes)).collect()
}

pub fn pack(
    (input, expected, progress): (Opened, Expected, ProgressBar),
    size: usize,
    repacker: &Repacker,
    output: &mut Output,
) -> Result<()> {
    let (mut to_workers, mut from_workers) = (Vec::new(), Vec::new());
    for _ in 0..workers() {
        let ((to_worker, jobs), (results, from_worker)) = (mpsc::sync_channel(1), mpsc::sync_channel(1));
        let (repacker, name) = (repacker.clone(), input.name.clone());
        spawn(move || drop(jobs.into_iter().try_for_each(|job| results.send(work(job, &repacker, &name)))))?;
        to_workers.push(to_worker);
        from_workers.push(from_worker);
    }
    // This thread is never joined, since after a failure it may be waiting for input that never comes.
    spawn(move || deal((input, expected, progress), size, &to_workers))?;
    collect(&from_workers, output)
}

/// How many worker threads to start: one for each core, or as many as a cap on memory has room for.
fn workers() -> usize {
    let cores = thread::available_parallelism().map_or(1, usize::from);
    #[cfg(unix)]
    if let Some(cap) = rustix::process::getrlimit(rustix::process::Resource::Data).current {
        return (cap / MEMORY_FOR_A_WORKER).clamp(1, cores as u64) as usize;
    }
    cores
}

fn spawn(work: impl FnOnce() + Send + 'static) -> Result<()> {
    let thread = thread::Builder::new().stack_size(STACK).spawn(work);
    thread.map(drop).map_err(|error| Failure::Input(format!("cannot start a thread: {error}")))
}

fn deal((input, expected, progress): (Opened, Expected, ProgressBar), size: usize, workers: &[SyncSender<Job>]) {
    let mut input = match input.items(expected, progress, || Ok(())) {
        Ok(input) => input,
        Err(failure) => return drop(workers[0].send(Job { items: Vec::new(), ending: Some(Err(failure)) })),
    };
    for worker in workers.iter().cycle() {
        let mut job = Job { items: Vec::new(), ending: None };
        while job.items.len() < size && job.ending.is_none() {
            match input.next() {
                Ok(Some(item)) => job.items.push(item),
                Ok(None) => job.ending = Some(Ok(())),
                Err(failure) => job.ending = Some(Err(failure)),
            }
        }
        let is_last = job.ending.is_some();
        if worker.send(job).is_err() || is_last {
            return;
        }
    }
}

fn work(Job { items, mut ending }: Job, repacker: &Repacker, name: &str) -> Done {
    let writer = &repacker.writer;
    let origins: Vec<Origin> = items.iter().map(|item| item.origin).collect();
    let mut plain = Vec::new();
    for (item, origin) in items.into_iter().zip(&origins) {
        let joinable = |cbor: Vec<u8>| {
            repacker.plain(cbor).and_then(|cbor| obstacles::expect_self_contained(&cbor).map(|()| cbor))
        };
        match item.into_cbor().and_then(|cbor| joinable(cbor).map_err(|bad| origin.locate(bad))) {
            Ok(cbor) => plain.push(cbor),
            Err(bad) => {
                ending = Some(Err(bad.about(name)));
                break;
            }
        }
    }
    while !plain.is_empty() {
        let batch = tree::array(&plain);
        let error = match writer.pack(&batch) {
            Ok(packed) => {
                for (item, origin) in plain.iter().zip(&origins).filter(|_| packed == batch) {
                    obstacles::warn_if_reserved(&writer.packer, item, |failure| origin.locate(failure).about(name));
                }
                return Done { packed, ending };
            }
            Err(error) => error,
        };
        // The batch ends before the first item that fails by itself.
        let first_bad = plain.iter().enumerate().find_map(|(index, item)| Some((index, writer.pack(item).err()?)));
        let (index, error) = first_bad.unwrap_or((0, error));
        ending = Some(Err(origins[index].locate(error).about(name)));
        plain.truncate(index);
    }
    Done { packed: Vec::new(), ending }
}

fn collect(workers: &[Receiver<Done>], output: &mut Output) -> Result<()> {
    for worker in workers.iter().cycle() {
        let done = match worker.try_recv() {
            Ok(done) => done,
            Err(_) => {
                output.flush()?;
                worker.recv().map_err(|_| Failure::Input("a thread has stopped".into()))?
            }
        };
        output.write(&done.packed)?;
        if let Some(ending) = done.ending {
            return ending;
        }
    }
    Ok(())
}
