//! Which variables have names at a place.

use impcheck_domains::Var;
use rustc_hash::FxHashMap;

use super::{Mark, Program, Role, StatementId, StatementKind};

/// With no more variables in scope than this, all are relevant.
const FEW_VARIABLES: usize = 10;

/// Answers questions about scope for one program.
pub struct Scopes<'a> {
    program: &'a Program,
    globals: Vec<Var>,
    /// By function.
    locals: Vec<Vec<Var>>,
    /// For each variable that has any, the later variables with the same name.
    namesakes: FxHashMap<Var, Vec<Var>>,
}

impl<'a> Scopes<'a> {
    pub fn new(program: &'a Program) -> Scopes<'a> {
        let is_named = |var: &Var| program[*var].name.is_some();
        let named_locals =
            |function: &super::Function| function.locals.iter().copied().filter(is_named).collect();
        let locals: Vec<Vec<Var>> = program.functions.iter().map(named_locals).collect();
        let mut is_local = vec![false; program.variables.len()];
        locals.iter().flatten().for_each(|var| is_local[var.index()] = true);

        let named = || (0..program.variables.len() as u32).map(Var).filter(is_named);
        let mut namesakes = FxHashMap::<Var, Vec<Var>>::default();
        let mut in_scope = FxHashMap::<Option<&str>, Vec<Var>>::default();
        for var in named() {
            let outer = in_scope.entry(program[var].name.as_deref()).or_default();
            outer.retain(|&each| program[each].scope.end > program[var].scope.start);
            outer.iter().for_each(|&each| namesakes.entry(each).or_default().push(var));
            outer.push(var);
        }
        let globals = named().filter(|var| !is_local[var.index()]).collect();
        Scopes { program, globals, locals, namesakes }
    }

    /// Those of [`Self::all_visible`] that are integers in the source, and so can stand in a condition.
    pub fn visible(&self, mark: Mark) -> Vec<Var> {
        self.integers(self.all_visible(mark))
    }

    /// Likewise, of [`Self::all_relevant`].
    pub fn relevant(&self, id: StatementId) -> Vec<Var> {
        self.integers(self.all_relevant(id))
    }

    fn integers(&self, mut vars: Vec<Var>) -> Vec<Var> {
        vars.retain(|&var| matches!(self.program[var].role, Role::Integer));
        vars
    }

    /// The variables that can be named at `mark`, sorted.
    pub fn all_visible(&self, mark: Mark) -> Vec<Var> {
        let mut vars: Vec<Var> = match mark {
            Mark::Before(at) | Mark::Enter(at) | Mark::Outcome(at, _) => {
                let candidates = self.globals.iter().chain(self.locals_at(at));
                candidates.copied().filter(|&var| self.is_visible(var, at)).collect()
            }
            Mark::End => {
                let vars =
                    self.program.final_vars.iter().map(|&var| (&self.program[var].name, var));
                vars.collect::<FxHashMap<_, _>>().into_values().collect()
            }
        };
        vars.sort_unstable();
        vars
    }

    /// A bound on the number of variables that can be named at a statement, found at once.
    pub fn most_visible(&self, at: StatementId) -> usize {
        self.globals.len() + self.locals_at(at).len()
    }

    /// Whether `var`, a global or a local of the statement's function, can be named there.
    pub fn is_visible(&self, var: Var, at: StatementId) -> bool {
        let is_declared = |var: &Var| self.program[*var].scope.contains(&at);
        is_declared(&var)
            && !self.namesakes.get(&var).is_some_and(|later| later.iter().any(is_declared))
    }

    /// The variables that a reader of a statement wants to know about, sorted: all, if they are few;
    /// otherwise those of the statement, of the assignment before it, and of the body of a loop.
    pub fn all_relevant(&self, id: StatementId) -> Vec<Var> {
        let program = self.program;
        if self.most_visible(id) <= FEW_VARIABLES {
            return self.all_visible(Mark::Before(id));
        }
        let mut vars = program[id].mentions.to_vec();
        if let Some(StatementKind::Assign(var)) =
            program.previous_statement(id).map(|it| program[it].kind)
        {
            vars.push(var);
        }
        if program[id].kind == StatementKind::Loop {
            vars.extend(program.statements_inside(id).flat_map(|inner| &program[inner].mentions));
        }
        vars.sort_unstable();
        vars.dedup();
        vars.retain(|&var| self.is_visible(var, id));
        vars
    }

    fn locals_at(&self, at: StatementId) -> &[Var] {
        &self.locals[self.program[at].function.index()]
    }
}
