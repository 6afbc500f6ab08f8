//! The sums behind the cap on the state folder. This is plain data: `state_disk` measures, and acts on it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::status::disk::DiskStatus;

/// Uploads leave this much of the disk, or of a small disk a twentieth, to records and checkpoints. Round choices.
const MAX_HEADROOM_BYTES: u64 = 100_000_000;
const DISK_PER_HEADROOM: u64 = 20;

/// The space on a disk, in bytes.
#[derive(Clone, Copy)]
pub(super) struct Space {
    pub free: u64,
    pub total: u64,
}

/// The state folder, as last measured.
#[derive(Default)]
pub(super) struct DiskUse {
    pub limit: u64,
    pub used: u64,
    /// The part of `used` that belongs to jobs that may be cleared to make room.
    pub clearable: u64,
    pub space: Option<Space>,
    /// Why a trial write has failed. That finds a quota, or a disk that has turned read-only.
    pub write_error: Option<String>,
    /// What the uploads under way hold.
    pub reserved: Arc<AtomicU64>,
}

/// Which limit leaves no room.
#[derive(Debug, PartialEq)]
pub(super) enum NoRoom {
    UnderCap,
    OnDisk,
}

impl DiskUse {
    fn room_under_cap(&self) -> u64 {
        self.limit.saturating_sub(self.used.saturating_sub(self.clearable))
    }

    /// None if the system does not say.
    pub fn room_on_disk(&self) -> Option<u64> {
        let Space { free, total } = self.space?;
        Some(free.saturating_sub(MAX_HEADROOM_BYTES.min(total / DISK_PER_HEADROOM)))
    }

    /// Holds room for so many more bytes. Nothing is cleared for them yet: they may never come.
    pub fn reserve(&self, bytes: u64) -> Result<Reservation, NoRoom> {
        let wanted = self.reserved.load(Ordering::SeqCst).saturating_add(bytes);
        if self.room_on_disk().is_some_and(|room| wanted > room) {
            return Err(NoRoom::OnDisk);
        }
        if wanted > self.room_under_cap() {
            return Err(NoRoom::UnderCap);
        }
        self.reserved.fetch_add(bytes, Ordering::SeqCst);
        Ok(Reservation { bytes, reserved: Arc::clone(&self.reserved) })
    }

    pub fn status(&self) -> DiskStatus {
        let problem = self.problem();
        let free = self.space.map(|space| space.free);
        DiskStatus { used: self.used, limit: self.limit, free, full: problem.is_some(), problem }
    }

    fn problem(&self) -> Option<String> {
        if self.room_on_disk() == Some(0) {
            return Some("the disk of the `state` folder is full; make room on it, or delete jobs".into());
        }
        if let Some(cause) = &self.write_error {
            return Some(format!("the disk of the `state` folder is full or broken: {cause}; make room on it"));
        }
        if self.limit > 0 && self.room_under_cap() == 0 {
            let limit = self.limit / 1_000_000;
            return Some(format!("the `state` folder is full, at its limit of {limit} MB; raise `max-state`"));
        }
        None
    }
}

/// Room that is held until this is dropped.
pub(super) struct Reservation {
    bytes: u64,
    reserved: Arc<AtomicU64>,
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.reserved.fetch_sub(self.bytes, Ordering::SeqCst);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn uploads_share_what_is_free_or_can_be_cleared_under_the_cap() {
        let disk = DiskUse { limit: 100, used: 90, clearable: 30, ..DiskUse::default() };
        let first = disk.reserve(25).unwrap();
        assert_eq!(disk.reserve(16).err(), Some(NoRoom::UnderCap));
        assert!(disk.reserve(15).is_ok());
        drop(first);
        assert!(disk.reserve(40).is_ok());
        assert!(!disk.status().full);
    }

    #[test]
    fn uploads_leave_the_last_twentieth_of_a_small_disk() {
        let with_free = |free| DiskUse { limit: 9000, space: Some(Space { free, total: 1000 }), ..DiskUse::default() };
        assert!(with_free(60).reserve(10).is_ok());
        assert_eq!(with_free(60).reserve(11).err(), Some(NoRoom::OnDisk));
        assert_eq!([51, 50].map(|free| with_free(free).status().full), [false, true]);
    }
}
