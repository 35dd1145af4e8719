//! How evidence is gathered: with one domain that the user chose, or with `auto`.

use impcheck_domains::{AnyDomain, Domain, UnknownDomain, by_name, work};

use super::analyzer::Analyzer;
use super::{Evidence, Iteration, auto};
use crate::cfg::Program;
use crate::engine::{Configuration, Guesses};
use crate::options::Options;

/// With one domain, each further step may take this much work beyond what the domain took.
const MIN_ALLOWANCE: u64 = 20_000;

pub enum Method {
    Auto,
    /// A name, and the set of all states.
    Fixed(String, AnyDomain),
}

impl Method {
    pub const AUTO: &str = "auto";

    pub fn named(name: &str) -> Result<Method, UnknownDomain> {
        Ok(if name == Method::AUTO {
            Method::Auto
        } else {
            Method::Fixed(name.to_owned(), by_name(name)?)
        })
    }

    /// The evidence on `program`, and the trace if the options ask for one.
    pub fn apply(self, program: &Program, options: &Options) -> (Evidence, Vec<Iteration>) {
        let Method::Fixed(name, top) = self else {
            let mut analyzer = start(program, options, &[built_in("interval", options)]);
            auto::refine(&mut analyzer);
            return analyzer.finish();
        };
        let mut configurations = vec![plain(name, top, options)];
        if configurations[0].top.is_relational() {
            configurations.push(built_in("interval", options));
        }
        let before = work::spent();
        let mut analyzer = start(program, options, &configurations);
        let allowance = MIN_ALLOWANCE + (work::spent() - before);
        analyzer.refute(&analyzer.open_checks(), allowance / 2);
        if !analyzer.open_checks_but_overflow().is_empty() {
            _ = analyzer.split_paths(allowance);
        }
        analyzer.finish()
    }
}

/// Runs the first stage. This is where its kind of state is chosen.
fn start<'a>(
    program: &'a Program,
    options: &'a Options,
    numeric: &[Configuration],
) -> Analyzer<'a> {
    Analyzer::start(program, options, numeric)
}

pub fn built_in(name: &str, options: &Options) -> Configuration {
    plain(name.to_owned(), by_name(name).expect("the domain is built in"), options)
}

fn plain(name: String, top: AnyDomain, options: &Options) -> Configuration {
    let guesses = Guesses { candidates: top.is_relational(), cases: top.is_relational() };
    Configuration { name, top, widening: options.widening, guesses, unrolls: false }
}
