//! One graph for a function and all that it calls. There is no recursion, so the copies of a
//! function can share its variables.

use std::collections::BTreeSet;

use impcheck_domains::{Cond, Expr, Var, work};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use super::{Array, ArrayId, Block, Loop, Model, Step, Variable};
use crate::cfg::callers::Declaration;
use crate::cfg::{
    self, ArrayAccess, BlockId, Call, CheckId, CheckKind, Choice, Content, Edge, Exit, FunctionId,
    Graph, Instruction, Mark, Memory, ObjectId, Pointer, Primitive, Program, Role, Scalar,
    StatementKind, Wto, no_object,
};

/// The most instructions and blocks, with the calls expanded.
const MAX_SIZE: usize = 3_000;

/// An object, and an offset in it.
pub type Address = [Expr; 2];

/// A step, or something that is done to memory.
pub enum Operation {
    Step(Step),
    /// The variable gets a new object of this site.
    Allocate(Var, ObjectId),
    /// These two get an object from outside, and any offset in it.
    Receive([Var; 2]),
    /// The objects in these variables do not overlap.
    Separate([Var; 2]),
    /// Nothing reads the variable's value.
    Forget(Var),
    Load(Var, Address, Scalar),
    Store(Address, Scalar, Expr),
    /// Gives this many bytes any values, or else zero.
    Overwrite {
        at: Address,
        bytes: Expr,
        is_zeroed: bool,
    },
    /// Lets pointers that are not tracked point into this object.
    Expose(Expr),
    /// Writes anything through such pointers.
    WriteExposed,
}

/// The variables and the arrays of `model` are complete as far as `blocks` speak of them.
pub struct Expanded {
    pub model: Model,
    pub blocks: Vec<Block<Operation>>,
    /// The program's variable for each of the model's.
    pub originals: Vec<Var>,
    /// By variable, whether it may be read before it is written: a global, or a parameter of the root.
    pub inputs: Vec<bool>,
    /// Whether a run starts here.
    pub is_whole: bool,
}

struct Expander<'a> {
    program: &'a Program,
    open: &'a BTreeSet<CheckId>,
    blocks: Vec<Block<Operation>>,
    numbers: FxHashMap<Var, Var>,
    originals: Vec<Var>,
    arrays: Vec<cfg::ArrayId>,
    running: Vec<FunctionId>,
    copied: BTreeSet<FunctionId>,
    assumes: BTreeSet<String>,
    size: usize,
}

pub fn expand(program: &Program, root: FunctionId, open: &BTreeSet<CheckId>) -> Option<Expanded> {
    let (blocks, numbers, originals, arrays, running, copied, assumes) = Default::default();
    let mut expander = Expander {
        program,
        open,
        blocks,
        numbers,
        originals,
        arrays,
        running,
        copied,
        assumes,
        size: 0,
    };
    let mut steps = vec![];
    for &parameter in &program[root].parameters {
        if matches!(program[parameter].role, Role::Pointer { .. }) {
            steps.push(expander.receive(Pointer::starting_at(parameter)));
        }
    }
    expander.blocks.push(Block { steps, edges: vec![(Cond::Bool(true), 1)], statement: None });
    let fits = expander.function(root, None);
    work::charge(expander.size);
    fits?;

    let Expander { blocks, originals, arrays, copied, assumes, .. } = expander;
    let is_input = |var: &Var| {
        program[root].parameters.contains(var) || !copied.iter().any(|&id| program[id].owns(*var))
    };
    let inputs = originals.iter().map(is_input).collect();
    let (blocks, loops) = in_order(blocks)?;
    let variables = originals.iter().map(|&var| Variable {
        name: program.name(var).map(str::to_owned),
        range: program[var].range.clone(),
        is_of_pointer: !matches!(program[var].role, Role::Integer | Role::Float(_)),
    });
    let arrays = arrays.iter().map(|&id| Array {
        name: Some(program[id].name.clone()),
        base: None,
        range: program[id].range.clone(),
        width: 1,
    });
    let (variables, arrays, targets) = (variables.collect(), arrays.collect(), BTreeSet::new());
    let model = Model {
        blocks: vec![],
        loops,
        variables,
        arrays,
        targets,
        assumes: Vec::from_iter(assumes),
    };
    Some(Expanded { model, blocks, originals, inputs, is_whole: root == program.entry })
}

