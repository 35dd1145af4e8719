//! Statements.

use impcheck_domains::{Relation, Var};

use super::expression::Type;
use super::{Checker, Place};
use crate::diagnostic::Diagnostic;
use crate::options::Numbers;
use crate::syntax::imp::Dialect;
use crate::syntax::imp::ast::{
    Block, Expr, ExprKind, Loop, LoopForm, Name, Statement, StatementKind,
};

impl Checker<'_> {
    pub(super) fn block(&mut self, block: &mut Block) {
        // A declaration with no value has done its work.
        block.statements.retain(|it| !matches!(&it.kind, StatementKind::Declare(all) if all.is_empty() && self.tokens.dialect != Dialect::Core));
        let mut own = vec![];
        self.nesting += 1;
        for statement in &mut block.statements {
            self.statement(statement);
            if let StatementKind::Declare(all) = &statement.kind {
                own.extend(all.iter().filter_map(|(name, _)| self.declare_in_block(*name)));
            }
        }
        self.nesting -= 1;
        own.iter().for_each(|var| _ = self.scope.declared.remove(var));
    }

    /// Gives the variable, unless it is declared already. A block has no scope of its own, so a
    /// second declaration may not mean what its author thinks.
    fn declare_in_block(&mut self, Name { var, span }: Name) -> Option<Var> {
        if self.scope.declared.insert(var) {
            return Some(var);
        }
        let name = &self.program.names[var.index()];
        let message = format!("`{name}` is already declared, so this only assigns to it");
        let help = "blocks have no scope of their own; choose another name";
        self.program
            .warnings
            .push(Diagnostic::warning("redeclaration", span, message).with_help(help));
        None
    }

    fn statement(&mut self, statement: &mut Statement) {
        use StatementKind::*;
        self.check_place(statement);
        match &mut statement.kind {
            Skip | Break | Continue | Halt | PrintAll => {}
            Assign(name, value) => self.assignment(name, value),
            Store(element, value) => self.store(element, value),
            Declare(all) => {
                for (name, value) in all {
                    self.declared_variable(self.tokens.name(name.span), name.span);
                    self.assignment(name, value);
                }
            }
            Havoc(names) => names.iter_mut().for_each(|name| self.target(name)),
            Call(targets, call) => self.call_statement(targets, call),
            Return(None) if self.scope.is_outermost => statement.kind = Halt,
            Return(None) => {}
            Return(Some((name, value))) => self.returned(name, value),
            Print(values) => values.iter_mut().for_each(|value| self.printed(value)),
            Assert(claim) | Assume(claim) => self.expect(Type::Condition, claim),
            Annotation(claim) | Precondition(claim) => self.claim(Place::Annotation, claim),
            Block(block) => self.block(block),
            If(it) => {
                self.expect(Type::Condition, &mut it.condition);
                self.block(&mut it.then);
                it.otherwise.iter_mut().for_each(|arm| self.block(arm));
            }
            Loop(it) => self.repetition(it),
        }
    }

    /// Refuses a statement that has no meaning where it stands.
    fn check_place(&mut self, statement: &Statement) {
        use StatementKind::*;
        let in_procedure = !self.scope.is_outermost;
        let message = match (&statement.kind, self.scope.loops.last()) {
            (Break | Continue, None) if in_procedure => {
                "this is in no loop; `return` leaves a procedure"
            }
            (Continue, Some(LoopForm::Repeat)) => "`continue` is not supported in a `repeat` loop",
            (PrintAll, _) if in_procedure => {
                "a procedure cannot see the variables that `print_all` shows"
            }
            (Return(_), _) if self.scope.procedure.is_none() => "this `return` is in no procedure",
            _ => return,
        };
        self.error(statement.span, message);
    }

    fn assignment(&mut self, name: &mut Name, value: &mut Expr) {
        self.target(name);
        self.expect(Type::Number, value);
    }

    fn returned(&mut self, name: &mut Name, value: &mut Expr) {
        self.expect(Type::Number, value);
        match self.scope.results[..] {
            [] => {}
            [result] => name.var = result,
            _ => {
                self.error(value.span, "this procedure has several results: assign to each of them")
            }
        }
    }

    pub(super) fn claim(&mut self, place: Place, claim: &mut Expr) {
        self.place = place;
        self.expect(Type::Condition, claim);
        self.place = Place::Statement;
    }

    pub(super) fn variant(&mut self, place: Place, number: &mut Expr) {
        self.place = place;
        self.expect(Type::Number, number);
        self.place = Place::Statement;
    }

    fn repetition(&mut self, it: &mut Loop) {
        let start = self.clock;
        self.block(&mut it.init);
        self.expect(Type::Condition, &mut it.condition);
        self.block(&mut it.step);
        it.invariants.iter_mut().for_each(|claim| self.claim(Place::Annotation, claim));
        it.variant.iter_mut().for_each(|number| self.variant(Place::Annotation, number));
        self.scope.loops.push(it.form);
        self.block(&mut it.body);
        self.scope.loops.pop();
        if it.form == LoopForm::Counted {
            self.fix_bound(it, start);
        }
    }

    /// Gives the bound of a `for … to` a variable, unless it has the same value at each test.
    /// `start` is the clock before the loop.
    fn fix_bound(&mut self, it: &mut Loop, start: usize) {
        let ExprKind::Compare(relation, sides) = &mut it.condition.kind else { return };
        let [Expr { kind: ExprKind::Var(counter), .. }, bound] = &mut **sides else { return };
        if *relation == Relation::Ge
            && self.program.settings.numbers != Numbers::Int
            && !bound.literal().is_some_and(|it| it.is_positive())
        {
            self.error(bound.span, "on naturals, the bound of `downto` must be a positive number");
        }
        let may_change = |kind: &ExprKind| matches!(kind, ExprKind::Var(var) if self.usage[var.index()].assigned_at > start || self.may_be_input_word(*var));
        if bound.is_repeatable()
            && !bound.contains(&|kind| matches!(kind, ExprKind::Element(_)))
            && !bound.contains(&may_change)
        {
            return;
        }
        let uses_counter =
            bound.contains(&|kind| matches!(kind, ExprKind::Var(var) if var == counter));
        // The name shows where the program is converted. Loops that nest need different ones.
        let level = 1 + self.scope.loops.iter().filter(|&&form| form == LoopForm::Counted).count();
        let name = format!("{}'last{level}", self.program.names[counter.index()]);
        let (var, span) = (self.new_variable(name), bound.span);
        self.program.hidden.push(var);
        let value = std::mem::replace(bound, Expr { kind: ExprKind::Var(var), span });
        let keep = Statement::implicit(StatementKind::Assign(Name { var, span }, value), span);
        it.init.statements.insert(usize::from(!uses_counter), keep);
    }
}
