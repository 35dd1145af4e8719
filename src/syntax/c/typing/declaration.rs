//! The declarations of objects and of the names of types.

use super::attribute::Attributes;
use super::link::{Entity, Strength};
use super::scope::{Binding, Space};
use super::{Context, Result, Typer, error};
use crate::diagnostic::Diagnostic;
use crate::syntax::c::ast::{
    self, AttributeKind, BaseType, Declaration, Declarator, Name, Specifiers, StaticAssert,
};
use crate::syntax::c::typed::{
    ExprKind, Initializer, Length, ObjectId, Qualifiers, Storage, Type, TypeKind,
};

/// One name of a declaration.
#[derive(Clone, Copy)]
pub struct Declared<'a> {
    pub name: Name,
    pub ty: Type,
    pub specifiers: &'a Specifiers,
    pub attributes: Attributes<'a>,
    pub initializer: Option<&'a ast::Initializer>,
}

impl Typer<'_> {
    /// Gives the objects that it defines in a function, with their variable lengths.
    pub(super) fn declaration(&mut self, declaration: &Declaration) -> Vec<ObjectId> {
        let (specifiers, earlier) = (&declaration.specifiers, self.lengths.len());
        let base = self.attempt(|this| this.base_type(specifiers));
        let mut objects = self.lengths.split_off(earlier);
        for (declarator, initializer) in &declaration.declarators {
            let initializer = initializer.as_ref();
            let object = base.and_then(|base| {
                self.attempt(|this| this.declare(base, specifiers, declarator, initializer))
            });
            if self.lengths.len() > earlier {
                self.raise_barrier("the scope of an array of variable length");
            }
            objects.extend(self.lengths.drain(earlier..).chain(object.flatten()));
            if let (None, Some(name)) = (object, declarator.name) {
                self.declare_after_error(name, specifiers);
            }
        }
        objects
    }

    /// Lets the name stand for anything, so that its uses are no further errors.
    fn declare_after_error(&mut self, name: Name, specifiers: &Specifiers) {
        let ty = self.unknown_type("declarations with errors");
        let is_type = specifiers.storage == ast::Storage::Typedef;
        let binding = if is_type { Binding::Type(ty) } else { Binding::Opaque(ty) };
        self.scopes.bind(Space::Ordinary, name.symbol, binding);
    }

    fn declare(
        &mut self,
        base: Type,
        specifiers: &Specifiers,
        declarator: &Declarator,
        initializer: Option<&ast::Initializer>,
    ) -> Result<Option<ObjectId>> {
        let name = declarator.name.expect("a declaration names what it declares");
        let mut ty = self.derive(base, specifiers, declarator)?;
        if specifiers.is_constexpr {
            ty = ty.with(Qualifiers::CONST);
        }
        let attributes = Attributes::of(specifiers, declarator);
        // A variable that names one of the machine's registers holds whatever that does.
        if specifiers.storage == ast::Storage::Register
            && attributes.has(AttributeKind::AsmLabel)
            && initializer.is_none()
        {
            ty = ty.with(Qualifiers::VOLATILE);
        }
        let mut declared = Declared { name, ty, specifiers, attributes, initializer };
        let inferred = match (&specifiers.base, initializer, &declarator.derivations[..]) {
            (BaseType::Inferred, Some(&ast::Initializer::Value(id)), []) => {
                let value = self.value(id)?;
                declared.ty = self.widened(self.type_of(value)).with(ty.qualifiers());
                Some(value)
            }
            _ => None,
        };
        let is_function = matches!(self.program.types[ty], TypeKind::Function(_));
        let object = match specifiers.storage {
            storage
                if initializer.is_some() && (is_function || storage == ast::Storage::Typedef) =>
            {
                return Err(error(name.span, "only an object can have an initializer"));
            }
            ast::Storage::Typedef => return self.typedef(declared).map(|()| None),
            _ if is_function => return self.declare_function(declared, false).map(|_| None),
            _ if self.frame.is_none() => return self.linked_object(declared).map(|()| None),
            ast::Storage::Extern => return self.linked_object(declared).map(|()| None),
            ast::Storage::Static => self.local_object(declared, Storage::Local)?,
            _ => self.local_object(declared, Storage::Automatic)?,
        };
        match inferred {
            Some(value) => {
                let mut value = self.convert(value, declared.ty);
                if self.program[object].storage != Storage::Automatic {
                    value = self.folded(value)?;
                }
                self.program[object].initializer = Initializer::Value(value);
            }
            None => self.initialize_declared(object, declared)?,
        }
        self.finish_local(object, declared)?;
        Ok(Some(object))
    }

    fn typedef(&mut self, Declared { name, ty, attributes, .. }: Declared<'_>) -> Result<()> {
        if let Some(Binding::Object(..) | Binding::Function(..)) = self.scopes.rival(name.symbol) {
            return Err(self.redeclared(name));
        }
        if let (&TypeKind::Record(at), None) = (&self.program.types[ty], &self.frame) {
            let alias = self.spelling(name.symbol);
            self.program.types.records[at as usize].alias.get_or_insert(alias);
        }
        let ty = self.alignment(attributes)?.map_or(ty, |bytes| ty.aligned(bytes));
        self.scopes.bind(Space::Ordinary, name.symbol, Binding::Type(ty));
        Ok(())
    }

    fn local_object(&mut self, declared: Declared<'_>, storage: Storage) -> Result<ObjectId> {
        let Declared { name, ty, .. } = declared;
        if self.scopes.rival(name.symbol).is_some() {
            return Err(self.redeclared(name));
        }
        let object = self.add_object(Some(name.symbol), ty, storage, name.span);
        self.bind_object(object, declared)?;
        Ok(object)
    }

    fn bind_object(&mut self, object: ObjectId, declared: Declared<'_>) -> Result<()> {
        let Declared { name, ty, attributes, .. } = declared;
        self.scopes.bind(Space::Ordinary, name.symbol, Binding::Object(object, ty));
        let alignment = self.alignment(attributes)?;
        self.alignments.extend(alignment.map(|bytes| (object, bytes)));
        Ok(())
    }

    /// The initializer may complete the type.
    fn initialize_declared(&mut self, object: ObjectId, declared: Declared<'_>) -> Result<()> {
        let Some(initializer) = declared.initializer else { return Ok(()) };
        let is_static = self.program[object].storage != Storage::Automatic;
        self.within(Context { is_static, ..self.context }, |this| {
            this.initialize(object, initializer)
        })?;
        let ty = self.program[object].ty;
        if ty != declared.ty {
            self.scopes.bind(Space::Ordinary, declared.name.symbol, Binding::Object(object, ty));
        }
        Ok(())
    }

    fn finish_local(&mut self, object: ObjectId, declared: Declared<'_>) -> Result<()> {
        self.check_complete(object)?;
        let (ty, span) = (self.program[object].ty, declared.name.span);
        if self.program[object].storage != Storage::Automatic {
            return match self.program.types.fixed_size(ty) {
                Some(_) => Ok(()),
                None => Err(error(span, "the length of a static array must be constant")),
            };
        }
        if let Initializer::Value(value) = self.program[object].initializer
            && ty.has(Qualifiers::CONST)
            && (declared.specifiers.is_constexpr || !self.may_jump_past_declarations())
            && let Ok(value) = self.evaluate(value)
        {
            self.constants.insert(object, value);
        }
        if let Some(attribute) = declared.attributes.find(AttributeKind::Cleanup) {
            let &[function] = &attribute.arguments[..] else {
                return Err(error(attribute.span, "`cleanup` needs the name of a function"));
            };
            let place = self.program.add(ExprKind::Object(object), ty, span);
            let (callee, address) = (self.value(function)?, self.address_of(place, span)?);
            self.program[object].cleanup =
                Some(self.call_value(callee, &[address], attribute.span)?);
        }
        Ok(())
    }

    /// An object needs a size, and one that a machine can address.
    pub(super) fn check_complete(&self, object: ObjectId) -> Result<()> {
        let (object, types) = (&self.program[object], &self.program.types);
        match types.size(object.ty).filter(|_| object.ty.unqualified() != Type::VOID) {
            Some(size) if size.bytes >= 1 << 48 => {
                return Err(error(object.span, "this object is too large: 2^48 bytes or more"));
            }
            Some(_) => return Ok(()),
            None => {}
        }
        let name = object.name.as_ref().map_or("this".into(), |name| format!("`{name}`"));
        let ty = self.describe(object.ty);
        Err(error(
            object.span,
            format!("{name} has the incomplete type {ty}, so its size is not known"),
        ))
    }

    /// Declares an object that other declarations can name too.
    fn linked_object(&mut self, mut declared: Declared<'_>) -> Result<()> {
        let Declared { name, specifiers, attributes, initializer, .. } = declared;
        let is_static = specifiers.storage == ast::Storage::Static || specifiers.is_constexpr;
        declared.ty = self.composite_type(declared)?;
        let object = self.object_named(name, declared.ty, is_static);
        self.program[object].is_weak |= attributes.has(AttributeKind::Weak);
        let is_alias = self.note_aliases(Entity::Object(object), attributes);
        self.bind_object(object, declared)?;
        let strength = match initializer {
            Some(_) if self.frame.is_some() => {
                return Err(error(
                    name.span,
                    "an `extern` in a function cannot have an initializer",
                ));
            }
            Some(_) if self.program[object].is_weak => Strength::Weak,
            Some(_) => Strength::Strong,
            None if specifiers.storage != ast::Storage::Extern && !is_alias => Strength::Tentative,
            None => {
                if self.program[object].storage == Storage::Undefined {
                    self.program[object].ty = declared.ty;
                }
                return Ok(());
            }
        };
        if self.claim_definition(Entity::Object(object), name, strength)? {
            let is_library = self.context.is_library;
            let object = &mut self.program[object];
            (object.ty, object.initializer, object.is_library) =
                (declared.ty, Initializer::None, is_library);
            if !is_library {
                object.span = name.span;
            }
            if object.storage == Storage::Undefined {
                object.storage = Storage::External;
            }
        } else if initializer.is_some() {
            return Ok(());
        }
        self.initialize_declared(object, declared)
    }

    /// The type of an object, with what an earlier declaration has said of it.
    fn composite_type(&self, Declared { name, ty, .. }: Declared<'_>) -> Result<Type> {
        let types = &self.program.types;
        let earlier = match (
            self.scopes.find(Space::Ordinary, name.symbol),
            self.scopes.rival(name.symbol),
        ) {
            _ if self.scopes.is_standard(Space::Ordinary, name.symbol) => return Ok(ty),
            (Some(Binding::Object(id, earlier)), _)
                if self.objects.get(&name.symbol) == Some(&id) =>
            {
                earlier
            }
            (_, None | Some(Binding::Opaque(_))) => return Ok(ty),
            (_, Some(_)) => return Err(self.redeclared(name)),
        };
        let is_alike = types.compatible(earlier.unqualified(), ty.unqualified())
            || types.int_type(ty).is_some_and(|it| types.int_type(earlier) == Some(it))
            || (types.is_pointer(ty) && types.is_pointer(earlier));
        if !is_alike {
            let (spelling, earlier) = (&self.names[name.symbol], self.describe(earlier));
            let message = format!("`{spelling}` is already declared, with the type {earlier}");
            return Err(error(name.span, message));
        }
        let is_open = matches!(types[ty], TypeKind::Array(_, Length::Unknown));
        Ok(if is_open { earlier } else { ty }.with(earlier.qualifiers() | ty.qualifiers()))
    }

    /// A type may be completed after `T x;`. An array that never is has one element.
    pub(super) fn complete_tentative_definitions(&mut self) {
        let mut objects: Vec<_> = self.objects.iter().map(|(&name, &id)| (id, name)).collect();
        objects.sort_unstable_by_key(|it| it.0);
        for (id, name) in objects {
            let ty = self.program[id].ty;
            if self.program[id].storage == Storage::Undefined {
                continue;
            }
            if let TypeKind::Array(element, Length::Unknown) = self.program.types[ty] {
                self.program[id].ty = match self.scopes.find(Space::Ordinary, name) {
                    Some(Binding::Object(_, known)) if self.program.types.size(known).is_some() => {
                        known
                    }
                    _ => {
                        self.program.types.array_of(element, Length::Fixed(1)).with(ty.qualifiers())
                    }
                };
            }
            self.attempt(|this| this.check_complete(id));
        }
    }

    pub(super) fn static_assertion(&mut self, claim: StaticAssert) -> Result<()> {
        let condition = self.condition(claim.condition)?;
        if self.constant_truth(condition)? != Some(false) {
            return Ok(());
        }
        let mut message = "this static assertion fails".to_owned();
        if let Some(ast::ExprKind::Text(parts)) = claim.message.map(|id| &self.unit[id].kind) {
            message += ": ";
            message.extend(parts.iter().map(|&part| self.names[part].trim_matches('"')));
        }
        Err(error(self.unit[claim.condition].span, message))
    }

    pub(super) fn redeclared(&self, name: Name) -> Box<Diagnostic> {
        error(name.span, format!("`{}` is already declared", &self.names[name.symbol]))
    }
}
