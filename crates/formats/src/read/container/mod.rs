//! What a path holds, and how its rows reach the reader of tables or of text.
//!
//! ```text
//! path ─┬─ a file ─────────────────────► Source ─┬─ text ────────────► the reader of its format
//!       └─ a folder or glob ─► Listing ─► (each) ├─ a workbook ──────► Sheet ────┬─► the reader of tables
//!                                                └─ Parquet, Arrow ──► Columnar ─┘
//! ```
//!
//! Start with `dispatch`, which is this figure. Whatever is not text is turned into rows of text here, so that one
//! reader decides on headers and columns for every kind of table. `folder` says which files a path stands for; a job's
//! history and the check of its outputs ask it too, and so see the same files as the reader.

pub(super) mod columnar;
mod dispatch;
mod folder;
pub(super) mod guard;
pub(crate) mod url;
mod workbook;

pub(super) use dispatch::{collect, open_table};
pub use folder::listing::input_files;
pub use guard::is_panic_caught;
pub use url::{refuse_url, url_scheme};
