//! The language server, through its standard input and output.

mod editor;

use std::fs;

use serde_json::{Value, json};

use self::editor::{Editor, uri_of};
use crate::binary::Folder;

const COUNTING: &str =
    "x := 0;\nwhile x < 10 do\n  x := x + 1\ndone;\nif x < 0 then\n  y := 1\nfi\n";

fn range(start: [u32; 2], end: [u32; 2]) -> Value {
    let [start, end] = [start, end].map(|[line, at]| json!({ "line": line, "character": at }));
    json!({ "start": start, "end": end })
}

fn rules(diagnostics: &[Value]) -> Vec<&str> {
    diagnostics.iter().map(|each| each["code"].as_str().unwrap_or("none")).collect()
}

/// Opens `text`, and gives it as the quick fix `title` for its first finding leaves it.
fn fixed(editor: &mut Editor, name: &str, text: &str, title: &str) -> String {
    let found = editor.open(name, text);
    let params = json!({ "range": found[0]["range"], "context": { "diagnostics": [] } });
    let actions = editor.ask("codeAction", params);
    let action = actions.as_array().unwrap().iter().find(|action| action["title"] == title);
    let edit = &action.unwrap_or_else(|| panic!("{actions:#}"))["edit"]["changes"][&editor.uri][0];
    let [start, end] = ["start", "end"].map(|side| {
        let [line, column] = ["line", "character"].map(|key| edit["range"][side][key].as_u64());
        let before = text.split_inclusive('\n').take(line.unwrap() as usize);
        before.map(str::len).sum::<usize>() + column.unwrap() as usize
    });
    [&text[..start], edit["newText"].as_str().unwrap(), &text[end..]].concat()
}

#[test]
fn dead_code_is_greyed_out_until_it_is_fixed_or_closed() {
    let mut editor = Editor::new(Folder::new());
    let found = editor.open("a.imp", COUNTING);
    assert_eq!(rules(&found), ["dead-code"]);
    assert_eq!((&found[0]["range"], &found[0]["tags"]), (&range([5, 2], [5, 8]), &json!([1])));
    assert_eq!(found[0]["relatedInformation"][0]["location"]["range"], range([4, 3], [4, 8]));

    editor.change(json!({ "range": range([4, 3], [4, 4]), "text": "z" }));
    assert_eq!(rules(&editor.diagnostics()), [""; 0]);
    assert_eq!(rules(&editor.replace(COUNTING)), ["dead-code"]);
    editor.notify("textDocument/didClose", json!({ "textDocument": { "uri": editor.uri } }));
    editor.wait_for(|message| message["params"]["diagnostics"] == json!([]));
}

#[test]
fn the_body_of_a_function_that_is_never_called_is_greyed_out() {
    let text = "static int f(void) {\n  return 1;\n}\nint main(void) { return 0; }\n";
    let found = Editor::new(Folder::new()).open("a.c", text);
    assert_eq!(rules(&found), ["dead-code", "dead-code"]);
    assert_eq!(
        (&found[1]["severity"], &found[1]["range"]["start"]["line"]),
        (&json!(4), &json!(1))
    );
}

#[test]
fn hover_gives_the_range_before_and_after() {
    let mut editor = Editor::new(Folder::new());
    editor.open("a.imp", COUNTING);
    assert_eq!(editor.hover(1, 6), "`x` is in `[0, 10]` at the test of the loop");
    assert_eq!(
        editor.hover(2, 2),
        "`x` is in `[0, 9]` before this statement\n\n`x` is in `[1, 10]` after this statement"
    );
    assert_eq!(editor.hover(4, 3), "`x` is `10` before this statement");
    assert_eq!(editor.hover(4, 0), "`x == 10` holds before this statement");
    assert_eq!(editor.hover(5, 2), "No execution gets here.");
    assert_eq!(editor.hover(1, 8) + &editor.hover(99, 99), "");

    editor.replace("x := rand(1, 5); [x > 3] y := /* x */ 1");
    assert!(!editor.hover(0, 0).contains("[4, 5]"));
    assert_eq!(editor.hover(0, 33), "");
}

#[test]
fn hover_follows_the_scopes_of_c() {
    let mut editor = Editor::new(Folder::new());
    let text = "int main(void) {\nint x = 1;\n{ int x = 2;\nif (x) {} }\nreturn x;\n}";
    editor.open("a.c", text);
    assert_eq!(editor.hover(1, 4), "`x` is `1` after this statement");
    assert_eq!(editor.hover(3, 4), "`x` is `2` before this statement");
    assert_eq!(editor.hover(4, 7), "`x` is `1` before this statement");
}

#[test]
fn loops_in_the_range_get_their_invariants_as_hints() {
    let mut editor = Editor::new(Folder::new());
    editor.open("a.imp", COUNTING);
    let hints = editor.ask("inlayHint", json!({ "range": range([0, 0], [99, 0]) }));
    assert_eq!(hints[0]["label"], "invariant: 0 <= x && x <= 10");
    assert_eq!(hints[0]["position"], json!({ "line": 1, "character": 15 }));
    assert_eq!(editor.ask("inlayHint", json!({ "range": range([3, 0], [6, 0]) })), json!([]));
}

