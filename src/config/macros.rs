//! `-D` and `-U`, of which the last one on a name counts, as for a compiler.

use clap::{Arg, ArgAction, ArgMatches, Command};

use super::values::{parse_define, parse_macro_name};
use crate::options::ReadOptions;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Macro {
    /// `NAME`, `NAME=TEXT` or `NAME(PARAMETERS)=TEXT`.
    Define(String),
    Undefine(String),
}

/// In the order in which they were given.
#[derive(Clone, Debug, Default)]
pub struct Macros(pub Vec<Macro>);

impl Macros {
    /// Each one replaces what `read` has on its name.
    pub fn apply(&self, read: &mut ReadOptions) {
        for each in &self.0 {
            let (Macro::Define(text) | Macro::Undefine(text)) = each;
            read.defines.retain(|old| name(old) != name(text));
            read.undefines.retain(|old| old != name(text));
            match each {
                Macro::Define(_) => read.defines.push(text.clone()),
                Macro::Undefine(_) => read.undefines.push(text.clone()),
            }
        }
    }

    pub fn flags(&self) -> impl Iterator<Item = String> {
        self.0.iter().map(|each| match each {
            Macro::Define(text) => format!("-D{text}"),
            Macro::Undefine(name) => format!("-U{name}"),
        })
    }
}

fn name(define: &str) -> &str {
    define.split(['=', '(']).next().unwrap_or_default()
}

// A derived struct would keep the two flags in two lists, and lose their order.
impl clap::Args for Macros {
    fn augment_args(command: Command) -> Command {
        let flag = |short, long| Arg::new(long).short(short).long(long).action(ArgAction::Append);
        let define = flag('D', "define").value_name("NAME[=TEXT]").help("A C macro");
        let undefine = flag('U', "undefine").value_name("NAME").help("A C macro to remove");
        command
            .arg(define.value_parser(|text: &str| parse_define(text).map(Macro::Define)))
            .arg(undefine.value_parser(|text: &str| parse_macro_name(text).map(Macro::Undefine)))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Macros::augment_args(command)
    }
}

impl clap::FromArgMatches for Macros {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Macros, clap::Error> {
        let given = |flag| Some(matches.indices_of(flag)?.zip(matches.get_many::<Macro>(flag)?));
        let mut all =
            Vec::from_iter(["define", "undefine"].into_iter().filter_map(given).flatten());
        all.sort_unstable_by_key(|&(position, _)| position);
        Ok(Macros(all.into_iter().map(|(_, each)| each.clone()).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.0.extend(Macros::from_arg_matches(matches)?.0);
        Ok(())
    }
}
