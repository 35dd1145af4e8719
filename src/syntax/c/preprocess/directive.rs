//! The lines that start with `#`.

use super::macros::Macro;
use super::{File, Preprocessor, Result, error};
use crate::source::Span;
use crate::syntax::c::token::{Kind, Token};

/// An `#if` whose `#endif` is still to come.
pub struct Conditional {
    pub span: Span,
    stage: Stage,
    has_else: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    /// No group has been chosen yet.
    Searching,
    Active,
    /// No later group can be chosen.
    Done,
}

impl Conditional {
    pub fn is_active(&self) -> bool {
        self.stage == Stage::Active
    }
}

impl Preprocessor<'_> {
    pub(super) fn directive(&mut self, hash: Span, file: &mut File<'_>) -> Result<()> {
        let line = file.reader.rest_of_line(&mut self.names);
        let Some((first, operands)) = line.split_first() else { return Ok(()) };
        let span = hash.to(line[line.len() - 1].span);
        let is_active = file.conditionals.last().is_none_or(Conditional::is_active);
        match file.reader.text(first.span) {
            word @ ("if" | "ifdef" | "ifndef") => {
                let stage =
                    if is_active { self.choose(word, operands, span)? } else { Stage::Done };
                file.conditionals.push(Conditional { span, stage, has_else: false });
            }
            word @ ("elif" | "elifdef" | "elifndef" | "else") => {
                let open = file.conditionals.last_mut().filter(|open| !open.has_else);
                let open =
                    open.ok_or_else(|| error(span, format!("this `#{word}` has no `#if`")))?;
                open.has_else = word == "else";
                open.stage = match open.stage {
                    Stage::Searching if open.has_else => Stage::Active,
                    Stage::Searching => self.choose(&word[2..], operands, span)?,
                    Stage::Active | Stage::Done => Stage::Done,
                };
            }
            "endif" => {
                file.conditionals.pop().ok_or_else(|| error(span, "this `#endif` has no `#if`"))?;
            }
            _ if !is_active => {}
            "define" => {
                let name = macro_name(operands, span)?;
                let definition = Macro::new(&operands[1..], &mut self.names)?;
                self.macros.set(name.symbol, Some(definition));
            }
            "undef" => self.macros.set(macro_name(operands, span)?.symbol, None),
            "include" | "include_next" | "import" => self.include(operands, span)?,
            "pragma" => self.pragma(operands, span)?,
            "error" => return Err(error(span, file.reader.text(span).lines().collect::<String>())),
            "warning" | "line" | "ident" => {}
            // A line marker, as in preprocessed files. Findings point into the file that is read.
            _ if first.kind == Kind::Number => {}
            word => return Err(error(span, format!("`#{word}` is not a directive"))),
        }
        Ok(())
    }

    fn choose(&mut self, directive: &str, operands: &[Token], span: Span) -> Result<Stage> {
        let holds = match directive {
            "if" => self.condition(operands, span)?,
            _ => self.is_macro(macro_name(operands, span)?) == (directive == "ifdef"),
        };
        Ok(if holds { Stage::Active } else { Stage::Searching })
    }

    fn pragma(&mut self, operands: &[Token], span: Span) -> Result<()> {
        match operands.first().map(|&first| self.names.spell(first)) {
            Some("once") => self.includes.forbid_again(self.source.file_at(span.start).path()),
            Some("omp") => return Err(crate::syntax::c::unsupported(span, "threads")),
            Some(word @ ("push_macro" | "pop_macro")) => {
                return Err(crate::syntax::c::unsupported(span, &format!("`{word}` pragmas")));
            }
            _ => {}
        }
        Ok(())
    }
}

fn macro_name(operands: &[Token], span: Span) -> Result<Token> {
    let name = operands.first().filter(|name| name.kind.is_word());
    name.copied().ok_or_else(|| error(span, "expected the name of a macro"))
}
