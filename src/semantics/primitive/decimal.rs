//! The digits that `printf` gives for a finite float. They are exact, with ties rounded to even.

use impcheck_domains::{Int, Rounding};

/// The number `significand * 2^exponent`, which is not negative.
#[derive(Clone, Copy)]
pub struct Finite {
    pub significand: i128,
    pub exponent: i32,
}

impl Finite {
    /// `%f`. With `keeps_point`, there is a point even if no digit follows.
    pub fn fixed(self, precision: usize, keeps_point: bool) -> String {
        let digits = self.scaled(precision as i64).to_string();
        let zeros = "0".repeat((precision + 1).saturating_sub(digits.len()));
        with_point(zeros + &digits, precision, keeps_point)
    }

    /// `%e`.
    pub fn scientific(self, precision: usize, keeps_point: bool) -> String {
        let (digits, exponent) = self.significant(precision + 1);
        format!("{}e{exponent:+03}", with_point(digits, precision, keeps_point))
    }

    /// `%g`. With `keeps_point`, the zeros at the end stay too.
    pub fn general(self, precision: usize, keeps_point: bool) -> String {
        let count = precision.max(1);
        let text = match self.significant(count).1 {
            exponent if (-4..count as i64).contains(&exponent) => {
                self.fixed((count as i64 - 1 - exponent) as usize, true)
            }
            _ => self.scientific(count - 1, true),
        };
        let (digits, exponent) = text.split_at(text.find('e').unwrap_or(text.len()));
        let trimmed = digits.trim_end_matches('0').trim_end_matches('.');
        [if keeps_point { digits } else { trimmed }, exponent].concat()
    }

    /// `%a` with no prefix, for a format whose significand has `bits` bits.
    pub fn hexadecimal(self, bits: u32, precision: Option<usize>, keeps_point: bool) -> String {
        let all = (bits as usize - 1) / 4;
        let needed = all - all.min(self.significand.trailing_zeros() as usize / 4);
        let precision = precision.unwrap_or(needed);
        let kept = precision.min(all);
        let rounded = Finite { exponent: -4 * (all - kept) as i32, ..self }.scaled(0);
        let mut rounded = rounded.to_i128().unwrap_or(0);
        let mut exponent = if self.significand == 0 { 0 } else { self.exponent + 4 * all as i32 };
        if rounded >> (4 * kept) > 15 {
            (rounded, exponent) = (rounded >> 4, exponent + 4);
        }
        let digits =
            format!("{rounded:0width$x}", width = kept + 1) + &"0".repeat(precision - kept);
        format!("{}p{exponent:+}", with_point(digits, precision, keeps_point))
    }

    /// The first `count` digits, and the power of ten that the first one stands for.
    fn significant(self, count: usize) -> (String, i64) {
        if self.significand == 0 {
            return ("0".repeat(count), 0);
        }
        let binary = i64::from(self.significand.ilog2()) + i64::from(self.exponent);
        let mut exponent = (binary * 30103).div_euclid(100_000) - 1;
        loop {
            let digits = self.scaled(count as i64 - 1 - exponent).to_string();
            if digits.len() <= count {
                return (digits, exponent);
            }
            exponent += 1;
        }
    }

    /// The integer nearest to this number times `10^scale`.
    fn scaled(self, scale: i64) -> Int {
        let side = |sign: i64| {
            let twos = (sign * i64::from(self.exponent)).max(0);
            Int::power_of_two(twos as u32) * power_of_ten((sign * scale).max(0) as u64)
        };
        let (dividend, divisor) = (side(1) * Int::from(self.significand), side(-1));
        let (quotient, rest) = dividend.div_rem(&divisor, Rounding::Floor).unwrap_or_default();
        let is_odd = &quotient & 1;
        if rest * 2 + is_odd > divisor { quotient + 1 } else { quotient }
    }
}

fn power_of_ten(exponent: u64) -> Int {
    if exponent <= 18 {
        return Int::new(10_i64.pow(exponent as u32));
    }
    let root = power_of_ten(exponent / 2);
    &root * &root * power_of_ten(exponent % 2)
}

/// Puts a point before the last `precision` digits.
fn with_point(mut digits: String, precision: usize, keeps_point: bool) -> String {
    if precision > 0 || keeps_point {
        digits.insert(digits.len() - precision, '.');
    }
    digits
}
