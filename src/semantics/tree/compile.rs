//! From the syntax tree to code for the stack machine.
//!
//! The code for an expression pushes its value, and that for a statement leaves the stack as it was.
//!
//! ```text
//! e1 + e2                 e1  e2  add
//! x := e                  e  store x
//! if b then S1 else S2    b  jump_if_false L0  S1  jump L1  L0: S2  L1:
//! while b do S            L0: b  jump_if_false L1  S  jump L0  L1:
//! f(e)                    e  enter f  call L0  leave
//! ```

use impcheck_domains::{Int, Relation};

use super::evaluate::{takes_a_step, truth};
use super::stack::{Code, Instruction, Label};
use crate::syntax::imp::ast::{
    Arithmetic, Block, Expr, ExprKind, If, Loop, ProcedureCall, Program, Quantified, Statement,
    StatementKind,
};
use crate::syntax::print::Phrase;

/// The code of the statements or of the entry points, then that of each predicate and procedure.
pub fn compile(program: &Program) -> Code<'_> {
    // The first labels are those of the predicates, and the next those of the procedures.
    let places = vec![0; program.predicates.len() + program.procedures.len()];
    let code = Code { program, instructions: vec![], places, entry_points: vec![] };
    let mut compiler = Compiler { code, exits: None, on_return: None };
    if program.entry_points.is_empty() {
        compiler.block(&program.body);
        compiler.emit(Instruction::Halt);
    }
    for entry_point in &program.entry_points {
        let start = compiler.label();
        compiler.code.entry_points.push(start);
        compiler.place(start);
        compiler.block(&entry_point.body);
        compiler.emit(Instruction::Halt);
    }
    for (index, predicate) in program.predicates.iter().enumerate() {
        compiler.place(Label(index));
        predicate.parameters.iter().rev().for_each(|&var| compiler.emit(Instruction::Store(var)));
        compiler.expr(&predicate.body);
        compiler.emit(Instruction::Return);
    }
    (0..program.procedures.len()).for_each(|index| compiler.procedure(index));
    compiler.code
}

struct Compiler<'a> {
    code: Code<'a>,
    /// Where `continue` and `break` go, inside a loop.
    exits: Option<(Label, Label)>,
    /// Where `return` goes, inside a procedure.
    on_return: Option<Label>,
}

impl<'a> Compiler<'a> {
    /// The code leaves the results on the stack.
    fn procedure(&mut self, index: usize) {
        let (procedure, end) = (&self.code.program.procedures[index], self.label());
        self.place(self.start_of(index));
        self.on_return = Some(end);
        self.block(&procedure.body);
        self.place(end);
        procedure
            .results
            .iter()
            .for_each(|&var| self.emit(Instruction::Load(var, procedure.name_span)));
        procedure.ensures.iter().for_each(|each| self.claim(each, Instruction::Assert(each.span)));
        self.emit(Instruction::Return);
    }

    fn start_of(&self, procedure: usize) -> Label {
        Label(self.code.program.predicates.len() + procedure)
    }

    fn call(&mut self, call: &'a ProcedureCall) {
        call.arguments.iter().for_each(|each| self.expr(each));
        self.emit(Instruction::Enter(call));
        for claim in &self.code.program.procedures[call.procedure].requires {
            self.claim(
                claim,
                if call.is_entry { Instruction::Assume } else { Instruction::Assert(call.span) },
            );
        }
        self.emit(Instruction::Call(self.start_of(call.procedure)));
        self.emit(Instruction::Leave);
    }

    fn block(&mut self, block: &'a Block) {
        block.statements.iter().for_each(|each| self.statement(each));
    }

