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

/// A [`direct`] name of the same file, which is relative if the file lies in the current folder.
pub fn nearby(path: &Path) -> PathBuf {
    let direct = direct(path);
    match direct.strip_prefix(resolved(Path::new(""))).unwrap_or(&direct) {
        inner if inner.as_os_str().is_empty() => PathBuf::from("."),
        inner => inner.to_owned(),
    }
}

/// The steps up, and then down, that lead from one real path to another.
pub fn distance(from: &Path, to: &Path) -> [usize; 2] {
    let shared = from.iter().zip(to).take_while(|(a, b)| a == b).count();
    [from, to].map(|path| path.iter().count() - shared)
}

/// The real path of the top of the repository that holds `folder`, or else of `folder` itself.
pub fn project_root(folder: &Path) -> PathBuf {
    let real = resolved(folder);
    real.ancestors().find(|it| it.join(".git").exists()).unwrap_or(&real).to_owned()
}
