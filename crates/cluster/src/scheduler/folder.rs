//! The job files in a folder.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use betwixt_engine::{Error, Result};
use betwixt_job::{Job, Purpose, is_job_file};

/// By the names of their jobs. What editors and deployments leave beside them is hidden, or has another extension.
pub(super) fn job_files(folder: &Path) -> Result<BTreeMap<String, PathBuf>> {
    let listed = folder.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut files: Vec<PathBuf> = listed.map_err(|cause| {
        Error::invalid(format!("the folder of jobs cannot be listed: {cause}"))
            .in_file(folder.display())
            .hint("`jobs` takes a folder that holds job files")
    })?;
    files.sort();
    let named = |file: PathBuf| Some((file.file_stem()?.to_string_lossy().into_owned(), file));
    let jobs = files.into_iter().filter(|file| is_job_file(file) && file.is_file()).filter_map(named);
    Ok(jobs.filter(|(name, _)| !name.starts_with(['.', '#', '~'])).collect())
}

/// Also refuses a schedule that no run could serve.
pub(super) fn read(file: &Path) -> Result<Job> {
    let job = Job::from_file(file)?;
    if job.schedule.is_some() {
        job.validate_for(Purpose::Schedule).map_err(|error| error.respelled(Job::as_line).in_file(file.display()))?;
    }
    Ok(job)
}
