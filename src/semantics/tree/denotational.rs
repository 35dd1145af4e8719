//! Denotational semantics: `⟦S⟧` is a partial function on states, built from those of the parts
//! of `S` before any state is seen.
//!
//! ```text
//! ⟦S1; S2⟧                =  ⟦S2⟧ ∘ ⟦S1⟧
//! ⟦if b then S1 else S2⟧  =  σ ↦ if ⟦b⟧σ then ⟦S1⟧σ else ⟦S2⟧σ
//! ⟦while b do S⟧          =  the least fixpoint of F  =  the limit of ⊥, F(⊥), F(F(⊥)), …
//!               where F(g) =  σ ↦ if ⟦b⟧σ then g(⟦S⟧σ) else σ
//! ```

use super::evaluate::{Evaluator, Signal};
use super::state::{Run, stopped};
use super::trace::Trace;
use crate::syntax::imp::ast::{Block, If, Loop, Statement, StatementKind};
use crate::syntax::print::{Phrase, brief};

/// What a meaning acts on. The state is changed in place.
struct World<'s, 'a> {
    evaluator: Evaluator<'s, 'a>,
    trace: &'s mut Trace,
    open_loops: usize,
}

type Meaning<'p> = Box<dyn Fn(&mut World) -> Run<Signal> + 'p>;

/// `F(g)σ`, for any `g`.
enum Unfolded {
    /// It does not depend on `g`.
    Defined(Signal),
    /// It is `g` of the state that has now been reached.
    Deferred,
}

pub fn run<'s>(evaluator: Evaluator<'s, '_>, trace: &'s mut Trace) -> Run<()> {
    let meaning = sequence(&evaluator.state.program.body);
    let mut world = World { evaluator, trace, open_loops: 0 };
    let start = world.evaluator.state.to_string();
    let result = meaning(&mut world).map(drop);
    world.say(|world| {
        let end = result.map_or_else(|why| stopped(why).into(), |()| world.state.to_string());
        format!("⟦program⟧ {start} = {end}")
    });
    result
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
        _ => Box::new(|world| world.evaluator.perform(statement)),
    }
}

fn conditional(branch: &If) -> Meaning<'_> {
    let then = sequence(&branch.then);
    let otherwise = branch.otherwise.as_ref().map_or_else(|| compose(vec![]), sequence);
    Box::new(move |world| match world.evaluator.test(&[], &branch.condition)? {
        true => then(world),
        false => otherwise(world),
    })
}

/// `F`, which uses its argument at most once, and last.
fn functional(it: &Loop) -> impl Fn(&mut World) -> Run<Unfolded> {
    let (body, step) = (sequence(&it.body), sequence(&it.step));
    move |world| {
        if !world.evaluator.test(&it.invariants, &it.condition)? {
            return Ok(Unfolded::Defined(Signal::Normal));
        }
        match body(world)? {
            Signal::Normal | Signal::Continue => step(world).map(|_| Unfolded::Deferred),
            Signal::Break => Ok(Unfolded::Defined(Signal::Normal)),
            Signal::Halt => Ok(Unfolded::Defined(Signal::Halt)),
        }
    }
}

/// The limit at `σ` is the first `Fⁿ(⊥)σ` that is defined. If `Fⁿ(g)σ = g(σ')` for every `g`, then
/// `Fⁿ(⊥)σ` is undefined and `Fⁿ⁺¹(g)σ = F(g)σ'`: so each approximation costs one use of `F`.
fn fix<'p>(it: &'p Loop, functional: impl Fn(&mut World) -> Run<Unfolded> + 'p) -> Meaning<'p> {
    Box::new(move |world| {
        world.say(|Evaluator { state, .. }| {
            format!("⟦{}⟧ σ, where σ = {state}", brief(state.program, [Phrase::Loop(it)]))
        });
        world.open_loops += 1;
        world.say(|_| "F^0(⊥) σ = undefined".into());
        let mut n = 0_u64;
        let result = loop {
            n += 1;
            let unfolded = functional(world);
            world.say(|Evaluator { state, .. }| match unfolded {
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
        world.open_loops -= 1;
        result
    })
}

impl World<'_, '_> {
    fn say(&mut self, line: impl FnOnce(&Evaluator) -> String) {
        self.trace.add(|| "  ".repeat(self.open_loops) + &line(&self.evaluator));
    }
}
