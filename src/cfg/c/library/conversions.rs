//! The conversions in a format of `printf` or `scanf`.

use crate::syntax::c::typed::{Type, Types};
use crate::target::Rank;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Conversion<'a> {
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
        take(&mut format, b"#-+ '0");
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
            b'$' | b'0'..=b'9' => return None,
            b'%' => continue,
            b'[' => {
                // A bracket that comes first in the set does not close it.
                let skipped = 1 + usize::from(format.first() == Some(&b'^'));
                let end = format.get(skipped..)?.iter().position(|&byte| byte == b']')?;
                format = &format[skipped + end + 1..];
            }
            _ => {}
        }
        found.push(Conversion { width, precision, modifier, letter });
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
        assert_eq!(only.modifier, b"hh");
        for format in ["%", "%2$d", "%[a", "%99999999999d"] {
            assert_eq!(letters(format), None, "{format}");
        }
    }
}
