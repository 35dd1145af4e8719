//! Finds the configuration of each file: the nearest one upward.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::{Choices, Config, Contents, FILE_NAME, parse};
use crate::facade::ReadError;
use crate::files;

/// Where the configuration comes from.
#[derive(Clone, Debug, Default)]
pub enum Origin {
    /// For each program, the nearest file upward.
    #[default]
    Nearest,
    File(PathBuf),
    Nowhere,
}

/// Why there is no configuration to work with.
#[derive(Debug)]
pub enum ConfigError {
    /// The file has mistakes, or cannot be read.
    File(ReadError),
    /// The flags name something that neither impcheck nor the file defines.
    Flags(String),
}

/// Configurations by folder. Each file is read once, so make a new one to see changes.
#[derive(Debug)]
pub struct Configs {
    origin: Origin,
    flags: Choices,
    current_folder: PathBuf,
    by_folder: Mutex<FxHashMap<PathBuf, Arc<Config>>>,
}

impl Default for Configs {
    fn default() -> Configs {
        Configs::new(Origin::Nearest, Choices::default())
    }
}

impl Configs {
    pub fn new(origin: Origin, flags: Choices) -> Configs {
        let current_folder = std::env::current_dir().unwrap_or_default();
        Configs { origin, flags, current_folder, by_folder: Mutex::default() }
    }

    pub fn flags(&self) -> &Choices {
        &self.flags
    }

    /// `path` from the root, as [`Config`] matches it against patterns.
    pub fn absolute(&self, path: &Path) -> PathBuf {
        files::absolute(&self.current_folder, path)
    }

    /// What is in force for the file at `path`, which need not exist.
    pub fn for_file(&self, path: &Path) -> Result<Arc<Config>, ConfigError> {
        match self.origin {
            Origin::Nearest => self.for_folder(self.absolute(path).parent().unwrap_or(path)),
            _ => self.for_folder(&self.current_folder),
        }
    }

    /// Whether `exclude` matches the absolute `path` or a folder that holds it, each in the
    /// configuration of its own place. As in `.gitignore`, nothing inside such a folder comes back.
    pub fn excludes_within(&self, path: &Path, is_folder: bool) -> bool {
        path.ancestors().any(|level| {
            self.for_file(level).is_ok_and(|config| {
                let is_below = level.parent().is_some_and(|it| it.starts_with(&config.root));
                (is_below || level == path) && config.excludes(level, is_folder || level != path)
            })
        })
    }

    fn for_folder(&self, folder: &Path) -> Result<Arc<Config>, ConfigError> {
        let known = || self.by_folder.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(config) = known().get(folder) {
            return Ok(config.clone());
        }
        let candidate = folder.join(FILE_NAME);
        let config = match (&self.origin, folder.parent()) {
            (Origin::File(path), _) => self.load(path)?,
            (Origin::Nearest, _) if candidate.is_file() => {
                self.load(candidate.strip_prefix(&self.current_folder).unwrap_or(&candidate))?
            }
            (Origin::Nearest, Some(parent)) => self.for_folder(parent)?,
            _ => self.finish(folder.to_owned(), Contents::default())?,
        };
        known().insert(folder.to_owned(), config.clone());
        Ok(config)
    }

    fn load(&self, path: &Path) -> Result<Arc<Config>, ConfigError> {
        let source = files::read_source(path).map_err(ConfigError::File)?;
        let mut root = self.absolute(path);
        root.pop();
        match parse::parse(source.main()) {
            Ok(contents) => self.finish(root, contents),
            Err(diagnostics) => Err(ConfigError::File(ReadError { source, diagnostics })),
        }
    }

    fn finish(&self, root: PathBuf, contents: Contents) -> Result<Arc<Config>, ConfigError> {
        Config::new(root, contents, &self.flags).map(Arc::new)
    }
}
