//! `impcheck rule`.

use std::io::{self, Write};

use super::{Error, Status, Terminal};
use crate::checks::{RULES, Rule};
use crate::config::known_rule;
use crate::report::{Table, Tone, name_of};

#[derive(clap::Args)]
pub struct Args {
    /// The rule to explain
    #[arg(value_name = "NAME", value_parser = known_rule)]
    rule: Option<&'static Rule>,
}

pub fn run(args: Args, out: &mut Terminal) -> Result<Status, Error> {
    match args.rule {
        Some(rule) => explain(rule, out)?,
        None => list(out)?,
    }
    Ok(Status::Clean)
}

fn explain(rule: &Rule, out: &mut Terminal) -> io::Result<()> {
    let (palette, level) = (out.palette, name_of(rule.default_level));
    writeln!(out, "{}: {}", palette.paint(Tone::Strong, rule.name), rule.summary)?;
    writeln!(out, "{}", palette.paint(Tone::Faint, format!("Default level: {level}")))?;
    writeln!(out, "\n{}", rule.explanation.trim())
}

fn list(out: &mut Terminal) -> io::Result<()> {
    let mut table = Table::new(["rule", "default", "finds"]);
    for rule in RULES {
        let cells = [rule.name.to_owned(), name_of(rule.default_level), rule.summary.to_owned()];
        table.push(cells.map(|text| (Tone::Normal, text)));
    }
    let (palette, width) = (out.palette, out.width());
    table.write(out, palette, width)
}
