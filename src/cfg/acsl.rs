//! Reads the clauses of ACSL comments that are no statements, from their text. Macros are not expanded.

use impcheck_domains::{Cond, Expr, Int, Op, Relation, Rounding, Var};

use crate::source::{Source, Span};

/// A longer clause is not understood, which also bounds its nesting.
pub const MAX_CLAUSE_TOKENS: usize = 400;
/// How far after its contract the name of a function is looked for.
const MAX_HEAD_BYTES: usize = 1000;
/// The most `<==>` in one formula.
const MAX_EQUIVALENCES: usize = 4;

pub type Tokens<'a> = &'a [&'a str];

/// Gives the variable for a name, which is `\result` too. It is told whether `\old` encloses that.
pub type Names<'a> = &'a dyn Fn(&str, bool) -> Option<Var>;

/// For an ACSL comment, its clauses before any `behavior`, and the code that follows it.
pub fn comment(source: &Source, span: Span) -> Option<(Vec<Vec<&str>>, &str)> {
    let text = source.text(span);
    let tokens =
        tokens(text.strip_prefix("/*@").or(text.strip_prefix("//@"))?.trim_end_matches("*/"));
    let general = tokens.split(|&it| it == "behavior").next().unwrap_or_default();
    let clauses = general.split(|&it| it == ";").map(<[_]>::to_vec).collect();
    let file = source.file_at(span.start);
    let mut after = &file.text()[file.range(span).end..];
    loop {
        after = match after.trim_start() {
            rest if rest.starts_with("//") => rest.split_once('\n')?.1,
            rest if rest.starts_with("/*") => rest.split_once("*/")?.1,
            rest => return Some((clauses, rest)),
        };
    }
}

/// The name of the function whose declaration `code` starts with.
pub fn function_at(code: &str) -> Option<&str> {
    let head = tokens(&code[..code.floor_char_boundary(MAX_HEAD_BYTES)]);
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
pub fn positions(tokens: Tokens<'_>, symbols: &[&str]) -> Vec<usize> {
    let mut depth = 0;
    let is_found = |&at: &usize| {
        depth += i32::from(tokens[at] == "(") - i32::from(tokens[at] == ")");
        depth == 0 && symbols.contains(&tokens[at])
    };
    (0..tokens.len()).filter(is_found).collect()
}

pub fn unbracketed<'a>(mut tokens: Tokens<'a>) -> Tokens<'a> {
    while let ["(", inner @ .., ")"] = tokens
        && positions(tokens, &[")"]).len() == 1
    {
        tokens = inner;
    }
    tokens
}

/// A condition on integers, with no quantifier and no predicate.
pub fn formula(tokens: Tokens<'_>, names: Names<'_>) -> Option<Cond> {
    let tokens = unbracketed(tokens);
    let connectives = ["<==>", "==>", "||", "&&"].into_iter();
    let Some(at) = connectives.filter_map(|it| positions(tokens, &[it]).first().copied()).next()
    else {
        return match tokens {
            [r"\true"] => Some(Cond::Bool(true)),
            [r"\false"] => Some(Cond::Bool(false)),
            ["!", rest @ ..] if rest.len() == 1 || unbracketed(rest) != rest => {
                Some(!formula(rest, names)?)
            }
            _ => chain(tokens, names),
        };
    };
    let (left, right) = (formula(&tokens[..at], names)?, formula(&tokens[at + 1..], names)?);
    Some(match tokens[at] {
        // Each of these doubles its operands.
        "<==>" if tokens.iter().filter(|&&it| it == "<==>").count() > MAX_EQUIVALENCES => {
            return None;
        }
        "<==>" => Cond::any([Cond::all([left.clone(), right.clone()]), Cond::all([!left, !right])]),
        "==>" => Cond::any([!left, right]),
        "||" => Cond::any([left, right]),
        _ => Cond::all([left, right]),
    })
}

/// Such as `0 <= i < n`. A lone number says that it is not zero.
fn chain(tokens: Tokens<'_>, names: Names<'_>) -> Option<Cond> {
    use Relation::{Eq, Ge, Gt, Le, Lt, Ne};
    let relations = [Eq, Ne, Lt, Le, Gt, Ge];
    let cuts = positions(tokens, &relations.map(Relation::symbol));
    let mut left = number(&tokens[..*cuts.first().unwrap_or(&tokens.len())], names)?;
    let mut parts = Vec::from_iter(cuts.is_empty().then(|| Cond::compare(left.clone(), Ne, 0)));
    for (index, &at) in cuts.iter().enumerate() {
        let right = number(&tokens[at + 1..*cuts.get(index + 1).unwrap_or(&tokens.len())], names)?;
        let relation = relations.into_iter().find(|it| it.symbol() == tokens[at])?;
        parts.push(Cond::compare(std::mem::replace(&mut left, right.clone()), relation, right));
    }
    Some(Cond::all(parts))
}

/// Sums, products, and quotients and remainders by constants, over unbounded integers.
pub fn number(tokens: Tokens<'_>, names: Names<'_>) -> Option<Expr> {
    let tokens = unbracketed(tokens);
    let follows_operand =
        |&at: &usize| at > 0 && !["+", "-", "*", "/", "%"].contains(&tokens[at - 1]);
    let last = |symbols| positions(tokens, symbols).into_iter().rfind(follows_operand);
    if let Some(at) = last(&["+", "-"]).or_else(|| last(&["*", "/", "%"])) {
        let op = match tokens[at] {
            "+" => Op::Add,
            "-" => Op::Sub,
            "*" => Op::Mul,
            "/" => Op::Div(Rounding::Truncate),
            _ => Op::Rem(Rounding::Truncate),
        };
        let (left, right) = (number(&tokens[..at], names)?, number(&tokens[at + 1..], names)?);
        return Some(Expr::binary(op, left, right)).filter(Expr::is_total);
    }
    match tokens {
        ["-", rest @ ..] => Some(-number(rest, names)?),
        [r"\old", rest @ ..] => number(rest, &|name, _| names(name, true)),
        [word] if word.starts_with(|it: char| it.is_ascii_digit()) => {
            let (digits, radix) = match word.strip_prefix("0x") {
                Some(digits) => (digits, 16),
                None => (*word, if word.starts_with('0') { 8 } else { 10 }),
            };
            Int::from_digits(digits, radix).map(Expr::from)
        }
        [name] => names(name, false).map(Expr::from),
        _ => None,
    }
}
