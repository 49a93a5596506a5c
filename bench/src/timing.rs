//! Timing contenders in turns, so that whatever else the machine does falls on all alike.

use std::hint::black_box;
use std::time::{Duration, Instant};

const ROUNDS: usize = 31;
const TURN: Duration = Duration::from_millis(3);

type Work<'a> = Box<dyn FnMut() + 'a>;

#[derive(Default)]
pub struct Race<'a> {
    contenders: Vec<(&'static str, Work<'a>)>,
}

impl<'a> Race<'a> {
    /// Enters a contender. Its time includes dropping its result.
    pub fn add<T>(&mut self, name: &'static str, mut work: impl FnMut() -> T + 'a) {
        self.contenders.push((name, Box::new(move || drop(black_box(work())))));
    }

    /// Each contender's median time for one run, in seconds.
    pub fn run(mut self) -> Vec<(&'static str, f64)> {
        let mut times: Vec<Vec<f64>> = vec![Vec::new(); self.contenders.len()];
        for _ in 0..ROUNDS {
            for ((_, work), times) in self.contenders.iter_mut().zip(&mut times) {
                // The first run warms the caches, and shows how many fit in a turn.
                let start = Instant::now();
                work();
                let runs = (TURN.as_nanos() / start.elapsed().as_nanos().max(1)).max(1) as u32;
                let start = Instant::now();
                (0..runs).for_each(|_| work());
                times.push(start.elapsed().as_secs_f64() / f64::from(runs));
            }
        }
        let median = |mut times: Vec<f64>| {
            times.sort_by(f64::total_cmp);
            times[ROUNDS / 2]
        };
        self.contenders.iter().map(|(name, _)| *name).zip(times.into_iter().map(median)).collect()
    }

    /// Runs one contender over and over, for a profiler.
    #[inline(never)]
    pub fn repeat(mut self, name: &str, runs: usize) {
        for (_, work) in self.contenders.iter_mut().filter(|(own, _)| *own == name) {
            (0..runs).for_each(|_| work());
        }
    }
}
