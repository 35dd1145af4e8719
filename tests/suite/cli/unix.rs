//! What only Unix has: links, owners, signals, and any bytes in a file's name.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, chown, symlink};
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};

use super::{CLEAN, DEAD, FAILING};
use crate::binary::{Folder, impcheck};

/// Runs `script` in bash, with `impcheck` on the `PATH`, and gives its exit status.
fn shell(folder: &Folder, script: &str) -> Option<i32> {
    let script = format!("impcheck() {{ \"$0\" \"$@\"; }}\n{script}");
    let mut bash = Command::new("bash");
    bash.args(["-c", &script, env!("CARGO_BIN_EXE_impcheck")]).current_dir(folder.path(""));
    bash.output().unwrap().status.code()
}

#[test]
fn simplify_writes_into_the_same_file() {
    let folder = Folder::new().file("a.imp", "x := 1 + 1");
    let path = folder.path("a.imp");
    fs::hard_link(&path, folder.path("hard.imp")).unwrap();
    symlink("a.imp", folder.path("soft.imp")).unwrap();
    // Only root may do this.
    _ = chown(&path, Some(1234), Some(1234));
    let identity =
        || fs::metadata(&path).map(|it| (it.ino(), it.uid(), it.gid(), it.mode())).unwrap();
    let before = identity();
    assert_eq!(folder.run(["simplify", "--write", "soft.imp"]).status, 0);
    assert_eq!((identity(), &*folder.read("hard.imp")), (before, "x := 2"));
    assert!(folder.path("soft.imp").is_symlink());
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 3);
}

#[test]
fn out_dir_does_not_follow_a_link_to_a_source() {
    let folder =
        Folder::new().file("a.imp", CLEAN).file("b.imp", DEAD).file("out/.impcheck-output", "");
    symlink("../b.imp", folder.path("out/a.imp")).unwrap();
    assert_eq!(folder.run(["analyze", "a.imp", "--out-dir=out"]).status, 2);
    assert_eq!(folder.read("b.imp"), DEAD);
}

#[test]
fn a_signal_leaves_whole_results_and_no_draft() {
    // Most of the time goes into writing these.
    let text = format!("skip // {}", "-".repeat(100_000));
    let folder =
        (0..200).fold(Folder::new(), |it, index| it.file(format!("in/{index}.imp"), &text));
    let out = folder.path("out");
    let list = || fs::read_dir(&out).into_iter().flatten().map(|entry| entry.unwrap().path());
    let is_draft = |path: &std::path::PathBuf| path.extension().is_none();
    let mut command = impcheck(&folder.path(""));
    let mut child =
        command.args(["analyze", "in", "--out-dir=out"]).stdout(Stdio::null()).spawn().unwrap();
    // The shell is started first, so that it can send the signal while a draft exists.
    let mut killer = Command::new("sh");
    killer.args(["-c", &format!("read go; kill {}", child.id())]).stdin(Stdio::piped());
    let mut killer = killer.spawn().unwrap();
    while !list().any(|path| is_draft(&path)) && list().count() < 100 {
        assert!(child.try_wait().unwrap().is_none(), "it ended too early");
    }
    killer.wait().unwrap();
    assert_eq!(child.wait().unwrap().signal(), Some(15));
    assert!(
        list().all(|path| !is_draft(&path) && fs::read_to_string(path).unwrap().contains(&text))
    );
}