    fn statement(&mut self, statement: &'a Statement) {
        let source = Phrase::Statements(std::slice::from_ref(statement));
        if !matches!(statement.kind, StatementKind::Block(_) | StatementKind::Loop(_)) {
            self.emit(Instruction::Source(source, takes_a_step(statement).into()));
        }
        match &statement.kind {
            StatementKind::Skip => {}
            StatementKind::Assign(name, value) => self.then(value, Instruction::Store(name.var)),
            StatementKind::Store(element, value) => {
                self.expr(&element.index);
                self.then(value, Instruction::StoreCell(element.array));
            }
            StatementKind::Declare(all) => {
                all.iter().for_each(|(name, value)| self.then(value, Instruction::Store(name.var)));
            }
            StatementKind::Havoc(names) => names.iter().for_each(|name| {
                self.emit(Instruction::Choose { low: false, high: false });
                self.emit(Instruction::Store(name.var));
            }),
            StatementKind::Call(targets, call) => {
                self.call(call);
                for at in (0..self.code.program.procedures[call.procedure].results.len()).rev() {
                    self.emit(
                        targets.get(at).map_or(Instruction::Pop, |it| Instruction::Store(it.var)),
                    );
                }
            }
            StatementKind::Return(result) => {
                result
                    .iter()
                    .for_each(|(name, value)| self.then(value, Instruction::Store(name.var)));
                self.leave(self.on_return);
            }
            StatementKind::If(branch) => self.branch(branch),
            StatementKind::Loop(it) => self.repeat(it),
            StatementKind::Block(block) => self.block(block),
            StatementKind::Break => self.leave(self.exits.map(|(_, end)| end)),
            StatementKind::Continue => self.leave(self.exits.map(|(next, _)| next)),
            StatementKind::Halt => self.leave(None),
            StatementKind::Assert(claim) | StatementKind::Annotation(claim) => {
                self.claim(claim, Instruction::Assert(statement.span));
            }
            StatementKind::Assume(claim) | StatementKind::Precondition(claim) => {
                self.claim(claim, Instruction::Assume);
            }
            StatementKind::Print(values) => {
                values.iter().for_each(|each| self.expr(each));
                self.emit(Instruction::Print(values.len()));
            }
            StatementKind::PrintAll => self.emit(Instruction::PrintAll),
        }
    }

    fn branch(&mut self, branch: &'a If) {
        let mut end = self.label();
        self.then(&branch.condition, Instruction::JumpIfFalse(end));
        self.block(&branch.then);
        if let Some(otherwise) = &branch.otherwise {
            let start = std::mem::replace(&mut end, self.label());
            self.emit(Instruction::Jump(end));
            self.place(start);
            self.block(otherwise);
        }
        self.place(end);
    }

    fn repeat(&mut self, it: &'a Loop) {
        self.block(&it.init);
        let (test, end) = (self.label(), self.label());
        let step = (!it.step.statements.is_empty()).then(|| self.label());
        self.place(test);
        self.emit(Instruction::Source(Phrase::Loop(it), 1));
        it.invariants.iter().for_each(|each| self.claim(each, Instruction::Assert(each.span)));
        self.then(&it.condition, Instruction::JumpIfFalse(end));
        let outer = self.exits.replace((step.unwrap_or(test), end));
        self.block(&it.body);
        self.exits = outer;
        step.into_iter().for_each(|step| self.place(step));
        self.block(&it.step);
        self.emit(Instruction::Jump(test));
        self.place(end);
    }

    fn leave(&mut self, to: Option<Label>) {
        self.emit(to.map_or(Instruction::Halt, Instruction::Jump));
    }

    fn claim(&mut self, claim: &'a Expr, check: Instruction<'a>) {
        if !claim.is_opaque() {
            self.then(claim, check);
        }
    }

