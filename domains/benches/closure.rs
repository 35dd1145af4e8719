//! Times the closure of dense octagons: the scalar loop against the vectorized ones.

// The closure is private to the library, and depends on nothing else in it.
#[path = "../src/octagon/closure.rs"]
mod closure;

use std::hint::black_box;
use std::time::Instant;

use closure::Bound;

/// Nanoseconds for one call of `close` on a fresh copy of `matrix`: the least of several batches.
fn time<T: Copy>(matrix: &[T], close: impl Fn(&mut [T]) -> bool) -> f64 {
    const CALLS: u32 = 8;
    let mut copy = matrix.to_vec();
    let batch = |_| {
        let start = Instant::now();
        for _ in 0..CALLS {
            copy.copy_from_slice(matrix);
            assert!(close(black_box(&mut copy)));
        }
        start.elapsed().as_secs_f64() * 1e9 / f64::from(CALLS)
    };
    (0..200).map(batch).fold(f64::INFINITY, f64::min)
}

fn main() {
    println!("Time of the scalar closure, and how many times faster the others are.");
    println!("`vectorized` includes copying to lanes and back; the two kernels do not.\n");
    println!("variables  numbers     scalar  vectorized  portable kernel  detected kernel");
    let mut rng = fastrand::Rng::with_seed(1);
    for variables in [4, 8, 16, 32] {
        let size = 2 * variables;
        let entry = |at| if at % (size + 1) == 0 { 0 } else { rng.i128(1..1000) };
        let small: Vec<Bound> = (0..size * size).map(entry).collect();
        let large: Vec<Bound> = small.iter().map(|bound| bound << 32).collect();
        row::<i32>(&small, size, "32-bit");
        row::<i64>(&large, size, "64-bit");
    }
}

fn row<L: closure::Lane>(matrix: &[Bound], size: usize, numbers: &str) {
    let lanes = closure::to_lanes::<L>(matrix, size);
    let scalar = time(matrix, |matrix| closure::close_scalar(matrix, size));
    println!(
        "{:9}  {numbers:7} {:7.1} µs {:10.1}x {:15.1}x {:15.1}x",
        size / 2,
        scalar / 1e3,
        scalar / time(matrix, |matrix| closure::close(matrix, size)),
        scalar / time(&lanes, |lanes| closure::relax(lanes, size)),
        scalar / time(&lanes, |lanes| closure::relax_fastest(lanes, size)),
    );
}
