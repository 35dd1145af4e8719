//! Linkage: which declarations name the same object or function, and which definition counts.

use rustc_hash::{FxHashMap, FxHashSet};

use super::attribute::Attributes;
use super::fit::DirectCall;
use super::scope::Space;
use super::{Result, Typer, error, fit, usage};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::c::ast::{AttributeKind, Name, Unit};
use crate::syntax::c::names::{Names, Symbol};
use crate::syntax::c::typed::{
    Base, Callee, ExprId, ExprKind, Function, FunctionId, ObjectId, Pools, Program, Storage, Type,
    Types, push,
};
use crate::target::Target;

/// A program, as its units are added.
pub struct Linker {
    program: Program,
    symbols: Symbols,
}

/// What the units of a program share.
#[derive(Default)]
pub(super) struct Symbols {
    /// The number of the unit that is being read.
    pub unit: u32,
    /// The functions and the objects with external linkage.
    functions: FxHashMap<Symbol, FunctionId>,
    objects: FxHashMap<Symbol, ObjectId>,
    /// How many objects and functions the earlier units have.
    earlier: (usize, usize),
    definitions: FxHashMap<Entity, Definition>,
    /// What attributes of this unit make other names of.
    pending_aliases: Vec<(Entity, Symbol)>,
    /// Each pair is one thing, under two names.
    aliases: Vec<(Entity, Entity)>,
    pub returning_twice: FxHashSet<FunctionId>,
    pub calls: Vec<DirectCall>,
    /// What each [`ExprKind::Unsupported`] needs.
    pub unmodelled: FxHashMap<ExprId, &'static str>,
    pub va_list: Option<Type>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Entity {
    Object(ObjectId),
    Function(FunctionId),
}

/// A stronger definition replaces a weaker one. Only strong ones clash.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Strength {
    /// `int x;` outside a function. Several units may have it, as with `-fcommon`.
    Tentative,
    Weak,
    Strong,
}

#[derive(Clone, Copy)]
struct Definition {
    strength: Strength,
    unit: u32,
    span: Span,
}

type Errors = Vec<Diagnostic>;

impl Linker {
    pub fn new(target: &'static Target) -> Linker {
        let program = Program {
            types: Types::new(target),
            objects: vec![],
            functions: vec![],
            definitions: vec![],
            comments: vec![],
            warnings: vec![],
            pools: Pools::default(),
        };
        Linker { program, symbols: Symbols::default() }
    }

    pub fn add(&mut self, mut unit: Unit, names: &Names) -> std::result::Result<(), Errors> {
        self.program.comments.append(&mut unit.comments);
        self.program.warnings.append(&mut unit.warnings);
        self.read(&unit, names, false)
    }

    /// The external names that the units mention and do not define.
    pub fn undefined_names(&self) -> Vec<Symbol> {
        let Linker { program, symbols } = self;
        let functions = symbols
            .functions
            .iter()
            .map(|(&name, &id)| (name, Entity::Function(id), program[id].is_used));
        let objects = symbols
            .objects
            .iter()
            .map(|(&name, &id)| (name, Entity::Object(id), program[id].is_used));
        let wanted =
            functions.chain(objects).filter(|it| it.2 && !symbols.definitions.contains_key(&it.1));
        let mut names: Vec<Symbol> = wanted.map(|it| it.0).collect();
        names.sort_unstable_by_key(|name| name.index());
        names
    }

    /// Adds definitions from our C library, which use each other and never the program's.
    pub fn add_library(&mut self, unit: &Unit, names: &Names) -> std::result::Result<(), Errors> {
        let Symbols { functions, objects, definitions, .. } = &mut self.symbols;
        functions.retain(|_, &mut id| !definitions.contains_key(&Entity::Function(id)));
        objects.retain(|_, &mut id| !definitions.contains_key(&Entity::Object(id)));
        self.read(unit, names, true)
    }

