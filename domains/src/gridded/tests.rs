//! Grids against the enumeration of their points, and what they add to polyhedra.

use fastrand::Rng;

use super::Gridded;
use crate::{
    Cond, Constraint, Domain, Expr, Int, IntType, Lattice, LinearForm, Multiple, Op, Polyhedron,
    Relation, Relational, Rounding, Shape, Var, laws,
};

type State = Relational<Gridded<Polyhedron>>;

const VARS: [Var; 3] = [Var(0), Var(1), Var(2)];

fn random_form(rng: &mut Rng) -> LinearForm {
    LinearForm::new(VARS.map(|var| (var, rng.i64(-4..=4).into())), rng.i64(-4..=4).into())
}

fn solutions(constraints: &[Constraint], multiples: &[Multiple]) -> Vec<[i64; 3]> {
    let cube = (0..512).map(|index| [index % 8 - 4, index / 8 % 8 - 4, index / 64 - 4]);
    let conditions = constraints.iter().map(Constraint::to_cond);
    let all = Cond::all(conditions.chain(multiples.iter().map(Multiple::to_cond)));
    cube.filter(|point| all.eval(&mut |var| point[var.index()].into()) == Some(true)).collect()
}

#[test]
fn a_shape_has_exactly_the_points_of_its_congruences() {
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let kinds = [Constraint::zero, Constraint::non_negative, Constraint::non_negative];
        let constraints: Vec<_> =
            (0..rng.usize(..3)).map(|_| kinds[rng.usize(..3)](random_form(rng))).collect();
        let multiples: Vec<_> = (0..rng.usize(1..4))
            .filter_map(|_| Multiple::new(&random_form(rng), &Int::new(rng.i64(2..7))))
            .collect();
        let mut shape = Gridded::<Polyhedron>::default();
        shape.constrain(&constraints);
        shape.constrain_multiples(&multiples);
        let found =
            (!shape.is_bottom()).then(|| solutions(&shape.constraints(), &shape.multiples()));
        assert_eq!(found.unwrap_or_default(), solutions(&constraints, &multiples), "{shape:?}");
    }
}

#[test]
fn states_keep_the_laws() {
    laws::check_domain(&State::default(), 0..200).unwrap();
}

#[test]
fn a_parity_test_is_remembered() {
    let [x, y, _] = VARS.map(Expr::from);
    let is_even = |sum| {
        Cond::compare(Expr::binary(Op::Rem(Rounding::Truncate), sum, 2.into()), Relation::Eq, 0)
    };
    let mut state = State::default();
    state.assume(&is_even(x.clone() + y.clone()), true);
    assert_eq!(state.describe(&VARS), is_even(x.clone() + y.clone()));
    state.assign(VARS[0], &(x.clone() + 3));
    assert!(state.entails(&!is_even(x - y)));
}

#[test]
fn an_equality_survives_wrapping_on_both_sides() {
    let ty = IntType { bits: 32, signed: false };
    let [x, y, _] = VARS;
    for factor in [1, 7] {
        let mut state = State::default();
        state.assign_range(x, &ty.range());
        state.assign(y, &x.into());
        for var in [x, y] {
            state.assign(var, &(Expr::from(var) * factor + 1).wrap(ty));
        }
        assert!(state.entails(&Cond::compare(x, Relation::Eq, y)), "{state:?}");
    }
}
