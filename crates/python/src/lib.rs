//! `betwixt._native`, the extension module under the Python package in `../python`.
//!
//! The Python side turns whatever it is given into arrays, and the results back into tables. This side does what must
//! be fast, and runs the job:
//!
//! ```text
//! keywords ─────────────────────────► Job ─► Task (a thread) ─► Outcome ─► arrays
//! columns ─► Numbering ─► EdgeList ───┤
//! a GeoDataFrame ───────► Features ───┘
//! ```
//!
//! A task's thread never touches a Python object. So it needs no GIL, and it can be left to end by itself after an
//! interrupt, even while the interpreter shuts down. Nothing is kept between calls, so nothing breaks after `fork`.
//!
//! Read `job.rs` first, then `task.rs` and `work.rs`. `_native.pyi` has the Python types of all that is exported.

mod array;
mod arrow;
mod cluster;
mod edge_list;
mod error;
mod job;
mod keywords;
mod layer;
mod numbering;
mod outcome;
mod request;
mod roles;
mod spelling;
mod task;
mod work;

use std::ffi::OsString;
use std::io::Write;

use pyo3::prelude::*;

/// The exit status of a Rust program that has panicked.
const PANIC_STATUS: u8 = 101;

/// Runs the `betwixt` command, and returns its exit status. `launcher` starts it again, for a worker's attempts.
#[pyfunction]
fn command_line(py: Python<'_>, arguments: Vec<OsString>, launcher: Vec<OsString>) -> u8 {
    py.detach(|| {
        let status = std::panic::catch_unwind(|| betwixt::command_line_with(arguments, Some(launcher)));
        // Only a Rust `main` flushes this at its end.
        let _ = std::io::stdout().flush();
        status.unwrap_or(PANIC_STATUS)
    })
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    error::silence_caught_panics();
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<arrow::ArrowColumn>()?;
    module.add_class::<arrow::ArrowStream>()?;
    module.add_class::<cluster::Coordinator>()?;
    module.add_class::<job::Job>()?;
    module.add_class::<layer::Features>()?;
    module.add_class::<numbering::Numbering>()?;
    module.add_class::<outcome::Outcome>()?;
    module.add_class::<roles::Roles>()?;
    module.add_class::<task::Task>()?;
    module.add_function(wrap_pyfunction!(arrow::export_stream, module)?)?;
    module.add_function(wrap_pyfunction!(arrow::write_arrow_file, module)?)?;
    module.add_function(wrap_pyfunction!(command_line, module)?)?;
    module.add_function(wrap_pyfunction!(keywords::job_keys, module)?)?;
    module.add_function(wrap_pyfunction!(roles::names_ends, module)?)
}
