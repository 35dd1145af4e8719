//! Tells the dead code and the one-sided tests that a C programmer means from those that are slips.

use impcheck_domains::{Cond, Expr, Relation, Var};
use rustc_hash::FxHashSet;

use super::places::{statement_at_end, statements_at_starts};
use super::regions::{Cause, DeadRegion};
use super::{Context, endless_loop};
use crate::analysis::{CheckResult, Verdict};
use crate::cfg::{Block, CheckId, Exit, FunctionId, Program, Role, StatementId, StatementKind};
use crate::source::Span;

/// The `if` and `switch` statements that guard against a null pointer or, in a library, against what
/// another function passes or returns. That they never fire today is no reason to remove them.
pub fn guards(program: &Program) -> FxHashSet<StatementId> {
    let entries = FxHashSet::from_iter(program.callers.entries.iter().map(|entry| entry.function));
    let (mut guards, mut received) = (FxHashSet::default(), FxHashSet::<Var>::default());
    for (id, function) in (0..).map(FunctionId).zip(&program.functions) {
        let (graph, at_starts) = (&function.graph, statements_at_starts(&function.graph));
        received.extend(function.parameters.iter().filter(|_| !entries.contains(&id)));
        for block in graph.node_indices() {
            let Some(statement) = statement_at_end(graph, block, &at_starts) else { continue };
            match &graph[block].exit {
                Exit::Branch(cond) if has_null_test(program, cond) => _ = guards.insert(statement),
                Exit::Call(call) if !entries.is_empty() => {
                    guards.insert(statement);
                    received.extend(call.results.iter().chain(assigned(program, statement)));
                }
                Exit::Branch(_) | Exit::Call(_) | Exit::Jump | Exit::Return | Exit::Halt => {}
            }
        }
    }
    let statements = program.statement_ids().filter(|_| !entries.is_empty());
    guards.extend(
        statements.filter(|&id| program[id].mentions.iter().any(|it| received.contains(it))),
    );
    guards.retain(|&id| matches!(program[id].kind, StatementKind::If | StatementKind::Switch));
    guards
}

fn assigned(program: &Program, id: StatementId) -> Option<&Var> {
    if let StatementKind::Assign(var) = &program[id].kind { Some(var) } else { None }
}

fn has_null_test(program: &Program, cond: &Cond) -> bool {
    match cond {
        Cond::Compare(Relation::Eq | Relation::Ne, sides) => match &**sides {
            [Expr::Var(var), Expr::Const(_)] | [Expr::Const(_), Expr::Var(var)] => {
                matches!(program[*var].role, Role::Pointer { .. })
            }
            _ => false,
        },
        Cond::Not(inner) => has_null_test(program, inner),
        Cond::All(parts) | Cond::Any(parts) => parts.iter().any(|it| has_null_test(program, it)),
        Cond::Bool(_) | Cond::Compare(..) | Cond::Fits(..) => false,
    }
}

