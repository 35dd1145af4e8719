//! A callee sees only the objects that it can reach, and its caller takes back only what it wrote.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use impcheck_domains::{AnyDomain, Strided, Var};
use rustc_hash::FxHasher;

use super::base::{Age, Base, Bases, Renaming};
use super::context::Context;
use super::copies::Copies;
use super::links::Location;
use super::store::{Effects, Store};
use crate::cfg::{FunctionId, Storage};

/// The callee of a call, and the objects of the pointers that it is given in its parameters and in
/// the globals that it uses. A pointer that may lead anywhere is left out.
pub struct Arguments {
    pub callee: FunctionId,
    pub pointers: Vec<(Var, Bases)>,
    /// For each of them that is an address, the ghost of its offset, with its values.
    pub offsets: Vec<(Var, Strided)>,
}

impl Store {
    /// The store in which the callee starts.
    pub fn enter(
        &self,
        arguments: &Arguments,
        numbers: &mut AnyDomain,
        context: &Context<'_>,
    ) -> Store {
        let passed = self.passed(arguments, context);
        let regions =
            passed.iter().filter_map(|base| Some((base, Rc::clone(self.regions.get(base)?))));
        let mut input = Store {
            pointers: arguments.pointers.iter().cloned().collect(),
            regions: regions.collect(),
            outside: Rc::clone(&self.outside),
            ..Store::default()
        };
        let renaming = outer_locals(arguments.callee, &passed, context);
        for (local, outer) in &renaming.0 {
            if let Some((region, outer)) = input.regions.remove(*local).zip(outer.only()) {
                input.add_region(outer, region);
            }
        }
        input.rename(&renaming, numbers);
        input
    }

    /// The bases that the callee can reach.
    fn passed(&self, arguments: &Arguments, context: &Context<'_>) -> Bases {
        let named =
            context.footprints.objects[arguments.callee.index()].iter().map(|&id| Base::newest(id));
        let given = arguments.pointers.iter().flat_map(|(_, bases)| bases.iter());
        // A write through any pointer from outside may change what a caller has provided.
        let provided = self.provided().chain([Base::Foreign]);
        let known = named.chain(given).chain(provided).chain(self.outside.exposed.iter());
        self.reachable(known.collect(), context)
    }

    /// Equal for equal inputs.
    pub fn fingerprint(&self) -> u64 {
        let mut hasher = FxHasher::default();
        (&self.pointers, &self.outside).hash(&mut hasher);
        self.regions
            .iter()
            .for_each(|(base, region)| (base, region.fingerprint()).hash(&mut hasher));
        hasher.finish()
    }

    /// Begins the record of a call's effects.
    pub fn start(&mut self, context: &Context<'_>) {
        let bases = self.regions.iter().map(|(base, _)| base);
        let newest = bases.filter(|&base| base.is_unique() && context.is_heap(base));
        let fates = Renaming(newest.chain([Base::Foreign]).map(|it| (it, it.into())).collect());
        self.effects = Rc::new(Effects { written: Bases::default(), fates });
    }

    /// Ends the lives of the locals of `function`, and forgets the variables that `is_kept` rejects.
    pub fn leave(
        &mut self,
        function: FunctionId,
        is_kept: impl Fn(Var) -> bool,
        numbers: &mut AnyDomain,
        context: &Context<'_>,
    ) {
        self.links.retain(numbers, |_| false);
        self.copies = Copies::default();
        let kept = self.pointers.iter().filter(|&(var, _)| is_kept(var));
        self.pointers = kept.map(|(var, bases)| (var, bases.clone())).collect();
        let bases = self.regions.iter().map(|(base, _)| base);
        let locals = bases.filter(|&base| is_local_of(function, base, context));
        let renaming = Renaming(locals.map(|base| (base, Base::Dangling.into())).collect());
        if !renaming.0.is_empty() {
            renaming.0.iter().for_each(|(base, _)| _ = self.regions.remove(*base));
            self.rename(&renaming, numbers);
            Rc::make_mut(&mut self.effects)
                .written
                .retain(|base| !is_local_of(function, base, context));
        }
    }

    /// Takes over what a call has done, given the store at its end. `results` pairs each variable that
    /// the call writes with the callee's variable that holds the value.
    pub fn resume(
        &mut self,
        arguments: &Arguments,
        output: &Store,
        results: &[(Var, Var)],
        numbers: &mut AnyDomain,
        context: &Context<'_>,
    ) {
        let passed = self.passed(arguments, context);
        let mut output = output.clone();
        let outer = outer_locals(arguments.callee, &passed, context).inverse();
        output.rename(&outer, &mut numbers.clone());
        let Effects { written, fates } = &*output.effects;

        // A new object of a site makes the caller's newest one older, even if the callee cannot see it.
        let is_new =
            |&base: &Base| base.is_unique() && context.is_heap(base) && !passed.contains(base);
        written
            .iter()
            .filter(is_new)
            .filter_map(Base::site)
            .for_each(|site| self.retire(site, numbers));
        let has_moved =
            |(base, now): &&(Base, Bases)| now.only() != Some(*base) && passed.contains(*base);
        self.rename(&Renaming(fates.0.iter().filter(has_moved).cloned().collect()), numbers);

        let mut changed = Bases::default();
        for (base, region) in
            written.iter().filter_map(|base| Some((base, output.regions.get(base)?)))
        {
            for own in
                outer.image(base).iter().filter(|&it| passed.contains(it) || context.is_heap(it))
            {
                match base.is_unique() {
                    true => self.regions.insert(own, Rc::clone(region)),
                    false => self.add_region(own, Rc::clone(region)),
                }
                self.note_write(own);
                changed.insert(own);
            }
        }
        self.links.retain(numbers, |link| {
            link.copy = None;
            let is_untouched = |base| !changed.contains(base) && !context.is_shared(base);
            matches!(link.location, Location::Fixed(base, ..) if is_untouched(base))
        });
        self.expose(&output.outside.exposed, false);
        self.expose(&output.outside.escaped, true);
        for &(target, source) in results {
            self.copies.forget(target);
            match output.pointers.get(source) {
                Some(bases) => self.pointers.insert(target, bases.clone()),
                None => _ = self.pointers.remove(target),
            }
        }
    }
}

/// In a recursion the callee needs the names of its locals, so those of outer calls get others.
fn outer_locals(callee: FunctionId, passed: &Bases, context: &Context<'_>) -> Renaming {
    let locals = passed.iter().filter(|&base| is_local_of(callee, base, context));
    Renaming(
        locals
            .filter_map(|base| Some((base, Base::Object(base.site()?, Age::Outer).into())))
            .collect(),
    )
}

/// Whether this is a local that a call of `function` makes, and not one of an outer call.
fn is_local_of(function: FunctionId, base: Base, context: &Context<'_>) -> bool {
    matches!(base, Base::Object(id, Age::Newest | Age::Older)
        if matches!(context.program[id].storage, Storage::Automatic(owner) if owner == function))
}
