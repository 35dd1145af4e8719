//! From the bytes of a file to its text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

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
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
    let text = encoding
        .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
        .ok_or(DecodeError::Damaged(encoding.name()))?;
    if text.len() > MAX_SOURCE_BYTES {
        return Err(DecodeError::TooLarge);
    }
    match text.find('\0') {
        Some(at) => Err(DecodeError::Binary { line: text[..at].matches('\n').count() + 1 }),
        None => Ok(text.into_owned()),
    }
}

/// Programs are mostly ASCII, so in UTF-16 every other byte is mostly zero.
fn guess(bytes: &[u8]) -> &'static Encoding {
    let start = &bytes[..bytes.len().min(1024)];
    let is_mostly_zero = |parity| {
        let zeros = start.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
        bytes.len().is_multiple_of(2) && 4 * zeros > start.len()
    };
    if is_mostly_zero(1) {
        UTF_16LE
    } else if is_mostly_zero(0) {
        UTF_16BE
    } else if str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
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
            }
        }
        assert_eq!(decode(b"x := 2 \xD7 3; // caf\xE9\r\n").as_deref(), Ok(TEXT));
        assert_eq!(decode(b"").as_deref(), Ok(""));
    }

    #[test]
    fn what_is_not_text_is_refused() {
        assert_eq!(decode(b"skip\nskip\0;"), Err(DecodeError::Binary { line: 2 }));
        assert_eq!(decode(b"\xFF\xFEx\0y"), Err(DecodeError::Damaged("UTF-16LE")));
        assert_eq!(decode(b"\xFF\xFE\0\0x\0\0\0"), Err(DecodeError::Utf32));
        assert_eq!(decode(&vec![0; MAX_SOURCE_BYTES + 1]), Err(DecodeError::TooLarge));
    }
}
