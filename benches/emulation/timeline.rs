//! When each machine passed each step of a job, and what that means for machines that have cores of their own.

use std::time::{SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

/// The link of process 0: 10 Gb/s.
const BYTES_PER_SECOND: f64 = 10e9 / 8.0;

/// A moment in one process, in seconds.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Mark {
    /// By a clock that all the processes share.
    wall: f64,
    /// What all its threads have used so far.
    cpu: f64,
}

impl Mark {
    pub fn now() -> Self {
        let wall = SystemTime::now().duration_since(UNIX_EPOCH).expect("it is after 1970").as_secs_f64();
        Self { wall, cpu: cpu_seconds().expect("Linux tells a process its CPU time") }
    }
}

/// The user and the system time are fields 14 and 15 of this file, in hundredths of a second. The second is a name in brackets.
fn cpu_seconds() -> Option<f64> {
    let stat = std::fs::read_to_string("/proc/self/stat").ok()?;
    let from_third_field = stat.rsplit_once(')')?.1.split_whitespace();
    from_third_field.skip(11).take(2).map(|ticks| Some(ticks.parse::<f64>().ok()? / 100.0)).sum()
}

/// The steps of one process, in order.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Timeline {
    pub started: Mark,
    pub connected: Mark,
    /// Process 0 alone: it has read, reduced and encoded the problem, and begins to send it.
    pub prepared: Option<Mark>,
    pub planned: Mark,
    /// All the others have their plans too.
    pub released: Mark,
    /// Its last wait has ended.
    pub searched: Mark,
    /// Process 0 alone: it has the scores.
    pub scored: Option<Mark>,
    /// Its part is done. Process 0 has written the scores.
    pub ended: Mark,
    pub bytes_sent: u64,
    pub bytes_received: u64,
}

/// The seconds of a job whose machines have their own cores, and the bytes at process 0.
#[derive(Clone, Copy)]
pub struct Phases {
    /// By the wall clock, since process 0 works alone.
    pub preparing: f64,
    /// By CPU time, as if on one core of each machine; with the bytes that process 0 sends.
    pub starting: f64,
    /// By the wall clock, over the slowdown.
    pub searching: f64,
    /// By CPU time, as if process 0 began when the busiest other is done; with the bytes that process 0 receives.
    pub summing: f64,
    /// By the wall clock.
    pub writing: f64,
    /// The whole job by the wall clock.
    pub shared: f64,
    pub sent: f64,
    pub received: f64,
}

impl Phases {
    /// The first timeline is that of process 0. The searching ran `slowdown` times as slowly as it would.
    pub fn of(all: &[Timeline], slowdown: u32) -> Self {
        let (leader, followers) = all.split_first().expect("a cluster has a machine");
        let prepared = leader.prepared.expect("process 0 has started the dataflow");
        let scored = leader.scored.expect("process 0 has the scores");
        let highest = |timelines: &[Timeline], of: fn(&Timeline) -> f64| timelines.iter().map(of).fold(0.0, f64::max);
        let sent = leader.bytes_sent as f64;
        let received = leader.bytes_received as f64;

        let slow_searching = highest(all, |own| own.searched.wall) - leader.released.wall;
        let searching = slow_searching / f64::from(slowdown);
        let connecting = highest(all, |own| own.connected.cpu);
        let planning = highest(all, |own| own.planned.cpu - own.prepared.unwrap_or(own.connected).cpu);
        let adding = highest(followers, |own| own.ended.cpu - own.searched.cpu) + scored.cpu - leader.searched.cpu;
        Self {
            preparing: prepared.wall - leader.connected.wall,
            starting: connecting + planning + sent / BYTES_PER_SECOND,
            searching,
            summing: adding + received / BYTES_PER_SECOND,
            writing: leader.ended.wall - scored.wall,
            shared: leader.ended.wall - leader.started.wall - slow_searching + searching,
            sent,
            received,
        }
    }

    /// All but the searches.
    pub fn serial(self) -> f64 {
        self.preparing + self.starting + self.summing + self.writing
    }
}
