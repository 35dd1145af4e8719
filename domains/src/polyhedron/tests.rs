//! Small polyhedra against the enumeration of their integer points.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::Polyhedron;
use crate::{Constraint, Int, Interval, Lattice, LinearForm, Shape, Var, work};

const VARS: [Var; 3] = [Var(0), Var(3), Var(4)];
/// Each sample lies in the cube that reaches this far from the origin.
const RADIUS: i64 = 3;

type Point = [i64; 3];

fn form(factors: &[i64], constant: i64) -> LinearForm {
    LinearForm::new(VARS.into_iter().zip(factors.iter().map(|&it| it.into())), constant.into())
}

fn random_form(rng: &mut Rng) -> LinearForm {
    form(&VARS.map(|_| rng.i64(-3..=3) * rng.i64(0..=1)), rng.i64(-3..=6))
}

fn value(form: &LinearForm, point: Point) -> Int {
    form.eval(&mut |var| point[VARS.binary_search(&var).unwrap()].into())
}

fn satisfies(constraints: &[Constraint], point: Point) -> bool {
    constraints.iter().all(|each| each.allowed().contains(&value(each.form(), point)))
}

fn solutions(constraints: &[Constraint]) -> BTreeSet<Point> {
    let axis = || -RADIUS - 1..=RADIUS + 1;
    let cube = axis().flat_map(|x| axis().flat_map(move |y| axis().map(move |z| [x, y, z])));
    cube.filter(|point| satisfies(constraints, *point)).collect()
}

fn points(shape: &Polyhedron) -> BTreeSet<Point> {
    if shape.is_bottom() { BTreeSet::new() } else { solutions(&shape.constraints()) }
}

fn polyhedron(constraints: &[Constraint]) -> Polyhedron {
    let mut shape = Polyhedron::default();
    shape.constrain(constraints);
    shape
}

fn random_constraints(rng: &mut Rng, is_bounded: bool) -> Vec<Constraint> {
    let mut constraints: Vec<_> = (0..rng.usize(..6))
        .map(|_| match rng.u8(..6) {
            0 => Constraint::zero(random_form(rng)),
            _ => Constraint::non_negative(random_form(rng)),
        })
        .collect();
    for var in VARS.into_iter().filter(|_| is_bounded) {
        constraints.extend(Constraint::within(&var.into(), &Interval::between(-RADIUS, RADIUS)));
    }
    rng.shuffle(&mut constraints);
    constraints
}

/// Runs `check` on random polyhedra, each with those of its points that are near the origin.
fn for_samples(mut check: impl FnMut(&mut Rng, Polyhedron, BTreeSet<Point>)) {
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        let constraints = random_constraints(&mut rng, seed % 2 == 0);
        let (first, rest) = constraints.split_at(constraints.len() / 2);
        let mut shape = polyhedron(first);
        shape.constrain(rest);
        check(&mut rng, shape, solutions(&constraints));
    }
}

/// Checks that the generators satisfy the constraints, and that they span what those allow.
fn assert_consistent(shape: &Polyhedron) {
    if shape.is_bottom() {
        return;
    }
    let mut rebuilt = shape.clone();
    rebuilt.replace_constraints(&shape.cone.constraints);
    let sizes = |it: &Polyhedron| {
        [&it.cone.constraints, &it.cone.generators].map(|side| (side.lines.len(), side.rays.len()))
    };
    assert_eq!(sizes(shape), sizes(&rebuilt), "{shape:?} is not minimal");
    let mut both = shape.clone();
    both.add_generators(&rebuilt.cone.generators);
    assert_eq!(both.cone.generators.rays, shape.cone.generators.rays, "{shape:?} lacks generators");
    both.add_constraints(&shape.cone.constraints);
    assert_eq!(both.cone.generators.rays, shape.cone.generators.rays, "{shape:?} has too many");
}

#[test]
fn constraints_keep_exactly_their_integer_points() {
    for_samples(|_, shape, expected| {
        assert_eq!(points(&shape), expected, "{shape:?}");
        assert_consistent(&shape);
    });
}

#[test]
fn bounds_hold_every_value() {
    for_samples(|rng, shape, expected| {
        let form = random_form(rng);
        let range = shape.bounds(&form);
        assert!(expected.iter().all(|point| range.contains(&value(&form, *point))), "{shape:?}");
    });
}

#[test]
fn assignment_holds_every_image() {
    for_samples(|rng, mut shape, before| {
        let (target, form) = (rng.usize(..3), random_form(rng));
        shape.assign(VARS[target], &form);
        assert_consistent(&shape);
        for mut point in before {
            point[target] = value(&form, point).to_i64().unwrap();
            assert!(!shape.is_bottom() && satisfies(&shape.constraints(), point), "{shape:?}");
        }
    });
}

