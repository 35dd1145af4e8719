//! Octagons against the enumeration of their integer points.

use fastrand::Rng;
use impcheck_domains::*;

const VARS: [Var; 3] = [Var(0), Var(4), Var(7)];
/// Every random octagon starts within this distance of the origin.
const RADIUS: i64 = 3;

type Point = [i64; 3];

fn grid(radius: i64) -> impl Iterator<Item = Point> {
    let side = move || -radius..=radius;
    side().flat_map(move |x| side().flat_map(move |y| side().map(move |z| [x, y, z])))
}

fn form(factors: Point, constant: impl Into<Int>) -> LinearForm {
    LinearForm::new(VARS.into_iter().zip(factors.map(Int::new)), constant.into())
}

fn value(form: &LinearForm, point: &Point) -> i64 {
    let mut read = |var| point[VARS.binary_search(&var).unwrap()].into();
    form.eval(&mut read).to_i64().unwrap()
}

fn satisfies(point: &Point, constraints: &[Constraint]) -> bool {
    constraints.iter().all(|each| each.allowed().contains(&value(each.form(), point).into()))
}

fn directions() -> Vec<Point> {
    grid(1).filter(|factors| matches!(factors.map(i64::abs).iter().sum(), 1 | 2)).collect()
}

fn octagon_of(constraints: &[Constraint]) -> Octagon {
    let mut octagon = Octagon::default();
    octagon.constrain(constraints);
    octagon
}

fn random_constraint(rng: &mut Rng, factors: Point) -> Constraint {
    let form = form(factors, rng.i64(-2..=4));
    if rng.u8(..8) == 0 { Constraint::zero(form) } else { Constraint::non_negative(form) }
}

/// An octagon, built in batches of random sizes so that both closures run, and its points.
fn random_octagon(rng: &mut Rng) -> (Octagon, Vec<Point>) {
    let cube = Interval::between(-RADIUS, RADIUS);
    let mut constraints: Vec<_> =
        VARS.iter().flat_map(|&var| Constraint::within(&var.into(), &cube)).collect();
    for _ in 0..rng.usize(..7) {
        let direction = rng.choice(directions()).unwrap();
        constraints.push(random_constraint(rng, direction));
    }
    rng.shuffle(&mut constraints);
    let mut octagon = Octagon::default();
    constraints.chunks(rng.usize(1..8)).for_each(|batch| octagon.constrain(batch));
    (octagon, grid(RADIUS).filter(|point| satisfies(point, &constraints)).collect())
}

fn range(form: &LinearForm, points: &[Point]) -> Interval {
    let values = points.iter().map(|point| Interval::singleton(value(form, point).into()));
    values.fold(Interval::EMPTY, |hull, value| hull.hull(&value))
}

/// Asserts that `octagon` is the least one around `points`, and knows it.
#[track_caller]
fn assert_least(octagon: &Octagon, points: &[Point]) {
    assert_eq!(octagon.is_bottom(), points.is_empty(), "{octagon:?}");
    for form in directions().into_iter().map(|direction| form(direction, 0)) {
        assert_eq!(octagon.bounds(&form), range(&form, points), "{form:?} in {octagon:?}");
    }
}

#[track_caller]
fn assert_holds(octagon: &Octagon, points: &[Point]) {
    assert!(points.is_empty() || !octagon.is_bottom());
    let constraints = octagon.constraints();
    assert!(points.iter().all(|point| satisfies(point, &constraints)), "{octagon:?}");
}

fn for_many(test: impl Fn(&mut Rng, Octagon, Vec<Point>)) {
    for mut rng in (0..400).map(Rng::with_seed) {
        let (octagon, points) = random_octagon(&mut rng);
        test(&mut rng, octagon, points);
    }
}

#[test]
fn closure_is_tight() {
    for_many(|_, octagon, points| assert_least(&octagon, &points));
}

#[test]
fn join_and_order_are_exact() {
    for_many(|rng, mut octagon, points| {
        let (other, other_points) = random_octagon(rng);
        assert_eq!(octagon.leq(&other), points.iter().all(|point| other_points.contains(point)));
        octagon.join_with(&other);
        assert_least(&octagon, &[points, other_points].concat());
    });
}

