//! Types, and how declarations spell them.

use std::rc::Rc;

use impcheck_domains::{Expr, Int, IntType, Interval, Op, Relation};

use super::arithmetic::fold;
use super::scope::Binding;
use super::value::{Number, Value, comparison};
use super::{Lowering, Result, error};
use crate::cfg::CheckKind;
use crate::source::Span;
use crate::syntax::c::ast::{
    BaseType, Declarator, Derivation, Enumerator, ExprId, Name, Specifiers, TypeName,
};
use crate::syntax::c::target::{INT, LONG, UNSIGNED, UNSIGNED_LONG, standard_type};
use crate::syntax::c::{UNSUPPORTED, unsupported};

const MAX_DIMENSIONS: usize = 32;
/// Stands for a variable length in the type of a parameter. Each call passes the real one.
pub const PASSED_LENGTH: Expr = Expr::Const(Int::MINUS_ONE);

#[derive(Clone, Debug)]
pub enum Type {
    Void,
    Integer(IntType),
    Float {
        bytes: u8,
    },
    /// No pointer can lead to anything that is tracked, so what it points to does not matter.
    Pointer,
    Array(Rc<ArrayType>),
    Function(Rc<Signature>),
    Unsupported(&'static str),
}

#[derive(Clone, Debug)]
pub struct ArrayType {
    /// An integer, a float or a pointer.
    pub element: Type,
    /// Outermost first: each a constant, or a variable that keeps its value.
    pub lengths: Vec<Expr>,
    /// Whether the first length is known. If not, it is given as zero.
    pub is_complete: bool,
}

#[derive(Debug)]
pub struct Signature {
    pub result: Type,
    pub parameters: Vec<Qualified>,
    pub is_open: bool,
}

/// A type with its qualifiers, which for an array are those of its elements.
#[derive(Clone, Debug)]
pub struct Qualified {
    pub ty: Type,
    pub is_const: bool,
    pub is_volatile: bool,
}

impl From<Type> for Qualified {
    fn from(ty: Type) -> Qualified {
        Qualified { ty, is_const: false, is_volatile: false }
    }
}

/// The integer promotions.
pub fn promoted(ty: IntType) -> IntType {
    if ty.bits < INT.bits { INT } else { ty }
}

/// The usual arithmetic conversions: the wider type, and of two as wide the unsigned one.
pub fn common(a: IntType, b: IntType) -> IntType {
    std::cmp::max_by_key(promoted(a), promoted(b), |ty| (ty.bits, !ty.signed))
}

impl Type {
    /// The size in bytes.
    pub fn size(&self, span: Span) -> Result<Expr> {
        Ok(match self {
            Type::Void | Type::Function(_) => 1.into(),
            Type::Integer(ty) => i64::from(ty.bits.div_ceil(8)).into(),
            Type::Float { bytes } => i64::from(*bytes).into(),
            Type::Pointer => 8.into(),
            Type::Array(array) if array.is_complete => {
                fold(Op::Mul, array.element.size(span)?, array.cells(0))
            }
            Type::Array(_) => return Err(unsupported(span, "arrays of unknown length")),
            Type::Unsupported(features) => return Err(unsupported(span, features)),
        })
    }
}

impl ArrayType {
    /// The number of cells in a part that `level` indices select.
    pub fn cells(&self, level: usize) -> Expr {
        let lengths = self.lengths[level..].iter().cloned();
        lengths.reduce(|all, length| fold(Op::Mul, all, length)).unwrap_or(1.into())
    }

