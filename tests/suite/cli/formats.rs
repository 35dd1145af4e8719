//! Each form of the report.

use serde_json::json;

use super::{CLEAN, DEAD, FAILING, RELATIONAL, each};
use crate::binary::{Folder, finish, impcheck};

#[test]
fn json_has_the_fields_that_scripts_rely_on() {
    let folder = Folder::new().file("a.imp", CLEAN).file("b.imp", DEAD).file("c.imp", FAILING);
    let ran = folder.run(["analyze", "--format", "json", "a.imp", "b.imp", "c.imp"]);
    let document = ran.json();
    assert_eq!((ran.status, &document["version"]), (1, &json!(1)));
    assert_eq!(each(&document["files"], "status"), ["analyzed"; 3]);
    let [clean, dead, failing] = [0, 1, 2].map(|index| &document["files"][index]);

    assert_eq!(clean["settings"]["numbers"], "int");
    assert_eq!(each(&clean["checks"], "verdict"), ["proved"]);
    assert_eq!(clean["checks"][0]["proved_by"], "interval");
    assert_eq!(clean["points"][1]["line"], 2);
    assert_eq!(clean["points"][1]["bounds"], json!({ "x": ["0", "10"] }));
    let exit =
        json!({ "reachable": true, "bounds": { "x": ["10", "10"] }, "invariant": "x == 10" });
    assert_eq!(clean["exit"], exit);

    assert_eq!([&dead["dead"][0]["line"], &dead["dead"][0]["end_line"]], [3, 4]);
    assert!(each(&dead["diagnostics"], "rule").contains(&"dead-code"));
    assert_eq!(dead["points"][2]["reachable"], false);

    let check = &failing["checks"][0];
    assert_eq!([&check["kind"], &check["verdict"]], ["assertion", "violated"]);
    assert_eq!(
        [&check["line"], &check["column"], &check["inputs"]],
        [&json!(2), &json!(1), &json!(["3"])]
    );
}

#[test]
fn check_leaves_out_the_invariants() {
    let ran = Folder::new().file("a.imp", CLEAN).run(["check", "--format", "json", "a.imp"]);
    let file = &ran.json()["files"][0];
    assert_eq!((ran.status, file.get("points"), file.get("exit")), (0, None, None));
}

#[test]
fn analyze_names_the_settings_and_what_proved_what() {
    let ran = Folder::new().file("a.imp", RELATIONAL).run(["analyze", "a.imp", "--domain=octagon"]);
    assert_eq!(ran.status, 0, "{ran:#?}");
    assert!(ran.out.contains("numbers = int, division = truncate, unset = any"), "{}", ran.out);
    assert!(ran.out.contains("octagon (proves 1, on line 6)"), "{}", ran.out);
}

#[test]
fn check_names_them_too() {
    let folder = Folder::new().file("a.imp", CLEAN).file("b.imp", RELATIONAL).file("c.imp", DEAD);
    let report = folder.run(["check", ".", "--domain=octagon", "--numbers=nat"]).out;
    assert!(report.contains("c.imp was read as IMP (numbers = nat, "), "{report}");
    assert!(report.ends_with("Checks: 2 proved. Proofs: 2 by octagon.\n"), "{report}");
}

#[test]
fn analyze_shows_the_program_the_dead_code_and_the_findings() {
    let ran = Folder::new().file("a.imp", DEAD).run(["analyze", "a.imp"]);
    assert_eq!(ran.status, 1);
    for part in
        ["2 │ if x < 0 then", "\n  │ ", "lines 3-4: ", "warning[dead-code]: ", "a.imp:3:3", " 4 │ "]
    {
        assert!(ran.out.contains(part), "no {part} in {}", ran.out);
    }
}

#[test]
fn the_annotated_program_is_valid_input() {
    let folder = Folder::new().file("a.imp", CLEAN);
    let once = folder.run(["analyze", "--format", "annotated", "a.imp"]).out;
    let twice = folder.run_with_input(["analyze", "--format", "annotated", "-"], &once);
    assert_ne!(once, CLEAN);
    assert_eq!((twice.status, twice.out), (0, once));
}

#[test]
fn concise_gives_a_line_for_each_finding() {
    let ran = Folder::new().file("a.imp", FAILING).run(["check", "--format=concise", "a.imp"]);
    assert!(ran.out.starts_with("a.imp:2:1: error[assertion]: "), "{}", ran.out);
    assert_eq!(ran.out.lines().count(), 1);
}

#[test]
fn github_and_sarif_escape_names_and_messages() {
    let folder =
        Folder::new().file("a, 5%.imp", "x := 4;\nassert x % 2 = 1\n").file("b.imp", CLEAN);
    let github = folder.run(["check", "--format=github", "."]).out;
    assert!(github.starts_with("::error file=a%2C 5%25.imp,line=2,"), "{github}");
    assert!(github.contains("x %25 2") && github.lines().count() == 1, "{github}");

    let sarif = folder.run(["check", "--format=sarif", "."]).json();
    let result = &sarif["runs"][0]["results"][0];
    let place = &result["locations"][0]["physicalLocation"];
    assert_eq!([&sarif["version"], &result["ruleId"]], ["2.1.0", "assertion"]);
    assert_eq!(place["artifactLocation"]["uri"], "a%2C%205%25.imp");
    assert_eq!(place["region"]["startLine"], 2);
}

