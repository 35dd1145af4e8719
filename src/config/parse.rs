//! Reads the text of a configuration file, and finds all its mistakes in one pass.
//!
//! These files are kept in users' repositories: a key may be added, but never renamed or removed.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use impcheck_domains::Interval;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::macros::Macro;
use super::names::{known_domain, known_rule, unknown};
use super::patterns::Patterns;
use super::values::{parse_choice, parse_define, parse_macro_name, parse_range};
use super::{Contents, SetupChoices, pasted};
use crate::diagnostic::Diagnostic;
use crate::options::Level;
use crate::source::{SourceFile, Span};

const SETUP_KEYS: &[&str] = &["domain", "budget", "counterexamples", "exact-runs", "widening"];
const WIDENING_KEYS: &[&str] = &["strategy", "delay", "thresholds", "narrowing"];
const READ_KEYS: &[&str] = &[
    "language",
    "numbers",
    "division",
    "unset",
    "input-ranges",
    "include-paths",
    "defines",
    "undefines",
    "forced-includes",
    "target",
    "volatile",
    "entry",
];
const OTHER_KEYS: &[&str] = &[
    "rules",
    "include",
    "exclude",
    "compare",
    "setups",
    "exit-zero",
    "strict",
    "termination",
    "baseline",
    "link",
    "compile-commands",
];
const TOP_KEYS: [&[&str]; 3] = [SETUP_KEYS, READ_KEYS, OTHER_KEYS];

type Value<'a> = Spanned<DeValue<'a>>;

/// A key, where it stands, and its value.
#[derive(Clone, Copy)]
struct Entry<'a> {
    key: &'a str,
    key_span: Span,
    value: &'a Value<'a>,
}

struct Parser<'a> {
    /// The file's folder as the user would write it.
    folder: &'a Path,
    setup_names: Vec<&'a str>,
    errors: Vec<Diagnostic>,
}

pub fn parse(file: &SourceFile) -> Result<Contents, Vec<Diagnostic>> {
    let document = DeTable::parse(file.text()).map_err(|fault| {
        let span = fault.span().unwrap_or_default();
        let pasted = pasted::explain(file.text(), span.start);
        let (span, message) = pasted.unwrap_or((span, fault.message().to_owned()));
        vec![error(span, message)]
    })?;
    let top = entries(document.get_ref());
    let setups = top.iter().find(|entry| entry.key == "setups");
    let setups = setups.and_then(|entry| entry.value.get_ref().as_table()).map(entries);
    let setup_names = setups.iter().flatten().map(|entry| entry.key).collect();
    let folder = file.path().parent().unwrap_or(Path::new(""));

    let mut parser = Parser { folder, setup_names, errors: vec![] };
    let mut contents = Contents::default();
    for entry in top {
        parser.top_entry(entry, &mut contents);
    }
    parser.errors.sort_by_key(|error| error.span);
    if parser.errors.is_empty() { Ok(contents) } else { Err(parser.errors) }
}

/// The meaning of each key.
impl<'a> Parser<'a> {
    fn top_entry(&mut self, entry: Entry<'a>, contents: &mut Contents) {
        let Entry { key, value, .. } = entry;
        let choices = &mut contents.choices;
        let reading = &mut choices.reading;
        match key {
            "domain" => choices.setup.domain = self.domain_or_setup(value),
            _ if SETUP_KEYS.contains(&key) => self.setup_entry(entry, &mut choices.setup),
            "language" => reading.language = self.choice("language", value),
            "numbers" => reading.numbers = self.choice("kind of numbers", value),
            "division" => reading.division = self.choice("kind of division", value),
            "unset" => reading.unset = self.choice("meaning of unset variables", value),
            "input-ranges" => reading.input_ranges = self.table(value, Self::input_range),
            "include-paths" => reading.include_paths = self.list(value, Self::path),
            "forced-includes" => reading.forced_includes = self.list(value, Self::path),
            "defines" => {
                let define = |text: &str| parse_define(text).map(Macro::Define);
                reading.macros.0.splice(..0, self.list(value, |this, it| this.text(it, define)));
            }
            "undefines" => {
                let undefine = |text: &str| parse_macro_name(text).map(Macro::Undefine);
                reading.macros.0.extend(self.list(value, |this, it| this.text(it, undefine)));
            }
            "target" => reading.target = self.choice("target", value),
            "volatile" => reading.volatile = self.choice("meaning of volatile", value),
            "entry" => reading.entry = self.text(value, |name| Ok(name.to_owned())),
            "strict" => choices.strict = self.boolean(value).unwrap_or_default(),
            "termination" => choices.termination = self.boolean(value).unwrap_or_default(),
            "link" => choices.link = self.boolean(value).unwrap_or_default(),
            "compile-commands" => choices.compile_commands = self.path(value),
            "baseline" => contents.baseline = self.path(value),
            "rules" => choices.rules = self.table(value, Self::rule_level),
            "include" => contents.include = self.patterns(value),
            "exclude" => contents.exclude = self.patterns(value),
            "compare" => contents.compare = Some(self.list(value, Self::domain_or_setup)),
            "exit-zero" => contents.exit_zero = self.boolean(value),
            "setups" => contents.setups = self.table(value, Self::setup).into_iter().collect(),
            _ => self.unknown_key(entry, &TOP_KEYS.concat()),
        }
    }

