//! Quick fixes: remove dead code, or allow a rule in a comment.

use serde_json::{Value, json};

use super::protocol::{QUICK_FIX, Range};
use super::{View, findings};
use crate::checks::{find_rule, is_allowed};
use crate::diagnostic::Diagnostic;
use crate::facade::Program;
use crate::source::{Source, Span};
use crate::transform::remove_dead_region;

/// Each fix is tried on a copy of the program, so a large selection gets only the first ones.
const MAX_FINDINGS: usize = 8;

/// A place, and the text to put there.
type Edit = (Span, String);

/// `kinds` are those that the client asks for, if it does not want all.
pub fn within(view: View<'_>, range: Range, kinds: Option<&[String]>) -> Vec<Value> {
    if kinds.is_some_and(|kinds| !kinds.iter().any(|kind| ["", QUICK_FIX].contains(&&**kind))) {
        return vec![];
    }
    let wanted = view.positions.span(range);
    let touched = view
        .analysis
        .diagnostics()
        .iter()
        .filter(|finding| finding.span.start <= wanted.end && wanted.start <= finding.span.end);
    let mut actions: Vec<Value> = vec![];
    for action in touched.take(MAX_FINDINGS).flat_map(|finding| actions_for(view, finding)) {
        if actions.iter().all(|earlier| earlier["edit"] != action["edit"]) {
            actions.push(action);
        }
    }
    actions
}

fn actions_for(view: View<'_>, finding: &Diagnostic) -> Vec<Value> {
    let action = |title: String, (span, text): Edit| {
        let edit = json!({ "range": view.positions.range(span), "newText": text });
        json!({
            "title": title,
            "kind": QUICK_FIX,
            "diagnostics": [findings::convert(view.uri, view.positions, finding)],
            "edit": { "changes": { view.uri: [edit] } },
        })
    };
    let region = findings::dead_region(view.analysis, finding);
    let removal = region.and_then(|region| remove_dead_region(view.analysis, region)).map(|edit| {
        let mut removal = action("Remove the dead code".to_owned(), (edit.span, edit.replacement));
        removal["isPreferred"] = true.into();
        removal
    });
    let mut actions = Vec::from_iter(removal);
    let (rule, program) = (finding.rule, view.analysis.program());
    // The cure for a useless `allow` is not another one.
    if find_rule(rule).is_some() && rule != "unused-suppression" {
        let here = comments_for(program, finding).find(|edit| allows(view, edit, finding));
        actions.extend(here.map(|edit| action(format!("Allow {rule} here"), edit)));
        actions.push(action(format!("Allow {rule} in this file"), comment_for_file(program, rule)));
    }
    actions
}

/// The ways to allow `finding` where it stands, the neatest first.
fn comments_for(program: &Program, finding: &Diagnostic) -> impl Iterator<Item = Edit> {
    let (source, rule) = (program.source(), finding.rule);
    let line = source.main().line_range(source.line(finding.span.start));
    let text = source.main().text()[line.clone()].trim_end();
    let comment = format!("// impcheck: allow({rule})");
    let indentation = &text[..text.len() - text.trim_start().len()];

    let list = text.find("impcheck: allow(").and_then(|at| Some(at + text[at..].find(')')?));
    let in_list = list.map(|end| insertion(line.start + end, format!(", {rule}")));
    let after = insertion(line.start + text.len(), format!("  {comment}"));
    let above = insertion(line.start, format!("{indentation}{comment}{}", line_ending(source)));
    let is_commented = program.comments().iter().any(|it| it.contains(after.0));
    let is_inside = |it: &Span| it.start < above.0.start && above.0.start < it.end;
    let above = (!program.comments().iter().any(is_inside)).then_some(above);
    // A comment after a backslash would cut a continued line of C short.
    let after = Some(after).filter(|_| !text.ends_with('\\'));
    let others = if is_commented { [above, after] } else { [after, above] };
    in_list.into_iter().chain(others.into_iter().flatten())
}

fn comment_for_file(program: &Program, rule: &str) -> Edit {
    let (text, ending) = (program.source().main().text(), line_ending(program.source()));
    let start = match text.find('\n') {
        Some(end) if text.starts_with("#!") => end + 1,
        _ => text.len() - text.trim_start_matches('\u{FEFF}').len(),
    };
    insertion(start, format!("// impcheck: allow-file({rule}){ending}"))
}

/// Whether the program can be read after the insertion `edit`, and `finding` is allowed there.
fn allows(view: View<'_>, (place, insert): &Edit, finding: &Diagnostic) -> bool {
    let file = view.positions.source.main();
    let mut text = file.text().to_owned();
    text.insert_str(place.start as usize, insert);
    let shift = if place.start <= finding.span.start { insert.len() as u32 } else { 0 };
    Program::read(Source::new(file.path(), text), view.read)
        .is_ok_and(|program| is_allowed(&program.view(), finding.rule, finding.span.start + shift))
}

fn insertion(offset: usize, text: String) -> Edit {
    ((offset..offset).into(), text)
}

fn line_ending(source: &Source) -> &'static str {
    if source.main().text().contains("\r\n") { "\r\n" } else { "\n" }
}
