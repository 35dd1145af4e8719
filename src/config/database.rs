//! `compile_commands.json`: the C files of a build, and the flags that decide what each one means.

use std::fs;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use serde::Deserialize;

use super::choices::ReadChoices;
use super::macros::Macro;
use crate::facade::ReadError;
use crate::files;

const FILE_NAME: &str = "compile_commands.json";

/// The flags that name a folder of headers, in the order in which a compiler searches them.
const FOLDER_FLAGS: [&str; 4] = ["-iquote", "-I", "-isystem", "-idirafter"];

#[derive(Debug, Default)]
pub struct Database {
    /// Each C file once, with its first command.
    commands: Vec<(PathBuf, ReadChoices)>,
    /// The positions in `commands`, by real path.
    by_file: FxHashMap<PathBuf, usize>,
}

#[derive(Deserialize)]
struct Entry {
    #[serde(default)]
    directory: PathBuf,
    file: PathBuf,
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

impl Database {
    /// Reads the database at `path`, or the one in the folder `path`.
    pub fn load(path: &Path) -> Result<Database, ReadError> {
        let path = &if path.is_dir() { path.join(FILE_NAME) } else { path.to_owned() };
        let faulty =
            |cause| files::file_error(path, format!("is no compilation database: {cause}"));
        let entries: Vec<Entry> = serde_json::from_str(files::read_source(path)?.main().text())
            .map_err(|error| faulty(error.to_string()))?;
        let mut database = Database::default();
        for Entry { directory, file, arguments, command } in entries {
            if !file.extension().is_some_and(|extension| extension == "c" || extension == "i") {
                continue;
            }
            let words = arguments.or_else(|| shlex::split(&command?)).ok_or_else(|| {
                faulty(format!("{} has no `arguments`, and no whole `command`", file.display()))
            })?;
            let directory = path.with_file_name("").join(directory);
            let file = files::nearby(&directory.join(file));
            database.by_file.entry(files::resolved(&file)).or_insert_with(|| {
                database.commands.push((file, compiler_flags(words, &directory)));
                database.commands.len() - 1
            });
        }
        Ok(database)
    }

    /// The database in `folder`, or in a folder there that is named as build folders are.
    pub fn look_in(folder: &Path) -> Option<PathBuf> {
        let is_for_builds = |name: &str| name.to_lowercase().contains("build") || name == "out";
        let entries = fs::read_dir(folder).into_iter().flatten().flatten();
        let builds = entries.filter(|it| it.file_name().to_str().is_some_and(is_for_builds));
        let mut places: Vec<_> = builds.map(|entry| entry.path()).chain([folder.into()]).collect();
        places.sort_unstable();
        places.into_iter().map(|place| place.join(FILE_NAME)).find(|path| path.is_file())
    }

    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.commands.iter().map(|(file, _)| &**file)
    }

    pub fn lists(&self, path: &Path) -> bool {
        self.by_file.contains_key(&files::resolved(path))
    }

    /// The flags of the file at `path`. One that is not listed, such as a header, takes those of
    /// the file that lies nearest to it.
    pub(super) fn flags_for(&self, path: &Path) -> Option<&ReadChoices> {
        let path = files::resolved(path);
        let nearest = || {
            let distances =
                self.by_file.iter().map(|(file, at)| (files::distance(&path, file), at));
            Some(distances.min()?.1)
        };
        Some(&self.commands[*self.by_file.get(&path).or_else(nearest)?].1)
    }
}

/// What the arguments of a compiler that runs in `directory` say to its preprocessor.
pub(super) fn compiler_flags(words: Vec<String>, directory: &Path) -> ReadChoices {
    let mut words = words.into_iter().flat_map(|word| {
        let file =
            word.strip_prefix('@').and_then(|it| fs::read_to_string(directory.join(it)).ok());
        file.and_then(|text| shlex::split(&text)).unwrap_or_else(|| vec![word])
    });
    let (mut choices, mut folders) = (ReadChoices::default(), vec![]);
    while let Some(word) = words.next() {
        let mut flags = FOLDER_FLAGS.into_iter().chain(["-D", "-U", "-include"]);
        let Some(flag) = flags.find(|flag| word.starts_with(flag) && word != "-include-pch") else {
            continue;
        };
        let joined = Some(word[flag.len()..].to_owned()).filter(|rest| !rest.is_empty());
        let Some(value) = joined.or_else(|| words.find(|next| next != "-Xclang")) else { break };
        let path = files::nearby(&directory.join(&value));
        match flag {
            "-D" => choices.macros.0.push(Macro::Define(value)),
            "-U" => choices.macros.0.push(Macro::Undefine(value)),
            // One that is not there is looked for in the folders of headers.
            "-include" if !path.is_file() => choices.forced_includes.push(value.into()),
            "-include" => choices.forced_includes.push(path),
            _ => folders.push((FOLDER_FLAGS.iter().position(|&it| it == flag), path)),
        }
    }
    folders.sort_by_key(|&(rank, _)| rank);
    choices.include_paths = folders.into_iter().map(|(_, folder)| folder).collect();
    choices
}
