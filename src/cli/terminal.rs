//! Standard output, standard error, and the progress bar that shares the screen with them.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::time::{Duration, Instant};

use anstream::AutoStream;
use anstream::stream::{AsLockedWrite, RawStream};
use clap::ColorChoice;
use terminal_size::{Width, terminal_size_of};

use crate::diagnostic::Severity;
use crate::facade::ReadError;
use crate::report::{Palette, Tone, printable, write_errors};

const BUFFER_BYTES: usize = 64 << 10;

/// The width that tables are given when the output is not a terminal.
const DEFAULT_WIDTH: usize = 120;

/// Work that ends sooner than this shows no progress bar.
const PATIENCE: Duration = Duration::from_millis(200);

const BAR_WIDTH: usize = 30;

/// Writing to it writes to standard output, through a buffer.
pub struct Terminal {
    pub palette: Palette,
    error_palette: Palette,
    out: BufWriter<Box<dyn Write + Send>>,
    errors: Box<dyn Write + Send>,
    /// Whether a person watches standard output.
    pub is_watched: bool,
    started: Instant,
    /// The progress bar as it stands on the last line of standard error, or nothing.
    bar: String,
}

impl Terminal {
    pub fn new(color: ColorChoice) -> Terminal {
        let (out, palette) = open(io::stdout(), color);
        let (errors, error_palette) = open(io::stderr(), color);
        let out = BufWriter::with_capacity(BUFFER_BYTES, out);
        let (is_watched, started) = (io::stdout().is_terminal(), Instant::now());
        Terminal { palette, error_palette, out, errors, is_watched, started, bar: String::new() }
    }

    /// The columns that a table may fill.
    pub fn width(&self) -> usize {
        terminal_size_of(io::stdout()).map_or(DEFAULT_WIDTH, |(Width(columns), _)| columns.into())
    }

    /// Writes a finished piece of the output, which someone who watches sees at once.
    pub fn show(&mut self, text: &[u8]) -> io::Result<()> {
        if !self.is_watched || text.is_empty() {
            return self.out.write_all(text);
        }
        self.above_progress(|this| this.out.write_all(text).and_then(|()| this.out.flush()))
    }

    pub fn error(&mut self, message: impl Display) {
        self.tell(Severity::Error, message);
    }

    /// Writes one line on standard error.
    pub fn tell(&mut self, severity: Severity, message: impl Display) {
        let label = self.error_palette.paint(Tone::Severity(severity), severity);
        self.write_error(format!("{label}: {}\n", printable(&message.to_string())).as_bytes());
    }

    /// Draws on standard error why a file could not be read.
    pub fn draw_errors(&mut self, error: &ReadError) {
        let mut text = Vec::new();
        _ = write_errors(&mut text, error, self.error_palette);
        self.write_error(&text);
    }

    /// Gives up on standard output after a failure, so that the failure is reported only once.
    pub fn abandon(&mut self) {
        *self.out.get_mut() = Box::new(io::sink());
    }

    /// Notes that `done` of `total` files are finished. The bar goes when all are.
    pub fn advance(&mut self, done: usize, total: usize) {
        let elapsed = self.started.elapsed();
        let bar = if done < total && elapsed > PATIENCE && has_room_for_bar() {
            let filled = "━".repeat(BAR_WIDTH * done / total);
            let left = elapsed.as_secs_f64() * (total - done) as f64 / done.max(1) as f64;
            format!("{filled:BAR_WIDTH$} {done}/{total} files, {left:.0} s left")
        } else {
            String::new()
        };
        self.draw_bar(bar);
    }

    /// Puts `bar` in the place of the one that is shown, and gives that one back.
    fn draw_bar(&mut self, bar: String) -> String {
        if bar != self.bar {
            let (old, new) = (self.bar.chars().count(), bar.chars().count());
            let line = format!("{bar}{}\r", " ".repeat(old.saturating_sub(new)));
            _ = self.errors.write_all(line.as_bytes());
        }
        std::mem::replace(&mut self.bar, bar)
    }

    /// If standard error fails, there is nowhere left to say so.
    fn write_error(&mut self, text: &[u8]) {
        self.above_progress(|this| {
            _ = this.out.flush();
            _ = this.errors.write_all(text);
        });
    }

    fn above_progress<T>(&mut self, write: impl FnOnce(&mut Terminal) -> T) -> T {
        let bar = self.draw_bar(String::new());
        let written = write(self);
        self.draw_bar(bar);
        written
    }
}

/// Whether standard error is a terminal on which the bar takes one line.
fn has_room_for_bar() -> bool {
    terminal_size_of(io::stderr()).is_some_and(|(Width(it), _)| usize::from(it) > 2 * BAR_WIDTH + 8)
}

impl Write for Terminal {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.out.write(bytes)
    }

    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.out.write_all(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// Plain text is never filtered, so that a program passes through byte for byte.
fn open<S>(stream: S, color: ColorChoice) -> (Box<dyn Write + Send>, Palette)
where
    S: RawStream + AsLockedWrite + Send + 'static,
{
    let is_colored = match color {
        ColorChoice::Auto => AutoStream::choice(&stream) != anstream::ColorChoice::Never,
        choice => choice == ColorChoice::Always,
    };
    match is_colored {
        true => (Box::new(AutoStream::always(stream)), Palette::Colored),
        false => (Box::new(stream), Palette::Plain),
    }
}
