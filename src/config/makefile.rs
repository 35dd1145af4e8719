//! The flags that a makefile always gives to the C preprocessor. Nothing in it is run.

use std::fs;
use std::path::Path;

use super::ReadChoices;
use super::database::compiler_flags;

const NAMES: [&str; 3] = ["GNUmakefile", "makefile", "Makefile"];

/// The `-I` and `-D` in the variables of flags of the makefile in `folder`. What stands in a
/// conditional or uses another variable is left out.
pub fn makefile_flags(folder: &Path) -> ReadChoices {
    let text = NAMES.iter().find_map(|name| fs::read_to_string(folder.join(name)).ok());
    let text = text.unwrap_or_default().replace("\\\r\n", " ").replace("\\\n", " ");
    let (mut depth, mut words) = (0usize, vec![]);
    for line in text.lines().filter(|line| !line.starts_with('\t')) {
        match line.split([' ', '\t', '(']).find(|word| !word.is_empty()) {
            Some("ifeq" | "ifneq" | "ifdef" | "ifndef" | "define") => depth += 1,
            Some("endif" | "endef") => depth = depth.saturating_sub(1),
            _ if depth == 0 => words.extend(flags_in(line).unwrap_or_default()),
            _ => {}
        }
    }
    let mut flags = compiler_flags(words, folder);
    flags.include_paths.retain(|path| path.is_dir());
    flags
}

fn flags_in(line: &str) -> Option<Vec<String>> {
    let (name, value) = line.split_once('=')?;
    let name = name.trim().trim_start_matches("override ").trim_end_matches([':', '+', '?', ' ']);
    let is_for_c = ["CFLAGS", "CPPFLAGS", "DEFS", "DEFINES", "INC", "INCS", "INCLUDE", "INCLUDES"];
    let words = shlex::split(value).filter(|_| is_for_c.contains(&name))?;
    // After a lone flag, such a word must not leave the flag to take the next one.
    let mut kept: Vec<String> = vec![];
    for word in words {
        match word.contains(['$', '`']) {
            true => _ = kept.pop_if(|last| matches!(&**last, "-I" | "-D" | "-U" | "-include")),
            false => kept.push(word),
        }
    }
    Some(kept)
}
