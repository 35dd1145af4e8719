//! The macros and operators whose replacement the preprocessor computes.

use super::expand::Place;
use super::substitute::escape;
use super::{Result, Translation, error};
use crate::source::Span;
use crate::syntax::c::token::{Kind, Token};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Builtin {
    Line,
    File,
    FileName,
    BaseFile,
    IncludeLevel,
    Counter,
    Pragma,
    HasInclude { is_next: bool },
    HasAttribute { is_standard: bool },
    HasFunction,
}

pub const BUILTINS: &[(&str, Builtin)] = &[
    ("__LINE__", Builtin::Line),
    ("__FILE__", Builtin::File),
    ("__FILE_NAME__", Builtin::FileName),
    ("__BASE_FILE__", Builtin::BaseFile),
    ("__INCLUDE_LEVEL__", Builtin::IncludeLevel),
    ("__COUNTER__", Builtin::Counter),
    ("_Pragma", Builtin::Pragma),
    ("__has_include", Builtin::HasInclude { is_next: false }),
    ("__has_include_next", Builtin::HasInclude { is_next: true }),
    ("__has_attribute", Builtin::HasAttribute { is_standard: false }),
    ("__has_cpp_attribute", Builtin::HasAttribute { is_standard: false }),
    ("__has_c_attribute", Builtin::HasAttribute { is_standard: true }),
    ("__has_builtin", Builtin::HasFunction),
];

impl Builtin {
    pub fn has_operand(self) -> bool {
        use Builtin::{HasAttribute, HasFunction, HasInclude, Pragma};
        matches!(self, Pragma | HasInclude { .. } | HasAttribute { .. } | HasFunction)
    }
}

impl Translation<'_> {
    pub(super) fn builtin(
        &mut self,
        builtin: Builtin,
        operand: &[Token],
        span: Span,
    ) -> Result<Option<Token>> {
        let quoted = |text: &str| format!("\"{}\"", escape(text));
        let truth = |holds: bool| u8::from(holds).to_string();
        let text = match builtin {
            Builtin::Line => self
                .source
                .line(span.start)
                .wrapping_add(self.includes.current().line_shift)
                .to_string(),
            Builtin::File => quoted(&self.presumed_name()),
            Builtin::FileName => quoted(self.presumed_name().rsplit('/').next().unwrap_or("")),
            Builtin::BaseFile => {
                quoted(&self.source.file_at(self.includes.main_start()).path().to_string_lossy())
            }
            Builtin::IncludeLevel => self.includes.level().to_string(),
            Builtin::Counter => {
                self.counter += 1;
                (self.counter - 1).to_string()
            }
            Builtin::Pragma => return self.pragma_operator(operand, span).map(|()| None),
            Builtin::HasInclude { is_next } => truth(self.has_include(operand, is_next, span)?),
            Builtin::HasAttribute { is_standard } => {
                attribute_version(&self.asked_name(operand, span)?, is_standard).to_string()
            }
            Builtin::HasFunction => truth(is_builtin(&self.asked_name(operand, span)?)),
        };
        self.token(&text, span).map(Some)
    }

    /// The name of the current file, unless a `#line` has given it another.
    fn presumed_name(&self) -> String {
        let current = self.includes.current();
        let path = self.source.file_at(current.start).path();
        current.presumed_name.clone().unwrap_or_else(|| path.display().to_string())
    }

    /// The operand of a `__has_` operator: `name` or `scope::name`.
    fn asked_name(&mut self, operand: &[Token], span: Span) -> Result<String> {
        let tokens = self.expand_line(operand, Place::Directive, span)?;
        let is_part = |token: &Token| token.kind.is_word() || token.kind == Kind::Colon;
        if !matches!(tokens.len(), 1 | 4) || !tokens.iter().all(is_part) {
            return Err(error(span, "expected a name in the parentheses"));
        }
        Ok(tokens.iter().map(|&token| self.names.spell(token)).collect())
    }
}

/// Whether `name` is in the list with this heading in `gcc.txt`.
pub fn is_listed(heading: &str, name: &str) -> bool {
    let lists = include_str!("gcc.txt").lines().filter_map(|line| line.split_once(": "));
    lists.filter(|list| list.0 == heading).any(|list| list.1.split(' ').any(|each| each == name))
}

fn attribute_version(name: &str, wants_standard: bool) -> u32 {
    fn bare(name: &str) -> &str {
        name.strip_prefix("__").and_then(|rest| rest.strip_suffix("__")).unwrap_or(name)
    }
    match name.split_once("::") {
        Some((scope, name)) => {
            u32::from(bare(scope) == "gnu" && is_listed("attribute", bare(name)))
        }
        None => match bare(name) {
            "deprecated" | "fallthrough" | "maybe_unused" => 201_904,
            "nodiscard" => 202_003,
            name => u32::from(!wants_standard && is_listed("attribute", name)),
        },
    }
}

fn is_builtin(name: &str) -> bool {
    let stem = name.strip_prefix("__builtin_");
    let is_function = |name| is_listed("function", name);
    is_function(name)
        || is_listed("other", name)
        || stem.is_some_and(|stem| is_function(stem) || is_listed("prefixed", stem))
}
