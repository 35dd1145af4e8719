//! Turns a panic into an error, so that a fault on one file does not stop the others.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

thread_local! {
    static LAST_PANIC: Cell<Option<String>> = const { Cell::new(None) };
}

/// Keeps the messages of panics for [`catch`], instead of printing them; unless the user asks for
/// backtraces.
pub fn hold_messages() {
    let print = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        let place = info.location().map(|place| format!(" at {place}")).unwrap_or_default();
        LAST_PANIC.set(Some(format!("{}{place}", info.payload_as_str().unwrap_or("a panic"))));
        if std::env::var_os("RUST_BACKTRACE").is_some_and(|value| value != "0") {
            print(info);
        }
    }));
}

pub fn catch<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(|_| {
        let cause = LAST_PANIC.take().map(|cause| format!(": {cause}")).unwrap_or_default();
        format!("impcheck has a bug, please report it{cause}")
    })
}