    fn read(
        &mut self,
        unit: &Unit,
        names: &Names,
        is_library: bool,
    ) -> std::result::Result<(), Errors> {
        let Linker { program, symbols } = self;
        symbols.unit += 1;
        symbols.earlier = (program.objects.len(), program.functions.len());
        program.pools.expressions.reserve(unit.expressions.len() * 3 / 2);
        let errors = Typer::new(unit, names, program, symbols).run(is_library);
        if errors.is_empty() { Ok(()) } else { Err(errors) }
    }

    pub fn finish(mut self) -> Program {
        self.redirect_aliases();
        let Linker { mut program, symbols } = self;
        symbols.calls.iter().for_each(|call| fit::fit(&mut program, call));
        usage::mark(&mut program, &symbols);
        program.comments.sort_unstable();
        program.comments.dedup();
        program.warnings.sort_by_key(|warning| warning.span);
        program.warnings.dedup();
        program
    }

    /// Makes each use of a name that has no definition a use of its alias.
    fn redirect_aliases(&mut self) {
        const MAX_CHAIN: usize = 16;
        let is_defined = |entity| self.symbols.definitions.contains_key(&entity);
        let pairs =
            self.symbols.aliases.iter().filter(|&&(a, b)| !(is_defined(a) && is_defined(b)));
        let next: FxHashMap<Entity, Entity> =
            pairs.map(|&(a, b)| if is_defined(a) { (b, a) } else { (a, b) }).collect();
        if next.is_empty() {
            return;
        }
        let last = |entity| {
            std::iter::successors(Some(entity), |it| next.get(it).copied()).take(MAX_CHAIN).last()
        };
        for expr in &mut self.program.pools.expressions {
            match &mut expr.kind {
                ExprKind::Object(id) | ExprKind::Address(Base::Object(id), _) => {
                    if let Some(Entity::Object(real)) = last(Entity::Object(*id)) {
                        *id = real;
                    }
                }
                ExprKind::Call(Callee::Direct(id), _)
                | ExprKind::Address(Base::Function(id), _) => {
                    if let Some(Entity::Function(real)) = last(Entity::Function(*id)) {
                        *id = real;
                    }
                }
                _ => {}
            }
        }
        // Other files can call a static function by its alias.
        for &alias in next.keys() {
            if let (Entity::Function(alias), Some(Entity::Function(real))) = (alias, last(alias)) {
                self.program[real].is_external |= self.program[alias].is_external;
            }
        }
    }
}

