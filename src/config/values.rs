//! The small notations that flags and keys share.

use clap::ValueEnum;
use impcheck_domains::{Int, Interval, Lattice};

use super::names::{known_rule, unknown};
use crate::options::Level;

/// One of the values of `T`, which are each a `kind`.
pub fn parse_choice<T: ValueEnum>(kind: &str, text: &str) -> Result<T, String> {
    T::from_str(text, false).map_err(|_| {
        let values: Vec<_> = T::value_variants().iter().filter_map(T::to_possible_value).collect();
        unknown(kind, text, values.iter().map(|value| value.get_name()))
    })
}

/// `RULE=LEVEL`.
pub fn parse_rule_level(text: &str) -> Result<(String, Level), String> {
    let (rule, level) = text.split_once('=').ok_or("expected RULE=LEVEL, as in dead-code=off")?;
    Ok((known_rule(rule)?.name.to_owned(), parse_choice("level", level)?))
}

/// `NAME=LOW..HIGH`.
pub fn parse_input_range(text: &str) -> Result<(String, Interval), String> {
    let parts = text.split_once('=').filter(|(name, _)| !name.trim().is_empty());
    let (name, range) = parts.ok_or("expected NAME=LOW..HIGH, as in n=0..100")?;
    Ok((name.trim().to_owned(), parse_range(range)?))
}

/// `LOW..HIGH`, where both ends count and either may be left out; or one integer.
pub fn parse_range(text: &str) -> Result<Interval, String> {
    let bound = |digits: &str| match digits.trim() {
        "" if text.contains("..") => Ok(None),
        digits => match digits.parse::<Int>() {
            Ok(value) => Ok(Some(value)),
            Err(error) => Err(format!("{error}; a range is written 0..100, 1.. or ..0")),
        },
    };
    let (low, high) = text.split_once("..").unwrap_or((text, text));
    let range = Interval::new(bound(low)?, bound(high)?);
    if range.is_bottom() { Err(format!("the range {text} is empty")) } else { Ok(range) }
}

/// The text that [`parse_range`] reads as `range`.
pub fn write_range(range: &Interval) -> String {
    let bound = |bound: Option<&Int>| bound.map(Int::to_string).unwrap_or_default();
    format!("{}..{}", bound(range.low()), bound(range.high()))
}

/// `NAME`, `NAME=TEXT` or `NAME(PARAMETERS)=TEXT`.
pub fn parse_define(text: &str) -> Result<String, String> {
    let name = text.split(['=', '(']).next().unwrap_or_default();
    let is_name = name.starts_with(|first: char| !first.is_numeric())
        && name.chars().all(|each| each.is_alphanumeric() || each == '_');
    if is_name && !text.contains(['\n', '\r']) {
        Ok(text.to_owned())
    } else {
        Err("a macro is written NAME or NAME=TEXT, on one line".to_owned())
    }
}

pub fn parse_macro_name(text: &str) -> Result<String, String> {
    let name = parse_define(text).ok().filter(|_| !text.contains(['=', '(']));
    name.ok_or_else(|| "expected the name of a macro".to_owned())
}
