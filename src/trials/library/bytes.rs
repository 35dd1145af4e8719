//! Makes and varies the contents of buffers and strings.

use super::Seed;
use super::generate::Generator;
use crate::semantics::Text;

const MAX_BYTES: usize = 2048;
/// The bytes that separate, quote and escape in most formats of text.
const PUNCTUATION: &[u8] = b" ,.-+:;/\\\"'%=&#$*[]{}()<>\n\r\t";
const EDGES: [u8; 8] = [0, 1, 0x7f, 0x80, 0xc0, 0xe0, 0xf0, 0xff];

impl Generator<'_> {
    pub fn bytes(&mut self, count: usize) -> Vec<u8> {
        let class = self.random.u8(..8);
        (0..count).map(|_| self.byte(class)).collect()
    }

    fn byte(&mut self, class: u8) -> u8 {
        match if class < 5 { class } else { self.random.u8(..5) } {
            0 => self.random.u8(b'0'..=b'9'),
            1 => self.random.alphabetic() as u8,
            2 => PUNCTUATION[self.random.usize(..PUNCTUATION.len())],
            3 => EDGES[self.random.usize(..EDGES.len())],
            _ => self.random.u8(..),
        }
    }

    pub fn vary_bytes(&mut self, bytes: &mut Vec<u8>, seed: &Seed) {
        let length = bytes.len();
        // A parser's trouble is most often near the end of what it has been given.
        let at = match self.random.u8(..3) {
            0 => length,
            1 => length - self.random.usize(..=length.min(3)),
            _ => self.random.usize(..=length),
        };
        match self.random.u8(..if seed.is_directed { 8 } else { 20 }) {
            0..=7 if self.follow_comparison(bytes, at, seed) => {}
            8 | 9 if let Some(Text { bytes: text, offset }) = self.random.choice(&seed.texts) => {
                let at = offset.map_or(at, |offset| offset.min(length));
                let end = if self.random.bool() { at } else { length.min(at + text.len()) };
                bytes.splice(at..end, text.iter().copied());
            }
            18 if let Some(digit) = bytes[..at].iter().rposition(u8::is_ascii_digit) => {
                let count = [9, 10, 19, 20][self.random.usize(..4)];
                bytes.splice(digit..digit, std::iter::repeat_n(b'9', count));
            }
            10..=12 => bytes.truncate(at.min(length.saturating_sub(1))),
            13 => {
                // A run of one byte fills buffers, deepens nesting, and makes long numbers.
                let byte = match bytes.get(at.wrapping_sub(1)) {
                    Some(&byte) if self.random.bool() => byte,
                    _ => b"99fa"[self.random.usize(..4)],
                };
                let count = [4, 10, 11, 20, 21, 40, 70, 130, 260][self.random.usize(..9)];
                bytes.splice(at..at, std::iter::repeat_n(byte, count));
            }
            14 if length > 0 => {
                let start = self.random.usize(..length);
                let piece = bytes[start..length.min(start + self.random.usize(1..8))].to_vec();
                let times = [1, 1, 4, 20][self.random.usize(..4)];
                bytes.splice(start..start, piece.repeat(times));
            }
            15 if at < length => drop(bytes.remove(at)),
            16 | 17 if at < length => bytes[at] = self.byte(u8::MAX),
            _ => {
                let count = [1, 1, 2, 4, 8][self.random.usize(..5)];
                bytes.splice(at..at, self.bytes(count));
            }
        }
        bytes.truncate(MAX_BYTES);
    }

    /// Where the bytes of one side of a comparison lie, or else at `at`, puts those of the other.
    fn follow_comparison(&mut self, bytes: &mut Vec<u8>, at: usize, seed: &Seed) -> bool {
        let is_there =
            |side: i128| side == 0 || side > 0xff || side >= -0x80 && bytes.contains(&(side as u8));
        let Some([from, to]) = self.operands(seed, is_there) else { return false };
        let to = to.wrapping_add([0, 0, 0, 0, 1, -1][self.random.usize(..6)]);
        let fits = |width: &usize| {
            [from, to].iter().all(|it| (-1 << (8 * width - 1)..1 << (8 * width)).contains(it))
        };
        let Some(width) = [1, 2, 4, 8].into_iter().find(fits) else { return false };
        let is_big_endian = self.random.bool();
        let [from, to] = [from, to].map(|side| {
            let mut bytes = side.to_le_bytes()[..width].to_vec();
            if is_big_endian {
                bytes.reverse();
            }
            bytes
        });
        let places: Vec<usize> =
            (0..bytes.len()).filter(|&at| bytes[at..].starts_with(&from)).collect();
        let place = match self.random.u8(..3) {
            0 => places.first(),
            1 => places.last(),
            _ => self.random.choice(&places),
        };
        let at = place.copied().unwrap_or(if from == [0] { bytes.len() } else { at });
        let end = if self.random.u8(..4) == 0 { at } else { bytes.len().min(at + width) };
        bytes.splice(at..end, to);
        true
    }
}
