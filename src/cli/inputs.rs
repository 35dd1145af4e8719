//! From the paths on the command line to the programs that they stand for.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ignore::{DirEntry, WalkBuilder};
use rustc_hash::FxHashSet;

use super::out_dir::OutDir;
use crate::config::{Config, ConfigError, Configs};
use crate::facade::{Program, ReadError};
use crate::files;

/// The path that means standard input.
pub const STDIN: &str = "-";

/// One program to work on.
pub struct Input {
    /// The name that reports use.
    pub path: PathBuf,
    pub config: Arc<Config>,
    supply: Supply,
}

enum Supply {
    File,
    Stdin,
    /// A folder could not be searched, for this reason.
    Failed(String),
}

impl Input {
    /// The file that the user called `path`, whether or not it exists.
    pub fn named(path: &Path, stdin_name: &Path, configs: &Configs) -> Result<Input, ConfigError> {
        match path == STDIN {
            true => Input::new(stdin_name, Supply::Stdin, configs),
            false => Input::new(path, Supply::File, configs),
        }
    }

    fn new(path: &Path, supply: Supply, configs: &Configs) -> Result<Input, ConfigError> {
        Ok(Input { path: path.to_owned(), config: configs.for_file(path)?, supply })
    }

    pub fn is_stdin(&self) -> bool {
        matches!(self.supply, Supply::Stdin)
    }

    pub fn read(&self) -> Result<Program, ReadError> {
        let source = match &self.supply {
            Supply::File => files::read_source(&self.path)?,
            Supply::Stdin => files::read_stream(&self.path, io::stdin(), 0)?,
            Supply::Failed(cause) => return Err(files::file_error(&self.path, cause.clone())),
        };
        Program::read(source, &self.config.read)
    }
}

/// Programs in the order of the command line, and within a folder by name; each of them once.
pub struct Inputs {
    pub list: Vec<Input>,
    /// The paths on the command line that are folders.
    pub folders: Vec<PathBuf>,
}

impl Inputs {
    pub fn find(
        paths: &[PathBuf],
        stdin_name: &Path,
        configs: Configs,
        force_exclude: bool,
    ) -> Result<Inputs, ConfigError> {
        let configs = Arc::new(configs);
        let (mut list, mut folders) = (vec![], vec![]);
        for path in paths {
            if path != STDIN && path.is_dir() {
                search(path, &configs, &mut list)?;
                folders.push(path.clone());
            } else {
                list.push(Input::named(path, stdin_name, &configs)?);
            }
        }
        if force_exclude {
            list.retain(|input| !input.config.excludes_within(&configs.absolute(&input.path)));
        }
        if paths.len() > 1 {
            // Only `.` is passed over: after a link, `..` can lead anywhere.
            let mut seen = FxHashSet::default();
            let here = configs.absolute(Path::new(""));
            list.retain(|input| seen.insert((input.is_stdin(), here.join(&input.path))));
        }
        Ok(Inputs { list, folders })
    }

    /// The program, if the command line names one file and nothing else.
    pub fn only_file(&self) -> Option<&Input> {
        match &self.list[..] {
            [input] if self.folders.is_empty() => Some(input),
            _ => None,
        }
    }
}

/// Adds the programs under `folder`. Hidden files, links to folders, pipes and devices are skipped.
fn search(
    folder: &Path,
    configs: &Arc<Configs>,
    found: &mut Vec<Input>,
) -> Result<(), ConfigError> {
    // In a repository, a .gitignore above its top does not count. Outside one, any does.
    let is_in_repository = configs.absolute(folder).ancestors().any(|it| it.join(".git").exists());
    let shared = configs.clone();
    let is_entered = move |entry: &DirEntry| {
        let path = shared.absolute(entry.path());
        let is_excluded = shared.for_file(&path).is_ok_and(|config| config.excludes(&path, true));
        !is_excluded && !OutDir::is_marked(&path)
    };
    let walk = WalkBuilder::new(folder)
        .require_git(is_in_repository)
        .git_global(false)
        .add_custom_ignore_filename(".impcheckignore")
        .sort_by_file_path(|a, b| a.as_os_str().cmp(b.as_os_str()))
        .filter_entry(move |it| !it.file_type().is_some_and(|it| it.is_dir()) || is_entered(it))
        .build();
    for entry in walk {
        match entry {
            Ok(entry) if is_file(&entry) => {
                let path = entry.path().strip_prefix(".").unwrap_or(entry.path());
                let input = Input::new(path, Supply::File, configs)?;
                let absolute = configs.absolute(path);
                if input.config.includes(&absolute) && !input.config.excludes(&absolute, false) {
                    found.push(input);
                }
            }
            // A faulty line in an ignore file is passed over, as git does.
            Ok(_) => {}
            Err(error) => {
                let Some(cause) = error.io_error() else { continue };
                let cause = format!("cannot be searched: {}", files::cause(cause));
                let path = place_of(&error).unwrap_or(folder);
                found.push(Input::new(path, Supply::Failed(cause), configs)?);
            }
        }
    }
    Ok(())
}

fn is_file(entry: &DirEntry) -> bool {
    let is_link_to_file = || entry.path_is_symlink() && entry.path().is_file();
    entry.file_type().is_some_and(|kind| kind.is_file()) || is_link_to_file()
}

fn place_of(error: &ignore::Error) -> Option<&Path> {
    match error {
        ignore::Error::WithPath { path, .. } => Some(path),
        ignore::Error::WithDepth { err, .. } => place_of(err),
        _ => None,
    }
}
