//! Makes the typed tree: resolves the names, types, conversions, constants and layouts of each
//! translation unit, and links the units.
//!
//! It accepts what gcc 12 only warns of, such as an implicit `int` or a pointer of the wrong type.

mod attribute;
mod builtin;
mod call;
mod constant;
mod contents;
mod conversion;
mod declaration;
mod declarator;
mod describe;
mod enumeration;
mod expression;
mod fit;
mod folding;
mod function;
mod initializer;
mod jump;
mod layout;
mod link;
mod literal;
mod measure;
mod operator;
mod place;
mod quantifier;
mod record;
mod scope;
mod statement;
mod usage;

use std::rc::Rc;

use impcheck_domains::Int;
use rustc_hash::{FxHashMap, FxHashSet};

pub use self::link::Linker;
use self::link::Symbols;
use self::scope::Scopes;
use super::ast::{self, Item, Unit};
use super::names::{Names, Symbol};
use super::typed::{
    ExprId, ExprKind, FunctionId, IntegerId, Object, ObjectId, Program, Storage, Type, TypeKind,
    push,
};
use super::{MAX_ERRORS, unsupported};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::target::Target;

type Result<T> = std::result::Result<T, Box<Diagnostic>>;

/// The state of one translation unit.
struct Typer<'a> {
    unit: &'a Unit,
    names: &'a Names,
    target: &'static Target,
    program: &'a mut Program,
    symbols: &'a mut Symbols,
    scopes: Scopes,
    /// What has linkage in this unit, even where a local hides it.
    objects: FxHashMap<Symbol, ObjectId>,
    functions: FxHashMap<Symbol, FunctionId>,
    /// The functions of the built-in headers, even where the program has others of those names.
    standard_functions: FxHashMap<Symbol, (FunctionId, Type)>,
    /// The function whose body is being read.
    frame: Option<function::Frame>,
    context: Context,
    /// The variable lengths that have been met, and that nothing defines yet.
    lengths: Vec<ObjectId>,
    /// The values of the automatic objects that are `const`, where those are constants.
    constants: FxHashMap<ObjectId, constant::Constant>,
    /// The alignments that declarations of objects ask for.
    alignments: FxHashMap<ObjectId, u64>,
    /// The structs, unions and enums whose definitions have begun.
    defined_tags: FxHashSet<Type>,
    /// How many values initializers have repeated.
    repeats: u64,
    errors: Vec<Diagnostic>,
}

/// Where the text that is being read stands.
#[derive(Clone, Copy, Default)]
struct Context {
    is_standard: bool,
    is_library: bool,
    /// In ACSL, whose integers are unbounded.
    is_logic: bool,
    /// How many of its quantifiers are open.
    quantifiers: u16,
    /// Among the parameters of a function's type, which are no objects.
    is_prototype: bool,
    /// In the initializer of a static object.
    is_static: bool,
}

fn error(span: Span, message: impl Into<String>) -> Box<Diagnostic> {
    Box::new(Diagnostic::error("type", span, message))
}