    fn of(element: Type, length: Option<Expr>) -> Type {
        let (is_complete, mut lengths) = (length.is_some(), vec![length.unwrap_or(0.into())]);
        let element = match element {
            Type::Array(inner) if inner.is_complete && inner.lengths.len() < MAX_DIMENSIONS => {
                lengths.extend_from_slice(&inner.lengths);
                inner.element.clone()
            }
            Type::Integer(_) | Type::Float { .. } | Type::Pointer => element,
            Type::Unsupported(_) => return element,
            _ => return Type::Unsupported("arrays of this type"),
        };
        Type::Array(Rc::new(ArrayType { element, lengths, is_complete }))
    }
}

impl Lowering<'_> {
    pub(super) fn type_name(&mut self, name: &TypeName) -> Result<Qualified> {
        let base = self.base_type(&name.specifiers)?;
        self.derive(base, &name.declarator)
    }

    /// The type that `specifiers` name. The constants of an enum are declared.
    pub(super) fn base_type(&mut self, specifiers: &Specifiers) -> Result<Qualified> {
        let mut base = self.resolve(&specifiers.base)?;
        base.is_const |= specifiers.is_const;
        base.is_volatile |= specifiers.is_volatile;
        Ok(base)
    }

    fn resolve(&mut self, base: &BaseType) -> Result<Qualified> {
        Ok(Qualified::from(match *base {
            BaseType::Implicit => Type::Integer(INT),
            BaseType::Void => Type::Void,
            BaseType::Integer(ty) => Type::Integer(ty),
            BaseType::Float { bytes } => Type::Float { bytes },
            BaseType::Unsupported(features) => Type::Unsupported(features),
            BaseType::Like(ref name) => return self.type_name(name),
            BaseType::Of(operand) => return self.type_of(operand),
            BaseType::Enum(tag, Some(ref enumerators)) => self.enumeration(tag, enumerators)?,
            BaseType::Enum(tag, None) => match tag.and_then(|tag| self.scopes.tag(tag.symbol)) {
                Some(ty) => ty.clone(),
                None => Type::Unsupported("enums that have not been defined"),
            },
            BaseType::Named(Name { symbol, span }) => {
                let spelling = &self.unit.names[symbol];
                return match (self.scopes.find(symbol), standard_type(spelling)) {
                    (Some(Binding::Type(ty)), _) => Ok(ty.clone()),
                    (Some(Binding::Refused(features)), _) => Ok(Type::Unsupported(features).into()),
                    (_, Some(standard)) => self.resolve(&standard),
                    _ => Err(error(span, format!("`{spelling}` is not the name of a type"))),
                };
            }
        }))
    }

    /// gcc gives an enum the first of these types that holds all its constants.
    fn enumeration(&mut self, tag: Option<Name>, enumerators: &[Enumerator]) -> Result<Type> {
        let (mut next, mut values) = (Some(Int::ZERO), Some(vec![]));
        for Enumerator { name, value } in enumerators {
            if let Some(value) = *value {
                next = supported(self.constant(value))?;
            }
            let Some(value) = next.clone() else {
                self.scopes.bind(
                    name.symbol,
                    Binding::Refused("constants that depend on structs or pointers"),
                );
                values = None;
                continue;
            };
            let ty = if INT.contains(&value) { INT } else { LONG };
            self.scopes.bind(name.symbol, Number::constant(value.clone(), ty).into());
            next = Some(&value + 1);
            values.iter_mut().for_each(|values| values.push((name.symbol, value.clone())));
        }
        let holds_all = |ty: &IntType| values.iter().flatten().all(|each| ty.contains(&each.1));
        let ty = [UNSIGNED, INT, UNSIGNED_LONG, LONG].into_iter().find(holds_all);
        let ty = ty.zip(values).map_or(
            Type::Unsupported("enums with such constants"),
            |(ty, values)| {
                for (name, value) in values.into_iter().filter(|each| !INT.contains(&each.1)) {
                    self.scopes.bind(name, Number::constant(value, ty).into());
                }
                Type::Integer(ty)
            },
        );
        if let Some(tag) = tag {
            self.scopes.bind_tag(tag.symbol, ty.clone());
        }
        Ok(ty)
    }