    fn setup(&mut self, entry: Entry<'a>) -> Option<SetupChoices> {
        let name = entry.key;
        let is_plain = name.starts_with(char::is_alphabetic)
            && name.chars().all(|each| each.is_alphanumeric() || "-_".contains(each));
        if !is_plain {
            let message = "a set-up's name is a letter, then letters, digits, `-` and `_`";
            return self.refuse(entry.key_span, message);
        }
        let mut setup = SetupChoices::default();
        for inner in self.entries(entry.value) {
            self.setup_entry(inner, &mut setup);
        }
        if entry.value.get_ref().get("domain").is_none()
            && known_domain(name, [].into_iter()).is_err()
        {
            return self.refuse(entry.key_span, format!("the set-up `{name}` needs a `domain`"));
        }
        Some(setup)
    }

    fn setup_entry(&mut self, entry: Entry<'a>, setup: &mut SetupChoices) {
        match entry.key {
            "domain" => setup.domain = self.domain(entry.value, &[]),
            "budget" => setup.budget = self.count(entry.value),
            "counterexamples" => setup.counterexamples = self.boolean(entry.value),
            "exact-runs" => setup.exact_runs = self.boolean(entry.value),
            "widening" => {
                for inner in self.entries(entry.value) {
                    self.widening_entry(inner, setup);
                }
            }
            _ => self.unknown_key(entry, SETUP_KEYS),
        }
    }

    fn widening_entry(&mut self, entry: Entry<'a>, setup: &mut SetupChoices) {
        match entry.key {
            "strategy" => setup.strategy = self.choice("strategy", entry.value),
            "delay" => setup.delay = self.count(entry.value),
            "thresholds" => setup.thresholds = self.boolean(entry.value),
            "narrowing" => setup.narrowing = self.count(entry.value),
            _ => self.unknown_key(entry, WIDENING_KEYS),
        }
    }

    fn rule_level(&mut self, entry: Entry<'a>) -> Option<Level> {
        match known_rule(entry.key) {
            Ok(_) => self.choice("level", entry.value),
            Err(message) => self.refuse(entry.key_span, misplaced(entry.key).unwrap_or(message)),
        }
    }

    /// A string as for the flag, one integer, or a pair of integers.
    fn input_range(&mut self, entry: Entry<'a>) -> Option<Interval> {
        let text = match entry.value.get_ref() {
            DeValue::String(text) => Some(text.to_string()),
            DeValue::Array(pair) if pair.len() == 2 => {
                integer(&pair[0]).zip(integer(&pair[1])).map(|(low, high)| format!("{low}..{high}"))
            }
            _ => integer(entry.value).map(|value| value.to_string()),
        };
        let text = self.expect(text, entry.value, "a range such as \"0..100\"")?;
        parse_range(&text).map_or_else(|message| self.refuse(entry.value.span(), message), Some)
    }

    fn domain_or_setup(&mut self, value: &Value<'_>) -> Option<String> {
        self.domain(value, &self.setup_names.clone())
    }

    fn domain(&mut self, value: &Value<'_>, setups: &[&str]) -> Option<String> {
        self.text(value, |name| known_domain(name, setups.iter().copied()).map(|()| name.into()))
    }

    fn patterns(&mut self, value: &'a Value<'a>) -> Patterns {
        let mut patterns = Patterns::default();
        let mut add = |pattern: &str| {
            let from_here = pattern.strip_prefix('.').filter(|rest| rest.starts_with('/'));
            patterns.add(from_here.unwrap_or(pattern))
        };
        self.list(value, |this, item| this.text(item, &mut add));
        patterns
    }