impl<'a> Typer<'a> {
    fn new(
        unit: &'a Unit,
        names: &'a Names,
        program: &'a mut Program,
        symbols: &'a mut Symbols,
    ) -> Typer<'a> {
        Typer {
            unit,
            names,
            target: program.types.target,
            program,
            symbols,
            scopes: Scopes::new(names.spellings().len()),
            objects: FxHashMap::default(),
            functions: FxHashMap::default(),
            standard_functions: FxHashMap::default(),
            frame: None,
            context: Context::default(),
            lengths: vec![],
            constants: FxHashMap::default(),
            alignments: FxHashMap::default(),
            defined_tags: FxHashSet::default(),
            repeats: 0,
            errors: vec![],
        }
    }

    /// Adds the unit to the program, and gives its errors.
    fn run(mut self, is_library: bool) -> Vec<Diagnostic> {
        let (unit, mut bodies) = (self.unit, vec![]);
        // All is declared before any body is read, since old C calls functions that come later.
        for (items, is_standard) in [(&unit.standard, true), (&unit.items, false)] {
            self.context = Context { is_standard, is_library, ..Context::default() };
            items.iter().for_each(|item| bodies.extend(self.external_item(item)));
            if is_standard {
                self.scopes.end_standard();
            }
        }
        self.complete_tentative_definitions();
        self.resolve_aliases();
        for (id, function) in bodies {
            self.attempt(|this| this.define_function(id, function));
        }
        self.errors.sort_by_key(|error| error.span);
        self.errors
    }

    /// Gives the body that is still to be read, if there is one.
    fn external_item(&mut self, item: &'a Item) -> Option<(FunctionId, &'a ast::Function)> {
        match item {
            Item::Declaration(declaration) => _ = self.declaration(declaration),
            Item::StaticAssert(claim) => _ = self.attempt(|this| this.static_assertion(*claim)),
            Item::Function(function) => {
                let id = self.attempt(|this| this.declare_definition(function))??;
                return Some((id, &**function));
            }
        }
        None
    }

    /// Runs `read`, and keeps its error for later so that reading can go on.
    fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Option<T> {
        read(self).map_err(|error| self.report(*error)).ok()
    }

    fn report(&mut self, error: Diagnostic) {
        if self.errors.len() < MAX_ERRORS
            && self.errors.iter().all(|it| it.message != error.message)
        {
            self.errors.push(error);
        }
    }

    fn within<T>(&mut self, context: Context, read: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.context, context);
        let result = read(self);
        self.context = outer;
        result
    }

    fn scoped<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let (enclosing, barrier) =
            (self.scopes.open(), self.frame.as_ref().and_then(|it| it.jumps.barrier));
        let result = read(self);
        self.frame.iter_mut().for_each(|frame| frame.jumps.barrier = barrier);
        self.scopes.close(enclosing);
        result
    }

    fn spelling(&self, symbol: Symbol) -> Rc<str> {
        Rc::clone(&self.names.spellings()[symbol.index()])
    }

    #[inline]
    fn type_of(&self, id: ExprId) -> Type {
        self.program[id].ty
    }

    #[inline]
    fn kind_of(&self, id: ExprId) -> &TypeKind {
        &self.program.types[self.program[id].ty]
    }

    fn add_object(
        &mut self,
        name: Option<Symbol>,
        ty: Type,
        storage: Storage,
        span: Span,
    ) -> ObjectId {
        // The variables in the macros that stand for built-ins are none of the user's business.
        let is_shown =
            |name: &Rc<str>| storage != Storage::Automatic || !name.starts_with("__impcheck_");
        let name = name.map(|name| self.spelling(name)).filter(is_shown);
        let is_library = self.context.is_library || self.context.is_standard;
        let object = Object { name, is_library, ..Object::new(ty, storage, span) };
        ObjectId(push(&mut self.program.objects, object))
    }

    fn integer(&mut self, value: impl Into<Int>, ty: Type, span: Span) -> ExprId {
        let value = IntegerId(push(&mut self.program.pools.integers, value.into()));
        self.program.add(ExprKind::Integer(value), ty, span)
    }

    /// An expression that needs `features`, which are not modelled.
    fn unmodelled(
        &mut self,
        features: &'static str,
        operands: &[ExprId],
        ty: Type,
        span: Span,
    ) -> Result<ExprId> {
        if self.context.is_logic {
            return Err(unsupported(span, features));
        }
        let operands = self.program.add_list(operands);
        let id = self.program.add(ExprKind::Unsupported(operands), ty, span);
        self.symbols.unmodelled.insert(id, features);
        Ok(id)
    }

    /// The type of an expression that needs `features`, if not even its size is known.
    fn unknown_type(&mut self, features: &'static str) -> Type {
        self.program.types.intern(TypeKind::Unsupported { features, size: 0, align: 1 })
    }

    /// The result of an operator, if the type of one of its operands is not modelled.
    #[inline]
    fn on_unmodelled(&mut self, operands: &[ExprId], span: Span) -> Option<Result<ExprId>> {
        let types = &self.program.types;
        let features = operands.iter().find_map(|&id| types.unsupported(self.type_of(id)))?;
        let ty = self.unknown_type(features);
        Some(self.unmodelled(features, operands, ty, span))
    }
}
