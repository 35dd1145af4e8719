//! Finds the C files that may include some headers, from the text of their `#include` lines.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::source::is_header;

/// Those of `files` that are no headers and name one of `headers`, or name a file that does so, and
/// so on. Folders and conditionals are passed over, so only reading such a file can confirm it.
pub fn includers<'a>(headers: &[&Path], files: &'a [PathBuf]) -> Vec<&'a Path> {
    let mut by_name = FxHashMap::<OsString, Vec<&Path>>::default();
    for file in files {
        let text = fs::read(file).unwrap_or_default();
        for name in String::from_utf8_lossy(&text).lines().filter_map(included_name) {
            by_name.entry(name).or_default().push(file);
        }
    }
    let (mut waiting, mut reached) = (headers.to_vec(), FxHashSet::default());
    while let Some(file) = waiting.pop() {
        let includers = file.file_name().and_then(|name| by_name.remove(name)).unwrap_or_default();
        waiting.extend(includers.into_iter().filter(|&includer| reached.insert(includer)));
    }
    files.iter().map(|it| &**it).filter(|it| reached.contains(it) && !is_header(it)).collect()
}

fn included_name(line: &str) -> Option<OsString> {
    let directive = line.trim_start_matches(['\u{FEFF}', ' ', '\t']).strip_prefix('#')?;
    let operand = directive.trim_start().strip_prefix("include")?;
    Some(Path::new(operand.split(['"', '<', '>']).nth(1)?).file_name()?.to_owned())
}