#[test]
fn each_quick_fix_removes_its_finding() {
    let mut editor = Editor::new(Folder::new());
    for title in ["Remove the dead code", "Allow dead-code here", "Allow dead-code in this file"] {
        for text in [COUNTING.to_owned(), COUNTING.replace('\n', "\r\n")] {
            let new = fixed(&mut editor, "a.imp", &text, title);
            assert_eq!(new.contains("y := 1"), title.starts_with("Allow"), "{new}");
            assert!(!text.contains('\r') || !new.replace("\r\n", "").contains('\n'), "{new:?}");
            assert!(!rules(&editor.replace(&new)).contains(&"dead-code"), "{new}");
        }
    }
}

#[test]
fn an_allow_comment_goes_where_it_works() {
    let mut editor = Editor::new(Folder::new());
    let allow = "// impcheck: allow(division-by-zero)";
    for (name, text, expected) in [
        ("a.imp", "x := 1 / y", format!("x := 1 / y  {allow}")),
        ("a.imp", " x := 1 / y /* a\n*/", format!(" {allow}\n x := 1 / y /* a\n*/")),
        ("a.imp", "/*\n*/ x := 1 / y // a", format!("/*\n*/ x := 1 / y // a  {allow}")),
        (
            "a.imp",
            "assert 1 / y = 7 # impcheck: allow(assertion)",
            "assert 1 / y = 7 # impcheck: allow(assertion, division-by-zero)".to_owned(),
        ),
        (
            "a.c",
            "int f(int y) {\nreturn 1 / y \\\n;}",
            format!("int f(int y) {{\n{allow}\nreturn 1 / y \\\n;}}"),
        ),
    ] {
        assert_eq!(fixed(&mut editor, name, text, "Allow division-by-zero here"), expected);
        assert!(!rules(&editor.replace(&expected)).contains(&"division-by-zero"), "{expected}");
    }
}

#[test]
fn every_prefix_of_a_program_gets_answers() {
    let mut editor = Editor::new(Folder::new());
    let c = "int f(int n) { /* é */ while (n > 0) n--; return 1 / n; }";
    for (name, text) in [("a.imp", COUNTING), ("a.c", c)] {
        editor.open(name, "");
        for (end, _) in text.char_indices() {
            editor.change(json!({ "text": text[..end] }));
            editor.hover(0, end as u32);
            let all = range([0, 0], [99, 0]);
            editor.ask("inlayHint", json!({ "range": all }));
            editor.ask("codeAction", json!({ "range": all, "context": { "diagnostics": [] } }));
        }
    }
    assert!(editor.seen("window/showMessage").is_empty());
    assert_eq!(rules(&editor.open("a.imp", "while x < ")), ["syntax"]);
}

#[test]
fn a_burst_of_edits_ends_with_the_findings_of_the_last() {
    let mut editor = Editor::new(Folder::new());
    editor.open("a.imp", "skip");
    (0..200).for_each(|count| editor.change(json!({ "text": format!("x := {count} +") })));
    assert_eq!(rules(&editor.replace(COUNTING)), ["dead-code"]);
    assert!(editor.seen("textDocument/publishDiagnostics").len() < 100);
}

#[test]
fn columns_are_in_the_encoding_that_was_agreed() {
    let text = "y := 0;\r\n/* é😀 */ x := 1 / y";
    for (offered, column) in [(json!(["utf-16"]), 15), (json!(["utf-16", "utf-8"]), 18)] {
        let capabilities = json!({ "general": { "positionEncodings": offered } });
        let mut editor = Editor::with_capabilities(Folder::new(), capabilities);
        assert_eq!(editor.open("a.imp", text)[0]["range"], range([1, column], [1, column + 5]));
        assert_eq!(editor.hover(1, column + 4), "`y` is `0` before this statement");
    }
}

#[test]
fn any_document_finds_its_language_and_its_configuration() {
    let off = "[rules]\ndead-code = 'off'\nconstant-condition = 'off'";
    let mut editor = Editor::new(Folder::new().file("a é/analyzer.toml", off));
    assert_eq!(rules(&editor.open("a é/a.imp", COUNTING)), [""; 0]);
    let unescaped = editor.uri.replace("%20", " ").replace("%C3%A9", "é");
    assert_eq!(rules(&editor.open_uri(&unescaped, "imp", COUNTING)), [""; 0]);
    assert_eq!(rules(&editor.open_uri("file:///c%3A/a.imp", "imp", COUNTING)), ["dead-code"]);
    let found = editor.open_uri("untitled:Untitled-1", "c", "int f(int x) { return 1 / x; }");
    assert_eq!(rules(&found), ["division-by-zero"]);

    let mut editor = Editor::new(Folder::new().file("analyzer.toml", off));
    assert_eq!(rules(&editor.open_uri("untitled:Untitled-1", "imp", COUNTING)), [""; 0]);
}

