//! The options that are both a flag and a key. `None` leaves a choice to a weaker source.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::ValueEnum;
use impcheck_domains::Interval;

use super::macros::Macros;
use super::values::{parse_input_range, parse_rule_level, write_range};
use crate::options::{
    Division, Language, Level, Numbers, Options, ReadOptions, SettingChoices, Strategy, Unset,
    Volatile,
};
use crate::target::Architecture;

/// The heading, in `--help`, of the flags that matter only to an analysis.
pub const ANALYSIS_HEADING: &str = "Analysis";

// What the flags choose, or what a configuration file does.
#[derive(Clone, Debug, Default, clap::Args)]
pub struct Choices {
    #[command(flatten)]
    pub setup: SetupChoices,
    /// Report a rule as off, note, warning or error
    #[arg(long = "rule", value_name = "RULE=LEVEL", value_parser = parse_rule_level)]
    #[arg(help_heading = ANALYSIS_HEADING)]
    pub rules: Vec<(String, Level)>,
    /// Make a finding of each check that is not proved
    #[arg(long, help_heading = ANALYSIS_HEADING)]
    pub strict: bool,
    /// Check that each loop and each recursion ends
    #[arg(long, help_heading = ANALYSIS_HEADING)]
    pub termination: bool,
    /// Take the C files as one program
    #[arg(long, help_heading = "Files")]
    pub link: bool,
    /// Take the C files, and their -I, -D, -U and -include, from this compile_commands.json
    #[arg(long, value_name = "FILE", help_heading = "Files")]
    pub compile_commands: Option<PathBuf>,
    #[command(flatten)]
    pub reading: ReadChoices,
}

// How to analyze.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = ANALYSIS_HEADING)]
pub struct SetupChoices {
    /// auto, sign, constant, congruence, interval, octagon, polyhedra, a product such as
    /// interval+congruence, or a set-up of the configuration [default: auto]
    #[arg(long, value_name = "NAME")]
    pub domain: Option<String>,
    /// The work to spend on a file beyond the cheapest analysis, in thousands of units
    #[arg(long, value_name = "N")]
    pub budget: Option<u64>,
    /// Whether to search for inputs that fail the checks that stay open [default: true]
    #[arg(long, value_name = "BOOL")]
    pub counterexamples: Option<bool>,
    /// Whether a finished run of a program with no input proves its checks [default: true]
    #[arg(long, value_name = "BOOL")]
    pub exact_runs: Option<bool>,
    /// How the invariant of a loop is searched for [default: iterate]
    #[arg(long = "widening-strategy", value_name = "NAME", visible_alias = "strategy")]
    pub strategy: Option<Strategy>,
    /// The iterations to join before widening
    #[arg(long = "widening-delay", value_name = "N", visible_alias = "delay")]
    pub delay: Option<u32>,
    /// Whether to try the program's constants as bounds before infinity [default: true]
    #[arg(long = "widening-thresholds", value_name = "BOOL", visible_alias = "thresholds")]
    pub thresholds: Option<bool>,
    /// The most descending iterations after widening
    #[arg(long = "widening-narrowing", value_name = "N", visible_alias = "narrowing")]
    pub narrowing: Option<u32>,
}

impl SetupChoices {
    /// Applies all but the domain, whose name may stand for a set-up.
    pub(super) fn tune(&self, options: &mut Options) {
        options.budget = self.budget.unwrap_or(options.budget);
        options.counterexamples = self.counterexamples.unwrap_or(options.counterexamples);
        options.exact_runs = self.exact_runs.unwrap_or(options.exact_runs);
        let widening = &mut options.widening;
        widening.strategy = self.strategy.unwrap_or(widening.strategy);
        widening.delay = self.delay.unwrap_or(widening.delay);
        widening.thresholds = self.thresholds.unwrap_or(widening.thresholds);
        widening.narrowing = self.narrowing.unwrap_or(widening.narrowing);
    }
}

// What a program means.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Language")]
pub struct ReadChoices {
    /// The language [default: c for *.c, *.h and *.i, else imp]
    #[arg(long, value_name = "NAME")]
    pub language: Option<Language>,
    /// IMP's numbers [default: what the notation implies]
    #[arg(long, value_name = "KIND")]
    pub numbers: Option<Numbers>,
    /// How IMP's / and % round [default: truncate]
    #[arg(long, value_name = "KIND")]
    pub division: Option<Division>,
    /// What an IMP variable holds before it is set [default: any]
    #[arg(long, value_name = "KIND")]
    pub unset: Option<Unset>,
    /// The range of an input, such as n=0..100 or n=1..
    #[arg(long = "input-range", value_name = "NAME=LOW..HIGH", value_parser = parse_input_range)]
    pub input_ranges: Vec<(String, Interval)>,
    /// A folder in which C's #include looks
    #[arg(short = 'I', long = "include-path", value_name = "FOLDER")]
    pub include_paths: Vec<PathBuf>,
    #[command(flatten)]
    pub macros: Macros,
    /// A header to read before the first line of C; also spelled -include
    #[arg(long = "forced-include", value_name = "FILE")]
    pub forced_includes: Vec<PathBuf>,
    /// The machine that C is written for [default: x86_64]
    #[arg(long, value_name = "NAME")]
    pub target: Option<Architecture>,
    /// What C's volatile objects hold [default: any]
    #[arg(long, value_name = "KIND")]
    pub volatile: Option<Volatile>,
    /// The C function to start at [default: main, or else each external function]
    #[arg(long, value_name = "NAME")]
    pub entry: Option<String>,
    /// See [`ReadOptions::keeps_output`].
    #[arg(skip)]
    pub keeps_output: bool,
}

impl ReadChoices {
    pub(super) fn settings(&self) -> SettingChoices {
        SettingChoices { numbers: self.numbers, division: self.division, unset: self.unset }
    }

    /// Applies all but the [`Self::settings`], over what weaker sources chose.
    pub(super) fn apply(&self, read: &mut ReadOptions) {
        read.language = self.language.or(read.language);
        read.input_ranges.extend(self.input_ranges.iter().cloned());
        read.include_paths.splice(..0, self.include_paths.iter().cloned());
        self.macros.apply(read);
        read.forced_includes.extend(self.forced_includes.iter().cloned());
        read.target = self.target.unwrap_or(read.target);
        read.volatile = self.volatile.unwrap_or(read.volatile);
        read.keeps_output |= self.keeps_output;
        read.entry = self.entry.clone().or(read.entry.take());
    }

    /// The flags that make these choices.
    pub fn flags(&self) -> Vec<OsString> {
        fn choice(flag: &str, value: Option<impl ValueEnum>) -> Option<String> {
            Some(format!("--{flag}={}", value?.to_possible_value()?.get_name()))
        }
        let choices = [
            choice("language", self.language),
            choice("numbers", self.numbers),
            choice("division", self.division),
            choice("unset", self.unset),
            choice("target", self.target),
            choice("volatile", self.volatile),
            self.entry.as_ref().map(|name| format!("--entry={name}")),
        ];
        let ranges = self.input_ranges.iter();
        let ranges = ranges.map(|(name, it)| format!("--input-range={name}={}", write_range(it)));
        let folders = self.include_paths.iter().map(|path| ("-I", path));
        let paths = folders.chain(self.forced_includes.iter().map(|path| ("-include", path)));
        let texts = choices.into_iter().flatten().chain(ranges).chain(self.macros.flags());
        let paths = paths.flat_map(|(flag, path)| [flag.into(), path.into()]);
        texts.map(OsString::from).chain(paths).collect()
    }
}
