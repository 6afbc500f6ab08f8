//! The copy of a job's newest result, under a name that never changes.
//!
//! Several jobs may write to one folder, so each such name has a file `.betwixt/NAME.owner` that says whose it is.

use std::fs::File;
use std::io::{self, Seek};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::settings::History;
use betwixt_engine::Result;
use betwixt_formats::write::{Staged, sync_and_close};

/// The job that a name in a folder of results belongs to.
#[derive(PartialEq, Serialize, Deserialize)]
struct Owner {
    format: u32,
    job_file: Option<String>,
    output: String,
}

impl Owner {
    /// A job may change its output, and its file may be renamed or moved, but not both at once.
    fn is_now(&self, job: &Self) -> bool {
        let is_gone = || self.job_file.as_ref().is_none_or(|file| !Path::new(file).exists());
        (self.job_file.is_some() && self.job_file == job.job_file) || (self.output == job.output && is_gone())
    }
}

/// `latest.csv` for the first job in a folder, and `latest-JOB.csv` for any other. Also returns the file of
/// another job with the very same output, if there is one.
pub(super) fn claim(history: &History) -> io::Result<(PathBuf, Option<String>)> {
    let extensions = history.output.extensions();
    let mut rival = None;
    let job = Owner {
        format: 1,
        job_file: history.job_file.as_deref().map(absolute).transpose()?,
        output: history.output.below_folder().display().to_string(),
    };
    let numbered = (2..).map(|number| format!("latest-{}-{number}", history.job));
    for stem in ["latest".into(), format!("latest-{}", history.job)].into_iter().chain(numbered) {
        let name = stem + &extensions;
        let path = history.records_folder().join(format!("{name}.owner"));
        let mut file = File::options().read(true).write(true).create(true).truncate(false).open(path)?;
        // Some network file systems have no locks, which the lock of the job's records reports.
        let _ = file.lock();
        match serde_json::from_reader::<_, Owner>(io::BufReader::new(&file)).ok() {
            Some(owner) if owner == job => {}
            Some(owner) if !owner.is_now(&job) => {
                if owner.output == job.output {
                    rival = owner.job_file.or(rival);
                }
                continue;
            }
            // The name is free, or was this job's before it changed.
            _ => {
                file.set_len(0)?;
                file.rewind()?;
                serde_json::to_writer(&file, &job)?;
                sync_and_close(file)?;
            }
        }
        return Ok((history.output.folder().join(name), rival));
    }
    unreachable!("the names never run out")
}

/// The file itself may be a link whose target changes with each deployment, so only its folder is resolved.
fn absolute(file: &Path) -> io::Result<String> {
    let file = std::path::absolute(file)?;
    let resolved =
        file.parent().zip(file.file_name()).and_then(|(folder, name)| Some(folder.canonicalize().ok()?.join(name)));
    Ok(resolved.unwrap_or(file).display().to_string())
}

/// A copy, not a link: it outlasts the result, and survives any way of shipping the folder.
pub(super) fn replace(latest: &Path, result: &Path) -> Result<()> {
    // Somebody's link to an earlier result is replaced, not written through.
    Staged::copy(result, latest)?.commit()
}
