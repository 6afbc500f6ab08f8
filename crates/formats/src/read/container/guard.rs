//! Keeps the panic of a library that reads a damaged file from the user.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use betwixt_engine::{Error, Result};

/// Runs a library's reader that may panic on a damaged file. Such a panic becomes an error and is not printed; any
/// other still reaches the hook that was there before.
pub(super) fn without_panic<T>(read: impl FnOnce() -> Result<T>) -> Result<T> {
    thread_local!(static IS_CAUGHT: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let earlier = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IS_CAUGHT.get() {
                earlier(info);
            }
        }));
    });
    let was_caught = IS_CAUGHT.replace(true);
    let caught = panic::catch_unwind(AssertUnwindSafe(read));
    IS_CAUGHT.set(was_caught);
    caught.unwrap_or_else(|_| Err(Error::invalid("the file is damaged").hint("fetch or write it again")))
}
