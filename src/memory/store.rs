//! The part of a state that numbers cannot express: where pointers lead, and what objects hold.

use std::rc::Rc;

use impcheck_domains::{AnyDomain, Int, Lattice, Strided, Value, Var};

use super::base::{Age, Base, Bases, Renaming};
use super::context::{Context, any_size};
use super::copies::Copies;
use super::links::Links;
use super::region::{Life, Region};
use super::sorted_map::SortedMap;
use crate::cfg::ObjectId;

#[derive(Clone, Debug, Default)]
pub struct Store {
    /// For the variables that hold the object of a pointer, or an address. One with no entry may hold any.
    pub pointers: SortedMap<Var, Bases>,
    /// A static object with no entry is as it was at the start. Any other base with none has no object.
    pub regions: SortedMap<Base, Rc<Region>>,
    pub outside: Rc<Outside>,
    pub effects: Rc<Effects>,
    pub links: Links,
    pub copies: Copies,
}

/// What code outside the program may know.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Outside {
    /// The objects that a pointer from outside, or one made of an integer, may lead to.
    pub exposed: Bases,
    /// Those of them that the outside may write.
    pub escaped: Bases,
}

/// What the running call has done so far, which its caller must take over.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Effects {
    pub written: Bases,
    /// Where the objects are that were foreign, or the newest of their sites on the heap, when the
    /// call began.
    pub fates: Renaming,
}

impl Store {
    pub fn region(&self, base: Base, context: &Context<'_>) -> Option<Rc<Region>> {
        self.regions.get(base).cloned().or_else(|| context.default_region(base))
    }

    /// The region of `base`, to be made more precise. There is none for a shared object.
    pub fn region_to_refine(&mut self, base: Base, context: &Context<'_>) -> Option<&mut Region> {
        if self.regions.get(base).is_none() && !context.is_shared(base) {
            self.regions.insert(base, context.default_region(base)?);
        }
        self.regions.get_mut(base).map(Rc::make_mut)
    }

    pub fn region_to_write(&mut self, base: Base, context: &Context<'_>) -> Option<&mut Region> {
        self.note_write(base);
        self.region_to_refine(base, context)
    }

    pub fn note_write(&mut self, base: Base) {
        if !self.effects.written.contains(base) {
            Rc::make_mut(&mut self.effects).written.insert(base);
        }
    }

    /// The sizes that the objects with these bases may have.
    pub fn sizes(&self, bases: &Bases, context: &Context<'_>) -> Strided {
        let mut sizes = Strided::bottom();
        for base in bases.iter() {
            sizes.join_with(&match (base, self.region(base, context)) {
                (_, Some(region)) => region.size.clone(),
                (Base::Dangling | Base::Foreign | Base::ReadOnly, None) => any_size(),
                (_, None) => Strided::constant(&Int::ZERO),
            });
        }
        sizes
    }

    /// `bases`, and all that pointers in their objects lead to.
    pub fn reachable(&self, mut bases: Bases, context: &Context<'_>) -> Bases {
        let mut waiting: Vec<_> = bases.iter().collect();
        while let Some(base) = waiting.pop() {
            if let Some(region) = self.region(base, context) {
                waiting.extend(region.pointees().iter().filter(|&next| bases.insert(next)));
            }
        }
        bases
    }

    /// Lets the outside know of the objects among `bases` and, if `is_writable`, write them.
    pub fn expose(&mut self, bases: &Bases, is_writable: bool) {
        for base in bases.iter().filter(|it| matches!(it, Base::Object(..) | Base::Caller(_))) {
            let known = if is_writable { &self.outside.escaped } else { &self.outside.exposed };
            if !known.contains(base) {
                let outside = Rc::make_mut(&mut self.outside);
                outside.exposed.insert(base);
                if is_writable {
                    outside.escaped.insert(base);
                }
            }
        }
    }

    /// Changes each reference to some bases. Their regions stay where they are.
    pub fn rename(&mut self, renaming: &Renaming, numbers: &mut AnyDomain) {
        if renaming.0.is_empty() {
            return;
        }
        self.pointers.update(|bases| renaming.affects(bases), |bases| bases.rename(renaming));
        let is_affected = |region: &Rc<Region>| renaming.affects(region.pointees());
        self.regions.update(is_affected, |region| Rc::make_mut(region).rename(renaming));
        if renaming.affects(&self.outside.exposed) {
            let outside = Rc::make_mut(&mut self.outside);
            for known in [&mut outside.exposed, &mut outside.escaped] {
                known.rename(renaming);
                known.retain(|base| base != Base::Dangling);
            }
        }
        if self.effects.fates.0.iter().any(|(_, now)| renaming.affects(now)) {
            let fates = &mut Rc::make_mut(&mut self.effects).fates;
            fates.0.iter_mut().for_each(|(_, now)| now.rename(renaming));
        }
        self.links.retain(numbers, |link| {
            link.value.rename(renaming);
            !renaming.affects(&link.bases)
        });
    }

