//! The spellings of numbers, characters and strings.

/// A number, taken apart.
pub enum Number<'a> {
    Integer { value: u64, is_decimal: bool, suffix: &'a str },
    Float { digits: &'a str, suffix: &'a str },
}

/// `spelling` has no `'` between its digits.
pub fn number(spelling: &str) -> Result<Number<'_>, &'static str> {
    let (radix, rest) = match spelling.as_bytes() {
        [b'0', b'x' | b'X', ..] => (16, &spelling[2..]),
        [b'0', b'b' | b'B', ..] => (2, &spelling[2..]),
        [b'0', ..] => (8, spelling),
        _ => (10, spelling),
    };
    let suffix = rest.trim_start_matches(|each: char| each.is_digit(radix.max(10)));
    if suffix.starts_with(['.', 'e', 'E', 'p', 'P']) {
        return float(spelling, suffix, radix);
    }
    let digits = &rest[..rest.len() - suffix.len()];
    let value = u64::from_str_radix(digits, radix).map_err(|error| match error.kind() {
        std::num::IntErrorKind::PosOverflow => "this number is too large for any integer type",
        _ if radix == 8 => "a number that starts with 0 is octal, and has no digit 8 or 9",
        _ => "this is not a number",
    })?;
    Ok(Number::Integer { value, is_decimal: radix == 10, suffix })
}

/// `rest` is what follows the whole part.
fn float<'a>(spelling: &'a str, rest: &'a str, radix: u32) -> Result<Number<'a>, &'static str> {
    const MAX_LENGTH: usize = 20_000;
    let rest = rest.strip_prefix('.').unwrap_or(rest);
    let rest = rest.trim_start_matches(|each: char| each.is_digit(radix.max(10)));
    let suffix = match rest.strip_prefix(if radix == 16 { ['p', 'P'] } else { ['e', 'E'] }) {
        Some(exponent) => {
            let exponent = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
            let suffix = exponent.trim_start_matches(|each: char| each.is_ascii_digit());
            (suffix != exponent).then_some(suffix).ok_or("this exponent has no digits")?
        }
        None if radix == 16 => {
            return Err("a hexadecimal fraction needs an exponent, such as `p0`");
        }
        None => rest,
    };
    match spelling.len() <= MAX_LENGTH {
        true => Ok(Number::Float { digits: &spelling[..spelling.len() - suffix.len()], suffix }),
        false => Err("this number has too many digits"),
    }
}

/// What comes before the quotation mark of a character constant or a string.
pub fn prefix(spelling: &str) -> &str {
    &spelling[..spelling.find(['\'', '"']).unwrap_or(0)]
}

/// The code units of a character constant or a string, in the encoding whose units have this many
/// bytes. An escape may give a unit that is too large.
pub fn units(spelling: &str, unit_size: u64) -> Result<Vec<u32>, &'static str> {
    let mut units = Vec::with_capacity(spelling.len());
    let mut rest = &spelling[prefix(spelling).len() + 1..spelling.len() - 1];
    let push = |units: &mut Vec<u32>, each: char| match unit_size {
        1 => units.extend(each.encode_utf8(&mut [0; 4]).bytes().map(u32::from)),
        2 => units.extend(each.encode_utf16(&mut [0; 2]).iter().map(|&unit| u32::from(unit))),
        _ => units.push(each.into()),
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
            'e' | 'E' => units.push(0x1B),
            _ => match "abtnvfr".find(letter) {
                Some(position) => units.push(7 + position as u32),
                None => push(&mut units, letter),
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