    /// The type that `declarator` makes of `base`. Variable lengths are evaluated here.
    pub(super) fn derive(&mut self, base: Qualified, declarator: &Declarator) -> Result<Qualified> {
        let sized = match (declarator.bits, &base.ty) {
            (Some(bits), &Type::Integer(ty)) => {
                Qualified { ty: Type::Integer(IntType { bits, ..ty }), ..base }
            }
            _ => base,
        };
        self.apply(sized, &declarator.derivations, false)
    }

    fn apply(
        &mut self,
        mut base: Qualified,
        derivations: &[Derivation],
        is_parameter: bool,
    ) -> Result<Qualified> {
        for derivation in derivations.iter().rev() {
            base = match derivation {
                Derivation::Pointer => Type::Pointer.into(),
                Derivation::Array(Some(length))
                    if is_parameter && self.constant(*length).is_err() =>
                {
                    Qualified { ty: ArrayType::of(base.ty, Some(PASSED_LENGTH)), ..base }
                }
                Derivation::Array(None) => Qualified { ty: ArrayType::of(base.ty, None), ..base },
                Derivation::Array(Some(length)) => match supported(self.length(*length))? {
                    Some(length) => Qualified { ty: ArrayType::of(base.ty, Some(length)), ..base },
                    None => Type::Unsupported("lengths that depend on structs or pointers").into(),
                },
                Derivation::Function { parameters, is_open } => {
                    let parameters = parameters.iter().map(|each| self.parameter_type(each));
                    let parameters = parameters.collect::<Result<_>>()?;
                    let result = match base.ty {
                        Type::Function(_) | Type::Array(_) => Type::Unsupported("such results"),
                        result => result,
                    };
                    Type::Function(Rc::new(Signature { result, parameters, is_open: *is_open }))
                        .into()
                }
            };
        }
        Ok(base)
    }

    /// A parameter has the type of an array if it can be indexed, whichever way it is written.
    fn parameter_type(&mut self, parameter: &TypeName) -> Result<Qualified> {
        let base = self.base_type(&parameter.specifiers)?;
        let declared = match &parameter.declarator.derivations[..] {
            [Derivation::Pointer | Derivation::Array(_), rest @ ..] => {
                let element = self.apply(base, rest, true)?;
                match ArrayType::of(element.ty, None) {
                    Type::Unsupported(_) => Type::Pointer.into(),
                    ty => Qualified { ty, ..element },
                }
            }
            all => self.apply(base, all, true)?,
        };
        Ok(match &declared.ty {
            Type::Array(array)
                if !declared.is_volatile && !matches!(array.element, Type::Pointer) =>
            {
                declared
            }
            Type::Array(_) | Type::Function(_) => Type::Pointer.into(),
            _ => declared,
        })
    }

    fn length(&mut self, id: ExprId) -> Result<Expr> {
        let span = self.unit[id].span;
        let length = match self.frame.id {
            Some(_) => self.number(id)?,
            None => Number::constant(self.constant(id)?, LONG),
        };
        match length.expr.as_const() {
            Some(value) if value.is_negative() => Err(error(span, "this length is negative")),
            Some(_) => Ok(length.expr),
            None => {
                let is_positive = comparison(length.expr.clone(), Relation::Gt, 0.into());
                self.check(CheckKind::Index, span, span, is_positive);
                let range = length
                    .range
                    .intersection(&Interval::at_least(1))
                    .hull(&Interval::between(1, 1));
                let kept = self.builder.local(None, range);
                self.builder.assign(kept, length.expr);
                Ok(kept.into())
            }
        }
    }

    /// The value of an integer constant expression.
    pub(super) fn constant(&mut self, id: ExprId) -> Result<Int> {
        match self.unevaluated(|this| this.value(id))? {
            Value::Integer(Number { expr: Expr::Const(value), .. }) => Ok(value),
            _ => Err(error(self.unit[id].span, "this must be an integer constant")),
        }
    }
}

/// Turns a refusal into `None`, for a declaration that may never be used.
pub fn supported<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if error.rule == UNSUPPORTED => Ok(None),
        other => other.map(Some),
    }
}
