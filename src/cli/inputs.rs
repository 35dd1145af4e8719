//! From the paths on the command line to the programs that they stand for.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::search::{Found, Reach, search};
use crate::config::{Config, ConfigError, Configs};
use crate::facade::{Program, ReadError};
use crate::files;
use crate::options::Language;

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

    fn found(found: Found, configs: &Configs) -> Result<Input, ConfigError> {
        match found {
            Found::Program(path) => Input::new(&path, Supply::File, configs),
            Found::Failure(path, error) => {
                let cause = format!("cannot be searched: {}", files::cause(&error));
                Input::new(&path, Supply::Failed(cause), configs)
            }
        }
    }

    fn new(path: &Path, supply: Supply, configs: &Configs) -> Result<Input, ConfigError> {
        Ok(Input { path: path.to_owned(), config: configs.for_file(path)?, supply })
    }

    pub fn is_stdin(&self) -> bool {
        matches!(self.supply, Supply::Stdin)
    }

    /// Whether it is a regular file, which can be read again.
    pub fn is_file(&self) -> bool {
        matches!(self.supply, Supply::File) && self.path.is_file()
    }

    pub fn language(&self) -> Language {
        self.config.read.language.unwrap_or_else(|| Language::of_path(&self.path))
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
        let (mut list, mut folders, mut reach) = (vec![], vec![], Reach::new(&configs));
        for path in paths {
            let (name, is_folder) =
                if path == STDIN { (stdin_name, false) } else { (&**path, path.is_dir()) };
            if force_exclude && reach.misses(name, is_folder) {
                continue;
            }
            if is_folder {
                for found in search(path, &configs)? {
                    list.push(Input::found(found, &configs)?);
                }
                folders.push(path.clone());
            } else {
                list.push(Input::named(path, stdin_name, &configs)?);
            }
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
