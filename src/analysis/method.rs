//! How evidence is gathered: with one domain that the user chose, or with `auto`.

use impcheck_domains::{AnyDomain, Domain, UnknownDomain, by_name, work};

use super::analyzer::Analyzer;
use super::cells::{self, CellAnalyzer};
use super::{Evidence, Iteration, auto};
use crate::cfg::Program;
use crate::engine::{Configuration, Guesses};
use crate::options::Options;

/// With one domain, each further step may take this much work beyond what the domain took.
const MIN_ALLOWANCE: u64 = 20_000;

#[derive(Clone)]
pub enum Method {
    Auto,
    /// A built-in domain.
    Named(String),
    /// A name for another domain, and its set of all states.
    Given(String, AnyDomain),
}

impl Method {
    pub const AUTO: &str = "auto";

    pub fn named(name: &str) -> Result<Method, UnknownDomain> {
        Ok(if name == Method::AUTO {
            Method::Auto
        } else {
            by_name(name)?;
            Method::Named(name.to_owned())
        })
    }

    /// The evidence on `program`, and the trace if the options ask for one.
    pub fn apply(self, program: &Program, options: &Options) -> (Evidence, Vec<Iteration>) {
        let has_memory = program.has_memory();
        let configuration = |name: String, top, is_built_in| {
            let top = if has_memory { cells::with_offsets(&name, top, is_built_in) } else { top };
            plain(name, top, options)
        };
        let named = |name: &str| configuration(name.to_owned(), built_in(name, options).top, true);
        let first = match self {
            Method::Auto => {
                return auto::apply(program, options, named("interval"), has_memory).finish();
            }
            Method::Named(name) => named(&name),
            Method::Given(name, top) => configuration(name, top, false),
        };
        let fallback = first.top.is_relational().then(|| named("interval"));
        let configurations = Vec::from_iter([first].into_iter().chain(fallback));
        let before = work::spent();
        let mut analyzer = if has_memory {
            let mut cells = CellAnalyzer::start(program, options, &configurations);
            cells.sharpen(None);
            cells.analyzer
        } else {
            Analyzer::start(program, options, &configurations)
        };
        let allowance = MIN_ALLOWANCE + (work::spent() - before);
        analyzer.refute(&analyzer.open_checks(), allowance / 2);
        analyzer.refute_by_calls(
            &analyzer.open_checks(),
            allowance.max(options.budget.saturating_mul(100)),
        );
        if !has_memory && !analyzer.open_checks_but_overflow().is_empty() {
            _ = analyzer.split_paths(allowance);
        }
        analyzer.finish()
    }
}

pub fn built_in(name: &str, options: &Options) -> Configuration {
    plain(name.to_owned(), by_name(name).expect("the domain is built in"), options)
}

fn plain(name: String, top: AnyDomain, options: &Options) -> Configuration {
    let guesses = Guesses { candidates: top.is_relational(), cases: top.is_relational() };
    Configuration { name, top, widening: options.widening, guesses, unrolls: false }
}
