//! Builds a [`Program`] one instruction at a time. Both lowerings use it.

mod fragment;

use std::sync::Arc;

use impcheck_domains::{Cond, Expr, Interval, Var};

pub use self::fragment::{Bookmark, Fragment};
use super::{
    Block, BlockId, Call, Check, CheckId, CheckKind, Choice, Edge, Exit, Function, FunctionId,
    Graph, Instruction, Mark, Program, Role, Statement, StatementId, StatementKind, Test, Variable,
};
use crate::options::Language;
use crate::source::Span;

/// Adds instructions to the current block of the current function.
///
/// After a block is closed there is none until [`Self::enter`]. What is emitted meanwhile, such as
/// the code after a `break`, goes to a new block that nothing leads to.
pub struct Builder {
    pub program: Program,
    function: FunctionId,
    block: Option<BlockId>,
    pending: Vec<Instruction>,
    /// The statements being lowered, outermost first, each with the arm that is being lowered.
    open: Vec<(StatementId, Option<bool>)>,
    /// Each call, with the innermost statement that makes it.
    calls: Vec<(StatementId, FunctionId)>,
}

impl Builder {
    /// Starts a program, in its entry function.
    pub fn new(language: Language) -> Builder {
        let entry = FunctionId(0);
        let program = Program {
            language,
            functions: vec![Function::default()],
            entry,
            variables: vec![],
            arrays: vec![],
            objects: vec![],
            pointer_bytes: 8,
            architecture: Default::default(),
            skipped: vec![],
            exit_status: None,
            callers: Default::default(),
            statements: vec![],
            checks: vec![],
            final_vars: vec![],
            final_arrays: vec![],
            uses: vec![],
            volatile_reads: vec![],
        };
        let mut builder = Builder {
            program,
            function: entry,
            block: None,
            pending: vec![],
            open: vec![],
            calls: vec![],
        };
        builder.begin_function(entry);
        builder
    }

    /// The program, whose last block must have been closed.
    pub fn finish(mut self) -> Program {
        assert!(self.block.is_none(), "a block is still open");
        let may_halt = super::calls::halting(&self.program);
        for (statement, callee) in self.calls {
            self.program[statement].may_leave |= may_halt[callee.index()];
        }
        self.program
    }

    /// Adds a function, so that it can be called before its body is built.
    pub fn declare_function(&mut self, name: &str, name_span: Option<Span>) -> FunctionId {
        self.program.functions.push(Function {
            name: name.into(),
            name_span,
            ..Function::default()
        });
        FunctionId(self.program.functions.len() as u32 - 1)
    }

    /// Turns to `function`, and enters a new block in it: its entry, if it has none yet.
    pub fn begin_function(&mut self, function: FunctionId) -> BlockId {
        assert!(self.block.is_none(), "a block is still open");
        self.function = function;
        self.current_block()
    }

    /// Adds a variable that all functions share. A named one is in scope from here on.
    pub fn global(&mut self, name: Option<&str>, range: Interval) -> Var {
        let scope = self.next_statement()..StatementId(u32::MAX);
        self.program.variables.push(Variable {
            name: name.map(Into::into),
            range,
            scope,
            role: Role::Integer,
        });
        Var(self.program.variables.len() as u32 - 1)
    }

    /// Adds a variable to the current function. A named one is in scope until [`Self::end_scope`].
    pub fn local(&mut self, name: Option<&str>, range: Interval) -> Var {
        let var = self.global(name, range);
        self.program[self.function].locals.push(var);
        var
    }

    pub fn end_scope(&mut self, var: Var) {
        self.program[var].scope.end = self.next_statement();
    }

    pub fn new_block(&mut self) -> BlockId {
        self.graph().add_node(Block::default())
    }

    /// Makes `block` current. If a block is open, control falls from it into `block`.
    pub fn enter(&mut self, block: BlockId) {
        self.jump(block);
        self.block = Some(block);
    }

    /// Enters the newest head of a loop that evaluates a quantifier.
    pub fn enter_quantifier(&mut self, head: BlockId) {
        self.program[self.function].quantifiers.push(head);
        self.enter(head);
    }

    /// Closes the current block, if there is one, with a jump.
    pub fn jump(&mut self, target: BlockId) {
        if self.block.is_some() {
            self.close(Exit::Jump, &[(target, Edge::Always)]);
        }
    }

    pub fn branch(&mut self, cond: Cond, on_true: BlockId, on_false: BlockId) {
        self.close(
            Exit::Branch(cond),
            &[(on_true, Edge::When(true)), (on_false, Edge::When(false))],
        );
    }

