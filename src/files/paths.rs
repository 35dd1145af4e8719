//! The several names of one file.

use std::path::{Component, Path, PathBuf};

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
    let mut real = Path::new(".").canonicalize().unwrap_or_default();
    if let Ok(whole) = path.canonicalize() {
        return whole;
    }
    // A `..` may lead out of a missing folder and back to links.
    for component in path.components() {
        real = absolute(&real, component.as_ref());
        real = real.canonicalize().unwrap_or(real);
    }
    real
}

/// A name of the same file with no `.` and no `..` in it, which other tools can compare as text.
/// It is relative if `path` is, unless the file lies outside the current folder.
pub fn direct(path: &Path) -> PathBuf {
    let parts = || path.components().filter(|part| *part != Component::CurDir);
    let Some(last_step_up) =
        Vec::from_iter(parts()).iter().rposition(|it| *it == Component::ParentDir)
    else {
        return parts().collect();
    };
    let here = resolved(Path::new(""));
    let winding: PathBuf = parts().take(last_step_up + 1).collect();
    // After a link, `..` does not lead back to where the names say.
    let (named, real) = (absolute(&here, &winding), resolved(&winding));
    let mut direct = if resolved(&named) == real { named } else { real };
    direct.extend(parts().skip(last_step_up + 1));
    match direct.strip_prefix(&here) {
        Ok(inner) if path.is_relative() => inner.to_owned(),
        _ => direct,
    }
}
