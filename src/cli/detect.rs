//! `impcheck init --detect`: finds the keys with which the files of a folder can be read.

use std::path::{Path, PathBuf};

use super::inputs::{Finder, Input, Reason};
use super::{Error, Terminal, batch, panics};
use crate::config::{Choices, Configs, Database, Macro, Origin, TEMPLATE, makefile_flags};
use crate::files;
use crate::report::{printable, to_json};

/// The keys that differ from the template's. Paths are relative to the folder.
#[derive(Default)]
pub struct Detected {
    pub database: Option<String>,
    pub include_paths: Vec<String>,
    pub defines: Vec<String>,
    /// The files that cannot be read even so, each with the cause.
    pub unreadable: Vec<(String, String)>,
    pub readable: usize,
}

impl Detected {
    pub fn of(folder: &Path, out: &mut Terminal) -> Result<Detected, Error> {
        let root = files::resolved(folder);
        let name = |path: &Path| relative(&files::resolved(path), &root);
        let mut choices =
            Choices { compile_commands: Database::look_in(folder), ..Choices::default() };
        if choices.compile_commands.is_none() {
            choices.reading = makefile_flags(folder);
            choices.reading.forced_includes.clear();
            choices.reading.macros.0.retain(|each| matches!(each, Macro::Define(_)));
        }
        let mut detected = Detected {
            database: choices.compile_commands.as_deref().map(name),
            defines: choices.reading.macros.flags().map(|flag| flag[2..].to_owned()).collect(),
            ..Detected::default()
        };
        // A folder that one file needs may give another a different header, so read them all again.
        for is_final in [false, true] {
            let configs = Configs::new(Origin::Nowhere, choices.clone());
            let mut finder = Finder::new(&configs, folder);
            finder.add_path(folder, Reason::Named)?;
            let mut inputs = finder.finish().list;
            inputs.retain(|input| !input.is_spare_header());
            let folders = &mut choices.reading.include_paths;
            batch::run(&inputs, None, out, try_reading, |_, (path, read)| {
                match read {
                    Ok(guesses) => {
                        let new =
                            Vec::from_iter(guesses.into_iter().filter(|it| !folders.contains(it)));
                        folders.extend(new);
                        detected.readable += usize::from(is_final);
                    }
                    Err(cause) => {
                        detected.unreadable.extend(is_final.then(|| (name(&path), cause)))
                    }
                }
                Ok(())
            })?;
        }
        for folder in choices.reading.include_paths.iter().map(|path| name(path)) {
            if !detected.include_paths.contains(&folder) {
                detected.include_paths.push(folder);
            }
        }
        Ok(detected)
    }

    /// The template, with these keys in the place of its examples.
    pub fn configuration(&self) -> String {
        let list = |items: &[String]| {
            let items: Vec<_> = items.iter().map(|item| quoted(item)).collect();
            (!items.is_empty()).then(|| format!("[{}]", items.join(", ")))
        };
        let excluded = self.unreadable.iter().map(|(path, cause)| {
            format!("  {},  # {}\n", quoted(&pattern(path)), printable(cause))
        });
        let excluded = Some(String::from_iter(excluded)).filter(|lines| !lines.is_empty());
        let keys = [
            ("compile-commands", self.database.as_deref().map(quoted)),
            ("include-paths", list(&self.include_paths)),
            ("defines", list(&self.defines)),
            ("exclude", excluded.map(|lines| format!("[\n{lines}]"))),
        ];
        let fill = |line: &str| {
            let is_example = |key| line.starts_with(&format!("# {key} = "));
            match keys.iter().find(|(key, _)| is_example(key)) {
                Some((key, Some(value))) => format!("{key} = {value}\n"),
                _ => format!("{line}\n"),
            }
        };
        TEMPLATE.lines().map(fill).collect()
    }
}

/// The folders that had to be guessed for `input`, or why it cannot be read.
fn try_reading(input: &Input) -> (PathBuf, Result<Vec<PathBuf>, String>) {
    let read = panics::catch(|| match input.read() {
        Ok(program) => Ok(program.guessed_folders().to_vec()),
        Err(error) => Err(error.diagnostics[0].message.clone()),
    });
    (input.path.clone(), read.flatten())
}

/// The way from the folder `root` to `path`, with `/` between its parts. Both are real paths.
fn relative(path: &Path, root: &Path) -> String {
    let shared = path.iter().zip(root).take_while(|(a, b)| a == b).count();
    let up = root.iter().skip(shared).map(|_| "..".into());
    let parts: Vec<_> = up.chain(path.iter().skip(shared).map(|it| it.to_string_lossy())).collect();
    if parts.is_empty() { ".".to_owned() } else { parts.join("/") }
}

/// The pattern that matches the relative `path` and nothing else.
fn pattern(path: &str) -> String {
    let escaped = |each| "\\*?[]{}".contains(each).then_some('\\').into_iter().chain([each]);
    std::iter::once('/').chain(path.chars().flat_map(escaped)).collect()
}

/// A string of JSON is one of TOML too.
fn quoted(text: &str) -> String {
    to_json(&text).unwrap_or_default()
}
