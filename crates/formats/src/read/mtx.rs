//! Matrix Market: a banner, a size, then entries by coordinate or column by column.
//!
//! A square matrix is the adjacency matrix of the nodes 1 to n. One that is not square is a two-mode graph, whose rows
//! are the nodes `L1`, `L2`, ... and whose columns are `R1`, `R2`, ...

use betwixt_engine::graph::Weight;
use betwixt_engine::{Error, Result};

use super::collector::{Collector, Edge, Numbering, Way, check_count, no_edges, whole};
use super::head::{Head, starts_with_any_case};
use super::limits;
use super::remarks::{counted, shown};
use super::text::Text;

#[derive(Clone, Copy, PartialEq)]
enum Symmetry {
    General,
    Symmetric,
    Skew,
}

#[derive(Clone, Copy)]
struct Banner {
    /// Every cell is written, with no coordinates.
    dense: bool,
    /// Numbers a value: none for a pattern, two for a complex one.
    numbers: usize,
    symmetry: Symmetry,
}

struct Size {
    line: u64,
    rows: Numbering,
    columns: Numbering,
    entries: u64,
}

struct Reader {
    banner: Banner,
    size: Size,
    /// The node of the first column: 0, unless the columns are nodes of their own.
    first_column: u32,
    way: Way,
    weighted: bool,
    found: u64,
    stored_zeros: usize,
    /// In a dense matrix: the row and column of the next value.
    next_cell: [u32; 2],
}

pub(super) fn has_signature(head: &Head) -> bool {
    head.text.starts_with('%') && starts_with_any_case(head.text.trim_start_matches('%').trim_start(), "MatrixMarket ")
}

pub(super) fn read(text: &mut Text, collector: &mut Collector) -> Result<()> {
    collector.refuse_weight_name()?;
    let (banner, size) = read_header(text, collector)?;
    let is_two_mode = size.is_two_mode();
    let mut reader = Reader {
        banner,
        first_column: if is_two_mode { size.rows.count } else { 0 },
        size,
        way: if banner.symmetry == Symmetry::General && !is_two_mode { Way::Arc } else { Way::Both },
        weighted: banner.numbers == 1 && collector.offer_weights("the entries' values"),
        found: 0,
        stored_zeros: 0,
        next_cell: [banner.first_row(0), 0],
    };
    let mut numbers = Vec::new();
    loop {
        if banner.numbers == 0
            && let Some(line) = text.whole_numbers(b' ', &mut numbers)
        {
            reader.pattern_entry(line, &numbers, collector).map_err(|error| error.at_line(line))?;
        } else if let Some((line, content)) = text.next_line()? {
            reader.line(line, content, collector).map_err(|error| error.at_line(line))?;
        } else {
            return reader.finish(collector);
        }
    }
}

fn read_header(text: &mut Text, collector: &mut Collector) -> Result<(Banner, Size)> {
    let mut banner = None;
    loop {
        let (line, content) = text.next_line()?.ok_or_else(no_edges)?;
        let content = content.trim();
        let at_line = |error: Error| error.at_line(line);
        match banner {
            _ if content.is_empty() => {}
            None => banner = Some(Banner::parse(content, collector).map_err(at_line)?),
            Some(_) if content.starts_with('%') => {}
            Some(banner) => return Ok((banner, Size::parse(line, content, banner, collector).map_err(at_line)?)),
        }
    }
}

impl Reader {
    #[inline]
    fn pattern_entry(&mut self, line: u64, numbers: &[u32], collector: &mut Collector) -> Result<()> {
        let number = |at: usize| numbers.get(at).map_or(0, |&number| number.into());
        let ends = [self.size.rows.node(number(0))?, self.first_column + self.size.columns.node(number(1))?];
        self.found += 1;
        collector.edge(Edge { ends, weight: None, way: self.way, line })
    }

    fn line(&mut self, line: u64, content: &str, collector: &mut Collector) -> Result<()> {
        let mut words = content.split_whitespace().take_while(|word| !word.starts_with('%')).peekable();
        if !self.banner.dense {
            if words.peek().is_none() {
                return Ok(());
            }
            let cell = [self.size.rows.parse(words.next())?, self.size.columns.parse(words.next())?];
            return self.entry(line, cell, &mut words, collector);
        }
        while words.peek().is_some() && self.found < self.size.entries {
            let [row, column] = self.next_cell;
            self.entry(line, [row, column], &mut words, collector)?;
            let ends_column = row + 1 >= self.size.rows.count;
            self.next_cell =
                if ends_column { [self.banner.first_row(column + 1), column + 1] } else { [row + 1, column] };
        }
        // Values past the last cell are only counted, for the error.
        self.found += words.count() as u64;
        Ok(())
    }

