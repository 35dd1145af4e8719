//! Colours, and text that is safe to show on a terminal.

use std::borrow::Cow;
use std::fmt::{self, Display};

use anstyle::{AnsiColor, Style};

use crate::diagnostic::Severity;

/// Whether a stream takes colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Palette {
    Plain,
    Colored,
}

/// What a piece of text is, which decides its colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    Normal,
    Strong,
    Faint,
    Good,
    Invariant,
    Severity(Severity),
}

impl Palette {
    pub fn paint(self, tone: Tone, text: impl Display) -> impl Display {
        let style = match tone {
            _ if self == Palette::Plain => Style::new(),
            Tone::Normal => Style::new(),
            Tone::Strong => Style::new().bold(),
            Tone::Faint => Style::new().dimmed(),
            Tone::Good => AnsiColor::Green.on_default(),
            Tone::Invariant => AnsiColor::Cyan.on_default(),
            Tone::Severity(Severity::Note) => AnsiColor::Blue.on_default().bold(),
            Tone::Severity(Severity::Warning) => AnsiColor::Yellow.on_default().bold(),
            Tone::Severity(Severity::Error) => AnsiColor::Red.on_default().bold(),
        };
        fmt::from_fn(move |out| write!(out, "{style}{text}{style:#}"))
    }
}

/// `text` on one line, with a stand-in for each character that would drive a terminal.
pub fn printable(text: &str) -> Cow<'_, str> {
    if text.chars().all(|each| stand_in(each) == each) {
        Cow::Borrowed(text)
    } else {
        Cow::Owned(text.chars().map(stand_in).collect())
    }
}

/// `text` with each of its lines made [`printable`].
pub fn printable_lines(text: &str) -> String {
    let lines = text.split('\n').map(|line| printable(line.trim_end_matches('\r')));
    lines.collect::<Vec<_>>().join("\n")
}

/// `value` as JSON that is safe to show on a terminal: JSON itself asks for fewer escapes.
pub fn to_json(value: &impl serde::Serialize) -> std::io::Result<String> {
    Ok(escape_json(serde_json::to_string(value)?))
}

/// Escapes in the strings of `json` what is not [`printable`].
pub fn escape_json(json: String) -> String {
    if json.bytes().all(|byte| byte < 0x7F) {
        return json;
    }
    let mut escaped = String::with_capacity(json.len());
    for character in json.chars() {
        match character < '\x7F' || stand_in(character) == character {
            true => escaped.push(character),
            false => escaped += &format!("\\u{:04x}", u32::from(character)),
        }
    }
    escaped
}

fn stand_in(character: char) -> char {
    match character {
        '\t' => '\t',
        '\n' | '\r' | '\x0B' | '\x0C' | '\u{85}' | '\u{2028}' | '\u{2029}' => ' ',
        // These reorder the text round them.
        '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    }
}

/// The start of the first line of `text`, in at most `width` characters.
pub fn clipped(text: &str, width: usize) -> String {
    let end = text.char_indices().take(width).find(|(_, each)| matches!(each, '\n' | '\r'));
    let line = end.map_or(text, |(at, _)| text[..at].trim_end());
    let kept: String = match line.chars().nth(width) {
        Some(_) => line.chars().take(width - 1).chain(['…']).collect(),
        None => line.to_owned(),
    };
    printable(&kept).replace('\t', " ")
}

/// `1 file`, `2 files`.
pub fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The name that a value has in JSON and in the configuration.
pub fn name_of(value: impl serde::Serialize) -> String {
    let value = serde_json::to_value(value).unwrap_or_default();
    value.as_str().unwrap_or_default().to_owned()
}

impl Display for Severity {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Severity::Note => "note",
            Severity::Warning => "warning",
            Severity::Error => "error",
        })
    }
}
