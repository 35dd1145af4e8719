use std::ops::ControlFlow;

use impcheck_domains::Var;

use super::{Context, Rule};
use crate::analysis::Evidence;
use crate::cfg::{Accesses, BlockId, Choice, Encounter, Graph, Instruction};
use crate::diagnostic::Diagnostic;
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
through dead code do not count.",
    find,
};

/// The steps that the walks in a function may take for each of its blocks.
const STEPS_PER_BLOCK: usize = 200;

type Place = (BlockId, usize);

fn find(context: &Context<'_>) -> Vec<Diagnostic> {
    let cfg = context.program.cfg();
    let allows_inputs = cfg.language == Language::Imp
        && context.program.settings().is_some_and(|it| it.unset != Unset::Error);
    let mut findings = vec![];
    for graph in cfg.functions.iter().map(|function| &function.graph) {
        let mut walker = std::cell::LazyCell::new(|| Walker::new(graph, context.evidence));
        for (place, var) in unsettings(graph).filter(|&(_, var)| cfg.name(var).is_some()) {
            let (reads, writes) = walker.follow(var, vec![place], false);
            let set_reads =
                if reads.is_empty() { vec![] } else { walker.follow(var, writes, true).0 };
            for span in reads {
                let name = cfg.show_var(var);
                let message = match set_reads.binary_search(&span) {
                    Ok(_) => format!("`{name}` is set on only some of the paths to this read"),
                    Err(_) if allows_inputs => continue,
                    Err(_) => format!("`{name}` is read before it is set"),
                };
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
    accesses: Accesses<'a>,
    /// By block, the position of the first mark that is not reached.
    dead_from: Vec<Option<usize>>,
    steps_left: usize,
}

impl<'a> Walker<'a> {
    fn new(graph: &'a Graph, evidence: &Evidence) -> Walker<'a> {
        let is_dead =
            |it: &Instruction| matches!(it, Instruction::Mark(mark) if !evidence.reaches(*mark));
        let dead_from =
            graph.node_weights().map(|block| block.instructions.iter().position(is_dead));
        let steps_left = STEPS_PER_BLOCK * crate::cfg::size(graph);
        Walker { graph, accesses: Accesses::new(graph), dead_from: dead_from.collect(), steps_left }
    }

    /// The reads, sorted, and the writes that live paths from `starts` come to. A path ends at a
    /// read or write unless `goes_past` it, and where the variable is unset again.
    fn follow(&mut self, var: Var, starts: Vec<Place>, goes_past: bool) -> (Vec<Span>, Vec<Place>) {
        let (mut reads, mut writes) = (vec![], vec![]);
        _ = self.accesses.walk(var, starts, |encounter| {
            let Some(steps_left) = self.steps_left.checked_sub(1) else {
                return ControlFlow::Break(());
            };
            self.steps_left = steps_left;
            let access = match encounter {
                Encounter::BlockEnd(block) => {
                    return ControlFlow::Continue(self.dead_from[block.index()].is_none());
                }
                Encounter::Access(access) => access,
            };
            let is_dead =
                self.dead_from[access.block.index()].is_some_and(|from| from < access.instruction);
            ControlFlow::Continue(
                match self.graph[access.block].instructions.get(access.instruction) {
                    _ if is_dead => false,
                    Some(Instruction::Havoc(_, Choice::Unset | Choice::Dead)) => false,
                    Some(Instruction::Read { span, .. }) => {
                        reads.push(*span);
                        goes_past
                    }
                    _ if access.is_write => {
                        writes.push((access.block, access.instruction));
                        goes_past
                    }
                    _ => true,
                },
            )
        });
        reads.sort_unstable();
        reads.dedup();
        (reads, writes)
    }
}
