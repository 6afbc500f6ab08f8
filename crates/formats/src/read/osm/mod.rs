//! Reads OpenStreetMap, as XML or PBF, into the graph that OSMnx 2 builds of the same ways.
//!
//! ```text
//! xml ─┬─► Extract ─────────► simplify ─────────► pieces ─────────────► street_graph
//! pbf ─┘   the ways that      chains of segments  shapes, lengths,
//!          count, and where   from junction to    times and attributes
//!          their nodes are    junction
//! ```
//!
//! Both formats are decoded a block at a time on every core (`parallel`), and the blocks are joined in the order of
//! the file, so the graph does not depend on the threads. Most nodes of a file are the corners of buildings, and come
//! before the ways. Each reader therefore finds the ways first, and then keeps only the nodes that those name.
//!
//! `tags` says which ways count and which way they run, and `speeds` how fast they are.

mod extract;
mod maxspeed;
mod parallel;
mod pbf;
mod pieces;
mod simplify;
pub(super) mod speed_file;
mod speeds;
mod tags;
#[cfg(test)]
mod tests;
mod way;
mod xml;

use std::fs::File;

use betwixt_engine::{Choice, Error, Result};

use super::collector::Collector;
use super::head::{HEAD_BYTES, Head};
use super::options::{Network, ReadOptions};
use super::remarks::{Remarks, counted, shown};
use super::street_graph;
use super::text::Text;
use extract::Extract;
use pieces::Cost;
use simplify::Segments;
use speeds::Speeds;
use way::Rules;

/// A change file and Overpass's JSON pass too, so that they are refused as what they are.
pub(super) fn has_signature(head: &Head) -> bool {
    matches!(super::xml::root_name(head.text).as_deref(), Some("osm" | "osmchange")) || is_overpass_json(head.text)
}

/// It would otherwise pass for Cytoscape's, which also has `elements`.
fn is_overpass_json(start: &str) -> bool {
    start.trim_start().starts_with('{') && start.contains("\"osm3s\"") && start.contains("\"elements\"")
}

pub(super) fn read_xml(text: &mut Text, collector: &mut Collector) -> Result<()> {
    if is_overpass_json(text.peek(HEAD_BYTES)?) {
        return Err(Error::invalid("the file is OpenStreetMap in Overpass's JSON, which is not read")
            .hint("ask for XML: start the query with [out:xml];"));
    }
    let threads = collector.options.threads;
    read(collector, "XML", |rules, _| xml::read(text, rules, threads))
}

pub(super) fn read_pbf(file: File, collector: &mut Collector) -> Result<()> {
    let threads = collector.options.threads;
    read(collector, "PBF", |rules, remarks| pbf::read(file, rules, threads, remarks))
}

fn read(
    collector: &mut Collector,
    encoding: &str,
    decode: impl FnOnce(&Rules, &mut Remarks) -> Result<Extract>,
) -> Result<()> {
    let options = collector.options;
    let cost = cost_of(options)?;
    let network = options.network.unwrap_or(Network::Drive);
    let speeds = Speeds::new(network, std::mem::take(&mut collector.speeds));
    let rules = Rules { network, speeds, keeps_tags: options.keep_attributes || options.keep_street_attributes };

    let remarks = &mut collector.remarks;
    remarks.decide("encoding", format!("OpenStreetMap {encoding}"));
    let extract = decode(&rules, remarks)?;
    let segments = Segments::of(&extract);
    refuse_empty(&extract, &segments, network)?;
    let simplified = simplify::simplify(&segments);
    if simplified.junctions.is_empty() {
        return Err(Error::invalid("the streets of the file are closed rings with no junction")
            .hint("take a larger extract, or another `network`"));
    }
    describe(&extract, network, options, remarks);
    describe_cost(&extract, cost, &rules, options, remarks);
    if simplified.rings > 0 {
        let rings = counted(simplified.rings, "ring");
        remarks.note(format!("dropped {rings} with no junction and no link to other streets, as OSMnx does"));
    }

    for &node in &simplified.junctions {
        collector.node(itoa::Buffer::new().format(extract.node_ids[node as usize]));
    }
    let (streets, passages) = pieces::streets(&extract, &segments, &simplified, cost, rules.keeps_tags);
    let weights = match cost {
        Cost::Length => "length, in metres along great circles",
        Cost::Time => "time, in seconds",
    };
    street_graph::hand_over(collector, streets, passages, network != Network::Walk, weights)
}

