//! betwixt's errors and panics as Python exceptions. The classes are defined in `betwixt/_errors.py`.

use std::panic::{AssertUnwindSafe, catch_unwind};

use betwixt_engine::{Error, ErrorKind, Result};
use betwixt_formats::read::container::is_panic_caught;
use pyo3::prelude::*;

use crate::spelling::as_argument;

/// The exception for an error, with its keys spelt as keywords.
pub(crate) fn raise(error: Error) -> PyErr {
    raise_as_spelt(&error.respelled(as_argument))
}

pub(crate) fn raise_as_spelt(error: &Error) -> PyErr {
    let class = match error.kind() {
        ErrorKind::Invalid => "InputError",
        ErrorKind::Cancelled => "CancelledError",
        _ => "JobError",
    };
    Python::attach(|py| {
        let exception =
            py.import("betwixt._errors").and_then(|errors| errors.call_method1(class, (error.to_string(),)));
        exception.map_or_else(|failure| failure, PyErr::from_value)
    })
}

/// Turns a panic into an error. PyO3 would raise an exception that `except Exception` does not catch.
pub(crate) fn without_panic<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let cause = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("it gave no reason");
        Err(Error::failed(format!("betwixt panicked: {cause}")).hint("this is a bug in betwixt; please report it"))
    })
}

/// Keeps a panic from being printed if a reader is about to report it as a damaged file. The hook is this module's
/// alone: each extension module has its own copy of Rust's standard library.
pub(crate) fn silence_caught_panics() {
    let print = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !is_panic_caught() {
            print(panic);
        }
    }));
}