#[test]
fn constraints_are_exact_and_irredundant() {
    for_many(|_, octagon, points| {
        if points.is_empty() {
            return;
        }
        let constraints = octagon.constraints();
        let solutions = grid(RADIUS + 1).filter(|point| satisfies(point, &constraints));
        assert_eq!(solutions.collect::<Vec<_>>(), points);
        // A constraint may matter only between integers, so the others are scaled up to show it.
        let scaled = |each: &Constraint| {
            let form = each.form().clone() + &(each.form().constant() * 11);
            if each.is_equality() { Constraint::zero(form) } else { Constraint::non_negative(form) }
        };
        for at in 0..constraints.len() {
            let mut others: Vec<_> = constraints.iter().map(scaled).collect();
            let left_out = others.remove(at);
            let range = octagon_of(&others).bounds(left_out.form());
            assert!(!left_out.holds_on(&range), "{:?} in {octagon:?}", constraints[at]);
        }
    });
}

#[test]
fn assignment_is_sound_and_exact_if_octagonal() {
    for_many(|rng, mut octagon, mut points| {
        let factors = [(); 3].map(|()| rng.i64(-2..=2) * rng.i64(0..=1));
        let (target, assigned) = (rng.usize(..3), form(factors, rng.i64(-3..=3)));
        octagon.assign(VARS[target], &assigned);
        points.iter_mut().for_each(|point| point[target] = value(&assigned, point));
        assert_holds(&octagon, &points);
        if factors.map(i64::abs).iter().sum::<i64>() <= 1 {
            assert_least(&octagon, &points);
        }
    });
}

#[test]
fn other_constraints_and_forms_are_sound() {
    for_many(|rng, mut octagon, mut points| {
        let factors = [(); 3].map(|()| rng.i64(-3..=3));
        let constraint = [random_constraint(rng, factors)];
        let form = constraint[0].form();
        assert!(range(form, &points).leq(&octagon.bounds(form)));
        octagon.constrain(&constraint);
        points.retain(|point| satisfies(point, &constraint));
        assert_holds(&octagon, &points);
    });
}

#[test]
fn projections_extend_to_their_product() {
    for_many(|_, octagon, points| {
        if points.is_empty() {
            return;
        }
        let (mut outer, mut middle) = (octagon.clone(), octagon);
        outer.project(&|var| var != VARS[1]);
        middle.project(&|var| var == VARS[1]);
        outer.extend(&middle);
        let is_in_product = |[x, y, z]: &Point| {
            points.iter().any(|it| [it[0], it[2]] == [*x, *z])
                && points.iter().any(|it| it[1] == *y)
        };
        assert_least(&outer, &grid(RADIUS).filter(is_in_product).collect::<Vec<_>>());
    });
}

#[test]
fn terms_are_paired_off() {
    let x_below_y = Constraint::non_negative(form([-1, 1, 0], 0));
    let mut octagon = octagon_of(&[x_below_y, Constraint::non_negative(form([0, 0, -1], 5))]);
    assert_eq!(octagon.bounds(&form([2, -2, 1], 0)), Interval::at_most(5));
    octagon.assign(VARS[0], &form([1, 0, 1], 0));
    assert_eq!(octagon.bounds(&form([1, -1, 0], 0)), Interval::at_most(5));
}

/// Chains of bounds on either side of the limits of each width of lane.
#[test]
fn large_bounds_are_exact() {
    for step in (20..=98).map(Int::power_of_two).flat_map(|step| [-&step, step]) {
        let links = [[1, 0, 0], [-1, 1, 0], [0, -1, 1]].map(|link| form(link, -&step));
        let octagon = octagon_of(&links.map(Constraint::zero));
        assert_eq!(octagon.bounds(&form([0, 1, 1], 0)), Interval::singleton(&step * 5));

        let x_small = Constraint::non_negative(form([-1, 0, 0], step.clone()));
        let open = [[1, -1, 0], [0, 1, -1], [1, 0, -1]].map(|link| form(link, step.clone()));
        let open = octagon_of(&[&open.map(Constraint::non_negative)[..], &[x_small]].concat());
        let highest = (&step * 3).min(&step * 2);
        assert_eq!(open.bounds(&form([0, 0, 1], 0)), Interval::at_most(highest));
    }
}
