//! Standard output, standard error, and the progress bar that shares the screen with them.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::time::{Duration, Instant};

use anstream::AutoStream;
use anstream::stream::{AsLockedWrite, RawStream};
use clap::ColorChoice;
use indicatif::{ProgressBar, ProgressStyle};

use crate::diagnostic::Severity;
use crate::facade::ReadError;
use crate::report::{Palette, Tone, printable, write_errors};

const BUFFER_BYTES: usize = 64 << 10;

/// The width that tables are given when the output is not a terminal.
const DEFAULT_WIDTH: usize = 120;

/// Work that ends sooner than this shows no progress bar.
const PATIENCE: Duration = Duration::from_millis(200);

/// Writing to it writes to standard output, through a buffer.
pub struct Terminal {
    pub palette: Palette,
    error_palette: Palette,
    out: BufWriter<Box<dyn Write + Send>>,
    errors: Box<dyn Write + Send>,
    /// Whether a person watches standard output.
    is_watched: bool,
    started: Instant,
    progress: Option<ProgressBar>,
}

impl Terminal {
    pub fn new(color: ColorChoice) -> Terminal {
        let (out, palette) = open(io::stdout(), color);
        let (errors, error_palette) = open(io::stderr(), color);
        let out = BufWriter::with_capacity(BUFFER_BYTES, out);
        let (is_watched, started) = (io::stdout().is_terminal(), Instant::now());
        Terminal { palette, error_palette, out, errors, is_watched, started, progress: None }
    }

    /// The columns that a table may fill.
    pub fn width(&self) -> usize {
        let size = console::Term::stdout().size_checked();
        size.map_or(DEFAULT_WIDTH, |(_, columns)| columns.into())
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
        if done == total {
            self.progress.take().inspect(|bar| bar.finish_and_clear());
        } else if let Some(bar) = &self.progress {
            bar.set_position(done as u64);
        } else if self.started.elapsed() > PATIENCE {
            // It stays hidden unless standard error is a terminal.
            let style = ProgressStyle::with_template("{bar:40} {pos}/{len} files, {eta} left");
            let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
            let bar = ProgressBar::new(total as u64).with_style(style.progress_chars("━╸ "));
            self.progress = Some(bar.with_position(done as u64));
        }
    }

    /// If standard error fails, there is nowhere left to say so.
    fn write_error(&mut self, text: &[u8]) {
        self.above_progress(|this| {
            _ = this.out.flush();
            _ = this.errors.write_all(text);
        });
    }

    fn above_progress<T>(&mut self, write: impl FnOnce(&mut Terminal) -> T) -> T {
        match self.progress.clone() {
            Some(bar) => bar.suspend(|| write(self)),
            None => write(self),
        }
    }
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
