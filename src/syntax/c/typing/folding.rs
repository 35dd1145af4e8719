//! What gcc takes for constant beyond ISO C: reads of `const` objects, and calls of its built-ins.

use super::Typer;
use super::constant::{Constant, Evaluated, Obstacle};
use super::link::Entity;
use crate::syntax::c::typed::{
    Base, ExprId, ExprKind, FunctionId, Initializer, Object, ObjectId, Qualifiers, Storage, Type,
    TypeKind,
};

impl Typer<'_> {
    /// The object that `place` lies in and its offset in bits, if that object keeps its first value.
    pub(super) fn constant_place(&self, place: ExprId) -> Evaluated<(ObjectId, u64)> {
        let (Base::Object(id), offset) = self.locate(place)? else {
            return Err(Obstacle::Variable);
        };
        let Object { ref name, ty, storage, is_weak, ref initializer, .. } = self.program[id];
        let is_literal = name.is_none() && (storage == Storage::Text || self.context.is_static);
        let is_fixed = (is_literal || ty.has(Qualifiers::CONST))
            && !ty.has(Qualifiers::VOLATILE)
            && !is_weak
            && !matches!(initializer, Initializer::None);
        let offset = offset.to_i64().and_then(|it| u64::try_from(it).ok());
        let (size, whole) =
            (self.program.types.fixed_size(self.type_of(place)), self.program.types.fixed_size(ty));
        match (offset, size, whole) {
            (Some(offset), Some(size), Some(whole)) if is_fixed && offset + size <= whole => {
                Ok((id, 8 * offset))
            }
            _ => Err(Obstacle::Variable),
        }
    }

    pub(super) fn load(&self, place: ExprId) -> Evaluated<Constant> {
        let ((id, offset), ty) = (self.constant_place(place)?, self.type_of(place).unqualified());
        let value = match &self.program[id].initializer {
            _ if self.program[id].storage == Storage::Automatic => {
                let is_whole = self.program[id].ty.unqualified() == ty;
                return self
                    .constants
                    .get(&id)
                    .filter(|_| is_whole)
                    .cloned()
                    .ok_or(Obstacle::Variable);
            }
            Initializer::Parts(parts) => {
                let before = &parts[..parts.partition_point(|part| part.bit_offset <= offset)];
                let part = before.last().ok_or(Obstacle::Unmodelled)?;
                if let (ExprKind::Bytes(bytes), Some(1)) =
                    (self.program[part.value].kind, self.program.types.fixed_size(ty))
                {
                    let byte = self.program[bytes].get(((offset - part.bit_offset) / 8) as usize);
                    let byte = u32::from(*byte.ok_or(Obstacle::Unmodelled)?);
                    return self.converted(Constant::Integer(byte.into()), ty);
                }
                Some(part.value).filter(|_| part.bit_offset == offset)
            }
            Initializer::Value(value) => Some(*value),
            Initializer::None => None,
        };
        self.evaluate(value.filter(|&it| self.type_of(it) == ty).ok_or(Obstacle::Unmodelled)?)
    }

    /// gcc computes many functions of the library itself.
    pub(super) fn fold_call(
        &self,
        function: FunctionId,
        arguments: &[ExprId],
        ty: Type,
    ) -> Evaluated<Constant> {
        let name = &*self.program[function].name;
        let is_standard = self.standard_functions.values().any(|it| it.0 == function);
        let is_builtin = is_standard || name.starts_with("__builtin_");
        if !is_builtin || arguments.is_empty() || self.is_defined(Entity::Function(function)) {
            return Err(Obstacle::Variable);
        }
        let values =
            arguments.iter().map(|&id| self.evaluate(id)).collect::<Evaluated<Vec<_>>>()?;
        let width = self
            .program
            .types
            .int_type(self.type_of(arguments[0]))
            .map_or(0, |it| u32::from(it.bits));
        let result = match (name.trim_start_matches("__builtin_").trim_matches('l'), &values[..]) {
            ("abs", [Constant::Integer(value)])
                if !value.is_negative() || value.bits() < width.into() =>
            {
                value.abs()
            }
            ("strlen", [Constant::Address(Base::Object(object), offset)]) if offset.is_zero() => {
                self.text_length(*object).ok_or(Obstacle::Variable)?.into()
            }
            (name, [Constant::Integer(value)])
                if let Some(bits) = value.to_i128()
                    && let Some(result) = on_bits(name, bits as u64, width) =>
            {
                result.into()
            }
            _ if matches!(self.program.types[ty], TypeKind::Float(..)) => {
                return Err(Obstacle::Unmodelled);
            }
            _ => return Err(Obstacle::Variable),
        };
        self.converted(Constant::Integer(result), ty)
    }

    fn text_length(&self, object: ObjectId) -> Option<usize> {
        let Object { storage: Storage::Text, initializer: Initializer::Parts(parts), .. } =
            &self.program[object]
        else {
            return None;
        };
        let ExprKind::Bytes(bytes) = self.program[parts[0].value].kind else { return None };
        self.program[bytes].iter().position(|&byte| byte == 0)
    }
}

/// The result of one of gcc's functions on integers of this width.
fn on_bits(name: &str, bits: u64, width: u32) -> Option<u64> {
    let spare = u64::BITS.checked_sub(width).filter(|_| width > 0)?;
    Some(match name {
        "popcount" => bits.count_ones().into(),
        "parity" => (bits.count_ones() % 2).into(),
        "clz" if bits != 0 => (bits << spare).leading_zeros().into(),
        "ctz" if bits != 0 => bits.trailing_zeros().into(),
        "ffs" => ((bits.trailing_zeros() + 1) % (u64::BITS + 1)).into(),
        "bswap16" | "bswap32" | "bswap64" => bits.swap_bytes() >> spare,
        _ => return None,
    })
}
