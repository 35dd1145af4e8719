//! A verification condition as the user sees it: its place, its purpose and its status.

use std::collections::BTreeMap;

use impcheck_domains::Int;
use serde::Serialize;

use super::logic::{Answer, Implication, Logic, Symbol, Valuation};
use super::prover::{Decision, Judge};
use crate::cfg::{CheckKind, Program};
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Condition {
    pub kind: Kind,
    pub span: Span,
    pub status: Status,
    pub judge: Judge,
    /// The inputs of a run that fails here, if the analysis found one.
    pub inputs: Option<Vec<Int>>,
    /// For a cycle, what shows that it ends or that it does not.
    pub evidence: Option<String>,
    /// One for each copy of the place in the graph; none if no edge leads there.
    pub(super) claims: Vec<Implication>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    Annotation,
    InvariantEntry,
    InvariantPreserved,
    InferredEntry,
    InferredPreserved,
    Precondition,
    Postcondition,
    /// A written variant.
    Variant,
    /// What is assumed of a function that is not inlined and has no contract.
    #[serde(rename = "contract")]
    Summary,
    #[serde(untagged)]
    Check(CheckKind),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Status {
    Valid,
    Invalid(Counterexample),
    Unknown,
    /// Unknown, because it uses a predicate with no definition.
    Undefined,
}

/// Values that make a condition false. No run need reach them, if an invariant is too weak.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Counterexample {
    /// The variables of the claim, where it stands.
    pub values: BTreeMap<String, Int>,
    /// The variables that lead there, when each was last arbitrary: as an input or at a loop's test.
    pub origins: BTreeMap<String, Int>,
}

impl Condition {
    /// A condition that is valid until a claim says otherwise.
    pub fn new(kind: Kind, span: Span) -> Condition {
        Condition {
            kind,
            span,
            status: Status::Valid,
            judge: Judge::Checker,
            inputs: None,
            evidence: None,
            claims: vec![],
        }
    }

    /// Adds a claim. The condition keeps the worst status that any has.
    pub(super) fn add(
        &mut self,
        program: &Program,
        logic: &Logic,
        claim: &Implication,
        decision: Decision,
    ) {
        self.claims.push(claim.clone());
        match (&self.status, decision.answer) {
            (Status::Valid, Answer::Valid) if decision.judge != Judge::Checker => {}
            (Status::Invalid(_), _) | (_, Answer::Valid) => return,
            (_, Answer::Unknown) => self.status = Status::Unknown,
            (_, Answer::Invalid(values)) => {
                self.status = Status::Invalid(Counterexample::new(program, logic, claim, &values))
            }
        }
        self.judge = decision.judge;
    }
}

impl Counterexample {
    fn new(
        program: &Program,
        logic: &Logic,
        claim: &Implication,
        values: &Valuation,
    ) -> Counterexample {
        let entry = |symbol: Symbol| {
            Some((program.name(logic.variable(symbol)?)?.to_owned(), values.get(&symbol)?.clone()))
        };
        let mut own = BTreeMap::new();
        claim.goal.for_each_var(&mut |symbol| own.extend(entry(symbol)));
        Counterexample {
            values: own,
            origins: logic.origins(claim, values).into_iter().filter_map(entry).collect(),
        }
    }
}

impl Kind {
    pub fn is_of_contract(self) -> bool {
        matches!(self, Kind::Precondition | Kind::Postcondition)
    }

    /// Such a condition is about the program with unbounded integers, and has no formula in the others' logic.
    pub fn is_of_termination(self) -> bool {
        matches!(self, Kind::Variant | Kind::Check(CheckKind::Termination))
    }

    /// What the condition says.
    pub fn claim(self) -> &'static str {
        match self {
            Kind::Annotation => "the annotation holds",
            Kind::InvariantEntry => "the invariant holds on entry",
            Kind::InvariantPreserved => "the invariant is preserved",
            Kind::InferredEntry => "the inferred invariant holds on entry",
            Kind::InferredPreserved => "the inferred invariant is preserved",
            Kind::Precondition => "the precondition holds at the call",
            Kind::Postcondition => "the postcondition holds",
            Kind::Variant => "the variant falls from a value that is not negative",
            Kind::Check(CheckKind::Termination) => "this does not go on for ever",
            Kind::Summary => "the inferred summary of a function holds",
            Kind::Check(CheckKind::Assertion) => "the assertion holds",
            Kind::Check(CheckKind::DivisionByZero) => "the divisor is not zero",
            Kind::Check(CheckKind::Overflow) => "the result fits its type",
            Kind::Check(CheckKind::Shift) => "the shift is defined",
            Kind::Check(CheckKind::Index) => "the index is in bounds",
            Kind::Check(CheckKind::Underflow) => "the difference is not negative",
            Kind::Check(CheckKind::Null) => "the pointer is not null",
            Kind::Check(CheckKind::Bounds) => "the access is within its object",
            Kind::Check(CheckKind::Lifetime) => "the object is alive",
            Kind::Check(CheckKind::Free) => "the object can be freed",
            Kind::Check(CheckKind::Pointer) => "the pointer is used as C allows",
            Kind::Check(CheckKind::Conversion) => "the value fits the integer type",
            Kind::Check(CheckKind::Unset) => "the variable is set",
        }
    }
}

impl Status {
    pub fn name(&self) -> &'static str {
        match self {
            Status::Valid => "valid",
            Status::Invalid(_) => "invalid",
            Status::Unknown | Status::Undefined => "unknown",
        }
    }
}
