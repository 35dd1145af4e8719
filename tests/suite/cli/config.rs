//! `analyzer.toml`, and the flags that override it.

use serde_json::{Value, json};

use super::{CLEAN, DEAD, RELATIONAL, each};
use crate::binary::Folder;

/// Every key of the first release. Later releases must read this as it is.
const EVERY_KEY: &str = r#"
domain = "plain"
budget = 1000
counterexamples = false
compare = ["sign", "plain"]
include = ["*.prog"]
exclude = ["vendor/"]
language = "imp"
numbers = "nat"
division = "floor"
unset = "zero"
include-paths = ["include"]
defines = ["SIZE=64"]

[widening]
strategy = "iterate"
delay = 0
thresholds = true
narrowing = 0

[input-ranges]
a = "1..5"
b = [2, 3]
c = 7

[rules]
dead-code = "error"

[setups.plain]
domain = "interval"
budget = 10
counterexamples = true
widening = { thresholds = false }
"#;

fn analyze(folder: &Folder, args: &[&str]) -> Value {
    folder.run(["analyze", "--format=json"].iter().chain(args)).json()["files"].take()
}

#[test]
fn every_key_of_the_first_release_is_read() {
    let program =
        "x := 0; while x < 10 do x := x + 1 done; y := a + b + c + d; if x < 3 then x := 0 fi";
    let folder = Folder::new().file("analyzer.toml", EVERY_KEY).file("a.prog", program);
    let file = &analyze(&folder, &["."])[0];
    assert_eq!(file["settings"], json!({ "numbers": "nat", "division": "floor", "unset": "zero" }));
    assert_eq!(file["exit"]["bounds"]["x"], json!(["10", null]));
    assert_eq!(file["exit"]["bounds"]["y"], json!(["10", "15"]));
    assert!(each(&file["diagnostics"], "severity").contains(&"error"));

    let file = &analyze(&folder, &[".", "--narrowing=1", "--input-range=a=0"])[0];
    assert_eq!(file["exit"]["bounds"]["x"], json!(["10", "10"]));
    assert_eq!(file["exit"]["bounds"]["y"], json!(["9", "10"]));
}

#[test]
fn each_file_gets_the_nearest_configuration() {
    let folder = Folder::new()
        .file("analyzer.toml", "domain = 'interval'")
        .file("deep/er/a.imp", RELATIONAL)
        .file("own/analyzer.toml", "domain = 'octagon'")
        .file("own/a.imp", RELATIONAL);
    let verdicts = |args: &[&str]| {
        let files = analyze(&folder, args);
        [0, 1].map(|index| files[index]["checks"][0]["verdict"].clone())
    };
    assert_eq!(verdicts(&["."]), ["unknown", "proved"]);
    assert_eq!(verdicts(&["own/../deep", "own/a.imp"]), ["unknown", "proved"]);
    assert_eq!(verdicts(&[".", "--domain=interval"]), ["unknown", "unknown"]);
    assert_eq!(verdicts(&[".", "--config=own/analyzer.toml"]), ["proved", "proved"]);
    assert_eq!(verdicts(&[".", "--no-config"]), ["proved", "proved"]);
}

#[test]
fn a_flag_beats_a_comment_which_beats_the_configuration() {
    let folder = Folder::new()
        .file("analyzer.toml", "numbers = 'nat-strict'")
        .file("a.imp", "// impcheck: numbers = nat\nx := 1");
    assert_eq!(analyze(&folder, &["a.imp"])[0]["settings"]["numbers"], "nat");
    assert_eq!(analyze(&folder, &["a.imp", "--numbers=int"])[0]["settings"]["numbers"], "int");
}

#[test]
fn rule_levels_decide_the_exit_status() {
    let levels = "[rules]\ndead-code = 'note'\nconstant-condition = 'off'";
    let folder = Folder::new().file("analyzer.toml", levels).file("a.imp", DEAD);
    assert_eq!(folder.run(["check", "a.imp"]).status, 0);
    assert_eq!(folder.run(["check", "a.imp", "--rule", "dead-code=warning"]).status, 1);
}

#[test]
fn the_preprocessor_takes_paths_and_macros_from_both() {
    let folder = Folder::new()
        .file("project/analyzer.toml", "include-paths = ['inc']\ndefines = ['N=1']")
        .file("project/inc/m.h", "#define M 1\n")
        .file("other/m.h", "#define M 2\n")
        .file("project/a.c", "#include \"m.h\"\nint main(void) { assert(N == M); }\n");
    let status = |flags: &[&str]| folder.run(["check", "project"].iter().chain(flags)).status;
    assert_eq!([status(&[]), status(&["-DN=2"]), status(&["-DN=2", "-I", "other"])], [0, 1, 0]);
}