#[test]
fn dot_has_the_loop_and_its_invariant() {
    let ran = Folder::new().file("a.imp", CLEAN).run(["analyze", "--format=dot", "a.imp"]);
    assert!(ran.out.contains("{ 0 &lt;= x &amp;&amp; x &lt;= 10 }"), "{}", ran.out);
    // Into the first statement, into the loop, its two outcomes, back, and to the end.
    assert_eq!(ran.out.matches(" -> ").count(), 6, "{}", ran.out);
}

#[test]
fn the_trace_shows_widening_and_then_narrowing() {
    let folder = Folder::new().file("a.imp", CLEAN);
    let args = ["analyze", "a.imp", "--trace", "--domain=interval", "--thresholds=false"];
    let steps = &folder.run(args.iter().chain(&["--format=json"])).json()["files"][0]["trace"];
    let invariants = each(steps, "invariant");
    assert!(invariants.contains(&"x >= 0"), "{invariants:?}");
    assert_eq!(invariants.last(), Some(&"0 <= x && x <= 10"));
    let table = folder.run(args).out;
    assert!(each(steps, "phase").iter().all(|phase| table.contains(phase)), "{table}");
}

#[test]
fn colours_follow_the_flag_and_the_environment() {
    let folder = Folder::new().file("a.imp", DEAD);
    let is_colored = |variables: &[&str], color: &str| {
        let mut command = impcheck(&folder.path(""));
        command.args(["analyze", "a.imp", "--color", color]);
        finish(command.envs(variables.iter().map(|name| (name, "1"))), "").out.contains('\x1b')
    };
    assert!(!is_colored(&[], "auto"));
    assert!(is_colored(&[], "always"));
    assert!(is_colored(&["CLICOLOR_FORCE"], "auto"));
    assert!(!is_colored(&["CLICOLOR_FORCE", "NO_COLOR"], "auto"));
}

#[test]
fn the_source_cannot_drive_the_terminal() {
    let folder = Folder::new().file("a.imp", "assert 1 = 2 // \x1b[2J\n");
    let ran = folder.run(["analyze", "a.imp"]);
    assert!(ran.out.contains("[2J") && !ran.out.contains('\x1b'), "{ran:?}");
}

#[test]
fn every_finding_is_reported_however_many_or_long_the_lines() {
    let statements = vec!["if any = 0 then x := 1 / 0 fi"; 150];
    for separator in [";\n", "; "] {
        let ran = Folder::new().file("a.imp", statements.join(separator)).run(["check", "a.imp"]);
        assert_eq!(ran.out.matches("error[division-by-zero]").count(), 150);
        assert!(ran.out.len() < 100_000);
    }
}

#[test]
fn rules_are_listed_and_explained() {
    let folder = Folder::new();
    let list = folder.run(["rule"]).out;
    assert!(impcheck::RULES.iter().all(|rule| list.contains(rule.name)));
    let explanation = impcheck::find_rule("dead-code").unwrap().explanation.trim();
    assert!(folder.run(["rule", "dead-code"]).out.contains(explanation));
    let wrong = folder.run(["rule", "deadcode"]);
    assert!(wrong.status == 2 && wrong.errors.contains("did you mean `dead-code`?"), "{wrong:?}");
}

#[test]
fn completions_and_man_pages_know_the_flags() {
    let folder = Folder::new();
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(folder.run(["completions", shell]).out.contains("out-dir"));
    }
    assert!(folder.run(["man"]).out.contains(".TH impcheck 1"));
    assert_eq!(folder.run(["man", "--out-dir", "man1"]).status, 0);
    assert!(folder.read("man1/impcheck-run.1").contains("fuel"));
}

#[test]
fn each_subcommand_describes_itself_as_the_overview_does() {
    let folder = Folder::new();
    let overview = folder.run(["--help"]).out;
    let rows = overview.lines().skip_while(|it| *it != "Commands:").skip(1);
    let rows: Vec<_> = rows.map_while(|it| it.trim().split_once("  ")).collect();
    assert!(rows.len() > 10, "{overview}");
    for (name, description) in rows.into_iter().filter(|(name, _)| *name != "help") {
        let help = folder.run([name, "--help"]).out;
        assert!(help.starts_with(description.trim()), "{help}");
    }
}

#[test]
fn the_summary_says_what_would_show_the_checks_that_are_no_findings() {
    let folder = Folder::new().file("a.c", "int add(int a, int b) { return a + b; }");
    for command in ["check", "analyze"] {
        let ran = folder.run([command, "a.c"]);
        assert!(
            ran.status == 0 && ran.out.contains("--rule possible-overflow=error shows it"),
            "{ran:?}"
        );
        let ran = folder.run([command, "a.c", "--counterexamples=false"]);
        assert!(ran.status == 0 && ran.out.contains("--strict lists it"), "{ran:?}");
        assert_eq!(folder.run([command, "a.c", "--counterexamples=false", "--strict"]).status, 1);
    }
}
