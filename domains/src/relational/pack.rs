//! Packs, and how they merge and split.
//!
//! Every change goes the same way: gather one shape on the variables concerned, change it, and
//! store it again, as one pack for each independent part.

use std::rc::Rc;

use smallvec::SmallVec;

use super::{Relational, near, near_bounds};
use crate::{Constraint, Interval, Shape, Strided, Value, Var, work};

/// A few variables, in ascending order.
pub(super) type Vars = SmallVec<[Var; 8]>;

/// A shape whose constraints link all of its variables.
#[derive(Debug)]
pub(super) struct Pack<S> {
    pub vars: Vars,
    pub shape: S,
    /// Those of the shape, sorted.
    pub constraints: Vec<Constraint>,
}

pub(super) fn sorted(vars: impl IntoIterator<Item = Var>) -> Vars {
    let mut vars: Vars = vars.into_iter().collect();
    vars.sort_unstable();
    vars.dedup();
    vars
}

pub(super) fn shape_of<S: Shape>(constraints: &[Constraint]) -> S {
    let mut shape = S::default();
    shape.constrain(constraints);
    shape
}

impl<S: Shape> Relational<S> {
    /// The packs of `vars`, each once.
    pub(super) fn packs_of(&self, vars: &[Var]) -> SmallVec<[&Rc<Pack<S>>; 4]> {
        let mut packs: SmallVec<[_; 4]> = vars.iter().filter_map(|v| self.packs.get(*v)).collect();
        packs.sort_unstable_by_key(|pack| pack.vars[0]);
        packs.dedup_by_key(|pack| pack.vars[0]);
        packs
    }

    /// What the state says of `vars`, but for congruences and remote bounds.
    pub(super) fn shape_on(&self, vars: &[Var]) -> S {
        let packed = self.packs_of(vars).into_iter().map(|pack| {
            let mut shape = pack.shape.clone();
            shape.project(&|var| vars.binary_search(&var).is_ok());
            shape
        });
        let loose = vars.iter().filter(|var| self.packs.get(**var).is_none());
        let bounds: Vec<_> = loose.flat_map(|&var| near_bounds(var, &self.interval(var))).collect();
        let loose = (!bounds.is_empty()).then(|| shape_of(&bounds));
        let product = packed.chain(loose).reduce(|mut product, factor| {
            if !product.is_bottom() && !factor.is_bottom() {
                product.extend(&factor);
            }
            product
        });
        product.unwrap_or_default()
    }

    /// The variables to gather for an operation on `vars`: these, and all that share a pack with
    /// one. If they are too many, the most distant are cut off. `None` if `vars` are too many.
    pub(super) fn make_room(&mut self, vars: &[Var]) -> Option<Vars> {
        let packs = self.packs_of(vars);
        let all = sorted(packs.iter().flat_map(|pack| &pack.vars).chain(vars).copied());
        if all.len() <= S::MAX_VARS {
            return Some(all);
        }
        work::record_fallback();
        if vars.len() > S::MAX_VARS {
            return None;
        }
        let packs: Vec<_> = packs.into_iter().cloned().collect();
        let constraints: Vec<_> = packs.iter().flat_map(|pack| &pack.constraints).collect();
        let kept = sorted(linked(vars, &constraints).into_iter().take(S::MAX_VARS));
        for pack in &packs {
            for is_kept in [true, false] {
                self.store_part(pack, |var| kept.contains(&var) == is_kept);
            }
        }
        Some(kept)
    }

    /// Takes `var` out of its pack, which keeps what followed for the others.
    pub(super) fn detach(&mut self, var: Var) {
        if let Some(pack) = self.packs.get(var).cloned() {
            *self.packs.entry(var) = None;
            self.store_part(&pack, |other| other != var);
        }
    }

    fn store_part(&mut self, pack: &Pack<S>, keep: impl Fn(Var) -> bool) {
        let mut shape = pack.shape.clone();
        shape.project(&keep);
        self.store(&sorted(pack.vars.iter().copied().filter(|var| keep(*var))), shape);
    }

    /// Makes `shape` all that relates `vars`, which include its variables. No pack may have
    /// variables both among them and, once the operation is over, elsewhere.
    pub(super) fn store(&mut self, vars: &[Var], mut shape: S) {
        let mut constraints = if shape.is_bottom() { vec![] } else { shape.constraints() };
        if shape.is_bottom() || constraints.iter().any(|each| each.form().terms().is_empty()) {
            return self.values.set(vars[0], Strided::bottom());
        }
        work::charge(16 * vars.len() + 8 * constraints.len());
        constraints.sort_unstable();
        let mut unpacked = Vars::from_slice(vars);
        while let Some(first) = constraints.first() {
            let seed = sorted(first.form().vars());
            let members = sorted(linked(&seed, &constraints.iter().collect::<Vec<_>>()));
            let is_own = |each: &mut Constraint| members.contains(&each.form().terms()[0].0);
            let own: Vec<_> = constraints.extract_if(.., is_own).collect();
            if let [var] = members[..] {
                own.iter().for_each(|bound| self.restrict(var, &allowed_by(bound)));
                continue;
            }
            let mut part =
                if constraints.is_empty() { std::mem::take(&mut shape) } else { shape.clone() };
            part.project(&|var| members.contains(&var));
            unpacked.retain(|var| !members.contains(var));
            let pack = Rc::new(Pack { vars: members, shape: part, constraints: own });
            pack.vars.iter().for_each(|var| *self.packs.entry(*var) = Some(pack.clone()));
        }
        for var in unpacked {
            if self.packs.get(var).is_some() {
                *self.packs.entry(var) = None;
            }
        }
    }

    pub(super) fn restrict(&mut self, var: Var, range: &Interval) {
        self.values.set(var, self.values.get(var).restrict(range));
    }

    /// Whether the state says anything of `var` that a shape would hold.
    pub(super) fn constrains(&self, var: Var) -> bool {
        self.packs.get(var).is_some() || near(&self.interval(var)) != Interval::ALL
    }
}

/// The values that a constraint on one variable leaves it.
fn allowed_by(bound: &Constraint) -> Interval {
    let constant = bound.form().constant();
    match bound.form().terms()[0].1.is_positive() {
        _ if bound.is_equality() => Interval::singleton(-constant),
        true => Interval::at_least(-constant),
        false => Interval::at_most(constant.clone()),
    }
}

/// `start`, then the variables that chains of `constraints` link to them, the nearest first.
fn linked(start: &[Var], constraints: &[&Constraint]) -> Vars {
    let mut found = Vars::from_slice(start);
    let mut next = 0;
    while let Some(&var) = found.get(next) {
        work::charge(constraints.len());
        let touching = constraints.iter().filter(|each| each.form().coefficient(var).is_some());
        for other in touching.flat_map(|each| each.form().vars()) {
            if !found.contains(&other) {
                found.push(other);
            }
        }
        next += 1;
    }
    found
}