#[test]
fn a_mistake_is_shown_at_its_place_with_a_suggestion() {
    let mistakes = [
        ("\ndomian = 'sign'", "analyzer.toml:2:1", "did you mean `domain`?"),
        ("domain = 'intervall+sign'", "analyzer.toml:1:10", "did you mean `interval`?"),
        ("[rules]\ndead_code = 'off'", "analyzer.toml:2:1", "did you mean `dead-code`?"),
        ("[rules]\ndead-code = 'of'", "analyzer.toml:2:13", "did you mean `off`?"),
        ("[rules]\ndomain = 'sign'", "analyzer.toml:2:1", "before the first table"),
        ("delay = 3", "analyzer.toml:1:1", "under `[widening]`"),
        ("widening.delay = -1", "analyzer.toml:1:18", "cannot be negative"),
        ("exclude = 'vendor'", "analyzer.toml:1:11", "expected a list"),
        ("exclude = ['a[']", "analyzer.toml:1:12", "unclosed"),
        ("input-ranges.n = '5..1'", "analyzer.toml:1:18", "is empty"),
        ("[setups.mine]\nbudget = 1", "analyzer.toml:1:9", "needs a `domain`"),
        ("compare = ['mine']", "analyzer.toml:1:12", "unknown domain `mine`"),
        ("domain = ", "analyzer.toml:1:", "error[config]"),
    ];
    for (text, place, advice) in mistakes {
        let folder = Folder::new().file("analyzer.toml", text).file("a.imp", CLEAN);
        let ran = folder.run(["check", "a.imp"]);
        assert_eq!((ran.status, ran.out.as_str()), (2, ""), "{text}");
        assert!(ran.errors.contains(place) && ran.errors.contains(advice), "{}", ran.errors);
    }
}

#[test]
fn a_wrong_flag_gets_a_suggestion() {
    let folder = Folder::new().file("a.imp", CLEAN);
    for (flag, meant) in [("--domain=octogon", "`octagon`"), ("--rule=asertion=off", "`assertion`")]
    {
        let ran = folder.run(["check", "a.imp", flag]);
        assert!(ran.status == 2 && ran.errors.contains(meant), "{ran:?}");
    }
    assert_eq!(folder.run(["check", "a.imp", "--config=missing.toml"]).status, 2);
}

#[test]
fn init_writes_a_file_that_changes_nothing_and_replaces_none() {
    let folder = Folder::new().file("a.imp", DEAD);
    let before = analyze(&folder, &["a.imp"]);
    assert_eq!(folder.run(["init"]).status, 0);
    assert_eq!(analyze(&folder, &["a.imp"]), before);

    let template = folder.read("analyzer.toml");
    let examples = template
        .lines()
        .filter(|line| !line.contains('`'))
        .map(|line| line.strip_prefix("# ").filter(|rest| rest.contains(" = ")).unwrap_or(line));
    let edited = examples.collect::<Vec<_>>().join("\n");
    let folder = folder
        .file("analyzer.toml", &edited)
        .file("build/compile_commands.json", "[]")
        .file("impcheck-baseline.json", r#"{"impcheck-baseline":1,"findings":[]}"#);
    assert_eq!(analyze(&folder, &["a.imp", "--domain=plain"])[0]["setups"], json!(["interval"]));
    assert_eq!(folder.run(["init"]).status, 2);
    assert_eq!(folder.read("analyzer.toml"), edited);
}

#[test]
fn what_came_along_with_a_paste_is_named() {
    for (text, place, cause) in [
        ("domain\u{A0}= 'sign'", "1:7", "no-break space (U+00A0)"),
        ("domain =\u{A0}'sign'", "1:9", "no-break space (U+00A0)"),
        ("[rules]\n\u{202F} dead-code = 'off'", "2:1", "no-break space (U+202F)"),
        ("exclude = [\n\u{A0} 'a',\n]", "2:1", "no-break space"),
        ("budget = 5\u{200B}", "1:11", "invisible character (U+200B)"),
        ("language = 'imp\u{A0}'", "1:12", "no-break space"),
        ("domain = “sign”", "1:10", "typographic quote"),
        ("```toml\ndomain = 'sign'\n```", "1:1", "code fence"),
        ("domain = 'sign'\n```\n", "2:1", "code fence"),
    ] {
        let ran = Folder::new().file("analyzer.toml", text).run(["check", "-"]);
        let is_named = ran.errors.contains(cause) && ran.errors.contains(&format!("toml:{place} "));
        assert!(ran.status == 2 && is_named, "{text}: {}", ran.errors);
    }
    let harmless = "exclude = ['a\u{A0}b']  # a\u{A0}comment";
    assert_eq!(Folder::new().file("analyzer.toml", harmless).run(["check", "-"]).status, 0);
}
