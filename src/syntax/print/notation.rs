//! The notations, each as a table of spellings.

/// A way to write IMP. What a notation has no word for is written in the common way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    Bertot,
    SoftwareFoundations,
    EarlySoftwareFoundations,
    Arusoaie,
    Winskel,
    DoOd,
    Braces,
}

#[derive(Clone, Copy)]
pub struct Spelling {
    pub assign: &'static str,
    pub separator: &'static str,
    pub skip: &'static str,
    pub leave: &'static str,
    /// Before the condition, before the first arm, between the arms, and after the last.
    pub conditional: [&'static str; 4],
    /// Whether an `if` must have both arms.
    pub needs_else: bool,
    /// Before the condition, after it, before the body, and after that.
    pub repetition: [&'static str; 4],
    pub annotation: [&'static str; 2],
    /// What follows each operator on numbers.
    pub prime: &'static str,
    pub logic: Logic,
    /// How annotations spell their conditions.
    pub claim_logic: Logic,
}

#[derive(Clone, Copy)]
pub struct Logic {
    /// Equal, unequal, at most, at least.
    pub relations: [&'static str; 4],
    /// Not, and, or.
    pub connectives: [&'static str; 3],
    /// False, true.
    pub truths: [&'static str; 2],
}

const WORDS: Logic = Logic {
    relations: ["=", "<>", "<=", ">="],
    connectives: ["not ", " and ", " or "],
    truths: ["false", "true"],
};
const C: Logic =
    Logic { relations: ["==", "!=", "<=", ">="], connectives: ["!", " && ", " || "], ..WORDS };
const COQ: Logic =
    Logic { connectives: ["~ ", " /\\ ", " \\/ "], truths: ["False", "True"], ..WORDS };
const SYMBOLS: Logic =
    Logic { relations: ["=", "≠", "≤", "≥"], connectives: ["¬", " ∧ ", " ∨ "], ..WORDS };

const DO_OD: Spelling = Spelling {
    assign: " := ",
    separator: ";",
    skip: "skip",
    leave: "break",
    conditional: ["if ", " then", "else", "fi"],
    needs_else: false,
    repetition: ["while ", "", " do", "od"],
    annotation: ["[ ", " ]"],
    prime: "",
    logic: WORDS,
    claim_logic: WORDS,
};

const SOFTWARE_FOUNDATIONS: Spelling = Spelling {
    conditional: ["if ", " then", "else", "end"],
    needs_else: true,
    repetition: ["while ", "", " do", "end"],
    annotation: ["{{ ", " }}"],
    logic: Logic { connectives: ["~", " && ", " || "], ..WORDS },
    claim_logic: COQ,
    ..DO_OD
};

impl Notation {
    pub(super) fn spelling(self) -> Spelling {
        match self {
            Notation::DoOd => DO_OD,
            Notation::SoftwareFoundations => SOFTWARE_FOUNDATIONS,
            Notation::Bertot => {
                Spelling { repetition: ["while ", "", " do", "done"], claim_logic: COQ, ..DO_OD }
            }
            Notation::EarlySoftwareFoundations => Spelling {
                assign: " ::= ",
                separator: ";;",
                skip: "SKIP",
                leave: "BREAK",
                conditional: ["IFB ", " THEN", "ELSE", "FI"],
                repetition: ["WHILE ", "", " DO", "END"],
                ..SOFTWARE_FOUNDATIONS
            },
            Notation::Arusoaie => Spelling {
                assign: " ::= ",
                separator: " ;;",
                conditional: ["ite (", ") (", ") (", ")"],
                needs_else: true,
                repetition: ["while (", ")", " (", ")"],
                prime: "'",
                logic: Logic {
                    connectives: ["! ", " and' ", " or' "],
                    truths: ["bfalse", "btrue"],
                    ..WORDS
                },
                ..DO_OD
            },
            Notation::Winskel => Spelling {
                conditional: ["if ", " then (", ") else (", ")"],
                needs_else: true,
                repetition: ["while ", "", " do (", ")"],
                annotation: ["{ ", " }"],
                logic: SYMBOLS,
                claim_logic: SYMBOLS,
                ..DO_OD
            },
            Notation::Braces => Spelling {
                assign: " = ",
                conditional: ["if (", ") {", "} else {", "}"],
                repetition: ["while (", ")", " {", "}"],
                logic: C,
                claim_logic: C,
                ..DO_OD
            },
        }
    }
}
