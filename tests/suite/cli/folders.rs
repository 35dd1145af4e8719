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

#[test]
fn out_dir_replaces_nothing_but_earlier_results() {
    let (main, part) = (
        "#include \"lib/m.c\"\nint main(void) { return f(); }",
        "/*: f */ int f(void) { return 0; }",
    );
    let folder = Folder::new()
        .file("m.c", main)
        .file("lib/m.c", part)
        .file("imp/analyzer.toml", "exclude = ['old/']")
        .file("imp/p.imp", CLEAN)
        .file("imp/old/p.imp", format!("// impcheck: annotated\n{DEAD}"))
        .file("other/p.imp", DEAD);
    for (input, out, cause) in [
        ("m.c", "lib", "an included file"),
        ("imp", "imp/old", "an excluded file"),
        ("imp", "other", "no annotated program"),
        ("imp/p.imp", "missing/../other", "no annotated program"),
    ] {
        let ran = folder.run(["analyze", input, "--out-dir", out]);
        assert!(ran.status == 2 && ran.errors.contains(cause), "{ran:?}");
    }
    let ran =
        folder.run_with_input(["analyze", "-", "--stdin-filename=m.c", "--out-dir=lib"], main);
    assert!(ran.status == 2 && ran.errors.contains("an included file"), "{ran:?}");
    assert_eq!([folder.read("lib/m.c"), folder.read("other/p.imp")], [part, DEAD]);
    assert!(folder.read("imp/old/p.imp").ends_with(DEAD));
}

#[test]
fn out_dir_follows_the_edits_of_its_inputs() {
    // The first text of the C file gets no annotation.
    for (name, texts) in [("p.imp", [CLEAN, DEAD]), ("p.c", ["int f(int);", "int g(int);"])] {
        texts.into_iter().fold(Folder::new(), |folder, text| {
            let folder = folder.file(name, text);
            assert_eq!(folder.run(["analyze", name, "--out-dir=out", "--exit-zero"]).status, 0);
            let annotated = folder.run(["analyze", "--format=annotated", name]).out;
            assert_eq!(folder.read(&format!("out/{name}")), annotated);
            folder
        });
    }
}

#[test]
fn the_hook_skips_the_files_that_a_search_skips() {
    let mut folder = Folder::new()
        .file("analyzer.toml", "exclude = ['vendor/', '!vendor/keep.imp', 'gen*', '!general.imp']")
        .file("vendor/lib/analyzer.toml", "not even TOML")
        .file(".git/info/exclude", "local.imp")
        .file(".gitignore", "build/\n!.shown.imp\n*.tmp.imp")
        .file("sub/.ignore", "!back.tmp.imp")
        .file("sub/.impcheckignore", "/old.imp")
        .file("sub/repository/.git/HEAD", "")
        .file("out/.impcheck-output", "");
    let kept = [
        ".shown.imp",
        "general.imp",
        "sub/back.tmp.imp",
        "sub/repository/a.tmp.imp",
        "sub/x/old.imp",
    ];
    let skipped = "vendor/keep.imp vendor/lib/a.imp gen1.imp gen/general.imp local.imp build/a.imp \
        a.tmp.imp sub/old.imp .hidden/a.imp .a.imp out/a.imp";
    let all = Vec::from_iter(kept.into_iter().chain(skipped.split(' ')));
    for name in &all {
        folder = folder.file(name, CLEAN);
    }
    assert_eq!(found(&folder, &["."]), kept);
    assert_eq!(found(&folder, &[&all[..], &["--force-exclude", "vendor/lib"]].concat()), kept);
}

#[test]
fn a_header_and_a_name_in_capitals_are_c() {
    for name in ["half.h", "MAIN.C", "HALF.H"] {
        let folder = Folder::new().file(name, "int half(int v) { return v / 2; }");
        let document = folder.run(["check", name, "--format=json"]).json();
        assert_eq!(document["files"][0]["language"], "c", "{name}");
    }
}

#[test]
fn exit_zero_excuses_findings_and_nothing_else() {
    let folder = Folder::new().file("a.imp", FAILING).file("bad.imp", "x := ;");
    for command in ["analyze", "check"] {
        let (usual, excused) =
            (folder.run([command, "a.imp"]), folder.run([command, "a.imp", "--exit-zero"]));
        assert_eq!((usual.status, excused.status, usual.out), (1, 0, excused.out));
        assert_eq!(folder.run([command, ".", "--exit-zero"]).status, 2);
    }
    assert_eq!(folder.file("analyzer.toml", "exit-zero = true").run(["check", "a.imp"]).status, 0);
}
