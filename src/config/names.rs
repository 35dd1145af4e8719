//! Checks the names of domains and rules, and guesses what a wrong one meant.

use crate::analysis::Method;
use crate::checks::{RULES, Rule, find_rule};

/// The most names that a message lists.
const MAX_LISTED: usize = 20;

pub fn known_rule(name: &str) -> Result<&'static Rule, String> {
    find_rule(name).ok_or_else(|| match closest(name, RULES.iter().map(|rule| rule.name)) {
        Some(rule) => format!("unknown rule `{name}`; did you mean `{rule}`?"),
        None => format!("unknown rule `{name}`; `impcheck rule` lists the rules"),
    })
}

/// Accepts `auto`, a domain, a product of domains, or one of `setups`.
pub fn known_domain<'a>(
    name: &str,
    setups: impl Iterator<Item = &'a str> + Clone,
) -> Result<(), String> {
    let Err(error) = Method::named(name) else { return Ok(()) };
    let wrong = error.name();
    let others = setups.chain([Method::AUTO]);
    match others.clone().find(|&other| other == wrong) {
        Some(_) if wrong == name => Ok(()),
        Some(_) => Err(format!("`{wrong}` cannot be part of a product")),
        None => Err(unknown(
            "domain",
            wrong,
            impcheck_domains::names().map(|it| it as &str).chain(others),
        )),
    }
}

/// Says that `name` is none of the `known` names of its `kind`, and what to write.
pub fn unknown<'a>(kind: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    match closest(name, known.iter().copied()) {
        Some(meant) => format!("unknown {kind} `{name}`; did you mean `{meant}`?"),
        None if known.is_empty() || known.len() > MAX_LISTED => format!("unknown {kind} `{name}`"),
        None => format!("unknown {kind} `{name}`; expected one of `{}`", known.join("`, `")),
    }
}

fn closest<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let name = name.to_lowercase();
    let scored = known.map(|each| (strsim::jaro_winkler(&name, each), each));
    scored.filter(|(score, _)| *score > 0.8).max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}
