//! Everything that a caller can choose about reading and analyzing a program.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use impcheck_domains::{Interval, Rounding};
use serde::{Deserialize, Serialize};

use crate::target::Architecture;

/// The language of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Language {
    /// The while-language, in any of its notations
    Imp,
    /// C, from C89 to C23
    C,
}

impl Language {
    /// C for `*.c`, `*.h` and `*.i` in either case, and IMP for any other name.
    pub fn of_path(path: &Path) -> Language {
        match path.extension().and_then(|extension| extension.to_str()) {
            Some("c" | "h" | "i" | "C" | "H" | "I") => Language::C,
            _ => Language::Imp,
        }
    }
}

/// What IMP's numbers are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Numbers {
    /// Unbounded integers
    Int,
    /// Naturals, where `0 - 1` is 0
    Nat,
    /// Naturals, where `0 - 1` is an error
    NatStrict,
}

/// How IMP's `/` and `%` round.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Division {
    /// Towards zero
    Truncate,
    /// Downwards
    Floor,
    /// So that the remainder is never negative
    Euclid,
}

impl Division {
    pub(crate) fn rounding(self) -> Rounding {
        match self {
            Division::Truncate => Rounding::Truncate,
            Division::Floor => Rounding::Floor,
            Division::Euclid => Rounding::Euclid,
        }
    }
}

/// What an IMP variable holds before it is set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Unset {
    /// Any number: the variable is an input
    Any,
    /// Zero
    Zero,
    /// Nothing: reading it is an error
    Error,
}

/// What a `volatile` object of C holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Volatile {
    /// Any value at each read
    #[default]
    Any,
    /// What was last stored, as in ordinary memory
    Plain,
}

/// The meaning of an IMP program: the settings in force for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Settings {
    /// What the numbers are.
    pub numbers: Numbers,
    /// How quotients are rounded.
    pub division: Division,
    /// What a variable holds before it is set.
    pub unset: Unset,
}

/// Choices among the [`Settings`]; `None` leaves the choice to a weaker source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SettingChoices {
    /// What the numbers are.
    pub numbers: Option<Numbers>,
    /// How quotients are rounded.
    pub division: Option<Division>,
    /// What a variable holds before it is set.
    pub unset: Option<Unset>,
}

/// How to read a program.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The language; by default, the one that the file's name implies.
    pub language: Option<Language>,
    /// IMP settings that override comments in the file.
    pub forced_settings: SettingChoices,
    /// IMP settings that comments in the file override.
    pub default_settings: SettingChoices,
    /// The ranges of inputs, by name: IMP's unset variables, and the parameters of C's entry points.
    pub input_ranges: BTreeMap<String, Interval>,
    /// Where `#include` looks, after the folder of the including file.
    pub include_paths: Vec<PathBuf>,
    /// Macros, each as `NAME` or `NAME=TEXT`.
    pub defines: Vec<String>,
    /// The names of macros that are undefined, after `defines` are defined.
    pub undefines: Vec<String>,
    /// Files that are included before the first line of a C file.
    pub forced_includes: Vec<PathBuf>,
    /// The machine that C is read for.
    pub target: Architecture,
    /// What C's `volatile` objects hold.
    pub volatile: Volatile,
    /// The C function at which runs start, in place of `main` or of all external functions.
    pub entry: Option<String>,
    /// Whether a run of C can give what the program prints. An analysis is faster without that.
    pub keeps_output: bool,
}

/// How the invariant of a loop is searched for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Strategy {
    /// Widen until stable, then narrow
    Iterate,
    /// Bertot's three stages: is the entry stable? if not, widen once; if still not, give up
    ThreeStage,
}

/// How loops are brought to a fixpoint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Widening {
    /// The overall strategy.
    pub strategy: Strategy,
    /// The number of iterations that are joined before widening starts.
    pub delay: u32,
    /// Whether to try the program's constants as bounds before infinity.
    pub thresholds: bool,
    /// The most descending iterations after widening.
    pub narrowing: u32,
}

impl Default for Widening {
    fn default() -> Widening {
        Widening { strategy: Strategy::Iterate, delay: 1, thresholds: true, narrowing: 2 }
    }
}

/// The severity at which a rule reports, if it does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Level {
    /// Not reported
    Off,
    /// Reported, with no effect on the exit status
    Note,
    /// A finding
    #[serde(alias = "warn")]
    #[value(alias = "warn")]
    Warning,
    /// A serious finding
    Error,
}

/// How to analyze a program.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// `auto`, the name of a domain, or several names joined by `+`.
    pub domain: String,
    /// How loops are brought to a fixpoint.
    pub widening: Widening,
    /// The work that may be spent on one file beyond the cheapest analysis, in thousands of units.
    pub budget: u64,
    /// Whether to search for inputs that fail the checks that stay open.
    pub counterexamples: bool,
    /// Whether a finished run that made no choice proves the checks of its program.
    pub exact_runs: bool,
    /// Levels that replace the default levels of rules, by name.
    pub rule_levels: BTreeMap<String, Level>,
    /// Whether each check that is not proved is a finding.
    pub strict: bool,
    /// Whether each loop and each recursion gets a check that it ends.
    pub termination: bool,
    /// Whether to keep what holds at each statement. Findings alone take less time and memory.
    pub invariants: bool,
    /// Whether to record each iteration at each loop.
    pub trace: bool,
    /// Whether to check the results with verification conditions, which do not trust the domains.
    pub certify: bool,
    /// How many threads one analysis may use. No result depends on that.
    pub threads: usize,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            domain: "auto".to_owned(),
            widening: Widening::default(),
            budget: 50_000,
            counterexamples: true,
            exact_runs: true,
            rule_levels: BTreeMap::new(),
            strict: false,
            termination: false,
            invariants: true,
            trace: false,
            certify: false,
            threads: 1,
        }
    }
}
