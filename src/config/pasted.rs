//! Names what came along when a configuration was copied from a web page, a chat or a document.
//! It is hard to see, and the TOML parser only says what it expected instead.

use std::ops::Range;

/// The likely cause of a syntax error at `offset`, from that line of `text`.
pub fn explain(text: &str, offset: usize) -> Option<(Range<usize>, String)> {
    let offset = text.floor_char_boundary(offset);
    let start = text[..offset].rfind('\n').map_or(0, |end| end + 1);
    let line = text[start..].lines().next()?;
    if ["```", "~~~"].iter().any(|fence| line.trim_start().starts_with(fence)) {
        let message = "a Markdown code fence is not TOML; delete this line, and the other fence";
        return Some((start..start + line.len(), message.to_owned()));
    }
    let (at, character) = outside_strings(line).find(|&(_, each)| describe(each).is_some())?;
    Some((start + at..start + at + character.len_utf8(), describe(character)?))
}

/// The likely cause of a mistake in a string: a character that cannot be seen.
pub fn within(string: &str) -> Option<String> {
    string.chars().find_map(invisible)
}

/// The characters of `line` that are neither in a string nor in a comment.
fn outside_strings(line: &str) -> impl Iterator<Item = (usize, char)> {
    let mut open = None;
    let outside = line.char_indices().filter(move |&(_, character)| {
        let was_outside = open.is_none();
        match open {
            None if matches!(character, '"' | '\'') => open = Some(character),
            Some(quote) if quote == character => open = None,
            _ => {}
        }
        was_outside
    });
    outside.take_while(|&(_, character)| character != '#')
}

fn describe(character: char) -> Option<String> {
    let (name, plain) = match character {
        '“' | '”' | '„' | '‘' | '’' | '«' | '»' => ("a typographic quote", '"'),
        '‐' | '‑' | '–' | '—' | '−' => ("a typographic dash", '-'),
        _ => return invisible(character),
    };
    Some(format!("`{character}` is {name}; write `{plain}` instead"))
}

fn invisible(character: char) -> Option<String> {
    let (name, advice) = match character {
        '\u{A0}' | '\u{2007}' | '\u{202F}' => ("a no-break space", "retype it"),
        '\u{FEFF}' => ("a byte-order mark", "delete it"),
        '\u{AD}' | '\u{200B}'..='\u{200F}' | '\u{2060}' => ("an invisible character", "delete it"),
        _ if character.is_whitespace() && !character.is_ascii() => {
            ("an unusual space", "retype it")
        }
        _ => return None,
    };
    Some(format!("there is {name} (U+{:04X}) here; {advice}", u32::from(character)))
}
