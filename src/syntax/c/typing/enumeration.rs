//! Enums.

use impcheck_domains::Int;

use super::attribute::Attributes;
use super::scope::{Binding, Space};
use super::{Result, Typer, error};
use crate::source::Span;
use crate::syntax::c::ast::{self, AttributeKind, Name};
use crate::syntax::c::typed::{Enum, Identity, IntegerId, Type, TypeKind, push};
use crate::target::{Integer, Rank};

impl Typer<'_> {
    pub(super) fn enumeration(&mut self, definition: &ast::Enum, span: Span) -> Result<Type> {
        let ast::Enum { tag, ref base, ref enumerators, ref attributes } = *definition;
        let base = base.as_ref().map(|base| self.base_type(base)).transpose()?;
        if base.is_some_and(|base| self.program.types.int_type(base).is_none()) {
            return Err(error(span, "the type of an enum must be an integer type"));
        }
        let earlier = self.tagged(tag, enumerators.is_some());
        let ty = match tag.zip(earlier) {
            Some((_, ty)) if self.is_enum(ty) && enumerators.is_none() => return Ok(ty),
            Some((_, ty)) if self.is_enum(ty) && !self.defined_tags.contains(&ty) => ty,
            Some((tag, ty))
                if !self.is_enum(ty) && !self.scopes.is_standard(Space::Tag, tag.symbol) =>
            {
                return self.wrong_tag(tag, ty);
            }
            _ => self.add_enum(tag, base.unwrap_or(Type::standard(Rank::Int.unsigned()))),
        };
        let Some(enumerators) = enumerators else { return Ok(ty) };
        self.defined_tags.insert(ty);
        let values = self.enumerators(enumerators, base)?;
        let attributes = Attributes(attributes, &[]);
        let is_packed = attributes.has(AttributeKind::Packed);
        let underlying = base.or_else(|| self.type_that_holds(&values, is_packed));
        let underlying = underlying.ok_or_else(|| error(span, "no type holds these constants"))?;
        let underlying = self.resized(underlying, attributes)?;
        if let (
            &TypeKind::Integer(_, Identity::Enum(_, number)),
            &TypeKind::Integer(range, identity),
        ) = (&self.program.types[ty], &self.program.types[underlying])
        {
            let kind = TypeKind::Integer(range, Identity::Enum(identity.rank(), number));
            self.program.types.enums[number as usize].values =
                values.iter().map(|&it| self.program[it].clone()).collect();
            self.program.types.complete_enum(ty, kind);
        }
        // A constant that is no `int` has the type of its enum from here on.
        let int = self.target.int_type(Rank::Int.signed());
        for (&(name, _), &value) in enumerators.iter().zip(&values) {
            if base.is_some() || !int.contains(&self.program[value]) {
                self.scopes.bind(Space::Ordinary, name.symbol, Binding::Enumerator(value, ty));
            }
        }
        Ok(ty)
    }

    fn is_enum(&self, ty: Type) -> bool {
        matches!(self.program.types[ty], TypeKind::Integer(_, Identity::Enum(..)))
    }

    fn add_enum(&mut self, tag: Option<Name>, underlying: Type) -> Type {
        let types = &mut self.program.types;
        let TypeKind::Integer(values, identity) = types[underlying] else {
            unreachable!("the caller has seen to that")
        };
        let number = push(&mut types.enums, Enum { unit: self.symbols.unit, values: [].into() });
        let ty = types.intern(TypeKind::Integer(values, Identity::Enum(identity.rank(), number)));
        tag.into_iter().for_each(|tag| self.scopes.bind(Space::Tag, tag.symbol, Binding::Type(ty)));
        ty
    }

    /// Declares the constants, and gives their values.
    fn enumerators(
        &mut self,
        enumerators: &[(Name, Option<ast::ExprId>)],
        base: Option<Type>,
    ) -> Result<Vec<IntegerId>> {
        let (mut next, mut values) = (Int::ZERO, Vec::with_capacity(enumerators.len()));
        for &(name, given) in enumerators {
            let given = given.and_then(|id| self.attempt(|this| this.integer_constant(id)));
            let value = given.unwrap_or(next);
            next = &value + 1;
            let holds =
                |ty: &Type| self.program.types.int_type(*ty).is_some_and(|it| it.contains(&value));
            let ty = match base {
                Some(base) => Some(base).filter(holds),
                None => [Rank::Int, Rank::Long, Rank::LongLong]
                    .into_iter()
                    .flat_map(|rank| [rank.signed(), rank.unsigned()].map(Type::standard))
                    .find(holds),
            };
            let ty =
                ty.ok_or_else(|| error(name.span, format!("this enum cannot hold {value}")))?;
            if let Some(Binding::Object(..) | Binding::Function(..)) =
                self.scopes.rival(name.symbol)
            {
                return Err(self.redeclared(name));
            }
            let value = IntegerId(push(&mut self.program.pools.integers, value));
            self.scopes.bind(Space::Ordinary, name.symbol, Binding::Enumerator(value, ty));
            values.push(value);
        }
        Ok(values)
    }

    /// gcc takes the first that holds all the constants, and prefers an unsigned one.
    fn type_that_holds(&self, values: &[IntegerId], is_packed: bool) -> Option<Type> {
        use Rank::{Char, Int, Long, LongLong, Short};
        let ranks = &[Char, Short, Int, Long, LongLong][if is_packed { 0 } else { 2 }..];
        let holds_all = |integer: &Integer| {
            values.iter().all(|&it| self.target.int_type(*integer).contains(&self.program[it]))
        };
        let mut candidates = ranks.iter().flat_map(|rank| [rank.unsigned(), rank.signed()]);
        candidates.find(holds_all).map(Type::standard)
    }
}
