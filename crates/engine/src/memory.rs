//! Fits a job to the memory that is free, before it starts.

use sysinfo::{MemoryRefreshKind, ProcessRefreshKind, ProcessesToUpdate, RefreshKind, System};

use crate::error::{Error, Result};

/// A job this small is not worth the time of asking the system.
const NEGLIGIBLE: u64 = 32 << 20;
/// The address space that a thread reserves without using it: its stack, and an arena of the allocator.
const RESERVED_PER_THREAD: u64 = 68 << 20;

/// Bytes that a job has yet to allocate.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Needs {
    pub shared: u64,
    pub per_thread: u64,
}

/// Bytes that this process may still take.
#[derive(Clone, Copy, Debug)]
struct Room {
    memory: u64,
    address_space: u64,
}

impl Needs {
    pub fn on(self, threads: usize) -> u64 {
        self.shared.saturating_add(self.per_thread.saturating_mul(threads as u64))
    }

    /// The most threads, up to `wanted`, that fit; or a refusal if not even one does.
    pub fn threads_that_fit(self, wanted: usize) -> Result<usize> {
        if self.on(wanted) <= NEGLIGIBLE { Ok(wanted) } else { self.threads_within(Room::now(), wanted) }
    }

    fn threads_within(self, room: Room, wanted: usize) -> Result<usize> {
        let free =
            |threads: usize| room.memory.min(room.address_space.saturating_sub(RESERVED_PER_THREAD * threads as u64));
        (1..=wanted).take_while(|&threads| self.on(threads) <= free(threads)).last().ok_or_else(|| {
            let (needed, free) = (self.on(1).div_ceil(1_000_000), free(1) / 1_000_000);
            Error::invalid(format!("this job needs {needed} MB more memory even on one thread, and {free} MB are free"))
                .hint("free some memory, raise the limit of this process or container, or use a larger machine")
        })
    }
}

impl Room {
    /// What the machine, the container and the process's own limits leave. Unknown counts as unlimited.
    fn now() -> Self {
        let unlimited = Self { memory: u64::MAX, address_space: u64::MAX };
        let ram = RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram());
        let (Ok(mut system), Ok(pid)) = (System::new_with_specifics(ram), sysinfo::get_current_pid()) else {
            return unlimited;
        };
        let memory = ProcessRefreshKind::nothing().with_memory();
        system.refresh_processes_specifics(ProcessesToUpdate::Some(&[pid]), false, memory);
        let Some(process) = system.process(pid) else { return unlimited };
        let machine = Some(system.available_memory()).filter(|&bytes| bytes > 0);
        // A container's file cache counts towards its limit, but gives way when memory is asked for.
        let groups = [system.cgroup_limits(), process.cgroup_limits()].into_iter().flatten();
        let memory = groups.map(|group| group.total_memory.saturating_sub(group.rss)).chain(machine).min();
        let address_space = address_space_limit().map(|limit| limit.saturating_sub(process.virtual_memory()));
        Self { memory: memory.unwrap_or(u64::MAX), address_space: address_space.unwrap_or(u64::MAX) }
    }
}

fn address_space_limit() -> Option<u64> {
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
        let threads = |memory| NEEDS.threads_within(Room { memory, address_space: u64::MAX }, 8).unwrap();
        assert_eq!([threads(300_000_000), threads(899_000_000), threads(u64::MAX)], [1, 3, 8]);
    }

    #[test]
    fn a_job_that_does_not_fit_one_thread_is_refused_with_its_size() {
        let refusal = NEEDS.threads_within(Room { memory: 299_000_000, address_space: u64::MAX }, 8).unwrap_err();
        assert!(refusal.to_string().contains("needs 300 MB"), "{refusal}");
    }
}