    fn expr(&mut self, expr: &'a Expr) {
        match &expr.kind {
            ExprKind::Number(value) => self.emit(Instruction::Push(value.clone())),
            ExprKind::Bool(value) => self.emit(Instruction::Push(truth(*value))),
            ExprKind::Var(var) => self.emit(Instruction::Load(*var, expr.span)),
            ExprKind::Any(bounds) => {
                bounds.iter().flatten().for_each(|each| self.expr(each));
                self.emit(Instruction::Choose {
                    low: bounds[0].is_some(),
                    high: bounds[1].is_some(),
                });
            }
            ExprKind::Negate(operand) => {
                self.emit(Instruction::Push(Int::ZERO));
                self.then(operand, Instruction::Arithmetic(Arithmetic::Sub, expr.span));
            }
            ExprKind::Arithmetic(op, sides) => {
                self.expr(&sides[0]);
                self.then(&sides[1], Instruction::Arithmetic(*op, expr.span));
            }
            ExprKind::Compare(relation, sides) => {
                self.expr(&sides[0]);
                self.then(&sides[1], Instruction::Compare(*relation));
            }
            ExprKind::Not(inner) => self.then(inner, Instruction::Not),
            ExprKind::And(parts) => self.short_circuit(parts, Instruction::JumpIfFalse, false),
            ExprKind::Or(parts) => self.short_circuit(parts, Instruction::JumpIfTrue, true),
            ExprKind::Implies(sides) => {
                self.short_circuit(&sides[..], Instruction::JumpIfFalse, true)
            }
            ExprKind::ProcedureCall(call) => self.call(call),
            ExprKind::Element(it) => self.then(&it.index, Instruction::LoadCell(it.array, it.span)),
            ExprKind::Quantified(it) => self.quantify(it),
            ExprKind::Indicator(condition) => self.expr(condition),
            ExprKind::Call(call) => {
                call.arguments.iter().for_each(|each| self.expr(each));
                let index = call.predicate.expect("an opaque claim has no code");
                self.emit(Instruction::Call(Label(index)));
            }
        }
    }

    /// The upper bound stays on the stack until the value is known.
    fn quantify(&mut self, it: &'a Quantified) {
        let [(low, skips_low), (high, skips_high)] =
            it.bounds().expect("typing has found the bounds");
        let (var, [head, decided, used_up, end]) =
            (it.variable.var, [(); 4].map(|()| self.label()));
        self.then(low, Instruction::Store(var));
        if skips_low {
            self.emit(Instruction::Advance(var));
        }
        self.expr(high);
        self.place(head);
        self.emit(Instruction::InRange(var, if skips_high { Relation::Lt } else { Relation::Le }));
        self.emit(Instruction::JumpIfFalse(used_up));
        self.then(
            &it.body,
            if it.is_universal {
                Instruction::JumpIfFalse(decided)
            } else {
                Instruction::JumpIfTrue(decided)
            },
        );
        self.emit(Instruction::Advance(var));
        self.emit(Instruction::Jump(head));
        for (label, value) in [(decided, !it.is_universal), (used_up, it.is_universal)] {
            self.place(label);
            [Instruction::Pop, Instruction::Push(truth(value)), Instruction::Jump(end)]
                .into_iter()
                .for_each(|it| self.emit(it));
        }
        self.place(end);
    }

    /// The value is `early` if some part but the last makes `jump` go; otherwise it is the last's.
    fn short_circuit(
        &mut self,
        parts: &'a [Expr],
        jump: fn(Label) -> Instruction<'a>,
        early: bool,
    ) {
        let (decided, end) = (self.label(), self.label());
        for (index, part) in parts.iter().enumerate() {
            self.then(
                part,
                if index + 1 < parts.len() { jump(decided) } else { Instruction::Jump(end) },
            );
        }
        self.place(decided);
        self.emit(Instruction::Push(truth(early)));
        self.place(end);
    }

    fn then(&mut self, operand: &'a Expr, instruction: Instruction<'a>) {
        self.expr(operand);
        self.emit(instruction);
    }

    fn emit(&mut self, instruction: Instruction<'a>) {
        self.code.instructions.push(instruction);
    }

    fn label(&mut self) -> Label {
        self.code.places.push(0);
        Label(self.code.places.len() - 1)
    }

    fn place(&mut self, label: Label) {
        self.code.places[label.0] = self.code.instructions.len();
        self.emit(Instruction::Label(label));
    }
}
