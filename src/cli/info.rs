//! `betwixt info`: how a file is read, and what a run would cost.

use betwixt_engine::solve::estimate;
use betwixt_engine::{Graph, Result, respell};
use betwixt_formats::write::{Destination, grouped, printable, shortened};
use betwixt_formats::{Input, read_graph};
use betwixt_job::keys::Section;

use super::console::as_flag;
use super::job_args::{JobArgs, Keys};
use super::progress::duration;
use super::session::Terminal;

/// What a run takes whatever its graph: its code, its threads and their first pages. Small jobs peak at 23 to 26 MB.
const PROGRAM_BYTES: u64 = 30_000_000;

pub(super) const EXAMPLES: &str = "\
Examples:
  betwixt info export.xlsx
  betwixt info roads.csv --columns from,to --weight minutes --threads 16
  betwixt info nightly.toml";

pub(super) struct InfoKeys;

impl Keys for InfoKeys {
    const SECTIONS: &[Section] = &[Section::Reading, Section::Computing];
    const EXTRA: &[&str] = &["date"];
}

pub(super) fn info(args: &JobArgs<InfoKeys>) -> Result<()> {
    let job = args.job()?;
    let terminal = Terminal::new(&job);
    let mut run = job.prepare(job.purpose(), &terminal)?;
    run.read.keep_attributes = true;
    let mut input = read_graph(run.graph_location()?, &run.read)?;
    let mut lines = vec![("file", run.graph_path()?.display().to_string())];
    lines.extend(input.decisions.iter().map(|(topic, decision)| (*topic, respell(decision, as_flag))));
    lines.extend(contents(&input));
    lines.extend(input.notes.iter().map(|note| ("note", respell(note, as_flag))));
    lines.extend(input.warnings.iter().map(|warning| ("warning", respell(warning, as_flag))));
    let width = lines.iter().map(|(topic, _)| topic.len()).max().unwrap_or(0);
    let print = |lines: &[(&str, String)]| {
        let text = |(topic, text): &(&str, String)| format!("{topic:width$}  {}\n", printable(text));
        Destination::Stdout.stage(|out| out.write_all(lines.iter().map(text).collect::<String>().as_bytes()))?.commit()
    };
    // First, so that it shows even if the job is refused.
    print(&lines)?;

    run.join_side_files(&mut input)?;
    let estimate = estimate(&input.graph, &run.options)?;
    let threads = if estimate.threads == 1 { "1 thread".into() } else { format!("{} threads", estimate.threads) };
    let time = if estimate.seconds < 1.0 {
        "under a second".into()
    } else {
        format!("about {}", duration(rough(estimate.seconds)))
    };
    let megabytes = grouped(rough((PROGRAM_BYTES + estimate.bytes) as f64 / 1e6) as usize);
    print(&[
        ("time", format!("{time} on {threads}")),
        ("memory", format!("about {megabytes} MB, beside the graph itself")),
    ])
}

fn contents(input: &Input) -> Vec<(&'static str, String)> {
    let graph = &input.graph;
    let mut lines = vec![("nodes", grouped(graph.node_count())), ("edges", grouped(graph.edge_count()))];
    if graph.edge_count() > 0 {
        lines.push(("first edges", first_edges(graph)));
    }
    if let Some((least, most)) = graph.weights.iter().min().zip(graph.weights.iter().max()) {
        lines.push(("weight range", format!("{least} to {most}")));
    }
    lines.push((
        "dropped",
        format!("self-loops: {}, repeated edges: {}", grouped(graph.self_loops), grouped(graph.repeats)),
    ));
    let labels = input.labels.iter().map(|_| "label");
    let attributes: Vec<&str> =
        labels.chain(input.attributes.iter().map(|attribute| attribute.name.as_str())).collect();
    if !attributes.is_empty() {
        lines.push(("attributes", shortened(&attributes.join(", "), 300)));
    }
    lines
}

/// The quickest way to see a misread.
fn first_edges(graph: &Graph) -> String {
    let link = if graph.is_directed() { "->" } else { "--" };
    let show = |(edge, (source, target))| {
        let [source, target] = [source, target].map(|node| shortened(graph.name(node), 30));
        let weight = graph.weights.as_slice().get::<usize>(edge).map(|weight| format!(" ({weight})"));
        format!("{source:?} {link} {target:?}{}", weight.unwrap_or_default())
    };
    graph.edges().enumerate().take(3).map(show).collect::<Vec<_>>().join(", ")
}

/// A whole number of two significant digits, at least 1: an estimate is no better.
fn rough(value: f64) -> f64 {
    let step = 10f64.powf(value.log10().floor() - 1.0).max(1.0);
    ((value / step).round() * step).max(1.0)
}
