//! Reads the `requires` clauses of ACSL contracts, as far as they describe a call's arguments.
//!
//! A clause is a conjunction of `\valid(p)`, `\valid(p + (0 .. n-1))` and their `\valid_read` forms,
//! `valid_string(p)`, `\separated(…)`, `p != \null`, and chains of comparisons on integers.

use impcheck_domains::{Cond, Expr, Int, Relation, Var};
use rustc_hash::FxHashMap;

use super::{Entry, Extent, Reference};
use crate::source::{Source, Span};

/// A longer clause is not understood, which also bounds its nesting.
const MAX_CLAUSE_TOKENS: usize = 400;
/// How far after its contract the name of a function is looked for.
const MAX_HEAD_BYTES: usize = 1000;

type Tokens<'a> = &'a [&'a str];

/// The tokens of each clause, by the name of its function.
pub struct Contracts<'a>(FxHashMap<&'a str, Vec<Vec<&'a str>>>);

impl<'a> Contracts<'a> {
    pub fn new(source: &'a Source, comments: &[Span]) -> Contracts<'a> {
        let mut clauses = FxHashMap::<_, Vec<_>>::default();
        for &span in comments {
            let text = source.text(span);
            let Some(text) = text.strip_prefix("/*@").or(text.strip_prefix("//@")) else {
                continue;
            };
            let file = source.file_at(span.start);
            let Some(name) = function_at(&file.text()[file.range(span).end..]) else { continue };
            let tokens = tokens(text.trim_end_matches("*/"));
            let general = tokens.split(|&it| it == "behavior").next().unwrap_or_default();
            let required =
                general.split(|&it| it == ";").filter_map(|it| it.strip_prefix(&["requires"]));
            clauses.entry(name).or_default().extend(required.map(<[_]>::to_vec));
        }
        Contracts(clauses)
    }

    pub fn apply(&self, entry: &mut Entry) {
        for clause in self.0.get(&*entry.name).into_iter().flatten() {
            let clause = if let [_, ":", rest @ ..] = &clause[..] { rest } else { clause };
            entry.requires_more |=
                clause.len() > MAX_CLAUSE_TOKENS || require(entry, clause).is_none();
        }
    }
}

/// The name of the function whose declaration `text` starts with, after any comments.
fn function_at(mut text: &str) -> Option<&str> {
    loop {
        text = match text.trim_start() {
            rest if rest.starts_with("//") => rest.split_once('\n')?.1,
            rest if rest.starts_with("/*") => rest.split_once("*/")?.1,
            _ => break,
        };
    }
    let head = tokens(&text[..text.floor_char_boundary(MAX_HEAD_BYTES)]);
    let head = head.split(|it| [";", "{"].contains(it)).next()?;
    let is_call = |pair: &&[&str]| pair[1] == "(" && pair[0] != "(" && !pair[0].starts_with("__");
    Some(head.windows(2).find(is_call)?[0])
}

fn tokens(mut text: &str) -> Vec<&str> {
    let is_in_word = |it: char| it.is_alphanumeric() || it == '_' || it == '\\';
    let mut tokens = vec![];
    loop {
        text = text.trim_start_matches(|it: char| it.is_whitespace() || it == '@');
        let Some(first) = text.chars().next() else { return tokens };
        let symbols = ["<==>", "==>", "&&", "||", "..", "<=", ">=", "==", "!="];
        let length = match symbols.iter().find(|it| text.starts_with(**it)) {
            Some(symbol) => symbol.len(),
            None if is_in_word(first) => text.find(|it| !is_in_word(it)).unwrap_or(text.len()),
            None => first.len_utf8(),
        };
        tokens.push(&text[..length]);
        text = &text[length..];
    }
}

/// The positions of these symbols outside all brackets.
fn positions(tokens: Tokens<'_>, symbols: &[&str]) -> Vec<usize> {
    let mut depth = 0;
    let is_found = |&at: &usize| {
        depth += i32::from(tokens[at] == "(") - i32::from(tokens[at] == ")");
        depth == 0 && symbols.contains(&tokens[at])
    };
    (0..tokens.len()).filter(is_found).collect()
}

fn unbracketed<'a>(mut tokens: Tokens<'a>) -> Tokens<'a> {
    while let ["(", inner @ .., ")"] = tokens
        && positions(tokens, &[")"]).len() == 1
    {
        tokens = inner;
    }
    tokens
}

