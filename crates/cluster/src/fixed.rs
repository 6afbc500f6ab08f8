//! Running a job as one process of a fixed cluster.

use std::path::Path;

use betwixt_engine::Result;
use betwixt_engine::solve::follow;
use betwixt_job::{Outcome, PreparedJob};

use crate::hosts::Hosts;
use crate::net::Token;

/// Process 0 reads and writes, and has the outcome. The others only lend their cores.
///
/// It connects before anything is read, so that the others hear of a bad file and do not wait for it.
pub fn run_among_hosts(run: &PreparedJob, hosts: &Path, process: usize) -> Result<Option<Outcome>> {
    let job = run.job;
    let token = Token::find(job.token_file.as_deref())?;
    let (mesh, allocator) = Hosts::read(hosts, process)?.connect(&token, job.wait.0, job.timeout.0)?;
    let outcome = match process {
        0 => run.run(|input| run.compute_as_leader(&input.graph, allocator, &|| mesh.check())).map(Some),
        _ => follow(&run.options, allocator, || mesh.check()).map(|()| None),
    };
    mesh.close(outcome)
}
