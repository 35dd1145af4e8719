//! The tokens of IMP, with every spelling of each.

use logos::{Lexer, Logos};

use crate::source::Span;

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    /// Whether a line break lies between this token and the one before.
    pub starts_line: bool,
    pub span: Span,
}

/// Whether `/* … */` nests, as in Interproc and TIP.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Nesting {
    #[default]
    Flat,
    Nested,
}

/// A prime after an operator is from Arusoaie's notes, and a question mark is Coq's.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(extras = Nesting)]
#[logos(skip r"[ \t\x0B\x0C\x1A\u{A0}\u{AD}\u{2000}-\u{200F}\u{202F}\u{205F}\u{2060}\u{3000}\u{FEFF}]+")]
pub enum Kind {
    #[regex(r"[\n\r\u{85}\u{2028}\u{2029}]")]
    LineBreak,
    #[token("//", rest_of_line)]
    #[token("#", rest_of_line)]
    #[token("/*", c_comment)]
    #[token("(*", coq_comment)]
    Comment,
    #[regex(r"[A-Za-z_]", rest_of_word)]
    #[regex(r"[^\x00-\x7F]", foreign_word, priority = 0)]
    #[regex(r#"["“”„]"#, rest_of_quoted_name)]
    Name,
    #[regex(r"[0-9]+")]
    Number,

    #[regex(r"\+['’′]?")]
    Plus,
    #[regex(r"[-−–—‐‑]['’′]?")]
    Minus,
    #[regex(r"[*×∗·⋅⋆]['’′]?")]
    Times,
    #[regex(r"[/÷∕]['’′]?")]
    Divide,
    #[regex(r"%['’′]?")]
    Modulo,
    /// A lone `=`, which assigns or compares.
    #[token("=")]
    Equals,
    #[regex(r"==['’′]?|=['’′?]")]
    Equal,
    #[regex(r"(!=|<>|~=|≠|=\u{338}|\u{338}=)['’′]?")]
    Unequal,
    #[regex(r"<['’′?]?")]
    Less,
    #[regex(r"(<=|=<|≤|⩽|≦)['’′?]?")]
    AtMost,
    #[regex(r">['’′?]?")]
    Greater,
    #[regex(r"(>=|≥|⩾|≧)['’′?]?")]
    AtLeast,
    #[regex(r"[!~¬∼˜]['’′]?")]
    Not,
    #[regex(r"(&&|&|/\\|∧)['’′]?")]
    And,
    #[regex(r"(\|\||\||\\/|∨)['’′]?")]
    Or,
    #[regex(r"[-−–]>|==?>|[→⇒⟹⟶]")]
    Implies,
    #[token("⊤")]
    True,
    #[token("⊥")]
    False,
    #[token("?")]
    #[token("(*)")]
    Any,
    #[token("∞")]
    Infinity,

    #[regex(r"::? ?=|[≔←⩴]|∶=")]
    Assign,
    #[token("+=")]
    PlusAssign,
    #[regex(r"[-−–]=")]
    MinusAssign,
    #[regex(r"[*×∗]=")]
    TimesAssign,
    #[token("/=")]
    DivideAssign,
    #[token("%=")]
    ModuloAssign,

    #[regex(r";;?")]
    Semicolon,
    #[token(",")]
    Comma,
    #[token(".")]
    Period,
    #[token(":")]
    Colon,
    /// The `->>` between two annotations.
    #[regex(r"[-−–]>>|↠|⇾")]
    Consequence,
    #[token("(")]
    OpenParen,
    #[token(")")]
    CloseParen,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token("<{")]
    OpenQuote,
    #[token("}>")]
    CloseQuote,
    /// Braces, single or double, that hold an annotation.
    #[token("⦃")]
    OpenClaim,
    #[token("⦄")]
    CloseClaim,
    /// Nielson's label on a block: `^3`, `^{3}`, `^4_5` or `³`.
    #[regex(r"\^(\{[0-9A-Za-z']+\}|[0-9A-Za-z']+)(_(\{[0-9A-Za-z']+\}|[0-9A-Za-z']+))?")]
    #[regex(r"[⁰¹²³⁴⁵⁶⁷⁸⁹]+[₀₁₂₃₄₅₆₇₈₉]*")]
    Label,
    /// The brackets of a statement that has a label.
    OpenLabel,
    CloseLabel,

    /// A name that is applied to arguments in parentheses.
    Callee,
    /// A name that is indexed. Its square brackets count as parentheses.
    Array,
    /// `forall` or `exists`, and the name that it binds.
    Quantifier,
    Bound,
    /// A name that is applied as in Coq: `parity m`.
    CoqCallee,
    Skip,
    If,
    Then,
    Else,
    ElseIf,
    While,
    Do,
    For,
    Begin,
    End,
    EndIf,
    EndLoop,
    Break,
    Continue,
    Halt,
    Assert,
    Assume,
    Havoc,
    Print,
    PrintAll,
    Declare,
    Variables,
    In,
    Invariant,
    Variant,
    Predicate,
    /// The word before a procedure's name, such as `proc` or `fun`.
    Procedure,
    /// The name of a procedure, where it is defined.
    Heading,
    Program,
    Returns,
    Requires,
    Ensures,
    Call,
    Return,
    Fail,
    To,
    Repeat,
    Until,
    /// Text that is no token.
    Invalid,
    EndOfFile,
}

