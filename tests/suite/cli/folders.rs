//! Many files: which are found, in what order, and where the results go.

use super::{CLEAN, DEAD, FAILING, each};
use crate::binary::{Folder, finish, impcheck};

fn found(folder: &Folder, args: &[&str]) -> Vec<String> {
    let document = folder.run(["check", "--format=json"].iter().chain(args)).json();
    each(&document["files"], "path").iter().map(|path| path.replace('\\', "/")).collect()
}

#[test]
fn a_folder_gives_its_programs_but_not_the_ignored_ones() {
    let mut folder = Folder::new()
        .file("analyzer.toml", "include = ['*.prog']\nexclude = ['vendor/', '*.gen.imp']")
        .file(".gitignore", "build/\n")
        .file("sub/.impcheckignore", "old.imp\n");
    let kept = ["a.imp", "b.while", "c.prog", "sub/d.lil", "z.wl"];
    let skipped =
        ["notes.txt", "vendor/v.imp", "x.gen.imp", "build/b.imp", "sub/old.imp", ".h/a.imp"];
    for name in kept.iter().chain(&skipped) {
        folder = folder.file(name, CLEAN);
    }
    assert_eq!(found(&folder, &["."]), kept);
    assert_eq!(found(&folder, &["z.wl", "sub", "./z.wl"]), ["z.wl", "sub/d.lil"]);
    assert_eq!(found(&folder, &["vendor/v.imp", "notes.txt"]), ["vendor/v.imp", "notes.txt"]);
    assert_eq!(found(&folder, &["vendor/v.imp", "a.imp", "--force-exclude"]), ["a.imp"]);
}

#[test]
fn an_empty_folder_is_clean_with_a_warning() {
    let ran = Folder::new().run(["check", ".", "--format=json"]);
    assert_eq!((ran.status, &ran.json()["files"]), (0, &serde_json::json!([])));
    assert!(ran.errors.contains("no program was found"));
}

#[test]
fn the_output_is_the_same_for_any_number_of_jobs() {
    let programs = [CLEAN, DEAD, FAILING, "x := := 1"].into_iter().cycle().take(24).enumerate();
    let folder = programs.fold(Folder::new(), |it, (n, text)| it.file(format!("{n}.imp"), text));
    for format in ["full", "json", "sarif"] {
        let run = |jobs| folder.run(["analyze", ".", "--format", format, "--jobs", jobs]);
        let alone = run("1");
        assert_eq!(alone.status, 2);
        assert!(alone.out.contains("22.imp"));
        assert_eq!(alone, run("5"));
    }
}

#[test]
fn out_dir_keeps_files_of_the_same_name_apart() {
    let folder = Folder::new().file("a/p.imp", "x := 1").file("b/p.imp", "y := 2");
    assert_eq!(folder.run(["analyze", "a/p.imp", "b", "--out-dir=out"]).status, 0);
    for name in ["a/p.imp", "b/p.imp"] {
        let annotated = folder.run(["analyze", "--format=annotated", name]).out;
        assert_eq!(folder.read(&format!("out/{name}")), annotated);
    }
}

#[test]
fn out_dir_never_overwrites_an_input() {
    let folder = Folder::new().file("p.imp", CLEAN).file("src/p.imp", DEAD);
    for args in [["p.imp", "."], [".", "src"], ["src", "new/../src"]] {
        let ran = folder.run(["analyze", args[0], "--out-dir", args[1]]);
        assert!(ran.status == 2 && ran.errors.contains("would overwrite"), "{ran:?}");
    }
    assert_eq!([folder.read("p.imp"), folder.read("src/p.imp")], [CLEAN, DEAD]);
}

#[test]
fn out_dir_can_lie_in_the_folder_that_is_analyzed() {
    let folder = Folder::new().file("p.imp", CLEAN);
    let first = folder.run(["analyze", ".", "--out-dir=out"]);
    assert_eq!(first.status, 0);
    assert_eq!(folder.run(["analyze", ".", "--out-dir=out"]), first);
    assert!(!folder.run(["check", ".", "--format=json"]).out.contains("out/"));
    assert!(!folder.path("out/out").exists());
}

#[test]
fn a_result_that_cannot_be_saved_does_not_stop_the_rest() {
    let folder =
        Folder::new().file("in/a.imp", CLEAN).file("in/b.imp", CLEAN).file("out/a.imp/x", "");
    let ran = folder.run(["analyze", "in", "--out-dir=out"]);
    assert!(ran.status == 2 && ran.errors.contains("cannot write"), "{ran:?}");
    assert!(folder.read("out/b.imp").contains("while"));
}

#[test]
fn a_closed_pipe_ends_quietly_and_hides_no_failure() {
    // These reports are longer than any buffer.
    let long = format!("{}assert x = 0", "x := 1; assert x = 1;\n".repeat(2000));
    let folder = Folder::new().file("a.imp", DEAD).file("long.imp", long);
    for (command, status) in [
        ("analyze a.imp", 1),
        ("verify --no-infer long.imp", 1),
        ("run --trace long.imp", 1),
        ("lambda (λx.x(x))(λx.x(x))", 1),
        ("rule", 0),
        ("completions bash", 0),
        ("man", 0),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let ran = finish(impcheck(&folder.path("")).args(command.split(' ')).stdout(writer), "");
        assert_eq!((ran.status, &*ran.errors), (status, ""), "{command}");
    }
}
