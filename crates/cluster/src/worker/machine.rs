//! The memory that a worker really has, and that a process holds.

use sysinfo::{MemoryRefreshKind, ProcessRefreshKind, ProcessesToUpdate, RefreshKind, System};

/// The least of the machine's memory, the limits of this process's control groups, and its `ulimit`s. Its children
/// inherit all of those. `None` if none is known.
pub(super) fn memory_bytes() -> Option<u64> {
    let mut limits = resource_limits();
    let ram = RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram());
    if let Ok(mut system) = System::new_with_specifics(ram) {
        limits.push(system.total_memory());
        limits.extend(system.cgroup_limits().map(|group| group.total_memory));
        // That is a container's group. A service of systemd, or a step of Slurm, has one further down.
        if let Ok(pid) = sysinfo::get_current_pid() {
            system.refresh_processes_specifics(ProcessesToUpdate::Some(&[pid]), false, ProcessRefreshKind::nothing());
            limits.extend(system.process(pid).and_then(|own| own.cgroup_limits()).map(|group| group.total_memory));
        }
    }
    // A system that does not know says 0.
    limits.into_iter().filter(|&bytes| bytes > 0).min()
}

/// What this process has in memory now.
pub(super) fn own_memory_bytes() -> Option<u64> {
    let pid = sysinfo::get_current_pid().ok()?;
    let mut system = System::new_with_specifics(RefreshKind::nothing()).ok()?;
    let only_memory = ProcessRefreshKind::nothing().with_memory();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[pid]), false, only_memory);
    Some(system.process(pid)?.memory())
}

/// Whether `ulimit -v` is set.
pub(super) fn has_limited_address_space() -> bool {
    cfg_select! {
        unix => rustix::process::getrlimit(rustix::process::Resource::As).current.is_some(),
        _ => false,
    }
}

/// `ulimit -v` and `ulimit -d`. They hold for each process, but whoever sets one means the worker as a whole.
fn resource_limits() -> Vec<u64> {
    cfg_select! {
        unix => {
            use rustix::process::{Resource, getrlimit};
            [Resource::As, Resource::Data].into_iter().filter_map(|resource| getrlimit(resource).current).collect()
        }
        _ => Vec::new(),
    }
}
