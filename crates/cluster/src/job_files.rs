//! The two ends of a job that a cluster computes: from its files to its task, and from its result to its outputs.
//! A client does both for `submit` and `result`, and a child of the coordinator does them for HTTP.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::time::Instant;

use crate::protocol::task::{Analysis, Division, Task, WindowScores, decode_result};
use crate::protocol::timeline::Timeline;
use crate::status::job::Submission;
use betwixt_engine::{Error, Options, Result};
use betwixt_formats::Input;
use betwixt_job::{PreparedJob, Purpose};

/// Reads the job's files. The task has nothing of a cache.
pub(crate) fn read_task(run: &PreparedJob) -> Result<(Submission, Task)> {
    let (input, analysis) = match run.job.purpose() {
        Purpose::Replay => {
            let (timeline, nodes) = Timeline::of(run.read_events()?);
            (Input::from(nodes), Analysis::Replay(timeline))
        }
        Purpose::Communities => {
            let count = run.job.count.map(NonZeroUsize::get);
            (run.read()?, Analysis::Communities { count, has_dendrogram: run.job.dendrogram.is_some() })
        }
        _ => (run.read()?, Analysis::Scores),
    };
    let mut submission = submission_of(run, &input)?;
    if let Analysis::Replay(timeline) = &analysis {
        submission.edges = timeline.event_count();
    }
    Ok((submission, Task { input, options: Options::clone(&run.options), cached: None, analysis }))
}

pub(crate) fn submission_of(run: &PreparedJob, input: &Input) -> Result<Submission> {
    let name = run.graph_path()?.file_name().unwrap_or_default().to_string_lossy();
    Ok(Submission::of(run.job, &name, input.graph.node_count(), input.graph.edge_count()))
}

/// Writes the result of a task to the outputs of `run`, whose other keys do not count.
pub(crate) fn write_result(mut run: PreparedJob, mut task: Task, result: &[u8]) -> Result<()> {
    run.options = task.options.into();
    run.cache = None;
    match task.analysis {
        Analysis::Scores => {
            run.job.validate_outputs_of(Purpose::Run)?;
            run.place(&mut task.input)?;
            run.write_outputs(&task.input, &decode_result(result)?.0)
        }
        Analysis::Replay(timeline) => {
            run.job.validate_outputs_of(Purpose::Replay)?;
            let (_, mut known) = WindowScores::decode(result)?;
            let input = timeline.with_nodes(task.input.graph);
            run.write_windows(input, Instant::now(), &mut known, &mut |_| ControlFlow::Continue(())).map(drop)
        }
        Analysis::Communities { has_dendrogram, .. } => {
            run.job.validate_outputs_of(Purpose::Communities)?;
            if run.job.dendrogram.is_some() && !has_dendrogram {
                return Err(Error::invalid(
                    "the job stopped cutting once it had its communities, so it has no dendrogram",
                )
                .hint("submit it again with `dendrogram=FILE`"));
            }
            let Division { communities, all_splits } = Division::decode(result)?;
            run.write_communities(&task.input, &communities, &all_splits)
        }
    }
}