fn cost_of(options: &ReadOptions) -> Result<Cost> {
    let Some(name) = options.weight.as_deref().filter(|_| !options.unweighted) else { return Ok(Cost::Length) };
    match name.to_ascii_lowercase().as_str() {
        "length" => Ok(Cost::Length),
        // The second is OSMnx's name for it.
        "time" | "travel_time" => Ok(Cost::Time),
        _ => Err(Error::invalid(format!("OpenStreetMap has no weight {}", shown(name)))
            .hint("pass `weight=length` for metres, or `weight=time` for seconds")),
    }
}

fn refuse_empty(extract: &Extract, segments: &Segments, network: Network) -> Result<()> {
    if extract.ways_seen == 0 {
        return Err(Error::invalid("the file holds no ways")
            .hint("they come after the nodes, so it may be cut short: fetch or write it again"));
    }
    if extract.ways.is_empty() {
        let cause = format!("no way of the file is part of the network {}", network.name());
        let other = if network == Network::All { "" } else { ", or pass `network=all`" };
        return Err(Error::invalid(cause).hint(format!("check that its ways have the tag highway{other}")));
    }
    if segments.list.is_empty() {
        return Err(Error::invalid("the file lacks the nodes of its streets, so none has a length")
            .hint("export the ways with their nodes; in Overpass, put (._;>;); before out"));
    }
    Ok(())
}

fn describe(extract: &Extract, network: Network, options: &ReadOptions, remarks: &mut Remarks) {
    let name = network.name();
    let reason = if options.network.is_some() { "as asked" } else { "by default" };
    let (kept, seen) = (extract.ways.len(), counted(extract.ways_seen, "way"));
    let nodes = counted(extract.node_ids.len(), "node");
    remarks.decide("network", format!("{name}, {reason}: {kept} of {seen}, through {nodes}"));
    remarks.decide("simplified", "to junctions and dead ends, as OSMnx does, with every component");
    if options.network.is_none() {
        remarks.note("read the roads for cars; for others, pass `network=walk`, `network=bike` or `network=all`");
    }
    if network != Network::Walk {
        remarks.note("turn restrictions are not used: a path may take any turn at a junction");
    }
    let cut = extract.ways.iter().filter(|way| extract.nodes_of(way).iter().any(|&node| !extract.is_placed(node)));
    match cut.count() {
        0 => {}
        count => remarks.note(format!("cut {} where the file lacks a node", counted(count, "way"))),
    }
    if extract.deleted_ways > 0 {
        remarks.note(format!("left out {} that the file marks as deleted", counted(extract.deleted_ways, "way")));
    }
}

fn describe_cost(extract: &Extract, cost: Cost, rules: &Rules, options: &ReadOptions, remarks: &mut Remarks) {
    if cost == Cost::Length {
        if options.speeds.is_some() {
            remarks.note("`speeds` does not change the scores without `weight=time`");
        }
        return;
    }
    let table = if options.speeds.is_some() { "`speeds` and the built-in table" } else { "the built-in table" };
    let signed = extract.ways.iter().filter(|way| way.street.has_maxspeed).count();
    let ways = counted(extract.ways.len(), "way");
    let speeds = match rules.network {
        Network::Walk => format!("a walker's, from {table}"),
        Network::Bike => format!("a cyclist's, from {table}, or the maxspeed where that is lower"),
        _ => format!("the maxspeed on {signed} of {ways}, and elsewhere from {table}, by kind of road"),
    };
    let way_out = if options.speeds.is_some() { "" } else { "; to set your own, pass `speeds=FILE`" };
    remarks.note(format!("the speeds are {speeds}{way_out}"));
    remarks.decide("speeds", speeds);
    for kind in rules.speeds.unusual_kinds() {
        remarks.warn(format!("`speeds` names {}, which is not a usual value of highway", shown(kind)));
    }
}
