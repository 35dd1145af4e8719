//! Decides, for a whole file, whether `do` and `then` have closing words.
//!
//! `done` and `fi` settle it. `end` closes many things, so those are counted.

use super::lexer::Tokens;
use super::token::Kind;

/// Which constructs end with a closing word. The body of any other is one statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Closing {
    pub loops: bool,
    pub ifs: bool,
    /// Whether `else if`, on one line, needs no closing word of its own.
    pub shares_else_if: bool,
}

impl Closing {
    pub fn of(tokens: &Tokens<'_>) -> Closing {
        let mut counts = [0_isize; Kind::EndOfFile as usize + 1];
        let mut else_ifs = 0;
        for (index, token) in tokens.list.iter().enumerate() {
            counts[token.kind as usize] += 1;
            let follows_else = tokens.kind_before(index) == Kind::Else && !token.starts_line;
            else_ifs += isize::from(token.kind == Kind::If && follows_else);
        }
        let count = |kind: Kind| counts[kind as usize];
        let ends_program = tokens.kind_before(tokens.list.len() - 1) == Kind::End;
        let program_ends = count(Kind::Variables).min(ends_program.into());
        let ends = (count(Kind::End) - count(Kind::Begin) - program_ends).max(0);
        let open_loops = count(Kind::Do) - count(Kind::EndLoop);
        let open_ifs = count(Kind::Then) - count(Kind::ElseIf) - count(Kind::EndIf);

        let least = Closing {
            loops: count(Kind::EndLoop) > 0,
            ifs: count(Kind::EndIf) > 0,
            shares_else_if: false,
        };
        // The readings that the file allows, best first. If none uses each `end`, the parser
        // reports what is missing from the nearest.
        let loop_first = ends > 0 && first_end_closes(tokens, Kind::While);
        let if_first = ends > 0 && first_end_closes(tokens, Kind::If);
        let readings = [
            (ends == 0).then_some(least),
            Some(Closing { loops: true, ifs: true, ..least }).filter(|_| ends > 0),
            Some(Closing { loops: true, ..least }).filter(|_| loop_first || open_loops != open_ifs),
            Some(Closing { ifs: true, ..least }).filter(|_| if_first || open_loops != open_ifs),
        ];
        let readings = readings.into_iter().flatten().flat_map(|reading| {
            [reading, Closing { shares_else_if: reading.ifs && else_ifs > 0, ..reading }]
        });
        let misfit = |reading: &Closing| {
            let ifs = open_ifs - isize::from(reading.shares_else_if) * else_ifs;
            (isize::from(reading.loops) * open_loops + isize::from(reading.ifs) * ifs - ends).abs()
        };
        let readings = readings
            .filter(|reading| ends > 0 || (reading.loops, reading.ifs) == (least.loops, least.ifs));
        readings.min_by_key(misfit).unwrap_or(least)
    }
}

/// Whether the first `end` plainly belongs to an `opener`: it is under one, or follows no other.
fn first_end_closes(tokens: &Tokens<'_>, opener: Kind) -> bool {
    let Some(end) = tokens.list.iter().position(|token| token.kind == Kind::End) else {
        return false;
    };
    let mut openers =
        (0..end).rev().filter(|&at| matches!(tokens.kind(at), Kind::If | Kind::While));
    let column = tokens.list[end].starts_line.then(|| tokens.column(end));
    let is_above = |&at: &usize| tokens.list[at].starts_line && Some(tokens.column(at)) == column;
    match openers.clone().find(is_above) {
        Some(above) => tokens.kind(above) == opener,
        None => openers.all(|at| tokens.kind(at) == opener),
    }
}
