//! From the bytes of a file to its text.

use super::MAX_SOURCE_BYTES;

/// Why some bytes are not the text of a program.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// The file is past the limit on size.
    #[error("the file is larger than the limit of {} MiB", MAX_SOURCE_BYTES >> 20)]
    TooLarge,
    /// The file is marked as being in this encoding, and is not.
    #[error("the file starts as {0} but is damaged; save it again as UTF-8")]
    Damaged(&'static str),
    /// The file is in UTF-32.
    #[error("the file is in UTF-32; save it as UTF-8")]
    Utf32,
    /// The file holds a zero byte.
    #[error("the file is not text: it has a zero byte on line {line}")]
    Binary {
        /// The line of the first one.
        line: usize,
    },
}

/// The characters of Windows-1252 from 0x80 on, as far as they differ from Unicode's.
const WINDOWS_1252: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8D}', 'Ž', '\u{8F}',
    '\u{90}', '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9D}', 'ž', 'Ÿ',
];

/// How the text of a file is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding {
    charset: Charset,
    /// The byte-order mark, or nothing.
    mark: &'static [u8],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Charset {
    Utf8,
    Utf16Little,
    Utf16Big,
    Windows1252,
}

/// The text of a file in UTF-8, UTF-16 or Windows-1252, without its byte-order mark.
///
/// Line endings and unusual spaces are kept: the lexers accept them.
pub fn decode(bytes: &[u8]) -> Result<String, DecodeError> {
    if bytes.len() > MAX_SOURCE_BYTES {
        return Err(DecodeError::TooLarge);
    }
    if bytes.starts_with(b"\xFF\xFE\0\0") || bytes.starts_with(b"\0\0\xFE\xFF") {
        return Err(DecodeError::Utf32);
    }
    let text = Encoding::of(bytes).decode(bytes)?;
    if text.len() > MAX_SOURCE_BYTES {
        return Err(DecodeError::TooLarge);
    }
    match text.find('\0') {
        Some(at) => Err(DecodeError::Binary { line: text[..at].matches('\n').count() + 1 }),
        None => Ok(text),
    }
}

impl Encoding {
    /// The encoding in which [`decode`] reads `bytes`.
    pub fn of(bytes: &[u8]) -> Encoding {
        let (charset, mark): (_, &[u8]) = match bytes {
            [0xEF, 0xBB, 0xBF, ..] => (Charset::Utf8, b"\xEF\xBB\xBF"),
            [0xFF, 0xFE, ..] => (Charset::Utf16Little, b"\xFF\xFE"),
            [0xFE, 0xFF, ..] => (Charset::Utf16Big, b"\xFE\xFF"),
            _ => (guess(bytes), b""),
        };
        Encoding { charset, mark }
    }

    /// The bytes of a file that holds `text`, unless the encoding lacks one of its characters.
    pub fn encode(self, text: &str) -> Option<Vec<u8>> {
        let mut bytes = self.mark.to_vec();
        match self.charset {
            Charset::Utf8 => bytes.extend(text.as_bytes()),
            Charset::Utf16Little => bytes.extend(text.encode_utf16().flat_map(u16::to_le_bytes)),
            Charset::Utf16Big => bytes.extend(text.encode_utf16().flat_map(u16::to_be_bytes)),
            Charset::Windows1252 => {
                for character in text.chars() {
                    let mut candidates = u8::try_from(character).into_iter().chain(0x80..0xA0);
                    bytes.push(candidates.find(|&byte| windows_1252(byte) == character)?);
                }
            }
        }
        Some(bytes)
    }

    fn decode(self, bytes: &[u8]) -> Result<String, DecodeError> {
        let bytes = &bytes[self.mark.len()..];
        let utf16 = |unit: fn([u8; 2]) -> u16| {
            let (pairs, []) = bytes.as_chunks() else { return None };
            String::from_utf16(&Vec::from_iter(pairs.iter().copied().map(unit))).ok()
        };
        let (text, name) = match self.charset {
            Charset::Utf8 => (String::from_utf8(bytes.to_vec()).ok(), "UTF-8"),
            Charset::Utf16Little => (utf16(u16::from_le_bytes), "UTF-16LE"),
            Charset::Utf16Big => (utf16(u16::from_be_bytes), "UTF-16BE"),
            Charset::Windows1252 => return Ok(bytes.iter().copied().map(windows_1252).collect()),
        };
        text.ok_or(DecodeError::Damaged(name))
    }
}

fn windows_1252(byte: u8) -> char {
    WINDOWS_1252.get(usize::from(byte.wrapping_sub(0x80))).copied().unwrap_or(byte.into())
}

/// Programs are mostly ASCII, so in UTF-16 every other byte is mostly zero.
fn guess(bytes: &[u8]) -> Charset {
    let start = &bytes[..bytes.len().min(1024)];
    let is_mostly_zero = |parity| {
        let zeros = start.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
        bytes.len().is_multiple_of(2) && 4 * zeros > start.len()
    };
    if is_mostly_zero(1) {
        Charset::Utf16Little
    } else if is_mostly_zero(0) {
        Charset::Utf16Big
    } else if str::from_utf8(bytes).is_ok() {
        Charset::Utf8
    } else {
        Charset::Windows1252
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "x := 2 × 3; // café\r\n";

    #[test]
    fn each_encoding_gives_the_same_text() {
        let marked = format!("\u{FEFF}{TEXT}");
        for text in [TEXT, &marked] {
            let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [text.as_bytes(), &little, &big] {
                assert_eq!(decode(bytes).as_deref(), Ok(TEXT));
                assert_eq!(Encoding::of(bytes).encode(TEXT).as_deref(), Some(bytes));
            }
        }
        assert_eq!(decode(b"x := 2 \xD7 3; // caf\xE9\r\n").as_deref(), Ok(TEXT));
        assert_eq!(decode(b"").as_deref(), Ok(""));
    }

    #[test]
    fn every_byte_of_windows_1252_is_written_back() {
        let bytes = Vec::from_iter(1..=255);
        assert_eq!(Encoding::of(&bytes).encode(&decode(&bytes).unwrap()), Some(bytes));
        assert_eq!(decode(b"\x80\x93\x97\x9F\xA0").as_deref(), Ok("€“—Ÿ\u{A0}"));
        assert_eq!(Encoding::of(b"\xE9").encode("≤"), None);
    }

    #[test]
    fn what_is_not_text_is_refused() {
        assert_eq!(decode(b"skip\nskip\0;"), Err(DecodeError::Binary { line: 2 }));
        assert_eq!(decode(b"\xFF\xFEx\0y"), Err(DecodeError::Damaged("UTF-16LE")));
        assert_eq!(decode(b"\xFF\xFE\0\0x\0\0\0"), Err(DecodeError::Utf32));
        assert_eq!(decode(&vec![0; MAX_SOURCE_BYTES + 1]), Err(DecodeError::TooLarge));
    }
}
