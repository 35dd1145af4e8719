//! Between the URIs of documents and the paths of files.

use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};

use crate::files;

/// What the path of a URI may not hold. Some clients send it all the same, so reading is lenient.
const FORBIDDEN: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'<')
    .add(b'>')
    .add(b'[')
    .add(b'\\')
    .add(b']')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}')
    .add(b'%')
    .add(b'#')
    .add(b'?');

/// The file that `uri` names, if it names one.
pub fn to_path(uri: &str) -> Option<PathBuf> {
    path_text(uri, cfg!(windows)).map(PathBuf::from)
}

/// The last part of `uri`, such as `Untitled-1`.
pub fn name(uri: &str) -> String {
    let path = percent_decode_str(without_query(uri)).decode_utf8_lossy();
    let last = path.rsplit(['/', '\\', ':']).next().filter(|name| !name.is_empty());
    last.unwrap_or("untitled").to_owned()
}

pub fn of_path(path: &Path) -> Option<String> {
    let path = files::absolute(&std::env::current_dir().ok()?, path);
    Some(uri_text(&path.to_string_lossy(), cfg!(windows)))
}

fn without_query(uri: &str) -> &str {
    &uri[..uri.find(['?', '#']).unwrap_or(uri.len())]
}

fn path_text(uri: &str, is_windows: bool) -> Option<String> {
    let (scheme, rest) = without_query(uri).split_once(':')?;
    if !scheme.eq_ignore_ascii_case("file") {
        return None;
    }
    let (host, path) = match rest.strip_prefix("//") {
        Some(rest) => rest.split_at(rest.find('/').unwrap_or(rest.len())),
        None => ("", rest),
    };
    let [host, path] = [host, path].map(|text| percent_decode_str(text).decode_utf8_lossy());
    match &*host {
        "" | "localhost" if is_windows => Some(path.trim_start_matches('/').replace('/', "\\")),
        "" | "localhost" => Some(path.into_owned()),
        drive if is_windows && drive.ends_with(':') => {
            Some(drive.to_owned() + &path.replace('/', "\\"))
        }
        server if is_windows => Some(format!("//{server}{path}").replace('/', "\\")),
        _ => None,
    }
}

fn uri_text(path: &str, is_windows: bool) -> String {
    let path = if is_windows { path.replace('\\', "/") } else { path.to_owned() };
    let start = match path.as_bytes() {
        [b'/', b'/', ..] if is_windows => "file:",
        [b'/', ..] => "file://",
        _ => "file:///",
    };
    format!("{start}{}", utf8_percent_encode(&path, FORBIDDEN))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_spelling_gives_the_path() {
        for (uri, is_windows, expected) in [
            ("file:///a%20b/%C3%A9.imp", false, "/a b/é.imp"),
            ("file:///a b/é[1].imp", false, "/a b/é[1].imp"),
            ("file://localhost/a.imp", false, "/a.imp"),
            ("FILE:/a.imp", false, "/a.imp"),
            ("file:///c%3A/My%20Files/a.c", true, r"c:\My Files\a.c"),
            ("file:///C:/a.c", true, r"C:\a.c"),
            ("file://C:/a.c", true, r"C:\a.c"),
            ("file://server/share/a.c", true, r"\\server\share\a.c"),
        ] {
            assert_eq!(path_text(uri, is_windows).as_deref(), Some(expected), "{uri}");
        }
        assert_eq!(path_text("untitled:Untitled-1", false), None);
        assert_eq!(path_text("file://elsewhere/a.imp", false), None);
    }

    #[test]
    fn a_path_survives_the_way_there_and_back() {
        let paths = [(r"/a b/50%#?\é.h", false), (r"C:\a b\é.h", true), (r"\\host\a\b.h", true)];
        for (text, is_windows) in paths {
            assert_eq!(path_text(&uri_text(text, is_windows), is_windows).as_deref(), Some(text));
        }
    }
}
