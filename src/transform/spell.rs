//! Spells a term as Prolog or as Coq.

use super::term::{Constructor, Term};
use crate::syntax::print::MAX_INDENT;

/// GNU Prolog cannot read a longer integer.
const PROLOG_BITS: u64 = 60;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Target {
    Prolog,
    Coq,
}

impl Term<'_> {
    pub fn spell(&self, target: Target) -> String {
        let mut speller = Speller { target, text: String::new() };
        speller.term(self, 1);
        speller.text
    }
}

struct Speller {
    target: Target,
    text: String,
}

impl Speller {
    fn term(&mut self, term: &Term, depth: usize) {
        let is_coq = self.target == Target::Coq;
        match term {
            Term::Number(value) if is_coq && value.is_negative() => {
                self.text += &format!("({value})")
            }
            Term::Number(value) if !is_coq && value.bits() > PROLOG_BITS => {
                self.text += &format!("huge('{value}')");
            }
            Term::Number(value) => self.text += &value.to_string(),
            Term::Name(name) if is_coq => {
                self.text += &format!("\"{}\"", name.replace('"', "\"\""))
            }
            Term::Name(name) => self.text += &atom(name),
            Term::List(items) => {
                self.text.push('[');
                self.separated(items, if is_coq { "; " } else { ", " }, depth);
                self.text.push(']');
            }
            Term::Apply(names, none) if none.is_empty() => self.text += names[self.target as usize],
            Term::Apply(constructor, arguments) => {
                self.open(*constructor);
                self.separated(arguments, self.separator(), depth + 1);
                self.text.push(')');
            }
            Term::Chain(constructor, parts) => self.chain(*constructor, parts, depth),
            Term::Line(inner) => {
                self.new_line(depth);
                self.term(inner, depth);
            }
        }
    }

    fn chain(&mut self, constructor: Constructor, parts: &[Term], depth: usize) {
        for (index, part) in parts.iter().enumerate() {
            if index > 0 {
                self.text += self.separator();
            }
            let inner = match part {
                Term::Line(inner) => {
                    self.new_line(depth);
                    inner
                }
                _ => part,
            };
            if index + 1 < parts.len() {
                self.open(constructor);
            }
            self.term(inner, depth + usize::from(matches!(inner, Term::Chain(..))));
        }
        self.text += &")".repeat(parts.len() - 1);
    }

    fn separated(&mut self, terms: &[Term], separator: &str, depth: usize) {
        for (index, term) in terms.iter().enumerate() {
            self.text += if index > 0 { separator } else { "" };
            self.term(term, depth);
        }
    }

    fn open(&mut self, [prolog, coq]: Constructor) {
        self.text.extend(match self.target {
            Target::Prolog => [prolog, "(", ""],
            Target::Coq => ["(", coq, " "],
        });
    }

    fn separator(&self) -> &'static str {
        if self.target == Target::Coq { " " } else { ", " }
    }

    fn new_line(&mut self, depth: usize) {
        self.text.truncate(self.text.trim_end().len());
        self.text.push('\n');
        self.text += &"  ".repeat(depth.min(MAX_INDENT));
    }
}

/// Always quoted, since a plain name may be a Prolog variable or operator.
fn atom(name: &str) -> String {
    let escape = |each: char| match each {
        '\'' | '\\' => format!("\\{each}"),
        _ if each.is_ascii_control() => format!("\\x{:x}\\", u32::from(each)),
        _ => each.into(),
    };
    format!("'{}'", name.chars().map(escape).collect::<String>())
}
