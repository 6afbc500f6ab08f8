//! Turns the panic of a library that reads a damaged file into an error.
//!
//! A panic is printed by the process's hook before it can be caught, and a library must not set that hook. A program
//! that wants no such print sets a hook of its own, which asks [`is_panic_caught`].

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

use betwixt_engine::{Error, Result};

thread_local!(static IS_CAUGHT: Cell<bool> = const { Cell::new(false) });

/// Whether a panic of this thread, at this moment, will be reported as a damaged file.
pub fn is_panic_caught() -> bool {
    IS_CAUGHT.get()
}

/// Runs a library's reader that may panic on a damaged file.
pub(in crate::read) fn without_panic<T>(read: impl FnOnce() -> Result<T>) -> Result<T> {
    let was_caught = IS_CAUGHT.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(read));
    IS_CAUGHT.set(was_caught);
    outcome.unwrap_or_else(|_| Err(Error::invalid("the file is damaged").hint("fetch or write it again")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_is_an_error_and_counts_as_caught_only_inside() {
        assert_eq!(without_panic(|| Ok(is_panic_caught())), Ok(true));
        assert!(without_panic::<()>(|| panic!("out of bounds")).unwrap_err().to_string().contains("damaged"));
        assert!(!is_panic_caught());
    }
}
