//! The order in which the means are tried: each only on the cycles that are still open.

use impcheck_domains::Relation::Ge;
use impcheck_domains::{Cond, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::sites::{Site, sites};
use super::synthesis::Means;
use super::unbounded::{save_entry_values, unbounded};
use super::{Outcome, Termination, bound, ranking, recurrence};
use crate::analysis::Method;
use crate::cfg::{self, FunctionId, Program, StatementKind};
use crate::options::Options;
use crate::proof::{
    Annotations, Cycle, Fuel, Piece, Place, Rounds, SmtSolver, Status, Transitions, Variant,
};
use crate::source::Span;

/// The domains whose invariants are tried. A large program is first tried with none.
const DOMAINS: [&str; 2] = ["polyhedra", "partitioned-polyhedra"];
const MAX_SMALL_SIZE: usize = 1_500;
/// The checker's work that each cycle has for itself, to try its tests and to find a bound.
const MAX_OWN_FUEL: u64 = 400_000;
/// The checker's work for each unit of the budget: in one search, and in all.
const MAX_FUEL_PER_SEARCH: u64 = 40;
const MAX_FUEL_IN_ALL: u64 = 4_000;

pub struct Request<'a> {
    pub options: &'a Options,
    /// Its variants are tried first. Its other clauses are assumed as far as they are proved.
    pub annotations: &'a Annotations,
    /// Whether anything is searched for, beyond what the text states.
    pub infers: bool,
    /// Who is asked about a written variant that the built-in checker cannot decide.
    pub solver: Option<&'a SmtSolver>,
}

/// One result for each loop and each recursion, in source order.
pub fn decide(program: &Program, request: &Request<'_>) -> Vec<Termination> {
    let sites = sites(program);
    let open = |it: &Site| Termination {
        span: it.span,
        statement: it.statement,
        outcome: Outcome::Unknown,
        written: None,
    };
    let mut results: Vec<_> = sites.iter().map(open).collect();
    if !sites.is_empty() {
        let mut unbounded = unbounded(program);
        save_entry_values(&mut unbounded);
        let fuel = Fuel::new(request.options.budget.saturating_mul(MAX_FUEL_IN_ALL));
        TerminationSearch {
            real: program,
            program: &unbounded,
            request,
            sites: &sites,
            results: &mut results,
            fuel,
        }
        .run();
    }

    // A loop statement that makes no cycle in the graph cannot repeat.
    let cyclic: FxHashSet<_> = sites.iter().filter_map(|it| it.statement).collect();
    for id in program
        .statement_ids()
        .filter(|id| program[*id].kind == StatementKind::Loop && !cyclic.contains(id))
    {
        let outcome = Outcome::Ends { variant: Variant::default(), bound: None };
        results.push(Termination {
            span: program[id].span,
            statement: Some(id),
            outcome,
            written: None,
        });
    }
    // A statement that hides several loops in macros is as bad as the worst of them.
    results.sort_by_key(|it| match it.outcome {
        Outcome::Endless(_) => (it.span, 0),
        Outcome::Unknown => (it.span, 1),
        Outcome::Ends { .. } | Outcome::Finishes => (it.span, 2),
    });
    results.dedup_by(|later, first| {
        if let (true, Outcome::Ends { variant, bound }) =
            (later.span == first.span, &mut first.outcome)
        {
            (*variant, *bound) = (Variant::default(), None);
        }
        later.span == first.span
    });
    results
}

struct TerminationSearch<'a> {
    real: &'a Program,
    /// The same with unbounded integers.
    program: &'a Program,
    request: &'a Request<'a>,
    sites: &'a [Site],
    /// By site.
    results: &'a mut [Termination],
    fuel: Fuel,
}