impl Expander<'_> {
    /// Adds a copy, which starts at the next block. `caller` has the block to return to.
    fn function(&mut self, id: FunctionId, caller: Option<(&Call, usize)>) -> Option<()> {
        let (program, first) = (self.program, self.blocks.len());
        let graph = &program[id].graph;
        self.size += cfg::size(graph) + graph.node_count();
        if self.size > MAX_SIZE || self.running.contains(&id) || graph.node_count() == 0 {
            return None;
        }
        self.running.push(id);
        self.copied.insert(id);
        self.blocks.extend(graph.node_indices().map(|_| Block {
            steps: vec![],
            edges: vec![],
            statement: None,
        }));
        for block in graph.node_indices() {
            let mut steps = vec![];
            graph[block].instructions.iter().for_each(|it| self.instruction(it, &mut steps));
            let mut edges = self.edges(graph, block, first);
            match (&graph[block].exit, caller) {
                (Exit::Call(call), _) => {
                    let parameters = program[call.function].parameters.iter();
                    steps.extend(
                        parameters
                            .zip(&call.arguments)
                            .map(|(&var, value)| self.assign(var, value)),
                    );
                    if id == program.entry {
                        self.assume_contract(call.function, &mut steps);
                    }
                    let after = std::mem::replace(&mut edges.first_mut()?.1, self.blocks.len());
                    self.function(call.function, Some((call, after)))?;
                }
                (Exit::Return, Some((call, after))) => {
                    let results = call.results.iter().zip(&program[id].results);
                    steps.extend(results.map(|(&var, &value)| self.assign(var, &value.into())));
                    edges.push((Cond::Bool(true), after));
                }
                _ => {}
            }
            let statement = match graph[block].first_mark() {
                Some(Mark::Before(id)) if program[id].kind == StatementKind::Loop => Some(id),
                _ => None,
            };
            self.blocks[first + block.index()] = Block { steps, edges, statement };
        }
        self.running.pop();
        Some(())
    }

    fn edges(&mut self, graph: &Graph, block: BlockId, first: usize) -> Vec<(Cond, usize)> {
        let edges = graph.edges(block).map(|edge| {
            let cond = match (&graph[block].exit, edge.weight()) {
                (Exit::Branch(cond), Edge::When(true)) => self.cond(cond),
                (Exit::Branch(cond), Edge::When(false)) => !self.cond(cond),
                _ => Cond::Bool(true),
            };
            (cond, first + edge.target().index())
        });
        edges.filter(|(cond, _)| *cond != Cond::Bool(false)).collect()
    }

    fn instruction(&mut self, instruction: &Instruction, steps: &mut Vec<Operation>) {
        let step = match instruction {
            Instruction::Assign(var, value) => return steps.push(self.assign(*var, value)),
            Instruction::Havoc(var, Choice::Dead) => {
                return steps.push(Operation::Forget(self.var(*var)));
            }
            Instruction::Havoc(var, Choice::Unset)
                if matches!(self.program[*var].role, Role::Pointer { .. }) =>
            {
                Step::Assign(self.var(*var), no_object::UNSET.into())
            }
            Instruction::Havoc(var, Choice::Unset)
                if matches!(self.program[*var].role, Role::PointerPart) =>
            {
                Step::Assign(self.var(*var), 0.into())
            }
            Instruction::Havoc(var, _) => Step::Havoc(self.var(*var)),
            Instruction::Assume(cond) => Step::Assume(self.cond(cond)),
            Instruction::Check(id, cond) => match self.program[*id].kind {
                CheckKind::Assertion => Step::Check(*id, self.cond(cond)),
                _ if self.open.contains(id) => Step::Check(*id, self.cond(cond)),
                CheckKind::Index | CheckKind::Bounds => Step::Passed(self.cond(cond)),
                _ => return,
            },
            Instruction::Mark(_) | Instruction::Read { .. } | Instruction::Print(_) => return,
            Instruction::Array(access) => match &**access {
                ArrayAccess::Create { array, zeroed } => {
                    Step::Reset { array: self.array(*array), is_zeroed: *zeroed }
                }
                ArrayAccess::Load { target, array, index } => {
                    Step::Load(self.var(*target), self.array(*array), self.expr(index))
                }
                ArrayAccess::Store { array, index, value } => {
                    Step::Store(self.array(*array), self.expr(index), self.expr(value))
                }
            },
            Instruction::Memory(memory) => return self.memory(memory, steps),
            Instruction::Compute(computation) => {
                if let (Primitive::Format { .. }, [object, ..]) =
                    (computation.primitive, &computation.arguments[..])
                {
                    steps.extend([Operation::Expose(self.expr(object)), Operation::WriteExposed]);
                }
                return self.havoc(&computation.targets, steps);
            }
        };
        steps.push(Operation::Step(step));
    }

    fn memory(&mut self, memory: &Memory, steps: &mut Vec<Operation>) {
        match memory {
            Memory::Load { target, from, scalar, .. } => {
                return steps.push(Operation::Load(self.var(*target), self.address(from), *scalar));
            }
            Memory::Store { to, scalar, value } => {
                steps.push(Operation::Store(self.address(to), *scalar, self.expr(value)))
            }
            Memory::StorePointer { to, value } => {
                steps.push(Operation::Expose(self.expr(value.object())));
                steps.push(Operation::Store(self.address(to), Scalar::Pointer, 0.into()));
            }
            Memory::Copy { to, bytes, .. } | Memory::Fill { to, bytes, .. } => {
                let is_zeroed = matches!(memory, Memory::Fill { content: Content::Byte(byte), .. } if *byte == 0.into());
                steps.push(Operation::Overwrite {
                    at: self.address(to),
                    bytes: self.expr(bytes),
                    is_zeroed,
                });
            }
            Memory::Allocate { target, site, .. } => {
                return steps.push(Operation::Allocate(self.var(*target), *site));
            }
            Memory::AddressOf { pointer, .. } => {
                steps.push(Operation::Expose(self.expr(pointer.object())))
            }
            Memory::Foreign(call) => {
                steps.extend(
                    call.arguments
                        .iter()
                        .map(|it| Operation::Expose(self.expr(it.pointer.object()))),
                );
                steps.extend(call.has_effects.then_some(Operation::WriteExposed));
                self.havoc(memory.targets(), steps);
                return steps.extend(call.result.map(|it| self.receive(it)));
            }
            Memory::LoadPointer { .. }
            | Memory::FromAddress { .. }
            | Memory::Find { .. }
            | Memory::Match { .. }
            | Memory::Release { .. }
            | Memory::Require { .. } => {}
        }
        self.havoc(memory.targets(), steps);
    }

    fn receive(&mut self, pointer: Pointer<Var>) -> Operation {
        Operation::Receive([self.var(*pointer.object()), self.var(*pointer.offset())])
    }

    /// Assumes what the source states of a call from outside: `requires`, `\separated` and `restrict`.
    fn assume_contract(&mut self, callee: FunctionId, steps: &mut Vec<Operation>) {
        let (program, callers) = (self.program, &self.program.callers);
        let Some(entry) =
            callers.entries.iter().chain(&callers.main).find(|it| it.function == callee)
        else {
            return;
        };
        let variable = |declared: &Declaration| {
            let is_it = |var: &Var| {
                program[*var].name.as_ref() == Some(&declared.name)
                    && !matches!(program[*var].role, Role::Home(_))
            };
            program[callee].parameters.iter().copied().find(is_it)
        };
        for cond in &entry.requires {
            let mut is_stated = true;
            let cond = cond.substitute(&mut |position| {
                let var = variable(&entry.parameters[position.index()]);
                is_stated &= var.is_some();
                var.map_or(0.into(), Expr::Var)
            });
            if is_stated {
                self.assumes.insert(format!("`{}`", program.show(&cond)));
                steps.push(Operation::Step(Step::Assume(self.cond(&cond))));
            }
        }
        let pointers = entry
            .parameters
            .iter()
            .filter_map(|it| Some((variable(it)?, &it.name, it.reference()?.is_separate)));
        let pointers: Vec<_> = pointers.collect();
        for &(var, name, _) in pointers.iter().filter(|it| it.2 && pointers.len() > 1) {
            self.assumes.insert(format!("`{name}` overlaps no other argument"));
            for &(other, ..) in pointers.iter().filter(|it| it.0 != var) {
                steps.push(Operation::Separate([self.var(var), self.var(other)]));
            }
        }
    }

    fn havoc(&mut self, vars: &[Var], steps: &mut Vec<Operation>) {
        steps.extend(vars.iter().map(|&var| Operation::Step(Step::Havoc(self.var(var)))));
    }

    fn assign(&mut self, var: Var, value: &Expr) -> Operation {
        Operation::Step(Step::Assign(self.var(var), self.expr(value)))
    }

    fn address(&mut self, pointer: &Pointer) -> Address {
        [self.expr(pointer.object()), self.expr(pointer.offset())]
    }

    fn cond(&mut self, cond: &Cond) -> Cond {
        cond.substitute(&mut |var| self.var(var).into())
    }

    fn expr(&mut self, expr: &Expr) -> Expr {
        expr.substitute(&mut |var| self.var(var).into())
    }

    fn var(&mut self, original: Var) -> Var {
        *self.numbers.entry(original).or_insert_with(|| {
            self.originals.push(original);
            Var(self.originals.len() as u32 - 1)
        })
    }

    fn array(&mut self, original: cfg::ArrayId) -> ArrayId {
        self.arrays.iter().position(|&it| it == original).unwrap_or_else(|| {
            self.arrays.push(original);
            self.arrays.len() - 1
        })
    }
}

