//! `betwixt generate`.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum, value_parser};

use super::interrupt;
use betwixt_engine::generate::{self, Generated};
use betwixt_engine::{Error, Result};
use betwixt_formats::write::{ListFile, Staged, check_destinations, grouped};
use betwixt_job::undated_output;

pub(super) const EXAMPLES: &str = "\
Examples:
  betwixt generate barabasi-albert --nodes 800000 --attach 1 --seed 7 -o tree.txt
  betwixt generate erdos-renyi --nodes 5000 --degree 8 | betwixt run -
  betwixt generate road --nodes 50000 -o town.csv --coordinates places.csv
  betwixt run town.csv --weighted --coordinates places.csv --report town.html";

/// The most that a graph can hold.
const MAX_NODES: i64 = 1 << 30;
const MAX_EDGES: u64 = (1 << 31) - 1;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Kind {
    /// Hubs, by preferential attachment; a tree with --attach 1
    BarabasiAlbert,
    /// Edges between pairs drawn at random
    ErdosRenyi,
    /// A square lattice
    Grid,
    /// A town with main roads, a river, bends and dead ends, weighted in metres
    Road,
}

#[derive(Args)]
pub(super) struct GenerateFlags {
    /// The kind of graph
    kind: Kind,
    /// How many nodes; they are named 0 to N-1
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(2..=MAX_NODES))]
    nodes: u32,
    /// The same seed gives the same graph
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    /// For barabasi-albert: the edges that each new node brings [default: 1]
    #[arg(long, value_name = "M", value_parser = value_parser!(u32).range(1..))]
    attach: Option<u32>,
    /// For erdos-renyi: the mean number of neighbours [default: 10]
    #[arg(long, value_name = "D")]
    degree: Option<f64>,
    /// Write the edge list here [default: standard output]
    ///
    /// A .csv or .tsv gets a header; any other name gets spaces and no header. .gz or .zst compresses.
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// For grid and road: also write node, x and y to this file
    #[arg(long, value_name = "FILE")]
    coordinates: Option<PathBuf>,
}

pub(super) fn generate(flags: &GenerateFlags) -> Result<()> {
    let list_file = |key, path| undated_output(key, path).map(|path| ListFile::new(&path));
    let edges = list_file("output", flags.output.as_deref().unwrap_or(Path::new("-")))?;
    let places = flags.coordinates.as_deref().map(|path| list_file("coordinates", path)).transpose()?;
    interrupt::clean_up_on_signal();
    check_destinations(places.iter().chain([&edges]).map(|file| &file.destination), [])?;
    let graph = flags.graph()?;
    let staged = [Some(edges.stage_edges(&graph)?), places.map(|file| file.stage_places(&graph)).transpose()?];
    staged.into_iter().flatten().try_for_each(Staged::commit)
}

impl GenerateFlags {
    fn graph(&self) -> Result<Generated> {
        let Self { kind, nodes, seed, .. } = *self;
        for (flag, given, fits, kinds) in [
            ("--attach", self.attach.is_some(), kind == Kind::BarabasiAlbert, "barabasi-albert"),
            ("--degree", self.degree.is_some(), kind == Kind::ErdosRenyi, "erdos-renyi"),
            ("--coordinates", self.coordinates.is_some(), matches!(kind, Kind::Grid | Kind::Road), "grid and road"),
        ] {
            if given && !fits {
                return Err(Error::invalid(format!("{flag} is for {kinds} only")).hint("leave it out"));
            }
        }
        let others = nodes - 1;
        let too_dense = |flag| {
            Error::invalid(format!("with {nodes} nodes, {flag} must be above 0 and at most {others}"))
                .hint("change it, or ask for more nodes")
        };
        Ok(match kind {
            Kind::BarabasiAlbert => {
                let attach = Some(self.attach.unwrap_or(1)).filter(|&attach| attach <= others);
                let attach = attach.ok_or_else(|| too_dense("--attach"))?;
                check_size(nodes, u64::from(attach) * u64::from(nodes - attach))?;
                generate::barabasi_albert(nodes, attach, seed)
            }
            Kind::ErdosRenyi => {
                let degree = Some(self.degree.unwrap_or(others.min(10).into()));
                let degree = degree.filter(|&degree| degree > 0.0 && degree <= others.into());
                let count = (degree.ok_or_else(|| too_dense("--degree"))? * f64::from(nodes) / 2.0).round() as u64;
                check_size(nodes, count)?;
                generate::erdos_renyi(nodes, count as usize, seed)
            }
            Kind::Grid => check_size(nodes, 2 * u64::from(others)).map(|()| generate::grid(nodes))?,
            Kind::Road => check_size(nodes, u64::from(nodes) * 3 / 2).map(|()| generate::road(nodes, seed))?,
        })
    }
}

fn check_size(nodes: u32, edges: u64) -> Result<()> {
    let refuse = |cause: String| Err(Error::invalid(cause).hint("ask for a smaller graph"));
    let bytes = 16 * (u64::from(nodes) + edges);
    if edges > MAX_EDGES {
        refuse(format!("{} edges are past the limit of {}", grouped(edges as usize), grouped(MAX_EDGES as usize)))
    } else if Vec::<u8>::new().try_reserve_exact(bytes as usize).is_err() {
        refuse(format!(
            "this graph needs about {} MB of memory, which is more than there is",
            grouped((bytes >> 20) as usize)
        ))
    } else {
        Ok(())
    }
}
