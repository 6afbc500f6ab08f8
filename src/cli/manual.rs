//! Shell completions and the manual page, both made from the definitions of the flags.

use std::io::{self, Write};

use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;

use betwixt_engine::Result;
use betwixt_formats::write::Destination;

pub(super) const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  betwixt completions bash > ~/.local/share/bash-completion/completions/betwixt
  betwixt completions zsh > ~/.zfunc/_betwixt
  betwixt completions fish > ~/.config/fish/completions/betwixt.fish";

pub(super) const MAN_EXAMPLES: &str = "\
Examples:
  betwixt man | man -l -
  betwixt man > ~/.local/share/man/man1/betwixt.1";

pub(super) fn completions(shell: Shell, mut betwixt: Command) -> Result<()> {
    // Into memory first, since the generator panics on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut betwixt, "betwixt", &mut script);
    Destination::Stdout.stage(|out| out.write_all(&script))?.commit()
}

/// One page, with a section for each command.
pub(super) fn man(betwixt: Command) -> Result<()> {
    Destination::Stdout.stage(|out| write_page(betwixt, out))?.commit()
}

fn write_page(betwixt: Command, out: &mut dyn Write) -> io::Result<()> {
    let mut betwixt = betwixt.disable_help_subcommand(true);
    betwixt.build();
    let top = Man::new(betwixt.clone());
    top.render_title(out)?;
    top.render_name_section(out)?;
    top.render_synopsis_section(out)?;
    writeln!(out, ".SH DESCRIPTION")?;
    write_examples(&betwixt, out)?;
    for command in betwixt.get_subcommands().filter(|command| !command.is_hide_set()) {
        writeln!(out, ".SH \"BETWIXT {}\"", command.get_name().to_uppercase())?;
        let (page, mut sections) = (Man::new(command.clone()), Vec::new());
        page.render_synopsis_section(&mut sections)?;
        page.render_description_section(&mut sections)?;
        page.render_options_section(&mut sections)?;
        for line in String::from_utf8_lossy(&sections).lines() {
            match line.strip_prefix(".SH ") {
                Some(heading) => writeln!(out, ".SS {heading}")?,
                None => writeln!(out, "{line}")?,
            }
        }
        write_examples(command, out)?;
    }
    Ok(())
}

/// The text after a command's help. Its indented lines are commands, which must not be filled like prose.
fn write_examples(command: &Command, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, ".PP")?;
    for line in command.get_after_help().map(ToString::to_string).unwrap_or_default().lines() {
        let text = line.replace('\\', r"\e").replace('-', r"\-");
        match line.chars().next() {
            None => writeln!(out, ".PP")?,
            Some(' ') => writeln!(out, ".nf\n{text}\n.fi")?,
            Some(_) => writeln!(out, r"\&{text}")?,
        }
    }
    Ok(())
}