impl Kind {
    /// Whether this is an operator with two operands.
    pub fn is_infix(self) -> bool {
        use Kind::*;
        matches!(self, Plus | Minus | Times | Divide | Modulo | And | Or | Implies)
            || matches!(self, Equals | Equal | Unequal | Less | AtMost | Greater | AtLeast)
    }

    /// Whether this can only be an assignment, unlike [`Kind::Equals`].
    pub fn is_assignment(self) -> bool {
        use Kind::*;
        matches!(self, Assign | PlusAssign | MinusAssign | TimesAssign)
            || matches!(self, DivideAssign | ModuloAssign)
    }

    /// Whether an expression can end with this.
    pub fn ends_operand(self) -> bool {
        use Kind::*;
        matches!(self, Name | Number | True | False | Any | CloseParen | CloseBracket)
    }

    /// Whether an expression can hold this.
    pub fn fits_expression(self) -> bool {
        use Kind::*;
        self.is_infix()
            || self.ends_operand()
            || matches!(self, Not | OpenParen | OpenBracket | Comma | Infinity | Invalid)
            || matches!(self, Callee | CoqCallee | Label | Array | Quantifier | Bound)
    }

    /// Whether a sequence of statements stops before this.
    pub fn ends_sequence(self) -> bool {
        use Kind::*;
        matches!(self, CloseParen | CloseBrace | CloseQuote | Else | ElseIf)
            || matches!(self, End | EndIf | EndLoop | Until | CloseLabel | EndOfFile)
    }
}

/// The quotation marks that may surround a name.
pub const QUOTES: [char; 4] = ['"', '“', '”', '„'];

/// The characters that end a line.
pub const LINE_BREAKS: [char; 5] = ['\n', '\r', '\u{85}', '\u{2028}', '\u{2029}'];

fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '\'' | '’' | '′')
}

fn take_while(lexer: &mut Lexer<'_, Kind>, is_wanted: impl Fn(char) -> bool) {
    let rest = lexer.remainder();
    lexer.bump(rest.find(|character| !is_wanted(character)).unwrap_or(rest.len()));
}

fn rest_of_line(lexer: &mut Lexer<'_, Kind>) {
    take_while(lexer, |character| !LINE_BREAKS.contains(&character));
}

fn rest_of_word(lexer: &mut Lexer<'_, Kind>) {
    take_while(lexer, is_word_character);
}

fn foreign_word(lexer: &mut Lexer<'_, Kind>) -> bool {
    let is_letter = lexer.slice().starts_with(char::is_alphabetic);
    take_while(lexer, |character| is_letter && is_word_character(character));
    is_letter
}

fn rest_of_quoted_name(lexer: &mut Lexer<'_, Kind>) -> bool {
    take_while(lexer, |character| {
        !QUOTES.contains(&character) && !LINE_BREAKS.contains(&character)
    });
    let closer = lexer.remainder().chars().next().filter(|next| QUOTES.contains(next));
    lexer.bump(closer.map_or(0, char::len_utf8));
    let name = lexer.slice().trim_matches(QUOTES);
    closer.is_some()
        && name.starts_with(|first: char| first.is_alphabetic() || first == '_')
        && name.chars().all(is_word_character)
}

fn c_comment(lexer: &mut Lexer<'_, Kind>) -> bool {
    if lexer.extras == Nesting::Nested {
        return nested_comment(lexer, b"/*", b"*/");
    }
    let end = lexer.remainder().find("*/");
    lexer.bump(end.map_or(lexer.remainder().len(), |end| end + 2));
    end.is_some()
}

fn coq_comment(lexer: &mut Lexer<'_, Kind>) -> bool {
    nested_comment(lexer, b"(*", b"*)")
}

fn nested_comment(lexer: &mut Lexer<'_, Kind>, open: &[u8], close: &[u8]) -> bool {
    let rest = lexer.remainder().as_bytes();
    let (mut depth, mut at) = (1, 0);
    while depth > 0 && at < rest.len() {
        (depth, at) = match &rest[at..] {
            text if text.starts_with(open) => (depth + 1, at + 2),
            text if text.starts_with(close) => (depth - 1, at + 2),
            _ => (depth, at + 1),
        };
    }
    lexer.bump(at);
    depth == 0
}
