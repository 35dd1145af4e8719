//! Denotational semantics: `⟦S⟧` is a partial function on states, built from those of the parts
//! of `S` before any state is seen.
//!
//! ```text
//! ⟦S1; S2⟧                =  ⟦S2⟧ ∘ ⟦S1⟧
//! ⟦if b then S1 else S2⟧  =  σ ↦ if ⟦b⟧σ then ⟦S1⟧σ else ⟦S2⟧σ
//! ⟦while b do S⟧          =  the least fixpoint of F  =  the limit of ⊥, F(⊥), F(F(⊥)), …
//!               where F(g) =  σ ↦ if ⟦b⟧σ then g(⟦S⟧σ) else σ
//! ```
//!
//! The meanings of the procedures are the least fixpoint of their equations. A call looks its callee
//! up only when it is applied, so it unfolds them just as far as its state needs.

use std::rc::Rc;

use super::evaluate::{Evaluator, Rules, Signal};
use super::state::{Run, State, stopped};
use super::trace::Trace;
use crate::syntax::imp::ast::{Block, If, Loop, Statement, StatementKind};
use crate::syntax::print::{MAX_INDENT, Phrase, brief};

/// What a meaning acts on. The state is changed in place.
type World<'s, 'p> = Evaluator<'s, 'p, Environment<'s, 'p>>;

type Meaning<'p> = Box<dyn Fn(&mut World<'_, 'p>) -> Run<Signal> + 'p>;

struct Environment<'s, 'p> {
    /// The meaning of each procedure's body.
    procedures: Rc<[Meaning<'p>]>,
    trace: &'s mut Trace,
    /// The number of loops and calls that are running.
    depth: usize,
}

/// `F(g)σ`, for any `g`.
enum Unfolded {
    /// It does not depend on `g`.
    Defined(Signal),
    /// It is `g` of the state that has now been reached.
    Deferred,
}

pub fn run<'p>(body: &'p Block, state: &mut State<'p>, trace: &mut Trace) -> Run<()> {
    let procedures = state.program.procedures.iter().map(|it| sequence(&it.body)).collect();
    let mut world = Evaluator { state, rules: Environment { procedures, trace, depth: 0 } };
    let start = world.state.to_string();
    let result = sequence(body)(&mut world).map(drop);
    world.say(|state| format!("⟦program⟧ {start} = {}", outcome(result, state)));
    result
}

impl<'p> Rules<'p> for Environment<'_, 'p> {
    fn run_body(world: &mut Evaluator<'_, 'p, Self>, procedure: usize) -> Run<()> {
        let name = &world.state.program.procedures[procedure].name;
        let Environment { procedures, trace, depth } = &mut world.rules;
        let meaning = &Rc::clone(procedures)[procedure];
        let rules = Environment { procedures: Rc::clone(procedures), trace, depth: *depth };
        let mut world = Evaluator { state: &mut *world.state, rules };
        world.say(|state| format!("⟦{name}⟧ σ, where σ = {state}"));
        world.rules.depth += 1;
        let result = meaning(&mut world).map(drop);
        world.say(|state| format!("⟦{name}⟧ σ = {}", outcome(result, state)));
        result
    }
}

fn outcome(result: Run<()>, state: &State) -> String {
    result.map_or_else(|why| stopped(why).into(), |()| state.to_string())
}

fn sequence(block: &Block) -> Meaning<'_> {
    compose(block.statements.iter().map(statement).collect())
}

fn compose(parts: Vec<Meaning<'_>>) -> Meaning<'_> {
    Box::new(move |world| {
        let mut signals = parts.iter().map(|part| part(world));
        signals.find(|signal| *signal != Ok(Signal::Normal)).unwrap_or(Ok(Signal::Normal))
    })
}

fn statement(statement: &Statement) -> Meaning<'_> {
    match &statement.kind {
        StatementKind::Block(block) => sequence(block),
        StatementKind::If(branch) => conditional(branch),
        StatementKind::Loop(it) => compose(vec![sequence(&it.init), fix(it, functional(it))]),
        _ => Box::new(|world| world.perform(statement)),
    }
}

fn conditional(branch: &If) -> Meaning<'_> {
    let then = sequence(&branch.then);
    let otherwise = branch.otherwise.as_ref().map_or_else(|| compose(vec![]), sequence);
    Box::new(move |world| match world.test(&[], &branch.condition)? {
        true => then(world),
        false => otherwise(world),
    })
}

/// `F`, which uses its argument at most once, and last.
fn functional<'p>(it: &'p Loop) -> impl Fn(&mut World<'_, 'p>) -> Run<Unfolded> {
    let (body, step) = (sequence(&it.body), sequence(&it.step));
    move |world| {
        if !world.test(&it.invariants, &it.condition)? {
            return Ok(Unfolded::Defined(Signal::Normal));
        }
        match body(world)? {
            Signal::Normal | Signal::Continue => step(world).map(|_| Unfolded::Deferred),
            Signal::Break => Ok(Unfolded::Defined(Signal::Normal)),
            signal @ (Signal::Return | Signal::Halt) => Ok(Unfolded::Defined(signal)),
        }
    }
}

/// The limit at `σ` is the first `Fⁿ(⊥)σ` that is defined. If `Fⁿ(g)σ = g(σ')` for every `g`, then
/// `Fⁿ(⊥)σ` is undefined and `Fⁿ⁺¹(g)σ = F(g)σ'`: so each approximation costs one use of `F`.
fn fix<'p>(
    it: &'p Loop,
    functional: impl Fn(&mut World<'_, 'p>) -> Run<Unfolded> + 'p,
) -> Meaning<'p> {
    Box::new(move |world| {
        world.say(|state| {
            format!("⟦{}⟧ σ, where σ = {state}", brief(state.program, [Phrase::Loop(it)]))
        });
        world.rules.depth += 1;
        world.say(|_| "F^0(⊥) σ = undefined".into());
        let mut n = 0_u64;
        let result = loop {
            n += 1;
            let unfolded = functional(world);
            world.say(|state| match unfolded {
                Ok(Unfolded::Deferred) => format!("F^{n}(⊥) σ = ⊥ {state} = undefined"),
                Ok(Unfolded::Defined(_)) => format!("F^{n}(⊥) σ = {state}"),
                Err(why) => format!("F^{n}(⊥) σ: {}", stopped(why)),
            });
            match unfolded {
                Ok(Unfolded::Deferred) => {}
                Ok(Unfolded::Defined(signal)) => break Ok(signal),
                Err(why) => break Err(why),
            }
        };
        world.rules.depth -= 1;
        result
    })
}

impl World<'_, '_> {
    fn say(&mut self, line: impl FnOnce(&State) -> String) {
        let margin = self.rules.depth.min(MAX_INDENT);
        self.rules.trace.add(|| "  ".repeat(margin) + &line(self.state));
    }
}
