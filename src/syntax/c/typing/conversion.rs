//! Conversions: those that C makes implicitly, and casts.

use impcheck_domains::Int;

use super::{Result, Typer, error};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::c::ast::{self, Basic};
use crate::syntax::c::float::Float;
use crate::syntax::c::typed::{
    Base, Expr, ExprId, ExprKind, Identity, Initializer, Part, Storage, Type, TypeKind,
};
use crate::syntax::c::unsupported;
use crate::target::{FloatFormat, Integer, Rank};

impl Typer<'_> {
    #[inline]
    pub(super) fn value(&mut self, id: ast::ExprId) -> Result<ExprId> {
        let id = self.expression(id)?;
        self.value_of(id)
    }

    /// Reads a place. An array or a function gives its address.
    pub(super) fn value_of(&mut self, id: ExprId) -> Result<ExprId> {
        let Expr { kind, ty, span } = self.program[id];
        let types = &mut self.program.types;
        match types[ty] {
            TypeKind::Float(..) if self.context.is_logic => {
                Err(unsupported(span, "ACSL's real numbers"))
            }
            TypeKind::Function(_) => self.address_of(id, span),
            TypeKind::Array(element, _) => {
                let pointer = types.pointer_to(element.with(ty.qualifiers()));
                Ok(self.program.add(ExprKind::Decay(id), pointer, span))
            }
            _ if !kind.is_place() => Ok(id),
            TypeKind::Void => Ok(self.program.add(ExprKind::Convert(id), Type::VOID, span)),
            TypeKind::Record(_) if types.layout(ty).is_none() => {
                Err(error(span, format!("this has the incomplete type {}", self.describe(ty))))
            }
            _ => Ok(self.program.add(ExprKind::Load(id), ty.unqualified(), span)),
        }
    }

    /// A value that is tested.
    pub(super) fn condition(&mut self, id: ast::ExprId) -> Result<ExprId> {
        let value = self.value(id)?;
        match self.kind_of(value) {
            TypeKind::Void | TypeKind::Record(_) => {
                Err(self.misused(value, "a number or a pointer"))
            }
            _ => Ok(value),
        }
    }

    /// A promoted integer.
    pub(super) fn integer_value(&mut self, id: ast::ExprId) -> Result<ExprId> {
        let value = self.value(id)?;
        match self.kind_of(value) {
            TypeKind::Integer(..) => Ok(self.promote(value)),
            TypeKind::Unsupported { .. } => Ok(self.convert(value, Type::INT)),
            _ => Err(self.misused(value, "an integer")),
        }
    }

    pub(super) fn misused(&self, id: ExprId, wanted: &str) -> Box<Diagnostic> {
        let Expr { ty, span, .. } = self.program[id];
        match ty {
            Type::VOID => error(span, "this has no value"),
            _ => error(span, format!("this must be {wanted}, not {}", self.describe(ty))),
        }
    }

    /// The integer promotions.
    pub(super) fn promoted(&self, ty: Type) -> Type {
        let TypeKind::Integer(values, identity) = self.program.types[ty] else {
            return ty.unqualified();
        };
        let int = self.target.int_type(Rank::Int.signed());
        let whole = Integer { rank: identity.rank().max(Rank::Int), is_signed: values.signed };
        match identity {
            _ if self.context.is_logic => Type::LOGIC,
            Identity::Precise(_) => ty.unqualified(),
            _ if values.bits < int.bits => Type::INT,
            _ if values == self.target.int_type(whole) => Type::standard(whole),
            _ if values.bits == int.bits => Type::standard(Integer { rank: Rank::Int, ..whole }),
            // gcc computes with a wide bit-field in just its own bits.
            _ => ty.unqualified(),
        }
    }

    #[inline]
    pub(super) fn promote(&mut self, id: ExprId) -> ExprId {
        self.convert(id, self.promoted(self.type_of(id)))
    }

    /// The type that the value of a bit-field takes in an object of its own.
    pub(super) fn widened(&self, ty: Type) -> Type {
        match self.program.types[ty] {
            TypeKind::Integer(
                values,
                identity @ (Identity::Char | Identity::Standard(_) | Identity::Enum(..)),
            ) if u64::from(values.bits) < 8 * self.target.integer(identity.rank()).size => {
                Type::standard(Integer { rank: identity.rank(), is_signed: values.signed })
            }
            _ => ty,
        }
    }

    /// What happens to an argument that has no parameter.
    pub(super) fn promote_argument(&mut self, id: ExprId) -> Result<ExprId> {
        let ty = match self.kind_of(id) {
            TypeKind::Void => return Err(self.misused(id, "a value")),
            TypeKind::Float(FloatFormat::Single, 0) => self.basic_type(Basic::Double),
            _ => self.widened(self.promoted(self.type_of(id))),
        };
        Ok(self.convert(id, ty))
    }

    /// The usual arithmetic conversions.
    pub(super) fn common_type(&self, a: Type, b: Type) -> Type {
        let (a, b, types) = (self.promoted(a), self.promoted(b), &self.program.types);
        match (&types[a], &types[b]) {
            _ if a == b => a,
            (TypeKind::Float(x, m), TypeKind::Float(y, n)) => {
                if (x, m) > (y, n) {
                    a
                } else {
                    b
                }
            }
            (TypeKind::Integer(x, _), TypeKind::Integer(y, _)) if x.bits != y.bits => {
                if x.bits > y.bits { a } else { b }
            }
            (&TypeKind::Integer(x, m), &TypeKind::Integer(y, n)) => {
                let whole =
                    Integer { rank: m.rank().max(n.rank()), is_signed: x.signed && y.signed };
                match self.target.int_type(whole).bits == x.bits {
                    true => Type::standard(whole),
                    false => {
                        if x.signed {
                            b
                        } else {
                            a
                        }
                    }
                }
            }
            (TypeKind::Float(..), _) => a,
            _ => b,
        }
    }

    /// From one scalar type to another. A literal is converted at once, where that cannot fail.
    pub(super) fn convert(&mut self, id: ExprId, to: Type) -> ExprId {
        let (Expr { kind, ty: from, span }, to) = (self.program[id], to.unqualified());
        if from == to {
            return id;
        }
        let kind = match (kind, &self.program.types[from], &self.program.types[to]) {
            (ExprKind::Integer(value), _, &TypeKind::Integer(values, _)) => {
                let value = &self.program[value];
                if values.contains(value) {
                    kind
                } else {
                    let wrapped = if to == Type::BOOL { 1.into() } else { values.wrap(value) };
                    return self.integer(wrapped, to, span);
                }
            }
            (ExprKind::Integer(value), _, TypeKind::Pointer(_))
                if self.is_address(&self.program[value]) =>
            {
                ExprKind::Address(Base::Absolute, value)
            }
            (ExprKind::Integer(value), _, &TypeKind::Float(format, _)) => {
                return self.float(Float::from_integer(&self.program[value], format), to, span);
            }
            (ExprKind::Float(bits), &TypeKind::Float(format, _), &TypeKind::Float(other, _)) => {
                return self.float(
                    Float { format, bits: self.program[bits] }.resized(other),
                    to,
                    span,
                );
            }
            (ExprKind::Address(Base::Absolute, _), _, TypeKind::Pointer(_)) => kind,
            _ => ExprKind::Convert(id),
        };
        self.program.add(kind, to, span)
    }

    fn is_address(&self, value: &Int) -> bool {
        self.target.int_type(self.target.size_t).contains(value)
    }

    /// Converts a value as an assignment to an object of the type `to` does.
    pub(super) fn assigned(&mut self, id: ExprId, to: Type) -> Result<ExprId> {
        use TypeKind::{Float, Integer, Pointer, Record, Unsupported};
        let (from, types) = (self.type_of(id), &self.program.types);
        match (&types[from], &types[to]) {
            (TypeKind::Void, _) => Err(self.misused(id, "a value")),
            (Integer(..), Integer(..) | Float(..) | Pointer(_))
            | (Float(..), Integer(..) | Float(..))
            | (Pointer(_), Integer(..) | Pointer(_))
            | (Unsupported { .. }, _)
            | (_, Unsupported { .. }) => Ok(self.convert(id, to)),
            (Record(a), Record(b)) if a == b => Ok(id),
            _ => {
                let (from, to) = (self.describe(from), self.describe(to.unqualified()));
                Err(error(self.program[id].span, format!("{from} cannot be converted to {to}")))
            }
        }
    }

    pub(super) fn cast(&mut self, ty: Type, operand: ast::ExprId, span: Span) -> Result<ExprId> {
        if ty.unqualified() == Type::VOID {
            let operand = self.discarded(operand)?;
            return Ok(self.program.add(ExprKind::Convert(operand), Type::VOID, span));
        }
        let value = self.value(operand)?;
        let converted = self.passed(value, ty)?;
        self.program[converted].span = match self.program[converted].kind {
            ExprKind::Integer(_) | ExprKind::Float(_) | ExprKind::Address(..) => span,
            _ if converted == value => return Ok(value),
            _ => span,
        };
        Ok(converted)
    }

    /// Converts an argument or the operand of a cast. With gcc, that can make a union of a member.
    pub(super) fn passed(&mut self, value: ExprId, to: Type) -> Result<ExprId> {
        let (Expr { ty: from, span, .. }, types) = (self.program[value], &self.program.types);
        if from != to.unqualified() && types.record(to).is_some_and(|it| it.is_union) {
            let mut members =
                self.fields(to).iter().map(|&field| self.program[field].ty.unqualified());
            let member = members.clone().find(|&member| types.compatible(member, from));
            let pointer = || members.find(|&it| types.is_pointer(it) && types.is_scalar(from));
            if let Some(member) = member.or_else(pointer) {
                let part = Part {
                    bit_offset: 0,
                    is_bit_field: false,
                    value: self.assigned(value, member)?,
                };
                let object = self.add_object(None, to.unqualified(), Storage::Automatic, span);
                self.program[object].initializer = Initializer::Parts([part].into());
                let place = self.program.add(ExprKind::Define(object), to.unqualified(), span);
                return self.value_of(place);
            }
        }
        self.assigned(value, to)
    }
}
