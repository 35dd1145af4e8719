//! Finds where a variable is next read or written, without visiting the instructions between.

use std::ops::ControlFlow;

use impcheck_domains::Var;

use super::{BlockId, Graph, Instruction};

/// A read or a write by an instruction, or a read by the exit that follows the last one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Access {
    pub block: BlockId,
    pub instruction: usize,
    pub is_write: bool,
}

/// What a walk along the graph comes to.
#[derive(Clone, Copy)]
pub enum Encounter {
    /// The next access on one path.
    Access(Access),
    /// The end of a block, which the walk reached with no access.
    BlockEnd(BlockId),
}

/// An index of all the accesses in a graph.
pub struct Accesses<'a> {
    graph: &'a Graph,
    /// For each block in turn, sorted: a variable, and twice the instruction plus one for a write.
    entries: Vec<(Var, u32)>,
    block_starts: Vec<u32>,
    /// The last walk that entered each block.
    visits: Vec<u32>,
    walks: u32,
    waiting: Vec<(BlockId, usize)>,
}

impl<'a> Accesses<'a> {
    pub fn new(graph: &'a Graph) -> Accesses<'a> {
        Accesses::with_more_reads(graph, |_| [])
    }

    /// `more` gives the variables that an instruction is taken to read beyond its own.
    pub fn with_more_reads<Vars: IntoIterator<Item = Var>>(
        graph: &'a Graph,
        more: impl Fn(&Instruction) -> Vars,
    ) -> Accesses<'a> {
        let (mut entries, mut block_starts) = (vec![], vec![0]);
        for block in graph.node_weights() {
            let start = entries.len();
            for (index, instruction) in (0..).zip(block.instructions.iter()) {
                instruction.for_each_read(&mut |var| entries.push((var, 2 * index)));
                entries.extend(more(instruction).into_iter().map(|var| (var, 2 * index)));
                entries.extend(instruction.targets().iter().map(|&var| (var, 2 * index + 1)));
            }
            let exit = 2 * block.instructions.len() as u32;
            block.exit.for_each_read(&mut |var| entries.push((var, exit)));
            entries[start..].sort_unstable();
            block_starts.push(entries.len() as u32);
        }
        let visits = vec![0; graph.node_count()];
        Accesses { graph, entries, block_starts, visits, walks: 0, waiting: vec![] }
    }

    /// Follows all paths from just after each of `starts` to the next access to `var`.
    ///
    /// `visit` ends the walk by breaking, and otherwise says whether the path goes on.
    pub fn walk(
        &mut self,
        var: Var,
        starts: impl IntoIterator<Item = (BlockId, usize)>,
        mut visit: impl FnMut(Encounter) -> ControlFlow<(), bool>,
    ) -> ControlFlow<()> {
        self.walks += 1;
        self.waiting.clear();
        self.waiting.extend(starts.into_iter().map(|(block, index)| (block, index + 1)));
        let mut next = 0;
        while let Some(&(block, from)) = self.waiting.get(next) {
            next += 1;
            if let Some(access) = self.first_access(var, block, from) {
                if visit(Encounter::Access(access))? {
                    self.waiting.push((block, access.instruction + 1));
                }
            } else if visit(Encounter::BlockEnd(block))? {
                for successor in self.graph.neighbors(block) {
                    if std::mem::replace(&mut self.visits[successor.index()], self.walks)
                        != self.walks
                    {
                        self.waiting.push((successor, 0));
                    }
                }
            }
        }
        ControlFlow::Continue(())
    }

    fn first_access(&self, var: Var, block: BlockId, from: usize) -> Option<Access> {
        let bounds = [block.index(), block.index() + 1].map(|at| self.block_starts[at] as usize);
        let entries = &self.entries[bounds[0]..bounds[1]];
        let first = entries.partition_point(|&entry| entry < (var, 2 * from as u32));
        let &(_, time) = entries.get(first).filter(|(found, _)| *found == var)?;
        Some(Access { block, instruction: time as usize / 2, is_write: time % 2 == 1 })
    }
}
