//! Lowers the typed tree of C to the graph.
//!
//! An expression becomes the instructions for its effects and checks, and a [`value::Value`] that
//! has none. That value stays one whole [`impcheck_domains::Expr`] for as long as it can, since a
//! domain learns more from `x + y < n` than from three temporaries.
//!
//! | Folder | Lowers |
//! |---|---|
//! | [`whole`] | What lies outside the functions: static objects, entry points, other threads |
//! | [`body`] | Functions, declarations and statements |
//! | [`expression`] | Places, values, conditions and calls |
//! | [`library`] | Calls of functions that the user has not defined |
//! | [`emit`] | Single operations on values, for all of the above |

mod array_tests;
mod body;
mod emit;
mod expression;
mod layout;
mod library;
mod roots;
mod usage;
mod value;
mod whole;

use impcheck_domains::IntType;
use rustc_hash::FxHashMap;

use self::emit::Emitter;
use self::usage::Usage;
use self::value::{Address, Register, Shape, Value};
use super::callers::{self, Callers};
use super::{Choice, FunctionId, Program};
use crate::diagnostic::Diagnostic;
use crate::options::ReadOptions;
use crate::source::Source;
use crate::syntax::c::typed::{self, ExprId};

struct Lowering<'a> {
    tree: &'a typed::Program,
    source: &'a Source,
    options: &'a ReadOptions,
    usage: &'a Usage,
    out: Emitter,
    layouts: layout::Layouts,
    /// By object of the tree. `None` until it is declared or, if it is static, needed.
    homes: Vec<Option<Home>>,
    /// The automatic objects that never change, and whose values need no variable.
    values: FxHashMap<typed::ObjectId, Value>,
    functions: body::Functions,
    statics: whole::Statics,
    /// About the body that is being lowered.
    frame: body::Frame,
    /// The library functions that are being expanded, outermost first.
    expansions: Vec<typed::FunctionId>,
    /// The variables of the open quantifiers, outermost first.
    bound: Vec<value::Number>,
    /// Whether the user's call of the library, which is being lowered, uses its result.
    is_result_used: bool,
}

/// Where an object of the tree is kept.
#[derive(Clone)]
enum Home {
    Register(Register),
    /// Nowhere, since each read gives any value.
    Volatile(IntType, Choice),
    Memory(Box<Address>),
    /// In another file, which alone knows its size.
    Outside,
}

/// The program and the warnings about it, or the reason why it has no entry point.
pub fn lower(
    tree: &typed::Program,
    source: &Source,
    options: &ReadOptions,
) -> Result<(Program, Vec<Diagnostic>), Vec<Diagnostic>> {
    let start = whole::Start::find(tree, options).map_err(|error| vec![*error])?;
    let mut usage = Usage::new(tree);
    if start == whole::Start::Library {
        usage.let_callers_point_to_externals(tree);
    }
    let first = Lowering::whole(tree, source, options, &usage, start);
    let Some(shared) = first.shared_objects() else { return Ok(first.finish(start)) };
    // What other threads touch is known only now, and changes how it is read.
    usage.shared = shared;
    let mut second = Lowering::whole(tree, source, options, &usage, start);
    second.share_memory();
    Ok(second.finish(start))
}

impl<'a> Lowering<'a> {
    fn whole(
        tree: &'a typed::Program,
        source: &'a Source,
        options: &'a ReadOptions,
        usage: &'a Usage,
        start: whole::Start,
    ) -> Lowering<'a> {
        let mut this = Lowering {
            tree,
            source,
            options,
            usage,
            out: Emitter::new(tree.types.target),
            layouts: layout::Layouts::default(),
            homes: vec![None; tree.objects.len()],
            values: FxHashMap::default(),
            functions: body::Functions::default(),
            statics: whole::Statics::default(),
            frame: body::Frame::default(),
            expansions: vec![],
            bound: vec![],
            is_result_used: false,
        };
        this.declare_functions();
        this.declare_statics(start);
        let entry = this.out.new_block();
        this.out.jump(entry);
        this.define_functions(start);
        this.define_outside();
        this.replace_skipped();
        this.define_entry(entry, start);
        this.note_missing_returns();
        this
    }

    fn finish(self, start: whole::Start) -> (Program, Vec<Diagnostic>) {
        let entries = self.entry_points(start).into_iter().filter(|_| self.statics.is_library);
        let entries: Vec<_> = entries.filter_map(|id| Some((id, self.graph_of(id)?))).collect();
        let (mut program, conflicts) = self.out.finish();
        let Callers { globals, outside_results, main, .. } = std::mem::take(&mut program.callers);
        let described = callers::describe(self.tree, self.source, self.options, &entries);
        program.callers = Callers { globals, outside_results, main, ..described };
        let warnings = self.tree.warnings.iter().cloned().chain(conflicts);
        (program, warnings.chain(array_tests::find(self.tree)).collect())
    }

    fn shape(&self, ty: typed::Type) -> Shape {
        Shape::of(&self.tree.types, ty)
    }

    fn shape_of(&self, id: ExprId) -> Shape {
        self.shape(self.tree[id].ty)
    }

    /// The graph of a function that the user has defined.
    fn graph_of(&self, function: typed::FunctionId) -> Option<FunctionId> {
        self.functions.graphs[function.0 as usize]
    }
}