/// The blocks that the first leads to, in weak topological order, and their loops.
fn in_order(blocks: Vec<Block<Operation>>) -> Option<(Vec<Block<Operation>>, Vec<Loop>)> {
    let mut graph = Graph::new();
    blocks.iter().for_each(|_| _ = graph.add_node(cfg::Block::default()));
    for (from, block) in blocks.iter().enumerate() {
        block.edges.iter().for_each(|&(_, to)| {
            _ = graph.add_edge(BlockId::new(from), BlockId::new(to), Edge::Always)
        });
    }
    let order = Wto::new(&graph);
    let mut blocks: Vec<_> = blocks.into_iter().map(Some).collect();
    let mut blocks: Vec<_> =
        order.blocks.iter().filter_map(|id| blocks[id.index()].take()).collect();
    for (from, block) in blocks.iter_mut().enumerate() {
        for (_, to) in &mut block.edges {
            *to = order.position(BlockId::new(*to));
            let is_side_entry = |it: &cfg::Loop| {
                from < it.blocks.start && it.blocks.start < *to && *to < it.blocks.end
            };
            if order.loops.iter().any(is_side_entry) {
                return None;
            }
        }
    }
    let (vars, arrays) = (BTreeSet::new, BTreeSet::new);
    let loops = order.loops.into_iter().map(|it| Loop {
        blocks: it.blocks,
        inner: it.inner,
        vars: vars(),
        arrays: arrays(),
    });
    Some((blocks, loops.collect()))
}
