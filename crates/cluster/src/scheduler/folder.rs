//! The job files in a folder.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use betwixt_engine::{Error, Result};
use betwixt_job::{Job, Purpose, is_job_file};

/// The files, by the names of their jobs.
pub(super) fn job_files(folder: &Path) -> Result<BTreeMap<String, PathBuf>> {
    let files = sorted_paths(folder).map_err(|cause| {
        Error::invalid(format!("the folder of jobs cannot be listed: {cause}"))
            .in_file(folder.display())
            .hint("`jobs` takes a folder that holds job files")
    })?;
    let mut jobs = BTreeMap::new();
    for file in files {
        let name = file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        // What editors and deployments leave beside a job file has such a name, or another extension.
        let is_leftover = name.starts_with(['.', '#', '~']);
        if is_job_file(&file) && file.is_file() && !is_leftover {
            jobs.insert(name, file);
        }
    }
    Ok(jobs)
}

/// Sorted, so that of two files whose extensions differ only in case, the same one counts each time.
fn sorted_paths(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for entry in folder.read_dir()? {
        paths.push(entry?.path());
    }
    paths.sort();
    Ok(paths)
}

/// Reads a job file, and refuses a schedule that no run could serve.
pub(super) fn read_job(file: &Path) -> Result<Job> {
    let job = Job::from_file(file)?;
    if job.schedule.is_some() {
        check_schedule(&job).map_err(|error| error.respelled(Job::as_line).in_file(file.display()))?;
    }
    Ok(job)
}

fn check_schedule(job: &Job) -> Result<()> {
    if job.date.is_some() {
        return Err(Error::invalid("a scheduled job with a `date` would run the same day every time")
            .hint("leave it out; `betwixt schedule backfill` runs past days"));
    }
    job.validate_for(Purpose::Schedule)
}
