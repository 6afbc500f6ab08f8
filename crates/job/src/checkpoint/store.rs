//! Where checkpoints go.

use std::fs::File;
use std::io::{self, Take};
use std::path::{Path, PathBuf};

use super::format::Checkpoint;
use crate::sealed::{self, FolderLock};
use betwixt_engine::{Error, Result};

const FILE_NAME: &str = "betwixt.checkpoint";

/// Takes a note for the user.
pub(super) type Note = Box<dyn Fn(&str) + Send + Sync>;

/// Takes a job's checkpoints, and is told what became of the one that it held at the start.
pub trait CheckpointStore: Send + Sync {
    /// Is called on a thread of its own, for one checkpoint at a time. An error ends the job.
    fn save(&self, checkpoint: &Checkpoint) -> Result<()>;
    /// The job goes on from this share of it.
    fn resumed(&self, progress: f64);
    /// The checkpoint is of this job, but its sums are of no use, so the job starts anew. `cause` goes on a sentence
    /// that starts with "the checkpoint".
    fn discarded(&self, cause: &str) -> Result<()>;
}

/// The key `checkpoint`: a folder of this machine, which holds the last two checkpoints of one job.
pub(super) struct FolderStore {
    folder: PathBuf,
    note: Note,
    _lock: FolderLock,
}

impl FolderStore {
    pub fn open(folder: &Path, note: Note) -> io::Result<Self> {
        let lock = FolderLock::acquire(folder)?;
        if let Some(warning) = lock.warning() {
            note(warning);
        }
        Ok(Self { folder: folder.into(), note, _lock: lock })
    }

    /// The bytes of the last checkpoint that is whole.
    pub fn last_checkpoint(&self) -> io::Result<Option<Take<File>>> {
        sealed::open_last(&self.folder.join(FILE_NAME), |file| {
            (self.note)(&format!("{} is damaged, so the work that only it held is done again", file.display()));
        })
    }
}

impl CheckpointStore for FolderStore {
    fn save(&self, checkpoint: &Checkpoint) -> Result<()> {
        sealed::write_next(&self.folder.join(FILE_NAME), |out| checkpoint.write(out)).map_err(|cause| {
            Error::failed(format!("cannot save a checkpoint: {cause}"))
                .in_file(self.folder.display())
                .hint("make room there, and the same command resumes from the last one")
        })
    }

    fn resumed(&self, progress: f64) {
        let percent = (progress * 100.0).floor();
        (self.note)(&format!("resuming from the checkpoint in {}, at {percent}%", self.folder.display()));
    }

    fn discarded(&self, cause: &str) -> Result<()> {
        (self.note)(&format!("the checkpoint in {} {cause}, so the job starts anew", self.folder.display()));
        Ok(())
    }
}
