//! Floating-point values. Only constants are known, as in `(int)(0.25 * 32768)`.

use impcheck_domains::{Int, Op};

use super::value::Value;

#[derive(Clone, Copy, Debug)]
pub struct Float {
    /// Known only for a `float` or a `double`, whose arithmetic is the same here as in C.
    pub value: Option<f64>,
    pub bytes: u8,
}

impl Float {
    pub fn unknown(bytes: u8) -> Float {
        Float { value: None, bytes }
    }

    /// A number as a floating-point value of this size.
    pub fn of(number: &Value, bytes: u8) -> Option<Float> {
        let value = match number {
            Value::Float(float) => float.value,
            Value::Integer(integer) => {
                let is_exact = |value: &i64| value.unsigned_abs() < 1 << f64::MANTISSA_DIGITS;
                integer
                    .expr
                    .as_const()
                    .and_then(Int::to_i64)
                    .filter(is_exact)
                    .map(|value| value as f64)
            }
            _ => return None,
        };
        Some(Float::rounded(value, bytes))
    }

    /// Converts two numbers, of which one at least is no integer, to their common type.
    pub fn balance(left: &Value, right: &Value) -> Option<(Float, Float)> {
        let bytes = |value: &Value| if let Value::Float(float) = value { float.bytes } else { 0 };
        let bytes = bytes(left).max(bytes(right));
        Float::of(left, bytes).zip(Float::of(right, bytes))
    }

    /// `None` if the operation needs integers.
    pub fn apply(self, op: Op, right: Float) -> Option<Float> {
        let operation: fn((f64, f64)) -> f64 = match op {
            Op::Add => |(a, b)| a + b,
            Op::Sub => |(a, b)| a - b,
            Op::Mul => |(a, b)| a * b,
            Op::Div(_) => |(a, b)| a / b,
            _ => return None,
        };
        Some(Float::rounded(self.value.zip(right.value).map(operation), self.bytes))
    }

    /// The integer part, if that is known and not huge.
    pub fn truncated(self) -> Option<Int> {
        self.value.filter(|value| value.abs() < 1e30).map(|value| Int::from(value as i128))
    }

    fn rounded(value: Option<f64>, bytes: u8) -> Float {
        match bytes {
            4 => Float { value: value.map(|value| f64::from(value as f32)), bytes },
            8 => Float { value, bytes },
            _ => Float::unknown(bytes),
        }
    }
}
