//! Reading and writing the user's files.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Component, Path, PathBuf};

use crate::diagnostic::Diagnostic;
use crate::facade::ReadError;
use crate::source::{Source, Span};
use crate::syntax::{DecodeError, MAX_SOURCE_BYTES, decode};

/// The rule of errors that concern a file as a whole, and no place in it.
const FILE_RULE: &str = "file";

/// Reads and decodes a file. A pipe or a device is read up to the limit on size.
pub fn read_source(path: &Path) -> Result<Source, ReadError> {
    let opened = File::open(path).and_then(|file| Ok((file.metadata()?.len(), file)));
    match opened {
        Ok((size, _)) if size > MAX_SOURCE_BYTES as u64 => {
            Err(file_error(path, DecodeError::TooLarge.to_string()))
        }
        Ok((size, file)) => read_stream(path, file, size as usize),
        Err(error) => Err(unreadable(path, &error)),
    }
}

/// Reads and decodes `stream`, which holds about `size` bytes, as the file `name`.
pub fn read_stream(name: &Path, stream: impl Read, size: usize) -> Result<Source, ReadError> {
    let mut bytes = Vec::with_capacity(size + 1);
    let mut stream = stream.take(MAX_SOURCE_BYTES as u64 + 1);
    stream.read_to_end(&mut bytes).map_err(|error| unreadable(name, &error))?;
    let text = decode(&bytes).map_err(|error| file_error(name, error.to_string()))?;
    Ok(Source::new(name, text))
}

fn unreadable(path: &Path, error: &io::Error) -> ReadError {
    file_error(path, format!("cannot be read: {}", cause(error)))
}

/// Says that `path` could not be written, and why.
pub fn write_failure(path: &Path, error: &io::Error) -> String {
    format!("cannot write {}: {}", path.display(), cause(error))
}

/// An error about a whole file.
pub fn file_error(path: &Path, message: String) -> ReadError {
    let diagnostics = vec![Diagnostic::error(FILE_RULE, Span::default(), message)];
    ReadError { source: Source::new(path, ""), diagnostics }
}

/// Why an operation on a file failed, in the same words on every system where that is possible.
pub fn cause(error: &io::Error) -> String {
    match error.kind() {
        ErrorKind::NotFound => "there is no such file or folder".to_owned(),
        ErrorKind::IsADirectory => "it is a folder".to_owned(),
        ErrorKind::AlreadyExists | ErrorKind::NotADirectory => "a file is in the way".to_owned(),
        ErrorKind::PermissionDenied => "permission is denied".to_owned(),
        _ => error.to_string(),
    }
}

/// Makes or replaces a file, so that it is never seen half written. A link is followed, and a
/// file that exists keeps its permissions.
pub fn write_atomically(path: &Path, contents: &[u8]) -> io::Result<()> {
    let path = resolved(path);
    let old = fs::metadata(&path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return Err(io::Error::other("it is not a regular file"));
    }
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(io::Error::other("it is read-only"));
    }
    let folder = path.parent().unwrap_or(Path::new("."));
    let mut draft = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
    draft.write_all(contents)?;
    if let Some(old) = old {
        draft.as_file().set_permissions(old.permissions())?;
        draft.as_file().sync_all()?;
    }
    draft.persist(&path).map(drop).map_err(|failure| failure.error)
}

/// `path` from the root, with `..` worked out from the names alone.
pub fn absolute(current_folder: &Path, path: &Path) -> PathBuf {
    let mut absolute = PathBuf::new();
    for component in current_folder.join(path).components() {
        match component {
            Component::ParentDir => _ = absolute.pop(),
            other => absolute.push(other),
        }
    }
    absolute
}

/// `path` from the root, with links followed as far as it exists.
pub fn resolved(path: &Path) -> PathBuf {
    let existing = path.ancestors().find_map(|ancestor| {
        let real = Path::new(".").join(ancestor).canonicalize().ok()?;
        Some(absolute(&real, path.strip_prefix(ancestor).ok()?))
    });
    existing.unwrap_or_else(|| path.to_owned())
}
