//! The tools that the output is meant for accept it.

use std::process::Command;

use super::{DEAD, FAILING};
use crate::binary::Folder;

/// Runs a tool that must succeed with no complaint, and gives what it prints.
fn use_tool(folder: &Folder, command: &[&str]) -> String {
    let mut tool = Command::new(command[0]);
    let output = tool.args(&command[1..]).current_dir(folder.path("")).output().unwrap();
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && errors.is_empty(), "{command:?}: {errors}");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
#[ignore = "needs sarif-tools"]
fn sarif_tools_reads_the_findings() {
    let folder = Folder::new().file("a b.imp", DEAD).file("c.imp", FAILING).file("d.imp", "x := ;");
    let sarif = folder.run(["check", ".", "--format=sarif"]).out;
    let folder = folder.file("out.sarif", sarif);
    use_tool(&folder, &["sarif", "csv", "--output", "out.csv", "out.sarif"]);
    let table = folder.read("out.csv");
    for row in ["impcheck,warning,dead-code,", "impcheck,error,assertion,", ",c.imp,2", ",d.imp,1"]
    {
        assert!(table.contains(row), "no {row} in {table}");
    }
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_draws_the_corpus_and_keeps_text_as_text() {
    let folder =
        Folder::new().file("<b>\"&\\N.imp", "if x < 0 then /* </font>\\G\"&lt; */ y := 1 fi");
    let graph = folder.run(["analyze", ".", "--format=dot"]).out;
    let folder = folder.file("odd.dot", graph);
    let picture = use_tool(&folder, &["dot", "-Tsvg", "odd.dot"]);
    assert!(picture.contains("&lt;/font&gt;\\G&quot;&amp;lt;"), "{picture}");
    assert!(picture.contains("&lt;b&gt;&quot;&amp;\\N.imp"), "{picture}");

    let corpus = concat!(env!("CARGO_MANIFEST_DIR"), "/corpus");
    let graphs = folder.run(["analyze", corpus, "--format=dot", "--domain=interval"]).out;
    let count = graphs.matches("digraph {").count();
    let pictures = use_tool(&folder.file("all.dot", graphs), &["dot", "-Tsvg", "all.dot"]);
    assert!(count >= 40);
    assert_eq!(pictures.matches("</svg>").count(), count);
}

#[test]
#[ignore = "needs groff"]
fn groff_sets_the_man_page() {
    let folder = Folder::new();
    folder.run(["man", "--out-dir=."]);
    let page = use_tool(&folder, &["groff", "-man", "-Tutf8", "-P-cbou", "impcheck-check.1"]);
    assert!(page.contains("--force-exclude"), "{page}");
}

#[test]
#[ignore = "needs bash"]
fn bash_completes_a_flag() {
    let folder = Folder::new();
    let script = folder.run(["completions", "bash"]).out;
    let attempt = "COMP_WORDS=(impcheck run --fu); COMP_CWORD=2; _impcheck impcheck --fu run";
    let folder = folder.file("try", format!("{script}\n{attempt}; echo $COMPREPLY"));
    assert_eq!(use_tool(&folder, &["bash", "try"]), "--fuel\n");
}
