//! Types as C writes them, for messages.

use super::Typer;
use crate::syntax::c::typed::{ExprId, Identity, Length, Qualifiers, Type, TypeKind};
use crate::target::Rank;

impl Typer<'_> {
    /// In backquotes.
    pub(super) fn describe(&self, ty: Type) -> String {
        format!("`{}`", self.spell(ty, String::new()))
    }

    pub(super) fn describe_type_of(&self, id: ExprId) -> String {
        self.describe(self.type_of(id))
    }

    /// The declaration of `inner`, a declarator, with this type.
    fn spell(&self, ty: Type, inner: String) -> String {
        let types = &self.program.types;
        let words = [(Qualifiers::CONST, "const "), (Qualifiers::VOLATILE, "volatile ")];
        let qualifiers: String = words.iter().filter(|it| ty.has(it.0)).map(|it| it.1).collect();
        let grouped = if inner.starts_with('*') { format!("({inner})") } else { inner.clone() };
        let base = match types[ty] {
            TypeKind::Pointer(pointee) => {
                return self.spell(pointee, format!("*{qualifiers}{inner}").trim_end().into());
            }
            TypeKind::Array(element, length) => {
                let length = match length {
                    Length::Fixed(length) => length.to_string(),
                    Length::Variable(_) => "*".into(),
                    Length::Unknown => String::new(),
                };
                return self.spell(element.with(ty.qualifiers()), format!("{grouped}[{length}]"));
            }
            TypeKind::Function(ref signature) => {
                let parameters = signature.parameters.iter();
                let mut list: Vec<_> =
                    parameters.map(|&it| self.spell(it, String::new())).collect();
                if signature.is_variadic {
                    list.push("...".into());
                } else if list.is_empty() && signature.has_prototype {
                    list.push("void".into());
                }
                return self.spell(signature.result, format!("{grouped}({})", list.join(", ")));
            }
            TypeKind::Void => "void".into(),
            TypeKind::Integer(values, identity) => {
                let sign = match identity {
                    _ if !values.signed => "unsigned ",
                    Identity::Standard(Rank::Char) => "signed ",
                    _ => "",
                };
                let ranks = ["char", "short", "int", "long", "long long", "__int128"];
                match identity {
                    Identity::Bool => "_Bool".into(),
                    Identity::Char => "char".into(),
                    Identity::Enum(..) => "enum".into(),
                    Identity::Precise(_) => format!("{sign}_BitInt({})", values.bits),
                    Identity::Standard(_) if ty == Type::LOGIC => "integer".into(),
                    Identity::Standard(rank) => format!("{sign}{}", ranks[rank as usize]),
                }
            }
            TypeKind::Float(_, number) => {
                let names = ["float", "double", "long double", "_Float32", "_Float64", "_Float32x"];
                names.get(usize::from(number)).copied().unwrap_or("_Float128").into()
            }
            TypeKind::Record(position) => {
                let record = &types.records[position as usize];
                let keyword = if record.is_union { "union" } else { "struct" };
                match (&record.tag, &record.alias) {
                    (None, Some(alias)) => alias.to_string(),
                    (tag, _) => format!("{keyword} {}", tag.as_deref().unwrap_or("<anonymous>")),
                }
            }
            TypeKind::Unsupported { features, .. } => format!("<{features}>"),
        };
        format!("{qualifiers}{base} {inner}").trim_end().into()
    }
}