#[test]
fn the_configuration_is_followed_without_help_from_the_client() {
    let capabilities = json!({ "workspace": { "inlayHint": { "refreshSupport": true } } });
    let mut editor = Editor::with_capabilities(Folder::new(), capabilities);
    assert_eq!(editor.open("inner/a.imp", COUNTING)[0]["severity"], 2);
    let (draft, path) = (editor.folder.path("draft"), editor.folder.path("analyzer.toml"));
    let save = |text| fs::write(&draft, text).and_then(|()| fs::rename(&draft, &path)).unwrap();

    save("[rules]\ndead-code = 'error'");
    assert_eq!(editor.diagnostics()[0]["severity"], 1);
    assert_eq!(editor.seen("workspace/inlayHint/refresh").len(), 1);

    save("\ndomian = 'sign'");
    let place = &editor.diagnostics()[0]["relatedInformation"][0]["location"];
    assert_eq!(*place, json!({ "uri": uri_of(&path), "range": range([1, 0], [1, 6]) }));
    assert!(editor.replace("skip")[0]["message"].as_str().unwrap().contains("analyzer.toml:2:1"));
    assert_eq!(editor.seen("window/showMessage").len(), 1);

    save("exclude = ['inner']");
    assert_eq!(rules(&editor.diagnostics()), [""; 0]);
    assert_eq!(rules(&editor.replace(COUNTING)), [""; 0]);
    fs::remove_file(&path).unwrap();
    assert_eq!(rules(&editor.diagnostics()), ["dead-code"]);
}

#[test]
fn a_mistake_in_a_header_is_shown_at_its_include_until_it_is_mended() {
    let mut editor = Editor::new(Folder::new().file("a.h", "int f(int x) { return + ; }"));
    let found = editor.open("a.c", "\n#include \"a.h\"\nint main(void) { return f(1); }");
    assert_eq!(found[0]["range"], range([1, 10], [1, 13]));
    let header = editor.folder.path("a.h");
    assert_eq!(found[0]["relatedInformation"][0]["location"]["uri"], uri_of(&header));
    fs::write(header, "int f(int x) { return x; }").unwrap();
    editor.wait_for(|message| message["params"]["diagnostics"] == json!([]));
}

#[test]
fn mistakes_of_the_client_get_errors_and_end_nothing() {
    let mut editor = Editor::launch(Folder::new());
    let code =
        |editor: &mut Editor, method| editor.request(method, json!({}))["error"]["code"].take();
    assert_eq!(code(&mut editor, "textDocument/hover"), -32002);
    assert_eq!(code(&mut editor, "initialize"), Value::Null);
    assert_eq!(code(&mut editor, "initialize"), -32600);
    editor.send("{ not JSON");
    editor.notify("textDocument/didOpen", json!(7));
    assert_eq!(code(&mut editor, "textDocument/rename"), -32601);
    assert_eq!(code(&mut editor, "textDocument/hover"), -32602);
    assert_eq!(editor.seen("window/logMessage").len(), 2);
    editor.uri = "untitled:closed".to_owned();
    assert_eq!(editor.hover(0, 0), "");

    assert_eq!(rules(&editor.open("a.imp", COUNTING)), ["dead-code"]);
    assert_eq!(code(&mut editor, "shutdown"), Value::Null);
    assert_eq!(code(&mut editor, "textDocument/hover"), -32600);
    editor.notify("exit", Value::Null);
    assert_eq!(editor.leave(), Some(0));
    assert_eq!(Editor::new(Folder::new()).leave(), Some(1));
}

#[test]
fn a_finding_in_a_nested_header_stands_at_its_include_once_the_header_appears() {
    let mut editor = Editor::new(Folder::new().file("outer.h", "#include \"inner.h\""));
    let text = "// \"inner.h\"\n#include \"outer.h\"\nint main(void) { return f(0); }";
    assert_eq!(rules(&editor.open("a.c", text)), ["preprocessor"]);
    fs::write(editor.folder.path("draft"), "int f(int x) { return 1 / x; }").unwrap();
    fs::rename(editor.folder.path("draft"), editor.folder.path("inner.h")).unwrap();
    let found = editor.diagnostics();
    assert_eq!(rules(&found), ["division-by-zero"]);
    assert_eq!(found[0]["range"], range([1, 10], [1, 17]));
}

#[test]
fn in_a_large_file_a_mended_error_goes_before_the_findings_come() {
    let text = format!("{}assert false", "skip;\n".repeat(1_000));
    let mut editor = Editor::new(Folder::new());
    assert_eq!(rules(&editor.open("a.imp", &format!("{text} ("))), ["syntax"]);
    assert_eq!(rules(&editor.replace(&text)), [""; 0]);
    assert_eq!(rules(&editor.diagnostics()), ["assertion"]);
}