    fn unknown_key(&mut self, entry: Entry<'a>, known: &[&str]) {
        let otherwise = || unknown("key", entry.key, known.iter().copied());
        self.errors.push(error(entry.key_span, misplaced(entry.key).unwrap_or_else(otherwise)));
    }
}

/// The types of values. Each method records an error where it gives nothing.
impl<'a> Parser<'a> {
    fn text<T>(
        &mut self,
        value: &Value<'_>,
        parse: impl FnOnce(&str) -> Result<T, String>,
    ) -> Option<T> {
        let text = self.expect(value.get_ref().as_str(), value, "a string")?;
        let explained = |message| pasted::within(text).unwrap_or(message);
        parse(text).map_or_else(|message| self.refuse(value.span(), explained(message)), Some)
    }

    fn choice<T: ValueEnum>(&mut self, kind: &str, value: &Value<'_>) -> Option<T> {
        self.text(value, |text| parse_choice(kind, text))
    }

    /// It is written relative to the file.
    fn path(&mut self, value: &Value<'_>) -> Option<PathBuf> {
        let folder = self.folder;
        self.text(value, |text| Ok(folder.join(text)))
    }

    fn boolean(&mut self, value: &Value<'_>) -> Option<bool> {
        self.expect(value.get_ref().as_bool(), value, "`true` or `false`")
    }

    fn count<T: TryFrom<i128>>(&mut self, value: &Value<'_>) -> Option<T> {
        let count = self.expect(integer(value), value, "an integer")?;
        let fault = if count < 0 { "this cannot be negative" } else { "this is too large" };
        T::try_from(count).ok().or_else(|| self.refuse(value.span(), fault))
    }

    fn list<T>(
        &mut self,
        value: &'a Value<'a>,
        mut item: impl FnMut(&mut Self, &'a Value<'a>) -> Option<T>,
    ) -> Vec<T> {
        let items = self.expect(value.get_ref().as_array(), value, "a list in brackets");
        items.into_iter().flatten().filter_map(|each| item(self, each)).collect()
    }

    /// A table whose keys the user chooses.
    fn table<T>(
        &mut self,
        value: &'a Value<'a>,
        mut read: impl FnMut(&mut Self, Entry<'a>) -> Option<T>,
    ) -> Vec<(String, T)> {
        let entries = self.entries(value).into_iter();
        entries.filter_map(|entry| Some((entry.key.to_owned(), read(self, entry)?))).collect()
    }

    fn entries(&mut self, value: &'a Value<'a>) -> Vec<Entry<'a>> {
        self.expect(value.get_ref().as_table(), value, "a table").map(entries).unwrap_or_default()
    }

    fn expect<T>(&mut self, found: Option<T>, value: &Value<'_>, wanted: &str) -> Option<T> {
        let kind = value.get_ref().type_str();
        found.or_else(|| self.refuse(value.span(), format!("expected {wanted}, not this {kind}")))
    }

    fn refuse<T>(&mut self, span: impl Into<Span>, message: impl Into<String>) -> Option<T> {
        self.errors.push(error(span, message));
        None
    }
}

fn entries<'a>(table: &'a DeTable<'a>) -> Vec<Entry<'a>> {
    let entries = table.iter();
    entries
        .map(|(key, value)| Entry { key: key.get_ref(), key_span: key.span().into(), value })
        .collect()
}

fn integer(value: &Value<'_>) -> Option<i128> {
    let integer = value.get_ref().as_integer()?;
    i128::from_str_radix(integer.as_str(), integer.radix()).ok()
}

/// Says where `key` belongs, if it is known in some table.
fn misplaced(key: &str) -> Option<String> {
    let place = match key {
        _ if TOP_KEYS.concat().contains(&key) => "at the top, before the first table",
        _ if WIDENING_KEYS.contains(&key) => "under `[widening]`",
        _ if known_rule(key).is_ok() => "under `[rules]`",
        _ => return None,
    };
    Some(format!("unknown key `{key}` here; it belongs {place}"))
}

/// What follows a `; ` in the message is advice.
fn error(span: impl Into<Span>, message: impl Into<String>) -> Diagnostic {
    let (span, message) = (span.into(), message.into());
    match message.split_once("; ") {
        Some((fault, advice)) => Diagnostic::error("config", span, fault).with_label(span, advice),
        None => Diagnostic::error("config", span, message),
    }
}
