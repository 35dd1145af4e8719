//! The formats of `printf`, as glibc reads them in the "C" locale.

use super::decimal::Finite;
use super::float;
use crate::cfg::FloatFormat;
use crate::semantics::outcome::MAX_OUTPUT_BYTES;

/// The most digits of a float that can be asked for.
const MAX_PRECISION: usize = 20_000;

/// The length modifier of a conversion.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Length {
    Char,
    Short,
    Int,
    Long,
    /// Also `L`, for a `long double`.
    LongLong,
    /// `z` and `t`: as wide as a pointer.
    Size,
}

/// The arguments of a call. Each method but the last two takes the next one, and checks its type.
pub trait Arguments {
    type Error;

    /// The argument's bits, and how many of them count for this length.
    fn integer(&mut self, length: Length) -> Result<(u64, u32), Self::Error>;
    fn float(&mut self, is_long: bool) -> Result<(FloatFormat, i128), Self::Error>;
    /// At most `limit` characters of a string.
    fn string(&mut self, is_wide: bool, limit: usize) -> Result<Vec<u8>, Self::Error>;
    fn address(&mut self) -> Result<u64, Self::Error>;
    /// `%n`.
    fn store(&mut self, length: Length, count: usize) -> Result<(), Self::Error>;
    /// Notes a conversion that is not modelled. The text ends with the rest of the format.
    fn unknown(&mut self) -> Result<(), Self::Error>;
    fn too_long(&mut self) -> Self::Error;
}

/// What follows a `%`.
struct Conversion<'a> {
    flags: &'a [u8],
    is_left: bool,
    width: usize,
    precision: Option<usize>,
    length: Length,
    letter: u8,
}

/// The text of a conversion. Zeros that pad it come between its two parts.
struct Piece {
    prefix: String,
    body: Vec<u8>,
    takes_zeros: bool,
}

pub fn format<A: Arguments>(mut rest: &[u8], arguments: &mut A) -> Result<Vec<u8>, A::Error> {
    let mut text = vec![];
    loop {
        text.extend(take_while(&mut rest, |byte| byte != b'%'));
        let from_sign = rest;
        if rest.split_off_first().is_none() {
            return Ok(text);
        }
        let conversion = Conversion::read(&mut rest, arguments)?;
        let precision = conversion.precision.filter(|_| conversion.letter != b's').unwrap_or(0);
        if text.len().saturating_add(conversion.width.max(precision)) > MAX_OUTPUT_BYTES {
            return Err(arguments.too_long());
        }
        let piece = match conversion.letter {
            b'%' => {
                text.push(b'%');
                continue;
            }
            b'n' => {
                arguments.store(conversion.length, text.len())?;
                continue;
            }
            b'c' => Piece::plain([arguments.integer(Length::Char)?.0 as u8]),
            b's' => {
                let limit = conversion.precision.unwrap_or(usize::MAX);
                Piece::plain(arguments.string(conversion.length == Length::Long, limit)?)
            }
            b'p' => match arguments.address()? {
                0 => Piece::plain("(nil)"),
                address => Piece::plain(format!("{address:#x}")),
            },
            b'd' | b'i' | b'u' | b'o' | b'x' | b'X' | b'b' | b'B' => {
                conversion.integer(arguments.integer(conversion.length)?)
            }
            letter if b"aefg".contains(&letter.to_ascii_lowercase()) => {
                if precision > MAX_PRECISION {
                    return Err(arguments.too_long());
                }
                conversion.float(arguments.float(conversion.length == Length::LongLong)?)
            }
            _ => return arguments.unknown().map(|()| [&text, from_sign].concat()),
        };
        conversion.pad(piece, &mut text);
    }
}

impl<'a> Conversion<'a> {
    fn read<A: Arguments>(rest: &mut &'a [u8], arguments: &mut A) -> Result<Self, A::Error> {
        let flags = take_while(rest, |byte| b"-+ #0'".contains(&byte));
        let mut number = |rest: &mut &[u8]| {
            if take(rest, "*") {
                return Ok(sign_extended(arguments.integer(Length::Int)?));
            }
            let digits = take_while(rest, |byte| byte.is_ascii_digit()).iter();
            Ok(digits.fold(0, |sum, digit| (10 * sum + i64::from(digit - b'0')).min(1 << 31)))
        };
        let width = number(rest)?;
        let precision = if take(rest, ".") { usize::try_from(number(rest)?).ok() } else { None };
        let lengths = [
            ("hh", Length::Char),
            ("h", Length::Short),
            ("ll", Length::LongLong),
            ("l", Length::Long),
            ("L", Length::LongLong),
            ("q", Length::LongLong),
            ("j", Length::LongLong),
            ("z", Length::Size),
            ("t", Length::Size),
        ];
        let length = lengths.iter().find(|it| take(rest, it.0)).map_or(Length::Int, |it| it.1);
        let letter = rest.split_off_first().copied().unwrap_or(0);
        let is_left = width < 0 || flags.contains(&b'-');
        let width = width.unsigned_abs() as usize;
        Ok(Conversion { flags, is_left, width, precision, length, letter })
    }

