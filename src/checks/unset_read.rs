use std::collections::BTreeSet;
use std::ops::ControlFlow;

use impcheck_domains::Var;
use rustc_hash::FxHashSet;

use super::unset_paths::unset_reads;
use super::{Context, Judges, Rule};
use crate::analysis::Evidence;
use crate::cfg::{Access, Accesses, BlockId, Choice, Encounter, Graph, Instruction, LoopTest};
use crate::diagnostic::Diagnostic;
use crate::engine::Arrival;
use crate::options::{Language, Level, Unset};
use crate::source::Span;

pub const RULE: Rule = Rule {
    name: "unset-variable",
    default_level: Level::Warning,
    summary: "A read of a variable that is set on only some paths",
    explanation: "\
Reports a read of a variable that one path has set and another has not.

    if a > 0 then sign := 1 end;
    print sign    // not set if a <= 0

In IMP a variable that no path sets before it is read is an input, and is no finding. In C, and
under `unset = error`, each read that a path reaches with the variable unset is a finding. Paths
through dead code do not count, and neither do those that would take one test both ways, as when a
flag guards the assignment and the read.

In C it also reports unset memory that a run has used in a decision, an address or a result. Copying
such memory is no finding.",
    find,
    judges: Judges::Places(doubtful_reads),
};

/// The steps that the walks in a function may take for each of its instructions.
const STEPS_PER_INSTRUCTION: usize = 100;

type Place = (BlockId, usize);

fn find(context: &Context<'_>) -> Vec<Diagnostic> {
    let cfg = context.program.cfg;
    let allows_inputs = cfg.language == Language::Imp
        && context.program.settings.is_some_and(|it| it.unset != Unset::Error);
    let mut findings = vec![];
    for function in &cfg.functions {
        let graph = &function.graph;
        let mut steps_left = STEPS_PER_INSTRUCTION * crate::cfg::size(graph);
        let mut walker = std::cell::LazyCell::new(|| Walker::new(graph, context.evidence));
        for (place, var) in unsettings(graph).filter(|&(_, var)| cfg[var].name.is_some()) {
            let Found { reads, writes } = walker.follow(var, vec![place], false);
            let after_writes =
                walker.follow(var, if reads.is_empty() { vec![] } else { writes }, true);
            let mut feasible = None;
            for span in reads {
                let name = cfg.show_var(var);
                let message = match after_writes.reads.contains(&span) {
                    true => format!("`{name}` is set on only some of the paths to this read"),
                    false if allows_inputs => continue,
                    false => format!("`{name}` is read before it is set"),
                };
                let find = || unset_reads(function, var, context.evidence, &mut steps_left);
                if feasible.get_or_insert_with(find).as_ref().is_some_and(|it| !it.contains(&span))
                {
                    continue;
                }
                findings.push(
                    Diagnostic::error(RULE.name, span, message)
                        .with_label(span, "may be unset here"),
                );
            }
        }
    }
    findings
}

/// The places where a variable becomes unset.
fn unsettings(graph: &Graph) -> impl Iterator<Item = (Place, Var)> {
    graph.node_indices().flat_map(move |block| {
        graph[block].instructions.iter().enumerate().filter_map(move |(index, it)| match it {
            Instruction::Havoc(var, Choice::Unset) => Some(((block, index), *var)),
            _ => None,
        })
    })
}

struct Walker<'a> {
    graph: &'a Graph,
    evidence: &'a Evidence,
    accesses: Accesses<'a>,
    /// By block, the position of the first mark that is not reached.
    dead_from: Vec<Option<usize>>,
    steps_left: usize,
}

/// The accesses that a walk has come to.
#[derive(Default)]
struct Found {
    reads: BTreeSet<Span>,
    writes: Vec<Place>,
}

impl<'a> Walker<'a> {
    fn new(graph: &'a Graph, evidence: &'a Evidence) -> Walker<'a> {
        let is_dead =
            |it: &Instruction| matches!(it, Instruction::Mark(mark) if !evidence.reaches(*mark));
        let dead_from =
            graph.node_weights().map(|block| block.instructions.iter().position(is_dead));
        let steps_left = STEPS_PER_INSTRUCTION * crate::cfg::size(graph);
        Walker {
            graph,
            evidence,
            accesses: Accesses::new(graph),
            dead_from: dead_from.collect(),
            steps_left,
        }
    }

    /// Follows the live paths from `starts`. One ends at a read or a write unless it `goes_past`
    /// them, and where the variable is unset again.
    fn follow(&mut self, var: Var, mut starts: Vec<Place>, goes_past: bool) -> Found {
        let Walker { graph, evidence, accesses, dead_from, steps_left } = self;
        let (mut found, mut entered) = (Found::default(), FxHashSet::default());
        while !starts.is_empty() {
            _ = accesses.walk(var, std::mem::take(&mut starts), |encounter| {
                let Some(fewer) = steps_left.checked_sub(1) else { return ControlFlow::Break(()) };
                *steps_left = fewer;
                ControlFlow::Continue(match encounter {
                    Encounter::BlockEnd(block) if dead_from[block.index()].is_some() => false,
                    // Only a path that has gone round a loop that surely runs can leave it.
                    Encounter::BlockEnd(block) => {
                        let test = LoopTest::at(graph, block).filter(|test| {
                            evidence.is_true_on(Arrival::FromOutside, test.statement)
                                && entered.insert(block)
                        });
                        test.map(|test| starts.push((test.body, 0))).is_none()
                    }
                    Encounter::Access(access) => {
                        dead_from[access.block.index()]
                            .is_none_or(|from| from >= access.instruction)
                            && found.note(graph, access, goes_past)
                    }
                })
            });
        }
        found
    }
}

impl Found {
    /// Says whether the path goes on.
    fn note(&mut self, graph: &Graph, access: Access, goes_past: bool) -> bool {
        match graph[access.block].instructions.get(access.instruction) {
            Some(Instruction::Havoc(_, Choice::Unset | Choice::Dead)) => return false,
            Some(Instruction::Read { span, .. }) => _ = self.reads.insert(*span),
            _ if access.is_write => self.writes.push((access.block, access.instruction)),
            _ => return true,
        }
        goes_past
    }
}

/// The reads of the variables that start unset.
fn doubtful_reads(context: &Context<'_>) -> Vec<u32> {
    let start = |it: &Instruction| {
        if let Instruction::Read { span, .. } = it { Some(span.start) } else { None }
    };
    context.program.cfg.instructions().filter_map(start).collect()
}
