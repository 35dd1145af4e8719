//! The lines that show a run, of which only so many are kept.

use std::fmt::Write;

/// The most lines in a trace.
pub const MAX_LINES: usize = 10_000;
/// A trace ends with the line that takes it past this size.
const MAX_BYTES: usize = 8 << 20;

/// The start of a trace. A line that is not kept is never computed.
pub struct Trace {
    is_wanted: bool,
    text: String,
    lines: usize,
    left_out: u64,
}

impl Trace {
    pub fn new(is_wanted: bool) -> Trace {
        Trace { is_wanted, text: String::new(), lines: 0, left_out: 0 }
    }

    /// Whether another line would be kept.
    #[inline]
    pub fn has_room(&self) -> bool {
        self.is_wanted && self.lines < MAX_LINES && self.text.len() < MAX_BYTES
    }

    #[inline]
    pub fn add(&mut self, line: impl FnOnce() -> String) {
        if self.has_room() {
            self.text += line().trim_end();
            self.text.push('\n');
            self.lines += 1;
        } else {
            self.leave_out(1);
        }
    }

    pub fn leave_out(&mut self, lines: u64) {
        self.left_out += lines;
    }

    /// The text, which says so if it was cut.
    pub fn finish(mut self) -> String {
        if self.is_wanted && self.left_out > 0 {
            let _ =
                writeln!(self.text, "… the trace is cut here; lines left out: {}", self.left_out);
        }
        self.text
    }
}
