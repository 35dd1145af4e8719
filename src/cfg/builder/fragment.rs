//! Building out of order. How C's `a && b` or `c ? a : b` is wired depends on what the operands
//! turn out to need, so these are built as fragments and joined up afterwards.

use impcheck_domains::{Expr, Var};

use super::Builder;
use crate::cfg::{Block, BlockId, Edge, Exit, FunctionId, Instruction};

/// A block that was left open, if there was one.
pub struct Suspended {
    block: Option<BlockId>,
    pending: Vec<Instruction>,
}

/// Code that nothing leads to yet.
pub struct Fragment {
    pub start: BlockId,
    /// Where it goes on, or while it is being built, where the code before it does.
    pub end: Suspended,
}

/// A place between two instructions.
#[derive(Clone, Copy)]
pub struct Bookmark(BlockId, usize);

impl Builder {
    #[inline]
    pub fn bookmark(&mut self) -> Bookmark {
        Bookmark(self.current_block(), self.pending.len())
    }

    /// Inserts an assignment at an earlier place. Later bookmarks in its block become wrong.
    pub fn assign_at(&mut self, Bookmark(block, position): Bookmark, var: Var, value: Expr) {
        let assignment = Instruction::Assign(var, value);
        if self.block == Some(block) {
            return self.pending.insert(position, assignment);
        }
        self.insert(self.function, Bookmark(block, position), vec![assignment]);
    }

    /// Likewise for any instructions, in a block that has been closed.
    pub fn insert(&mut self, function: FunctionId, place: Bookmark, added: Vec<Instruction>) {
        let instructions = &mut self.program[function].graph[place.0].instructions;
        let (before, after) = instructions.split_at(place.1);
        *instructions = [before, &added, after].concat().into();
    }

    /// Enters a block of another function. No block may be open.
    pub fn enter_in(&mut self, function: FunctionId, block: BlockId) {
        self.function = function;
        self.enter(block);
    }

    /// Whether there is a current block.
    pub fn is_open(&self) -> bool {
        self.block.is_some()
    }

    /// Leaves the current block open, to be continued with [`Self::resume`].
    pub fn suspend(&mut self) -> Suspended {
        Suspended { block: self.block.take(), pending: std::mem::take(&mut self.pending) }
    }

    /// Continues a block of the current function. One that is open is abandoned.
    pub fn resume(&mut self, suspended: Suspended) {
        (self.block, self.pending) = (suspended.block, suspended.pending);
    }

    /// Turns to a new block, until [`Self::end_aside`].
    pub fn begin_fragment(&mut self) -> Fragment {
        let end = self.suspend();
        Fragment { start: self.current_block(), end }
    }

    /// Goes back to the block that was current before, and gives the code that was built meanwhile.
    pub fn end_fragment(&mut self, mut fragment: Fragment) -> Fragment {
        let end = self.suspend();
        self.resume(std::mem::replace(&mut fragment.end, end));
        fragment
    }

    /// Drops an aside that is empty.
    pub fn discard(&mut self, fragment: Fragment) {
        let graph = self.graph();
        if fragment.start.index() + 1 == graph.node_count() {
            graph.remove_node(fragment.start);
        }
    }

    /// Makes a block that has not been entered do nothing but jump.
    pub fn link(&mut self, block: BlockId, target: BlockId) {
        self.graph()[block] = Block { exit: Exit::Jump, ..Block::default() };
        self.graph().add_edge(block, target, Edge::Always);
    }

    /// If the last instruction chose `temporary`, the newest variable, has it choose `var` instead.
    pub fn redirect_choice(&mut self, temporary: Var, var: Var) -> bool {
        let program = &mut self.program;
        let Some(Instruction::Havoc(chosen, _)) = self.pending.last_mut() else { return false };
        let can_redirect = *chosen == temporary
            && temporary.index() + 1 == program.variables.len()
            && program[temporary].name.is_none()
            && program[temporary].range == program[var].range;
        if can_redirect {
            *chosen = var;
            program.variables.pop();
            program[self.function].locals.pop();
        }
        can_redirect
    }
}

impl Fragment {
    pub fn is_empty(&self) -> bool {
        self.end.block == Some(self.start) && self.end.pending.is_empty()
    }
}
