//! What a machine can tell of its run, once it has stopped.

use std::collections::BTreeMap;

use impcheck_domains::{Cond, Expr, Int, Relation, Var};

use super::access::from_memory;
use super::{Limit, Machine, Stop, UnsetUse};
use crate::cfg::{
    CheckId, CheckKind, FloatFormat, Guarded, Instruction, Layout, Pointer, Role, Scalar, no_object,
};
use crate::diagnostic::Diagnostic;
use crate::options::Language;
use crate::semantics::failure::{Access, Culprit, Failure, Pointee, bytes};
use crate::semantics::memory::{Leak, Owner, Place};
use crate::semantics::primitive::{float, low_bits};

/// How many of the innermost calls a failure lists.
const MAX_LISTED_CALLS: usize = 1000;

impl<'a> Machine<'a> {
    /// The integers of the final state that are set, sorted by name.
    pub fn final_state(&mut self) -> Vec<(String, Int)> {
        let mut state = self.final_values(|format, value| format.is_none().then_some(value));
        for &id in &self.program.final_arrays {
            let name = &self.program[id].name;
            state.extend(
                self.arrays[id.index()]
                    .set_cells()
                    .map(|(index, value)| (format!("{name}[{index}]"), value)),
            );
        }
        state.sort_by(|a, b| a.0.cmp(&b.0));
        state
    }

    /// The same for the floats, in decimal.
    pub fn final_floats(&mut self) -> Vec<(String, String)> {
        self.final_values(|format, rank| Some(float::show(format?, rank.to_i128()?)))
    }

    fn final_values<T>(
        &mut self,
        pick: impl Fn(Option<FloatFormat>, Int) -> Option<T>,
    ) -> Vec<(String, T)> {
        let program = self.program;
        let named = |&var: &Var| Some((program.name(var)?, self.number_in(var)?));
        let by_name: BTreeMap<_, _> = program.final_vars.iter().filter_map(named).collect();
        let picked = |(name, (format, value)): (&str, _)| Some((name.into(), pick(format, value)?));
        by_name.into_iter().filter_map(picked).collect()
    }

    /// The integer, or the float of some format, that the source's variable holds.
    fn number_in(&mut self, var: Var) -> Option<(Option<FloatFormat>, Int)> {
        let value = self.registers.get(var)?;
        let scalar = match self.program[var].role {
            Role::Integer => return Some((None, value)),
            Role::Float(format) => return Some((Some(format), value)),
            Role::Home(site) => match *self.program[site].layout {
                Layout::Scalar(scalar) if scalar != Scalar::Pointer => scalar,
                _ => return None,
            },
            Role::Pointer { .. } | Role::PointerPart => return None,
        };
        let (field, ty) = self.field(Place { object: value.to_i64()?, offset: 0 }, scalar);
        let format = if let Scalar::Float(format) = scalar { Some(format) } else { None };
        Some((format, from_memory(scalar, ty, self.memory.peek(field)?)))
    }

    /// What was printed, one entry for each line.
    pub fn output(&self) -> Vec<String> {
        String::from_utf8_lossy(&self.output).split_terminator('\n').map(Into::into).collect()
    }

    /// What `main` returned, or `exit` was given.
    pub fn exit_status(&self) -> Option<Int> {
        self.registers.get(self.program.exit_status?)
    }

    /// The limit that was passed, if the run stopped as [`Stop::TooLarge`].
    pub fn exceeded(&self) -> Option<Limit> {
        self.exceeded
    }

    /// Whether another run of the program could differ from this one: it took an input, read what is
    /// volatile or unset, made an allocation that may fail, learned an address, or called what has
    /// no exact model.
    pub fn has_chosen(&self) -> bool {
        self.has_chosen || self.memory.has_exposed()
    }