impl TerminationSearch<'_> {
    fn run(&mut self) {
        let size: usize = self.program.functions.iter().map(|it| cfg::size(&it.graph)).sum();
        let [first, second] = DOMAINS;
        if size > MAX_SMALL_SIZE || !self.request.infers {
            self.with_invariants(None, |this, rounds| this.rank(rounds, ranking::LINEAR));
        }
        if self.request.infers {
            self.with_invariants(Some(first), |this, rounds| {
                this.rank(rounds, ranking::LINEAR);
                this.refute();
                this.rank(rounds, ranking::GENERAL);
            });
            self.with_invariants(Some(second), |this, rounds| this.rank(rounds, ranking::GENERAL));
        }
    }

    /// The positions of the sites that have no answer, or a written variant that is not proved.
    fn open(&self) -> Vec<usize> {
        let is_open = |it: &Termination| match it.outcome {
            Outcome::Unknown => true,
            Outcome::Ends { .. } => {
                it.written.as_ref().is_some_and(|it| it.status != Status::Valid)
            }
            Outcome::Endless(_) | Outcome::Finishes => false,
        };
        (0..self.sites.len()).filter(|&at| is_open(&self.results[at])).collect()
    }

    fn with_invariants(&mut self, domain: Option<&str>, then: impl FnOnce(&mut Self, &Rounds<'_>)) {
        let program = self.program;
        if self.open().is_empty() {
            return;
        }
        let options = Options {
            counterexamples: false,
            exact_runs: false,
            invariants: false,
            trace: false,
            ..self.request.options.clone()
        };
        let evidence =
            domain.and_then(|it| Method::named(it).ok()).map(|it| it.apply(program, &options).0);
        let certificates = evidence.as_ref().map(|it| it.certificates(program)).unwrap_or_default();

        let (mut watched, mut hints) = (FxHashMap::<FunctionId, Vec<Var>>::default(), vec![]);
        for site in self.sites {
            let mut vars =
                if let Cycle::Recursion(_) = site.cycle { site.variables(program) } else { vec![] };
            for part in
                self.written(site).iter().flat_map(|it| &it.0.pieces).flat_map(|it| &it.tuple)
            {
                part.for_each_var(&mut |var| vars.push(var));
            }
            if let Cycle::Loop(function, head) = site.cycle {
                let own = self.request.annotations.invariants.iter().filter(|it| it.0 == site.span);
                hints.extend(own.map(|it| (function, Place::Loop(head), it.2.clone())));
            }
            for &id in &site.functions {
                watched.entry(id).or_default().extend(&vars);
                // The contexts of an analysis need not have a clause in common.
                let parameters = program[id].parameters.iter().filter(|_| site.statement.is_none());
                hints.extend(parameters.flat_map(|&var| {
                    [0, 1].map(|it| (id, Place::Pre, Cond::compare(var, Ge, it)))
                }));
            }
        }
        if let Some(rounds) = Rounds::new(
            program,
            &certificates,
            (&self.request.annotations.contracts, &hints),
            &watched,
        ) {
            then(self, &rounds);
        }
    }

    /// The variant that the text states for a site, and where. A recursion needs one in each function.
    fn written(&self, site: &Site) -> Option<(Variant, Span)> {
        let clause = |id: FunctionId| {
            let owner =
                if site.statement.is_some() { site.span } else { self.program[id].name_span? };
            self.request.annotations.variants.iter().find(|it| it.owner == owner)
        };
        let piece = |&function: &FunctionId| {
            Some(Piece {
                function,
                guard: Cond::Bool(true),
                tuple: clause(function)?.tuple.clone(),
            })
        };
        let pieces = site.functions.iter().map(piece).collect::<Option<_>>()?;
        Some((Variant { pieces }, clause(site.functions[0])?.span))
    }

    fn rank(&mut self, rounds: &Rounds<'_>, means: Means) {
        let checker = rounds.checker();
        for at in self.open() {
            let (site, transitions) = (&self.sites[at], rounds.of(self.sites[at].cycle, &checker));
            let mut found = None;
            if let Some((variant, span)) = self.written(site) {
                let condition = transitions.verify(&variant, span, self.request.solver);
                found = (condition.status == Status::Valid).then_some(variant);
                self.results[at].written = Some(condition);
            }
            if let Some(variant) = found.or_else(|| self.infer(site, &transitions, means)) {
                let fuel = &mut Fuel::new(MAX_OWN_FUEL);
                let bound = site
                    .statement
                    .and_then(|id| bound::bound(self.program, id, &variant, &transitions, fuel));
                self.results[at].outcome = Outcome::Ends { variant, bound };
            }
        }
    }

    fn infer(
        &mut self,
        site: &Site,
        transitions: &Transitions<'_>,
        means: Means,
    ) -> Option<Variant> {
        let (program, own) = (self.program, &mut Fuel::new(MAX_OWN_FUEL));
        if transitions.are_ranked_by(&Variant::default(), own) {
            return Some(Variant::default());
        }
        if !self.request.infers {
            return None;
        }
        let share = self.share();
        ranking::guess(program, site, transitions, own).or_else(|| {
            self.fuel
                .lend(share, |fuel| ranking::search(program, site, transitions, means, fuel))
                .ok()?
        })
    }

    fn refute(&mut self) {
        let mut open = self.open();
        open.retain(|&at| matches!(self.results[at].outcome, Outcome::Unknown));
        if open.is_empty() || !self.request.options.counterexamples {
            return;
        }
        let (mut search, share) =
            (recurrence::RecurrenceSearch::new(self.real, self.program), self.share());
        for at in open {
            if let Some(lasso) = self.fuel.lend(share, |fuel| search.lasso(&self.sites[at], fuel)) {
                self.results[at].outcome = Outcome::Endless(lasso);
            }
        }
    }

    fn share(&self) -> u64 {
        self.request.options.budget.saturating_mul(MAX_FUEL_PER_SEARCH)
    }
}
