//! Generated graphs: their edges, and the places of their nodes.

use std::io::{self, Write};
use std::path::Path;

use super::compression::Compression;
use super::destination::{BUFFER_BYTES, Destination, Staged};
use betwixt_engine::Result;
use betwixt_engine::generate::Generated;

/// A file of rows of numbers. A `.csv` or `.tsv` has a header; under any other name, spaces and no header
/// make the plain list that every tool reads.
pub struct ListFile {
    /// Where the bytes go.
    pub destination: Destination,
    separator: u8,
    compression: Compression,
}

impl ListFile {
    /// Takes the separator and the compression from the extension.
    pub fn new(path: &Path) -> Self {
        let (compression, extension) = Compression::of(path);
        let separator = match extension.as_str() {
            "csv" => b',',
            "tsv" => b'\t',
            _ => b' ',
        };
        Self { destination: Destination::new(path), separator, compression }
    }

    /// Writes a row an edge: its ends, and its length if the graph has lengths.
    pub fn stage_edges(&self, graph: &Generated) -> Result<Staged> {
        let header: &[&str] =
            if graph.tenths.is_empty() { &["source", "target"] } else { &["source", "target", "weight"] };
        self.stage(header, graph.edges.len(), |edge, line| {
            let [source, target] = graph.edges[edge];
            whole(source.into(), line);
            line.push(self.separator);
            whole(target.into(), line);
            if let Some(&length) = graph.tenths.get(edge) {
                line.push(self.separator);
                tenths(length.into(), line);
            }
        })
    }

    /// Writes a row a node: its number, x and y.
    pub fn stage_places(&self, graph: &Generated) -> Result<Staged> {
        self.stage(&["node", "x", "y"], graph.places.len(), |node, line| {
            whole(node as u64, line);
            for along in graph.places[node] {
                line.push(self.separator);
                if along < 0.0 {
                    line.push(b'-');
                }
                tenths((along.abs() * 10.0 + 0.5) as u64, line);
            }
        })
    }

    fn stage(&self, header: &[&str], rows: usize, append: impl Fn(usize, &mut Vec<u8>)) -> Result<Staged> {
        let content = |out: &mut (dyn Write + Send)| -> io::Result<()> {
            let mut buffer = Vec::new();
            if self.separator != b' ' {
                writeln!(buffer, "{}", header.join(&char::from(self.separator).to_string()))?;
            }
            for row in 0..rows {
                append(row, &mut buffer);
                buffer.push(b'\n');
                if buffer.len() >= BUFFER_BYTES {
                    out.write_all(&buffer)?;
                    buffer.clear();
                }
            }
            out.write_all(&buffer)
        };
        self.destination.stage(|out| self.compression.apply(out, content))
    }
}

fn whole(number: u64, line: &mut Vec<u8>) {
    line.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}

fn tenths(number: u64, line: &mut Vec<u8>) {
    whole(number / 10, line);
    line.extend_from_slice(&[b'.', b'0' + (number % 10) as u8]);
}
