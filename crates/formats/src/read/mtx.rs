//! Matrix Market: a banner, a size, then entries by coordinate or column by column.

use super::collector::{Collector, Edge, Numbering, Way, check_count, no_edges, whole};
use super::remarks::{counted, shown};
use super::text::Text;
use betwixt_engine::graph::Weight;
use betwixt_engine::{Error, Result};

#[derive(Clone, Copy, PartialEq)]
enum Symmetry {
    General,
    Symmetric,
    Skew,
}

struct Banner {
    /// Every cell is written, with no coordinates.
    dense: bool,
    /// Numbers a value: none for a pattern, two for a complex one.
    numbers: usize,
    symmetry: Symmetry,
}

pub(super) fn read(text: &mut Text, collector: &mut Collector) -> Result<()> {
    collector.refuse_weight_name()?;
    let mut banner = None;
    let (size_line, banner, nodes, entries) = loop {
        let (line, content) = text.next_line()?.ok_or_else(no_edges)?;
        match (content.trim(), banner.take()) {
            ("", found) => banner = found,
            (content, None) => banner = Some(Banner::parse(content, collector).map_err(|error| error.at_line(line))?),
            (content, found) if content.starts_with('%') => banner = found,
            (content, Some(banner)) => {
                let (nodes, entries) = banner.size(content, collector).map_err(|error| error.at_line(line))?;
                break (line, banner, nodes, entries);
            }
        }
    };
    let weighted = banner.numbers == 1 && collector.offer_weights("the entries' values");
    let way = if banner.symmetry == Symmetry::General { Way::Arc } else { Way::Both };
    let first_row = |column: u32| match banner.symmetry {
        Symmetry::General => 0,
        Symmetry::Symmetric => column,
        Symmetry::Skew => column + 1,
    };
    let (mut found, mut zeros, mut cell, mut numbers) = (0, 0, [first_row(0), 0], Vec::new());
    loop {
        if let Some(line) = (banner.numbers == 0).then(|| text.whole_numbers(b' ', &mut numbers)).flatten() {
            let [row, column] = [0, 1].map(|at| nodes.node(numbers.get(at).map_or(0, |&number| number.into())));
            let ends = row.and_then(|row| Ok([row, column?])).map_err(|error| error.at_line(line))?;
            collector.edge(Edge { ends, weight: None, way, line })?;
            found += 1;
            continue;
        }
        let Some((line, content)) = text.next_line()? else { break };
        let mut words = content.split_whitespace().take_while(|word| !word.starts_with('%')).peekable();
        let mut entry = || {
            while words.peek().is_some() && (!banner.dense || found < entries) {
                let ends = if banner.dense { cell } else { [nodes.parse(words.next())?, nodes.parse(words.next())?] };
                let (is_zero, weight) = value(&mut words, banner.numbers, weighted)?;
                found += 1;
                if !(banner.dense && is_zero) {
                    zeros += usize::from(is_zero && ends[0] != ends[1]);
                    collector.edge(Edge { ends, weight, way, line })?;
                }
                if !banner.dense {
                    return Ok(());
                }
                cell = if cell[0] + 1 < nodes.count {
                    [cell[0] + 1, cell[1]]
                } else {
                    [first_row(cell[1] + 1), cell[1] + 1]
                };
            }
            found += words.by_ref().count() as u64;
            Ok(())
        };
        entry().map_err(|error: Error| error.at_line(line))?;
    }
    if zeros > 0 && !weighted {
        collector.remarks.note(format!("read {} as edges", counted(zeros, "stored zero")));
    }
    check_count(entries, found, "entries").map_err(|error| error.at_line(size_line))
}

/// Whether the value is zero, and the weight if one is wanted.
fn value<'a>(
    words: &mut impl Iterator<Item = &'a str>,
    numbers: usize,
    weighted: bool,
) -> Result<(bool, Option<Weight>)> {
    let (mut is_zero, mut weight) = (numbers > 0, None);
    for _ in 0..numbers {
        let word = words.next().unwrap_or_default();
        if weighted {
            // Fortran writes a D before the exponent.
            weight =
                Some(word.parse::<Weight>().or_else(|error| word.replace(['d', 'D'], "e").parse().map_err(|_| error))?);
        }
        let mantissa = word.split(['e', 'E', 'd', 'D']).next().unwrap_or_default();
        is_zero &= mantissa.contains('0') && mantissa.trim_matches(['0', '.', '+', '-']).is_empty();
    }
    Ok((is_zero, weight))
}

impl Banner {
    fn parse(content: &str, collector: &Collector) -> Result<Self> {
        let lower = content.to_lowercase();
        let words: Vec<&str> = lower.trim_start_matches('%').split_whitespace().take(6).collect();
        let refusal = || {
            Error::invalid(format!("{} is no Matrix Market banner", shown(content))).hint(
                "one reads like: %%MatrixMarket matrix coordinate real general; for an edge list, pass `format=edges`",
            )
        };
        let ["matrixmarket", "matrix", layout @ ("coordinate" | "array"), field, symmetry, ..] = words[..] else {
            return Err(refusal());
        };
        let numbers = match field {
            "pattern" if layout == "coordinate" => 0,
            "real" | "double" | "integer" | "unsigned-integer" => 1,
            "complex" => 2,
            _ => return Err(refusal()),
        };
        let symmetry = match symmetry {
            "general" => Symmetry::General,
            "symmetric" | "hermitian" => Symmetry::Symmetric,
            "skew-symmetric" => Symmetry::Skew,
            _ => return Err(refusal()),
        };
        if numbers != 1 {
            collector.refuse_weights(&format!("the banner declares a {field} matrix"))?;
        } else if symmetry == Symmetry::Skew {
            collector.refuse_weights("half the values of a skew-symmetric matrix are negative")?;
        }
        Ok(Self { dense: layout == "array", numbers, symmetry })
    }

    /// The nodes, and how many entries follow.
    fn size(&self, content: &str, collector: &mut Collector) -> Result<(Numbering, u64)> {
        let mut words = content.split_whitespace();
        let (rows, columns) =
            (whole(words.next(), "the number of rows")?, whole(words.next(), "the number of columns")?);
        if rows != columns {
            return Err(Error::invalid(format!(
                "the matrix has {rows} rows and {columns} columns, so it is no graph's"
            ))
            .hint("for a bipartite graph, write an edge list in which rows and columns have different names"));
        }
        let nodes = collector.declare_nodes(rows)?;
        let entries = match (self.dense, self.symmetry) {
            (false, _) => whole(words.next(), "the number of entries")?,
            (true, Symmetry::General) => rows * rows,
            (true, Symmetry::Symmetric) => rows * (rows + 1) / 2,
            (true, Symmetry::Skew) => rows * rows.saturating_sub(1) / 2,
        };
        Ok((nodes, entries))
    }
}
