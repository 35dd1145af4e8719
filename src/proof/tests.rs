//! Certificates with summaries, written by hand: a true one passes, and each false one fails.

use impcheck_domains::Relation::{Eq, Ge, Le};
use impcheck_domains::{Cond, Expr, Var};

use super::{Certificate, Certification, Summary, certify};
use crate::cfg::{self, CheckKind, Exit, FunctionId};
use crate::{Program, ReadOptions, Source};

const TEXT: &str = "long calls; int other = 3;
    static long plus(long a, long b) {
      calls = 1;
      if (b == 0) return a;
      long less = plus(a, b - 1);
      assert(b > 0);
      return less + 1;
    }
    int main(void) { long sum = plus(5, 7); assert(sum == 12 && other == 3); }";

/// Positions in the list of summaries.
const MAIN: usize = 1;
const PLUS: usize = 2;

fn variable(program: &cfg::Program, name: &str) -> Var {
    (0..).map(Var).find(|&var| program.name(var) == Some(name)).unwrap()
}

/// Certifies a true certificate for [`TEXT`], after `change` has had its way with it.
fn certify_changed(
    change: impl FnOnce(&mut Certificate<'_>, &dyn Fn(&str) -> Var),
) -> Certification {
    let program = Program::read(Source::new("a.c", TEXT), &ReadOptions::default()).unwrap();
    let program = program.cfg();
    let named =
        |name| FunctionId(program.functions.iter().position(|it| it.name == name).unwrap() as u32);
    let functions = [program.entry, named("main"), named("plus")];
    let summarize = |function: FunctionId| {
        let graph = &program[function].graph;
        let calls = graph.node_indices().filter_map(|block| {
            let Exit::Call(call) = &graph[block].exit else { return None };
            Some((block, functions.iter().position(|&it| it == call.function)?))
        });
        let (pre, post, calls) = (Cond::Bool(true), Cond::Bool(true), calls.collect());
        Summary {
            function,
            graph,
            shadows: vec![],
            pre,
            post,
            invariants: vec![],
            calls,
            is_inlined: false,
        }
    };
    let mut summaries = Vec::from(functions.map(summarize));
    let [a, b, other] = ["a", "b", "other"].map(|name| variable(program, name));
    let (result, old_b) =
        (program[functions[PLUS]].results[0], Var(b.0 + program.variables.len() as u32));
    summaries[MAIN].pre = Cond::compare(other, Eq, 3);
    summaries[PLUS].shadows = vec![(old_b, b)];
    summaries[PLUS].pre = Cond::compare(b, Ge, 0);
    summaries[PLUS].post = Cond::compare(result, Eq, Expr::from(a) + Expr::from(old_b));
    let proved =
        program.check_ids().filter(|&id| program[id].kind == CheckKind::Assertion).collect();
    let mut certificate = Certificate {
        setup: "test",
        summaries,
        roots: 1,
        statics: &[],
        proved,
        unreachable: vec![],
    };
    change(&mut certificate, &|name| variable(program, name));
    certify(program, &[certificate], None)
}

#[track_caller]
fn assert_gap(found: &Certification, start: &str) {
    assert!(found.gaps.iter().any(|(_, message)| message.starts_with(start)), "{found:#?}");
}

#[test]
fn a_recursive_summary_proves_its_callers() {
    let found = certify_changed(|_, _| {});
    assert_eq!(
        (&found.gaps[..], found.checks.certified, found.summaries.certified),
        (&[][..], 2, 2)
    );
}

#[test]
fn a_precondition_must_hold_at_each_call() {
    for (relation, bound) in [(Ge, 1), (Le, 6)] {
        let found = certify_changed(|it, var| {
            it.summaries[PLUS].pre = Cond::compare(var("b"), relation, bound)
        });
        assert_gap(&found, "the precondition `b ");
        assert_eq!(found.checks.certified, 1);
    }
}

#[test]
fn a_postcondition_must_hold_at_each_return() {
    for name in ["calls", "less"] {
        let found =
            certify_changed(|it, var| it.summaries[PLUS].post = Cond::compare(var(name), Eq, 0));
        assert_gap(&found, "the postcondition");
        assert_gap(&found, "`test` says that the assertion holds");
    }
    let found = certify_changed(|it, _| it.summaries[PLUS].post = Cond::Bool(false));
    assert_gap(&found, "the postcondition `false`");
}

#[test]
fn a_call_forgets_the_globals_that_it_writes() {
    let found = certify_changed(|it, var| {
        let is_zero = Cond::compare(var("calls"), Eq, 0);
        it.summaries[MAIN].pre = Cond::all([it.summaries[MAIN].pre.clone(), is_zero.clone()]);
        it.summaries[MAIN].post = is_zero;
    });
    assert_gap(&found, "the postcondition `calls == 0`");
    assert_eq!(found.checks.certified, 2);
}

#[test]
fn a_call_with_no_summary_must_be_unreachable() {
    let found = certify_changed(|it, _| it.summaries[PLUS].calls.clear());
    assert_gap(&found, "what `test` assumed");
    assert_eq!(found.checks.certified, 0);
}

#[test]
fn nothing_is_assumed_of_the_start() {
    let found = certify_changed(|it, _| {
        it.summaries.iter_mut().for_each(|summary| summary.pre = Cond::Bool(false));
    });
    assert_gap(&found, "the precondition `false`");
}
