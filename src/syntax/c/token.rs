//! The tokens of C and of ACSL assertions.

use logos::{Lexer, Logos};

use super::names::Symbol;
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: Kind,
    /// The spelling, unless this is punctuation in its usual form.
    pub symbol: Symbol,
    /// Always in the user's text: a token from the body of a macro has the span of the macro's use.
    pub span: Span,
    pub starts_line: bool,
    pub follows_space: bool,
    pub origin: Origin,
}

impl Token {
    /// One with no spelling and no space before it.
    pub fn bare(kind: Kind, span: Span) -> Token {
        let (symbol, origin) = (Symbol::default(), Origin::Written);
        Token { kind, symbol, span, starts_line: false, follows_space: false, origin }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Written,
    Expanded,
    /// The name of a macro, met inside its own expansion. It is never expanded again.
    Frozen,
}

/// Defines [`Kind`], so that each spelling is written once.
macro_rules! kinds {
    (
        keywords { $($keyword:ident: $($word:literal)|+,)* }
        punctuation { $($mark:ident: $text:literal $(| $digraph:literal)?,)* }
        others { $($others:tt)* }
    ) => {
        #[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
        #[logos(skip r"[ \t\x0B\x0C\x1A\u{A0}\u{FEFF}]+")]
        #[logos(subpattern letter = r"[A-Za-z_$\u{C0}-\u{D6}\u{D8}-\u{F6}\u{F8}-\u{1FFF}\u{3040}-\u{D7FF}]")]
        pub enum Kind {
            $($(#[token($word)])+ $keyword,)*
            $(#[token($text)] $(#[token($digraph)])? $mark,)*
            $($others)*
        }

        impl Kind {
            /// Whether the preprocessor takes this for a name.
            pub fn is_word(self) -> bool {
                matches!(self, Kind::Name $(| Kind::$keyword)*)
            }

            /// The spelling, if this is punctuation.
            pub fn punctuation(self) -> Option<&'static str> {
                match self {
                    $(Kind::$mark => Some($text),)*
                    _ => None,
                }
            }
        }
    };
}

kinds! {
    keywords {
        Void: "void",
        Bool: "_Bool",
        Char: "char",
        Short: "short",
        Int: "int",
        Long: "long",
        Int128: "__int128",
        Signed: "signed" | "__signed" | "__signed__",
        Unsigned: "unsigned",
        Float: "float",
        Double: "double",
        Complex: "_Complex" | "__complex__",
        Enum: "enum",
        Struct: "struct",
        Union: "union",
        BitInt: "_BitInt",
        Typeof: "typeof" | "__typeof" | "__typeof__",
        TypeofUnqual: "typeof_unqual" | "__typeof_unqual__",
        Typedef: "typedef",
        Extern: "extern",
        Static: "static",
        Auto: "auto" | "__auto_type",
        Register: "register",
        ThreadLocal: "_Thread_local" | "thread_local" | "__thread",
        Constexpr: "constexpr",
        Inline: "inline" | "__inline" | "__inline__",
        NoReturn: "_Noreturn",
        Const: "const" | "__const" | "__const__",
        Volatile: "volatile" | "__volatile" | "__volatile__",
        Restrict: "restrict" | "__restrict" | "__restrict__",
        Atomic: "_Atomic",
        Alignas: "_Alignas" | "alignas",
        Extension: "__extension__",
        Attribute: "__attribute__" | "__attribute" | "__declspec",
        Asm: "asm" | "__asm" | "__asm__",
        LocalLabel: "__label__",
        StaticAssert: "_Static_assert",
        Generic: "_Generic",
        Sizeof: "sizeof",
        Alignof: "_Alignof" | "alignof",
        PreferredAlignof: "__alignof" | "__alignof__",
        ComplexPart: "__real__" | "__real" | "__imag__" | "__imag",
        Offsetof: "__builtin_offsetof",
        VaArg: "__builtin_va_arg",
        ConvertVector: "__builtin_convertvector",
        TypesCompatible: "__builtin_types_compatible_p",
        If: "if",
        Else: "else",
        While: "while",
        Do: "do",
        For: "for",
        Switch: "switch",
        Case: "case",
        Default: "default",
        Break: "break",
        Continue: "continue",
        Return: "return",
        Goto: "goto",
    }
    punctuation {
        OpenParen: "(", CloseParen: ")",
        OpenBracket: "[" | "<:", CloseBracket: "]" | ":>",
        OpenBrace: "{" | "<%", CloseBrace: "}" | "%>",
        Semicolon: ";", Comma: ",", Colon: ":", Question: "?",
        Dot: ".", Arrow: "->", Ellipsis: "...", Hash: "#" | "%:", HashHash: "##" | "%:%:",
        Plus: "+", Minus: "-", Star: "*", Slash: "/", Percent: "%",
        Ampersand: "&", Bar: "|", Caret: "^", Tilde: "~", ShiftLeft: "<<", ShiftRight: ">>",
        Bang: "!", AndAnd: "&&", OrOr: "||", PlusPlus: "++", MinusMinus: "--",
        Less: "<", LessEqual: "<=", Greater: ">", GreaterEqual: ">=", Equal: "==", NotEqual: "!=",
        Assign: "=", PlusAssign: "+=", MinusAssign: "-=", StarAssign: "*=", SlashAssign: "/=",
        PercentAssign: "%=", AmpersandAssign: "&=", BarAssign: "|=", CaretAssign: "^=",
        ShiftLeftAssign: "<<=", ShiftRightAssign: ">>=",
        Implies: "==>", Equivalent: "<==>", ExclusiveOr: "^^",
    }
    others {
        #[regex(r"(?&letter)((?&letter)|[0-9])*")]
        Name,
        /// Anything that starts like a number. Its form is checked when it is parsed.
        #[regex(r"\.?[0-9]([0-9A-Za-z_$.]|[eEpP][+-]|'[0-9A-Za-z_])*")]
        Number,
        #[regex(r"(u8|[LuU])?'([^'\\\r\n]|\\[^\r\n])+'")]
        Character,
        #[regex(r#"(u8|[LuU])?"([^"\\\r\n]|\\[^\r\n])*""#)]
        Text,
        /// One of ACSL's words, such as `\true`.
        #[regex(r"\\[A-Za-z_]+")]
        LogicWord,
        #[regex(r"\r\n|\r|\n")]
        Newline,
        #[token("//", line_comment)]
        #[token("/*", block_comment)]
        Comment,
        /// A character that starts no token, or a comment or a quotation that never ends.
        #[token("''")]
        #[regex(r"'([^'\\\r\n]|\\[^\r\n])*")]
        #[regex(r#""([^"\\\r\n]|\\[^\r\n])*"#)]
        Stray,
        /// The `assert` of an ACSL comment. The condition and a semicolon follow.
        LogicAssert,

        /// Where the expansion of the macro with this spelling ends.
        MacroEnd,
        /// Stands for an empty argument while the body of a macro is put together.
        Placemarker,
        /// The end of the input.
        End,
    }
}

fn line_comment(lexer: &mut Lexer<'_, Kind>) {
    let rest = lexer.remainder();
    lexer.bump(rest.bytes().position(|byte| matches!(byte, b'\r' | b'\n')).unwrap_or(rest.len()));
}

fn block_comment(lexer: &mut Lexer<'_, Kind>) -> bool {
    let end = lexer.remainder().find("*/");
    lexer.bump(end.map_or(lexer.remainder().len(), |end| end + 2));
    end.is_some()
}

impl Kind {
    /// By how much this changes the depth of brackets.
    pub fn nesting(self) -> isize {
        match self {
            Kind::OpenParen | Kind::OpenBracket | Kind::OpenBrace => 1,
            Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace => -1,
            _ => 0,
        }
    }
}
