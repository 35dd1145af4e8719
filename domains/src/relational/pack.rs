//! Packs, and how they merge and split.
//!
//! Every change goes the same way: gather one shape on the variables concerned, change it, and
//! store it again, as one pack for each independent part.

use std::rc::Rc;

use smallvec::SmallVec;

use super::{Relational, differ_nearby};
use crate::{Constraint, Domain, LinearForm, Multiple, Shape, Strided, Value, Var, work};

/// A few variables, in ascending order.
pub(super) type Vars = SmallVec<[Var; 8]>;

/// A shape whose constraints link all of its variables.
#[derive(Debug)]
pub(super) struct Pack<S> {
    pub vars: Vars,
    pub shape: S,
    /// Those of the shape, sorted.
    pub constraints: Vec<Constraint>,
    pub multiples: Vec<Multiple>,
}

impl<S: Shape> Pack<S> {
    pub fn says_the_same_as(&self, other: &Pack<S>) -> bool {
        self.constraints == other.constraints && self.multiples == other.multiples
    }

    fn links(&self) -> impl Iterator<Item = &LinearForm> + Clone {
        self.constraints
            .iter()
            .map(Constraint::form)
            .chain(self.multiples.iter().map(Multiple::form))
    }

    /// The variables of one independent part, while a shape is being split into packs.
    fn first_component(&self) -> Option<Vars> {
        let seed = sorted(self.links().next()?.vars());
        Some(sorted(linked(&seed, self.links())))
    }

    /// Takes out an independent part. The shape is spent along with the last one.
    fn split_off(&mut self, vars: Vars) -> Pack<S> {
        let is_own = |form: &LinearForm| vars.contains(&form.terms()[0].0);
        let constraints = self.constraints.extract_if(.., |each| is_own(each.form())).collect();
        let multiples = self.multiples.extract_if(.., |each| is_own(each.form())).collect();
        let is_last = self.links().next().is_none();
        let mut shape = if is_last { std::mem::take(&mut self.shape) } else { self.shape.clone() };
        shape.project(&|var| vars.contains(&var));
        self.vars.retain(|var| !vars.contains(var));
        Pack { vars, shape, constraints, multiples }
    }

    /// Takes out what is said of an independent variable.
    fn split_off_value(&mut self, var: Var) -> Strided {
        self.constraints.retain(|each| each.form().terms()[0].0 != var);
        self.multiples.retain(|each| each.form().terms()[0].0 != var);
        value_in(&self.shape, var)
    }
}

/// What `shape` says of `var` alone.
pub(super) fn value_in(shape: &impl Shape, var: Var) -> Strided {
    let form = var.into();
    Strided::new(shape.bounds(&form), shape.congruence(&form))
}

pub(super) fn sorted(vars: impl IntoIterator<Item = Var>) -> Vars {
    let mut vars: Vars = vars.into_iter().collect();
    vars.sort_unstable();
    vars.dedup();
    vars
}

/// Adds both kinds of fact to `shape`, and says whether there were any.
pub(super) fn add_facts(
    shape: &mut impl Shape,
    constraints: &[Constraint],
    multiples: &[Multiple],
) -> bool {
    if !constraints.is_empty() {
        shape.constrain(constraints);
    }
    if !multiples.is_empty() {
        shape.constrain_multiples(multiples);
    }
    !constraints.is_empty() || !multiples.is_empty()
}

impl<S: Shape> Relational<S> {
    /// The packs of `vars`, each once.
    pub(super) fn packs_of(&self, vars: &[Var]) -> SmallVec<[&Rc<Pack<S>>; 4]> {
        let mut packs: SmallVec<[_; 4]> = vars.iter().filter_map(|v| self.packs.get(*v)).collect();
        packs.sort_unstable_by_key(|pack| pack.vars[0]);
        packs.dedup_by_key(|pack| pack.vars[0]);
        packs
    }

    /// What the state says of `vars`, as far as a shape can, but for remote bounds.
    pub(super) fn shape_on(&self, vars: &[Var]) -> S {
        let packed = self.packs_of(vars).into_iter().map(|pack| {
            let mut shape = pack.shape.clone();
            shape.project(&|var| vars.binary_search(&var).is_ok());
            shape
        });
        let loose = vars.iter().filter(|var| self.packs.get(**var).is_none());
        let mut bounds = S::default();
        let loose = self
            .share_values(loose.map(|&var| (var, Strided::top())), &mut bounds)
            .then_some(bounds);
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
        let links = packs.iter().flat_map(|pack| pack.links());
        let kept = sorted(linked(vars, links).into_iter().take(S::MAX_VARS));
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
    pub(super) fn store(&mut self, vars: &[Var], shape: S) {
        let mut constraints = if shape.is_bottom() { vec![] } else { shape.constraints() };
        if shape.is_bottom() || constraints.iter().any(|each| each.form().terms().is_empty()) {
            return self.values.set_bottom();
        }
        work::charge(16 * vars.len() + 8 * constraints.len());
        constraints.sort_unstable();
        let mut rest = Pack { vars: vars.into(), multiples: shape.multiples(), constraints, shape };
        while let Some(members) = rest.first_component() {
            if let [var] = members[..] {
                let value = rest.split_off_value(var);
                self.values.set(var, self.values.get(var).meet(&value));
                continue;
            }
            let pack = Rc::new(rest.split_off(members));
            pack.vars.iter().for_each(|var| *self.packs.entry(*var) = Some(pack.clone()));
        }
        for var in rest.vars {
            if self.packs.get(var).is_some() {
                *self.packs.entry(var) = None;
            }
        }
    }

    /// Whether the state says anything of `var` that a shape would hold.
    pub(super) fn constrains(&self, var: Var) -> bool {
        self.packs.get(var).is_some() || differ_nearby(&self.values.get(var), &Strided::top())
    }
}

/// `start`, then the variables that chains of `links` tie to them, the nearest first.
fn linked<'a>(start: &[Var], links: impl Iterator<Item = &'a LinearForm> + Clone) -> Vars {
    let mut found = Vars::from_slice(start);
    let mut next = 0;
    while let Some(&var) = found.get(next) {
        work::charge(2 * links.size_hint().0);
        let touching = links.clone().filter(|form| form.coefficient(var).is_some());
        for other in touching.flat_map(LinearForm::vars) {
            if !found.contains(&other) {
                found.push(other);
            }
        }
        next += 1;
    }
    found
}