impl Context<'_> {
    /// Whether the test of `id` is a precaution, or would have another outcome on another target.
    pub(super) fn is_precaution(&self, id: StatementId) -> bool {
        let statement = &self.program.cfg[id];
        let guards = self.cache.guards.get_or_init(|| guards(self.program.cfg));
        let measures = self.cache.measures.get_or_init(|| {
            let cfg = self.program.cfg;
            let ids = cfg.statement_ids().filter(|&id| assigned(cfg, id).is_some());
            let is_library = !cfg.callers.entries.is_empty();
            let probes = ids.filter(|&id| {
                self.probes_target(cfg[id].span) || (is_library && self.has_call(cfg[id].span))
            });
            probes.filter_map(|id| assigned(cfg, id).copied()).collect()
        });
        guards.contains(&id)
            || statement.test.is_some_and(|test| self.probes_target(test.span))
            || (matches!(statement.kind, StatementKind::If | StatementKind::Switch)
                && statement.mentions.iter().any(|var| measures.contains(var)))
    }

    /// Whether the code looks like a call. A macro that stands for one may fail in another build.
    fn has_call(&self, span: Span) -> bool {
        let text = self.program.source.text(span);
        let follows_name =
            |(at, _)| text[..at].trim_end().ends_with(|it: char| it.is_alphanumeric() || it == '_');
        text.match_indices('(').any(follows_name)
    }

    /// Whether the code asks for a size, or for the order of bytes as `*(char *)&one` does.
    fn probes_target(&self, span: Span) -> bool {
        let text = self.program.source.text(span);
        let casts_address = |(at, _)| {
            text[..at]
                .trim_end()
                .strip_suffix(')')
                .is_some_and(|it: &str| it.trim_end().ends_with('*'))
        };
        self.words(span).any(|word| word == "sizeof") || text.match_indices('&').any(casts_address)
    }

    /// Whether `region` guards against what cannot happen in this build, or only pleases a compiler.
    pub(super) fn is_defensive(&self, region: &DeadRegion) -> bool {
        let (cfg, first) = (self.program.cfg, region.statements.start);
        if matches!(region.cause, Cause::After(id) if self.is_after_failure(id)) {
            return true;
        }
        if let Some(switch) = cfg[first].parent.filter(|&it| cfg[it].kind == StatementKind::Switch)
        {
            return self.is_precaution(switch)
                || self.is_chosen_by_target(switch)
                || self.is_default(first, switch);
        }
        match region.cause {
            Cause::Test(id) => self.is_precaution(id),
            Cause::After(id) => {
                self.is_precaution(id) || (self.is_lone_return(region) && self.is_final(id))
            }
            // Its callers are dead for a reason of their own, or were not asked for.
            Cause::Uncalled(_) => {
                self.is_mentioned(cfg[first].function) || self.program.has_chosen_entry
            }
            Cause::Unentered => false,
        }
    }

    /// Whether a failing check, which has a finding of its own, may be why nothing follows `id`.
    fn is_after_failure(&self, id: StatementId) -> bool {
        use StatementKind::{Break, Continue, Leave};
        let is_barrier = |&(check, result): &(CheckId, &CheckResult)| {
            result.verdict != Verdict::Unreachable && !self.evidence.may_pass(check)
        };
        !matches!(self.program.cfg[id].kind, Break | Continue | Leave)
            && (*self.cache.has_barrier.get_or_init(|| self.checks.iter().any(is_barrier))
                || endless_loop::is_seen_to_fail(self, id))
    }

    fn is_mentioned(&self, function: FunctionId) -> bool {
        let cfg = self.program.cfg;
        let called = || {
            let blocks = cfg.functions.iter().flat_map(|it| it.graph.node_weights());
            let callee = |it: &Block| {
                if let Exit::Call(call) = &it.exit { Some(call.function) } else { None }
            };
            blocks.filter_map(callee).collect()
        };
        self.cache.called.get_or_init(called).contains(&function)
    }

    fn is_chosen_by_target(&self, switch: StatementId) -> bool {
        let cfg = self.program.cfg;
        let first_inside = cfg.statements_inside(switch).next().map(|id| cfg[id].span.start);
        let head = Span { end: first_inside.unwrap_or_default(), ..cfg[switch].span };
        self.words(head).take_while(|&word| word != "case").any(|word| word == "sizeof")
    }

    /// Whether the label `default` stands before the statement `id` of `switch`.
    fn is_default(&self, id: StatementId, switch: StatementId) -> bool {
        let cfg = self.program.cfg;
        let start =
            cfg.previous_statement(id).map_or(cfg[switch].span.start, |it| cfg[it].span.end);
        self.words(Span { start, end: cfg[id].span.start }).any(|word| word == "default")
    }

    fn is_lone_return(&self, region: &DeadRegion) -> bool {
        let statements = &region.statements;
        statements.end.0 == statements.start.0 + 1
            && self.words(region.span).next() == Some("return")
    }

    /// Whether `id` is written so that nothing follows it, although a compiler may not see that.
    fn is_final(&self, id: StatementId) -> bool {
        let statement = &self.program.cfg[id];
        match statement.kind {
            StatementKind::Loop => endless_loop::is_literal(statement),
            StatementKind::Switch => true,
            _ => statement.may_leave,
        }
    }

    fn words(&self, span: Span) -> impl Iterator<Item = &str> {
        let words =
            self.program.source.text(span).split(|it: char| !it.is_alphanumeric() && it != '_');
        words.filter(|word| !word.is_empty())
    }
}
