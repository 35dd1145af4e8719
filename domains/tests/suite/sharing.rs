//! Environments behave as plain tables, and cost what changes.

use std::collections::BTreeMap;

use impcheck_domains::*;

type Table = BTreeMap<Var, Interval>;

#[test]
fn environments_agree_with_tables() {
    let mut rng = fastrand::Rng::with_seed(1);
    let vars = [0, 1, 3, 4, 31, 32, 33, 255, 256, 70_000, u32::MAX].map(Var);
    let get = |table: &Table, var| table.get(&var).cloned().unwrap_or(Interval::ALL);
    let mut pool = vec![(Env::<Interval>::default(), Table::new())];
    for _ in 0..3000 {
        let recent = pool.len().saturating_sub(6)..pool.len();
        let (mut env, mut table) = pool[rng.usize(recent)].clone();
        let (other_env, other_table) = &pool[rng.usize(..pool.len())];
        let differing = vars.into_iter().filter(|&var| get(&table, var) != get(other_table, var));
        let differing: Vec<_> = differing.collect();
        let mut visited = Vec::new();
        env.for_each_difference(other_env, |var| visited.push(var));
        visited.sort_unstable();
        assert_eq!(visited, differing);
        let is_within = differing.iter().all(|&var| get(&table, var).leq(&get(other_table, var)));
        assert_eq!(env.leq(other_env), is_within);

        if rng.u8(..4) == 0 {
            env.join_with(other_env);
            table = vars.map(|var| (var, get(&table, var).hull(&get(other_table, var)))).into();
        } else {
            let var = vars[rng.usize(..vars.len().min(pool.len() / 100 + 1))];
            table.insert(var, Interval::between(rng.i64(-2..=0), rng.i64(0..=2)));
            env.set(var, get(&table, var));
        }
        pool.push((env, table));
    }
    for (env, table) in &pool {
        assert!(vars.iter().all(|&var| env.get(var) == get(table, var)));
    }
}

fn many_variables() -> Env<Interval> {
    let mut env = Env::default();
    (0..50_000).for_each(|index| env.set(Var(index), Interval::between(0, 9)));
    env
}

fn work_of(action: impl FnOnce()) -> u64 {
    let before = work::spent();
    action();
    work::spent() - before
}

/// Comparing two states costs nothing only if they share their root.
fn are_shared(a: &Env<Interval>, b: &Env<Interval>) -> bool {
    work_of(|| assert!(a.leq(b))) == 0
}

#[test]
fn a_join_costs_what_differs_and_restores_sharing() {
    let original = many_variables();
    let mut branch = original.clone();
    branch.assume(&Cond::compare(Var(777), Relation::Lt, 5), true);
    assert!(!are_shared(&branch, &original));
    assert!(work_of(|| branch.join_with(&original)) < 100);
    assert!(are_shared(&branch, &original));
}

#[test]
fn a_step_that_changes_nothing_keeps_sharing() {
    let original = many_variables();
    let mut copy = original.clone();
    copy.assume(&Cond::compare(Expr::from(Var(1)) + Var(2), Relation::Le, 18), true);
    copy.assume(&Cond::fits(Var(3).into(), IntType { bits: 8, signed: true }), true);
    copy.assign(Var(4), &Var(5).into());
    copy.forget(Var(90_000));
    assert!(are_shared(&copy, &original));
}
