//! Chooses the targets, and drops what they cannot depend on. That only adds runs.

use std::collections::BTreeSet;

use impcheck_domains::{Cond, Expr, Var, work};

use super::{Model, Step};
use crate::cfg::{CheckId, CheckKind, Program};

pub fn keep_relevant(model: &mut Model, program: &Program, open: &BTreeSet<CheckId>) {
    let from_cells = values_from_cells(model);
    let targets = model.steps().filter_map(|step| {
        let Step::Check(id, _) = step else { return None };
        let is_wanted = program[*id].kind == CheckKind::Assertion || reads_any(step, &from_cells);
        (is_wanted && open.contains(id)).then_some(*id)
    });
    model.targets = targets.collect();
    for step in model.blocks.iter_mut().flat_map(|block| &mut block.steps) {
        if let Step::Check(id, cond) = step
            && !model.targets.contains(id)
        {
            let is_assertion = program[*id].kind == CheckKind::Assertion;
            *step =
                if is_assertion { Step::Assume(cond.clone()) } else { Step::Passed(cond.clone()) };
        }
    }
    drop_ends(model);
    drop_unread(model);
}

/// The variables whose values may come from cells.
fn values_from_cells(model: &Model) -> BTreeSet<Var> {
    let mut vars = BTreeSet::new();
    loop {
        let known = vars.len();
        for step in model.steps() {
            if matches!(step, Step::Load(..)) || reads_any(step, &vars) {
                vars.extend(step.target());
            }
        }
        if vars.len() == known {
            return vars;
        }
    }
}

/// Empties the blocks that lead to no target.
fn drop_ends(model: &mut Model) {
    let has_target = |steps: &[Step]| steps.iter().any(|step| matches!(step, Step::Check(..)));
    let mut leads_on: Vec<bool> =
        model.blocks.iter().map(|block| has_target(&block.steps)).collect();
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for (at, block) in model.blocks.iter().enumerate().rev() {
            if !leads_on[at] && block.edges.iter().any(|&(_, to)| leads_on[to]) {
                (leads_on[at], has_grown) = (true, true);
            }
        }
    }
    for (block, _) in model.blocks.iter_mut().zip(leads_on).filter(|(_, leads_on)| !leads_on) {
        block.steps.clear();
        block.edges.clear();
    }
}

fn drop_unread(model: &mut Model) {
    let (mut vars, mut arrays, mut wraps) = (BTreeSet::new(), BTreeSet::new(), false);
    for (cond, _) in model.blocks.iter().flat_map(|block| &block.edges) {
        cond.for_each_var(&mut |var| _ = vars.insert(var));
    }
    let mut is_kept = vec![false; model.steps().count()];
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        work::charge(is_kept.len());
        let steps: Vec<&Step> = model.steps().collect();
        for (step, is_kept) in
            steps.into_iter().zip(&mut is_kept).rev().filter(|(_, is_kept)| !**is_kept)
        {
            *is_kept = match step {
                Step::Check(..) => true,
                Step::Passed(_) => wraps,
                Step::Assume(cond) => !has_unread_pointer(model, cond, &vars),
                _ => {
                    step.target().is_some_and(|it| vars.contains(&it))
                        || step.changed_array().is_some_and(|it| arrays.contains(&it))
                }
            };
            if *is_kept {
                has_grown = true;
                arrays.extend(if let Step::Load(_, array, _) = step { Some(*array) } else { None });
                step.for_each_expr(&mut |expr| expr.for_each_var(&mut |var| _ = vars.insert(var)));
                if let Step::Load(_, _, value) | Step::Store(_, value, _) | Step::Assign(_, value) =
                    step
                {
                    value.for_each_part(&mut |part| wraps |= matches!(part, Expr::Wrap(..)));
                }
            }
        }
    }
    let mut is_kept = is_kept.into_iter();
    model.blocks.iter_mut().for_each(|block| block.steps.retain(|_| is_kept.next() == Some(true)));
}

fn has_unread_pointer(model: &Model, cond: &Cond, read: &BTreeSet<Var>) -> bool {
    let mut found = false;
    cond.for_each_var(&mut |var| {
        found |= model.variables[var.index()].is_of_pointer && !read.contains(&var)
    });
    found
}

fn reads_any(step: &Step, vars: &BTreeSet<Var>) -> bool {
    let mut found = false;
    step.for_each_expr(&mut |expr| expr.for_each_var(&mut |var| found |= vars.contains(&var)));
    found
}
