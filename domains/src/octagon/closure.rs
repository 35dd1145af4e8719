//! Shortest paths between all pairs of nodes, by Floyd and Warshall's algorithm.
//!
//! Most matrices hold small numbers. Those are copied to narrow lanes, where infinity is just a
//! large number, so the inner loop has no branch and the compiler turns it into vector instructions.

use std::ops::Add;

/// An upper bound.
pub type Bound = i128;

/// No bound.
pub const INFINITY: Bound = Bound::MAX;

/// The sum; if that overflows, a weaker bound.
#[inline]
pub fn add(a: Bound, b: Bound) -> Bound {
    if a == INFINITY || b == INFINITY { INFINITY } else { a.saturating_add(b) }
}

/// Closes a square matrix, which is stored row by row. Gives `false` if there is a negative cycle.
pub fn close(bounds: &mut [Bound], size: usize) -> bool {
    let finite = bounds.iter().filter(|bound| **bound != INFINITY);
    let largest = finite.map(|bound| bound.unsigned_abs()).max().unwrap_or(0);
    let longest_path = largest.saturating_mul(size as u128);
    if longest_path <= i32::MAX_PATH_LENGTH {
        close_in_lanes::<i32>(bounds, size)
    } else if longest_path <= i64::MAX_PATH_LENGTH {
        close_in_lanes::<i64>(bounds, size)
    } else {
        close_scalar(bounds, size)
    }
}

/// As [`close`], one entry at a time.
pub fn close_scalar(bounds: &mut [Bound], size: usize) -> bool {
    let mut onward = vec![0; size];
    for via in 0..size {
        onward.copy_from_slice(&bounds[via * size..][..size]);
        if onward[via] < 0 {
            return false;
        }
        for row in bounds.chunks_exact_mut(size) {
            shorten(row, row[via], &onward);
        }
    }
    true
}

/// Lets the paths in `row` take a `first` leg and then one of `onward`.
#[inline]
pub fn shorten(row: &mut [Bound], first: Bound, onward: &[Bound]) {
    if first != INFINITY {
        for (bound, &second) in row.iter_mut().zip(onward) {
            *bound = add(first, second).min(*bound);
        }
    }
}

const LANES: usize = 8;

/// A machine integer in which two [`Lane::FAR`] add up without overflow.
pub trait Lane: Copy + Ord + Default + Add<Output = Self> + Into<Bound> {
    /// Stands for infinity.
    const FAR: Self;
    /// Paths of at most this length leave room to tell them from a path with a `FAR` step.
    const MAX_PATH_LENGTH: u128;

    fn narrow(bound: Bound) -> Self;
}

macro_rules! lane {
    ($($lane:ty),*) => {$(
        impl Lane for $lane {
            const FAR: $lane = <$lane>::MAX / 2;
            const MAX_PATH_LENGTH: u128 = Self::FAR as u128 / 4;

            #[inline]
            fn narrow(bound: Bound) -> $lane {
                if bound == INFINITY { Self::FAR } else { bound as $lane }
            }
        }
    )*};
}

lane!(i32, i64);

fn close_in_lanes<L: Lane>(bounds: &mut [Bound], size: usize) -> bool {
    let mut lanes = to_lanes::<L>(bounds, size);
    let is_consistent = relax_fastest(&mut lanes, size);
    let rows = lanes.as_flattened().chunks_exact(size.next_multiple_of(LANES));
    for (row, lanes) in bounds.chunks_exact_mut(size).zip(rows) {
        for (bound, &lane) in row.iter_mut().zip(lanes) {
            *bound = if lane.into() > L::MAX_PATH_LENGTH as Bound { INFINITY } else { lane.into() };
        }
    }
    is_consistent
}

/// The matrix, with each row padded to whole vectors.
pub fn to_lanes<L: Lane>(bounds: &[Bound], size: usize) -> Vec<[L; LANES]> {
    let mut lanes = vec![[L::FAR; LANES]; size * size.div_ceil(LANES)];
    let rows = lanes.as_flattened_mut().chunks_exact_mut(size.next_multiple_of(LANES));
    for (lanes, row) in rows.zip(bounds.chunks_exact(size)) {
        lanes.iter_mut().zip(row).for_each(|(lane, bound)| *lane = L::narrow(*bound));
    }
    lanes
}

/// [`relax`], with the widest vectors that this processor has.
pub fn relax_fastest<L: Lane>(lanes: &mut [[L; LANES]], size: usize) -> bool {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn relax_with_avx2<L: Lane>(lanes: &mut [[L; LANES]], size: usize) -> bool {
            relax(lanes, size)
        }
        // SAFETY: the function is safe code that needs only AVX2, which was just detected.
        #[allow(unsafe_code)]
        return unsafe { relax_with_avx2(lanes, size) };
    }
    relax(lanes, size)
}

/// Stops at the first negative cycle, so that no entry ever falls below the length of a simple path.
#[inline(always)]
pub fn relax<L: Lane>(lanes: &mut [[L; LANES]], size: usize) -> bool {
    let width = size.div_ceil(LANES);
    let mut onward = lanes[..width].to_vec();
    for via in 0..size {
        onward.copy_from_slice(&lanes[via * width..][..width]);
        if onward.as_flattened()[via] < L::default() {
            return false;
        }
        for row in lanes.chunks_exact_mut(width) {
            let first = row.as_flattened()[via];
            for (vector, second) in row.iter_mut().zip(&onward) {
                *vector = std::array::from_fn(|lane| vector[lane].min(first + second[lane]));
            }
        }
    }
    true
}
