//! C's operations on values, as instructions. Nothing here knows the typed tree.

mod access;
mod branch;
mod float;
mod footprint;
mod integer;
mod known;
mod lifetime;
mod order;
mod outside;
mod pointer;
mod register;
mod string;

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use impcheck_domains::{Cond, Expr, IntType, Var};

pub use self::access::Mode;
pub use self::branch::Test;
pub use self::float::compare_floats;
pub use self::known::Time;
pub use self::order::{Event, Moment, Part};
pub use self::register::Lifetime;
use crate::cfg::{
    BlockId, Bookmark, Builder, CheckId, CheckKind, Choice, Computation, Exit, FunctionId, Guarded,
    Instruction, Mark, Memory, Primitive, Program, StatementId, StatementKind,
};
use crate::diagnostic::Diagnostic;
use crate::options::Language;
use crate::source::Span;
use crate::target::Target;

/// A [`Builder`], and what is known at the place that it has come to.
pub struct Emitter {
    builder: Builder,
    /// The unsigned type that is as wide as a pointer.
    pub address_type: IntType,
    pub effects: order::Log,
    pub known: known::Known,
    /// Those of the statements that are being lowered.
    pub temporaries: Vec<Var>,
    /// The start of the current function, and the instructions that belong there.
    prologue: (Bookmark, Vec<Instruction>),
    /// A variable that a table names, and that must keep its choice.
    pinned: Option<Var>,
    /// The innermost statement that the user sees.
    pub statement: Option<StatementId>,
    /// That statement and its expression, if it has nothing else.
    pub lone_expression: Option<(StatementId, Span)>,
    library_call: Option<LibraryCall>,
}

/// The user's call of the library function whose body is being lowered.
struct LibraryCall {
    span: Span,
    checks: Vec<CheckId>,
}

/// Where an operation is, and the operand that a message quotes.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    pub span: Span,
    pub subject: Span,
}

impl From<Span> for Site {
    fn from(span: Span) -> Site {
        Site { span, subject: span }
    }
}

impl Deref for Emitter {
    type Target = Builder;
    fn deref(&self) -> &Builder {
        &self.builder
    }
}

impl DerefMut for Emitter {
    fn deref_mut(&mut self) -> &mut Builder {
        &mut self.builder
    }
}

impl Emitter {
    /// Starts a program, in its entry function.
    pub fn new(target: &Target) -> Emitter {
        let (mut builder, pointer_bytes) = (Builder::new(Language::C), target.pointer().size as u8);
        builder.program.pointer_bytes = pointer_bytes;
        builder.program.architecture = target.architecture;
        Emitter {
            prologue: (builder.bookmark(), vec![]),
            builder,
            address_type: IntType { bits: 8 * pointer_bytes, signed: false },
            effects: order::Log::default(),
            known: known::Known::default(),
            temporaries: vec![],
            pinned: None,
            statement: None,
            lone_expression: None,
            library_call: None,
        }
    }

    /// The program, and a warning for each expression whose order of evaluation matters.
    pub fn finish(self) -> (Program, Vec<Diagnostic>) {
        let mut program = self.builder.finish();
        outside::drop_idle_calls(&mut program);
        let warnings = self.effects.conflicts(&program);
        crate::cfg::threading::thread_null_tests(&mut program);
        (program, warnings)
    }

    /// Turns to a function that has no blocks yet.
    pub fn begin_graph(&mut self, function: FunctionId) {
        self.begin_function(function);
        self.begin_prologue();
    }

    /// Turns to a block that is reached once in each call of its function.
    pub fn continue_graph(&mut self, function: FunctionId, block: BlockId) {
        self.enter_in(function, block);
        self.begin_prologue();
    }

    fn begin_prologue(&mut self) {
        self.prologue.0 = self.bookmark();
        self.known.forget_pointers();
    }

    pub fn end_graph(&mut self) {
        let (function, prologue) = (self.current_function(), std::mem::take(&mut self.prologue.1));
        if !prologue.is_empty() {
            self.builder.insert(function, self.prologue.0, prologue);
        }
        self.temporaries.clear();
        self.effects.end_expression();
    }