#[test]
fn projection_frees_one_variable_and_keeps_the_bounds_of_the_rest() {
    for_samples(|rng, shape, before| {
        let mut shadow = shape.clone();
        shadow.project(&|var| var != VARS[1]);
        assert_consistent(&shadow);
        let after = points(&shadow);
        assert!(before.iter().all(|&[x, _, z]| after.contains(&[x, RADIUS + 1, z])));
        let form = form(&[rng.i64(-3..=3), 0, rng.i64(-3..=3)], 0);
        assert_eq!(shadow.bounds(&form), shape.bounds(&form));
    });
}

#[test]
fn the_hull_of_points_has_their_exact_bounds() {
    for seed in 0..200 {
        let mut rng = Rng::with_seed(seed);
        let corners: Vec<Point> =
            (0..rng.usize(1..12)).map(|_| [0; 3].map(|_| rng.i64(-RADIUS..=RADIUS))).collect();
        let mut hull = polyhedron(&[Constraint::non_negative(Int::MINUS_ONE.into())]);
        for corner in &corners {
            let at = |axis: usize| LinearForm::from(VARS[axis]) - &corner[axis].into();
            hull.join_with(&polyhedron(&[0, 1, 2].map(|axis| Constraint::zero(at(axis)))));
        }
        assert_consistent(&hull);
        let inside = points(&hull);
        for form in (0..10).map(|_| random_form(&mut rng)) {
            let range = |points: &mut dyn Iterator<Item = &Point>| {
                let values = points.map(|point| Interval::singleton(value(&form, *point)));
                values.fold(Interval::EMPTY, |range, value| range.hull(&value))
            };
            assert_eq!(hull.bounds(&form), range(&mut corners.iter()));
            assert_eq!(range(&mut inside.iter()), range(&mut corners.iter()));
        }
    }
}

#[test]
fn a_join_includes_both_operands() {
    for_samples(|rng, shape, _| {
        let is_bounded = rng.bool();
        let other = polyhedron(&random_constraints(rng, is_bounded));
        let mut hull = shape.clone();
        hull.join_with(&other);
        assert_consistent(&hull);
        assert!(shape.leq(&hull) && other.leq(&hull));
        assert!(points(&hull).is_superset(&(&points(&shape) | &points(&other))));
        assert!(!shape.leq(&other) || points(&shape).is_subset(&points(&other)));
    });
}

#[test]
fn equalities_with_no_integer_solution_are_empty() {
    // x == 2 * y and x == 2 * z + 1 have rational solutions only.
    let mut constraints = vec![Constraint::zero(form(&[1, -2], 0))];
    constraints.extend(Constraint::within(&form(&[1, 0, -2], 0), &Interval::between(1, 1)));
    assert!(polyhedron(&constraints).is_bottom());
}

fn cube(dimensions: u32, range: &Interval) -> Vec<Constraint> {
    (0..dimensions).flat_map(|var| Constraint::within(&Var(var).into(), range)).collect()
}

#[test]
fn too_many_vertices_drop_constraints() {
    let (before, constraints) = (work::fallbacks(), cube(12, &Interval::between(0, 1)));
    let kept = polyhedron(&constraints).constraints();
    assert!(work::fallbacks() > before);
    assert!(kept.len() > 12 && kept.iter().all(|each| constraints.contains(each)));
}

#[test]
fn an_oversized_hull_keeps_bounds_and_equalities() {
    let equality = Constraint::zero(&LinearForm::from(Var(0)) - &Var(9).into());
    let [a, b] = [Interval::between(0, 2), Interval::between(1, 5)].map(|range| {
        let mut shape = polyhedron(&cube(7, &range));
        shape.constrain(std::slice::from_ref(&equality));
        shape
    });
    let (before, mut hull) = (work::fallbacks(), a.clone());
    hull.join_with(&b);
    assert!(work::fallbacks() > before);
    assert!(a.leq(&hull) && b.leq(&hull));
    assert_eq!(hull.bounds(&Var(3).into()), Interval::between(0, 5));
    assert_eq!(hull.equalities(), [equality]);
}

#[test]
fn numbers_stay_limited() {
    let before = work::fallbacks();
    let mut shape = polyhedron(&[Constraint::zero(form(&[1, -1], 0))]);
    for _ in 0..100 {
        shape.assign(VARS[0], &form(&[1000], 0));
    }
    assert!(work::fallbacks() > before);
    assert_eq!(shape.constraints(), []);
}
