//! The steps that know of memory. They run any numeric configuration with cells on top.

use std::collections::BTreeSet;
use std::rc::Rc;

use impcheck_domains::{AnyDomain, Product, Var, by_name, work};

use super::analyzer::Analyzer;
use super::callers::Assumed;
use super::evidence::FurtherProof;
use super::relations::Relations;
use crate::cfg::{CheckId, CheckKind, Program};
use crate::engine::Configuration;
use crate::memory::{Context, MemoryState, Record};
use crate::options::Options;
use crate::source::Span;

/// What cells need of the numbers, to tell where an access can be.
const OFFSETS_DOMAIN: &str = "interval+congruence";
/// A first stage that has taken more thousandths of the budget is not unrolled. The work that unrolling
/// may spend would reach only its start.
const MAX_REPEATED_SHARE: u64 = 50;

/// The set of all states in the product of what cells need and `top`, which has this name.
pub fn with_offsets(name: &str, top: AnyDomain, is_built_in: bool) -> AnyDomain {
    let named = is_built_in.then(|| by_name(&format!("{name}+{OFFSETS_DOMAIN}")).ok()).flatten();
    named.unwrap_or_else(|| {
        AnyDomain::new(Product::new(top, by_name(OFFSETS_DOMAIN).expect("it is built in")))
    })
}

pub fn with_memory<'a>(
    numeric: &Configuration,
    context: &Rc<Context<'a>>,
) -> Configuration<MemoryState<'a>> {
    let Configuration { name, top, widening, guesses, unrolls } = numeric.clone();
    Configuration {
        name,
        top: MemoryState::top(top, Rc::clone(context)),
        widening,
        guesses,
        unrolls,
    }
}

/// An analysis of a program with memory.
pub struct CellAnalyzer<'a> {
    pub analyzer: Analyzer<'a>,
    context: Rc<Context<'a>>,
    /// That of the first stage.
    configuration: Configuration,
    /// Whether that stage has cost too much to take again.
    is_costly: bool,
}

impl<'a> CellAnalyzer<'a> {
    /// As [`Analyzer::start`].
    pub fn start(
        program: &'a Program,
        options: &'a Options,
        numeric: &[Configuration],
    ) -> CellAnalyzer<'a> {
        let context = Rc::new(Context::new(program));
        let configurations: Vec<_> = numeric.iter().map(|it| with_memory(it, &context)).collect();
        let start = work::spent();
        let mut analyzer = Analyzer::start(program, options, &configurations);
        let is_costly = work::spent() - start > options.budget.saturating_mul(MAX_REPEATED_SHARE);
        analyzer.evidence.record = context.take_record();
        let used = numeric.iter().find(|it| it.name == analyzer.evidence.whole[0].name);
        CellAnalyzer {
            analyzer,
            context,
            is_costly,
            configuration: used.expect("one of them is used").clone(),
        }
    }

    /// Takes the first stage again with short loops unrolled and, in a library, with reasonable callers.
    /// `related` is the configuration in which the latter is refined, with its allowance.
    pub fn sharpen(&mut self, related: Option<(&Configuration, u64)>) {
        if self.analyzer.program.callers.pass_only_integers() {
            if !self.is_costly
                && self.analyzer.unroll(&with_memory(&self.configuration, &self.context))
            {
                self.analyzer.evidence.record = self.context.take_record();
            }
        } else if !self.analyzer.open_checks().is_empty() {
            self.assume_callers(related);
        }
    }

    /// Relates variables and cells in `configuration`: all through a small program, and else where
    /// checks are open. Gives the checks for which that would have cost too much, and which relations between
    /// variables alone may prove.
    pub fn relate(&mut self, configuration: &Configuration, allowance: u64) -> Vec<CheckId> {
        let analyzer = &mut self.analyzer;
        let wanted = worth_relating(analyzer, &analyzer.evidence.record);
        let deadline = analyzer.deadline_for(allowance.saturating_add(allowance / 2));
        if analyzer.is_small && analyzer.program.callers.pass_only_integers() {
            let (program, shows_all) = (analyzer.program, analyzer.options.invariants);
            let vars = (0..program.variables.len() as u32).map(Var);
            let shown = vars.filter(|&var| shows_all && program.name(var).is_some());
            let context = self.context.starting_at([]).focused_on(&analyzer.open_checks(), shown);
            let whole = with_memory(configuration, &Rc::new(context));
            if analyzer.open_checks().is_empty() && !analyzer.options.invariants
                || analyzer.solve_whole(&whole, allowance).is_ok()
            {
                return vec![];
            }
        }
        let (runner, evidence, context) = (&analyzer.runner, &analyzer.evidence, &*self.context);
        let relations = Relations {
            runner,
            configuration,
            stage: &evidence.whole[0],
            record: &evidence.record,
            context,
        };
        let [proved, untried] = relations.prove(&wanted, deadline);
        for id in proved {
            let proof = FurtherProof { by: configuration.name.clone(), assumes: vec![] };
            analyzer.evidence.further.insert(id, proof);
        }
        untried.into_iter().filter(|&id| !analyzer.program[id].kind.is_of_memory()).collect()
    }

    fn assume_callers(&mut self, related: Option<(&Configuration, u64)>) {
        let analyzer = &mut self.analyzer;
        let (runner, evidence) = (&analyzer.runner, &analyzer.evidence);
        let configuration = Configuration { unrolls: true, ..self.configuration.clone() };
        let first = (&evidence.whole[0], &evidence.record, &*self.context);
        let assumed = match Assumed::solve(runner, &configuration, first, analyzer.allowance) {
            Ok(Some(assumed)) => assumed,
            Ok(None) => return,
            Err(failure) => {
                let name = format!("{} with reasonable callers", configuration.name);
                return analyzer.evidence.losses.push((Span::default(), failure.explain(&name)));
            }
        };
        let Assumed { stage, record, context, .. } = &assumed;
        let mut by_relations = BTreeSet::new();
        if let Some((configuration, allowance)) = related {
            let mut wanted = worth_relating(analyzer, record);
            wanted.retain(|&id| stage.facts(id).may_fail);
            let relations = Relations { runner, configuration, stage, record, context };
            [by_relations, _] = relations.prove(&wanted, work::spent() + allowance);
        }
        let proved = analyzer.open_checks().into_iter();
        let proved = proved.filter(|id| !stage.facts(*id).may_fail || by_relations.contains(id));
        for (id, assumes) in assumed.assumptions(analyzer.program, proved, &by_relations) {
            let by =
                related.filter(|_| by_relations.contains(&id)).map_or(&configuration, |it| it.0);
            analyzer.evidence.further.insert(id, FurtherProof { by: by.name.clone(), assumes });
        }
    }
}

/// The open checks that a relation may prove. Nothing relates the size of a foreign object, and
/// an overflow is seldom worth the cost.
fn worth_relating(analyzer: &Analyzer<'_>, record: &Record) -> Vec<CheckId> {
    let mut open = analyzer.open_checks_but_overflow();
    open.retain(|&id| match analyzer.program[id].kind {
        CheckKind::Bounds => !record.guards_foreign(id),
        kind => !kind.is_of_memory(),
    });
    open
}
