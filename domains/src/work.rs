//! A meter of the work done on this thread, so that budgets never depend on a clock.
//!
//! One unit is about one operation on small numbers. Costly domains charge as they go; whoever
//! sets a budget reads the meter before and after.

use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

thread_local! {
    static SPENT: Cell<u64> = const { Cell::new(0) };
    static FALLBACKS: Cell<u64> = const { Cell::new(0) };
    static STOP: RefCell<Option<Arc<AtomicBool>>> = const { RefCell::new(None) };
}

/// What an interrupted task unwinds with.
struct Interrupted;

/// Records `units` of work.
#[inline]
pub fn charge(units: usize) {
    SPENT.set(SPENT.get() + units as u64);
}

/// All the work recorded on this thread. An [`interruptible`] task may end here.
pub fn spent() -> u64 {
    if STOP.with_borrow(|stop| stop.as_ref().is_some_and(|stop| stop.load(Ordering::Acquire))) {
        panic::resume_unwind(Box::new(Interrupted));
    }
    SPENT.get()
}

/// Runs `task`, but abandons it when it next reads the meter after another thread has set `stop`.
pub fn interruptible<T>(stop: Arc<AtomicBool>, task: impl FnOnce() -> T) -> Option<T> {
    let outer = STOP.replace(Some(stop));
    let result = panic::catch_unwind(AssertUnwindSafe(task));
    STOP.set(outer);
    match result {
        Ok(value) => Some(value),
        Err(cause) if cause.is::<Interrupted>() => None,
        Err(cause) => panic::resume_unwind(cause),
    }
}

/// Runs `task` off the meter, so that watching an analysis does not change what it can afford.
pub fn unmetered<T>(task: impl FnOnce() -> T) -> T {
    let readings = (SPENT.get(), FALLBACKS.get());
    let result = task();
    SPENT.set(readings.0);
    FALLBACKS.set(readings.1);
    result
}

/// Records that a state grew past a size limit and was replaced by a coarser one.
pub fn record_fallback() {
    FALLBACKS.set(FALLBACKS.get() + 1);
}

/// How many fallbacks were recorded on this thread.
pub fn fallbacks() -> u64 {
    FALLBACKS.get()
}
