//! Tables whose cells are conditions, which wrap between their conjuncts.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::{Palette, Tone};

const GAP: &str = "  ";

/// No column is wrapped to less than this, even if the table is then too wide.
const NARROWEST: usize = 12;

pub struct Table {
    /// The first row is the heading.
    rows: Vec<Vec<(Tone, String)>>,
    right_aligned: Vec<bool>,
}

impl Table {
    pub fn new(headings: impl IntoIterator<Item = impl Into<String>>) -> Table {
        let headings: Vec<_> = headings.into_iter().map(|it| (Tone::Strong, it.into())).collect();
        Table { right_aligned: vec![true; headings.len()], rows: vec![headings] }
    }

    /// Adds a row with a cell for each heading. A column that holds only numbers is right-aligned.
    pub fn push(&mut self, cells: impl IntoIterator<Item = (Tone, String)>) {
        let cells: Vec<_> = cells.into_iter().collect();
        for (is_right, (_, text)) in self.right_aligned.iter_mut().zip(&cells) {
            *is_right &= text.chars().all(|each| each.is_ascii_digit() || each == '.');
        }
        self.rows.push(cells);
    }

    pub fn write(&self, out: &mut dyn Write, palette: Palette, width: usize) -> io::Result<()> {
        let widths = self.column_widths(width);
        self.write_row(out, palette, &widths, &self.rows[0])?;
        let rules: Vec<_> = widths.iter().map(|&width| "─".repeat(width)).collect();
        writeln!(out, "{}", palette.paint(Tone::Faint, rules.join(GAP)))?;
        self.rows[1..].iter().try_for_each(|row| self.write_row(out, palette, &widths, row))
    }

    /// Narrows the widest columns until the table fits in `total`.
    fn column_widths(&self, total: usize) -> Vec<usize> {
        let columns = 0..self.right_aligned.len();
        let widest = |column: usize| self.rows.iter().map(|row| row[column].1.width()).max();
        let natural: Vec<usize> = columns.filter_map(widest).collect();
        let room = total.saturating_sub(GAP.len() * (natural.len() - 1));
        let fits = |&cap: &usize| natural.iter().map(|&it| it.min(cap)).sum::<usize>() <= room;
        let cap = (NARROWEST..=room).rev().find(fits).unwrap_or(NARROWEST);
        natural.iter().map(|&width| width.min(cap)).collect()
    }

    fn write_row(
        &self,
        out: &mut dyn Write,
        palette: Palette,
        widths: &[usize],
        row: &[(Tone, String)],
    ) -> io::Result<()> {
        let cells: Vec<_> = row.iter().zip(widths).map(|(it, &width)| wrap(&it.1, width)).collect();
        for index in 0..cells.iter().map(Vec::len).max().unwrap_or(0) {
            let mut line = String::new();
            for (column, lines) in cells.iter().enumerate() {
                let text = lines.get(index).map_or("", String::as_str);
                let padding = " ".repeat(widths[column].saturating_sub(text.width()));
                let tone = if text.is_empty() { Tone::Normal } else { row[column].0 };
                let text = palette.paint(tone, text);
                line += &match self.right_aligned[column] {
                    true => format!("{padding}{text}{GAP}"),
                    false => format!("{text}{padding}{GAP}"),
                };
            }
            writeln!(out, "{}", line.trim_end())?;
        }
        Ok(())
    }
}

/// Breaks `text` into lines of `width`: after `&&` where it can, and else at spaces.
pub(super) fn wrap(text: &str, width: usize) -> Vec<String> {
    let mut lines = vec![String::new()];
    for conjunct in text.split_inclusive(" && ") {
        let fits = conjunct.trim_end().width() <= width;
        for piece in conjunct.split_inclusive(|each| !fits && each == ' ') {
            match lines.last_mut() {
                Some(line)
                    if line.is_empty() || line.width() + piece.trim_end().width() <= width =>
                {
                    *line += piece;
                }
                _ => lines.push(piece.to_owned()),
            }
        }
    }
    lines.iter().map(|line| line.trim_end().to_owned()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn conditions_wrap_between_conjuncts_and_numbers_align_right() {
        let mut table = Table::new(["line", "invariant"]);
        table.push(["7", "0 <= x && x <= 10 && y == 2 * x"].map(|it| (Tone::Normal, it.into())));
        let mut out = Vec::new();
        table.write(&mut out, Palette::Plain, 26).unwrap();
        let lines: Vec<_> = str::from_utf8(&out).unwrap().lines().collect();
        assert_eq!(lines[2..], ["   7  0 <= x && x <= 10 &&", "      y == 2 * x"]);
    }
}
