//! The lines that start with `#`.

use std::rc::Rc;

use super::expand::Place;
use super::macros::{Definition, Macro};
use super::{Result, Translation, error};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::c::names::Symbol;
use crate::syntax::c::token::{Kind, Token};

/// The `#if`s of one file.
#[derive(Default)]
pub struct Conditionals {
    /// Those whose `#endif` is still to come, outermost first.
    open: Vec<Conditional>,
    guard: Guard,
}

struct Conditional {
    span: Span,
    stage: Phase,
    has_else: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// No group has been chosen yet.
    Searching,
    Active,
    /// No later group can be chosen.
    Done,
}

/// Whether all of the file so far lies in one `#ifndef`.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Guard {
    #[default]
    AtStart,
    By(Symbol),
    Absent,
}

impl Conditionals {
    #[inline]
    pub fn is_active(&self) -> bool {
        self.open.last().is_none_or(|open| open.stage == Phase::Active)
    }

    /// Notes something that is no `#ifndef`.
    #[inline]
    pub fn note_text(&mut self) {
        if self.open.is_empty() {
            self.guard = Guard::Absent;
        }
    }

    pub fn end(&self) -> Result<()> {
        self.open.last().map_or(Ok(()), |open| Err(error(open.span, "this has no `#endif`")))
    }

    /// The macro that makes the whole file empty, if it is defined.
    pub fn guard(&self) -> Option<Symbol> {
        if let Guard::By(name) = self.guard { Some(name) } else { None }
    }
}

impl Translation<'_> {
    /// Carries out the directive that has `line` after its `#`.
    pub(super) fn directive(
        &mut self,
        hash: Span,
        line: &[Token],
        conditionals: &mut Conditionals,
    ) -> Result<()> {
        let Some((&first, operands)) = line.split_first() else { return Ok(()) };
        let span = hash.to(line[line.len() - 1].span);
        let word = Rc::clone(&self.names.spellings()[first.symbol.index()]);
        match (conditionals.guard, &*word, operands) {
            (Guard::AtStart, "ifndef", [name]) => conditionals.guard = Guard::By(name.symbol),
            _ => conditionals.note_text(),
        }
        let is_active = conditionals.is_active();
        let unopened = || error(span, format!("this `#{word}` has no `#if`"));
        match &*word {
            "if" | "ifdef" | "ifndef" => {
                let stage =
                    if is_active { self.choose(&word, operands, span)? } else { Phase::Done };
                conditionals.open.push(Conditional { span, stage, has_else: false });
            }
            "elif" | "elifdef" | "elifndef" | "else" => {
                let mut open =
                    conditionals.open.pop_if(|open| !open.has_else).ok_or_else(unopened)?;
                conditionals.note_text();
                open.has_else = &*word == "else";
                open.stage = match open.stage {
                    Phase::Searching if open.has_else => Phase::Active,
                    Phase::Searching => self.choose(&word[2..], operands, span)?,
                    Phase::Active | Phase::Done => Phase::Done,
                };
                conditionals.open.push(open);
            }
            "endif" => _ = conditionals.open.pop().ok_or_else(unopened)?,
            _ if !is_active => {}
            "define" => {
                let name = self.definable_name(operands, span)?;
                let definition = Macro::new(&operands[1..], self.names)?;
                self.macros.set(name, Some(Definition::Read(Rc::new(definition))));
            }
            "undef" => self.macros.set(self.definable_name(operands, span)?, None),
            "include" | "include_next" | "import" => self.include(&word, operands, span)?,
            "pragma" => self.pragma(operands, span)?,
            "line" => self.renumber(operands, span)?,
            "error" => return Err(error(span, format!("#{}", self.spell_all(line)))),
            "warning" => self.warn(span, format!("#{}", self.spell_all(line))),
            "ident" | "sccs" => {}
            // A line marker, as in preprocessed files.
            _ if first.kind == Kind::Number => self.renumber(line, span)?,
            _ => {
                let word = self.names.spell(first);
                return Err(error(span, format!("`#{word}` is not a directive")));
            }
        }
        Ok(())
    }

    pub(super) fn warn(&mut self, span: Span, message: String) {
        self.output.warnings.push(Diagnostic::note("warning-directive", span, message));
    }

    fn choose(&mut self, directive: &str, operands: &[Token], span: Span) -> Result<Phase> {
        let holds = match directive {
            "if" => self.condition(operands, span)?,
            _ => self.is_macro(macro_name(operands, span)?) == (directive == "ifdef"),
        };
        Ok(if holds { Phase::Active } else { Phase::Searching })
    }

    fn definable_name(&self, operands: &[Token], span: Span) -> Result<Symbol> {
        let name = macro_name(operands, span)?;
        match &self.names[name.symbol] {
            "defined" => Err(error(name.span, "`defined` cannot be the name of a macro")),
            _ => Ok(name.symbol),
        }
    }

    /// `#line`. It sets `__LINE__` and `__FILE__`; findings still point into the file that is read.
    fn renumber(&mut self, operands: &[Token], span: Span) -> Result<()> {
        let operands = self.expand_line(operands, Place::Directive, span)?;
        let number = operands.first().and_then(|&it| self.names.spell(it).parse::<u32>().ok());
        let number = number.ok_or_else(|| error(span, "expected the number of a line"))?;
        let name = operands.get(1).map(|&name| {
            let text = self.destringized(name);
            text.ok_or_else(|| error(name.span, "expected the name of a file, in quotes"))
        });
        let (name, next_line) = (name.transpose()?, self.source.line(span.end) + 1);
        let current = self.includes.current_mut();
        current.line_shift = number.wrapping_sub(next_line);
        current.presumed_name = name.or(current.presumed_name.take());
        Ok(())
    }

    /// The text of a string literal, with `\"` and `\\` undone.
    pub(super) fn destringized(&self, token: Token) -> Option<String> {
        let spelling = Some(self.names.spell(token)).filter(|_| token.kind == Kind::Text)?;
        let inner = spelling.split_once('"')?.1.strip_suffix('"')?;
        Some(Vec::from_iter(inner.split(r"\\").map(|part| part.replace("\\\"", "\""))).join("\\"))
    }
}

fn macro_name(operands: &[Token], span: Span) -> Result<Token> {
    let name = operands.first().filter(|name| name.kind.is_word());
    name.copied().ok_or_else(|| error(span, "expected the name of a macro"))
}
