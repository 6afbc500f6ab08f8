//! How long the real searches of a job take.

use std::path::{Path, PathBuf};
use std::time::Duration;

use betwixt::{Job, Log};
use betwixt_engine::emulation::{self, Lengths, Searches, StandIn};
use serde::{Deserialize, Serialize};

use crate::Result;

const FILE_NAME: &str = "lengths.json";

/// The job of a graph's path and some `KEY=VALUE`s.
pub fn job_of(words: &[String]) -> Result<Job> {
    let (graph, settings) = words.split_first().ok_or("no graph is named")?;
    let mut job = Job::new(graph);
    for setting in settings {
        let (key, value) = setting.split_once('=').ok_or_else(|| format!("{setting} is not KEY=VALUE"))?;
        if key == "sample-error" {
            return Err("an estimate cannot be emulated: its rounds depend on what the searches find".into());
        }
        match value.parse::<bool>() {
            Ok(flag) => job.set(key, flag)?,
            Err(_) => job.set(key, value)?,
        };
    }
    Ok(job)
}

/// The seconds of one pack of the plan: see [`Lengths`].
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Row {
    chunks: usize,
    whole: f64,
    one_chunk: f64,
    joining: f64,
}

/// A row for each pack, in the order of the plan.
#[derive(Serialize, Deserialize)]
pub struct Table {
    rows: Vec<Row>,
    /// How many of them were timed.
    measured: usize,
}

impl Table {
    /// Cuts the packs into so many stretches, and times the middle one of each. The others of a stretch take as long for
    /// their estimated cost.
    fn measure(searches: &Searches, samples: usize) -> Self {
        let packs = searches.packs();
        let stretches: Vec<_> = packs.chunks(packs.len().div_ceil(samples).max(1)).collect();
        let middle = |(index, stretch): (usize, &&[_])| index * stretches[0].len() + stretch.len() / 2;
        let middles: Vec<usize> = stretches.iter().enumerate().map(middle).collect();
        let mut rows = Vec::new();
        for (stretch, Lengths { whole, one_chunk, joining }) in stretches.iter().zip(searches.measure(&middles)) {
            let (measured_cost, measured_chunks) = stretch[stretch.len() / 2];
            for &(cost, chunks) in *stretch {
                let scaled = |length: Duration| length.as_secs_f64() * cost / measured_cost;
                let one_chunk = scaled(one_chunk) * measured_chunks as f64 / chunks as f64;
                rows.push(Row { chunks, whole: scaled(whole), one_chunk, joining: scaled(joining) });
            }
        }
        Self { rows, measured: middles.len() }
    }

    pub fn load(folder: &Path) -> Result<Self> {
        let bytes = std::fs::read(folder.join(FILE_NAME))?;
        Ok(serde_json::from_slice(&bytes)?)
    }

    /// All the searches, on one core.
    pub fn seconds(&self) -> f64 {
        self.rows.iter().map(|row| row.whole).sum()
    }

    pub fn summary(&self) -> String {
        let chunks: usize = self.rows.iter().map(|row| row.chunks).sum();
        let (seconds, measured, packs) = (self.seconds(), self.measured, self.rows.len());
        let mean = seconds / chunks as f64;
        format!(
            "The searches take {seconds:.1} s on one core, by the times of {measured} of {packs} packs. They are {chunks} chunks of {mean:.3} s on average."
        )
    }

    /// So many of a pack's chunks in one run. The first pays for the setup, and the others only their share of the whole.
    pub fn searching(&self, pack: usize, chunks: usize) -> Duration {
        let row = self.rows[pack];
        let in_part = row.one_chunk + (chunks - 1) as f64 * row.whole / row.chunks as f64;
        Duration::from_secs_f64(if chunks == row.chunks { row.whole } else { in_part })
    }

    pub fn joining(&self, pack: usize) -> Duration {
        Duration::from_secs_f64(self.rows[pack].joining)
    }
}

/// Times the searches as soon as they are planned, and leaves the job nothing to wait for.
struct Measurer {
    samples: usize,
    file: PathBuf,
}

impl StandIn for Measurer {
    fn planned(&self, searches: Searches) {
        let table = serde_json::to_vec(&Table::measure(&searches, self.samples)).expect("the table is plain numbers");
        std::fs::write(&self.file, table).expect("the temporary folder takes a file");
    }

    fn search(&self, _: usize, _: usize) {}

    fn join(&self, _: usize) {}
}

/// Leaves the [`Table`] of a job in the folder.
pub fn measure(folder: &Path, samples: &str, job: &[String]) -> Result<()> {
    let measurer = Measurer { samples: samples.parse::<usize>()?.max(1), file: folder.join(FILE_NAME) };
    emulation::install(Box::leak(Box::new(measurer)));
    job_of(job)?.set("threads", "1")?.run(&Log)?;
    Ok(())
}
