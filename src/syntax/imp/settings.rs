//! Works out what a program means, from its notation, its comments and the caller's options.

use std::collections::BTreeSet;

use clap::ValueEnum;

use super::ast::Program;
use super::lexer::Tokens;
use super::token::Kind;
use crate::diagnostic::Diagnostic;
use crate::options::{Division, Numbers, ReadOptions, SettingChoices, Settings, Unset};
use crate::source::Span;

/// The word that marks the first comment of an annotated program.
const ANNOTATED: &str = "annotated";
/// The key under which that comment lists the words, such as `input`, that read a number.
const READS: &str = "reads";

pub fn settings(
    tokens: &Tokens<'_>,
    options: &ReadOptions,
    errors: &mut Vec<Diagnostic>,
) -> Settings {
    let (mut pinned, mut written) = (SettingChoices::default(), SettingChoices::default());
    for &comment in &tokens.comments {
        let text = tokens.slice(comment);
        let choices = if is_header(text) { &mut pinned } else { &mut written };
        for (key, value) in directives(text) {
            errors.extend(choose(choices, key, value).err().map(|message| error(comment, message)));
        }
    }
    let sources = [options.forced_settings, pinned, written, options.default_settings];
    let numbers = sources.iter().find_map(|source| source.numbers);
    Settings {
        numbers: numbers
            .unwrap_or_else(|| if is_from_coq(tokens) { Numbers::Nat } else { Numbers::Int }),
        division: sources.iter().find_map(|it| it.division).unwrap_or(Division::Truncate),
        unset: sources.iter().find_map(|it| it.unset).unwrap_or(Unset::Any),
    }
}

/// Whether the notation comes from Coq, where programs compute with naturals.
pub fn is_from_coq(tokens: &Tokens<'_>) -> bool {
    tokens.list.iter().any(|token| match token.kind {
        Kind::OpenQuote => true,
        Kind::Assign => {
            tokens.slice(token.span).starts_with("::") || tokens.slice(token.span) == "⩴"
        }
        Kind::OpenClaim => tokens.slice(token.span) != "{",
        _ => false,
    })
}

/// The text of the comment that heads an annotated program, and pins its meaning.
pub fn settings_comment(program: &Program) -> String {
    let Settings { numbers, division, unset } = program.settings;
    let [numbers, division, unset] =
        [value_name(&numbers), value_name(&division), value_name(&unset)];
    let words: BTreeSet<&str> =
        program.input_words.iter().map(|(var, _)| &*program.names[var.index()]).collect();
    let reads = match words.is_empty() {
        true => String::new(),
        false => format!(", {READS} = {}", Vec::from_iter(words).join(" ")),
    };
    format!(
        "impcheck: {ANNOTATED}, numbers = {numbers}, division = {division}, unset = {unset}{reads}"
    )
}

/// The words that a [`settings_comment`] lets read a number; `None` if there is no such comment.
pub fn pinned_input_words<'a>(tokens: &Tokens<'a>) -> Option<Vec<&'a str>> {
    let header = tokens.comments.iter().map(|&it| tokens.slice(it)).find(|it| is_header(it))?;
    let lists = directives(header).filter(|&(key, _)| key == READS);
    Some(lists.flat_map(|(_, words)| words.split_whitespace()).collect())
}

/// Whether the program has a [`settings_comment`].
pub fn is_annotated(tokens: &Tokens<'_>) -> bool {
    tokens.comments.iter().any(|&comment| is_header(tokens.slice(comment)))
}

fn is_header(comment: &str) -> bool {
    directives(comment).any(|(key, _)| key == ANNOTATED)
}

/// The pairs in a comment such as `// impcheck: numbers = nat, unset = zero`.
fn directives(comment: &str) -> impl Iterator<Item = (&str, &str)> {
    let text = comment.trim_start_matches(['/', '#', '(', '*']).trim_start();
    let text = text.strip_prefix("impcheck:").unwrap_or_default();
    let text = text.trim_end_matches(['/', ')', '*']);
    // What follows `allow(…)` is the user's reason.
    let text = text.split("allow").next().unwrap_or_default();
    text.split([',', ';']).filter(|part| !part.trim().is_empty()).map(|part| {
        let (key, value) = part.split_once('=').unwrap_or((part, ""));
        (key.trim(), value.trim().trim_matches('"'))
    })
}

fn choose(choices: &mut SettingChoices, key: &str, value: &str) -> Result<(), String> {
    match key {
        ANNOTATED | READS => Ok(()),
        "numbers" => set(&mut choices.numbers, key, value),
        "division" => set(&mut choices.division, key, value),
        "unset" => set(&mut choices.unset, key, value),
        _ => Err(format!("unknown setting `{key}`: expected `numbers`, `division` or `unset`")),
    }
}

fn set<T: ValueEnum + PartialEq>(
    choice: &mut Option<T>,
    key: &str,
    text: &str,
) -> Result<(), String> {
    let value = T::from_str(&text.replace(['−', '–', '‐', '‑'], "-"), true).map_err(|_| {
        let names: Vec<String> =
            T::value_variants().iter().map(|it| format!("`{}`", value_name(it))).collect();
        format!("`{key}` cannot be `{text}`: expected one of {}", names.join(", "))
    })?;
    match choice.replace(value.clone()) {
        Some(earlier) if earlier != value => {
            Err(format!("`{key}` has already been set to `{}`", value_name(&earlier)))
        }
        _ => Ok(()),
    }
}

/// The value of a setting, as a comment spells it.
pub fn value_name(value: &impl ValueEnum) -> String {
    value.to_possible_value().map(|it| it.get_name().to_owned()).unwrap_or_default()
}

fn error(comment: Span, message: String) -> Diagnostic {
    Diagnostic::error("setting", comment, message)
        .with_help("a setting is written `// impcheck: numbers = nat`")
}
