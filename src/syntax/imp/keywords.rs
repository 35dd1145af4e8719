//! The spellings of keywords.

use super::token::Kind;

impl Kind {
    /// The keyword that `word` spells, in any case, and whether it can never be a name.
    pub fn of_keyword(word: &str) -> Option<(Kind, bool)> {
        let mut buffer = [0; 9];
        let lowercase = buffer.get_mut(..word.len())?;
        lowercase.copy_from_slice(word.as_bytes());
        lowercase.make_ascii_lowercase();
        let core = |kind| Some((kind, true));
        let soft = match &*lowercase {
            b"if" => return core(Kind::If),
            b"then" => return core(Kind::Then),
            b"else" => return core(Kind::Else),
            b"while" => return core(Kind::While),
            b"do" => return core(Kind::Do),
            b"skip" => return core(Kind::Skip),
            b"true" | b"btrue" => return core(Kind::True),
            b"false" | b"bfalse" => return core(Kind::False),
            b"not" | b"not'" => return core(Kind::Not),
            b"and" | b"and'" => return core(Kind::And),
            b"or" | b"or'" => return core(Kind::Or),
            b"ifb" | b"test" | b"ite" => Kind::If,
            b"elif" | b"elsif" | b"elseif" => Kind::ElseIf,
            b"for" => Kind::For,
            b"begin" => Kind::Begin,
            b"end" => Kind::End,
            b"fi" | b"endif" => Kind::EndIf,
            b"done" | b"od" | b"endwhile" | b"endfor" => Kind::EndLoop,
            b"break" => Kind::Break,
            b"continue" => Kind::Continue,
            b"halt" => Kind::Halt,
            b"assert" => Kind::Assert,
            b"assume" => Kind::Assume,
            b"havoc" | b"input" | b"read" => Kind::Havoc,
            b"print" | b"write" => Kind::Print,
            b"print_all" => Kind::PrintAll,
            b"int" | b"var" => Kind::Declare,
            b"variables" => Kind::Variables,
            b"in" => Kind::In,
            b"inv" | b"invariant" => Kind::Invariant,
            b"predicate" => Kind::Predicate,
            b"mod" => Kind::Modulo,
            b"div" => Kind::Divide,
            b"any" => Kind::Any,
            b"tt" => Kind::True,
            b"ff" => Kind::False,
            b"minfty" | b"pinfty" | b"oo" | b"inf" => Kind::Infinity,
            _ => return Kind::of_typeset_keyword(word),
        };
        Some((soft, false))
    }

    /// The keyword that `word` spells outside [`super::Dialect::Core`] only. Any can be a name.
    pub fn of_extended_keyword(word: &str) -> Option<Kind> {
        const KEYWORDS: [(&str, Kind); 18] = [
            ("returns", Kind::Returns),
            ("is", Kind::Begin),
            ("pre", Kind::Requires),
            ("requires", Kind::Requires),
            ("post", Kind::Ensures),
            ("ensures", Kind::Ensures),
            ("decreases", Kind::Variant),
            ("variant", Kind::Variant),
            ("call", Kind::Call),
            ("return", Kind::Return),
            ("fail", Kind::Fail),
            ("error", Kind::Fail),
            ("output", Kind::Print),
            ("brandom", Kind::Any),
            ("to", Kind::To),
            ("downto", Kind::To),
            ("repeat", Kind::Repeat),
            ("until", Kind::Until),
        ];
        KEYWORDS.iter().find(|(it, _)| it.eq_ignore_ascii_case(word)).map(|&(_, kind)| kind)
    }

    /// Text that is copied from a PDF has ligatures and curly primes.
    fn of_typeset_keyword(word: &str) -> Option<(Kind, bool)> {
        match word {
            "ﬁ" => Some((Kind::EndIf, false)),
            "ﬀ" => Some((Kind::False, false)),
            _ => Kind::of_keyword(word.strip_suffix(['’', '′'])?).filter(|&(_, is_core)| is_core),
        }
    }
}
