//! Linear congruences.

use crate::{Cond, Congruence, Expr, Int, Lattice, LinearForm, Op, Relation, Rounding};

/// `form` is a multiple of `modulus`.
///
/// The modulus is positive, it has no common divisor with all the numbers of the form, and each of
/// those is the least in magnitude of its class.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Multiple {
    form: LinearForm,
    modulus: Int,
}

impl Multiple {
    /// `form` is a multiple of `modulus`; `None` if that always holds, or if `modulus` is 0.
    pub fn new(form: &LinearForm, modulus: &Int) -> Option<Multiple> {
        let divisor = form.content().gcd(form.constant()).gcd(modulus);
        let modulus = modulus.abs().div_rem(&divisor, Rounding::Floor)?.0;
        let least = |number: &Int| {
            let residue = number.div_floor(&divisor).modulo(&modulus);
            if &residue * 2 > modulus { residue - &modulus } else { residue }
        };
        let terms = form.terms().iter().map(|(var, factor)| (*var, least(factor)));
        let form = LinearForm::new(terms, least(form.constant()));
        (modulus > Int::ONE).then_some(Multiple { form, modulus })
    }

    /// `form` is a member of `class`; `None` unless that has gaps.
    pub(crate) fn within(form: LinearForm, class: &Congruence) -> Option<Multiple> {
        let has_gaps = *class.modulus() > Int::ONE;
        has_gaps.then(|| Multiple::new(&(form - class.residue()), class.modulus()))?
    }

    /// What is divisible.
    pub fn form(&self) -> &LinearForm {
        &self.form
    }

    /// What divides it.
    pub fn modulus(&self) -> &Int {
        &self.modulus
    }

    /// Whether this holds wherever the form lies in `class`.
    pub fn holds_on(&self, class: &Congruence) -> bool {
        class.leq(&Congruence::new(self.modulus.clone(), Int::ZERO))
    }

    /// `form % modulus == 0`, which means the same under every [`Rounding`].
    pub fn to_cond(&self) -> Cond {
        let op = Op::Rem(Rounding::Truncate);
        let remainder = Expr::binary(op, self.form.to_expr(), self.modulus.clone().into());
        Cond::compare(remainder, Relation::Eq, 0)
    }
}
