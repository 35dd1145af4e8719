//! What is shown under the pointer: the range of a variable, or what holds before a statement.

use impcheck_domains::{Interval, Var};
use serde_json::{Value, json};

use super::View;
use super::protocol::Position;
use crate::cfg::{Instruction, Mark, Program, Role, StatementId, StatementKind};
use crate::facade::Analysis;
use crate::source::Span;

pub fn at(view: View<'_>, position: Position) -> Option<Value> {
    let (analysis, source) = (view.analysis, view.positions.source);
    let (cfg, offset) = (analysis.program().cfg(), view.positions.offset(position));
    let word = word_at(source.main().text(), offset as usize)?;
    if analysis.program().comments().iter().any(|comment| comment.contains(word)) {
        return None;
    }
    let id = cfg.statement_ids().rfind(|&id| cfg[id].span.contains(word))?;
    let point = analysis.point(Mark::Before(id));
    let place = if point.is_loop() { "at the test of the loop" } else { "before this statement" };

    let name = source.text(word);
    let before = point.variable(name).map(|var| (point.range_of(var), place));
    let after = written(analysis, id, name).map(|range| (range, "after this statement"));
    let facts: Vec<_> = before.into_iter().chain(after).collect();
    let of_memory =
        (point.fact_of_name(name).map(|fact| format!("`{fact}` {place}"))).or_else(|| {
            analysis.fact_of_read(cfg[id].span, word.end).map(|fact| format!("`{fact}` here"))
        });
    let value = match facts[..] {
        _ if let Some(fact) = of_memory.filter(|_| point.is_reachable()) => fact,
        [] if word.start != cfg[id].span.start => return None,
        _ if !point.is_reachable() => "No execution gets here.".to_owned(),
        [] => format!("`{}` holds {place}", point.description()),
        _ => {
            let lines = facts.iter().map(|(range, place)| format!("{} {place}", fact(name, range)));
            lines.collect::<Vec<_>>().join("\n\n")
        }
    };
    let contents = json!({ "kind": "markdown", "value": value });
    Some(json!({ "contents": contents, "range": view.positions.range(word) }))
}

fn fact(name: &str, range: &Interval) -> String {
    match range.as_singleton() {
        Some(value) => format!("`{name}` is `{value}`"),
        None if *range == Interval::ALL => format!("`{name}` may be any number"),
        None if *range == Interval::EMPTY => format!("`{name}` has no value"),
        None => format!("`{name}` is in `{range}`"),
    }
}

/// The name or keyword that holds `offset`, or ends there.
fn word_at(text: &str, offset: usize) -> Option<Span> {
    let is_letter = |each: char| each.is_alphanumeric() || matches!(each, '_' | '\'' | '$');
    let start = text[..offset].trim_end_matches(is_letter).len();
    let end = text.len() - text[offset..].trim_start_matches(is_letter).len();
    (start < end).then(|| (start..end).into())
}

/// The values that a statement without branches gives to the variable called `name`.
fn written(analysis: &Analysis<'_>, id: StatementId, name: &str) -> Option<Interval> {
    let cfg = analysis.program().cfg();
    let (own, next) = instructions_of(cfg, id)?;
    let is_named =
        |var: &Var| cfg.name(*var) == Some(name) && matches!(cfg[*var].role, Role::Integer);
    let var = own.iter().flat_map(Instruction::targets).copied().find(is_named)?;
    if let Some(mark) = next {
        return Some(analysis.point(mark).range_of(var));
    }
    match own.iter().find(|it| !it.targets().is_empty())? {
        Instruction::Assign(target, value)
            if *target == var && cfg[id].kind == StatementKind::Assign(var) =>
        {
            Some(analysis.point(Mark::Before(id)).range(value).intersection(&cfg[var].range))
        }
        _ => None,
    }
}

/// A statement's instructions in its first block, and the mark that follows them directly.
fn instructions_of(cfg: &Program, id: StatementId) -> Option<(&[Instruction], Option<Mark>)> {
    let is_start =
        |it: &Instruction| matches!(it, Instruction::Mark(Mark::Before(at)) if *at == id);
    let mut blocks = cfg[cfg[id].function].graph.node_weights().map(|block| &*block.instructions);
    let rest = blocks.find_map(|block| Some(&block[block.iter().position(is_start)? + 1..]))?;
    for (index, instruction) in rest.iter().enumerate() {
        match instruction {
            Instruction::Mark(mark) => return Some((&rest[..index], Some(*mark))),
            // An annotation, which is no statement and has no mark.
            Instruction::Check(check, _) if !cfg[id].span.contains(cfg[*check].span) => {
                return Some((&rest[..index], None));
            }
            _ => {}
        }
    }
    Some((rest, None))
}
