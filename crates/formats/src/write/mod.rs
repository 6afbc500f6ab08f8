//! Results out: a file a format, and the safe replacement of files.
//!
//! ```text
//! Results ─► Rows ─► Table (in ranked order) ─► a format's writer ─► compression ─► Destination ─► Staged ─► commit
//! ```
//!
//! To read it, start with `output`, which ties these together, and `table`, which is what the writers of tables take.
//! `rows` says what a row of a map is, and `layer` gives rows their shapes and attributes.
//! `destination` says how a file is replaced, with `temporary` and `durable` below it. `score` and `ranking` make the
//! same scores give the same bytes. Every writer of tables writes the rows of [`Table::order`], and no others.

mod compression;
mod delimited;
mod destination;
mod durable;
mod edge_list;
mod gexf;
mod graphml;
mod json;
mod layer;
mod layout;
mod output;
mod parquet;
mod preflight;
mod ranking;
mod rows;
mod score;
mod table;
pub(crate) mod temporary;
mod terminal;
mod xml;

pub use delimited::unguarded;
pub use destination::{Destination, Staged};
pub use durable::{create_folder, sync_and_close, sync_folder};
pub use edge_list::ListFile;
pub use layer::{Geometries, Layer};
pub use output::Output;
pub use preflight::check_destinations;
pub use rows::{DIRECTIONS, FEATURE, LENGTH, NAME, Rows};
pub use score::Score;
pub use table::{Results, Sink, Table, Tables, TextColumn};
pub use temporary::{discard_abandoned, discard_unfinished};
pub use terminal::{grouped, printable, shortened, top_rows};