impl Typer<'_> {
    /// The function that a declaration of `name` declares. A new one gets the type `ty`.
    pub(super) fn function_named(&mut self, name: Name, ty: Type, is_static: bool) -> FunctionId {
        let is_standard = self.scopes.is_standard(Space::Ordinary, name.symbol);
        let is_own = |id: &FunctionId| !is_standard && id.0 as usize >= self.symbols.earlier.1;
        let known = match self.functions.get(&name.symbol).copied() {
            known if is_static => known.filter(is_own),
            known => known.or_else(|| self.symbols.functions.get(&name.symbol).copied()),
        };
        let id = known.unwrap_or_else(|| {
            let function = Function::new(self.spelling(name.symbol), ty, name.span);
            FunctionId(push(&mut self.program.functions, function))
        });
        if is_static {
            if std::mem::take(&mut self.program[id].is_external) && known.is_some() {
                self.symbols.functions.remove(&name.symbol);
            }
        } else if known.is_none() {
            self.symbols.functions.insert(name.symbol, id);
        }
        self.functions.insert(name.symbol, id);
        id
    }

    /// Likewise for an object.
    pub(super) fn object_named(&mut self, name: Name, ty: Type, is_static: bool) -> ObjectId {
        let is_own = |id: &ObjectId| id.0 as usize >= self.symbols.earlier.0;
        let known = match self.objects.get(&name.symbol).copied() {
            known if is_static => known.filter(is_own),
            known => known.or_else(|| self.symbols.objects.get(&name.symbol).copied()),
        };
        let id = known.unwrap_or_else(|| {
            self.add_object(Some(name.symbol), ty, Storage::Undefined, name.span)
        });
        if is_static {
            let earlier = std::mem::replace(&mut self.program[id].storage, Storage::Internal);
            if earlier != Storage::Internal && known.is_some() {
                self.symbols.objects.remove(&name.symbol);
            }
        } else if known.is_none() {
            self.symbols.objects.insert(name.symbol, id);
        }
        self.objects.insert(name.symbol, id);
        id
    }

    pub(super) fn is_defined(&self, entity: Entity) -> bool {
        self.symbols.definitions.contains_key(&entity)
    }

    pub(super) fn is_weak_by_pragma(&self, name: Symbol) -> bool {
        self.unit.weak.iter().any(|it| it.0 == name)
    }

    /// Gives whether this definition prevails over those so far.
    pub(super) fn claim_definition(
        &mut self,
        entity: Entity,
        name: Name,
        strength: Strength,
    ) -> Result<bool> {
        let Symbols { unit, functions, objects, definitions, .. } = &mut *self.symbols;
        let new = Definition { strength, unit: *unit, span: name.span };
        let (function, object) = (functions.get(&name.symbol), objects.get(&name.symbol));
        let namesake = match (entity, function, object) {
            (Entity::Function(id), Some(&same), Some(&other)) if id == same => {
                Some(Entity::Object(other))
            }
            (Entity::Object(id), Some(&other), Some(&same)) if id == same => {
                Some(Entity::Function(other))
            }
            _ => None,
        };
        let earlier = definitions.get(&entity).copied();
        let rival = earlier.filter(|it| it.strength.min(strength) == Strength::Strong);
        if let Some(rival) = rival.or_else(|| definitions.get(&namesake?).copied()) {
            let spelling = &self.names[name.symbol];
            let problem = match rival.unit == new.unit {
                true => *error(name.span, format!("`{spelling}` is defined twice")),
                false => Diagnostic::error(
                    "link",
                    name.span,
                    format!("multiple definition of `{spelling}`"),
                ),
            };
            return Err(Box::new(problem.with_label(rival.span, "first defined here")));
        }
        // Within a unit, the last of two that are as strong says most.
        let prevails = earlier.is_none_or(|it| {
            it.strength < strength || (it.strength == strength && it.unit == new.unit)
        });
        if prevails {
            definitions.insert(entity, new);
        }
        Ok(prevails)
    }

    /// Notes the other names that attributes give. Gives whether one makes `entity` a mere alias.
    pub(super) fn note_aliases(&mut self, entity: Entity, attributes: Attributes<'_>) -> bool {
        for attribute in attributes.iter() {
            if let AttributeKind::Alias | AttributeKind::AsmLabel = attribute.kind {
                let other = self.named_by(attribute);
                self.symbols.pending_aliases.extend(other.map(|other| (entity, other)));
            }
        }
        attributes.has(AttributeKind::Alias)
    }

    /// Finds what the names in attributes and in `#pragma weak` stand for, once all is declared.
    pub(super) fn resolve_aliases(&mut self) {
        let mut pending = std::mem::take(&mut self.symbols.pending_aliases);
        for &(name, other) in &self.unit.weak {
            let entity = match (self.functions.get(&name), self.objects.get(&name)) {
                (Some(&id), _) => {
                    self.program[id].is_weak = true;
                    Entity::Function(id)
                }
                (_, Some(&id)) => {
                    self.program[id].is_weak = true;
                    Entity::Object(id)
                }
                _ => continue,
            };
            pending.extend(other.map(|other| (entity, other)));
        }
        for (entity, other) in pending {
            let other = match entity {
                Entity::Function(_) => {
                    let found = self.functions.get(&other).or(self.symbols.functions.get(&other));
                    found.map(|&id| Entity::Function(id))
                }
                Entity::Object(_) => {
                    let found = self.objects.get(&other).or(self.symbols.objects.get(&other));
                    found.map(|&id| Entity::Object(id))
                }
            };
            self.symbols.aliases.extend(other.filter(|&it| it != entity).map(|it| (entity, it)));
        }
    }
}