#[test]
fn no_format_passes_on_a_control_character() {
    let (name, controls) =
        ("\x1B[31m\u{9B}\u{202E}\x7F.imp", ['\x1B', '\u{9B}', '\u{202E}', '\x7F']);
    let folder = Folder::new().file(name, format!("{DEAD}; assert /* \x1B\u{9B} */ y <> 3"));
    let each = |command: &'static str, formats: &'static str| {
        formats.split(' ').map(move |format| format!("{command} --format={format}"))
    };
    let commands = each("analyze", "full concise json sarif github dot html")
        .chain(each("compare --per-file --domains=sign", "full json csv html"))
        .chain(each("run --inputs=3", "full json"))
        .chain(each("verify", "full json"))
        .chain(["analyze --out-dir=.".to_owned(), "check --config".to_owned() + " " + name]);
    for command in commands {
        let ran = folder.run(command.split(' ').chain([name]));
        let printed = ran.out + &ran.errors;
        assert!(!printed.is_empty() && !printed.contains(controls), "{command}: {printed:?}");
    }
    assert_eq!(folder.run(["check", ".", "--format=json"]).json()["files"][0]["path"], name);
    let diff = folder.run(["simplify", "--diff", name]).out;
    assert!(diff.starts_with(r#"--- "\033[31m\302\233\342\200\256\177.imp""#), "{diff}");
}

#[test]
fn sarif_and_github_name_each_file_directly() {
    let folder = Folder::new()
        .file("real/src/a.c", "#include \"../inc/a.h\"\nint main(void) { return f(0); }")
        .file("real/inc/a.h", "static int f(int z) { return 1 / z; }")
        .file(OsStr::from_bytes(b"odd/caf\xE9 #1.imp"), FAILING);
    symlink("real/src", folder.path("link")).unwrap();
    let uri = |path: &str| {
        let log = folder.run(["check", "--format=sarif", path]).json();
        let place = &log["runs"][0]["results"][0]["locations"][0]["physicalLocation"];
        place["artifactLocation"]["uri"].as_str().unwrap().to_owned()
    };
    for path in ["real/src", "./link/a.c", "odd/../real/./src/a.c"] {
        assert_eq!(uri(path), "real/inc/a.h");
        assert!(folder.run(["check", "--format=github", path]).out.contains("file=real/inc/a.h,"));
    }
    let whole = uri(folder.path("real/src/a.c").to_str().unwrap());
    assert!(whole.starts_with("file:///") && whole.ends_with("/real/inc/a.h"), "{whole}");
    assert_eq!(uri("odd"), "odd/caf%E9%20%231.imp");
}

#[test]
#[ignore = "needs bash"]
fn a_command_in_sarif_is_no_link_or_placeholder_and_replays() {
    for name in ["{0}[a](1).imp", "\t{0}[a](1)'.imp"] {
        let folder = Folder::new().file(name, FAILING);
        let log = folder.run(["check", ".", "--format=sarif"]).json();
        let text = log["runs"][0]["results"][0]["message"]["text"].as_str().unwrap();
        assert!(text.contains("{{0}}") && !text.contains("]("), "{text}");
        let command = text.split_once("Replay it with: ").unwrap().1;
        assert_eq!(shell(&folder, &command.replace("{{", "{").replace("}}", "}")), Some(1));
    }
}

#[test]
#[ignore = "needs bash, patch and git"]
fn patch_and_git_apply_a_diff_as_write_would() {
    let text = "x := 2 × 3;\r\nif x < 0 then // café\r\n  y := 1\r\nfi";
    let stored: [Vec<u8>; 5] = [
        text.replace('\r', "").into(),
        text.replace('\n', "").into(),
        format!("\u{FEFF}{text}").into(),
        text.chars().map(|latin| latin as u8).collect(),
        format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    let names: [&[u8]; 5] =
        [b"a b.imp", b"\"\\\t\n\x1B.imp", b"caf\xE9.imp", "é.imp".as_bytes(), b"a.imp "];
    for (bytes, name) in stored.iter().zip(names) {
        for (tool, path) in [("patch -t -F0 -p0", "../in/*"), ("git apply -p0", "\"$PWD\"/*")] {
            let inside = std::path::Path::new("in").join(OsStr::from_bytes(name));
            let folder = Folder::new().file(inside, bytes).file("copy", bytes);
            let script = format!(
                "set -eo pipefail; impcheck simplify --write copy; cd in; git init -q
                impcheck simplify --diff {path} | {tool}; cmp ./* ../copy"
            );
            assert_eq!(shell(&folder, &script), Some(0), "{tool}: {}", name.escape_ascii());
        }
    }
}
