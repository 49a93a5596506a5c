//! Shell completions and man pages, which clap makes from the definition of the command line.

use crate::arguments::Command;
use crate::output::{Content, Output};
use crate::{Failure, Result};
use clap::CommandFactory;
use clap_complete::Shell;
use std::path::Path;

pub fn completions(shell: Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Command::command(), "serde-packed", &mut script);
    print(&script)
}

pub fn man_page(subcommand: Option<&str>) -> Result<()> {
    let (mut command, mut page) = (Command::command().disable_help_subcommand(true), Vec::new());
    // This gives each subcommand its full name.
    command.build();
    if let Some(name) = subcommand {
        let found = command.find_subcommand(name).cloned();
        command = found.ok_or_else(|| Failure::Usage(format!("there is no subcommand `{}`", name.escape_debug())))?;
    }
    clap_mangen::Man::new(command).render(&mut page)?;
    print(&page)
}

pub fn all_man_pages(folder: &Path) -> Result<()> {
    let written = std::fs::create_dir_all(folder).and_then(|()| clap_mangen::generate_to(Command::command(), folder));
    written.map_err(|error| Failure::Input(format!("cannot write to {}: {error}", folder.display())))
}

fn print(text: &[u8]) -> Result<()> {
    let mut output = Output::open(None, Content::Text)?;
    output.write(text)?;
    output.finish(Ok(()))
}