    /// The instructions of the blocks that the run entered. If it finished, it executed them all.
    pub fn reached(&self) -> impl Iterator<Item = &'a Instruction> {
        let functions = self.program.functions.iter().zip(&self.activities);
        let entered = functions.filter_map(|(function, it)| Some((function, it.first_block?)));
        entered.flat_map(|(function, first)| {
            let blocks = function.graph.node_weights().zip(&self.visits[first as usize..]);
            blocks
                .filter(|(_, visits)| **visits > 0)
                .flat_map(|(block, _)| block.instructions.iter())
        })
    }

    /// By check, whether it lies in a block that the run has entered.
    pub fn reached_checks(&self) -> Vec<bool> {
        let mut is_reached = vec![false; self.program.checks.len()];
        self.reached().flat_map(Instruction::checks).for_each(|id| is_reached[id.index()] = true);
        is_reached
    }

    /// Whether it has blocked because it [must be closed](Self::must_be_closed).
    pub fn has_wanted_input(&self) -> bool {
        self.has_wanted_input
    }

    /// Whether a value that was never set has been used, and not just copied.
    pub fn has_used_unset(&self) -> bool {
        self.first_unset_use.is_some()
    }

    /// The arguments of the outermost call that is running.
    pub fn first_arguments(&self) -> &[Int] {
        &self.first_arguments
    }

    /// What is wrong with a run of C and did not stop it: its first use of an unset value and, if it
    /// has finished, its leaks. Each has the name of its rule.
    pub fn notices(&self, stop: Stop) -> Vec<Diagnostic> {
        let unset = self.first_unset_use.map(|found| match found {
            UnsetUse::Read(span) => {
                Diagnostic::warning("unset-variable", span, "this uses a value that was never set")
            }
            UnsetUse::Result(span, function) => {
                let name = &self.program[function].name;
                let message =
                    format!("this uses the result of `{name}`, which ended with no `return`");
                Diagnostic::warning("missing-return", span, message)
            }
        });
        let leaks = if stop == Stop::Finished { self.leaks() } else { vec![] };
        let leaks = leaks.into_iter().map(|Leak { site, objects, bytes: size }| {
            let count = if objects > 1 { format!(" in {objects} objects") } else { String::new() };
            let message = format!("this allocation leaks {}{count}", bytes(&size.into()));
            Diagnostic::warning("memory-leak", self.program[site].span, message)
        });
        unset.into_iter().chain(leaks).filter(|it| it.span.start < it.span.end).collect()
    }

    /// The heap objects that nothing leads to any more.
    fn leaks(&self) -> Vec<Leak> {
        if self.allocations == 0 {
            return vec![];
        }
        let mut is_live = vec![true; self.program.variables.len()];
        let functions = self.program.functions.iter().zip(&self.activities).enumerate();
        for (index, (function, activity)) in functions {
            if activity.calls == 0 && index != self.program.entry.index() {
                function.locals.iter().for_each(|var| is_live[var.index()] = false);
            }
        }
        let variables = self.program.variables.iter().zip(is_live).zip(&self.registers.words);
        let pointers = variables.filter_map(|((variable, is_live), word)| {
            (is_live && matches!(variable.role, Role::Pointer { .. })).then_some(word)
        });
        let roots = pointers.chain(self.registers.saved());
        let results = self.caller.iter().flat_map(|caller| &caller.results).copied();
        self.memory.leaks(roots.filter_map(|&word| word.try_into().ok()).chain(results))
    }

    /// Why the run has failed `check`.
    pub fn failure(&self, check: CheckId) -> Failure {
        // The source has no call of `main`.
        let written = self
            .frames
            .iter()
            .skip((self.caller.is_none() && self.program.language == Language::C).into());
        let calls = written.rev().map(|frame| (frame.call.function, frame.call.span));
        Failure {
            check,
            culprit: self.culprit.clone(),
            calls: calls.take(MAX_LISTED_CALLS).collect(),
        }
    }

    /// Notes why the condition of `check` is false.
    #[cold]
    pub(super) fn fail(&mut self, check: CheckId, cond: &Cond) -> Stop {
        self.culprit = self.guarded_access(check, None).or_else(|| {
            match (self.program[check].kind, cond.conjuncts().last()?) {
                (CheckKind::Overflow, Cond::Fits(ty, value)) => {
                    Some(Culprit::Result { value: self.peek(value)?, ty: *ty })
                }
                (CheckKind::Index, Cond::Compare(Relation::Lt, sides)) => Some(Culprit::Index {
                    index: self.peek(&sides[0])?,
                    length: self.peek(&sides[1])?,
                }),
                _ => None,
            }
        });
        Stop::Failed(check)
    }

    /// Notes that `object` lacks the property that `check` requires.
    #[cold]
    pub(super) fn fail_on_object(&mut self, check: CheckId, object: i64) -> Stop {
        self.culprit = self.guarded_access(check, Some(object));
        Stop::Failed(check)
    }

    fn guarded_access(&self, check: CheckId, object: Option<i64>) -> Option<Culprit> {
        let Guarded { pointer, bytes, is_write, complaint } =
            self.program[check].guards.as_deref()?;
        let [stated, offset, size] =
            pointer.0.each_ref().map(|it| Some(low_bits(&self.peek(it)?) as i64));
        let pointer = Pointer([object.or(stated)?, offset?, size?]);
        Some(Culprit::Access(self.describe_access(
            pointer,
            self.peek(bytes)?,
            *is_write,
            complaint,
        )))
    }

    pub(super) fn describe_access(
        &self,
        Pointer([number, offset, size]): Pointer<i64>,
        bytes: Int,
        is_write: bool,
        complaint: &'static str,
    ) -> Access {
        let pointee = match (number, self.memory.object(number)) {
            (no_object::UNSET, _) => Pointee::Unset,
            (no_object::NULL, _) => Pointee::Null,
            (no_object::ABSOLUTE, _) => Pointee::Absolute,
            (_, None) => Pointee::Forgotten { size: size as u64 },
            (_, Some(object)) => match (object.site, object.owner) {
                (Some(site), _) => Pointee::Object { site, size: object.size, end: object.end },
                (_, Owner::Caller(loan)) => Pointee::Lent { size: object.size, loan },
                _ => Pointee::Outside { end: object.end },
            },
        };
        Access { pointee, offset, bytes, is_write, complaint }
    }

    /// The value of `expr`, if it needs no choice.
    pub(super) fn peek(&self, expr: &Expr) -> Option<Int> {
        let mut is_set = true;
        expr.for_each_var(&mut |var| is_set &= self.registers.is_set(var));
        expr.eval(&mut |var| self.registers.get(var).unwrap_or_default()).filter(|_| is_set)
    }
}
