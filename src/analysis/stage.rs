//! The confirmed result of one configuration on one region.

use std::cell::OnceCell;

use impcheck_domains::{AnyDomain, Cond, Domain, Var};

use super::region::Region;
use crate::cfg::{BlockId, CheckId, Exit, FunctionId, Graph, Loop};
use crate::engine::{CheckFacts, Interface, Observations, Solution, Summary, states_at_heads};
use crate::proof;
use crate::source::Span;

/// In a function with more variables than this, the invariant of a loop is written down only for
/// those that the loop mentions. The proof checker keeps what it knew of the others.
const MAX_DESCRIBED_VARIABLES: usize = 64;

pub struct Stage {
    /// The name of the configuration.
    pub name: String,
    pub region: Region,
    pub solution: Solution,
    /// What the same invariants gave with the paths kept apart, if that was tried.
    pub by_paths: Option<Observations>,
    /// Written down when a certificate needs them, or before they pass between threads.
    pub claims: OnceCell<Vec<Claim>>,
}

/// A summary as conditions: these are the fields of [`proof::Summary`].
pub struct Claim {
    function: FunctionId,
    shadows: Vec<(Var, Var)>,
    pre: Cond,
    post: Cond,
    invariants: Vec<(BlockId, Cond)>,
    calls: Vec<(BlockId, usize)>,
}

impl Stage {
    pub fn new(name: &str, region: Region, solution: Solution) -> Stage {
        Stage { name: name.to_owned(), region, solution, by_paths: None, claims: OnceCell::new() }
    }

    pub fn is_whole(&self) -> bool {
        self.region.part.is_none()
    }

    /// What this stage found of a check that it has.
    pub fn facts(&self, id: CheckId) -> CheckFacts {
        let own = self.solution.observations.facts(id);
        let finer = self.by_paths.as_ref().map_or(own, |it| it.facts(id));
        CheckFacts {
            may_pass: own.may_pass && finer.may_pass,
            may_fail: own.may_fail && finer.may_fail,
        }
    }

    /// The calls that lead to the summary at `context`, innermost first.
    pub fn calls_to(&self, context: usize) -> impl Iterator<Item = Span> {
        let summaries = &self.solution.summaries;
        let chain = std::iter::successors(summaries[context].caller, |it| summaries[it.0].caller);
        chain.filter_map(|(caller, block)| {
            let graph = &self.region.bodies[&summaries[caller].function].graph;
            if let Exit::Call(call) = &graph[block].exit { Some(call.span) } else { None }
        })
    }

    /// The summaries as conditions. `graph_of` may give a graph to use in place of the stage's own.
    pub fn summaries<'a>(
        &'a self,
        interfaces: &[Interface],
        graph_of: impl Fn(FunctionId) -> Option<&'a Graph>,
    ) -> Vec<proof::Summary<'a>> {
        let claims =
            self.claims.get_or_init(|| Claim::all(&self.solution, &self.region, interfaces));
        let summary = |claim: &Claim| proof::Summary {
            function: claim.function,
            graph: graph_of(claim.function).unwrap_or(&self.region.bodies[&claim.function].graph),
            shadows: claim.shadows.clone(),
            pre: claim.pre.clone(),
            post: claim.post.clone(),
            invariants: claim.invariants.clone(),
            calls: claim.calls.clone(),
            is_inlined: false,
        };
        claims.iter().map(summary).collect()
    }
}

impl Claim {
    /// One for each summary in `solution`.
    pub fn all(solution: &Solution, region: &Region, interfaces: &[Interface]) -> Vec<Claim> {
        let describe = |summary: &Summary<AnyDomain>| {
            let (function, is_relational) = (summary.function, summary.input.is_relational());
            let (body, interface) = (&region.bodies[&function], &interfaces[function.index()]);
            let shadowed = interface.shadowed.iter().filter(|_| is_relational);
            let shadows: Vec<_> = shadowed.map(|&var| (interface.shadow(var), var)).collect();

            let all = interface.variables();
            let describe = |each: &Loop, states: Vec<&AnyDomain>| {
                let own = (all.len() > MAX_DESCRIBED_VARIABLES)
                    .then(|| body.variables_of(each, interfaces));
                Cond::any(states.into_iter().map(|state| match &own {
                    None => state.describe(&all),
                    Some(own) => concerning(state, own, &all),
                }))
            };
            let loops = body.order.loops.iter().zip(states_at_heads(&summary.invariants));
            let invariants =
                loops.map(|(each, states)| (body.order.head(each), describe(each, states)));
            Claim {
                function,
                shadows,
                pre: summary.input.describe(&interface.inputs),
                post: summary.relation().clone(),
                invariants: invariants.collect(),
                calls: summary.calls.clone(),
            }
        };
        solution.summaries.iter().map(describe).collect()
    }
}

/// What `state` says of `vars`, and of those among `all` that it relates to them.
fn concerning(state: &AnyDomain, vars: &[Var], all: &[Var]) -> Cond {
    if !state.is_relational() {
        return state.describe(vars);
    }
    let is_relevant = |part: &&Cond| {
        let mut is_relevant = matches!(part, Cond::Bool(_));
        part.for_each_var(&mut |var| is_relevant |= vars.binary_search(&var).is_ok());
        is_relevant
    };
    Cond::all(state.describe(all).conjuncts().iter().filter(is_relevant).cloned())
}