    pub fn is_in_library(&self) -> bool {
        self.library_call.is_some()
    }

    /// Says that a library function is being expanded. Gives what [`Self::leave_library`] takes.
    pub fn enter_library(&mut self, span: Span) -> bool {
        let is_outermost = !self.is_in_library();
        self.library_call.get_or_insert(LibraryCall { span, checks: vec![] });
        is_outermost
    }

    pub fn leave_library(&mut self, is_outermost: bool) {
        self.library_call.take_if(|_| is_outermost);
    }

    /// The place in the user's text that stands for `span`.
    pub fn reported(&self, span: Span) -> Span {
        self.library_call.as_ref().map_or(span, |call| call.span)
    }

    /// Adds a check to the table. Within one library call, those that say the same are one.
    pub fn new_check(&mut self, kind: CheckKind, site: Site, guards: Option<Guarded>) -> CheckId {
        let Site { span, subject } = site;
        let (span, subject) = match &self.library_call {
            Some(call) if call.span.contains(subject) => (call.span, subject),
            Some(call) => (call.span, call.span),
            None => (span, subject),
        };
        let says_the_same = |&&id: &&CheckId| {
            let earlier = &self.program[id];
            (earlier.kind, earlier.subject) == (kind, subject)
                && earlier.guards.as_deref() == guards.as_ref()
        };
        if let Some(&id) = self.library_call.iter().flat_map(|it| &it.checks).find(says_the_same) {
            return id;
        }
        let id = self.builder.declare_check(kind, span, subject);
        self.program[id].guards = guards.map(Box::new);
        self.library_call.iter_mut().for_each(|call| call.checks.push(id));
        id
    }

    /// A check that guards no access to memory.
    pub fn check(&mut self, kind: CheckKind, site: Site, cond: Cond) {
        self.effects.record(Event::Check);
        let id = self.new_check(kind, site, None);
        self.emit(Instruction::Check(id, cond));
    }

    /// A check that is unknown wherever it is reached.
    pub fn opaque_check(&mut self, kind: CheckKind, site: Site) {
        let id = self.new_check(kind, site, None);
        self.emit(Instruction::Check(id, Cond::Bool(true)));
        self.program[id].is_opaque = true;
    }

    pub fn memory(&mut self, instruction: Memory) {
        if matches!(instruction, Memory::Release { .. } | Memory::Foreign(_)) {
            self.known.forget_lifetimes();
        }
        self.emit(Instruction::Memory(Arc::new(instruction)));
    }

    pub fn compute(&mut self, targets: &[Var], primitive: Primitive, arguments: Vec<Expr>) {
        let computation = Computation { targets: targets.to_vec(), primitive, arguments };
        self.emit(Instruction::Compute(Arc::new(computation)));
    }

    /// Tells the analysis that it need not carry the temporaries past the first `kept` any further.
    pub fn forget_temporaries(&mut self, kept: usize) {
        for &var in &self.temporaries[kept..] {
            self.builder.havoc(var, Choice::Dead);
        }
    }

    /// Gives the current statement a more telling kind, if it consists of the call at `whole`.
    pub fn classify(&mut self, kind: StatementKind, whole: Span) {
        let Some(id) = self.statement else { return };
        let is_all = self.lone_expression == Some((id, self.reported(whole)));
        if is_all && self.program[id].kind == StatementKind::Other {
            self.program[id].kind = kind;
        }
    }

    pub fn note_way_out(&mut self) {
        if let Some(id) = self.statement {
            self.program[id].may_leave = true;
        }
    }

    /// Ends the program, in the call at `span`.
    pub fn halt(&mut self, span: Span) {
        self.note_stop();
        self.mark(Mark::End);
        self.leave(span);
    }

    /// Ends the path, in the call at `span`.
    pub fn leave(&mut self, span: Span) {
        self.note_way_out();
        self.classify(StatementKind::Leave, span);
        self.stop(Exit::Halt);
    }
}
