//! The attributes that change what a program does.

use impcheck_domains::Int;

use super::{Result, Typer, error};
use crate::syntax::c::ast::{self, Attribute, AttributeKind, Declarator, Specifiers};
use crate::syntax::c::names::Symbol;
use crate::syntax::c::typed::{FunctionId, Type, TypeKind};
use crate::syntax::c::unsupported;
use crate::target::{FloatFormat, Integer};

/// gcc's limit.
const MAX_ALIGNMENT: u64 = 1 << 28;

/// The attributes of one declared name, from its specifiers and from its declarator.
#[derive(Clone, Copy)]
pub struct Attributes<'a>(pub &'a [Attribute], pub &'a [Attribute]);

impl<'a> Attributes<'a> {
    pub fn of(specifiers: &'a Specifiers, declarator: &'a Declarator) -> Attributes<'a> {
        Attributes(&specifiers.attributes, &declarator.attributes)
    }

    pub fn iter(self) -> impl Iterator<Item = &'a Attribute> {
        self.0.iter().chain(self.1)
    }

    pub fn find(self, kind: AttributeKind) -> Option<&'a Attribute> {
        self.iter().find(|each| each.kind == kind)
    }

    pub fn has(self, kind: AttributeKind) -> bool {
        self.find(kind).is_some()
    }
}

impl Typer<'_> {
    /// The greatest alignment that is asked for.
    pub(super) fn alignment(&mut self, attributes: Attributes<'_>) -> Result<Option<u64>> {
        let mut greatest = None;
        for attribute in attributes.iter().filter(|each| each.kind == AttributeKind::Aligned) {
            let bytes = match attribute.arguments.first() {
                Some(&bytes) => self.natural(bytes)?,
                None => self.target.biggest_align,
            };
            if bytes.count_ones() > 1 || bytes > MAX_ALIGNMENT {
                let message = "an alignment must be a power of two, and at most 2^28";
                return Err(error(attribute.span, message));
            }
            greatest = greatest.max(Some(bytes).filter(|&bytes| bytes > 0));
        }
        Ok(greatest)
    }

    /// What `mode` and `vector_size` make of `base`.
    pub(super) fn resized(&mut self, mut base: Type, attributes: Attributes<'_>) -> Result<Type> {
        for attribute in attributes.iter() {
            let ty = match (attribute.kind, &attribute.arguments[..]) {
                (AttributeKind::Mode, &[mode]) => self.with_mode(base, mode)?,
                (AttributeKind::VectorSize, &[bytes]) => {
                    let size = self.natural(bytes)?.min(MAX_ALIGNMENT);
                    let align = size.next_power_of_two().min(self.target.biggest_align);
                    let kind = TypeKind::Unsupported { features: "vectors", size, align };
                    self.program.types.intern(kind)
                }
                _ => continue,
            };
            base = ty.with(base.qualifiers());
        }
        Ok(base)
    }

    fn with_mode(&mut self, base: Type, mode: ast::ExprId) -> Result<Type> {
        let ast::Expr { kind: ast::ExprKind::Name(name), span } = self.unit[mode] else {
            return Err(error(self.unit[mode].span, "expected the name of a mode"));
        };
        let bytes = match self.names[name].trim_matches('_') {
            "QI" | "byte" => 1,
            "HI" => 2,
            "SI" => 4,
            "DI" => 8,
            "TI" => 16,
            "word" | "pointer" | "unwind_word" => self.target.pointer().size,
            "SF" => return Ok(self.float_type(FloatFormat::Single, 0)),
            "DF" => return Ok(self.float_type(FloatFormat::Double, 1)),
            "XF" => return Ok(self.float_type(FloatFormat::Extended, 2)),
            "TF" => return Ok(self.float_type(FloatFormat::Quad, 6)),
            _ => return Ok(self.unknown_type("machine modes other than those of scalars")),
        };
        match (self.program.types.int_type(base), self.rank_with_bits(8 * bytes)) {
            (Some(values), Some(rank)) => {
                Ok(Type::standard(Integer { rank, is_signed: values.signed }))
            }
            _ => Err(unsupported(span, "modes of types other than integers")),
        }
    }

    /// The name in a string that is the argument of `attribute`, if the program has that name.
    pub(super) fn named_by(&self, attribute: &Attribute) -> Option<Symbol> {
        let ast::ExprKind::Text(parts) = &self.unit[*attribute.arguments.first()?].kind else {
            return None;
        };
        let name: String = parts.iter().map(|&part| self.names[part].trim_matches('"')).collect();
        self.names.find(&name)
    }

    pub(super) fn function_attributes(
        &mut self,
        id: FunctionId,
        ty: Type,
        attributes: Attributes<'_>,
    ) -> Result<()> {
        for attribute in attributes.iter() {
            let arguments = &attribute.arguments[..];
            match attribute.kind {
                AttributeKind::NoReturn => self.program[id].never_returns = true,
                AttributeKind::Weak => self.program[id].is_weak = true,
                AttributeKind::ReturnsTwice => _ = self.symbols.returning_twice.insert(id),
                AttributeKind::Constructor => {
                    self.program[id].constructor = Some(self.priority(arguments)?);
                }
                AttributeKind::Destructor => {
                    self.program[id].destructor = Some(self.priority(arguments)?);
                }
                AttributeKind::Nonnull => {
                    let mut named = self.positions(arguments, ty)?;
                    let types = &self.program.types;
                    let parameters = &types.signature(ty).expect("this is a function").parameters;
                    if arguments.is_empty() {
                        named.extend(0..parameters.len());
                    }
                    named.retain(|&at| types.is_pointer(parameters[at]));
                    let nonnull = &mut self.program[id].nonnull;
                    nonnull.extend(named);
                    nonnull.sort_unstable();
                    nonnull.dedup();
                }
                AttributeKind::Access if arguments.len() == 3 => {
                    if let [pointer, count] = self.positions(&arguments[1..], ty)?[..]
                        && !self.program[id].extents.contains(&(pointer, count))
                    {
                        self.program[id].extents.push((pointer, count));
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn priority(&mut self, arguments: &[ast::ExprId]) -> Result<u16> {
        let Some(&id) = arguments.first() else { return Ok(u16::MAX) };
        let message = "a priority must be from 0 to 65535";
        u16::try_from(self.natural(id)?).map_err(|_| error(self.unit[id].span, message))
    }

    /// The parameters of a function that these numbers name, counting from 0.
    fn positions(&mut self, numbers: &[ast::ExprId], function: Type) -> Result<Vec<usize>> {
        let count = self.program.types.signature(function).map_or(0, |it| it.parameters.len());
        let mut positions = vec![];
        for &id in numbers {
            let position = (self.integer_constant(id)? - &Int::ONE).to_i64();
            positions
                .extend(position.and_then(|at| usize::try_from(at).ok()).filter(|&at| at < count));
        }
        Ok(positions)
    }
}
