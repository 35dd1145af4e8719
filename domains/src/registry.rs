//! The domains that have names.

use crate::{AnyDomain, Env, Interval};

/// A name, and a way to make the set of all states.
type Entry = (&'static str, fn() -> AnyDomain);

const DOMAINS: &[Entry] = &[("interval", || AnyDomain::new(Env::<Interval>::default()))];

/// The names of the domains, from the cheapest to the most precise. [`by_name`] also takes products.
pub fn names() -> impl Iterator<Item = &'static str> + Clone {
    DOMAINS.iter().map(|entry| entry.0)
}

/// The set of all states in the domain called `name`.
pub fn by_name(name: &str) -> Result<AnyDomain, UnknownDomain> {
    let entry = DOMAINS.iter().find(|entry| entry.0 == name);
    entry.map(|entry| entry.1()).ok_or_else(|| UnknownDomain { name: name.to_owned() })
}

/// No domain has this name.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("unknown domain `{name}`; {}the domains are {}, and products such as \
    interval+congruence",
    self.suggestion().map(|name| format!("did you mean `{name}`? ")).unwrap_or_default(),
    names().collect::<Vec<_>>().join(", "))]
pub struct UnknownDomain {
    name: String,
}

impl UnknownDomain {
    /// The name that is not known; of a product, the first such part.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The known name that is most like it, if one is close.
    pub fn suggestion(&self) -> Option<&'static str> {
        let name = self.name.to_lowercase();
        let likeness = names().map(|known| (strsim::jaro_winkler(&name, known), known));
        let (best, known) = likeness.max_by(|a, b| a.0.total_cmp(&b.0))?;
        (best > 0.8).then_some(known)
    }
}
