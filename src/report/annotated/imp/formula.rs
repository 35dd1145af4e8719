//! Writes conditions in a file's own notation, so that they mean the same under its settings.

use impcheck_domains::{Cond, Expr, Int, LinearForm, Op, Relation, Rounding, Var};
use rustc_hash::FxHashSet;

use crate::options::Numbers;
use crate::syntax::imp::ast::Program;
use crate::syntax::imp::{Kind, Tokens, is_colon_assignment, is_from_coq};

struct Spelling {
    and: &'static str,
    or: &'static str,
    equal: &'static str,
    unequal: &'static str,
    at_most: &'static str,
    /// False, then true.
    truth: [&'static str; 2],
}

const LOGIC: Spelling = Spelling {
    and: "/\\",
    or: "\\/",
    equal: "=",
    unequal: "<>",
    at_most: "<=",
    truth: ["false", "true"],
};
const COQ: Spelling = Spelling { truth: ["False", "True"], ..LOGIC };
const WORDS: Spelling = Spelling { and: "and", or: "or", unequal: "!=", ..LOGIC };
const SYMBOLS: Spelling =
    Spelling { and: "∧", or: "∨", unequal: "≠", at_most: "≤", ..LOGIC };
const AMPERSANDS: Spelling = Spelling { and: "&&", or: "||", unequal: "!=", ..LOGIC };
const C: Spelling = Spelling { equal: "==", ..AMPERSANDS };

const SQUARE: [&str; 2] = ["[", "]"];
const SINGLE: [&str; 2] = ["{ ", " }"];
const DOUBLE: [&str; 2] = ["{{ ", " }}"];

pub struct Notation<'a> {
    tree: &'a Program,
    spelling: Spelling,
    brackets: [&'static str; 2],
    comment: [&'static str; 2],
    /// The names that the file puts in quotation marks.
    quoted: FxHashSet<&'a str>,
}

impl<'a> Notation<'a> {
    pub fn of(tokens: &'a Tokens<'a>, tree: &'a Program) -> Notation<'a> {
        let all = |kind| tokens.list.iter().filter(move |token| token.kind == kind);
        let has_colons = (0..tokens.list.len()).any(|index| is_colon_assignment(tokens, index));
        let is_coq = is_from_coq(tokens);
        let brackets = match all(Kind::OpenClaim).next() {
            _ if is_coq => DOUBLE,
            // Where `=` assigns, `{ x = 1 }` may be a block.
            Some(_) if has_colons => SINGLE,
            _ => SQUARE,
        };
        let comment = match tokens.comments.first().map(|&span| tokens.slice(span)) {
            Some(text) if text.starts_with('#') => ["# ", ""],
            Some(text) if text.starts_with('(') => ["(* ", " *)"],
            None if is_coq => ["(* ", " *)"],
            _ => ["// ", ""],
        };
        let quoted = all(Kind::Name).filter(|it| tokens.name(it.span) != tokens.slice(it.span));
        let quoted = quoted.map(|it| tokens.name(it.span)).collect();
        let spelling = if is_coq { COQ } else { spelling(tokens, has_colons) };
        Notation { tree, spelling, brackets, comment, quoted }
    }

    /// Whether annotations stand in double braces.
    pub fn is_decorated(&self) -> bool {
        self.brackets == DOUBLE
    }

    pub fn comment(&self, text: &str) -> String {
        [self.comment[0], text, self.comment[1]].concat()
    }

    /// The annotation, in pieces between which a line may break.
    pub fn annotation(&self, cond: &Cond) -> Vec<String> {
        self.between(self.brackets, cond)
    }

    pub fn in_square_brackets(&self, cond: &Cond) -> Vec<String> {
        self.between(SQUARE, cond)
    }

    fn between(&self, [open, close]: [&str; 2], cond: &Cond) -> Vec<String> {
        let mut pieces = self.formula(cond);
        pieces[0].insert_str(0, open);
        pieces.last_mut().into_iter().for_each(|last| last.push_str(close));
        pieces
    }

    /// At least one piece. What the notation cannot say is left out, which only weakens `cond`.
    pub fn formula(&self, cond: &Cond) -> Vec<String> {
        let is_alone = cond.conjuncts().len() == 1;
        let parts = cond.conjuncts().iter().filter_map(|part| self.condition(part, !is_alone));
        let mut pieces: Vec<String> = parts.collect();
        let last = pieces.pop().unwrap_or_else(|| self.spelling.truth[1].to_owned());
        pieces.iter_mut().for_each(|piece| piece.extend([" ", self.spelling.and, " "]));
        pieces.push(last);
        pieces
    }

    fn condition(&self, cond: &Cond, is_operand: bool) -> Option<String> {
        let (parts, connective): (Vec<String>, _) = match cond {
            Cond::Bool(value) => return Some(self.spelling.truth[usize::from(*value)].to_owned()),
            Cond::Compare(relation, sides) => return self.comparison(*relation, sides),
            Cond::Fits(..) | Cond::Not(_) => return None,
            Cond::All(all) => {
                (all.iter().filter_map(|it| self.condition(it, true)).collect(), self.spelling.and)
            }
            Cond::Any(any) => (
                any.iter().map(|it| self.condition(it, true)).collect::<Option<_>>()?,
                self.spelling.or,
            ),
        };
        let text = parts.join(&format!(" {connective} "));
        (!parts.is_empty()).then(|| if is_operand { format!("({text})") } else { text })
    }

    fn comparison(&self, relation: Relation, sides: &[Expr; 2]) -> Option<String> {
        let symbol = match relation {
            Relation::Eq => self.spelling.equal,
            Relation::Ne => self.spelling.unequal,
            Relation::Le => self.spelling.at_most,
            other => other.symbol(),
        };
        let write = |[left, right]: &[Expr; 2]| {
            Some(format!("{} {symbol} {}", self.number(left, 0)?, self.number(right, 0)?))
        };
        write(sides).or_else(|| write(&without_minus(relation, sides)?))
    }

    /// Brackets `expr` if it binds less tightly than `context`.
    fn number(&self, expr: &Expr, context: u8) -> Option<String> {
        let settings = self.tree.settings;
        let has_negatives = settings.numbers == Numbers::Int;
        let (op, [left, right]) = match expr {
            Expr::Const(value) => {
                return (has_negatives || !value.is_negative()).then(|| value.to_string());
            }
            Expr::Var(var) => return Some(self.name(*var)),
            Expr::Binary(op, operands) => (op, &**operands),
            Expr::Wrap(..) => return None,
        };
        // Domains state a congruence so that it means the same under every rounding.
        let is_safe_divisor = right.as_const().is_some_and(Int::is_positive);
        let (symbol, level) = match op {
            Op::Add => ("+", 0),
            Op::Sub if has_negatives => ("-", 0),
            Op::Mul => ("*", 1),
            Op::Rem(Rounding::Truncate) if is_safe_divisor => ("%", 1),
            Op::Rem(rounding) if is_safe_divisor && *rounding == settings.division.rounding() => {
                ("%", 1)
            }
            _ => return None,
        };
        let text =
            format!("{} {symbol} {}", self.number(left, level)?, self.number(right, level + 1)?);
        Some(if level < context { format!("({text})") } else { text })
    }

    fn name(&self, var: Var) -> String {
        let name = &self.tree.names[var.index()];
        if self.quoted.contains(name.as_str()) { format!("\"{name}\"") } else { name.clone() }
    }
}

/// The spelling that the file's first connective suggests.
fn spelling(tokens: &Tokens<'_>, has_colons: bool) -> Spelling {
    let first = |kinds: &[Kind]| {
        tokens.list.iter().find(|it| kinds.contains(&it.kind)).map(|it| tokens.slice(it.span))
    };
    let is_like_c =
        first(&[Kind::Equal]).is_some() || (!has_colons && first(&[Kind::Equals]).is_some());
    match first(&[Kind::And, Kind::Or]).or_else(|| first(&[Kind::Not, Kind::AtMost, Kind::Unequal]))
    {
        Some("/\\" | "\\/") => LOGIC,
        Some(sign) if !sign.is_ascii() => SYMBOLS,
        Some(word) if word.starts_with(char::is_alphabetic) => WORDS,
        _ if is_like_c => C,
        Some(sign) if sign.starts_with(['&', '|', '!']) => AMPERSANDS,
        _ => LOGIC,
    }
}

/// The same linear comparison or congruence, with no subtraction and no negative number.
fn without_minus(relation: Relation, [left, right]: &[Expr; 2]) -> Option<[Expr; 2]> {
    let map = |form: &LinearForm, change: &dyn Fn(&Int) -> Int| {
        let terms = form.terms().iter().map(|(var, factor)| (*var, change(factor)));
        LinearForm::new(terms, change(form.constant())).to_expr()
    };
    if let (Relation::Eq, Expr::Binary(Op::Rem(_), operands)) = (relation, left) {
        let modulus = operands[1].as_const().filter(|it| it.is_positive())?;
        let multiple = LinearForm::of(&(operands[0].clone() - right.clone()))?;
        let dividend = map(&multiple, &|number| number.modulo(modulus));
        return Some([
            Expr::binary(Op::Rem(Rounding::Truncate), dividend, operands[1].clone()),
            0.into(),
        ]);
    }
    let difference = LinearForm::of(&(left.clone() - right.clone()))?;
    let positive = |number: &Int| number.clone().max(Int::ZERO);
    Some([map(&difference, &positive), map(&-&difference, &positive)])
}
