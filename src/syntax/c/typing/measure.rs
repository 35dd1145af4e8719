//! `sizeof`, `_Alignof` and `offsetof`.

use impcheck_domains::Op;

use super::{Context, Result, Typer, error};
use crate::source::Span;
use crate::syntax::c::ast::{Designator, Measure, Operand, TypeName};
use crate::syntax::c::typed::{ExprId, ExprKind, Type, TypeKind};

impl Typer<'_> {
    pub(super) fn size_t(&self) -> Type {
        Type::standard(self.target.size_t)
    }

    pub(super) fn measure(
        &mut self,
        measure: Measure,
        operand: &Operand,
        span: Span,
    ) -> Result<ExprId> {
        let (expression, (ty, lengths)) = match *operand {
            Operand::Type(ref name) => (None, self.type_name(name)?),
            Operand::Expression(id) => {
                // The operand is not evaluated, so it need not be constant.
                let context = Context { is_static: false, is_logic: false, ..self.context };
                let id = self.within(context, |this| this.expression(id))?;
                (Some(id), (self.type_of(id), vec![]))
            }
        };
        let (types, size_t) = (&self.program.types, self.size_t());
        if let TypeKind::Unsupported { features, size: 0, .. } = types[ty] {
            return self.unmodelled(features, &[], size_t, span);
        }
        let kind = expression.map(|id| self.program[id].kind);
        let bytes = match (measure, kind) {
            (_, Some(ExprKind::Member(_, field))) if self.program[field].is_bit_field => {
                return Err(error(span, "a bit-field has no size or alignment in bytes"));
            }
            (Measure::Size, _) => match types.size(ty) {
                Some(size) if !size.lengths.is_empty() => {
                    let size = self.program.add(ExprKind::SizeOf(ty), size_t, span);
                    let evaluated = expression.filter(|&id| self.has_effects(id));
                    let size = evaluated.map_or(size, |id| self.sequence(id, size, span));
                    return Ok(self.after_lengths(&lengths, size));
                }
                None if self.context.is_prototype && types.is_array(ty) => {
                    return self.unmodelled("variable lengths in prototypes", &[], size_t, span);
                }
                size => size.map(|size| size.bytes),
            },
            (_, Some(ExprKind::Member(_, field))) => Some(self.program[field].align),
            (_, Some(ExprKind::Object(id))) if self.alignments.contains_key(&id) => {
                Some(self.alignments[&id])
            }
            (Measure::Alignment, None) => types.align(ty),
            _ => types.layout(ty).map(|layout| layout.preferred_align),
        };
        match bytes {
            Some(bytes) => Ok(self.integer(bytes, size_t, span)),
            None => Err(error(
                span,
                format!("the type {} is incomplete, so its size is not known", self.describe(ty)),
            )),
        }
    }

    /// With gcc, an index in `path` need not be constant.
    pub(super) fn offset_of(
        &mut self,
        name: &TypeName,
        path: &[Designator],
        span: Span,
    ) -> Result<ExprId> {
        let (mut ty, size_t) = (self.type_name(name)?.0, self.size_t());
        let (mut bits, mut terms) = (0, vec![]);
        for designator in path {
            match *designator {
                Designator::Member(name) => {
                    for (_, field) in self.member_path(ty, name)? {
                        let field = &self.program[field];
                        if field.is_bit_field {
                            return Err(error(name.span, "a bit-field has no offset in bytes"));
                        }
                        (ty, bits) = (field.ty, bits + field.bit_offset);
                    }
                }
                Designator::Index(index, _) => {
                    let TypeKind::Array(element, _) = self.program.types[ty] else {
                        return Err(error(self.unit[index].span, "this indexes no array"));
                    };
                    let stride = self.program.types.fixed_size(element).unwrap_or(0);
                    let (index, stride) =
                        (self.integer_value(index)?, self.integer(stride, size_t, span));
                    let index = self.convert(index, size_t);
                    terms.push(self.arithmetic(Op::Mul, index, stride, span)?);
                    ty = element;
                }
            }
        }
        let fixed = self.integer(bits / 8, size_t, span);
        terms.into_iter().try_fold(fixed, |sum, term| self.arithmetic(Op::Add, sum, term, span))
    }
}
