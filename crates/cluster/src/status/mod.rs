//! What a coordinator tells of itself: the JSON of `status --json` and of `/api/v1`.
//!
//! Users' scripts read these types, and a job's status is also its stored record. So a field may be added, but none
//! renamed or removed. `docs/api.md` lists them. Times are seconds since 1970.

pub(crate) mod cluster;
pub(crate) mod disk;
pub(crate) mod job;
pub(crate) mod schedule;
pub(crate) mod upload;
