//! How evidence is gathered: with one domain that the user chose, or with `auto`.

use impcheck_domains::{AnyDomain, Domain, UnknownDomain, by_name, work};

use super::auto;
use super::inquiry::Inquiry;
use crate::cfg::Program;
use crate::engine::{Cases, Guesses, Setup};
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

    pub fn apply<'a>(self, program: &'a Program, options: &'a Options) -> Inquiry<'a> {
        let Method::Fixed(name, top) = self else { return auto::investigate(program, options) };
        let mut setups = vec![plain_setup(name, top, options)];
        if setups[0].top.is_relational() {
            setups.push(built_in_setup("interval", options));
        }
        let start = work::spent();
        let mut inquiry = Inquiry::open(program, options, &setups);
        let allowance = MIN_ALLOWANCE + (work::spent() - start);
        inquiry.refute(&inquiry.open_checks(), allowance / 2);
        if !inquiry.open_checks_but_overflow().is_empty() {
            _ = inquiry.retrace(allowance);
        }
        inquiry
    }
}

pub fn built_in_setup(name: &str, options: &Options) -> Setup {
    plain_setup(name.to_owned(), by_name(name).expect("the domain is built in"), options)
}

fn plain_setup(name: String, top: AnyDomain, options: &Options) -> Setup {
    let cases = if top.is_relational() { Cases::Tests } else { Cases::None };
    let guesses = Guesses { candidates: top.is_relational(), cases };
    Setup { name, top, widening: options.widening, guesses }
}
