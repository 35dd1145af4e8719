//! Simplifies the procedures that are still called, and removes the others.

use super::Simplifier;
use crate::source::Span;
use crate::syntax::imp::ast::{Block, Program};

impl Simplifier<'_> {
    pub(super) fn program(&mut self, program: &mut Program) {
        self.choose_style(program);
        // The program needs no brackets to hold several statements.
        program.body.span = Span::default();
        self.block(&mut program.body, false);

        let mut pending = callees(&mut program.body);
        program.entry_points.iter_mut().for_each(|it| pending.extend(callees(&mut it.body)));
        let mut stays = vec![false; program.procedures.len()];
        let mut unasked = 0..stays.len();
        // A procedure that may not be removed stays too, and with it all that it calls.
        while let Some(index) = pending.pop().or_else(|| {
            unasked.find(|&at| !stays[at] && !(self.permits)(program.procedures[at].span))
        }) {
            if !std::mem::replace(&mut stays[index], true) {
                let body = &mut program.procedures[index].body;
                self.block(body, false);
                pending.extend(callees(body));
            }
        }
        for (procedure, _) in program.procedures.iter().zip(&stays).filter(|(_, stays)| !**stays) {
            self.begins_change(procedure.span);
            self.editor.remove_statement(procedure.span);
        }
        retain_procedures(program, &stays);
    }
}

fn callees(body: &mut Block) -> Vec<usize> {
    let mut all = vec![];
    body.for_each_call(&mut |call| all.push(call.procedure));
    all
}

/// Drops the procedures that do not stay, and renumbers the calls.
fn retain_procedures(program: &mut Program, stays: &[bool]) {
    let kept: Vec<usize> = (0..stays.len()).filter(|&at| stays[at]).collect();
    let new_index = |old: usize| kept.partition_point(|&at| at < old);
    let mut stays = stays.iter();
    program.procedures.retain(|_| stays.next() == Some(&true));
    program.procedures_before_body = new_index(program.procedures_before_body);
    for body in program.procedures.iter_mut().map(|it| &mut it.body).chain([&mut program.body]) {
        body.for_each_call(&mut |call| call.procedure = new_index(call.procedure));
    }
}
