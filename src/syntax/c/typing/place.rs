//! Places: elements, members, what pointers point to, and objects with no name.

use impcheck_domains::Op;

use super::{Context, Result, Typer, error};
use crate::source::Span;
use crate::syntax::c::ast::{self, Name, TypeName};
use crate::syntax::c::typed::{
    Expr, ExprId, ExprKind, Initializer, Length, Qualifiers, Storage, TypeKind,
};

impl Typer<'_> {
    pub(super) fn dereference(&mut self, pointer: ExprId, span: Span) -> Result<ExprId> {
        match *self.kind_of(pointer) {
            TypeKind::Pointer(pointee) => {
                Ok(self.program.add(ExprKind::Dereference(pointer), pointee, span))
            }
            _ => self
                .on_unmodelled(&[pointer], span)
                .unwrap_or_else(|| Err(self.misused(pointer, "a pointer"))),
        }
    }

    pub(super) fn address_of(&mut self, place: ExprId, span: Span) -> Result<ExprId> {
        let Expr { kind, ty, .. } = self.program[place];
        let pointer = self.program.types.pointer_to(ty);
        match kind {
            ExprKind::Dereference(address) => Ok(self.convert(address, pointer)),
            ExprKind::Index(array, index) => {
                let first = self.value_of(array)?;
                Ok(self.program.add(ExprKind::Offset(Op::Add, first, index), pointer, span))
            }
            ExprKind::Member(_, field) if self.program[field].is_bit_field => {
                Err(error(span, "a bit-field has no address"))
            }
            ExprKind::Unsupported(_) => {
                self.unmodelled(self.symbols.unmodelled[&place], &[place], pointer, span)
            }
            _ if kind.is_place() => Ok(self.program.add(ExprKind::AddressOf(place), pointer, span)),
            _ => Err(error(self.program[place].span, "this is no object, so it has no address")),
        }
    }

    pub(super) fn index(
        &mut self,
        left: ast::ExprId,
        right: ast::ExprId,
        span: Span,
    ) -> Result<ExprId> {
        let (mut base, mut index) = (self.expression(left)?, self.expression(right)?);
        if self.program.types.element(self.type_of(index)).is_some() {
            std::mem::swap(&mut base, &mut index);
        }
        let index = self.value_of(index)?;
        if let Some(result) = self.on_unmodelled(&[base, index], span) {
            return result;
        }
        let Some(element) = self.program.types.element(self.type_of(base)) else {
            return Err(error(self.program[base].span, "this is not an array"));
        };
        if !matches!(self.kind_of(index), TypeKind::Integer(..)) {
            return Err(self.misused(index, "an integer"));
        }
        if self.has_known_length(base) {
            return Ok(self.program.add(ExprKind::Index(base, index), element, span));
        }
        let pointer = self.value_of(base)?;
        let address = self.offset(Op::Add, pointer, index, span)?;
        self.dereference(address, span)
    }

    /// Whether `place` is an array that an index must stay within. Older C ends a struct with an
    /// array of one element, or none, and allocates more.
    fn has_known_length(&self, place: ExprId) -> bool {
        match *self.kind_of(place) {
            TypeKind::Array(_, Length::Fixed(0)) => {
                !matches!(self.program[place].kind, ExprKind::Member(..))
            }
            TypeKind::Array(_, Length::Fixed(1)) => !self.is_trailing(place),
            TypeKind::Array(_, length) => length != Length::Unknown,
            _ => false,
        }
    }

    /// Whether `place` is a member at the end of something that a pointer points to.
    fn is_trailing(&self, place: ExprId) -> bool {
        let ExprKind::Member(whole, field) = self.program[place].kind else { return false };
        let ty = self.type_of(whole);
        let is_union = self.program.types.record(ty).is_some_and(|record| record.is_union);
        (is_union || self.fields(ty).last() == Some(&field))
            && (matches!(self.program[whole].kind, ExprKind::Dereference(_))
                || self.is_trailing(whole))
    }

    pub(super) fn member(&mut self, whole: ast::ExprId, name: Name, span: Span) -> Result<ExprId> {
        let mut place = self.expression(whole)?;
        if let Some(result) = self.on_unmodelled(&[place], span) {
            return result;
        }
        let path = self.member_path(self.type_of(place), name)?;
        if !self.program[place].kind.is_place() {
            place = self.temporary(place);
        }
        for (_, field) in path {
            let ty = self.program[field].ty.with(self.type_of(place).qualifiers());
            place = self.program.add(ExprKind::Member(place, field), ty, span);
        }
        Ok(place)
    }

    /// An [`ExprKind::Define`] of a new object that holds `value`.
    pub(super) fn temporary(&mut self, value: ExprId) -> ExprId {
        let Expr { ty, span, .. } = self.program[value];
        let (ty, value) = (self.widened(ty), self.convert(value, self.widened(ty)));
        let object = self.add_object(None, ty, Storage::Automatic, span);
        self.program[object].initializer = Initializer::Value(value);
        self.program.add(ExprKind::Define(object), ty, span)
    }

    pub(super) fn compound_literal(
        &mut self,
        name: &TypeName,
        initializer: &ast::Initializer,
        span: Span,
    ) -> Result<ExprId> {
        let (ty, lengths) = self.type_name(name)?;
        if !lengths.is_empty() {
            self.skip("compound literals with variable lengths in their types", span);
        }
        let is_static = self.frame.is_none()
            || self.context.is_static
            || name.specifiers.storage == ast::Storage::Static;
        let storage = if is_static { Storage::Internal } else { Storage::Automatic };
        let object = self.add_object(None, ty, storage, span);
        self.within(Context { is_static, ..self.context }, |this| {
            this.initialize(object, initializer)
        })?;
        self.check_complete(object)?;
        let kind = if is_static { ExprKind::Object(object) } else { ExprKind::Define(object) };
        Ok(self.program.add(kind, self.program[object].ty, span))
    }

    /// A place that can be assigned to.
    pub(super) fn target(&mut self, id: ast::ExprId) -> Result<ExprId> {
        let place = self.expression(id)?;
        let Expr { kind, ty, span } = self.program[place];
        match self.program.types[ty] {
            _ if matches!(kind, ExprKind::Unsupported(_)) => Ok(place),
            TypeKind::Array(..) => Err(error(span, "an array cannot be assigned to")),
            TypeKind::Void | TypeKind::Function(_) => {
                Err(error(span, "this cannot be assigned to"))
            }
            _ if !kind.is_place() => Err(error(span, "this cannot be assigned to")),
            _ if ty.has(Qualifiers::CONST) => {
                Err(error(span, "this is `const`, and cannot be assigned to"))
            }
            _ => Ok(place),
        }
    }
}
