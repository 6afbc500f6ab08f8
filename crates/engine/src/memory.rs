//! Fits a job to the memory that is free, before it starts.
//!
//! Each step that allocates much states its [`Needs`] first. If they do not fit, the job runs on fewer threads, or is
//! refused with its size, and is not killed half way.

use sysinfo::{MemoryRefreshKind, ProcessRefreshKind, ProcessesToUpdate, RefreshKind, System};

use crate::error::{Error, Result};
use crate::supervisor::{self, MemoryRequest};

/// A job this small is not worth the time of asking the system. A round choice.
const NEGLIGIBLE: u64 = 32 << 20;
/// The address space that a thread reserves without using it: its stack, and an arena of the allocator.
const RESERVED_PER_THREAD: u64 = 68 << 20;
const MEGABYTE: u64 = 1_000_000;

/// Bytes that a job has yet to allocate.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Needs {
    pub shared: u64,
    pub per_thread: u64,
}

impl Needs {
    /// The bytes on this many threads.
    pub fn on(self, threads: usize) -> u64 {
        self.shared.saturating_add(self.per_thread.saturating_mul(threads as u64))
    }

    /// Refuses a job that does not fit on one thread.
    pub fn must_fit(self) -> Result<()> {
        self.threads_that_fit(1).map(drop)
    }

    /// The most threads, up to `wanted`, that fit; or a refusal if not even one does.
    pub fn threads_that_fit(self, wanted: usize) -> Result<usize> {
        if self.on(wanted) <= NEGLIGIBLE {
            return Ok(wanted);
        }
        let mut available = Available::now();
        let Some(supervisor) = supervisor::installed() else { return self.threads_within(available, wanted) };
        // The system does not know what the other jobs on this machine are about to allocate.
        let request = MemoryRequest { held: available.held, least: self.on(1), most: self.on(wanted) };
        available.memory = available.memory.min(supervisor.reserve_memory(request));
        self.threads_within(available, wanted).inspect_err(|_| supervisor.memory_refused(request))
    }

    fn threads_within(self, available: Available, wanted: usize) -> Result<usize> {
        let fits = |&threads: &usize| self.on(threads) <= available.on(threads);
        if let Some(threads) = (1..=wanted).take_while(fits).last() {
            return Ok(threads);
        }
        let needed = self.on(1).div_ceil(MEGABYTE);
        let free = available.on(1) / MEGABYTE;
        Err(Error::invalid(format!(
            "this job needs {needed} MB more memory even on one thread, and {free} MB are free"
        ))
        .hint("free some memory, raise the limit of this process or container, or use a larger machine"))
    }
}

/// Bytes that this process may still take.
#[derive(Clone, Copy, Debug)]
struct Available {
    memory: u64,
    address_space: u64,
    /// The memory that it has taken so far.
    held: u64,
}

impl Available {
    const UNLIMITED: Self = Self { memory: u64::MAX, address_space: u64::MAX, held: 0 };

    /// What the machine, the container and the process's own limits leave. Unknown counts as unlimited.
    fn now() -> Self {
        let ram = RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram());
        let Ok(mut system) = System::new_with_specifics(ram) else { return Self::UNLIMITED };
        let Ok(pid) = sysinfo::get_current_pid() else { return Self::UNLIMITED };
        let only_memory = ProcessRefreshKind::nothing().with_memory();
        system.refresh_processes_specifics(ProcessesToUpdate::Some(&[pid]), false, only_memory);
        let Some(process) = system.process(pid) else { return Self::UNLIMITED };

        let mut available = Self { held: process.memory(), ..Self::UNLIMITED };
        // A system that does not know says 0.
        if system.available_memory() > 0 {
            available.memory = system.available_memory();
        }
        // A container's file cache counts towards its limit, but gives way when memory is asked for.
        for group in [system.cgroup_limits(), process.cgroup_limits()].into_iter().flatten() {
            available.memory = available.memory.min(group.total_memory.saturating_sub(group.rss));
        }
        if let Some(limit) = address_space_limit() {
            available.address_space = limit.saturating_sub(process.virtual_memory());
        }
        available
    }

    /// What is left once this many threads have started.
    fn on(self, threads: usize) -> u64 {
        self.memory.min(self.address_space.saturating_sub(RESERVED_PER_THREAD * threads as u64))
    }
}

pub(crate) fn address_space_limit() -> Option<u64> {
    cfg_select! {
        unix => rustix::process::getrlimit(rustix::process::Resource::As).current,
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NEEDS: Needs = Needs { shared: 100_000_000, per_thread: 200_000_000 };

    #[test]
    fn a_job_that_does_not_fit_uses_fewer_threads() {
        let threads = |memory| NEEDS.threads_within(Available { memory, ..Available::UNLIMITED }, 8).unwrap();
        assert_eq!([threads(300_000_000), threads(899_000_000), threads(u64::MAX)], [1, 3, 8]);
    }

    #[test]
    fn a_job_that_does_not_fit_one_thread_is_refused_with_its_size() {
        let refusal = NEEDS.threads_within(Available { memory: 299_000_000, ..Available::UNLIMITED }, 8).unwrap_err();
        assert!(refusal.to_string().contains("needs 300 MB"), "{refusal}");
    }
}
