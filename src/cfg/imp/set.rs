//! Which variables have a value on every path to a place. Reading one of them takes no input.

use std::ops::Range;

use impcheck_domains::Var;

use crate::cfg::StatementId;

/// The variables that are set at the place that is being lowered.
pub struct SetVariables {
    /// By variable, the first statement since which it has been set.
    since: Vec<Option<StatementId>>,
    /// In the order of insertion.
    members: Vec<Var>,
    next_statement: StatementId,
    history: Vec<(Var, Range<StatementId>)>,
}

impl SetVariables {
    pub fn new(variable_count: usize) -> SetVariables {
        let since = vec![None; variable_count];
        SetVariables { since, members: vec![], next_statement: StatementId(0), history: vec![] }
    }

    /// Notes that a statement has begun.
    pub fn move_past(&mut self, id: StatementId) {
        self.next_statement = StatementId(id.0 + 1);
    }

    pub fn contains(&self, var: Var) -> bool {
        self.since[var.index()].is_some()
    }

    /// Returns whether `var` is new.
    pub fn insert(&mut self, var: Var) -> bool {
        let is_new = !self.contains(var);
        if is_new {
            self.since[var.index()] = Some(self.next_statement);
            self.members.push(var);
        }
        is_new
    }

    pub fn checkpoint(&self) -> usize {
        self.members.len()
    }

    /// Takes out the variables that were inserted since `checkpoint`.
    pub fn roll_back(&mut self, checkpoint: usize) -> Vec<Var> {
        let later = self.members.split_off(checkpoint);
        for &var in &later {
            let start = self.since[var.index()].take().filter(|&start| start < self.next_statement);
            self.history.extend(start.map(|start| (var, start..self.next_statement)));
        }
        later
    }

    pub fn finish(mut self) -> WhereSet {
        self.move_past(self.next_statement);
        self.roll_back(0);
        self.history.sort_unstable_by_key(|(var, statements)| (*var, statements.start));
        WhereSet(self.history)
    }
}

/// For each variable, the statements before which it is set.
pub struct WhereSet(Vec<(Var, Range<StatementId>)>);

impl WhereSet {
    /// Whether `var` is set on the way into `at`. The end comes just after the last statement.
    pub fn contains(&self, var: Var, at: StatementId) -> bool {
        let later = self.0.partition_point(|(other, range)| (*other, range.start) <= (var, at));
        self.0[..later].last().is_some_and(|(other, range)| *other == var && range.contains(&at))
    }
}