    /// Calls a function, and goes on in a new block.
    pub fn call(&mut self, call: Call) {
        self.calls.extend(self.open.last().map(|&(statement, _)| (statement, call.function)));
        self.current_block();
        let after = self.new_block();
        self.close(Exit::Call(Arc::new(call)), &[(after, Edge::Always)]);
        self.enter(after);
    }

    /// Closes the current block with [`Exit::Return`] or [`Exit::Halt`].
    pub fn stop(&mut self, exit: Exit) {
        self.close(exit, &[]);
    }

    pub fn emit(&mut self, instruction: Instruction) {
        self.current_block();
        self.pending.push(instruction);
    }

    pub fn assign(&mut self, var: Var, value: Expr) {
        self.emit(Instruction::Assign(var, value));
    }

    pub fn havoc(&mut self, var: Var, choice: Choice) {
        self.emit(Instruction::Havoc(var, choice));
    }

    pub fn assume(&mut self, cond: Cond) {
        self.emit(Instruction::Assume(cond));
    }

    pub fn mark(&mut self, mark: Mark) {
        self.emit(Instruction::Mark(mark));
    }

    /// Adds a check to the table, for instructions to refer to.
    pub fn declare_check(&mut self, kind: CheckKind, span: Span, subject: Span) -> CheckId {
        self.program.checks.push(Check { kind, span, subject, is_opaque: false, guards: None });
        CheckId(self.program.checks.len() as u32 - 1)
    }

    /// Opens a statement and marks its start. A loop still needs [`Mark::Before`] at its test.
    pub fn begin_statement(&mut self, kind: StatementKind, span: Span) -> StatementId {
        let id = self.next_statement();
        let enclosing = self.open.last();
        self.program.statements.push(Statement {
            span,
            kind,
            function: self.function,
            parent: enclosing.map(|&(parent, _)| parent),
            arm: enclosing.and_then(|&(_, arm)| arm),
            test: None,
            may_leave: false,
            mentions: smallvec::SmallVec::new(),
        });
        self.open.push((id, None));
        self.mark(if kind == StatementKind::Loop { Mark::Enter(id) } else { Mark::Before(id) });
        id
    }

    pub fn end_statement(&mut self) {
        self.open.pop();
    }

    /// Notes that the innermost open statement mentions a named variable.
    pub fn mention(&mut self, var: Var) {
        const MAX_MENTIONS: usize = 32;
        if let Some(&(id, _)) = self.open.last() {
            let mentions = &mut self.program[id].mentions;
            if mentions.len() < MAX_MENTIONS && !mentions.contains(&var) {
                mentions.push(var);
            }
        }
    }

    /// Notes a use of `var` by the innermost open statement. It counts for the newest statement
    /// too, since the later parts of a macro follow that one and lie in none of their own.
    pub fn note_use(&mut self, var: Var) {
        let newest = self.next_statement().0.checked_sub(1).map(StatementId);
        let open = self.open.last().map(|open| open.0).filter(|&id| Some(id) != newest);
        self.program.uses.extend([newest, open].into_iter().flatten().map(|id| (id, var)));
    }

    /// Enters `block`, which only `outcome` of the innermost open statement's test leads to.
    pub fn enter_arm(&mut self, block: BlockId, test: Test, outcome: bool) {
        let (id, arm) = self.open.last_mut().expect("a statement is open");
        *arm = Some(outcome);
        let id = *id;
        self.program[id].test = Some(test);
        self.enter(block);
        self.mark(Mark::Outcome(id, outcome));
    }

    pub fn next_statement(&self) -> StatementId {
        StatementId(self.program.statements.len() as u32)
    }

    fn graph(&mut self) -> &mut Graph {
        &mut self.program[self.function].graph
    }

    pub fn current_function(&self) -> FunctionId {
        self.function
    }

    /// Starts one that nothing leads to, if none is open.
    pub fn current_block(&mut self) -> BlockId {
        let block = self.block.unwrap_or_else(|| self.new_block());
        *self.block.insert(block)
    }

    fn close(&mut self, exit: Exit, edges: &[(BlockId, Edge)]) {
        let block = self.current_block();
        let instructions = self.pending.drain(..).collect();
        let graph = self.graph();
        graph[block] = Block { instructions, exit };
        for &(target, edge) in edges {
            graph.add_edge(block, target, edge);
        }
        self.block = None;
    }
}
