//! The conversions in a format of `printf` or `scanf`.

use impcheck_domains::{Int, IntType};

use crate::cfg::c::value::Value;
use crate::syntax::c::typed::{Type, Types};
use crate::target::Rank;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Conversion<'a> {
    /// The bytes that it takes in the format.
    pub length: usize,
    pub flags: &'a [u8],
    /// For `scanf`, [`Amount::Star`] means that nothing is stored.
    pub width: Amount,
    pub precision: Amount,
    /// Such as `ll`.
    pub modifier: &'a [u8],
    pub letter: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Amount {
    None,
    Fixed(u32),
    Star,
}

/// `None` if the format ends early, or numbers its arguments. A `%%` is left out.
pub fn conversions(mut format: &[u8]) -> Option<Vec<Conversion<'_>>> {
    let mut found = vec![];
    while let Some(position) = format.iter().position(|&byte| byte == b'%') {
        format = &format[position + 1..];
        let before = format.len() + 1;
        let flags = take(&mut format, b"#-+ '0");
        let width = amount(&mut format)?;
        let precision = match take(&mut format, b".") {
            [] => Amount::None,
            _ => Some(amount(&mut format)?)
                .filter(|&it| it != Amount::None)
                .unwrap_or(Amount::Fixed(0)),
        };
        let modifier = take(&mut format, b"hlLqjzZt");
        let letter = *format.split_off_first()?;
        match letter {
            b'%' if before - format.len() == 2 => continue,
            b'%' | b'$' | b'0'..=b'9' => return None,
            b'[' => {
                // A bracket that comes first in the set does not close it.
                let skipped = 1 + usize::from(format.first() == Some(&b'^'));
                let end = format.get(skipped..)?.iter().position(|&byte| byte == b']')?;
                format = &format[skipped + end + 1..];
            }
            _ => {}
        }
        found.push(Conversion {
            length: before - format.len(),
            flags,
            width,
            precision,
            modifier,
            letter,
        });
    }
    Some(found)
}

fn take<'a>(text: &mut &'a [u8], set: &[u8]) -> &'a [u8] {
    let taken;
    (taken, *text) = text.split_at(text.iter().take_while(|byte| set.contains(byte)).count());
    taken
}

fn amount(text: &mut &[u8]) -> Option<Amount> {
    let is_star = !take(text, b"*").is_empty();
    Some(match take(text, b"0123456789") {
        _ if is_star => Amount::Star,
        [] => Amount::None,
        digits => Amount::Fixed(str::from_utf8(digits).ok()?.parse().ok()?),
    })
}

impl Conversion<'_> {
    /// The signed type that the modifier asks for.
    pub fn integer_type(&self, types: &Types) -> Type {
        let rank = match self.modifier {
            b"hh" => Rank::Char,
            b"h" => Rank::Short,
            b"l" => Rank::Long,
            b"ll" | b"q" | b"L" => Rank::LongLong,
            b"j" => types.target.intmax_t.rank,
            b"z" | b"Z" | b"t" => types.target.size_t.rank,
            _ => Rank::Int,
        };
        Type::standard(rank.signed())
    }

    /// The fewest and the most bytes that `printf` makes of a number or a `%p`, before padding.
    pub fn lengths(&self, value: &Value, types: &Types) -> [u64; 2] {
        /// More than the digits before the point of any float, with a sign and an exponent.
        const MAX_FLOAT_BYTES: [u64; 2] = [320, 5000];
        let precision = match self.precision {
            Amount::None => None,
            Amount::Fixed(precision) => Some(u64::from(precision)),
            Amount::Star => Some(u32::MAX.into()),
        };
        let most = match (self.letter.to_ascii_lowercase(), value) {
            (b'c', _) => return [1, 1],
            (b'p', _) => 3 + precision.unwrap_or(0).max(16),
            (b'f', _) => {
                MAX_FLOAT_BYTES[usize::from(self.modifier == b"L")] + precision.unwrap_or(6)
            }
            (b'e' | b'g', _) => 10 + precision.unwrap_or(6),
            (letter, Value::Integer(number)) => {
                let signed = matches!(letter, b'd' | b'i');
                let ty = types.int_type(self.integer_type(types)).expect("this is an integer");
                let range = number.range.wrap(IntType { signed, ..ty });
                let base = Int::new(match letter {
                    b'o' => 8,
                    b'x' => 16,
                    _ => 10,
                });
                let digits = |bound: &Int| {
                    let rest = |it: &Int| Some(it.div_floor(&base)).filter(|it| !it.is_zero());
                    std::iter::successors(Some(bound.abs()), rest).count() as u64
                };
                let has = |flag| self.flags.contains(&flag);
                let bytes = |bound: &Int| {
                    let has_sign = bound.is_negative() || has(b'+') || has(b' ');
                    digits(bound).max(precision.unwrap_or(0))
                        + u64::from(has_sign)
                        + 2 * u64::from(has(b'#'))
                };
                range.low().into_iter().chain(range.high()).map(bytes).max().unwrap_or(0)
            }
            _ => 12 + precision.unwrap_or(0).max(28),
        };
        [u64::from(precision.is_none()), most]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn letters(format: &str) -> Option<String> {
        Some(conversions(format.as_bytes())?.iter().map(|it| char::from(it.letter)).collect())
    }

    #[test]
    fn a_format_is_split_into_its_conversions() {
        assert_eq!(letters("100%% of %-08.3lld%*s %[^]%d]%c").as_deref(), Some("ds[c"));
        let [only] = conversions(b"%5.*hhx").unwrap()[..] else { panic!("there is one") };
        assert_eq!((only.width, only.precision), (Amount::Fixed(5), Amount::Star));
        assert_eq!((only.modifier, only.length), (&b"hh"[..], 7));
        for format in ["%", "%2$d", "%[a", "%99999999999d"] {
            assert_eq!(letters(format), None, "{format}");
        }
    }
}
