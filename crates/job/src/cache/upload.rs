//! Blocks that travel with a submitted job, since a job may open no file on the cluster's machines.
//!
//! 1. The submitter looks the job's blocks up in its own cache, through [`Noting`], and uploads the hits.
//! 2. On the cluster, the engine sees the hits as an [`UploadedCache`], which gathers the blocks that it searches.
//! 3. Those come back behind the scores, and the submitter adds them to its cache with [`Blocks::put_in`].

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use betwixt_engine::solve::{Cache, Fingerprint};

/// The scores of some blocks.
#[derive(Default, Serialize, Deserialize)]
pub struct Blocks(BTreeMap<Fingerprint, Vec<f64>>);

impl Blocks {
    /// Adds all of them to a cache.
    pub fn put_in(&self, cache: &mut dyn Cache) {
        for (block, scores) in &self.0 {
            cache.put(*block, scores);
        }
    }
}

/// The submitter's side: a cache that keeps a copy of every hit.
pub struct Noting<'a> {
    /// The cache that is asked.
    pub cache: &'a mut dyn Cache,
    /// What it was found to have.
    pub found: Blocks,
}

impl Cache for Noting<'_> {
    fn get(&mut self, blocks: &[Fingerprint]) -> Vec<Option<Vec<f64>>> {
        let known = self.cache.get(blocks);
        for (block, scores) in blocks.iter().zip(&known) {
            if let Some(scores) = scores {
                self.found.0.insert(*block, scores.clone());
            }
        }
        known
    }

    fn put(&mut self, block: Fingerprint, scores: &[f64]) {
        self.cache.put(block, scores);
    }
}

/// The cluster's side: gives what came with the job, and gathers what is to go back.
pub struct UploadedCache {
    uploaded: Blocks,
    computed: Blocks,
}

impl UploadedCache {
    /// A cache of the blocks that came with a job.
    pub fn new(uploaded: Blocks) -> Self {
        Self { uploaded, computed: Blocks::default() }
    }

    /// The blocks that the job searched.
    pub fn computed(&self) -> &Blocks {
        &self.computed
    }
}

impl Cache for UploadedCache {
    fn get(&mut self, blocks: &[Fingerprint]) -> Vec<Option<Vec<f64>>> {
        blocks.iter().map(|block| self.uploaded.0.get(block).cloned()).collect()
    }

    fn put(&mut self, block: Fingerprint, scores: &[f64]) {
        self.computed.0.insert(block, scores.into());
    }
}
