//! Assignments and guards.
//!
//! The intervals and congruences see each expression as it is written, and the shapes see its
//! linear cases. Each case is applied to its own copy of the state before the copies are joined.

use super::linearize::{Case, is_temporary, linearize};
use super::pack::{Vars, sorted};
use super::query::Effort;
use super::{Relational, is_remote};
use crate::{
    Constraint, Domain, Expr, Int, Interval, Lattice, LinearForm, Relation, Shape, Var, work,
};

impl<S: Shape> Relational<S> {
    /// Joins what `apply` makes of each case of `expr`. It gets a case with only the facts that
    /// define temporaries, or no case if the expression is too large to have any.
    pub(super) fn by_cases(&mut self, expr: &Expr, apply: impl Fn(&mut Self, Option<&Case>)) {
        if self.is_bottom() {
            return;
        }
        let run = |state: &mut Self, mut case: Case| {
            for guard in case.facts.extract_if(.., |fact| !has_temporary(fact.form())) {
                state.assume_constraint(&guard);
            }
            if !state.is_bottom() {
                apply(state, Some(&case));
            }
            state.finish();
        };
        let Some(mut cases) = linearize(self, expr) else {
            work::record_fallback();
            apply(self, None);
            return self.finish();
        };
        let Some(last) = cases.pop() else { return self.set_bottom() };
        let before = (!cases.is_empty()).then(|| self.clone());
        run(self, last);
        for (case, before) in cases.into_iter().zip(before.iter().cycle()) {
            let mut state = before.clone();
            run(&mut state, case);
            self.join_with(&state);
        }
    }

    pub(super) fn assign_case(&mut self, var: Var, value: &Expr, case: Option<&Case>) {
        let mut result = self.values.eval(value);
        if let Some(case) = case {
            let range = self.range(&case.form, Effort::Quick).intersection(&case.range);
            result = crate::Value::restrict(&result, &range);
        }
        let operands = case.map(variables).unwrap_or_default();
        let shares_pack = self.packs_of(&operands).iter().any(|pack| pack.vars.contains(&var));
        let is_isolated = operands.iter().all(|&operand| operand == var) && !shares_pack;
        let is_constant = result.interval().as_singleton().is_some();
        let related = case.filter(|_| !is_isolated && !is_constant).and_then(|case| {
            if !shares_pack && !operands.contains(&var) {
                self.forget(var);
            }
            Some((case, self.make_room(&sorted(operands.iter().copied().chain([var])))?))
        });
        let Some((case, vars)) = related else {
            self.detach(var);
            return self.values.set(var, result);
        };
        let mut shape = self.shape_on(&vars);
        if !case.facts.is_empty() {
            shape.constrain(&case.facts);
        }
        shape.assign(var, &case.form);
        shape.project(&|var| !is_temporary(var));
        self.values.set(var, result);
        self.settle(&vars, shape);
    }

    pub(super) fn assume_case(
        &mut self,
        left: &Expr,
        relation: Relation,
        right: &Expr,
        case: Option<&Case>,
    ) {
        match case {
            Some(case) if case.facts.is_empty() && !has_temporary(&case.form) => {
                self.assume_linear(&case.form, relation);
            }
            Some(case) => self.assume_with_temporaries(case, relation),
            None => {}
        }
        if !self.is_bottom() {
            let both = left.clone() - right.clone();
            self.refine_values(&both, |values| values.assume_relation(left, relation, right));
        }
    }

    /// Keeps the states in which `form relation 0`.
    fn assume_linear(&mut self, form: &LinearForm, relation: Relation) {
        let constraint = Constraint::compare(form, relation, &LinearForm::default())
            .or_else(|| off_zero(form, &self.range(form, Effort::Quick)));
        if let Some(constraint) = constraint {
            self.assume_constraint(&constraint);
        }
    }

    fn assume_with_temporaries(&mut self, case: &Case, relation: Relation) {
        let Some(vars) = self.make_room(&variables(case)).filter(|vars| !vars.is_empty()) else {
            return;
        };
        let mut shape = self.shape_on(&vars);
        shape.constrain(&case.facts);
        let constraint = Constraint::compare(&case.form, relation, &LinearForm::default())
            .or_else(|| off_zero(&case.form, &shape.bounds(&case.form).intersection(&case.range)));
        let Some(constraint) = constraint else { return };
        shape.constrain(&[constraint]);
        shape.project(&|var| !is_temporary(var));
        self.settle(&vars, shape);
    }

    pub(super) fn assume_constraint(&mut self, constraint: &Constraint) {
        let form = constraint.form();
        let mut range = self.range(form, Effort::Quick);
        let is_refuted = |range: &Interval| range.intersection(&constraint.allowed()).is_bottom();
        let is_far = is_remote(&-form.constant())
            || (constraint.is_equality() && is_remote(form.constant()));
        if is_far && !is_refuted(&range) && !constraint.holds_on(&range) {
            range = self.range(form, Effort::Thorough);
        }
        if is_refuted(&range) {
            return self.set_bottom();
        }
        if constraint.holds_on(&range) {
            return;
        }
        let constraint = self.strengthened(constraint);
        let expr = constraint.form().to_expr();
        let refine = |values: &mut crate::Env<_>| values.assume_range(&expr, &constraint.allowed());
        let vars = sorted(form.vars());
        let Some(vars) = (vars.len() > 1).then(|| self.make_room(&vars)).flatten() else {
            return self.refine_values(&expr, refine);
        };
        let mut shape = self.shape_on(&vars);
        shape.constrain(std::slice::from_ref(&constraint));
        refine(&mut self.values);
        self.settle(&vars, shape);
    }

    /// `constraint` moved to the nearest value that the congruences allow: if `x` and `y` are even,
    /// then `x < y` becomes `x + 2 <= y`.
    fn strengthened(&self, constraint: &Constraint) -> Constraint {
        let congruence = self.congruence(constraint.form());
        if constraint.is_equality() || congruence.modulus().is_zero() {
            return constraint.clone();
        }
        Constraint::non_negative(constraint.form().clone() - congruence.residue())
    }
}

/// What `form != 0` adds to `range`, which holds the form, if 0 is at one of its ends.
fn off_zero(form: &LinearForm, range: &Interval) -> Option<Constraint> {
    let away = match (range.low(), range.high()) {
        (Some(low), _) if low.is_zero() => form.clone(),
        (_, Some(high)) if high.is_zero() => -form,
        _ => return None,
    };
    Some(Constraint::non_negative(away - &Int::ONE))
}

fn has_temporary(form: &LinearForm) -> bool {
    form.vars().any(is_temporary)
}

/// The variables of the state on which `case` depends.
fn variables(case: &Case) -> Vars {
    let forms = case.facts.iter().map(Constraint::form).chain([&case.form]);
    sorted(forms.flat_map(LinearForm::vars).filter(|var| !is_temporary(*var)))
}