    fn has(&self, flag: u8) -> bool {
        self.flags.contains(&flag)
    }

    fn sign(&self, is_negative: bool) -> &'static str {
        match (is_negative, self.has(b'+'), self.has(b' ')) {
            (true, ..) => "-",
            (_, true, _) => "+",
            (.., true) => " ",
            _ => "",
        }
    }

    fn integer(&self, (bits, width): (u64, u32)) -> Piece {
        let (signed, value) = (sign_extended((bits, width)), bits & u64::MAX >> (64 - width));
        let marked = |mark| if self.has(b'#') && value != 0 { mark } else { "" };
        let (prefix, digits) = match self.letter.to_ascii_lowercase() {
            b'd' | b'i' => (self.sign(signed < 0), signed.unsigned_abs().to_string()),
            b'o' => ("", format!("{value:o}")),
            b'x' => (marked("0x"), format!("{value:x}")),
            b'b' => (marked("0b"), format!("{value:b}")),
            _ => ("", value.to_string()),
        };
        let digits = digits.trim_start_matches('0');
        let least_zeros = usize::from(self.letter == b'o' && self.has(b'#'));
        let zeros = self.precision.unwrap_or(1).saturating_sub(digits.len()).max(least_zeros);
        self.number(prefix.into(), "0".repeat(zeros) + digits, self.precision.is_none())
    }

    fn float(&self, (format, rank): (FloatFormat, i128)) -> Piece {
        let mut prefix = self.sign(rank < 0).to_owned();
        let Some((significand, exponent)) = float::parts(format, rank) else {
            let name = if float::is_nan(format, rank) { "nan" } else { "inf" };
            return self.number(prefix, name.into(), false);
        };
        let number = Finite { significand, exponent };
        let (precision, keeps_point) = (self.precision.unwrap_or(6), self.has(b'#'));
        let digits = match self.letter.to_ascii_lowercase() {
            b'f' => number.fixed(precision, keeps_point),
            b'e' => number.scientific(precision, keeps_point),
            b'g' => number.general(precision, keeps_point),
            _ => {
                prefix += "0x";
                number.hexadecimal(float::precision(format), self.precision, keeps_point)
            }
        };
        self.number(prefix, digits, true)
    }

    /// A piece in the case of the conversion's letter.
    fn number(&self, mut prefix: String, mut body: String, takes_zeros: bool) -> Piece {
        if self.letter.is_ascii_uppercase() {
            prefix.make_ascii_uppercase();
            body.make_ascii_uppercase();
        }
        Piece { prefix, body: body.into(), takes_zeros }
    }

    fn pad(&self, Piece { prefix, body, takes_zeros }: Piece, text: &mut Vec<u8>) {
        let missing = self.width.saturating_sub(prefix.len() + body.len());
        let (before, zeros, after) = match (self.is_left, takes_zeros && self.has(b'0')) {
            (true, _) => (0, 0, missing),
            (false, true) => (0, missing, 0),
            (false, false) => (missing, 0, 0),
        };
        text.extend(std::iter::repeat_n(b' ', before).chain(prefix.bytes()));
        text.extend(std::iter::repeat_n(b'0', zeros).chain(body));
        text.extend(std::iter::repeat_n(b' ', after));
    }
}

impl Piece {
    fn plain(body: impl Into<Vec<u8>>) -> Piece {
        Piece { prefix: String::new(), body: body.into(), takes_zeros: false }
    }
}

fn sign_extended((bits, width): (u64, u32)) -> i64 {
    (bits << (64 - width)) as i64 >> (64 - width)
}

/// Takes `word` from the start of `rest`, if it is there.
fn take(rest: &mut &[u8], word: &str) -> bool {
    rest.strip_prefix(word.as_bytes()).map(|after| *rest = after).is_some()
}

fn take_while<'a>(rest: &mut &'a [u8], wanted: impl Fn(u8) -> bool) -> &'a [u8] {
    let taken;
    (taken, *rest) = rest.split_at(rest.iter().take_while(|&&byte| wanted(byte)).count());
    taken
}
