//! Writes types as C.

use crate::syntax::c::typed::{Identity, Qualifiers, Type, TypeKind, Types};
use crate::target::Rank;

const MAX_STARS: usize = 8;

/// A type that is compatible with `ty`, or to which it converts with no cast.
pub fn spell(types: &Types, mut ty: Type) -> Option<String> {
    let mut stars = String::new();
    while let TypeKind::Pointer(pointee) = types[ty]
        && stars.len() < MAX_STARS
    {
        (ty, stars) = (pointee, stars + "*");
    }
    match plain(types, ty) {
        base if stars.is_empty() => base,
        Some(base) if ty.has(Qualifiers::CONST) => Some(format!("const {base} {stars}")),
        Some(base) => Some(format!("{base} {stars}")),
        None => Some("void *".to_owned()),
    }
}

fn plain(types: &Types, ty: Type) -> Option<String> {
    Some(match types[ty] {
        TypeKind::Void => "void".to_owned(),
        TypeKind::Integer(_, Identity::Bool) => "_Bool".to_owned(),
        TypeKind::Integer(_, Identity::Char) => "char".to_owned(),
        TypeKind::Integer(values, identity) => {
            let sign = if values.signed { "" } else { "unsigned " };
            let name = match identity.rank() {
                Rank::Char if values.signed => "signed char",
                Rank::Char => "char",
                Rank::Short => "short",
                Rank::Int => "int",
                Rank::Long => "long",
                Rank::LongLong => "long long",
                Rank::Int128 => "__int128",
            };
            format!("{sign}{name}")
        }
        TypeKind::Float(_, number) => {
            (*["float", "double", "long double"].get(usize::from(number))?).to_owned()
        }
        TypeKind::Record(_) => {
            let record = types.record(ty)?;
            let keyword = if record.is_union { "union" } else { "struct" };
            match &record.alias {
                Some(alias) => alias.to_string(),
                None => format!("{keyword} {}", record.tag.as_ref()?),
            }
        }
        TypeKind::Pointer(_)
        | TypeKind::Array(..)
        | TypeKind::Function(_)
        | TypeKind::Unsupported { .. } => return None,
    })
}
