//! Calls, and the functions that a program may call with no declaration.

use std::rc::Rc;

use smallvec::SmallVec;

use super::expression::is_vector_intrinsic;
use super::fit::DirectCall;
use super::scope::Space;
use super::{Result, Typer, error};
use crate::source::Span;
use crate::syntax::c::ast::{self, Basic, Name};
use crate::syntax::c::typed::{Base, Callee, ExprId, ExprKind, Signature, Type, TypeKind};
use crate::syntax::c::unsupported;
use crate::target::{Integer, Rank};

pub type Values = SmallVec<[ExprId; 6]>;

impl Typer<'_> {
    pub(super) fn call(
        &mut self,
        callee: ast::ExprId,
        arguments: &[ast::ExprId],
        span: Span,
    ) -> Result<ExprId> {
        if self.context.is_logic {
            return Err(unsupported(span, "ACSL's predicates and functions"));
        }
        let callee = match self.unit[callee] {
            ast::Expr { kind: ast::ExprKind::Name(symbol), span: name_span }
                if self.scopes.find(Space::Ordinary, symbol).is_none()
                    && !is_vector_intrinsic(&self.names[symbol]) =>
            {
                if let Some(result) = self.builtin(&self.names[symbol], arguments, span) {
                    return result;
                }
                self.undeclared_function(Name { symbol, span: name_span })?
            }
            _ => self.expression(callee)?,
        };
        let (callee, arguments) = (self.value_of(callee)?, self.values(arguments)?);
        self.call_value(callee, &arguments, span)
    }

    pub(super) fn values(&mut self, ids: &[ast::ExprId]) -> Result<Values> {
        ids.iter().map(|&id| self.value(id)).collect()
    }

    /// Calls what `pointer` points to.
    pub(super) fn call_value(
        &mut self,
        pointer: ExprId,
        given: &[ExprId],
        span: Span,
    ) -> Result<ExprId> {
        let Some(signature) = self.program.types.signature(self.type_of(pointer)).cloned() else {
            let operands = [&[pointer], given].concat();
            let is_unmodelled = self.program.types.unsupported(self.type_of(pointer)).is_some();
            let result = is_unmodelled.then(|| self.on_unmodelled(&operands, span)).flatten();
            return result.unwrap_or_else(|| Err(self.misused(pointer, "a function")));
        };
        let callee = match self.program[pointer].kind {
            ExprKind::Address(Base::Function(function), _) => Callee::Direct(function),
            _ => Callee::Pointer(pointer),
        };
        let parameters = if signature.has_prototype { &signature.parameters[..] } else { &[] };
        let takes_more = signature.is_variadic || !signature.has_prototype;
        if given.len() < parameters.len() || (given.len() > parameters.len() && !takes_more) {
            let name = match callee {
                Callee::Direct(function) => format!("`{}`", self.program[function].name),
                Callee::Pointer(_) => "this function".into(),
            };
            let (wanted, given) = (parameters.len(), given.len());
            let (least, plural) =
                (if takes_more { "at least " } else { "" }, if wanted == 1 { "" } else { "s" });
            return Err(error(
                span,
                format!("{name} takes {least}{wanted} argument{plural}, not {given}"),
            ));
        }
        if self.program.types.size(signature.result).is_none() {
            let result = self.describe(signature.result);
            return Err(error(span, format!("this returns the incomplete type {result}")));
        }
        let arguments = given.iter().enumerate().map(|(at, &value)| match parameters.get(at) {
            Some(&ty) => self.passed(value, ty),
            None => self.promote_argument(value),
        });
        let arguments = arguments.collect::<Result<Values>>()?;
        let arguments = self.program.add_list(&arguments);
        let id = self.program.add(ExprKind::Call(callee, arguments), signature.result, span);
        if let (Callee::Direct(_), &TypeKind::Pointer(ty)) = (callee, self.kind_of(pointer)) {
            self.symbols.calls.push(DirectCall { id, ty: ty.unqualified() });
        }
        Ok(id)
    }

    fn undeclared_function(&mut self, name: Name) -> Result<ExprId> {
        let spelling = &self.names[name.symbol];
        let plain = spelling.strip_prefix("__builtin_");
        let standard = plain.and_then(|it| self.standard_functions.get(&self.names.find(it)?));
        if let Some(&(function, ty)) = standard {
            return Ok(self.designator(function, ty, name.span));
        }
        let signature = match (plain, self.known_signature(spelling)) {
            (_, Some(signature)) => signature,
            (Some(_), None) => {
                let features = "unknown built-in functions";
                let ty = self.unknown_type(features);
                return self.unmodelled(features, &[], ty, name.span);
            }
            (None, None) => unprototyped(Type::INT),
        };
        let implicit = self.program.types.intern(TypeKind::Function(Rc::new(signature)));
        let function = self.function_named(name, implicit, false);
        Ok(self.designator(function, implicit, name.span))
    }

    /// The types of the functions of verification, and of gcc's built-ins that are like any other.
    fn known_signature(&mut self, name: &str) -> Option<Signature> {
        if let Some(suffix) = name.strip_prefix("__VERIFIER_nondet_") {
            return self.nondet_type(suffix).map(unprototyped);
        }
        let Some(name) = name.strip_prefix("__builtin_") else {
            let returns_nothing = matches!(
                name.trim_start_matches("__VERIFIER_").trim_start_matches("__CPROVER_"),
                "assert"
                    | "assume"
                    | "assume_abort_if_not"
                    | "reach_error"
                    | "__assert_fail"
                    | "__assert_rtn"
            );
            return (returns_nothing || name == "__VERIFIER_error")
                .then(|| unprototyped(Type::VOID));
        };
        let pointer = self.program.types.pointer_to(Type::VOID);
        let stem = name.trim_end_matches('l');
        let rank = [Rank::Int, Rank::Long, Rank::LongLong].get(name.len() - stem.len()).copied();
        let (result, parameters) = match (name, stem) {
            (_, "popcount" | "clz" | "ctz" | "parity") => {
                (Type::INT, vec![Type::standard(rank?.unsigned())])
            }
            (_, "ffs" | "clrsb") => (Type::INT, vec![Type::standard(rank?.signed())]),
            ("bswap16" | "bswap32" | "bswap64" | "bswap128", _) => {
                let rank = self.rank_with_bits(name["bswap".len()..].parse().ok()?)?;
                (Type::standard(rank.unsigned()), vec![Type::standard(rank.unsigned())])
            }
            ("trap" | "unreachable", _) => (Type::VOID, vec![]),
            ("assume" | "longjmp", _) => return Some(unprototyped(Type::VOID)),
            ("setjmp", _) => (Type::INT, vec![pointer]),
            ("alloca", _) => (pointer, vec![self.size_t()]),
            ("return_address" | "frame_address", _) => (pointer, vec![Type::INT]),
            _ => return None,
        };
        Some(Signature {
            result,
            parameters: parameters.into(),
            is_variadic: false,
            has_prototype: true,
        })
    }

    fn nondet_type(&mut self, suffix: &str) -> Option<Type> {
        let sized = |bits: &str, is_signed| {
            Some(Integer { rank: self.rank_with_bits(bits.parse().ok()?)?, is_signed })
        };
        let integer = match suffix {
            "bool" | "_Bool" => return Some(Type::BOOL),
            "char" => return Some(Type::CHAR),
            "float" => return Some(self.basic_type(Basic::Float)),
            "double" => return Some(self.basic_type(Basic::Double)),
            "pointer" => return Some(self.program.types.pointer_to(Type::VOID)),
            "pchar" => return Some(self.program.types.pointer_to(Type::CHAR)),
            "size_t" | "uintptr_t" => self.target.size_t,
            "ssize_t" | "ptrdiff_t" | "intptr_t" => self.target.ptrdiff_t,
            "unsigned" => Rank::Int.unsigned(),
            _ => {
                let is_signed = !suffix.starts_with('u');
                match suffix.strip_prefix('u').unwrap_or(suffix) {
                    "char" => Integer { rank: Rank::Char, is_signed },
                    "short" => Integer { rank: Rank::Short, is_signed },
                    "int" => Integer { rank: Rank::Int, is_signed },
                    "long" => Integer { rank: Rank::Long, is_signed },
                    "longlong" => Integer { rank: Rank::LongLong, is_signed },
                    width => {
                        sized(width.trim_start_matches("int").trim_end_matches("_t"), is_signed)?
                    }
                }
            }
        };
        Some(Type::standard(integer))
    }
}

fn unprototyped(result: Type) -> Signature {
    Signature { result, parameters: [].into(), is_variadic: false, has_prototype: false }
}
