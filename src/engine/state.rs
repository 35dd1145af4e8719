//! What the engine needs of an abstract state, beyond its lattice.

use impcheck_domains::{AnyDomain, Domain};

use super::{Interface, Observations, Summary};
use crate::cfg::{Call, FunctionId, Instruction, Program};

/// A set of states of one running function. [`AnyDomain`] is one, for integer variables.
///
/// A call goes through [`Self::enter`], then the callee's [`Self::start`], its instructions and
/// [`Self::leave`], and ends with [`Self::resume`]. The set of all states must be sound both as the
/// input and as the output of any function.
pub trait State: Domain {
    /// What is known of the integer variables. Results keep only this.
    fn numbers(&self) -> &AnyDomain;

    /// From the set of all states, those in which an analysis starts at `function`.
    fn at_root(&self, _function: FunctionId) -> Self {
        self.clone()
    }

    /// Is told that the confirming pass starts on the summary at `position`, which has this input.
    fn observe_input(&self, _position: usize) {}

    /// Runs an instruction, and says whether that can change a state.
    ///
    /// Only the confirming pass gives `observations`. They must then be told of each check that the
    /// instruction makes, and of the results of an instruction on memory or a computation.
    fn transfer(
        &mut self,
        program: &Program,
        instruction: &Instruction,
        observations: Option<&mut Observations>,
    ) -> bool;

    /// The input of a call from this state: the arguments bound to the parameters, and what the
    /// callee can access. Calls with equal inputs share a summary, so it should say nothing else.
    fn enter(&self, top: &Self, program: &Program, callee: &Interface, call: &Call) -> Self;

    /// A hash of an input. Equal inputs, each of which lies within the other, should have the same.
    fn fingerprint(&self, callee: &Interface) -> u64;

    /// Turns an input into the state at the first instruction, by noting the entry values that the
    /// output may speak of.
    fn start(&mut self, callee: &Interface);

    /// Turns the state at a return into an output, by forgetting what ends with the call.
    fn leave(&mut self, callee: &Interface);

    /// Turns the state before a call into the state after it. The summary's input includes what
    /// [`Self::enter`] gave, and its output is not bottom.
    fn resume(&mut self, program: &Program, callee: &Interface, call: &Call, by: &Summary<Self>);

    /// For a state that keeps invariants of its own, shared by all its copies: says whether they held
    /// in the confirming pass that has just ended, and weakens them if not. The whole program is
    /// then solved again. After a call with `give_up` they must hold.
    fn settle_statics(&self, _give_up: bool) -> bool {
        true
    }
}
