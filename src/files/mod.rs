//! Reading and writing the user's files.

mod paths;
mod write;

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::Path;

pub use paths::{absolute, direct, distance, nearby, project_root, resolved};
pub use write::{overwrite, write_atomically};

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
