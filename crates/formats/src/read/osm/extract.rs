//! The ways that count, and where their nodes are. Nothing else of a file stays in memory.
//!
//! A reader adds all the ways first. Their nodes get numbers from 0 as they are first named, so that the nodes of one
//! street lie together in memory. It then offers the file's nodes, in any order.

use std::ops::Range;

use betwixt_engine::{Error, Result};
use foldhash::fast::RandomState;
use hashbrown::HashMap;

use super::way::{Node, Street, Way, Ways, history};
use crate::read::limits;

/// The place of a node that the file has not given.
const NOWHERE: [f64; 2] = [f64::NAN; 2];

pub(super) struct KeptWay {
    pub id: i64,
    pub street: Street,
    /// Its part of `Extract::way_nodes`.
    nodes: Range<u32>,
}

/// The ways, while they are being read.
#[derive(Default)]
pub(super) struct WayList {
    extract: Extract,
    numbers: NodeNumbers,
    /// Where each way is in `extract`, by its id.
    positions: HashMap<i64, u32, RandomState>,
}

/// The number of each node that a way names, by its id.
#[derive(Default)]
pub(super) struct NodeNumbers(HashMap<i64, u32, RandomState>);

#[derive(Default)]
pub(super) struct Extract {
    /// In the order of the file.
    pub ways: Vec<KeptWay>,
    pub ways_seen: usize,
    pub deleted_ways: usize,
    /// By number.
    pub node_ids: Vec<i64>,
    /// Longitude and latitude, by number.
    pub places: Vec<[f64; 2]>,
    /// The nodes of all the ways, by number.
    way_nodes: Vec<u32>,
}

impl WayList {
    pub fn add(&mut self, ways: Ways) -> Result<()> {
        self.extract.ways_seen += ways.seen;
        self.extract.deleted_ways += ways.deleted;
        for way in ways.kept {
            self.add_way(way)?;
        }
        let located = ways.nodes.into_iter().filter_map(|node| self.numbers.wanted(node));
        self.extract.place_all(located)
    }

    fn add_way(&mut self, Way { id, mut nodes, street }: Way) -> Result<()> {
        // A node that follows itself makes no segment.
        nodes.dedup();
        let extract = &mut self.extract;
        if let Some(&earlier) = self.positions.get(&id) {
            extract.ways_seen -= 1;
            return extract.check_repeat(&extract.ways[earlier as usize], &nodes, &street);
        }
        let start = extract.way_nodes.len();
        if start + nodes.len() > limits::WAY_NODES || extract.ways.len() == limits::WAY_NODES {
            return Err(Error::invalid(format!("the streets pass the limit of {} nodes", limits::WAY_NODES))
                .hint("cut out a smaller region, as with osmium extract"));
        }
        for node in nodes {
            let number = *self.numbers.0.entry(node).or_insert_with(|| {
                extract.node_ids.push(node);
                extract.places.push(NOWHERE);
                extract.node_ids.len() as u32 - 1
            });
            extract.way_nodes.push(number);
        }
        self.positions.insert(id, extract.ways.len() as u32);
        extract.ways.push(KeptWay { id, street, nodes: start as u32..extract.way_nodes.len() as u32 });
        Ok(())
    }

    /// The two are apart so that threads can look nodes up while those found so far are being placed.
    pub fn finish(self) -> (Extract, NodeNumbers) {
        (self.extract, self.numbers)
    }
}

impl NodeNumbers {
    /// The node with its number, if a way names it.
    pub fn wanted(&self, node: Node) -> Option<(u32, Node)> {
        self.0.get(&node.id).map(|&number| (number, node))
    }
}

impl Extract {
    pub fn nodes_of(&self, way: &KeptWay) -> &[u32] {
        &self.way_nodes[way.nodes.start as usize..way.nodes.end as usize]
    }

    pub fn is_placed(&self, node: u32) -> bool {
        !self.places[node as usize][0].is_nan()
    }

    pub fn place_all(&mut self, nodes: impl IntoIterator<Item = (u32, Node)>) -> Result<()> {
        for (number, node) in nodes {
            let Node { id, place: [longitude, latitude] } = node;
            if !node.is_on_earth() {
                let cause = format!("node {id} is at latitude {latitude} and longitude {longitude}, off the Earth");
                return Err(Error::invalid(cause).hint("the places must be degrees; fetch or write the file again"));
            }
            if self.is_placed(number) && self.places[number as usize] != node.place {
                return Err(history(format!("node {id} is in the file twice, at different places")));
            }
            self.places[number as usize] = node.place;
        }
        Ok(())
    }

    /// Extracts that were joined both hold the ways on their border. That is harmless unless the two differ.
    fn check_repeat(&self, earlier: &KeptWay, nodes: &[i64], street: &Street) -> Result<()> {
        let earlier_nodes = self.nodes_of(earlier).iter().map(|&node| &self.node_ids[node as usize]);
        if earlier_nodes.eq(nodes) && earlier.street.flow == street.flow && earlier.street.speeds == street.speeds {
            return Ok(());
        }
        Err(history(format!("way {} is in the file twice, with different nodes or tags", earlier.id)))
    }
}
