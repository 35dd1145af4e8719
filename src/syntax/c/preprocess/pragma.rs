//! `#pragma` and `_Pragma`. As in gcc, one that is unknown or malformed does nothing.

use super::expand::Place;
use super::macros::Definition;
use super::reader::Reader;
use super::{Result, Translation, error};
use crate::source::Span;
use crate::syntax::c::names::Symbol;
use crate::syntax::c::token::{Kind, Token};

/// What pragmas have pushed.
#[derive(Default)]
pub struct Stacks {
    macros: Vec<(Symbol, Option<Definition>)>,
    /// Each with its label, if it has one.
    packings: Vec<(Option<Symbol>, Option<u8>)>,
}

impl Translation<'_> {
    pub(super) fn pragma_operator(&mut self, operand: &[Token], span: Span) -> Result<()> {
        let text = match self.expand_line(operand, Place::Directive, span)?[..] {
            [literal] => self.destringized(literal),
            _ => None,
        };
        let text = text.ok_or_else(|| error(span, "`_Pragma` takes one string"))?;
        let operands = Reader::tokens_of(&text, span, self.names);
        self.pragma(&operands, span)
    }

    pub(super) fn pragma(&mut self, operands: &[Token], span: Span) -> Result<()> {
        let words: Vec<&str> = operands.iter().map(|&token| self.names.spell(token)).collect();
        match words[..] {
            ["once", ..] => self.includes.forbid_again(),
            [action @ ("push_macro" | "pop_macro"), "(", name, ")", ..] => {
                let (is_push, name) = (action == "push_macro", name.trim_matches('"').to_owned());
                let name = self.names.intern(&name);
                let saved = &mut self.pragmas.macros;
                if is_push {
                    saved.push((name, self.macros.get(name).cloned()));
                } else if let Some(at) = saved.iter().rposition(|entry| entry.0 == name) {
                    self.macros.set(name, saved.remove(at).1);
                }
            }
            ["pack", "(", ..] => {
                let close = words.iter().position(|&word| word == ")");
                if let Some(packing) = close.and_then(|close| self.pack(&operands[2..close])) {
                    self.output.packing.push((self.output.tokens.len(), packing));
                }
            }
            ["weak", _] => self.output.weak.push((operands[1].symbol, None)),
            ["weak", _, "=", _] => {
                self.output.weak.push((operands[1].symbol, Some(operands[3].symbol)));
            }
            ["GCC", "error", message, ..] => return Err(error(span, message.trim_matches('"'))),
            ["GCC", "warning", message, ..] => {
                self.warn(span, message.trim_matches('"').to_owned())
            }
            ["scalar_storage_order", "big", ..] => {
                return Err(crate::syntax::c::unsupported(span, "big-endian structs"));
            }
            _ => {}
        }
        Ok(())
    }

    /// Carries out `pack(operands)`, and gives the packing after it, unless it is malformed.
    fn pack(&mut self, operands: &[Token]) -> Option<Option<u8>> {
        let (mut action, mut label, mut packing) = (None, None, None);
        for &token in operands.iter().filter(|token| token.kind != Kind::Comma) {
            match self.names.spell(token) {
                word @ ("push" | "pop") if action.is_none() => action = Some(word),
                "0" => packing = Some(None),
                bytes @ ("1" | "2" | "4" | "8" | "16") => packing = Some(bytes.parse().ok()),
                _ if action.is_some() && token.kind.is_word() => label = Some(token.symbol),
                _ => return None,
            }
        }
        let current = self.output.packing.last().and_then(|last| last.1);
        let saved = &mut self.pragmas.packings;
        match action {
            None => Some(packing.flatten()),
            Some("push") => {
                saved.push((label, current));
                Some(packing.unwrap_or(current))
            }
            Some(_) if packing.is_some() => None,
            Some(_) => {
                let labelled = saved.iter().rposition(|entry| label.is_some() && entry.0 == label);
                saved.truncate(labelled.map_or(saved.len(), |at| at + 1));
                Some(saved.pop()?.1)
            }
        }
    }
}
