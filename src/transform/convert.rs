//! A program in another notation, as a Coq term, or as a Prolog file that runs it.

use impcheck_domains::{Int, Var};
use rustc_hash::FxHashSet;

use super::spell::Target;
use super::term::{Terms, on_own_line};
use crate::cfg::StatementKind;
use crate::options::{ReadOptions, Settings, Unset};
use crate::syntax::imp::{self, ast::Program, value_name};
use crate::syntax::print::{Comment, Notation, print};

/// What a program can be converted to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Conversion {
    /// `while x < 9 do [ I ] x := x + 1 done`
    Bertot,
    /// `<{ while X < 9 do X := X + 1 end }>`, as in Software Foundations
    #[value(alias = "software-foundations")]
    Sf,
    /// `WHILE X < 9 DO X ::= X + 1 END`, as in its earlier editions
    #[value(alias = "sf-earlier")]
    SfOld,
    /// `while ("x" <' 9) ("x" ::= "x" +' 1).`
    Arusoaie,
    /// `while ¬(x = 9) do (x := x + 1)`
    #[value(alias = "nielson")]
    Winskel,
    /// `while x < 9 do x := x + 1 od`
    DoOd,
    /// `while (x < 9) { x = x + 1; }`
    #[value(alias = "k")]
    Braces,
    /// A Coq file that defines the syntax, and the program as a term
    Coq,
    /// A Prolog file with the natural semantics as clauses, and the program as a query
    Prolog,
}

/// Why a program cannot be converted.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ConvertError {
    /// It is not IMP.
    #[error("only IMP can be converted")]
    NotImp,
    /// The new text would be refused, with this message: its brackets may nest too deeply.
    #[error("the program cannot be written in this notation: {0}")]
    Unreadable(String),
    /// The target has a while-language only.
    #[error(
        "the terms for Coq and Prolog have no procedures, arrays or quantifiers; the other notations do"
    )]
    BeyondWhileLanguage,
}

impl crate::Program {
    /// The text of this IMP program in another notation, with its comments and its settings.
    pub fn convert(&self, to: Conversion) -> Result<String, ConvertError> {
        convert(self.imp().ok_or(ConvertError::NotImp)?, comments(self), to)
    }
}

fn convert(
    program: &Program,
    comments: Vec<Comment>,
    format: Conversion,
) -> Result<String, ConvertError> {
    let notation = match format {
        Conversion::Bertot => Notation::Bertot,
        Conversion::Sf => Notation::SoftwareFoundations,
        Conversion::SfOld => Notation::EarlySoftwareFoundations,
        Conversion::Arusoaie => Notation::Arusoaie,
        Conversion::Winskel => Notation::Winskel,
        Conversion::DoOd => Notation::DoOd,
        Conversion::Braces => Notation::Braces,
        Conversion::Coq | Conversion::Prolog if program.beyond_while_language().is_some() => {
            return Err(ConvertError::BeyondWhileLanguage);
        }
        Conversion::Coq => return Ok(coq(program)),
        Conversion::Prolog => return Ok(prolog(program)),
    };
    let text = print(program, notation, comments);
    let read_back = imp::parse(&text, &ReadOptions::default());
    let implied =
        read_back.map_err(|mut errors| ConvertError::Unreadable(errors.swap_remove(0).message))?;
    let pairs = settings(program.settings).into_iter().zip(settings(implied.settings));
    let stated: Vec<String> = pairs
        .filter(|(wanted, implied)| wanted != implied)
        .map(|((key, value), _)| format!("{key} = {value}"))
        .collect();
    Ok(match format {
        _ if stated.is_empty() => text,
        Conversion::Sf | Conversion::SfOld | Conversion::Arusoaie => {
            format!("(* impcheck: {} *)\n{text}", stated.join(", "))
        }
        _ => format!("// impcheck: {}\n{text}", stated.join(", ")),
    })
}

fn settings(Settings { numbers, division, unset }: Settings) -> [(&'static str, String); 3] {
    [
        ("numbers", value_name(&numbers)),
        ("division", value_name(&division)),
        ("unset", value_name(&unset)),
    ]
}

/// The comments, without the settings in them, which the new text states afresh.
fn comments(program: &crate::Program) -> Vec<Comment> {
    let source = program.source();
    let statements = program.cfg().statements.iter();
    let simple =
        statements.filter(|it| !matches!(it.kind, StatementKind::If | StatementKind::Loop));
    let simple_ends: FxHashSet<u32> = simple.map(|it| it.span.end).collect();
    let kept = program.comments().iter().filter_map(|&span| {
        let text = source.text(span);
        let text = match text.split_once("impcheck:") {
            Some((opener, rest)) if !opener.contains(char::is_alphanumeric) => {
                format!("{opener}impcheck: {}", &rest[rest.find("allow")?..])
            }
            _ => text.to_owned(),
        };
        let before = source.main().text()[..span.start as usize].trim_end_matches([' ', '\t']);
        let is_trailing = !before.is_empty() && !before.ends_with(['\n', '\r']);
        // A comment after a simple statement counts as part of it, and so stays in its block.
        let code_end = before.trim_end_matches([';', ' ']).len() as u32;
        let is_attached = is_trailing && simple_ends.contains(&code_end);
        let offset = if is_attached { code_end - 1 } else { span.start };
        Some(Comment { offset, text, is_trailing })
    });
    kept.collect()
}

fn coq(program: &Program) -> String {
    let terms = Terms(program);
    let settings = settings(program.settings).map(|(key, value)| format!("{key} = {value}"));
    format!(
        "{}\nDefinition predicates : list definition := {}.\n\n(* {} *)\nDefinition program : com :={}.\n",
        include_str!("syntax.v"),
        terms.predicates().spell(Target::Coq),
        settings.join(", "),
        on_own_line(terms.block(&program.body)).spell(Target::Coq),
    )
}

fn prolog(program: &Program) -> String {
    let terms = Terms(program);
    let name = |var| terms.name(var).spell(Target::Prolog);
    let bound = |bound: Option<&Int>| bound.map_or("none".into(), Int::to_string);
    let ranges = program.input_ranges.iter().map(|(var, range)| {
        format!("range({}, {}, {})", name(*var), bound(range.low()), bound(range.high()))
    });
    let starts_at_zero =
        |var: &Var| program.settings.unset == Unset::Zero && program.input_range(*var).is_none();
    let zeros = program.variables().filter(starts_at_zero).map(name);
    let settings =
        settings(program.settings).map(|(key, value)| format!("setting({key}, '{value}').\n"));
    let (mut body, mut parts) = (terms.block(&program.body), vec![]);
    body.split(&mut parts);
    let parts = parts.into_iter().zip(1..).map(|(part, number)| {
        format!("part({number},{}).\n", on_own_line(part).spell(Target::Prolog))
    });
    format!(
        "{}\n% The program.\n\n{}input_ranges([{}]).\nzeroed([{}]).\npredicates({}).\n\nprogram({}).\n{}\n\
         :- initialization(run([], [])).\n",
        include_str!("semantics.pl"),
        settings.concat(),
        ranges.collect::<Vec<_>>().join(", "),
        zeros.collect::<Vec<_>>().join(", "),
        terms.predicates().spell(Target::Prolog),
        body.spell(Target::Prolog),
        parts.collect::<String>(),
    )
}
