//! Spreads work over threads, in such a way that no result depends on their number.

use std::num::NonZeroUsize;

use impcheck_domains::work;
use rayon::prelude::*;

/// Each thread reserves a large stack, so their number has a limit.
const MAX_THREADS: usize = 256;

/// The threads that `jobs` asks for. With none, or 0, there is one for each core.
pub fn threads(jobs: Option<usize>) -> usize {
    let cores = || std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
    jobs.filter(|&jobs| jobs > 0).unwrap_or_else(cores).min(MAX_THREADS)
}

/// No pool is made where one thread will do, or where the system refuses more.
pub fn pool(threads: usize) -> Option<rayon::ThreadPool> {
    let builder = rayon::ThreadPoolBuilder::new().stack_size(crate::STACK_BYTES);
    (threads > 1).then(|| builder.num_threads(threads.min(MAX_THREADS)).build().ok())?
}

/// Does `task` on each item, on up to `threads` threads, and gives the results in order. All the work
/// is charged to the calling thread afterwards, so a task must take its deadline from the meter
/// when it starts.
pub fn map<T: Send, R: Send>(
    threads: usize,
    items: Vec<T>,
    task: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    let metered = |item| {
        work::unmetered(|| {
            let start = work::spent();
            let result = task(item);
            (result, work::spent() - start)
        })
    };
    let results: Vec<(R, u64)> = match pool(threads.min(items.len())) {
        Some(pool) => pool.install(|| items.into_par_iter().with_max_len(1).map(metered).collect()),
        None => items.into_iter().map(metered).collect(),
    };
    results.iter().for_each(|&(_, cost)| work::charge(cost as usize));
    results.into_iter().map(|(result, _)| result).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_and_work_are_the_same_on_any_number_of_threads() {
        for threads in [1, 3] {
            let before = work::spent();
            let doubled = map(threads, (0..100).collect(), |item: usize| {
                work::charge(item);
                2 * item
            });
            assert_eq!(doubled, Vec::from_iter((0..200).step_by(2)));
            assert_eq!(work::spent() - before, 4950);
        }
    }
}
