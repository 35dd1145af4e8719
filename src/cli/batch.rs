//! Works on many files at once, and hands over the results in order.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::{Error, Terminal};
use crate::parallel;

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
    let ended = match parallel::pool(parallel::threads(jobs).min(items.len())) {
        // A bridge hands out the items one by one, in order, which keeps the queue short.
        Some(pool) => pool.install(|| items.iter().enumerate().par_bridge().try_for_each(step)),
        None => items.iter().enumerate().try_for_each(step),
    };
    queue.lock().unwrap_or_else(PoisonError::into_inner).out.advance(items.len(), items.len());
    ended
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
