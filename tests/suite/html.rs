//! What the HTML report holds. tests/browser sees to what it does.

use serde_json::{Value, json};

use crate::binary::Folder;

const DOUBLING: &str = "n := rand(0, 9); i := 0; d := 0;
while i < n do i := i + 1; d := d + 2 done;
if d != 2 * n then d := 0 fi";

/// The JSON in each script element of `class`.
fn parts(page: &str, class: &str) -> Vec<Value> {
    let start = format!("<script type=\"application/json\" class=\"{class}\">");
    let texts = page.split(&start).skip(1).map(|rest| rest.split_once("</script>").unwrap().0);
    texts.map(|text| serde_json::from_str(text).unwrap()).collect()
}

#[test]
fn each_compared_domain_has_its_own_results_and_steps() {
    let folder = Folder::new().file("a.imp", DOUBLING);
    let ran = folder.run(["compare", "a.imp", "--domains=interval,polyhedra", "--format=html"]);
    assert_eq!((ran.status, &*ran.errors), (0, ""));
    let [detail] = &parts(&ran.out, "detail")[..] else { panic!("one file") };
    let [interval, polyhedra] = [0, 1].map(|index| &detail["results"][index]);
    let start = DOUBLING.rfind("d := 0").unwrap();
    assert_eq!((&interval["dead"], &polyhedra["dead"]), (&json!([]), &json!([[start, start + 6]])));
    assert_eq!(polyhedra["untaken"], json!([[6, true]]));
    let steps = interval["steps"].as_array().unwrap();
    assert!(
        steps.iter().any(|step| detail["texts"][step[2].as_u64().unwrap() as usize] == "widen")
    );
    assert!(ran.out.contains("while i &lt; n</text>"));
}

#[test]
fn text_stays_text_and_places_count_utf16_units() {
    let text = "x := /* 😀 </script><!--<b>é */ 1; assert false";
    let args = ["analyze", "-", "--format=html"];
    let ran = Folder::new().run_with_input(args, text);
    assert!(!ran.out.contains("<b>") && !ran.out.contains("<!--") && !ran.out.contains("<stdin>"));
    let detail = &parts(&ran.out, "detail")[0];
    assert_eq!(detail["text"], text);
    let end = text.encode_utf16().count();
    assert_eq!(detail["results"][0]["findings"][0]["place"], json!([end - 12, end]));
}

#[test]
fn a_corpus_is_one_page_that_needs_nothing_else_and_lists_what_was_refused() {
    let folder = Folder::new()
        .file("a.imp", DOUBLING)
        .file("b.imp", "while")
        .file("c.c", "int f(int n) { again: if (n > 0) { n--; goto again; } return n; }")
        .file("d.imp", "");
    for command in ["analyze", "compare"] {
        let ran = folder.run([command, ".", "--format=html"]);
        assert_eq!(ran.status, 2);
        let summaries = parts(&ran.out, "summary");
        let refused = summaries.iter().map(|summary| &summary["setups"][0][1]["refused"]);
        assert_eq!(json!(Vec::from_iter(refused)), json!([0, 1, 0, 0]));
        assert!(["src=", "href=\"http", "@import"].iter().all(|link| !ran.out.contains(link)));
        assert_eq!(folder.run([command, ".", "--format=html", "--jobs=1"]).out, ran.out);
    }
}
