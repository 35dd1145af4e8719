//! The values and types of numbers, characters and strings.

use impcheck_domains::{Int, IntType};

use super::ast::ExprKind;
use super::target::{CHAR, INT, LONG, UNSIGNED, UNSIGNED_LONG, signed, unsigned};

/// The value of [`ExprKind::Integer`], whose 64 bits are those of an unsigned number unless its
/// type is `int`.
pub fn integer_value(bits: i64, ty: IntType) -> Int {
    if ty == INT { bits.into() } else { bits.cast_unsigned().into() }
}

pub fn number(spelling: &str) -> Result<ExprKind, &'static str> {
    let (radix, rest) = match spelling.as_bytes() {
        [b'0', b'x' | b'X', ..] => (16, &spelling[2..]),
        [b'0', b'b' | b'B', ..] => (2, &spelling[2..]),
        [b'0', ..] => (8, spelling),
        _ => (10, spelling),
    };
    let length = rest.find(|each: char| !each.is_digit(radix.max(10))).unwrap_or(rest.len());
    let (digits, suffix) = rest.split_at(length);
    if suffix.starts_with(['.', 'e', 'E', 'p', 'P']) {
        return float(spelling, radix == 16);
    }
    let value = u64::from_str_radix(digits, radix).map_err(|error| match error.kind() {
        std::num::IntErrorKind::PosOverflow => "this number is too large for any integer type",
        _ if radix == 8 => "a number that starts with 0 is octal, and has no digit 8 or 9",
        _ => "this is not a number",
    })?;
    let length_mark = suffix.strip_prefix(['u', 'U']).or_else(|| suffix.strip_suffix(['u', 'U']));
    let is_unsigned = length_mark.is_some();
    let is_long = match length_mark.unwrap_or(suffix) {
        "" => false,
        "l" | "L" | "ll" | "LL" => true,
        _ => return Err("this number has an unknown suffix"),
    };
    let suits = |ty: &IntType| {
        let has_sign = if ty.signed { !is_unsigned } else { is_unsigned || radix != 10 };
        let magnitude = u32::from(ty.bits) - u32::from(ty.signed);
        has_sign && (ty.bits > 32 || !is_long) && u64::BITS - value.leading_zeros() <= magnitude
    };
    let ty = [INT, UNSIGNED, LONG, UNSIGNED_LONG].into_iter().find(suits).unwrap_or(signed(128));
    Ok(ExprKind::Integer(value.cast_signed(), ty))
}

fn float(spelling: &str, is_hexadecimal: bool) -> Result<ExprKind, &'static str> {
    let digits = spelling.strip_suffix(['f', 'F', 'l', 'L']).unwrap_or(spelling);
    let bytes = match &spelling[digits.len()..] {
        "" => 8,
        "f" | "F" => 4,
        _ => 16,
    };
    let value = match bytes {
        _ if is_hexadecimal => return Ok(ExprKind::Float(None, bytes)),
        4 => digits.parse::<f32>().map(|value| Some(value.into())),
        _ => digits.parse::<f64>().map(|value| (bytes == 8).then_some(value)),
    };
    value.map(|value| ExprKind::Float(value, bytes)).map_err(|_| "this is not a number")
}

pub fn character(spelling: &str) -> Result<ExprKind, &'static str> {
    let (prefix, quoted) = spelling.split_once('\'').expect("a character has quotes");
    let units = unescape(&quoted[..quoted.len() - 1], !prefix.is_empty())?;
    let (value, ty) = match (prefix, &units[..]) {
        ("", &[unit]) => (CHAR.wrap(&unit.into()), INT),
        ("", _) => {
            (units.iter().fold(0, |all, unit| all << 8 | unit & 0xFF).cast_signed().into(), INT)
        }
        ("L", &[unit]) => (unit.cast_signed().into(), INT),
        ("u", &[unit]) => (unsigned(16).wrap(&unit.into()), INT),
        (_, &[unit]) => (unit.into(), UNSIGNED),
        _ => return Err("a wide character constant holds one character"),
    };
    Ok(ExprKind::Integer(value.to_i64().expect("a character has 32 bits"), ty))
}

/// The bytes of a string, unless it is a wide one.
pub fn text(spelling: &str) -> Result<Option<Vec<u8>>, &'static str> {
    let (prefix, quoted) = spelling.split_once('"').expect("a string has quotes");
    let units = unescape(&quoted[..quoted.len() - 1], false)?;
    Ok(matches!(prefix, "" | "u8").then(|| units.iter().map(|&unit| unit as u8).collect()))
}

/// The characters of `text` if it `is_wide`, and else its bytes in UTF-8.
fn unescape(text: &str, is_wide: bool) -> Result<Vec<u32>, &'static str> {
    let mut units = vec![];
    let mut rest = text;
    let push = |units: &mut Vec<u32>, each: char| match is_wide {
        true => units.push(each.into()),
        false => units.extend(each.encode_utf8(&mut [0; 4]).bytes().map(u32::from)),
    };
    while let Some((plain, escape)) = rest.split_once('\\') {
        plain.chars().for_each(|each| push(&mut units, each));
        let letter = escape.chars().next().ok_or("a backslash ends this text")?;
        rest = &escape[letter.len_utf8()..];
        match letter {
            '0'..='7' => {
                rest = escape;
                units.push(take_digits(&mut rest, 8, 3)?);
            }
            'x' => units.push(take_digits(&mut rest, 16, usize::MAX)?),
            'u' | 'U' => {
                let code = take_digits(&mut rest, 16, if letter == 'u' { 4 } else { 8 })?;
                push(&mut units, char::from_u32(code).ok_or("this escape names no character")?);
            }
            '\r' => rest = rest.strip_prefix('\n').unwrap_or(rest),
            '\n' => {}
            _ => match "abtnvfr".find(letter) {
                Some(position) => units.push(7 + position as u32),
                None => push(&mut units, if letter == 'e' { '\x1B' } else { letter }),
            },
        }
    }
    rest.chars().for_each(|each| push(&mut units, each));
    Ok(units)
}

fn take_digits(text: &mut &str, radix: u32, most: usize) -> Result<u32, &'static str> {
    let length = text.chars().take(most).take_while(|each| each.is_digit(radix)).count();
    let digits;
    (digits, *text) = text.split_at(length);
    u32::from_str_radix(digits, radix).map_err(|_| "this escape has no digits, or too many")
}
