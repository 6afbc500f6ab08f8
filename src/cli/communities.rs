//! `betwixt communities`.

use betwixt_engine::Result;
use betwixt_job::keys::Section;
use betwixt_job::{Job, Purpose};
use clap::Args;

use super::job_args::{JobArgs, Keys};
use super::session::carry_out;

pub(super) const EXAMPLES: &str = "\
Examples:
  betwixt communities friends.csv                           the split of best modularity
  betwixt communities friends.csv --count 4 -o groups.csv
  betwixt communities roads.graphml --weighted -o districts.graphml --dendrogram splits.csv

Each step cuts the edge of highest betweenness; of several, the first in the file. Communities are numbered from 1, \
the largest first.";

const OUTPUT_HELP: &str =
    "Write each node's community to this file, in any format that run writes [default: CSV on standard output]";

struct CommunitiesKeys;

impl Keys for CommunitiesKeys {
    const SECTIONS: &[Section] = &[Section::Communities, Section::Reading];
    const EXTRA: &[&str] = Job::SHARED_WITH_COMMUNITIES;
    const GRAPH: Option<[&str; 2]> = Some(["GRAPH", "A graph file, or - for standard input"]);
    // Its `output` is for its scores, which communities must not overwrite.
    const TAKES_JOB_FILE: bool = false;
}

// The command itself says what `--communities` does.
#[derive(Args)]
#[command(mut_arg("communities", |arg| arg.hide(true)))]
#[command(mut_arg("output", |arg| arg.long_help(None).help(OUTPUT_HELP)))]
pub(super) struct CommunitiesFlags {
    #[command(flatten)]
    job: JobArgs<CommunitiesKeys>,
}

pub(super) fn communities(flags: &CommunitiesFlags) -> Result<()> {
    carry_out(&flags.job.job()?, Purpose::Communities, |run| run.communities().map(drop))
}
