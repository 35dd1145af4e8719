//! Names for objects. One name may stand for many objects of a run.
//!
//! The objects that a site makes are named by their age, so that the newest one can be updated
//! strongly (Balakrishnan and Reps, "Recency-abstraction for heap-allocated storage", 2006).

use smallvec::SmallVec;

use crate::cfg::ObjectId;

/// What the object of a pointer may be. Within one state of a run, each object has one base.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Base {
    Unset,
    Null,
    Absolute,
    Object(ObjectId, Age),
    /// Objects whose life has ended, and of which nothing more is kept.
    Dangling,
    /// Live objects that code outside the program owns, and that may be written.
    Foreign,
    /// Likewise, but constant.
    ReadOnly,
    /// The object that a caller is assumed to pass, by the position of its [`super::Provision`]. It
    /// is a view, which may overlap other objects: see [`super::callers`].
    Caller(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Age {
    /// A static object, a function, or the last object that a site made.
    Newest,
    /// The earlier objects of a site.
    Older,
    /// The locals of outer calls of the running function.
    Outer,
}

impl Base {
    pub fn newest(id: ObjectId) -> Base {
        Base::Object(id, Age::Newest)
    }

    pub fn site(self) -> Option<ObjectId> {
        if let Base::Object(id, _) = self { Some(id) } else { None }
    }

    /// Whether two pointers with this base have the same object.
    pub fn is_unique(self) -> bool {
        !matches!(self, Base::Object(_, Age::Older | Age::Outer) | Base::Dangling)
            && !self.is_foreign()
    }

    pub fn is_foreign(self) -> bool {
        matches!(self, Base::Foreign | Base::ReadOnly)
    }

    pub fn is_callers(self) -> bool {
        matches!(self, Base::Caller(_))
    }
}

/// A set of bases.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Bases(SmallVec<[Base; 2]>);

impl Bases {
    /// What a pointer into memory that the outside world owns, or once owned, may have.
    pub fn foreign() -> Bases {
        Bases::from_iter([Base::Dangling, Base::Foreign, Base::ReadOnly])
    }

    pub fn iter(&self) -> impl Iterator<Item = Base> {
        self.0.iter().copied()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The member, if there is exactly one.
    pub fn only(&self) -> Option<Base> {
        if let [base] = self.0[..] { Some(base) } else { None }
    }

    pub fn contains(&self, base: Base) -> bool {
        self.0.binary_search(&base).is_ok()
    }

    pub fn is_subset(&self, other: &Bases) -> bool {
        self.iter().all(|base| other.contains(base))
    }

    pub fn intersects(&self, other: &Bases) -> bool {
        self.iter().any(|base| other.contains(base))
    }

    /// Says whether `base` is new.
    pub fn insert(&mut self, base: Base) -> bool {
        self.0.binary_search(&base).map_err(|at| self.0.insert(at, base)).is_err()
    }

    pub fn add_all(&mut self, other: &Bases) {
        other.iter().for_each(|base| _ = self.insert(base));
    }

    pub fn retain(&mut self, mut keep: impl FnMut(Base) -> bool) {
        self.0.retain(|base| keep(*base));
    }

    pub fn rename(&mut self, renaming: &Renaming) {
        if renaming.affects(self) {
            let images = self.iter().flat_map(|base| renaming.image(base).0);
            *self = images.collect();
        }
    }
}

impl From<Base> for Bases {
    fn from(base: Base) -> Bases {
        Bases(SmallVec::from_slice(&[base]))
    }
}

impl FromIterator<Base> for Bases {
    fn from_iter<Members: IntoIterator<Item = Base>>(members: Members) -> Bases {
        let mut members: SmallVec<_> = members.into_iter().collect();
        members.sort_unstable();
        members.dedup();
        Bases(members)
    }
}

/// For some bases, those that their objects may have from now on.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Renaming(pub Vec<(Base, Bases)>);

impl Renaming {
    pub fn affects(&self, bases: &Bases) -> bool {
        self.0.iter().any(|(old, _)| bases.contains(*old))
    }

    /// For each new base, all that may have become it, itself included.
    pub fn inverse(&self) -> Renaming {
        let images: Bases = self.0.iter().flat_map(|(_, new)| new.iter()).collect();
        let sources = |image: Base| {
            let entries = self.0.iter().filter(|(_, new)| new.contains(image));
            entries.map(|(old, _)| *old).chain([image]).collect()
        };
        Renaming(images.iter().map(|image| (image, sources(image))).collect())
    }

    pub fn image(&self, base: Base) -> Bases {
        let entry = self.0.iter().find(|(old, _)| *old == base);
        entry.map_or_else(|| base.into(), |(_, new)| new.clone())
    }
}