    /// Reads the value of a cell. A zero is no edge in a dense matrix; in a sparse one, somebody chose to store it.
    fn entry<'a>(
        &mut self,
        line: u64,
        [row, column]: [u32; 2],
        words: &mut impl Iterator<Item = &'a str>,
        collector: &mut Collector,
    ) -> Result<()> {
        let mut all_zero = self.banner.numbers > 0;
        let mut weight = None;
        for _ in 0..self.banner.numbers {
            let word = words.next().unwrap_or_default();
            if self.weighted {
                weight = Some(parse_weight(word)?);
            }
            all_zero &= is_zero(word);
        }
        self.found += 1;
        if self.banner.dense && all_zero {
            return Ok(());
        }
        let ends = [row, self.first_column + column];
        self.stored_zeros += usize::from(all_zero && ends[0] != ends[1]);
        collector.edge(Edge { ends, weight, way: self.way, line })
    }

    fn finish(self, collector: &mut Collector) -> Result<()> {
        if self.stored_zeros > 0 && !self.weighted {
            collector.remarks.note(format!("read {} as edges", counted(self.stored_zeros, "stored zero")));
        }
        let at_size = |error: Error| error.at_line(self.size.line);
        check_count(self.size.entries, self.found, "entries").map_err(at_size)?;
        if self.size.is_two_mode() {
            self.size.name_two_modes(collector).map_err(at_size)?;
        }
        Ok(())
    }
}

/// Fortran writes a D before the exponent.
fn parse_weight(word: &str) -> Result<Weight> {
    word.parse().or_else(|error| word.replace(['d', 'D'], "e").parse().map_err(|_| error))
}

fn is_zero(word: &str) -> bool {
    let mantissa = word.split(['e', 'E', 'd', 'D']).next().unwrap_or_default();
    mantissa.contains('0') && mantissa.trim_matches(['0', '.', '+', '-']).is_empty()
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

    /// Where a dense matrix starts a column. Symmetry leaves out what is above the diagonal, and skew symmetry that too.
    fn first_row(self, column: u32) -> u32 {
        match self.symmetry {
            Symmetry::General => 0,
            Symmetry::Symmetric => column,
            Symmetry::Skew => column + 1,
        }
    }
}

impl Size {
    fn parse(line: u64, content: &str, banner: Banner, collector: &mut Collector) -> Result<Self> {
        let mut words = content.split_whitespace();
        let rows = whole(words.next(), "the number of rows")?;
        let columns = whole(words.next(), "the number of columns")?;
        if rows == columns {
            collector.declare_nodes(rows)?;
        } else {
            check_two_modes(rows, columns, banner, collector)?;
        }
        let entries = match (banner.dense, banner.symmetry) {
            (false, _) => whole(words.next(), "the number of entries")?,
            (true, Symmetry::General) => rows * columns,
            (true, Symmetry::Symmetric) => rows * (rows + 1) / 2,
            (true, Symmetry::Skew) => rows * rows.saturating_sub(1) / 2,
        };
        Ok(Self { line, rows: Numbering { count: rows as u32 }, columns: Numbering { count: columns as u32 }, entries })
    }

    fn is_two_mode(&self) -> bool {
        self.rows.count != self.columns.count
    }

    /// The names are made last, once the entries have shown that the declared size is no mere claim.
    fn name_two_modes(&self, collector: &mut Collector) -> Result<()> {
        let [rows, columns] = [self.rows.count, self.columns.count];
        if u64::from(rows + columns) > limits::UNUSED_NODES + 2 * self.entries {
            let cause = format!("the size is past the limit of {} nodes with no edge", limits::UNUSED_NODES);
            return Err(Error::invalid(cause).hint("check the declared size"));
        }
        for (side, count) in [('L', rows), ('R', columns)] {
            for number in 1..=count {
                collector.node(&format!("{side}{number}"));
            }
        }
        collector.remarks.warn(format!(
            "the matrix is not square, so it is read as a two-mode graph of its rows L1 to L{rows} and its columns R1 to \
             R{columns}"
        ));
        Ok(())
    }
}

/// SciPy sizes a matrix by its highest indices, so an adjacency matrix can also come out a few rows short of square.
/// Hence the two-mode reading has to be asked for.
fn check_two_modes(rows: u64, columns: u64, banner: Banner, collector: &Collector) -> Result<()> {
    let size = format!("the matrix has {rows} rows and {columns} columns");
    if banner.symmetry != Symmetry::General {
        return Err(Error::invalid(format!("{size}, so it cannot be symmetric")).hint("correct the banner or the size"));
    }
    if rows.saturating_add(columns) > limits::NODES {
        let cause = format!("{size}, past the limit of {} nodes", limits::NODES);
        return Err(Error::invalid(cause).hint("check the declared size"));
    }
    if collector.options.directed != Some(false) {
        return Err(Error::invalid(format!("{size}, so it could be a two-mode graph or part of a square matrix")).hint(
            "if rows and columns are two kinds of node, pass `undirected`; if they are the same nodes, make the two \
             sizes equal",
        ));
    }
    Ok(())
}
