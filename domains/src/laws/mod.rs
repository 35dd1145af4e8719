//! Checks that a domain keeps its contracts, by comparing it with concrete execution.
//!
//! ```
//! use impcheck_domains::{Env, Sign, laws};
//!
//! laws::check_value::<Sign>()?;
//! laws::check_domain(&Env::<Sign>::default(), 0..20)?;
//! # Ok::<(), laws::Violation>(())
//! ```

mod random;
mod sample;
mod states;
mod values;

use std::fmt;

pub use states::check_domain;
pub use values::check_value;

/// A law that a domain breaks, with the case that shows it.
#[derive(Clone, thiserror::Error)]
#[error("broken law: {law}\n{case}")]
pub struct Violation {
    law: &'static str,
    case: String,
}

impl Violation {
    /// The law, as a sentence.
    pub fn law(&self) -> &str {
        self.law
    }
}

/// As `Display`, so that `unwrap` in a test prints the case legibly.
impl fmt::Debug for Violation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

type Verdict = Result<(), Violation>;

fn require(holds: bool, law: &'static str, case: impl FnOnce() -> String) -> Verdict {
    if holds { Ok(()) } else { Err(Violation { law, case: case() }) }
}