    /// Makes room for a new object of `site`: the newest one joins the older ones, or is forgotten
    /// if its life has ended.
    pub fn retire(&mut self, site: ObjectId, numbers: &mut AnyDomain) {
        let Some(region) = self.regions.remove(Base::newest(site)) else { return };
        let mut fate = Base::Dangling;
        if region.life != Life::Ended {
            fate = Base::Object(site, Age::Older);
            self.add_region(fate, region);
            self.note_write(fate);
        }
        self.note_write(Base::newest(site));
        self.rename(&Renaming(vec![(Base::newest(site), fate.into())]), numbers);
    }

    /// Lets any number of foreign objects come to their end.
    pub fn release_foreign(&mut self, numbers: &mut AnyDomain) {
        let fate = Bases::from_iter([Base::Dangling, Base::Foreign]);
        self.rename(&Renaming(vec![(Base::Foreign, fate)]), numbers);
    }

    /// Adds objects to those that have a base which is not static.
    pub fn add_region(&mut self, base: Base, region: Rc<Region>) {
        let joined = self.regions.get(base).map(|known| Rc::new(known.joined(&region)));
        self.regions.insert(base, joined.unwrap_or(region));
    }

    pub fn leq(&self, other: &Store, context: &Context<'_>) -> bool {
        let has_pointers = || {
            self.pointers.zip(&other.pointers).all(|(_, mine, theirs)| {
                theirs.is_none_or(|theirs| mine.is_some_and(|mine| mine.is_subset(theirs)))
            })
        };
        let has_regions = || {
            self.regions.zip(&other.regions).all(|(base, mine, theirs)| {
                match pair(base, mine, theirs, context) {
                    [Some(mine), Some(theirs)] => Rc::ptr_eq(mine, theirs) || mine.leq(theirs),
                    [mine, _] => mine.is_none(),
                }
            })
        };
        self.outside.exposed.is_subset(&other.outside.exposed)
            && self.outside.escaped.is_subset(&other.outside.escaped)
            && (self.effects == other.effects
                || self.effects.joined(&other.effects) == *other.effects)
            && (self.pointers.is_shared_with(&other.pointers) || has_pointers())
            && self.links.leq(&other.links)
            && self.copies.leq(&other.copies)
            && (self.regions.is_shared_with(&other.regions) || has_regions())
    }

    /// Grows to include `other`. With `widens`, `other` includes this, and repeating it ends.
    pub fn join_with(
        &mut self,
        other: &Store,
        widens: bool,
        numbers: &mut AnyDomain,
        context: &Context<'_>,
    ) {
        self.pointers = joined_pointers(&self.pointers, &other.pointers);
        if !self.regions.is_shared_with(&other.regions) {
            let joined = self.regions.zip(&other.regions).filter_map(|(base, mine, theirs)| {
                let region = match pair(base, mine, theirs, context) {
                    [Some(mine), Some(theirs)] if Rc::ptr_eq(mine, theirs) => Rc::clone(mine),
                    [Some(mine), Some(theirs)] if widens => {
                        Rc::new(context.widen(base, mine, theirs))
                    }
                    [Some(mine), Some(theirs)] => Region::join(mine, theirs),
                    [mine, theirs] => Rc::clone(mine.or(theirs)?),
                };
                Some((base, region))
            });
            self.regions = joined.collect();
        }
        self.expose(&other.outside.exposed, false);
        self.expose(&other.outside.escaped, true);
        if self.effects != other.effects {
            self.effects = Rc::new(other.effects.joined(&self.effects));
        }
        self.copies.join_with(&other.copies);
        self.links.join_with(&other.links, widens, numbers);
    }
}

pub fn joined_pointers(
    a: &SortedMap<Var, Bases>,
    b: &SortedMap<Var, Bases>,
) -> SortedMap<Var, Bases> {
    if a.is_shared_with(b) {
        return a.clone();
    }
    let united = a.zip(b).filter_map(|(var, mine, theirs)| {
        let mut all = mine?.clone();
        all.add_all(theirs?);
        Some((var, all))
    });
    united.collect()
}

/// The regions that two stores have for `base`, given their entries.
fn pair<'a>(
    base: Base,
    mine: Option<&'a Rc<Region>>,
    theirs: Option<&'a Rc<Region>>,
    context: &'a Context<'_>,
) -> [Option<&'a Rc<Region>>; 2] {
    [mine, theirs].map(|entry| entry.or_else(|| context.initial(base.site()?)))
}

impl Effects {
    /// Both belong to one call, and so have fates for the same objects.
    fn joined(&self, other: &Effects) -> Effects {
        let mut joined = other.clone();
        joined.written.add_all(&self.written);
        for ((_, all), (_, mine)) in joined.fates.0.iter_mut().zip(&self.fates.0) {
            all.add_all(mine);
        }
        joined
    }
}
