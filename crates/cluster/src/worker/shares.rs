//! Divides a worker's threads among its processes, by the priorities of their jobs. This is pure logic.
//!
//! A thread cannot be cut in three, and a chunk is never interrupted, so the shares hold over time and not at each
//! moment. Each process has an account of the thread-seconds that it is *owed*: its fair part of all that were used,
//! less what it used itself. Whichever is owed most may start tasks on every thread that becomes free, the next on
//! those that the first does not want, and so on. So no thread idles while any process has work.
//!
//! With priorities of 3 and 1, on one thread and with chunks of equal length:
//!
//! ```text
//! runs          A     B     A     A     A     B     A     A     A     B
//! A is owed  0  -1/4  2/4   1/4   0    -1/4   2/4   1/4   0    -1/4   2/4
//! ```

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// Until it has used so many thread-seconds, a process whose turn it is need not wait for another's chunk to end: it
/// may take one thread more than the worker lends. A chunk can last seconds, and a small job has several stages. A
/// round choice.
const HEAD_START: f64 = 5.0;

/// What a process says of its threads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Usage {
    /// The threads that run a task.
    pub busy: usize,
    /// Those, and the ones that it has further tasks for.
    pub wanted: usize,
}

/// The accounts of one worker's processes, each known by a key.
pub(super) struct Shares<K> {
    threads: usize,
    accounts: BTreeMap<K, Account>,
}

struct Account {
    priority: f64,
    usage: Usage,
    /// In thread-seconds, like `used`. Over all accounts this adds up to 0.
    owed: f64,
    used: f64,
}

impl<K: Ord> Shares<K> {
    pub fn new(threads: usize) -> Self {
        Self { threads, accounts: BTreeMap::new() }
    }

    pub fn add(&mut self, key: K, priority: f64) {
        self.accounts.insert(key, Account { priority, usage: Usage::default(), owed: 0.0, used: 0.0 });
    }

    /// The others take over its balance, or else a newcomer would start ahead of them all, or behind.
    pub fn remove(&mut self, key: &K) {
        let Some(gone) = self.accounts.remove(key) else { return };
        let priorities: f64 = self.accounts.values().map(|account| account.priority).sum();
        for account in self.accounts.values_mut() {
            account.owed += gone.owed * account.priority / priorities;
        }
    }

    pub fn set_usage(&mut self, key: &K, usage: Usage) {
        if let Some(account) = self.accounts.get_mut(key) {
            account.usage = usage;
        }
    }

    /// The thread-seconds that a process has used.
    pub fn used(&self, key: &K) -> f64 {
        self.accounts.get(key).map_or(0.0, |account| account.used)
    }

    /// Books a time in which the usage stayed as it is. Nobody is owed threads that it did not want.
    pub fn pass_time(&mut self, seconds: f64) {
        let mut accounts: Vec<&mut Account> = self.accounts.values_mut().collect();
        let busy: usize = accounts.iter().map(|account| account.usage.busy).sum();
        // A head start must be paid for like any other time, so the parts are those of the threads that are lent.
        let mut threads_left = busy.min(self.threads) as f64;
        let overdraft = (busy as f64 / self.threads as f64).max(1.0);
        let mut priorities_left: f64 = accounts.iter().map(|account| account.priority).sum();
        // The modest come first, so that what they leave is divided among the rest.
        let appetite = |account: &Account| account.usage.wanted as f64 / account.priority;
        accounts.sort_by(|one, other| appetite(one).total_cmp(&appetite(other)));
        for account in accounts {
            let fair = (threads_left * account.priority / priorities_left).min(account.usage.wanted as f64);
            account.owed += (fair * overdraft - account.usage.busy as f64) * seconds;
            account.used += account.usage.busy as f64 * seconds;
            threads_left -= fair;
            priorities_left -= account.priority;
        }
    }

