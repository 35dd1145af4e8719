//! The declarations and definitions of functions.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::attribute::Attributes;
use super::declaration::Declared;
use super::jump::Jumps;
use super::link::{Entity, Strength};
use super::scope::{Binding, Space};
use super::{Context, Result, Typer, error};
use crate::source::Span;
use crate::syntax::c::ast::{self, AttributeKind, Declarator, Derivation, Name, Specifiers};
use crate::syntax::c::names::Symbol;
use crate::syntax::c::preprocess::is_standard_function;
use crate::syntax::c::typed::{
    BlockId, Body, ExprId, ExprKind, FunctionId, ObjectId, Parameter, Signature, Skip, Storage,
    Type, TypeKind, push,
};

/// The state of the function whose body is being read.
pub struct Frame {
    pub id: FunctionId,
    pub result: Type,
    pub is_variadic: bool,
    pub has_labels: bool,
    pub jumps: Jumps,
    /// `__func__`, once it has been named.
    pub name_object: Option<ObjectId>,
    skip: Option<Skip>,
}

impl Typer<'_> {
    pub(super) fn declare_function(
        &mut self,
        declared: Declared<'_>,
        is_definition: bool,
    ) -> Result<FunctionId> {
        let Declared { name, ty, specifiers, attributes, .. } = declared;
        if let Some(Binding::Object(..) | Binding::Type(_) | Binding::Enumerator(..)) =
            self.scopes.rival(name.symbol)
        {
            return Err(self.redeclared(name));
        }
        let (mut ty, is_static) = (ty.unqualified(), specifiers.storage == ast::Storage::Static);
        let was_standard = self.scopes.is_standard(Space::Ordinary, name.symbol);
        let id = self.function_named(name, ty, is_static);
        if was_standard && is_definition && !self.is_defined(Entity::Function(id)) {
            let function = &mut self.program[id];
            (function.never_returns, function.nonnull, function.extents) = (false, vec![], vec![]);
        }
        self.function_attributes(id, ty, attributes)?;
        self.note_aliases(Entity::Function(id), attributes);
        // `int f();` does not take back what is known of the parameters.
        let signature = |ty| self.program.types.signature(ty).expect("this is a function");
        if let Some(Binding::Function(_, earlier)) = self.scopes.find(Space::Ordinary, name.symbol)
            && !signature(ty).has_prototype
            && !(is_definition && was_standard)
            && signature(earlier).result == signature(ty).result
            && (signature(earlier).has_prototype || !is_definition)
        {
            ty = earlier;
        }
        if !self.is_defined(Entity::Function(id)) {
            self.program[id].ty = ty;
        }
        if was_standard && !self.context.is_standard {
            self.program[id].span = name.span;
        }
        if self.context.is_standard {
            self.standard_functions.insert(name.symbol, (id, ty));
            self.program[id].is_library |= !self.is_defined(Entity::Function(id));
        }
        self.program[id].is_declared = true;
        self.scopes.bind(Space::Ordinary, name.symbol, Binding::Function(id, ty));
        Ok(id)
    }

    /// Gives the function, unless another definition of it prevails.
    pub(super) fn declare_definition(
        &mut self,
        function: &ast::Function,
    ) -> Result<Option<FunctionId>> {
        let ast::Function { specifiers, declarator, .. } = function;
        let (name, ty) = self.type_of_definition(function)?;
        let attributes = Attributes::of(specifiers, declarator);
        let declared = Declared { name, ty, specifiers, attributes, initializer: None };
        // glibc's headers wrap its functions so, in code that only gcc understands.
        let is_wrapper = attributes.has(AttributeKind::GnuInline)
            && specifiers.storage == ast::Storage::Extern
            && is_standard_function(&self.names[name.symbol]);
        let id = self.declare_function(declared, !is_wrapper)?;
        if is_wrapper {
            return Ok(None);
        }
        // Each unit may have its copy of an inline function.
        let is_weak = attributes.has(AttributeKind::Weak)
            || self.is_weak_by_pragma(name.symbol)
            || (self.program[id].is_weak && !self.is_defined(Entity::Function(id)))
            || (specifiers.is_inline && self.program[id].is_external);
        let strength = if is_weak { Strength::Weak } else { Strength::Strong };
        if !self.claim_definition(Entity::Function(id), name, strength)? {
            return Ok(None);
        }
        let defined = &mut self.program[id];
        (defined.ty, defined.is_library) = (ty, self.context.is_library);
        defined.is_inline = specifiers.is_inline;
        if !defined.is_library {
            defined.span = name.span;
        }
        Ok(Some(id))
    }

    fn type_of_definition(&mut self, function: &ast::Function) -> Result<(Name, Type)> {
        let ast::Function { specifiers, declarator, .. } = function;
        let name = declarator.name.expect("a definition names its function");
        let base = self.base_type(specifiers)?;
        let ty = self.derive(base, specifiers, declarator)?;
        let signature = Rc::clone(self.program.types.signature(ty).expect("this is a function"));
        if signature.has_prototype {
            return Ok((name, ty));
        }
        let mut types = FxHashMap::default();
        self.within(Context { is_prototype: true, ..self.context }, |this| {
            this.scoped(|this| {
                this.for_each_parameter(function, &mut |this, declarator, ty| {
                    let message = "expected the name of a parameter";
                    let name = declarator.name.ok_or_else(|| error(name.span, message))?.symbol;
                    this.scopes.bind(Space::Ordinary, name, Binding::Opaque(ty));
                    types.insert(name, ty.unqualified());
                    Ok(())
                })
            })
        })?;
        let parameters = parameter_names(function).map(|name| types[&name]).collect();
        let signature = Rc::new(Signature { parameters, ..*signature });
        Ok((name, self.program.types.intern(TypeKind::Function(signature))))
    }

    /// Shows `visit` each parameter with its type, in the order of their declarations.
    fn for_each_parameter(
        &mut self,
        function: &ast::Function,
        visit: &mut dyn FnMut(&mut Self, &Declarator, Type) -> Result<()>,
    ) -> Result<()> {
        let parameters = function.declarator.parameters().expect("this is a function");
        let mut declare =
            |this: &mut Self, base, specifiers: &Specifiers, it: &Declarator| match this
                .parameter_type(base, specifiers, it)?
            {
                ty if ty.unqualified() == Type::VOID && it.name.is_none() => Ok(()),
                ty => visit(this, it, ty),
            };
        let old_style = function.old_style.iter().flat_map(|it| &it.declarators);
        let later: FxHashSet<Symbol> = old_style.filter_map(|it| Some(it.0.name?.symbol)).collect();
        let mut listed = FxHashSet::default();
        for parameter in &parameters.list {
            let name = parameter.declarator.name;
            if let Some(name) = name.filter(|name| !listed.insert(name.symbol)) {
                return Err(self.redeclared(name));
            }
            if !name.is_some_and(|name| later.contains(&name.symbol)) {
                let base = self.base_type(&parameter.specifiers)?;
                declare(self, base, &parameter.specifiers, &parameter.declarator)?;
            }
        }
        for declaration in &function.old_style {
            let base = self.base_type(&declaration.specifiers)?;
            for (declarator, _) in &declaration.declarators {
                let name = declarator.name.expect("a declaration names what it declares");
                if !listed.contains(&name.symbol) {
                    let message = format!("`{}` is not a parameter", &self.names[name.symbol]);
                    return Err(error(name.span, message));
                }
                declare(self, base, &declaration.specifiers, declarator)?;
            }
        }
        Ok(())
    }

    pub(super) fn define_function(
        &mut self,
        id: FunctionId,
        function: &ast::Function,
    ) -> Result<()> {
        let name = function.declarator.name.expect("a definition names its function");
        if !self.context.is_library && self.program[id].span != name.span {
            // A later definition in this unit has replaced a weak one.
            return Ok(());
        }
        let Signature { result, is_variadic, .. } = *self.program.signature(id);
        let (has_labels, jumps) = (function.has_labels, Jumps::default());
        self.frame = Some(Frame {
            id,
            result,
            is_variadic,
            has_labels,
            jumps,
            name_object: None,
            skip: None,
        });
        let body = self.scoped(|this| this.body(function, result));
        let Frame { jumps, skip, .. } = self.frame.take().expect("it was just set");
        let (label_count, label_targets) = self.finish_labels(jumps);
        let body = Body { label_count, label_targets, skip, ..body? };
        if self.program[id].body.replace(Box::new(body)).is_some() {
            self.program.definitions.retain(|&each| each != id);
        }
        self.program.definitions.push(id);
        Ok(())
    }

    fn body(&mut self, function: &ast::Function, result: Type) -> Result<Body> {
        let span = function.specifiers.span;
        if self.program.types.size(result).is_none() {
            let result = self.describe(result);
            return Err(error(span, format!("this returns the incomplete type {result}")));
        }
        let (earlier, mut parameters) = (self.lengths.len(), vec![]);
        let declared = self.for_each_parameter(function, &mut |this, declarator, ty| {
            parameters
                .push((declarator.name.map(|it| it.symbol), this.parameter(declarator, ty, span)?));
            Ok(())
        });
        let lengths = self.lengths.split_off(earlier);
        declared?;
        if !function.old_style.is_empty() {
            parameters.sort_by_cached_key(|it| {
                parameter_names(function).position(|name| Some(name) == it.0)
            });
        }
        let parameters = parameters.into_iter().map(|it| it.1).collect();
        // A block of its own lets a local hide a parameter, which does no harm.
        let statements = self.block(&function.body);
        Ok(Body { parameters, lengths, statements, ..Body::default() })
    }

    fn parameter(&mut self, declarator: &Declarator, ty: Type, span: Span) -> Result<Parameter> {
        let brackets = match declarator.derivations.first() {
            Some(&Derivation::Array(brackets)) => brackets,
            _ => ast::Brackets::default(),
        };
        let length = brackets.length.map(|length| self.integer_value(length)).transpose()?;
        let name = declarator.name;
        let span = name.map_or(span, |name| name.span);
        let object = self.add_object(name.map(|name| name.symbol), ty, Storage::Automatic, span);
        self.check_complete(object)?;
        if let Some(name) = name {
            if let Some(Binding::Object(..)) = self.scopes.rival(name.symbol) {
                return Err(self.redeclared(name));
            }
            self.scopes.bind(Space::Ordinary, name.symbol, Binding::Object(object, ty));
        }
        Ok(Parameter { object, length, is_length_promised: brackets.is_static && length.is_some() })
    }

    /// gcc's function inside a function. The result holds its body, for the sake of what that names.
    pub(super) fn nested_function(&mut self, function: &ast::Function) -> Result<ExprId> {
        let (name, ty) = self.type_of_definition(function)?;
        self.scopes.bind(Space::Ordinary, name.symbol, Binding::Opaque(ty));
        let Signature { result, is_variadic, .. } =
            **self.program.types.signature(ty).expect("this is a function");
        let frame = self.frame();
        let outer = (frame.result, frame.is_variadic, std::mem::take(&mut frame.jumps.named));
        (frame.result, frame.is_variadic) = (result, is_variadic);
        let body = self.scoped(|this| this.body(function, result));
        let frame = self.frame();
        (frame.result, frame.is_variadic, frame.jumps.named) = outer;
        let block = BlockId(push(&mut self.program.pools.statements, body?.statements));
        let block = self.program.add(ExprKind::Block(block), Type::VOID, name.span);
        self.unmodelled("nested functions", &[block], Type::VOID, name.span)
    }

    /// Only for what must stand in a function.
    pub(super) fn frame(&mut self) -> &mut Frame {
        self.frame.as_mut().expect("statements stand in functions")
    }

    /// Gives up on the function that is being read, which needs `features`.
    pub(super) fn skip(&mut self, features: &'static str, span: Span) {
        if let Some(frame) = &mut self.frame {
            frame.skip.get_or_insert(Skip { features, span, functions: vec![], objects: vec![] });
        }
    }
}

fn parameter_names(function: &ast::Function) -> impl Iterator<Item = Symbol> {
    let list = function.declarator.parameters().into_iter().flat_map(|it| &it.list);
    list.filter_map(|parameter| parameter.declarator.name).map(|name| name.symbol)
}
