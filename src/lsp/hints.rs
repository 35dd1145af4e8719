//! The invariants of loops, as inlay hints.

use serde_json::{Value, json};

use super::View;
use super::protocol::Range;
use crate::cfg::{Mark, StatementId, StatementKind};
use crate::report::clipped;

/// The tooltip has the rest.
const LABEL_WIDTH: usize = 120;

pub fn within(view: View<'_>, range: Range) -> Vec<Value> {
    let (cfg, wanted) = (view.analysis.program().cfg(), view.positions.span(range));
    let loops = cfg
        .statement_ids()
        .filter(|&id| cfg[id].kind == StatementKind::Loop && view.positions.is_own(cfg[id].span));
    let hint = |id| {
        let (offset, point) = (place(view, id), view.analysis.point(Mark::Before(id)));
        let is_wanted = (wanted.start..=wanted.end).contains(&offset) && point.is_reachable();
        let invariant = is_wanted.then(|| point.summary()).filter(|text| text != "true")?;
        Some(json!({
            "position": view.positions.position(offset),
            "label": format!("invariant: {}", clipped(&invariant, LABEL_WIDTH)),
            "tooltip": format!("At each test of the loop: {invariant}"),
            "paddingLeft": true,
            "paddingRight": true,
        }))
    };
    loops.filter_map(hint).collect()
}

/// The end of the line of the loop's test; or the end of the test, if a statement follows it there.
fn place(view: View<'_>, id: StatementId) -> u32 {
    let (cfg, source) = (view.analysis.program().cfg(), view.positions.source);
    let test = cfg[id].test.filter(|test| view.positions.is_own(test.span));
    let test_end = test.map_or(cfg[id].span.start, |test| test.span.end);
    let line_end = source.main().line_range(source.line(test_end)).end as u32;
    let mut starts = cfg.statements[id.index() + 1..].iter().map(|later| later.span.start);
    let is_crowded = starts.find(|&start| start >= test_end).is_some_and(|start| start < line_end);
    if is_crowded { test_end } else { line_end }
}
