//! Several set-ups on the same programs: their scores, and their invariants side by side.

use std::io::{self, Write};
use std::ops::AddAssign;
use std::time::Duration;

use serde::Serialize;
use serde_json::json;

use super::style::{clipped, escape_json};
use super::{Palette, Table, Tone, Totals, printable, printable_lines};
use crate::facade::{Analysis, Point};

/// What one set-up achieved on some files.
#[derive(Clone, Debug, Default)]
pub struct Score {
    pub totals: Totals,
    pub time: Duration,
}

impl AddAssign<&Score> for Score {
    fn add_assign(&mut self, other: &Score) {
        self.totals += &other.totals;
        self.time += other.time;
    }
}

/// The scores of each set-up on each file.
pub struct Comparison {
    pub setups: Vec<String>,
    /// A path, and a score for each set-up; or why there is none.
    pub files: Vec<(String, Result<Vec<Score>, String>)>,
}

/// A score, in the fields of the JSON and the CSV.
#[derive(Serialize)]
struct Row<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    path: Option<&'a str>,
    setup: &'a str,
    files: usize,
    checks: usize,
    proved: usize,
    unreachable: usize,
    unknown: usize,
    violated: usize,
    dead: usize,
    seconds: f64,
}

impl<'a> Row<'a> {
    fn new(path: Option<&'a str>, setup: &'a str, Score { totals, time }: &Score) -> Row<'a> {
        let Totals { proved, unreachable, unknown, violated, .. } = *totals;
        let (files, checks, dead) = (totals.analyzed, totals.checks(), totals.dead_regions);
        let seconds = time.as_micros() as f64 / 1e6;
        Row { path, setup, files, checks, proved, unreachable, unknown, violated, dead, seconds }
    }
}

impl Comparison {
    fn rows_of<'a>(&'a self, path: Option<&'a str>, scores: &[Score]) -> Vec<Row<'a>> {
        self.setups.iter().zip(scores).map(|(setup, score)| Row::new(path, setup, score)).collect()
    }

    /// A row for each set-up; with `per_file`, for each file and set-up.
    fn rows(&self, per_file: bool) -> Vec<Row<'_>> {
        let scored = self.files.iter().filter_map(|(path, it)| Some((path, it.as_ref().ok()?)));
        if per_file {
            return scored.flat_map(|(path, scores)| self.rows_of(Some(path), scores)).collect();
        }
        let mut sums = vec![Score::default(); self.setups.len()];
        for (_, scores) in scored {
            sums.iter_mut().zip(scores).for_each(|(sum, score)| *sum += score);
        }
        self.rows_of(None, &sums)
    }

    pub fn table(&self, per_file: bool) -> Table {
        let first = if per_file { ["file", "set-up"] } else { ["set-up", "files"] };
        let others = ["checks", "proved", "unreachable", "unknown", "violated", "dead", "time, ms"];
        let mut table = Table::new(first.into_iter().chain(others));
        for row in self.rows(per_file) {
            let first = match row.path {
                Some(path) => [printable(path).into_owned(), row.setup.to_owned()],
                None => [row.setup.to_owned(), row.files.to_string()],
            };
            let counts =
                [row.checks, row.proved, row.unreachable, row.unknown, row.violated, row.dead];
            let cells = first.into_iter().chain(counts.map(|count| count.to_string()));
            let time = (Tone::Faint, format!("{:.1}", row.seconds * 1e3));
            table.push(cells.map(|text| (Tone::Normal, text)).chain([time]));
        }
        table
    }

    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let files = self.files.iter().map(|(path, scores)| match scores {
            Ok(scores) => {
                json!({ "path": path, "status": "analyzed", "setups": self.rows_of(None, scores) })
            }
            Err(message) => json!({ "path": path, "status": "error", "message": message }),
        });
        let files: Vec<_> = files.collect();
        let document = json!({ "version": 1, "setups": self.rows(false), "files": files });
        writeln!(out, "{}", escape_json(format!("{document:#}")))
    }

    pub fn write_csv(&self, out: &mut dyn Write, per_file: bool) -> io::Result<()> {
        let mut text = csv::Writer::from_writer(Vec::new());
        for row in self.rows(per_file) {
            // A spreadsheet would take such a path for a formula.
            let is_formula = |path: &str| path.starts_with(['=', '+', '-', '@', '\t', '\r']);
            let guard = |path| if is_formula(path) { "./" } else { "" };
            let path = row.path.map(|path| format!("{}{}", guard(path), printable_lines(path)));
            text.serialize(Row { path: path.as_deref(), ..row })?;
        }
        out.write_all(&text.into_inner().map_err(|error| error.into_error())?)
    }
}

/// Writes what each of the `analyses` of one program finds before each statement.
pub fn write_side_by_side(
    out: &mut dyn Write,
    names: &[String],
    analyses: &[Analysis<'_>],
    palette: Palette,
    width: usize,
) -> io::Result<()> {
    const STATEMENT_WIDTH: usize = 20;
    let Some(source) = analyses.first().map(|first| first.program().source()) else {
        return Ok(());
    };
    let mut table = Table::new(["line", "before"].map(String::from).iter().chain(names));
    let mut columns: Vec<_> = analyses.iter().map(Analysis::points).collect();
    while let Some(points) = columns.iter_mut().map(Iterator::next).collect::<Option<Vec<_>>>() {
        let span = points[0].span();
        let line = (Tone::Faint, source.line(span.start).to_string());
        let statement = (Tone::Normal, clipped(source.text(span), STATEMENT_WIDTH));
        table.push([line, statement].into_iter().chain(cells(&points)));
    }
    let exits: Vec<_> = analyses.iter().map(Analysis::exit).collect();
    let end = [(Tone::Faint, String::new()), (Tone::Normal, "the end".to_owned())];
    table.push(end.into_iter().chain(cells(&exits)));
    table.write(out, palette, width)?;
    let legend = "* is stronger than another in its row, and weaker than none";
    writeln!(out, "{}\n", palette.paint(Tone::Faint, legend))
}

/// The invariants at one place, with the strongest marked.
fn cells(points: &[Point<'_>]) -> Vec<(Tone, String)> {
    let implications = points.iter().map(|a| points.iter().map(|b| a.implies(b)).collect());
    let implies: Vec<Vec<bool>> = implications.collect();
    let beats = |a: usize, b: usize| implies[a][b] && !implies[b][a];
    let others = || 0..points.len();
    let cell = |(this, point): (usize, &Point<'_>)| {
        if others().any(|other| beats(this, other)) && !others().any(|other| beats(other, this)) {
            (Tone::Good, format!("* {}", point.summary()))
        } else {
            (Tone::Normal, point.summary())
        }
    };
    points.iter().enumerate().map(cell).collect()
}
