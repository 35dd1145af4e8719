//! A domain chosen at run time.

use std::any::Any;
use std::fmt;
use std::rc::Rc;

use crate::{Cond, Domain, Expr, Hints, Interval, Lattice, Relation, Strided, Var};

/// A state of any domain, so that an engine is compiled once for all of them.
///
/// A copy shares the state until either is changed. An operation on two states panics unless both
/// come from the same domain.
#[derive(Clone)]
pub struct AnyDomain(Rc<dyn Erased>);

impl AnyDomain {
    /// Hides the type of `state`.
    pub fn new(state: impl Domain + 'static) -> AnyDomain {
        AnyDomain(Rc::new(state))
    }

    #[inline]
    fn unshared(&mut self) -> &mut dyn Erased {
        if Rc::strong_count(&self.0) > 1 {
            self.0 = self.0.copy();
        }
        Rc::get_mut(&mut self.0).expect("a fresh copy has one owner")
    }

    fn downcast<D: 'static>(&self) -> &D {
        (&*self.0 as &dyn Any).downcast_ref().expect("both states come from one domain")
    }
}

/// Declares `Erased`, the form of [`Domain`] that can be a trait object, and forwards each listed
/// method through it. An argument marked `as Self` is a second state.
macro_rules! forward {
    ($($trait:ident {
        $(read $read:ident($($a:ident: $a_type:ty $(as $a_self:ident)?),*) -> $result:ty;)*
        $(write $write:ident($($b:ident: $b_type:ty $(as $b_self:ident)?),*);)*
    })*) => {
        mod erased {
            use super::*;

            pub trait Erased: Any + fmt::Debug {
                fn copy(&self) -> Rc<dyn Erased>;
                $($(fn $read(&self, $($a: $a_type),*) -> $result;)*)*
                $($(fn $write(&mut self, $($b: $b_type),*);)*)*
            }

            impl<D: Domain + 'static> Erased for D {
                fn copy(&self) -> Rc<dyn Erased> {
                    Rc::new(self.clone())
                }
                $($(fn $read(&self, $($a: $a_type),*) -> $result {
                    $trait::$read(self, $($a$(.downcast::<$a_self>())?),*)
                })*)*
                $($(fn $write(&mut self, $($b: $b_type),*) {
                    $trait::$write(self, $($b$(.downcast::<$b_self>())?),*)
                })*)*
            }
        }
        use erased::Erased;

        // A provided method that is left out would bypass the overrides of the hidden domain.
        $(#[deny(clippy::missing_trait_methods)]
        impl $trait for AnyDomain {
            $(#[inline] fn $read(&self, $($a: $a_type),*) -> $result {
                Erased::$read(&*self.0, $($a),*)
            })*
            $(#[inline] fn $write(&mut self, $($b: $b_type),*) {
                self.unshared().$write($($b),*)
            })*
        })*
    };
}

forward! {
    Lattice {
        read is_bottom() -> bool;
        read leq(other: &AnyDomain as Self) -> bool;
        write join_with(other: &AnyDomain as Self);
    }
    Domain {
        read bounds(value: &Expr) -> Interval;
        read strided_bounds(value: &Expr) -> Strided;
        read describe(vars: &[Var]) -> Cond;
        read entails(cond: &Cond) -> bool;
        read is_relational() -> bool;
        write set_bottom();
        write assign(var: Var, value: &Expr);
        write assign_range(var: Var, range: &Interval);
        write assign_strided(var: Var, values: &Strided);
        write forget(var: Var);
        write assume(cond: &Cond, truth: bool);
        write assume_relation(left: &Expr, relation: Relation, right: &Expr);
        write assume_range(value: &Expr, range: &Interval);
        write widen_with(next: &AnyDomain as Self, hints: &dyn Hints);
        write widen_up_to(next: &AnyDomain as Self, hints: &dyn Hints);
        write narrow_with(next: &AnyDomain as Self);
        write recall(earlier: &AnyDomain as Self, vars: &[Var]);
    }
}

impl fmt::Debug for AnyDomain {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}
