//! Arrays as arguments.
//!
//! A parameter such as `int a[]` or `const int *a` stands for three integers: which array it is,
//! where in that array it starts, and how long it is. Rows of variable length add one each. An access
//! through it is left as a gap in the graph. Once all calls are known, the gap becomes a choice among
//! the arrays that can arrive.

use std::collections::BTreeSet;
use std::rc::Rc;

use impcheck_domains::{Cond, Expr, Int, Interval, Relation, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::place::{Access, Memory, Part, Place};
use super::types::{ArrayType, PASSED_LENGTH, Type};
use super::value::Value;
use super::{Lowering, Result};
use crate::cfg::{ArrayId, BlockId, FunctionId, Program, calls};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::c::unsupported;

/// An array parameter: a function, and a position among its parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Loan(pub FunctionId, pub usize);

/// The arrays that can arrive at a parameter. `None` is one that is not tracked, such as `argv[1]`.
pub type Arrivals = BTreeSet<Option<ArrayId>>;

#[derive(Default)]
pub struct Loans {
    pub arrivals: FxHashMap<Loan, Arrivals>,
    /// The parameters that each is handed on to.
    handed_on: FxHashMap<Loan, Vec<Loan>>,
    selectors: FxHashMap<Loan, Var>,
    gaps: Vec<Gap>,
    /// Where a parameter is used as a mere pointer, which is harmless if it leads to no array.
    escapes: Vec<(Loan, Span)>,
    /// Where a parameter is taken to be an array of the program.
    uses: Vec<(Loan, Span)>,
}

struct Gap {
    loan: Loan,
    blocks: [BlockId; 2],
    access: Access,
}

impl Lowering<'_> {
    /// Adds the parameters that stand for an array, and gives that array.
    pub(super) fn borrow(&mut self, loan: Loan, ty: &ArrayType) -> Place {
        let [selector, start, length] =
            [(); 3].map(|()| self.builder.local(None, Interval::at_least(0)));
        self.builder.program[loan.0].parameters.extend([selector, start, length]);
        self.loans.selectors.insert(loan, selector);
        let mut ty = ArrayType { is_complete: true, ..ty.clone() };
        ty.lengths[0] = length.into();
        for row in ty.lengths.iter_mut().filter(|row| **row == PASSED_LENGTH) {
            let passed = self.builder.local(None, Interval::at_least(0));
            self.builder.program[loan.0].parameters.push(passed);
            *row = passed.into();
        }
        let memory = if matches!(ty.element, Type::Integer(_)) {
            Memory::Borrowed(loan)
        } else {
            Memory::Untracked
        };
        let part = Part { memory, ty: Rc::new(ty), level: 0, start: start.into() };
        Place::Value(Value::Array(Rc::new(part)))
    }

    /// The arguments that pass `value` to a parameter of type `ty`.
    pub(super) fn lend(
        &mut self,
        value: Value,
        loan: Loan,
        ty: &ArrayType,
        span: Span,
    ) -> Result<Vec<Expr>> {
        let Value::Array(part) = value else {
            self.convert(value, &Type::Pointer, span)?;
            return self.lend_unknown(loan, ty, span);
        };
        let has_same_cells = match (&part.ty.element, &ty.element) {
            (Type::Integer(a), Type::Integer(b)) => a == b,
            (Type::Float { bytes: a }, Type::Float { bytes: b }) => a == b,
            _ => false,
        };
        let (given, wanted) = (&part.ty.lengths[part.level + 1..], &ty.lengths[1..]);
        let rows = || given.iter().zip(wanted);
        let has_same_rows = given.len() == wanted.len()
            && rows().all(|(given, wanted)| given == wanted || *wanted == PASSED_LENGTH);
        if !has_same_cells || !has_same_rows {
            return Err(unsupported(span, "pointers to arrays of another type"));
        }
        let selector = match part.memory {
            Memory::Borrowed(own) => {
                self.loans.handed_on.entry(own).or_default().push(loan);
                self.loans.selectors[&own].into()
            }
            Memory::Tracked(array) => {
                self.loans.arrivals.entry(loan).or_default().insert(Some(array));
                Expr::Const(array.0.into())
            }
            Memory::Untracked if matches!(ty.element, Type::Integer(_)) => {
                return self.lend_unknown(loan, ty, span);
            }
            Memory::Untracked => 0.into(),
        };
        let mut arguments = vec![selector, part.start.clone(), part.ty.lengths[part.level].clone()];
        arguments.extend(rows().filter(|row| *row.1 == PASSED_LENGTH).map(|row| row.0.clone()));
        Ok(arguments)
    }

    /// The arguments that pass a pointer to something unknown.
    pub(super) fn lend_unknown(
        &mut self,
        loan: Loan,
        ty: &ArrayType,
        span: Span,
    ) -> Result<Vec<Expr>> {
        if !matches!(ty.element, Type::Integer(_)) {
            return Err(unsupported(span, "pointers"));
        }
        self.loans.arrivals.entry(loan).or_default().insert(None);
        let rows = ty.lengths[1..].iter().filter(|row| **row == PASSED_LENGTH);
        Ok(vec![0.into(); 3 + rows.count()])
    }

    /// Allows an array to be used as a pointer that nothing follows, unless its cells are tracked.
    pub(super) fn escape(&mut self, part: &Part, span: Span) -> Result<()> {
        match part.memory {
            Memory::Tracked(_) => return Err(escape_error(span)),
            Memory::Borrowed(loan) => self.loans.escapes.push((loan, span)),
            Memory::Untracked => {}
        }
        Ok(())
    }

    /// Hands `value` to code that may keep it, and write through it.
    pub(super) fn give_away(&mut self, value: &Value, span: Span) -> Result<()> {
        match value {
            Value::Array(part) => self.escape(part, span),
            Value::Alias => Err(unsupported(span, "pointers")),
            _ => Ok(()),
        }
    }

    pub(super) fn insist_on_array(&mut self, part: &Part, span: Span) {
        if let Memory::Borrowed(loan) = part.memory {
            self.loans.uses.push((loan, span));
        }
    }

    pub(super) fn leave_gap(&mut self, loan: Loan, access: Access, span: Span) {
        let blocks = [(); 2].map(|()| self.builder.new_block());
        self.builder.jump(blocks[0]);
        self.builder.enter(blocks[1]);
        self.loans.uses.push((loan, span));
        self.loans.gaps.push(Gap { loan, blocks, access });
    }

    /// Needs each function to be complete, and no block to be open.
    pub(super) fn fill_gaps(&mut self) {
        self.loans.spread_arrivals();
        let Loans { arrivals, escapes, uses, .. } = &self.loans;
        let ambiguous =
            std::cell::LazyCell::new(|| arrays_of_recursive_functions(&self.builder.program));
        let arriving = |loan: &Loan| arrivals.get(loan).into_iter().flatten();
        let may_change = |array: &ArrayId| !self.statics.literals.contains_key(array);
        for (loan, span) in
            escapes.iter().filter(|(loan, _)| arriving(loan).flatten().any(may_change))
        {
            self.errors.push((loan.0, *escape_error(*span)));
        }
        for (loan, span) in uses {
            let features = arriving(loan).find_map(|array| match array {
                None => Some("pointers that may lead to anything but an array of the program"),
                Some(array) => ambiguous
                    .contains(array)
                    .then_some("pointers to the local arrays of recursive functions"),
            });
            self.errors.extend(features.map(|features| (loan.0, *unsupported(*span, features))));
        }
        drop(ambiguous);
        for gap in std::mem::take(&mut self.loans.gaps) {
            self.fill_gap(&gap);
        }
    }

    fn fill_gap(&mut self, gap: &Gap) {
        let arrays: Vec<ArrayId> =
            self.loans.arrivals.get(&gap.loan).into_iter().flatten().flatten().copied().collect();
        let selector = self.loans.selectors[&gap.loan];
        self.builder.enter_in(gap.loan.0, gap.blocks[0]);
        let is_this =
            |position: usize| Cond::compare(selector, Relation::Le, Int::from(arrays[position].0));
        self.first_of(arrays.len(), is_this, gap.blocks[1], |this, position| {
            this.access_array(arrays[position], gap.access.clone())
        });
    }
}

