//! Writes files so that neither a full disk nor Ctrl-C loses anything or leaves anything behind.

use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};
use tempfile::NamedTempFile;

use super::resolved;

/// Makes a file or puts a new one in its place, so that it is never seen half written. A link is
/// followed, and the permissions stay.
pub fn write_atomically(path: &Path, contents: &[u8]) -> io::Result<()> {
    let path = resolved(path);
    let old = writable(&path)?;
    uninterrupted(|| {
        let draft = draft_beside(&path, contents, old.as_ref())?;
        draft.persist(&path).map(drop).map_err(|failure| failure.error)
    })
}

/// Changes the contents of a file from `old` to `new`. It stays the same file, with its owner,
/// its other names and its access lists. Until the change is complete, a copy of `old` lies beside it.
pub fn overwrite(path: &Path, old: &[u8], new: &[u8]) -> io::Result<()> {
    let path = resolved(path);
    let metadata = writable(&path)?;
    let mut file = File::options().write(true).open(&path)?;
    let mut fill = |contents: &[u8]| {
        file.rewind()?;
        file.write_all(contents)?;
        file.set_len(contents.len() as u64)?;
        file.sync_all()
    };
    uninterrupted(|| {
        let backup = draft_beside(&path, old, metadata.as_ref())?;
        fill(new).or_else(|error| {
            if fill(old).is_ok() {
                return Err(error);
            }
            let (_, kept) = backup.keep().map_err(|failure| failure.error)?;
            Err(io::Error::other(format!("{error}; its old text is in {}", kept.display())))
        })
    })
}

/// What is known of the file, if it exists; an error if it must not be changed.
fn writable(path: &Path) -> io::Result<Option<fs::Metadata>> {
    match fs::metadata(path).ok() {
        Some(old) if !old.is_file() => Err(io::Error::other("it is not a regular file")),
        Some(old) if old.permissions().readonly() => Err(io::Error::other("it is read-only")),
        old => Ok(old),
    }
}

/// A file that is deleted when it is dropped. If it stands in for an `old` one, it has that one's
/// permissions and is on the disk.
fn draft_beside(
    path: &Path,
    contents: &[u8],
    old: Option<&fs::Metadata>,
) -> io::Result<NamedTempFile> {
    let folder = path.parent().unwrap_or(Path::new("."));
    let mut draft = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
    if let Some(old) = old {
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            // Only some users may give a file away.
            _ = fchown(draft.as_file(), None, Some(old.gid()));
            _ = fchown(draft.as_file(), Some(old.uid()), None);
        }
        draft.as_file().set_permissions(old.permissions())?;
    }
    draft.as_file_mut().write_all(contents)?;
    if old.is_some() {
        draft.as_file().sync_all()?;
    }
    Ok(draft)
}

/// What the handlers of signals share with [`uninterrupted`].
struct Signals {
    may_stop: Arc<AtomicBool>,
    /// The signal that has come, or 0.
    pending: Arc<AtomicUsize>,
}

static SIGNALS: LazyLock<Mutex<Signals>> = LazyLock::new(|| {
    let signals = Signals { may_stop: Arc::new(true.into()), pending: Arc::default() };
    for signal in [SIGINT, SIGTERM] {
        _ = flag::register_usize(signal, signals.pending.clone(), signal as usize);
        _ = flag::register_conditional_default(signal, signals.may_stop.clone());
    }
    Mutex::new(signals)
});

/// Does `work`, on one thread at a time. Ctrl-C and `kill` end the process only after it.
fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
    let signals = SIGNALS.lock().unwrap_or_else(PoisonError::into_inner);
    let stop_if_asked = || match signals.pending.load(Ordering::SeqCst) {
        0 => {}
        signal => _ = low_level::emulate_default_handler(signal as i32),
    };
    signals.may_stop.store(false, Ordering::SeqCst);
    // A handler on another thread may have seen `may_stop` just before.
    stop_if_asked();
    let result = work();
    signals.may_stop.store(true, Ordering::SeqCst);
    stop_if_asked();
    result
}
