//! Unions keep the laws, and tell apart what their members cannot.

use impcheck_domains::laws::check_domain;
use impcheck_domains::*;

const X: Var = Var(0);
const Y: Var = Var(1);

fn intervals() -> AnyDomain {
    by_name("partitioned-interval").unwrap()
}

#[test]
fn unions_keep_the_laws() {
    for name in names().chain(["interval+congruence"]).map(|name| format!("partitioned-{name}")) {
        check_domain(&by_name(&name).unwrap(), 0..100).unwrap_or_else(|it| panic!("{name}: {it}"));
    }
}

#[test]
fn a_disequality_leaves_a_hole() {
    let mut state = intervals();
    let is_not_three = Cond::compare(X, Relation::Ne, 3);
    state.assume(&is_not_three, true);
    assert!(state.entails(&is_not_three));
    assert!(!state.entails(&Cond::compare(X, Relation::Ne, 4)));
}

#[test]
fn a_wrap_around_is_split_where_it_wraps() {
    let mut state = intervals();
    state.assign_range(X, &Interval::between(250, 255));
    state.assign(Y, &(Expr::from(X) + 3).wrap(IntType { bits: 8, signed: false }));
    assert!(state.entails(&Cond::any([
        Cond::compare(Y, Relation::Le, 2),
        Cond::compare(Y, Relation::Ge, 253)
    ])));
}

struct Phases([Cond; 1]);

impl Hints for Phases {
    fn cases(&self) -> &[Cond] {
        &self.0
    }
}

#[test]
fn each_phase_of_a_loop_is_widened_by_itself() {
    let is_early = Cond::compare(X, Relation::Lt, 50);
    let mut head = intervals();
    [X, Y].into_iter().for_each(|var| head.assign(var, &0.into()));
    for _ in 0..12 {
        let (mut early, mut late) = (head.clone(), head.clone());
        early.assume(&is_early, true);
        late.assume(&is_early, false);
        late.assign(Y, &(Expr::from(Y) + 1));
        early.join_with(&late);
        early.assign(X, &(Expr::from(X) + 1));
        early.join_with(&head);
        head.widen_with(&early, &Phases([is_early.clone()]));
    }
    assert_eq!(head.bounds(&Y.into()), Interval::new(Some(Int::ZERO), None));
    head.assume(&is_early, true);
    assert_eq!(head.bounds(&Y.into()), Interval::between(0, 0));
}
