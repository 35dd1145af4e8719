//! What the ignore files in a folder and above it hide from a search.

use std::fs;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::patterns::Patterns;
use crate::syntax::decode;

/// The strongest first. Among files of one name, the deepest is the strongest.
const NAMES: [&str; 3] = [".impcheckignore", ".ignore", ".gitignore"];
const GIT: usize = 2;

/// The ignore files that apply in one folder.
pub struct Ignores {
    /// From the root.
    folder: PathBuf,
    /// The folder's own files, by [`NAMES`].
    lists: [Patterns; 3],
    /// Whether it is the top of a repository, so that no `.gitignore` above it counts.
    is_repository: bool,
    parent: Option<Rc<Ignores>>,
}

impl Ignores {
    /// Reads the files in the absolute `folder` and above it.
    pub fn of(folder: &Path) -> Rc<Ignores> {
        Ignores::read(folder.to_owned(), folder.parent().map(Ignores::of))
    }

    /// Adds the files of the subfolder `name`.
    pub fn enter(self: &Rc<Ignores>, name: &Path) -> Rc<Ignores> {
        Ignores::read(self.folder.join(name), Some(self.clone()))
    }

    /// Whether the entry `name` of this folder is ignored, or is hidden and no pattern excepts it.
    pub fn hides(&self, name: &Path, is_folder: bool) -> bool {
        let path = self.folder.join(name);
        let decide = |list: usize| {
            let levels = std::iter::successors(Some(self), |level| {
                level.parent.as_deref().filter(|_| list != GIT || !level.is_repository)
            });
            let mut levels = levels.filter(|level| !level.lists[list].is_empty());
            levels.find_map(|it| {
                it.lists[list].decide(path.strip_prefix(&it.folder).ok()?, is_folder)
            })
        };
        let is_hidden = name.as_os_str().as_encoded_bytes().starts_with(b".");
        (0..NAMES.len()).find_map(decide).unwrap_or(is_hidden)
    }

    fn read(folder: PathBuf, parent: Option<Rc<Ignores>>) -> Rc<Ignores> {
        let mut lists: [Patterns; 3] = Default::default();
        let git = folder.join(".git");
        let is_repository = git.exists() || folder.join(".jj").exists();
        if is_repository {
            add_file(&mut lists[GIT], &common_folder(git).join("info/exclude"));
        }
        for (list, name) in lists.iter_mut().zip(NAMES) {
            add_file(list, &folder.join(name));
        }
        Rc::new(Ignores { folder, lists, is_repository, parent })
    }
}

/// The folder of a repository's settings. In a linked work tree, `.git` is a file that leads there.
fn common_folder(git: PathBuf) -> PathBuf {
    let link = text_of(&git).and_then(|it| Some(it.strip_prefix("gitdir:")?.trim().to_owned()));
    let own = link.map_or(git.clone(), |link| git.with_file_name("").join(link));
    text_of(&own.join("commondir")).map_or(own.clone(), |common| own.join(common.trim()))
}

/// A file that cannot be read and a faulty line are passed over, as git does.
fn add_file(patterns: &mut Patterns, path: &Path) {
    text_of(path).unwrap_or_default().lines().for_each(|line| _ = patterns.add(line));
}

fn text_of(path: &Path) -> Option<String> {
    decode(&path.is_file().then(|| fs::read(path))?.ok()?).ok()
}
