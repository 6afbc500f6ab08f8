//! `betwixt run`.

use std::io::IsTerminal;
use std::time::Instant;

use betwixt_cluster::run_among_hosts;
use betwixt_engine::Result;
use betwixt_formats::write::grouped;
use betwixt_job::keys::Section;
use betwixt_job::{Outcome, PreparedJob, Purpose};

use super::job_args::{JobArgs, Keys};
use super::progress::duration;
use super::replay::replay_job;
use super::session::carry_out;

pub(super) const EXAMPLES: &str = "\
Examples:
  betwixt run friends.csv
  betwixt run roads.csv --directed --weight minutes --edges -o busiest.csv
  betwixt run calls.parquet --columns caller,callee --normalize -o scores.parquet
  betwixt run city.graphml --weighted -o scored.graphml --report city.html
  zcat links.txt.gz | betwixt run - | head
  betwixt run nightly.toml --threads 4

A job file is TOML, with \"graph\" and the long flags as its keys. Its paths are relative to itself, and flags \
override it:
  graph = \"roads.csv\"
  weight = \"minutes\"
  output = \"scores/{date}.csv\"";

pub(super) struct RunKeys;

impl Keys for RunKeys {
    const SECTIONS: &[Section] =
        &[Section::Reading, Section::Computing, Section::Output, Section::History, Section::Cluster, Section::Queue];
}

pub(super) fn run(args: &JobArgs<RunKeys>) -> Result<()> {
    let job = args.job()?;
    if job.purpose() == Purpose::Replay {
        return replay_job(&job);
    }
    if job.communities {
        return carry_out(&job, Purpose::Communities, |run| run.communities().map(drop));
    }
    carry_out(&job, Purpose::Run, |run| {
        let started = Instant::now();
        let outcome = match job.hosts.as_ref().zip(job.process) {
            Some((hosts, process)) => run_among_hosts(&run, hosts, process)?,
            None => Some(run.run(|input| run.compute_alone(&input.graph))?),
        };
        if let Some(outcome) = outcome {
            say_what_was_written(&run, &outcome, started);
        }
        Ok(())
    })
}

/// A person at a terminal would otherwise see nothing at all.
pub(super) fn say_what_was_written(run: &PreparedJob, outcome: &Outcome, started: Instant) {
    if let Some(output) = run.output_destination()
        && std::io::stderr().is_terminal()
    {
        let nodes = grouped(outcome.input.graph.node_count());
        let edges = grouped(outcome.input.graph.edge_count());
        let time = duration(started.elapsed().as_secs_f64());
        run.note(&format!("wrote {output}: {nodes} nodes and {edges} edges in {time}"));
    }
}
