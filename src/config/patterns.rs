//! Lists of patterns on paths, written as in `.gitignore`.

use std::path::Path;

/// The last pattern that matches a path decides about it.
#[derive(Debug, Default)]
pub struct Patterns(Vec<Pattern>);

#[derive(Debug)]
struct Pattern {
    glob: String,
    /// Whether it starts with `!`, and so takes back what earlier ones matched.
    is_exception: bool,
    /// Whether it speaks of the whole path, and not only of the last name.
    is_anchored: bool,
    is_for_folders: bool,
}

impl Patterns {
    /// Adds a line, which may also be blank or a comment.
    pub fn add(&mut self, line: &str) -> Result<(), String> {
        let trimmed = line.trim_end_matches([' ', '\r']);
        let is_escaped = (trimmed.len() - trimmed.trim_end_matches('\\').len()) % 2 == 1;
        let text = line.get(..trimmed.len() + usize::from(is_escaped)).unwrap_or(trimmed);
        if text.starts_with('#') {
            return Ok(());
        }
        let (is_exception, text) = text.strip_prefix('!').map_or((false, text), |it| (true, it));
        let folder = text.strip_suffix("\\/").or(text.strip_suffix('/'));
        let text = folder.unwrap_or(text);
        let glob = glob(text.strip_prefix('/').unwrap_or(text));
        fast_glob::validate(&glob).map_err(|error| format!("`{line}` is no pattern: {error}"))?;
        if !glob.is_empty() {
            let (is_anchored, is_for_folders) = (text.contains('/'), folder.is_some());
            self.0.push(Pattern { glob, is_exception, is_anchored, is_for_folders });
        }
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether `path`, which is relative to the folder of the patterns, is matched or excepted;
    /// `None` if no pattern speaks of it.
    pub fn decide(&self, path: &Path, is_folder: bool) -> Option<bool> {
        let matches = |pattern: &&Pattern| {
            let name = || path.file_name().unwrap_or_default();
            let subject = if pattern.is_anchored { path.as_os_str() } else { name() };
            (is_folder || !pattern.is_for_folders)
                && fast_glob::glob_match(&pattern.glob, subject.as_encoded_bytes())
        };
        self.0.iter().rfind(matches).map(|pattern| !pattern.is_exception)
    }
}

/// `text` as the matcher reads it, to which a leading `!` and `\n` would mean something else.
fn glob(text: &str) -> String {
    let mut glob = String::from(if text.starts_with('!') { "\\" } else { "" });
    let mut characters = text.chars();
    while let Some(character) = characters.next() {
        let escaped = if character == '\\' { characters.next() } else { None };
        glob.extend(escaped.is_none_or(|it| !it.is_alphabetic()).then_some(character));
        glob.extend(escaped);
    }
    glob
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_mean_what_they_do_to_git() {
        // A path that ends in `/` is a folder.
        for (lines, matched, others) in [
            ("*.o", "a.o|x/y/.o|a.o/", "a.oo|a.o/b"),
            ("/a.c", "a.c", "x/a.c"),
            ("x/*.c", "x/a.c", "y/x/a.c|x/y/a.c"),
            ("out/", "out/|x/out/", "out"),
            ("**/gen/a", "gen/a|x/y/gen/a", "xgen/a"),
            ("a/**", "a/b|a/b/c", "a/|b/a/c"),
            ("a/**/b", "a/b|a/x/y/b", "a/xb"),
            ("*.c\n!keep.c\n# a.h\n\n!", "a.c", "keep.c|# a.h"),
            ("[a-c]?.{c,i}", "ax.c|b1.i", "dx.c|a.c"),
            ("\\!a\n\\#b\n\\n\\*\n!!c", "!a|#b|n*", "a|nn|d"),
            ("a  \r\nb\\  ", "a|b ", "a |b"),
        ] {
            let mut patterns = Patterns::default();
            lines.split('\n').for_each(|line| patterns.add(line).unwrap());
            let is_matched = |path: &str| {
                let name = Path::new(path.trim_end_matches('/'));
                patterns.decide(name, path.ends_with('/')) == Some(true)
            };
            assert!(matched.split('|').all(is_matched), "{lines}");
            assert!(!others.split('|').any(is_matched), "{lines}");
        }
        assert!(Patterns::default().add("[a").is_err());
    }
}
