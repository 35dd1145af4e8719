//! Register code for the blocks that run often.
//!
//! The code only speculates. Each operation does the common case, and otherwise changes nothing and
//! hands its instruction back to the interpreter: when a variable is unset, a number is too large,
//! a check fails, or an access is unusual. So a run is the same with code and without.
//!
//! The unit is a trace: a block, with the blocks that its jumps lead to. It pays all its steps at
//! its start, and gets back those that it has not taken when it hands over.

mod compile;
mod execute;
mod expression;
mod fuse;
#[cfg(test)]
mod tests;

use impcheck_domains::IntType;
use rustc_hash::FxHashMap;

use super::{Machine, Position, Stop};
use crate::cfg::{BitOp, BlockId, Call, FloatFormat, FloatOp, Property};

/// A position in [`super::Registers::words`].
type Register = u32;

/// An operation. If it has a result, its first operand is the register for that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Operation {
    kind: Kind,
    operands: [u32; 5],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    /// `a = b`
    Move,
    /// `a` becomes unset.
    Clear,

    // `a = b op c`, exactly.
    Add,
    Sub,
    Mul,
    And,
    Or,
    Xor,
    Min,
    Max,
    Shr,
    Exact(impcheck_domains::Op),
    // The same, if the result fits a signed type that leaves this many of 64 bits unused.
    CheckedAdd(u8),
    CheckedSub(u8),
    CheckedMul(u8),
    // The same, wrapped into a type of at most 64 bits.
    WrappingAdd(IntType),
    WrappingSub(IntType),
    WrappingMul(IntType),
    WrappingShl(IntType),
    /// `a = b`, wrapped into a type of at most 64 bits.
    Wrap(IntType),
    /// `a` is 1 if the comparison of `b` and `c` has this outcome, and else 0.
    Test(Comparison, bool),

    Float(FloatOp, FloatFormat),
    Resize(FloatFormat, FloatFormat),
    FromInteger(FloatFormat),
    ToInteger(FloatFormat),
    Bits(BitOp, u8),

    // These only go on if their condition holds.
    /// `a` has a value.
    RequireSet,
    RequireLess,
    RequireAtMost,
    RequireEqual,
    RequireUnequal,
    /// `a <= b && b < c`
    RequireWithin,
    /// `a` fits a type of at most 64 bits.
    RequireFit(IntType),
    RequireProperty(Property),
    /// `a` is set, and the outside world does not own that object.
    RequireInside,

    /// `a` gets the cell `c` of the array with the number `b`.
    LoadCell,
    /// The cell `c` of the array with the number `b` gets `a`.
    StoreCell,
    // In these, `b` is the object and `c` the offset. The value is `a`, or for a pointer `a, d, e`.
    Load {
        ty: IntType,
        shift: u8,
    },
    LoadFloat(FloatFormat),
    LoadPointer,
    Store {
        bits: u8,
        shift: u8,
    },
    StoreFloat(FloatFormat),
    StorePointer,

    /// Always hands over.
    Interpret,
    /// To the block with the number `a`.
    Jump,
    /// To the block `c` if the comparison of `a` and `b` holds, and else to `d`. An edge takes a
    /// step if its bit is set in `e`.
    Branch(Comparison),
    /// The call that is `a` in [`Code::calls`], whose callee starts at the block `b`.
    Call,
    Return,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Comparison {
    Less,
    Equal,
}

/// Where the interpreter takes over from an operation.
#[derive(Clone, Copy)]
struct Origin {
    position: Position,
    /// If not 0, the code goes on after this many instructions, with the next operation. Otherwise
    /// the interpreter finishes the block.
    instructions: usize,
    /// The steps that the trace has paid for and not yet taken.
    steps_left: u32,
}

#[derive(Clone, Copy)]
struct Trace {
    /// Its first operation.
    start: u32,
    steps: u32,
}

struct CallSite<'a> {
    call: &'a Call,
    arguments: Vec<Register>,
    resume_at: BlockId,
}

/// All the code of one run.
#[derive(Default)]
pub struct Code<'a> {
    operations: Vec<Operation>,
    /// By operation.
    origins: Vec<Origin>,
    /// By the number of the block at which it starts.
    traces: Vec<Option<Trace>>,
    calls: Vec<CallSite<'a>>,
    constants: FxHashMap<i128, Register>,
    /// Each trace uses these from the first on.
    temporaries: Vec<Register>,
}

/// Why code has stopped running.
enum Pause {
    /// This operation cannot go on.
    Operation(usize),
    /// The block with this number comes next. It has no code, or the fuel is not enough for it.
    Block(u32),
}

impl Code<'_> {
    /// Pays for the trace at a block, and gives its first operation.
    #[inline(always)]
    fn enter(&self, block: u32, fuel: &mut u64) -> Option<usize> {
        let trace = (*self.traces.get(block as usize)?)?;
        *fuel = fuel.checked_sub(trace.steps.into())?;
        Some(trace.start as usize)
    }
}

impl<'a> Machine<'a> {
    /// Runs code from `block` on, for as long as there is some. Gives the block to run next.
    pub(super) fn run_compiled(
        &mut self,
        block: BlockId,
        code: &mut Code<'a>,
    ) -> Result<BlockId, Stop> {
        let number = self.number_of(self.function, block);
        if code.traces.get(number as usize).is_none_or(Option::is_none) {
            compile::compile(self, code, block);
        }
        let Some(mut next) = code.enter(number, &mut self.fuel) else {
            return self.interpret(Position { block, index: 0 });
        };
        loop {
            let at = match self.run_operations(code, next) {
                Pause::Operation(at) => at,
                Pause::Block(number) => {
                    return Ok((number - self.number_of(self.function, 0.into())).into());
                }
            };
            let Origin { position, instructions, steps_left } = code.origins[at];
            self.fuel += u64::from(steps_left);
            if instructions == 0 {
                return self.interpret(position);
            }
            let block = &self.program[self.function].graph[position.block];
            self.execute_all(&block.instructions[position.index..], instructions)?;
            if self.spend(steps_left.into()).is_err() {
                return self
                    .interpret(Position { index: position.index + instructions, ..position });
            }
            next = at + 1;
        }
    }
}
