//! Makes failing inputs small enough to understand.

use std::collections::BTreeSet;

use impcheck_domains::Int;

/// The steps that all the replays for one counterexample may take, beyond the first replay.
const MAX_STEPS: u64 = 600;

/// Smaller for inputs that are easier to understand.
pub fn weight(inputs: &[Int]) -> (u64, usize) {
    (inputs.iter().map(Int::bits).max().unwrap_or(0) / 4, inputs.len() / 4)
}

/// Inputs no larger than `inputs` on which `replay` has failed, if it fails on these.
///
/// `replay` takes inputs and fuel. For a failing run it gives the number of inputs read, and the
/// steps taken.
pub fn shrink(
    mut inputs: Vec<Int>,
    replay: impl Fn(&[Int], u64) -> Option<(usize, u64)>,
) -> Option<Vec<Int>> {
    let (_, steps) = replay(&inputs, u64::MAX)?;
    let mut replays = 0..MAX_STEPS / steps;
    let mut index = 0;
    while index < inputs.len() && !replays.is_empty() {
        let original = inputs[index].clone();
        let mut smaller = smaller_values(&original).zip(&mut replays);
        let read = smaller.find_map(|(value, _)| {
            inputs[index] = value;
            Some(replay(&inputs, steps)?.0)
        });
        match read {
            Some(read) => inputs.truncate(read),
            None => (inputs[index], index) = (original, index + 1),
        }
    }
    Some(inputs)
}

/// Numbers nearer to zero than `value`, nearest first.
pub fn smaller_values(value: &Int) -> impl Iterator<Item = Int> + use<> {
    let sign = if value.is_negative() { Int::MINUS_ONE } else { Int::ONE };
    let size = value.abs();
    let sizes = [
        Int::ZERO,
        Int::ONE,
        Int::new(2),
        size.div_floor(&Int::new(16)),
        size.div_floor(&Int::new(2)),
    ];
    let sizes: BTreeSet<Int> = sizes.into_iter().filter(|each| *each < size).collect();
    sizes.into_iter().map(move |each| each * &sign)
}
