//! Calls and returns.
//!
//! Each variable has one register. So a call of a function that is already running saves that
//! function's locals, and any other call saves nothing.

use impcheck_domains::Int;
use smallvec::SmallVec;

use super::{Limit, Machine, Stop, UnsetUse};
use crate::cfg::{BlockId, Call, FunctionId};

pub const MAX_FRAMES: usize = 1 << 20;
const MAX_SAVED_VALUES: usize = 1 << 26;

pub struct Frame<'a> {
    pub call: &'a Call,
    caller: FunctionId,
    resume_at: BlockId,
    /// How many automatic objects were alive before the call.
    automatics: usize,
}

impl<'a> Machine<'a> {
    pub(super) fn call(&mut self, call: &'a Call, resume_at: BlockId) -> Result<(), Stop> {
        if !self.can_call() {
            return Err(self.exceed(Limit::Depth(call.span)));
        }
        let arguments = call.arguments.iter().map(|each| self.evaluate(each));
        let arguments = arguments.collect::<Result<SmallVec<[Int; 4]>, Stop>>()?;
        if self.frames.is_empty() {
            self.first_arguments = arguments.to_vec();
        }
        self.push_frame(call, resume_at);
        for (parameter, value) in self.program[call.function].parameters.iter().zip(arguments) {
            self.registers.set(*parameter, value);
        }
        Ok(())
    }

    /// The calls that are under way, outermost first.
    pub fn calls(&self) -> impl DoubleEndedIterator<Item = &Call> {
        self.frames.iter().map(|frame| frame.call)
    }

    /// Gives the caller's block that comes next.
    pub(super) fn return_to_caller(&mut self) -> Result<BlockId, Stop> {
        self.has_returned = self.frames.is_empty();
        let call = self.frames.last().ok_or(Stop::Finished)?.call;
        let results = self.program[call.function].results.iter().take(call.results.len());
        if results.clone().any(|&var| !self.registers.is_set(var)) {
            self.first_unset_use.get_or_insert(UnsetUse::Result(call.span, call.function));
        }
        let results = results.map(|&var| self.read(var));
        let results = results.collect::<Result<SmallVec<[Int; 3]>, Stop>>()?;
        let resume_at = self.pop_frame();
        for (target, value) in call.results.iter().zip(results) {
            self.registers.set(*target, value);
        }
        Ok(resume_at)
    }

    #[inline]
    pub(super) fn can_call(&self) -> bool {
        self.frames.len() < MAX_FRAMES && self.registers.saved().len() < MAX_SAVED_VALUES
    }

    #[inline]
    pub(super) fn push_frame(&mut self, call: &'a Call, resume_at: BlockId) {
        let (callee, activity) = (&self.program[call.function], self.activity(call.function));
        activity.calls += 1;
        if activity.calls > 1 {
            self.registers.save(&callee.locals);
            for id in &callee.local_arrays {
                self.saved_arrays.push(std::mem::take(&mut self.arrays[id.index()]));
            }
        }
        let caller = std::mem::replace(&mut self.function, call.function);
        self.frames.push(Frame { call, caller, resume_at, automatics: self.memory.automatics() });
    }

    #[inline]
    pub(super) fn pop_frame(&mut self) -> BlockId {
        let Frame { call, caller, resume_at, automatics } = self.frames.pop().expect("a call runs");
        let callee = &self.program[call.function];
        let activity = &mut self.activities[call.function.index()];
        activity.calls -= 1;
        if activity.calls > 0 {
            self.registers.restore(&callee.locals);
            for id in callee.local_arrays.iter().rev() {
                self.arrays[id.index()] = self.saved_arrays.pop().unwrap_or_default();
            }
        }
        self.memory.unwind(automatics, call.span);
        self.function = caller;
        resume_at
    }
}
