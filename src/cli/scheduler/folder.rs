//! The job files in a folder.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::cli::recipe::{Recipe, is_job_file};
use betwixt_engine::{Error, Result};
use betwixt_formats::write::{Destination, Output};

/// By the names of their jobs. What editors and deployments leave beside them is hidden, or has another extension.
pub(super) fn job_files(folder: &Path) -> Result<BTreeMap<String, PathBuf>> {
    let listed = folder.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut files: Vec<PathBuf> = listed.map_err(|cause| {
        Error::invalid(format!("the folder of jobs cannot be listed: {cause}"))
            .in_file(folder.display())
            .hint("--jobs takes a folder that holds job files")
    })?;
    files.sort();
    let named = |file: PathBuf| Some((file.file_stem()?.to_string_lossy().into_owned(), file));
    let jobs = files.into_iter().filter(|file| is_job_file(file) && file.is_file()).filter_map(named);
    Ok(jobs.filter(|(name, _)| !name.starts_with(['.', '#', '~'])).collect())
}

/// Also refuses a schedule that no run could serve.
pub(super) fn read(file: &Path) -> Result<Recipe> {
    let recipe = Recipe::new(file, None)?;
    let (flags, refuse) =
        (&recipe.flags, |cause: &str, hint: &str| Error::invalid(cause).in_file(file.display()).hint(hint));
    if recipe.recurrence.timetable.is_none() {
        return Ok(recipe);
    }
    flags.windows.refuse().map_err(|error| error.in_file(file.display()))?;
    let output = flags.output.output.as_deref().map(Output::new).transpose()?;
    if !matches!(output, Some(Output { destination: Destination::File(_), .. })) {
        return Err(refuse("a scheduled job needs a file for its output", r#"add output = "results/{date}.csv""#));
    } else if !matches!(Destination::new(&flags.task.graph), Destination::File(_)) {
        return Err(refuse("a scheduled job cannot read a pipe", "name a file as its graph"));
    } else if flags.cluster.hosts.is_some() || flags.cluster.process.is_some() {
        return Err(refuse("hosts and process are for a cluster with no coordinator", "remove them"));
    }
    Ok(recipe)
}
