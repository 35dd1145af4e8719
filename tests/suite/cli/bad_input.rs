//! Files that are missing, damaged, oddly saved or oddly named.

use super::{CLEAN, DEAD, each};
use crate::binary::Folder;

#[test]
fn a_bad_file_gets_its_cause_and_the_rest_are_analyzed() {
    let folder = Folder::new()
        .file("syntax.imp", "x := 1;\ny := ;\n")
        .file("binary.imp", b"\x7fELF\x01\0\x02")
        .file("huge.imp", "")
        .file("good.imp", DEAD);
    let huge = std::fs::File::options().write(true).open(folder.path("huge.imp")).unwrap();
    huge.set_len(200 << 20).unwrap();
    let args = ["check", "syntax.imp", "missing.imp", "binary.imp", "huge.imp", "good.imp"];

    let ran = folder.run(args.iter().chain(&["--format=json"]));
    let files = &ran.json()["files"];
    assert_eq!(ran.status, 2);
    assert_eq!(each(files, "status"), ["error", "error", "error", "error", "analyzed"]);
    assert_eq!(files[0]["diagnostics"][0]["line"], 2);
    for (index, cause) in [(1, "no such file"), (2, "not text"), (3, "larger than")] {
        assert!(each(&files[index]["diagnostics"], "message")[0].contains(cause));
    }

    let ran = folder.run(args);
    assert!(
        ran.errors.contains("syntax.imp:2:6") && ran.errors.contains("missing.imp: "),
        "{ran:?}"
    );
    assert!(ran.out.contains("dead-code") && ran.out.contains("4 files could not"), "{ran:?}");
}

#[test]
fn how_a_file_is_saved_does_not_change_the_report() {
    let text = format!("// café\n{DEAD}");
    let report = |bytes: Vec<u8>| Folder::new().file("a.imp", bytes).run(["check", "a.imp"]);
    let utf16 = |text: String| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let variants = [
        format!("\u{FEFF}{text}").into_bytes(),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.replace(' ', "\u{A0}").replace('\n', "\r\n").chars().map(|it| it as u8).collect(),
        utf16(format!("\u{FEFF}{text}")),
    ];
    let plain = report(text.into_bytes());
    assert_eq!(plain.status, 1);
    for variant in variants {
        let ran = report(variant);
        assert_eq!((ran.status, ran.out.replace('\u{A0}', " ")), (1, plain.out.clone()));
    }
}

#[test]
fn an_error_at_the_very_end_is_drawn() {
    for text in ["x := (1", "x := (1\n\n", "x := 1; // é\nif", "/* é"] {
        let ran = Folder::new().run_with_input(["check", "-"], text);
        assert!(ran.status == 2 && ran.errors.contains("╭─[ <stdin>:"), "{ran:?}");
    }
}

#[test]
fn standard_input_can_be_given_a_name() {
    let args = ["check", "-", "--stdin-filename=a.c", "--format=json"];
    let document = Folder::new().run_with_input(args, "int main(void) { return 0; }").json();
    assert_eq!([&document["files"][0]["path"], &document["files"][0]["language"]], ["a.c", "c"]);
}

#[test]
fn a_folder_is_not_a_program_to_run() {
    let ran = Folder::new().file("sub/a.imp", CLEAN).run(["run", "sub"]);
    assert!(ran.status == 2 && ran.errors.contains("cannot be read"), "{ran:?}");
}

#[cfg(target_os = "linux")]
#[test]
fn odd_names_links_and_devices_are_handled() {
    use std::os::unix::{ffi::OsStrExt, fs::symlink, net::UnixListener};

    let folder = Folder::new().file(std::ffi::OsStr::from_bytes(b"caf\xE9.imp"), CLEAN);
    symlink(".", folder.path("cycle")).unwrap();
    symlink("/dev/zero", folder.path("device.imp")).unwrap();
    UnixListener::bind(folder.path("socket.imp")).unwrap();
    let ran = folder.run(["check", ".", "--format=json"]);
    assert_eq!((ran.status, each(&ran.json()["files"], "path")), (0, vec!["caf\u{FFFD}.imp"]));
    assert!(folder.run(["check", "device.imp"]).errors.contains("larger than"));

    let full = std::fs::File::create("/dev/full").unwrap();
    let ran = crate::binary::finish(
        crate::binary::impcheck(&folder.path("")).arg("rule").stdout(full),
        "",
    );
    assert_eq!((ran.status, ran.errors.matches("cannot write the output").count()), (2, 1));
}
