//! The types that specifiers and declarators spell.

use std::rc::Rc;

use impcheck_domains::IntType;

use super::attribute::Attributes;
use super::constant::Constant;
use super::scope::{Binding, Space};
use super::{Context, Result, Typer, error};
use crate::source::Span;
use crate::syntax::c::ast::{
    self, BaseType, Basic, Brackets, Declarator, Derivation, Name, Operand, Parameters, Specifiers,
    TypeName,
};
use crate::syntax::c::predefined::PredefinedType;
use crate::syntax::c::typed::{
    ExprId, Identity, Initializer, Length, Members, ObjectId, Signature, Storage, Type, TypeKind,
};
use crate::target::{FloatFormat, Integer, Layout, Rank, VaList};

impl Typer<'_> {
    /// The type, and the variable lengths that must be defined before it is used.
    pub(super) fn type_name(&mut self, name: &TypeName) -> Result<(Type, Vec<ObjectId>)> {
        let earlier = self.lengths.len();
        let ty = self.declared_type(name);
        let lengths = self.lengths.split_off(earlier);
        let alignment = self.alignment(Attributes::of(&name.specifiers, &name.declarator))?;
        Ok((ty.map(|ty| alignment.map_or(ty, |bytes| ty.aligned(bytes)))?, lengths))
    }

    fn declared_type(&mut self, name: &TypeName) -> Result<Type> {
        let base = self.base_type(&name.specifiers)?;
        self.derive(base, &name.specifiers, &name.declarator)
    }

    /// The type that `specifiers` name. Tags and the constants of enums are declared.
    pub(super) fn base_type(&mut self, specifiers: &Specifiers) -> Result<Type> {
        let ty = match specifiers.base {
            BaseType::Implicit | BaseType::Inferred => Type::INT,
            BaseType::Basic(basic) => self.basic_type(basic),
            BaseType::Complex(basic) => {
                let part = self.basic_type(basic);
                self.complex_type(part)
            }
            BaseType::BitInt { width, is_signed } => self.precise_type(width, is_signed)?,
            BaseType::Named(name) => self.named_type(name)?,
            BaseType::Record(ref record) => self.record(record, specifiers.span)?,
            BaseType::Enum(ref definition) => self.enumeration(definition, specifiers.span)?,
            BaseType::Of { ref operand, keeps_qualifiers } => {
                let ty = match *operand {
                    Operand::Type(ref name) => self.declared_type(name)?,
                    Operand::Expression(id) => self.type_of_operand(id)?,
                };
                if keeps_qualifiers { ty } else { ty.without_qualifiers() }
            }
        };
        Ok(ty.with(specifiers.qualifiers))
    }

    /// An operand whose type has a variable length is evaluated.
    fn type_of_operand(&mut self, id: ast::ExprId) -> Result<Type> {
        let operand = self.expression(id)?;
        let (ty, span) = (self.type_of(operand), self.program[operand].span);
        if self.is_variably_modified(ty) && self.has_effects(operand) {
            let one = self.integer(1, Type::INT, span);
            let evaluation = self.sequence(operand, one, span);
            self.add_length(evaluation);
        }
        Ok(ty)
    }

    pub(super) fn is_variably_modified(&self, ty: Type) -> bool {
        let types = &self.program.types;
        std::iter::successors(Some(ty), |&ty| types.element(ty))
            .any(|ty| matches!(types[ty], TypeKind::Array(_, Length::Variable(_))))
    }

    pub(super) fn basic_type(&mut self, basic: Basic) -> Type {
        match basic {
            Basic::Void => Type::VOID,
            Basic::Bool => Type::BOOL,
            Basic::Char => Type::CHAR,
            Basic::Integer(integer) => Type::standard(integer),
            Basic::Float => self.float_type(FloatFormat::Single, 0),
            Basic::Double => self.float_type(self.target.double, 1),
            Basic::LongDouble => self.float_type(self.target.long_double, 2),
        }
    }

    pub(super) fn float_type(&mut self, format: FloatFormat, number: u8) -> Type {
        self.program.types.intern(TypeKind::Float(format, number))
    }

    pub(super) fn complex_type(&mut self, part: Type) -> Type {
        let Layout { size, align, .. } = self.program.types.layout(part).expect("this is a number");
        let kind = TypeKind::Unsupported { features: "complex numbers", size: 2 * size, align };
        self.program.types.intern(kind)
    }

    /// The rank of the narrowest type with this many bits. Of two as wide, gcc prefers `int`.
    pub(super) fn rank_with_bits(&self, bits: u64) -> Option<Rank> {
        use Rank::{Char, Int, Int128, Long, LongLong, Short};
        let size = |rank: &Rank| self.target.integer(*rank).size;
        let ranks = [Int, Char, Short, Long, LongLong, Int128].into_iter();
        ranks.filter(|rank| 8 * size(rank) >= bits).min_by_key(size)
    }

    fn precise_type(&mut self, width: ast::ExprId, is_signed: bool) -> Result<Type> {
        let bits = self.natural(width)?;
        if bits <= u64::from(is_signed) || bits > u16::MAX.into() {
            return Err(error(self.unit[width].span, "no `_BitInt` has this width"));
        }
        Ok(self.bit_precise(bits, is_signed))
    }

    pub(super) fn bit_precise(&mut self, bits: u64, signed: bool) -> Type {
        let kind = match self.rank_with_bits(bits) {
            Some(rank) => {
                TypeKind::Integer(IntType { bits: bits as u8, signed }, Identity::Precise(rank))
            }
            None => TypeKind::Unsupported {
                features: "integers of more than 128 bits",
                size: bits.div_ceil(64) * 8,
                align: self.target.integer(Rank::LongLong).align,
            },
        };
        self.program.types.intern(kind)
    }

    fn named_type(&mut self, name: Name) -> Result<Type> {
        let spelling = &self.names[name.symbol];
        if let Some(Binding::Type(ty)) = self.scopes.find(Space::Ordinary, name.symbol) {
            return Ok(ty);
        }
        match PredefinedType::named(spelling) {
            Some(predefined) => Ok(self.predefined_type(predefined)),
            None => Err(error(name.span, format!("`{spelling}` is not the name of a type"))),
        }
    }

    pub(super) fn predefined_type(&mut self, predefined: PredefinedType) -> Type {
        match predefined {
            PredefinedType::Int128 { is_signed } => {
                Type::standard(Integer { rank: Rank::Int128, is_signed })
            }
            PredefinedType::Float(format, number) => self.float_type(format, number),
            PredefinedType::ExtendedFloat => self.float_type(self.target.long_double, 7),
            PredefinedType::OtherFloat(size) => {
                let features = "half-precision and decimal floats";
                self.program.types.intern(TypeKind::Unsupported { features, size, align: size })
            }
            PredefinedType::VaList => self.va_list(),
        }
    }

    /// All units share one such type.
    fn va_list(&mut self) -> Type {
        let (VaList::Struct(size) | VaList::Array(size)) = self.target.va_list else {
            return self.program.types.pointer_to(Type::CHAR);
        };
        let record = self.symbols.va_list.unwrap_or_else(|| {
            let members = Members { fields: [].into(), size, align: self.target.pointer().align };
            self.add_record(Some("__va_list".into()), false, Some(members))
        });
        self.symbols.va_list = Some(record);
        match self.target.va_list {
            VaList::Array(_) => self.program.types.array_of(record, Length::Fixed(1)),
            _ => record,
        }
    }

    /// The type that `declarator` makes of `base`. Its variable lengths join `self.lengths`.
    pub(super) fn derive(
        &mut self,
        base: Type,
        specifiers: &Specifiers,
        declarator: &Declarator,
    ) -> Result<Type> {
        let base = self.resized(base, Attributes::of(specifiers, declarator))?;
        let span = declarator.name.map_or(specifiers.span, |name| name.span);
        self.apply(base, &declarator.derivations, span)
    }

    fn apply(&mut self, mut ty: Type, derivations: &[Derivation], span: Span) -> Result<Type> {
        for derivation in derivations.iter().rev() {
            ty = match derivation {
                Derivation::Pointer(qualifiers) => {
                    self.program.types.pointer_to(ty).with(*qualifiers)
                }
                Derivation::Array(brackets) => self.array_type(ty, *brackets, span)?,
                Derivation::Function(parameters) => self.function_type(ty, parameters, span)?,
            };
            if self.program.types.is_too_complex(ty) {
                return Err(error(span, "this type has too many parts"));
            }
        }
        Ok(ty)
    }

    fn array_type(&mut self, element: Type, brackets: Brackets, span: Span) -> Result<Type> {
        let types = &self.program.types;
        let is_complete = match types[element] {
            TypeKind::Void | TypeKind::Function(_) => false,
            TypeKind::Array(..) if self.context.is_prototype => true,
            _ => types.size(element).is_some(),
        };
        if !is_complete {
            let element = self.describe(element);
            return Err(error(span, format!("an array cannot hold the incomplete type {element}")));
        }
        let length = brackets.length.map_or(Ok(Length::Unknown), |length| self.length(length))?;
        let array = self.program.types.array_of(element, length);
        self.check_size(self.program.types.size(array).map_or(0, |size| size.bytes), span)?;
        Ok(array)
    }

    /// An offset in bits must fit 64 of them, and one in bytes must fit `ptrdiff_t`.
    pub(super) fn check_size(&self, bytes: u64, span: Span) -> Result<()> {
        let limit = 1 << (8 * self.target.pointer().size - 1).min(60);
        match bytes < limit {
            true => Ok(()),
            false => Err(error(span, format!("this type is too large: {limit} bytes or more"))),
        }
    }

    fn length(&mut self, id: ast::ExprId) -> Result<Length> {
        let (length, span) = (self.integer_value(id)?, self.unit[id].span);
        match self.evaluate(length) {
            Ok(Constant::Integer(value)) if value.is_negative() => {
                Err(error(span, "this length is negative"))
            }
            Ok(Constant::Integer(value)) => {
                Ok(Length::Fixed(value.to_i64().unwrap_or(i64::MAX).cast_unsigned()))
            }
            _ if self.context.is_prototype => Ok(Length::Unknown),
            _ if self.frame.is_none() => Err(error(span, "this must be an integer constant")),
            _ => Ok(Length::Variable(self.add_length(length))),
        }
    }

    fn add_length(&mut self, value: ExprId) -> ObjectId {
        let (ty, span) = (self.type_of(value), self.program[value].span);
        let object = self.add_object(None, ty, Storage::Automatic, span);
        self.program[object].initializer = Initializer::Value(value);
        self.lengths.push(object);
        object
    }

    fn function_type(&mut self, result: Type, parameters: &Parameters, span: Span) -> Result<Type> {
        if let TypeKind::Array(..) | TypeKind::Function(_) = self.program.types[result] {
            return Err(error(span, "a function cannot return an array or a function"));
        }
        let list = if parameters.has_prototype { &parameters.list[..] } else { &[] };
        let context = Context { is_prototype: true, ..self.context };
        let types = self.within(context, |this| this.scoped(|this| this.prototype(list)))?;
        Ok(self.program.types.intern(TypeKind::Function(Rc::new(Signature {
            result: result.unqualified(),
            parameters: types.into(),
            is_variadic: parameters.is_variadic,
            has_prototype: parameters.has_prototype,
        }))))
    }

    fn prototype(&mut self, list: &[TypeName]) -> Result<Vec<Type>> {
        let mut types = Vec::with_capacity(list.len());
        for TypeName { specifiers, declarator } in list {
            let base = self.base_type(specifiers)?;
            let ty = self.parameter_type(base, specifiers, declarator)?;
            match (ty.unqualified(), declarator.name) {
                (Type::VOID, None) if list.len() == 1 => break,
                (Type::VOID, _) => {
                    return Err(error(specifiers.span, "a parameter cannot have the type `void`"));
                }
                (_, Some(name)) => {
                    self.scopes.bind(Space::Ordinary, name.symbol, Binding::Opaque(ty))
                }
                _ => {}
            }
            types.push(ty.unqualified());
        }
        Ok(types)
    }

    /// An array or a function is passed as a pointer.
    pub(super) fn parameter_type(
        &mut self,
        base: Type,
        specifiers: &Specifiers,
        declarator: &Declarator,
    ) -> Result<Type> {
        if let [Derivation::Array(brackets), rest @ ..] = &declarator.derivations[..] {
            let element = self.apply(base, rest, specifiers.span)?;
            return Ok(self.program.types.pointer_to(element).with(brackets.qualifiers));
        }
        let ty = self.derive(base, specifiers, declarator)?;
        let types = &mut self.program.types;
        Ok(match types[ty] {
            TypeKind::Array(element, _) => types.pointer_to(element.with(ty.qualifiers())),
            TypeKind::Function(_) => types.pointer_to(ty.unqualified()),
            _ => ty,
        })
    }
}