/// Gives `None` if any part is not understood. The other parts still count.
fn require(entry: &mut Entry, tokens: Tokens<'_>) -> Option<()> {
    let tokens = unbracketed(tokens);
    if !positions(tokens, &["||", "==>", "<==>", "?"]).is_empty() {
        return None;
    }
    if let Some(&at) = positions(tokens, &["&&"]).first() {
        return require(entry, &tokens[..at]).and(require(entry, &tokens[at + 1..]));
    }
    match tokens {
        [r"\valid" | r"\valid_read", "(", range @ .., ")"] => {
            let extent = extent(entry, range.get(1..)?)?;
            state(reference(entry, range[0])?, extent);
        }
        ["valid_string" | "valid_read_string", "(", name, ")"] => {
            state(reference(entry, name)?, Extent::String);
        }
        [r"\separated", "(", list @ .., ")"] => {
            let starts = positions(list, &[","]).into_iter().map(|at| at + 1).chain([0]);
            for start in starts {
                reference(entry, list.get(start)?)?.is_separate = true;
            }
        }
        [name, "!=", r"\null" | "NULL"] => reference(entry, name)?.may_be_null = false,
        _ => {
            let cond = chain(entry, tokens)?;
            entry.requires.push(cond);
        }
    }
    Some(())
}

fn state(reference: &mut Reference, extent: Extent) {
    (reference.extent, reference.is_stated, reference.may_be_null) = (extent, true, false);
}

fn reference<'a>(entry: &'a mut Entry, name: &str) -> Option<&'a mut Reference> {
    entry.parameters.iter_mut().find(|it| it.name == name)?.reference_mut()
}

/// Of what follows the pointer in `\valid(…)`.
fn extent(entry: &Entry, tokens: Tokens<'_>) -> Option<Extent> {
    let last = match tokens {
        [] => return Some(Extent::Fixed(1)),
        ["+", "(", "0", "..", last @ .., ")"] => unbracketed(last),
        _ => return None,
    };
    if let [count, "-", "1"] = last
        && let Some(Expr::Var(count)) = number(entry, &[count])
    {
        return Some(Extent::Counted(count.index()));
    }
    let (last, mut is_constant) = (number(entry, last)?, true);
    last.for_each_var(&mut |_| is_constant = false);
    let last = last.eval(&mut |_| Int::ZERO).filter(|_| is_constant)?.to_i64()?;
    Some(Extent::Fixed(u64::try_from(last).ok()? + 1))
}

fn chain(entry: &Entry, tokens: Tokens<'_>) -> Option<Cond> {
    use Relation::{Eq, Ge, Gt, Le, Lt, Ne};
    let relations = [Eq, Ne, Lt, Le, Gt, Ge];
    let cuts = positions(tokens, &relations.map(Relation::symbol));
    let mut left = number(entry, &tokens[..*cuts.first()?])?;
    let mut parts = vec![];
    for (index, &at) in cuts.iter().enumerate() {
        let right = number(entry, &tokens[at + 1..*cuts.get(index + 1).unwrap_or(&tokens.len())])?;
        let relation = relations.into_iter().find(|it| it.symbol() == tokens[at])?;
        parts.push(Cond::compare(std::mem::replace(&mut left, right.clone()), relation, right));
    }
    Some(Cond::all(parts))
}

fn number(entry: &Entry, tokens: Tokens<'_>) -> Option<Expr> {
    let tokens = unbracketed(tokens);
    let last = |symbols| positions(tokens, symbols).pop().filter(|&at| at > 0);
    if let Some(at) = last(&["+", "-"]).or_else(|| last(&["*"])) {
        let (left, right) = (number(entry, &tokens[..at])?, number(entry, &tokens[at + 1..])?);
        return Some(match tokens[at] {
            "+" => left + right,
            "-" => left - right,
            _ => left * right,
        });
    }
    match tokens {
        ["-", rest @ ..] => Some(-number(entry, rest)?),
        [word] if word.starts_with(|it: char| it.is_ascii_digit()) => {
            let (digits, radix) = match word.strip_prefix("0x") {
                Some(digits) => (digits, 16),
                None => (*word, if word.starts_with('0') { 8 } else { 10 }),
            };
            Int::from_digits(digits, radix).map(Expr::from)
        }
        [name] => {
            let position = entry.parameters.iter().position(|it| it.name == *name)?;
            entry.parameters[position].integer().map(|_| Var(position as u32).into())
        }
        _ => None,
    }
}