/// Each call of such a function has its own, which a parameter cannot tell apart.
fn arrays_of_recursive_functions(program: &Program) -> BTreeSet<ArrayId> {
    let is_recursive = |group: &Vec<FunctionId>| {
        group.len() > 1 || calls::callees(&program[group[0]]).any(|callee| callee == group[0])
    };
    let recursive = calls::groups(program).into_iter().filter(is_recursive).flatten();
    recursive.flat_map(|function| program[function].local_arrays.iter().copied()).collect()
}

impl Loans {
    /// The arrays whose cells may be reached through a parameter.
    pub fn accessed_arrays(&mut self) -> BTreeSet<ArrayId> {
        self.spread_arrivals();
        let loans: FxHashSet<Loan> = self.gaps.iter().map(|gap| gap.loan).collect();
        loans
            .iter()
            .filter_map(|loan| self.arrivals.get(loan))
            .flatten()
            .flatten()
            .copied()
            .collect()
    }

    fn spread_arrivals(&mut self) {
        let mut waiting: Vec<(Loan, Option<ArrayId>)> = vec![];
        for (&loan, arrays) in &self.arrivals {
            waiting.extend(arrays.iter().map(|&array| (loan, array)));
        }
        while let Some((loan, array)) = waiting.pop() {
            for &next in self.handed_on.get(&loan).into_iter().flatten() {
                if self.arrivals.entry(next).or_default().insert(array) {
                    waiting.push((next, array));
                }
            }
        }
    }
}

fn escape_error(span: Span) -> Box<Diagnostic> {
    let help = "an array can be indexed, or passed to a function that this file defines";
    Box::new(unsupported(span, "pointers").with_help(help))
}
