//! `impcheck compare`.

use super::{CLEAN, DEAD, RELATIONAL, each};
use crate::binary::Folder;

#[test]
fn one_file_shows_where_a_domain_is_stronger() {
    let ran = Folder::new().file("a.imp", RELATIONAL).run([
        "compare",
        "a.imp",
        "--domains=interval,octagon",
    ]);
    let row = |statement| ran.out.lines().find(|line| line.contains(statement)).expect(&ran.out);
    assert_eq!(ran.status, 0);
    assert_eq!(row("i := 0").matches("* ").count(), 0, "{}", ran.out);
    assert_eq!(row("while i < n").matches("* ").count(), 1, "{}", ran.out);
    assert!(row("while i < n").split("* ").nth(1).unwrap().contains("i <= n"), "{}", ran.out);
}

#[test]
fn a_corpus_gets_scores_as_json_and_csv() {
    let folder = Folder::new()
        .file("analyzer.toml", "compare = ['interval', 'mine']\nsetups.mine.domain = 'octagon'")
        .file("=1,2.imp", CLEAN)
        .file("b.imp", DEAD)
        .file("c.imp", RELATIONAL)
        .file("d.imp", "x := := 1");
    let ran = folder.run(["compare", ".", "--format=json"]);
    let document = ran.json();
    assert_eq!(ran.status, 2);
    assert_eq!(each(&document["setups"], "setup"), ["interval", "mine"]);
    assert_eq!([&document["setups"][0]["proved"], &document["setups"][1]["proved"]], [1, 2]);
    assert_eq!(document["files"][3]["status"], "error");

    let csv = folder.run(["compare", ".", "--format=csv"]).out;
    let rows: Vec<_> = csv.lines().map(|line| line.rsplit_once(',').unwrap().0).collect();
    let heading = "setup,files,checks,proved,unreachable,unknown,violated,dead";
    assert_eq!(rows, [heading, "interval,3,2,1,0,1,0,1", "mine,3,2,2,0,0,0,1"]);
    let csv = folder.run(["compare", ".", "--format=csv", "--per-file"]).out;
    assert!(csv.contains("\n\"./=1,2.imp\",interval,1,1,1,"), "{csv}");
}