    /// For each process, the number of busy threads below which it may start a task.
    pub fn limits(&self) -> Vec<(&K, usize)> {
        let mut in_turn: Vec<_> = self.accounts.iter().collect();
        in_turn.sort_by(|(_, one), (_, other)| other.owed.total_cmp(&one.owed));
        let mut wanted_before = 0;
        let mut busy_behind: usize = self.accounts.values().map(|account| account.usage.busy).sum();
        let mut limits = Vec::new();
        for (key, account) in in_turn {
            busy_behind -= account.usage.busy;
            let limit = self.threads.saturating_sub(wanted_before + busy_behind);
            let has_head_start = wanted_before == 0 && account.used < HEAD_START;
            limits.push((key, if has_head_start { limit.max(1) } else { limit }));
            wanted_before += account.usage.wanted;
        }
        limits
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::seeded::Seeded;

    const STEP: f64 = 0.01;

    /// A process with endless work, in chunks of up to twice `chunk` seconds.
    struct Process {
        priority: f64,
        wanted: usize,
        chunk: f64,
    }

    /// The thread-seconds that each gets in this time, and the most threads that are ever busy.
    fn simulate(threads: usize, processes: &[Process], seconds: f64, random: &mut Seeded) -> (Vec<f64>, usize) {
        let mut shares = Shares::new(threads);
        for (key, process) in processes.iter().enumerate() {
            shares.add(key, process.priority);
        }
        let mut steps_left = vec![Vec::<u64>::new(); processes.len()];
        let mut used = vec![0.0; processes.len()];
        let mut most_busy = 0;
        for _ in 0..(seconds / STEP) as usize {
            for (key, process) in processes.iter().enumerate() {
                shares.set_usage(&key, Usage { busy: steps_left[key].len(), wanted: process.wanted });
            }
            let limits: Vec<_> = shares.limits().into_iter().map(|(&key, limit)| (key, limit)).collect();
            for (key, limit) in limits {
                let Process { wanted, chunk, .. } = processes[key];
                while steps_left[key].len() < limit.min(wanted) {
                    steps_left[key].push(1 + random.below((2.0 * chunk / STEP) as u64));
                }
                shares.set_usage(&key, Usage { busy: steps_left[key].len(), wanted });
            }
            shares.pass_time(STEP);
            most_busy = most_busy.max(steps_left.iter().map(Vec::len).sum());
            for (tasks, used) in steps_left.iter_mut().zip(&mut used) {
                *used += tasks.len() as f64 * STEP;
                tasks.iter_mut().for_each(|steps| *steps -= 1);
                tasks.retain(|&steps| steps > 0);
            }
        }
        (used, most_busy)
    }

    #[test]
    fn threads_go_by_priority_whatever_their_number_and_the_lengths_of_chunks() {
        for seed in 0..20 {
            let random = &mut Seeded::new(seed);
            let threads = random.pick(&[1, 2, 3, 16]);
            let mut process = |_| Process {
                priority: random.pick(&[0.5, 1.0, 1.0, 3.0, 10.0]),
                wanted: threads,
                chunk: random.pick(&[0.02, 0.3, 1.0]),
            };
            let processes: Vec<_> = (0..2 + seed % 4).map(&mut process).collect();
            let (used, most_busy) = simulate(threads, &processes, 200.0, random);

            let priorities: f64 = processes.iter().map(|process| process.priority).sum();
            let all_used: f64 = used.iter().sum();
            assert!(all_used > 0.999 * 200.0 * threads as f64, "seed {seed}: threads idled");
            assert!(most_busy <= threads + processes.len(), "seed {seed}");
            for (process, used) in processes.iter().zip(used) {
                assert!((used / all_used - process.priority / priorities).abs() < 0.02, "seed {seed}");
            }
        }
    }

    #[test]
    fn what_a_job_does_not_want_goes_to_the_others_by_their_priorities() {
        let processes =
            [(100.0, 2), (1.0, 8), (2.0, 8)].map(|(priority, wanted)| Process { priority, wanted, chunk: 0.05 });
        let (used, _) = simulate(8, &processes, 100.0, &mut Seeded::new(1));
        for (used, threads) in used.into_iter().zip([2.0, 2.0, 4.0]) {
            assert!((used / 100.0 - threads).abs() < 0.05, "{used}");
        }
    }

    #[test]
    fn only_a_new_job_may_start_before_a_chunk_of_another_has_ended() {
        let mut shares = Shares::new(1);
        shares.add("long", 1.0);
        shares.set_usage(&"long", Usage { busy: 1, wanted: 1 });
        shares.pass_time(3600.0);
        shares.add("new", 1.0);
        shares.set_usage(&"new", Usage { busy: 0, wanted: 1 });
        shares.pass_time(0.01);
        assert_eq!(shares.limits(), [(&"new", 1), (&"long", 0)]);

        shares.set_usage(&"new", Usage { busy: 1, wanted: 1 });
        shares.pass_time(HEAD_START);
        shares.set_usage(&"new", Usage { busy: 0, wanted: 1 });
        assert_eq!(shares.limits(), [(&"new", 0), (&"long", 0)]);
    }
}
