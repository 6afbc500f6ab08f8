//! Blocks that travel with a submitted job, which may open no file on the cluster's machines.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use betwixt_engine::solve::{Cache, Fingerprint};

/// The scores of some blocks.
#[derive(Default, Serialize, Deserialize)]
pub struct Blocks(BTreeMap<Fingerprint, Vec<f64>>);

impl Blocks {
    pub fn put_in(&self, cache: &mut dyn Cache) {
        self.0.iter().for_each(|(block, scores)| cache.put(*block, scores));
    }
}

/// The submitter's side: notes what a cache is found to have.
pub struct Noting<'a> {
    pub cache: &'a mut dyn Cache,
    pub found: Blocks,
}

impl Cache for Noting<'_> {
    fn get(&mut self, blocks: &[Fingerprint]) -> Vec<Option<Vec<f64>>> {
        let known = self.cache.get(blocks);
        self.found.0.extend(blocks.iter().zip(&known).filter_map(|(block, scores)| Some((*block, scores.clone()?))));
        known
    }

    fn put(&mut self, block: Fingerprint, scores: &[f64]) {
        self.cache.put(block, scores);
    }
}

/// The cluster's side: gives what came with the job, and gathers what is to go back.
pub struct Carried {
    known: Blocks,
    pub fresh: Blocks,
}

impl Carried {
    pub fn new(known: Blocks) -> Self {
        Self { known, fresh: Blocks::default() }
    }
}

impl Cache for Carried {
    fn get(&mut self, blocks: &[Fingerprint]) -> Vec<Option<Vec<f64>>> {
        blocks.iter().map(|block| self.known.0.get(block).cloned()).collect()
    }

    fn put(&mut self, block: Fingerprint, scores: &[f64]) {
        self.fresh.0.insert(block, scores.into());
    }
}
