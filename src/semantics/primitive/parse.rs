//! Reads numbers as `strtol` and `strtod` do.
//!
//! The text is a function from positions to bytes, since only the bytes that are needed may be read.
//! It gives 0 past its end. Each reader also gives the number of bytes that it used.

use rustc_apfloat::{Float, Round, Status};

use super::float::{self, with_soft_type};
use crate::cfg::FloatFormat;

struct Reader<Text> {
    text: Text,
    position: u64,
}

/// The value, cut off at ±2^64.
pub fn integer(text: impl FnMut(u64) -> u8, base: i64) -> (i128, u64) {
    let Ok(base @ (0 | 2..=36)) = u32::try_from(base) else { return (0, 0) };
    let mut reader = Reader { text, position: 0 };
    let is_negative = reader.sign();
    let base = match base {
        0 | 16 if reader.attempt(|it| it.word("0x") && it.sees_digit(16)) => 16,
        0 if reader.peek() == b'0' => 8,
        0 => 10,
        _ => base,
    };
    let digits = reader.digits(base);
    let values = digits.chars().filter_map(|digit| digit.to_digit(base));
    let size = values.fold(0, |sum, it| (sum * i128::from(base) + i128::from(it)).min(1 << 64));
    (if is_negative { -size } else { size }, if digits.is_empty() { 0 } else { reader.position })
}

/// The rank, the bytes used, and whether the number is too large or too small for `format`.
pub fn float(text: impl FnMut(u64) -> u8, format: FloatFormat) -> (i128, u64, bool) {
    let mut reader = Reader { text, position: 0 };
    let is_negative = reader.sign();
    let (rank, is_out_of_range) = if reader.word("inf") {
        reader.word("inity");
        (format.infinity(), false)
    } else if reader.word("nan") {
        reader.attempt(|it| it.word("(") && it.skip_name() && it.word(")"));
        (float::nan(format), false)
    } else if let Some(literal) = reader.literal(16).or_else(|| reader.literal(10)) {
        with_soft_type!(format, Soft => {
            let read = Soft::from_str_r(&literal, Round::NearestTiesToEven);
            let read = read.unwrap_or(Status::OVERFLOW.and(Soft::INFINITY));
            let is_out_of_range = read.status.intersects(Status::OVERFLOW | Status::UNDERFLOW);
            (format.rank(read.value.to_bits()), is_out_of_range)
        })
    } else {
        return (0, 0, false);
    };
    (if is_negative { !rank } else { rank }, reader.position, is_out_of_range)
}

impl<Text: FnMut(u64) -> u8> Reader<Text> {
    fn peek(&mut self) -> u8 {
        (self.text)(self.position)
    }

    fn take(&mut self, wanted: impl Fn(u8) -> bool) -> Option<char> {
        let byte = Some(self.peek()).filter(|&byte| wanted(byte))?;
        self.position += 1;
        Some(byte.into())
    }

    /// Goes back to where it was if `read` fails.
    fn attempt(&mut self, read: impl FnOnce(&mut Self) -> bool) -> bool {
        let start = self.position;
        let is_read = read(self);
        if !is_read {
            self.position = start;
        }
        is_read
    }

    /// Takes `word`, in either case, if it comes next.
    fn word(&mut self, word: &str) -> bool {
        self.attempt(|reader| {
            word.bytes().all(|it| reader.take(|byte| byte.to_ascii_lowercase() == it).is_some())
        })
    }

    /// Takes spaces and a sign, and gives whether that is a minus.
    fn sign(&mut self) -> bool {
        while self.take(|byte| matches!(byte, b' ' | b'\t'..=b'\r')).is_some() {}
        !self.word("+") && self.word("-")
    }

    fn skip_name(&mut self) -> bool {
        while self.take(|byte| byte == b'_' || byte.is_ascii_alphanumeric()).is_some() {}
        true
    }

    fn sees_digit(&mut self, base: u32) -> bool {
        char::from(self.peek()).is_digit(base)
    }

    fn digits(&mut self, base: u32) -> String {
        std::iter::from_fn(|| self.take(|byte| char::from(byte).is_digit(base))).collect()
    }

    /// Takes a decimal or a hexadecimal number, and writes it with all its parts.
    fn literal(&mut self, base: u32) -> Option<String> {
        let (prefix, letter) = if base == 16 { ("0x", "p") } else { ("", "e") };
        let (mut whole, mut fraction) = (String::new(), String::new());
        let has_digits = self.attempt(|it| {
            if it.word(prefix) {
                whole = it.digits(base);
                fraction = if it.word(".") { it.digits(base) } else { String::new() };
            }
            whole.len() + fraction.len() > 0
        });
        let mut exponent = 0;
        let has_exponent = has_digits
            && self.attempt(|it| {
                if !it.word(letter) {
                    return false;
                }
                let sign = if !it.word("+") && it.word("-") { -1 } else { 1 };
                let digits = it.digits(10);
                exponent = sign * digits.parse().unwrap_or(i32::MAX).min(1 << 20);
                !digits.is_empty()
            });
        let exponent = if has_exponent { exponent } else { 0 };
        has_digits.then(|| format!("{prefix}0{whole}.{fraction}0{letter}{exponent}"))
    }
}
