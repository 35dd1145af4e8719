//! The domains that have names.

use crate::{
    AnyDomain, Congruence, Constant, Domain, Env, Gridded, Interval, Octagon, Partitioned,
    Polyhedron, Product, Relational, Sign, Strided,
};

struct Entry {
    /// With a `+`, a product that has an implementation of its own.
    name: &'static str,
    /// The other domains to which this one already amounts, so that a product leaves them out.
    includes: &'static [&'static str],
    top: fn() -> AnyDomain,
}

const fn entry<D: Domain + Default + 'static>(
    name: &'static str,
    includes: &'static [&'static str],
) -> Entry {
    Entry { name, includes, top: || AnyDomain::new(D::default()) }
}

/// A domain comes after those that it includes. As a `const`, this would make each crate that calls
/// [`names`] compile every domain again.
static DOMAINS: &[Entry] = &[
    entry::<Env<Sign>>("sign", &[]),
    entry::<Env<Constant>>("constant", &[]),
    entry::<Env<Congruence>>("congruence", &["constant"]),
    entry::<Env<Interval>>("interval", &["constant"]),
    entry::<Env<Strided>>("interval+congruence", VALUES),
    entry::<Relational<Octagon>>("octagon", VALUES),
    entry::<Relational<Polyhedron>>("polyhedra", VALUES),
    entry::<Relational<Gridded<Polyhedron>>>(
        "z-polyhedra",
        &["constant", "congruence", "interval", "polyhedra"],
    ),
];

const VALUES: &[&str] = &["constant", "congruence", "interval"];

/// The names of the domains, cheapest first. [`by_name`] also takes products of them.
pub fn names() -> impl Iterator<Item = &'static str> + Clone {
    DOMAINS.iter().map(|entry| entry.name).filter(|name| !name.contains('+'))
}

/// The set of all states in the domain called `name`.
///
/// Names joined by `+`, in any order, give the reduced product of their domains. After
/// `partitioned-`, any such name gives [`Partitioned`] unions of its states.
pub fn by_name(name: &str) -> Result<AnyDomain, UnknownDomain> {
    match name.strip_prefix("partitioned-") {
        Some(inner) => Ok(AnyDomain::new(Partitioned::new(product(inner)?))),
        None => product(name),
    }
}

fn product(name: &str) -> Result<AnyDomain, UnknownDomain> {
    let mut wanted: Vec<_> = name.split('+').map(str::trim).collect();
    if let Some(&unknown) = wanted.iter().find(|&&part| names().all(|known| known != part)) {
        return Err(UnknownDomain { name: if unknown.is_empty() { name } else { unknown }.into() });
    }
    let mut factors = Vec::new();
    for entry in DOMAINS.iter().rev() {
        if entry.name.split('+').all(|part| wanted.contains(&part)) {
            factors.push((entry.top)());
            wanted.retain(|part| !entry.includes.contains(part));
        }
    }
    let product = factors.into_iter().reduce(|a, b| AnyDomain::new(Product::new(a, b)));
    Ok(product.expect("a name has at least one part"))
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
