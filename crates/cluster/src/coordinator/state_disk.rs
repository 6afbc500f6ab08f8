//! Watches the state folder and its disk, and holds the folder to its cap.
//!
//! One thread measures the folder every few seconds, and whenever a job comes or ends. Past the cap, it clears jobs
//! that have ended. An upload must first [`reserve`] room, which it gets if clearing could make it. A disk that
//! something else has filled is reported, and costs nobody a result.
//!
//! `betwixt-scratch/` holds the files of HTTP requests under way. They count by their reservations, not their sizes.

use std::collections::HashMap;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use tempfile::TempDir;

use super::disk_use::{NoRoom, Reservation, Space};
use super::retention;
use super::shared::Shared;
use super::state::ClusterState;
use crate::status::job::JobId;
use crate::sync::lock;
use betwixt_engine::{Error, Result};
use betwixt_job::timetable::now;

/// It is emptied at each start, so it has a name that no folder of the user's would have.
const SCRATCH: &str = "betwixt-scratch";
// These are round choices.
const CHECK_INTERVAL: Duration = Duration::from_secs(2);
const TRIAL_WRITE_BYTES: usize = 1 << 16;

/// Removes what requests left behind in a crash, and measures for the first time.
pub(super) fn open(shared: &Shared) {
    let _ = fs::remove_dir_all(shared.settings.state.join(SCRATCH));
    check(shared);
}

/// Runs for ever.
pub(super) fn watch(shared: &Shared) -> ! {
    let census = |state: &ClusterState| (state.next_job_number(), state.jobs.len(), state.queue().count());
    loop {
        let before = census(&shared.state());
        check(shared);
        drop(shared.wait_until(CHECK_INTERVAL, |state| census(state) != before));
    }
}

/// Holds room for an upload, or for more of one.
pub(super) fn reserve(shared: &Shared, bytes: u64) -> Result<Reservation> {
    let first_try = shared.state().disk.reserve(bytes);
    let second_try = |_| {
        // Somebody may have made room just now.
        check(shared);
        shared.state().disk.reserve(bytes)
    };
    first_try.or_else(second_try).map_err(|no_room| match no_room {
        NoRoom::OnDisk => Error::failed("the coordinator cannot save the job: its disk is too full")
            .hint("make room on the disk of its `state` folder, and submit the job again"),
        NoRoom::UnderCap => {
            let limit = shared.settings.max_state_bytes / 1_000_000;
            Error::failed(format!(
                "the coordinator cannot save the job: its state is too full for a limit of {limit} MB"
            ))
            .hint("wait for other jobs to end, or raise its `max-state`")
        }
    })
}

/// A new folder for the files of one request, which goes when it is dropped.
pub(super) fn scratch_folder(shared: &Shared) -> io::Result<TempDir> {
    tempfile::tempdir_in(scratch(shared)?)
}

fn scratch(shared: &Shared) -> io::Result<PathBuf> {
    let folder = std::path::absolute(shared.settings.state.join(SCRATCH))?;
    fs::create_dir_all(&folder)?;
    Ok(folder)
}

/// Measures, clears what is past the cap, and logs if the disk has become full or has room again.
fn check(shared: &Shared) {
    // Or else an older measurement could take the place of a newer one, and jobs be cleared twice over.
    let _one_at_a_time = lock(&shared.disk_check);
    let sizes = Sizes::of(&shared.settings.state);
    let space = space_on_disk(&shared.settings.state);
    let write_error = try_writing(shared).err().map(|cause| cause.kind().to_string());

    let mut state = shared.state();
    let was_full = state.disk.status().full;
    let limit = shared.settings.max_state_bytes;
    // A job may have been deleted since it was measured.
    let mut used = sizes.besides_jobs + state.jobs.iter().map(|job| sizes.of_job(&job.id)).sum::<u64>();
    let mut clearable = 0;
    for id in retention::clearable(&state.jobs, now()) {
        let bytes = sizes.of_job(&id);
        if used > limit {
            shared.log(&format!("job {id} is cleared, to keep the state folder within its limit"));
            shared.delete_job(&mut state, &id);
            used -= bytes;
        } else {
            clearable += bytes;
        }
    }
    state.disk.limit = limit;
    state.disk.used = used;
    state.disk.clearable = clearable;
    state.disk.space = space;
    state.disk.write_error = write_error;
    match state.disk.status().problem {
        Some(problem) if !was_full => shared.log(&problem),
        None if was_full => shared.log("the state folder has room again"),
        _ => {}
    }
}

/// The file is gone before the system would put it on the disk, so this wears nothing out.
fn try_writing(shared: &Shared) -> io::Result<()> {
    tempfile::tempfile_in(scratch(shared)?)?.write_all(&vec![1; TRIAL_WRITE_BYTES])
}

#[cfg(unix)]
fn space_on_disk(folder: &Path) -> Option<Space> {
    let disk = rustix::fs::statvfs(folder).ok()?;
    let bytes = |blocks: u64| blocks.saturating_mul(disk.f_frsize);
    // A file system that does not know its size says 0.
    (disk.f_blocks > 0).then(|| Space { free: bytes(disk.f_bavail), total: bytes(disk.f_blocks) })
}

#[cfg(not(unix))]
fn space_on_disk(_: &Path) -> Option<Space> {
    None
}

/// The bytes in the state folder.
struct Sizes {
    besides_jobs: u64,
    by_job: HashMap<String, u64>,
}

impl Sizes {
    /// Only the coordinator's own folders count. Results that a schedule writes beside them do not.
    fn of(state_folder: &Path) -> Self {
        let job_folders = fs::read_dir(state_folder.join("jobs")).into_iter().flatten().flatten();
        let by_job: HashMap<String, u64> =
            job_folders.map(|job| (job.file_name().to_string_lossy().into(), bytes_in(&job.path()))).collect();
        let besides_jobs = bytes_in(&state_folder.join("schedules")) + bytes_in(&state_folder.join("cache"));
        Self { besides_jobs, by_job }
    }

    fn of_job(&self, id: &JobId) -> u64 {
        self.by_job.get(&id.to_string()).copied().unwrap_or(0)
    }
}

/// Leaves out files that are still being written, and follows no link.
fn bytes_in(folder: &Path) -> u64 {
    let mut bytes = 0;
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let Ok(about) = entry.metadata() else { continue };
        if about.is_dir() {
            bytes += bytes_in(&entry.path());
        } else if entry.path().extension().is_none_or(|extension| extension != "tmp") {
            bytes += about.len();
        }
    }
    bytes
}
