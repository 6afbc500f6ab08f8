//! The name of the copy of a job's newest result, which never changes.
//!
//! Several jobs may write to one folder, so each such name has a file `.betwixt/NAME.owner` that says whose it is.

use std::fs::File;
use std::io::{self, Seek};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::settings::History;
use betwixt_engine::Result;
use betwixt_formats::remote::{is_url, objects};
use betwixt_formats::write::{Destination, sync_and_close};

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
pub(super) fn claim(history: &History) -> Result<(PathBuf, Option<String>)> {
    let extensions = history.output.extensions();
    let failed = |cause: io::Error| history.cannot_be_kept(&cause);
    let mut rival = None;
    let job = Owner {
        format: 1,
        job_file: history.job_file.as_deref().map(absolute).transpose().map_err(failed)?,
        output: history.output.below_folder().display().to_string(),
    };
    let numbered = (2..).map(|number| format!("latest-{}-{number}", history.job));
    for stem in ["latest".into(), format!("latest-{}", history.job)].into_iter().chain(numbered) {
        let name = stem + &extensions;
        let path = history.records_folder().join(format!("{name}.owner"));
        let other = if is_url(&path) { claim_object(&path, &job)? } else { claim_file(&path, &job).map_err(failed)? };
        match other {
            Some(owner) if owner.output == job.output => rival = owner.job_file.or(rival),
            Some(_) => {}
            None => return Ok((history.output.folder().join(name), rival)),
        }
    }
    unreachable!("the names never run out")
}

/// Takes a name that is free, or was this job's before it changed. Otherwise it returns whose it is.
fn claim_file(path: &Path, job: &Owner) -> io::Result<Option<Owner>> {
    let mut file = File::options().read(true).write(true).create(true).truncate(false).open(path)?;
    // Some network file systems have no locks, which the lock of the job's records reports.
    let _ = file.lock();
    match serde_json::from_reader::<_, Owner>(io::BufReader::new(&file)).ok() {
        Some(owner) if owner == *job => {}
        Some(owner) if !owner.is_now(job) => return Ok(Some(owner)),
        _ => {
            file.set_len(0)?;
            file.rewind()?;
            serde_json::to_writer(&file, job)?;
            sync_and_close(file)?;
        }
    }
    Ok(None)
}

/// The same in a bucket, where of two jobs that come at once only one can create the object.
fn claim_object(url: &Path, job: &Owner) -> Result<Option<Owner>> {
    let own = serde_json::to_vec(job).unwrap_or_default();
    let stored = match objects::read(url)? {
        Some(stored) => stored,
        None if objects::create(url, &own)? => return Ok(None),
        None => objects::read(url)?.unwrap_or_default(),
    };
    match serde_json::from_slice::<Owner>(&stored).ok() {
        Some(owner) if owner == *job => {}
        Some(owner) if !owner.is_now(job) => return Ok(Some(owner)),
        _ => Destination::File(url.into()).stage(|out| out.write_all(&own))?.commit()?,
    }
    Ok(None)
}

/// The file itself may be a link whose target changes with each deployment, so only its folder is resolved.
fn absolute(file: &Path) -> io::Result<String> {
    let file = std::path::absolute(file)?;
    let resolved =
        file.parent().zip(file.file_name()).and_then(|(folder, name)| Some(folder.canonicalize().ok()?.join(name)));
    Ok(resolved.unwrap_or(file).display().to_string())
}
