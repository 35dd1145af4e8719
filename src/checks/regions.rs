//! Finds each maximal run of statements that no execution reaches, and why.

use std::ops::Range;

use super::ProgramView;
use super::wording::{one_sided_test, quote};
use crate::analysis::Evidence;
use crate::cfg::{self, CheckId, Mark, StatementId, StatementKind};
use crate::source::Span;

/// Statements in sequence that no execution reaches.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DeadRegion {
    /// From the first statement to the last.
    pub span: Span,
    /// Why nothing gets there.
    pub reason: String,
    /// The statements, with those inside them.
    pub(crate) statements: Range<StatementId>,
    pub(crate) cause: Cause,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The test of this statement never has the outcome that leads here.
    Test(StatementId),
    /// Nothing calls the function, whose name is here.
    Uncalled(Span),
    /// Control never gets past this statement.
    After(StatementId),
    Unentered,
}

/// The dead regions of the main file and the linked ones, in source order.
pub fn dead_regions(program: &ProgramView<'_>, evidence: &Evidence) -> Vec<DeadRegion> {
    let cfg = program.cfg;
    let is_live = live_statements(cfg, evidence);
    let units = program.source.units().iter();
    let end = units.map(|unit| unit.start() + unit.text().len() as u32).max().unwrap_or_default();
    let mut regions: Vec<DeadRegion> = vec![];
    let barriers = std::cell::LazyCell::new(|| barriers(cfg, evidence));
    for id in cfg.statement_ids().filter(|id| !is_live[id.index()] && cfg[*id].span.end <= end) {
        let (statement, after) = (&cfg[id], StatementId(id.0 + 1));
        let is_inside = statement.parent.is_some_and(|parent| !is_live[parent.index()]);
        let continues = |last: &&mut DeadRegion| {
            let first = &cfg[last.statements.start];
            let place = |it: &cfg::Statement| (it.function, it.parent, it.arm);
            is_inside || (last.statements.end == id && place(first) == place(statement))
        };
        if let Some(last) = regions.last_mut().filter(continues) {
            (last.span, last.statements.end) = (last.span.to(statement.span), after);
        } else {
            let cause = cause_of(cfg, evidence, id);
            let earlier =
                &barriers[..barriers.partition_point(|it| it.start < statement.span.start)];
            let reason = match (cause, earlier.last()) {
                // An annotation is no statement, and may lie between the two.
                (Cause::After(previous), Some(&barrier))
                    if barrier.start >= cfg[previous].span.end =>
                {
                    format!("no run gets past {}", quote(program, barrier))
                }
                _ => explain(program, evidence, id, cause),
            };
            regions.push(DeadRegion { span: statement.span, reason, statements: id..after, cause });
        }
    }
    regions.sort_by_key(|region| region.span);
    regions
}

/// The checks that are reached and never passed, sorted.
fn barriers(cfg: &cfg::Program, evidence: &Evidence) -> Vec<Span> {
    let fails = |&id: &CheckId| evidence.alarm(id).is_some() && !evidence.may_pass(id);
    let mut spans: Vec<Span> = cfg.check_ids().filter(fails).map(|id| cfg[id].span).collect();
    spans.sort_unstable();
    spans
}

/// By statement, whether it or any inside it is reached: `goto` can lead into the middle of one.
fn live_statements(cfg: &cfg::Program, evidence: &Evidence) -> Vec<bool> {
    let mut is_live = vec![false; cfg.statements.len()];
    for id in cfg.statement_ids().rev() {
        let is_loop = cfg[id].kind == StatementKind::Loop;
        is_live[id.index()] |=
            evidence.reaches(Mark::Before(id)) || (is_loop && evidence.reaches(Mark::Enter(id)));
        if let Some(parent) = cfg[id].parent {
            is_live[parent.index()] |= is_live[id.index()];
        }
    }
    is_live
}

fn cause_of(cfg: &cfg::Program, evidence: &Evidence, first: StatementId) -> Cause {
    let statement = &cfg[first];
    let later = (first.0..cfg.statements.len() as u32).map(StatementId);
    let mut rest_of_function = later.take_while(|&id| cfg[id].function == statement.function);
    match (cfg.previous_statement(first), statement.parent, statement.arm) {
        (_, Some(parent), Some(arm))
            if !evidence.reaches(Mark::Outcome(parent, arm))
                && evidence.reaches(Mark::Outcome(parent, !arm)) =>
        {
            Cause::Test(parent)
        }
        (Some(previous), ..) => Cause::After(previous),
        (None, None, _) => {
            let is_called = rest_of_function.any(|id| evidence.reaches(Mark::Before(id)));
            let name = cfg[statement.function].name_span.filter(|_| !is_called);
            name.map_or(Cause::Unentered, Cause::Uncalled)
        }
        _ => Cause::Unentered,
    }
}

fn explain(
    program: &ProgramView<'_>,
    evidence: &Evidence,
    first: StatementId,
    cause: Cause,
) -> String {
    let cfg = program.cfg;
    let is_in_switch =
        cfg[first].parent.is_some_and(|parent| cfg[parent].kind == StatementKind::Switch);
    match cause {
        Cause::Test(id) => one_sided_test(program, evidence, id, cfg[first].arm == Some(true)),
        Cause::Uncalled(_) => format!("`{}` is never called", cfg[cfg[first].function].name),
        _ if is_in_switch => "no case of the `switch` leads here".to_owned(),
        Cause::Unentered => "no run gets this far".to_owned(),
        Cause::After(id) => {
            let text = quote(program, cfg[id].span);
            match cfg[id].kind {
                StatementKind::Break | StatementKind::Continue | StatementKind::Leave => {
                    format!("it follows {text}")
                }
                StatementKind::Loop
                    if evidence.reaches(Mark::Outcome(id, true))
                        && !evidence.reaches(Mark::Outcome(id, false)) =>
                {
                    format!(
                        "it follows a loop where {}",
                        one_sided_test(program, evidence, id, false)
                    )
                }
                StatementKind::Loop => "no run gets past the loop before it".to_owned(),
                StatementKind::If => "no run gets past the `if` before it".to_owned(),
                StatementKind::Switch => "no run gets past the `switch` before it".to_owned(),
                _ => format!("no run gets past {text}"),
            }
        }
    }
}
