//! Hands the claims of an analysis to the proof checker, and accounts for those that it cannot take.

use rustc_hash::FxHashSet;

use crate::analysis::{CheckResult, Evidence, Method};
use crate::arrays::ArrayProof;
use crate::cfg::{self, CheckId, Mark, Program};
use crate::options::Options;
use crate::proof::{self, Certification, SmtSolver};

/// An analysis of a program's integer variables alone. Its invariants are ones that the checker can
/// confirm, since they rest on nothing that a cell analysis has found.
pub(super) fn analyze_integers(integers: &Program, method: Method, options: &Options) -> Evidence {
    let options = Options {
        counterexamples: false,
        exact_runs: false,
        invariants: false,
        trace: false,
        ..options.clone()
    };
    method.apply(integers, &options).0
}

pub(super) fn certify(
    program: &Program,
    (evidence, checks): (&Evidence, &[(CheckId, &CheckResult)]),
    (method, options): (Method, &Options),
    solver: Option<&SmtSolver>,
) -> Certification {
    let proved: FxHashSet<_> =
        checks.iter().filter(|it| it.1.proved_by.is_some()).map(|it| it.0).collect();
    let integers =
        program.has_memory().then(|| cfg::without_memory(program, |id| proved.contains(&id)));
    let own_evidence = integers.as_ref().map(|it| analyze_integers(it, method, options));
    let checked = integers.as_ref().unwrap_or(program);
    let mut certificates = own_evidence.as_ref().unwrap_or(evidence).certificates(checked);
    for certificate in certificates.iter_mut().filter(|_| integers.is_some()) {
        certificate
            .proved
            .retain(|&id| checked.checks.get(id.index()).is_some_and(|it| !it.is_opaque));
        certificate.unreachable.retain(|&mark| !evidence.reaches(mark));
    }
    let mut certification = proof::certify(checked, &certificates, solver);

    let claimed: FxHashSet<_> = certificates.iter().flat_map(|it| &it.proved).collect();
    for (_, check) in
        checks.iter().filter(|(id, _)| !claimed.contains(id) && !program[*id].is_opaque)
    {
        match check.proved_by.as_deref() {
            // The checker itself has made these proofs.
            Some(ArrayProof::NAME) => certification.tally_of(check.kind).count(true),
            Some(setup) => certification.add_unmodelled_check(check.kind, check.span, setup),
            None => {}
        }
    }
    let claimed: FxHashSet<_> = certificates.iter().flat_map(|it| &it.unreachable).collect();
    let is_left = |id| !evidence.reaches(Mark::Before(id)) && !claimed.contains(&Mark::Before(id));
    for id in program.statement_ids().filter(|&id| is_left(id)) {
        let continues = program.previous_statement(id).or(program[id].parent).is_some_and(is_left);
        certification.add_unmodelled_statement((!continues).then_some(program[id].span));
    }
    if options.strict {
        let Certification { gaps, unmodelled, memory_gaps, .. } = &mut certification;
        gaps.extend(unmodelled.drain(..).chain(memory_gaps.drain(..)));
        gaps.sort();
    }
    certification
}
