//! Works on many files at once, and hands over the results in order.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::{Error, Terminal};

/// Each thread reserves a large stack, so their number has a limit.
const MAX_JOBS: usize = 256;

/// The results that wait for an earlier one, and where they go.
struct Queue<'a, R, Deliver> {
    waiting: BTreeMap<usize, R>,
    delivered: usize,
    out: &'a mut Terminal,
    deliver: Deliver,
}

/// Does `work` on each item, on `jobs` threads, and calls `deliver` on the results in the order of
/// the items. A result is kept only while an earlier one is missing. An error stops the work.
pub fn run<T: Sync, R: Send>(
    items: &[T],
    jobs: Option<usize>,
    out: &mut Terminal,
    work: impl Fn(&T) -> R + Sync,
    deliver: impl FnMut(&mut Terminal, R) -> Result<(), Error> + Send,
) -> Result<(), Error> {
    let queue = Mutex::new(Queue { waiting: BTreeMap::new(), delivered: 0, out, deliver });
    let step = |(index, item)| {
        let result = work(item);
        let queue = &mut *queue.lock().unwrap_or_else(PoisonError::into_inner);
        queue.waiting.insert(index, result);
        queue.out.advance(queue.delivered + queue.waiting.len(), items.len());
        while let Some(result) = queue.waiting.remove(&queue.delivered) {
            queue.delivered += 1;
            (queue.deliver)(queue.out, result)?;
        }
        Ok(())
    };
    let ended = match pool(jobs, items.len()) {
        // A bridge hands out the items one by one, in order, which keeps the queue short.
        Some(pool) => pool.install(|| items.iter().enumerate().par_bridge().try_for_each(step)),
        None => items.iter().enumerate().try_for_each(step),
    };
    queue.lock().unwrap_or_else(PoisonError::into_inner).out.advance(items.len(), items.len());
    ended
}

/// No pool is made where one thread will do, or where the system refuses more.
fn pool(jobs: Option<usize>, items: usize) -> Option<rayon::ThreadPool> {
    let cores = || std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
    let threads = if items > 1 { jobs.filter(|&jobs| jobs > 0).unwrap_or_else(cores) } else { 1 };
    let builder = rayon::ThreadPoolBuilder::new().stack_size(crate::STACK_BYTES);
    (threads > 1).then(|| builder.num_threads(threads.min(items).min(MAX_JOBS)).build().ok())?
}

#[cfg(test)]
mod tests {
    use super::super::panics;
    use super::*;

    #[test]
    fn results_come_in_order_and_a_panic_costs_only_its_own() {
        let items = Vec::from_iter(0..500);
        for jobs in [1, 4] {
            let mut results = vec![];
            let work = |&item: &u32| panics::catch(|| 1000 / item.abs_diff(7)).ok();
            let deliver = |_: &mut Terminal, result| {
                results.push(result);
                Ok(())
            };
            let mut out = Terminal::new(clap::ColorChoice::Never);
            run(&items, Some(jobs), &mut out, work, deliver).unwrap();
            let expected = items.iter().map(|item| 1000u32.checked_div(item.abs_diff(7)));
            assert_eq!(results, expected.collect::<Vec<_>>());
        }
    }
}
