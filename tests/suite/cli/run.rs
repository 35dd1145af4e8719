//! `impcheck run`.

use serde_json::json;

use super::{CLEAN, FAILING};
use crate::binary::Folder;

#[test]
fn each_ending_has_its_status() {
    let run = |text| {
        let ran = Folder::new().run_with_input(["run", "-", "--format=json", "--fuel=500"], text);
        (ran.status, ran.json())
    };
    assert_eq!(run(CLEAN), (0, json!({ "status": "finished", "state": { "x": "10" } })));
    let others = [
        ("assume 1 = 2", 0, "blocked"),
        ("while true do skip done", 1, "out-of-fuel"),
        ("x := 2; while true do x := x * x done", 1, "out-of-fuel"),
        ("x := 1 / 0", 1, "failed"),
    ];
    for (text, exit_status, status) in others {
        let ran = run(text);
        assert_eq!((ran.0, &ran.1["status"]), (exit_status, &json!(status)), "{text}");
    }
}

#[test]
fn inputs_come_from_lists_and_files() {
    let sum = "s := 0; while n > 0 do s := s + any; n := n - 1 done";
    let folder = Folder::new().file("a.imp", sum).file("list", "[\"3\",\n \"-7\"]\n");
    let total = |args: &[&str]| {
        folder.run(["run", "a.imp", "--format=json"].iter().chain(args)).json()["state"]["s"].take()
    };
    assert_eq!(total(&["--set", "n=2", "--inputs", "-7,3"]), "-4");
    assert_eq!(total(&["--set", "n=2", "--inputs=@list"]), "-4");
    assert_eq!(total(&["--inputs=1000,2*1000"]), "2000");
    assert_eq!(total(&["--inputs="]), "0");
    for wrong in
        ["--inputs=1,x", "--inputs=@missing", "--inputs=1*99999999999", "--set=m=1", "--set=n"]
    {
        assert_eq!(folder.run(["run", "a.imp", wrong]).status, 2, "{wrong}");
    }
}

#[test]
fn a_failure_is_drawn_on_its_line() {
    let ran = Folder::new().file("a.imp", FAILING).run(["run", "a.imp", "--inputs=3"]);
    assert_eq!(ran.status, 1);
    assert!(ran.out.contains("a.imp:2:1") && ran.out.ends_with("x = 3\n"), "{}", ran.out);
}

#[cfg(unix)]
#[test]
fn the_printed_command_replays_the_failure_in_a_shell() {
    let name = "it's a $file.imp";
    let folder = Folder::new().file(name, "x := any;\nassume x > 2;\ny := 3 - x\n");
    let report = folder.run(["check", name, "--numbers=nat-strict"]).out;
    let (_, rest) = report.split_once("replay it with: impcheck").expect(&report);
    let script = format!("\"$0\"{} --format=json", rest.lines().next().unwrap());
    let mut shell = std::process::Command::new("sh");
    shell.current_dir(folder.path("")).args(["-c", &script, env!("CARGO_BIN_EXE_impcheck")]);
    let ending: serde_json::Value =
        serde_json::from_slice(&shell.output().unwrap().stdout).unwrap();
    assert_eq!((&ending["status"], &ending["line"]), (&json!("failed"), &json!(3)));
}

#[test]
fn a_failure_in_an_included_file_names_that_file() {
    let folder = Folder::new()
        .file("h.h", "\nstatic int f(int x) { return 1 / x; }\n")
        .file("a.c", "#include \"h.h\"\n\nint main(void) { return f(0); }\n");
    let ending = folder.run(["run", "a.c", "--format=json"]).json();
    assert_eq!((&ending["path"], &ending["line"]), (&json!("h.h"), &json!(2)));
    assert!(folder.run(["check", "a.c"]).out.contains("[ h.h:2:30 ]"));
}

#[test]
fn a_set_value_wins_over_a_declaration_at_the_top() {
    let run = |text, arguments: &[&str]| {
        let arguments = [&["run", "-", "--format=json"], arguments].concat();
        Folder::new().run_with_input(arguments, text).json()
    };
    let ranged = "variables x 10 20 y 0 in y := x end";
    for semantics in ["--fuel=99", "--semantics=small-step", "--semantics=stack"] {
        assert_eq!(run(ranged, &["--set=x=15", semantics])["state"]["y"], "15");
        assert_eq!(run(ranged, &["--set=x=21", semantics])["status"], "blocked");
        assert_eq!(run("int x, n; n = x;", &["--set=x=-3", semantics])["state"]["n"], "-3");
    }
    let ending = run("int f(int n) { return 10 / n; }", &["--language=c", "--set=n=2"]);
    assert_eq!(ending["status"], "finished");
}
