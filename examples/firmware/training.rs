//! The link's dictionary. The firmware's build script compiles it, and the gateway reads with it.

use crate::link::{report, Command, Reply};
use serde_packed::{Dictionary, Effort, Packer};

pub fn dictionary() -> serde_packed::Result<Dictionary> {
    let trainer = Packer::new().effort(Effort::Lookup);
    let for_reports = trainer.train((0..20).map(|sequence| report(sequence, 0)), 200)?;
    let command = |sequence: u32| match sequence % 3 {
        0 => Command::Continue,
        1 => Command::Calibrate { offset: sequence as i32, is_permanent: false },
        _ => Command::Sleep,
    };
    trainer
        .owned_dictionary(for_reports)
        .train((0..20).map(|sequence| Reply { sequence, command: command(sequence) }), 400)
}
