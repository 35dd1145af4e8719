use std::ops::ControlFlow;

use impcheck_domains::{Expr, Var};

use super::{Context, Judges, Rule};
use crate::cfg::{
    Accesses, Block, Encounter, Exit, Function, Instruction, Mark, Program, StatementId,
    StatementKind,
};
use crate::diagnostic::Diagnostic;
use crate::options::{Language, Level};

pub const RULE: Rule = Rule {
    name: "unused-assignment",
    default_level: Level::Warning,
    summary: "A value that is assigned and never used",
    explanation: "\
Reports an assignment whose value nothing reads before the variable is set again or goes away.

    x := 1;    // never used
    x := 2

The values that variables have when the program ends count as used. In C only locals are looked at,
and setting one to zero is a common precaution that is no finding.",
    find,
    judges: Judges::Places(|_| vec![]),
};

/// A value that survives this many blocks is taken to be used, which keeps the cost linear.
const MAX_WALK_LENGTH: usize = 64;

fn find(context: &Context<'_>) -> Vec<Diagnostic> {
    let cfg = context.program.cfg;
    let mut is_final = vec![false; cfg.variables.len()];
    cfg.final_vars.iter().for_each(|var| is_final[var.index()] = true);
    let prints_all =
        |it: &Instruction| matches!(it, Instruction::Print(values) if values.is_empty());
    let mut uses = cfg.uses.clone();
    uses.sort_by_key(|(id, _)| *id);
    let used_at = |instruction: &Instruction| {
        let of_statement = match *instruction {
            Instruction::Mark(Mark::Before(id) | Mark::Enter(id)) => {
                &uses[uses.partition_point(|it| it.0 < id)..uses.partition_point(|it| it.0 <= id)]
            }
            _ => &[],
        };
        of_statement.iter().map(|&(_, var)| var)
    };
    let mut findings = vec![];
    for function in &cfg.functions {
        let graph = &function.graph;
        let mut accesses = std::cell::LazyCell::new(|| Accesses::with_more_reads(graph, used_at));
        let shows_state: Vec<bool> =
            graph.node_weights().map(|it| it.instructions.iter().any(prints_all)).collect();
        for block in graph.node_indices() {
            for (id, index, var) in assignments(cfg, &graph[block]) {
                // Code in another file may read it.
                if cfg.language == Language::C && !function.owns(var) {
                    continue;
                }
                let mut steps = 0;
                let walk = accesses.walk(var, [(block, index)], |encounter| {
                    steps += 1;
                    let (block, is_used) = match encounter {
                        Encounter::Access(access) => (access.block, !access.is_write),
                        Encounter::BlockEnd(block) => {
                            (block, escapes(function, &graph[block], var, is_final[var.index()]))
                        }
                    };
                    if is_used || shows_state[block.index()] || steps > MAX_WALK_LENGTH {
                        return ControlFlow::Break(());
                    }
                    ControlFlow::Continue(matches!(encounter, Encounter::BlockEnd(_)))
                });
                if walk.is_continue() && context.evidence.reaches(Mark::Before(id)) {
                    let message =
                        format!("the value assigned to `{}` is never used", cfg.show_var(var));
                    let finding = Diagnostic::error(RULE.name, cfg[id].span, message);
                    findings.push(finding.with_label(cfg[id].span, "nothing reads this value"));
                }
            }
        }
    }
    findings
}

/// The statements in `block` that only assign, each with its instruction and its variable.
fn assignments<'a>(
    cfg: &'a Program,
    block: &'a Block,
) -> impl Iterator<Item = (StatementId, usize, Var)> + 'a {
    let mut current = None;
    block.instructions.iter().enumerate().filter_map(
        move |(index, instruction)| match instruction {
            Instruction::Mark(mark) => {
                current = if let Mark::Before(id) = *mark { Some(id) } else { None };
                None
            }
            Instruction::Assign(var, value) => {
                let id = current.take_if(|id| cfg[*id].kind == StatementKind::Assign(*var))?;
                (cfg.language == Language::Imp || *value != Expr::from(0))
                    .then_some((id, index, *var))
            }
            _ => None,
        },
    )
}

/// Whether another function, or the user, may see `var` once `block` is left.
fn escapes(function: &Function, block: &Block, var: Var, is_final: bool) -> bool {
    match block.exit {
        Exit::Jump | Exit::Branch(_) => false,
        Exit::Call(_) => !function.owns(var),
        Exit::Return | Exit::Halt => {
            is_final || !function.owns(var) || function.results.contains(&var)
        }
    }
}
