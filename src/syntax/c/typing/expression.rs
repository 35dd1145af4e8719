//! Expressions, by their kinds. Each gives a place or a value: see [`Typer::value`].

use impcheck_domains::Int;

use super::literal::Text;
use super::scope::{Binding, Space};
use super::{Result, Typer, error};
use crate::source::Span;
use crate::syntax::c::ast::{self, ExprKind as Syntax, Operand, TypeName};
use crate::syntax::c::names::Symbol;
use crate::syntax::c::typed::{
    Base, Expr, ExprId, ExprKind, FunctionId, IntegerId, Node, ObjectId, Qualifiers, Type, push,
};
use crate::syntax::c::unsupported;

/// Whether this is a name from `<immintrin.h>`, of which only the types are built in.
pub fn is_vector_intrinsic(name: &str) -> bool {
    ["_mm_", "_mm256_", "_mm512_", "_MM_", "_CMP_", "_SIDD_"]
        .iter()
        .any(|start| name.starts_with(start))
}

impl Typer<'_> {
    pub(super) fn expression(&mut self, id: ast::ExprId) -> Result<ExprId> {
        let ast::Expr { ref kind, span } = self.unit[id];
        match *kind {
            Syntax::Number(symbol) => self.number(symbol, span),
            Syntax::Character(symbol) => self.character(symbol, span),
            Syntax::Text(ref parts) => {
                let object = self.text_object(self.text(parts, span)?, span);
                Ok(self.whole_object(object, span))
            }
            Syntax::Truth(holds) => Ok(self.integer(i32::from(holds), Type::INT, span)),
            Syntax::Name(symbol) => self.name(symbol, span),
            Syntax::Unary(op, operand) => self.unary(op, operand, span),
            Syntax::Binary(op, left, right) => self.binary(op, left, right, span),
            Syntax::Assign(..) | Syntax::Step { .. } | Syntax::Block(_) | Syntax::VaArg(..)
                if self.context.is_logic =>
            {
                Err(error(span, "an ACSL assertion cannot change anything"))
            }
            Syntax::Assign(op, target, source) => self.assignment(op, target, source, span),
            Syntax::Step { op, target, is_postfix } => self.step(op, target, is_postfix, span),
            Syntax::Conditional(test, yes, no) => self.conditional(test, yes, no, span),
            Syntax::Cast(ref name, operand) => {
                let (ty, lengths) = self.type_name(name)?;
                let value = self.cast(ty, operand, span)?;
                Ok(self.after_lengths(&lengths, value))
            }
            Syntax::Literal(ref literal) => self.compound_literal(&literal.0, &literal.1, span),
            Syntax::Measure(measure, ref operand) => self.measure(measure, operand, span),
            Syntax::Call(callee, ref arguments) => self.call(callee, arguments, span),
            Syntax::Index(array, index) => self.index(array, index, span),
            Syntax::Member(whole, name) => self.member(whole, name, span),
            Syntax::Block(ref statements) => self.statement_expression(statements, span),
            Syntax::LabelAddress(name) => self.label_address(name, span),
            Syntax::Generic(ref parts) => self.generic_selection(&parts.0, &parts.1, span),
            Syntax::OffsetOf(ref parts) => self.offset_of(&parts.0, &parts.1, span),
            Syntax::VaArg(list, ref name) => self.next_argument(list, name, span),
            Syntax::TypesCompatible(ref names) => {
                let (a, b) = (self.type_name(&names[0])?.0, self.type_name(&names[1])?.0);
                let holds = self.program.types.compatible(a.unqualified(), b.unqualified());
                Ok(self.integer(i32::from(holds), Type::INT, span))
            }
            Syntax::Quantified { is_universal, is_int, name, body } => {
                self.quantified(is_universal, is_int, name, body, span)
            }
            Syntax::Unsupported(features) => Err(unsupported(span, features)),
        }
    }

    /// An expression whose value is not used. A variable is not read, unless it is `volatile`.
    pub(super) fn discarded(&mut self, id: ast::ExprId) -> Result<ExprId> {
        let id = self.expression(id)?;
        let Expr { kind, ty, .. } = self.program[id];

        let is_named = matches!(kind, ExprKind::Object(_)) && !ty.has(Qualifiers::VOLATILE);
        if is_named { Ok(id) } else { self.value_of(id) }
    }

    fn name(&mut self, symbol: Symbol, span: Span) -> Result<ExprId> {
        match self.scopes.find(Space::Ordinary, symbol) {
            Some(Binding::Object(object, ty)) => {
                self.program[object].is_used = true;
                Ok(self.program.add(ExprKind::Object(object), ty, span))
            }
            Some(Binding::Function(function, ty)) => Ok(self.designator(function, ty, span)),
            Some(Binding::Enumerator(value, ty)) => {
                Ok(self.program.add(ExprKind::Integer(value), ty, span))
            }
            Some(Binding::Bound(depth)) => {
                Ok(self.program.add(ExprKind::Bound(depth), Type::LOGIC, span))
            }
            Some(Binding::Opaque(ty)) => self.unmodelled("nested functions", &[], ty, span),
            Some(Binding::Type(_) | Binding::Label(_)) => Err(error(
                span,
                format!("expected an expression, found the type `{}`", &self.names[symbol]),
            )),
            None => self.undeclared(symbol, span),
        }
    }

    /// The names that mean something with no declaration.
    fn undeclared(&mut self, symbol: Symbol, span: Span) -> Result<ExprId> {
        match &self.names[symbol] {
            name @ ("true" | "false") => {
                Ok(self.integer(i32::from(name == "true"), Type::BOOL, span))
            }
            "nullptr" | "NULL" => {
                let pointer = self.program.types.pointer_to(Type::VOID);
                Ok(self.address(Base::Absolute, 0, pointer, span))
            }
            "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__" => {
                let known = self.frame.as_ref().and_then(|frame| frame.name_object);
                let object = known.unwrap_or_else(|| {
                    let name = self.frame.as_ref().map_or("", |frame| &self.program[frame.id].name);
                    let bytes = name.bytes().chain([0]).collect();
                    self.text_object(Text { element: Type::CHAR, bytes }, span)
                });
                self.frame.iter_mut().for_each(|frame| frame.name_object = Some(object));
                Ok(self.whole_object(object, span))
            }
            name if is_vector_intrinsic(name) => {
                let ty = self.unknown_type("vectors");
                self.unmodelled("vectors", &[], ty, span)
            }
            name => match self.functions.get(&symbol) {
                Some(&function) => Ok(self.designator(function, self.program[function].ty, span)),
                None => Err(error(span, format!("`{name}` is not declared"))),
            },
        }
    }

    pub(super) fn whole_object(&mut self, object: ObjectId, span: Span) -> ExprId {
        self.program.add(ExprKind::Object(object), self.program[object].ty, span)
    }

    /// A function is what its address points to.
    pub(super) fn designator(&mut self, function: FunctionId, ty: Type, span: Span) -> ExprId {
        self.program[function].is_used = true;
        let pointer = self.program.types.pointer_to(ty);
        let address = self.address(Base::Function(function), 0, pointer, span);
        self.program.add(ExprKind::Dereference(address), ty, span)
    }

    pub(super) fn address(
        &mut self,
        base: Base,
        offset: impl Into<Int>,
        ty: Type,
        span: Span,
    ) -> ExprId {
        let offset = IntegerId(push(&mut self.program.pools.integers, offset.into()));
        self.program.add(ExprKind::Address(base, offset), ty, span)
    }

    /// `first, second`, where the second is a value.
    pub(super) fn sequence(&mut self, first: ExprId, second: ExprId, span: Span) -> ExprId {
        self.program.add(ExprKind::Comma(first, second), self.type_of(second), span)
    }

    /// `value`, once the variable lengths in a type that it mentions are defined.
    pub(super) fn after_lengths(&mut self, lengths: &[ObjectId], value: ExprId) -> ExprId {
        lengths.iter().rev().fold(value, |value, &length| {
            let (ty, span) = (self.program[length].ty, self.program[length].span);
            let definition = self.program.add(ExprKind::Define(length), ty, span);
            self.sequence(definition, value, self.program[value].span)
        })
    }

    /// Whether evaluating `id` may change or define something.
    pub(super) fn has_effects(&self, id: ExprId) -> bool {
        use ExprKind::{Assign, Block, Call, Define, Modify, Overflow, Variadic};
        let mut found = matches!(
            self.program[id].kind,
            Assign(..) | Modify(_) | Call(..) | Block(_) | Define(_) | Variadic(..) | Overflow(..)
        );
        self.program.for_each_part(Node::Expression(id), &mut |part| {
            found = found || matches!(part, Node::Expression(part) if self.has_effects(part));
        });
        found
    }

    fn generic_selection(
        &mut self,
        subject: &Operand,
        associations: &[(Option<TypeName>, ast::ExprId)],
        span: Span,
    ) -> Result<ExprId> {
        let ty = match *subject {
            Operand::Type(ref name) => self.type_name(name)?.0,
            Operand::Expression(id) => self.value(id).map(|value| self.type_of(value))?,
        };
        let mut default = None;
        for (name, result) in associations {
            match name.as_ref().map(|name| self.type_name(name)).transpose()? {
                Some((it, _)) if self.program.types.compatible(it, ty) => {
                    return self.expression(*result);
                }
                Some(_) => {}
                None => default = Some(*result),
            }
        }
        match (self.program.types.unsupported(ty), default) {
            (Some(features), _) => {
                let ty = self.unknown_type(features);
                self.unmodelled(features, &[], ty, span)
            }
            (None, Some(result)) => self.expression(result),
            (None, None) => Err(error(span, format!("this has no case for {}", self.describe(ty)))),
        }
    }
}
