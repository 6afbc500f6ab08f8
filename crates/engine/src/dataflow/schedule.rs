//! Decides which chunks a process gets when it asks. It knows costs and threads, and nothing of timely.
//!
//! Chunks are cut for the largest cluster, so a smaller one takes them in *runs*: consecutive chunks that one thread does
//! in one go. Runs shrink as the work runs out, as in Polychronopoulos and Kuck, "Guided self-scheduling" (1987).
//!
//! Some chunks form a *group*, whose setup is paid once for each run that it is spread over. A group is therefore kept
//! whole unless it is more than a thread's fair share.
//!
//! ```text
//! groups            [ 0 1 2 3 ] [ 4 5 6 7 ] [ 8 ] [ 9 ] [ 10 ]
//! one thread         0─1─2─3     4─5─6─7     8─────9      10
//! eight threads      0 1 2 3     4 5 6 7     8     9      10
//! ```
//!
//! No choice here changes a bit of the scores.

use std::ops::Range;

/// Groups are joined into a run of at most this cost, in about nanoseconds, so that progress is told and saved often.
const MAX_RUN_COST: f64 = 5e7;
/// And of at most this part of a thread's fair share, since costs may be wrong severalfold. Both are round choices.
const MAX_PART_OF_SHARE: f64 = 0.25;
/// A process gets one run more than it has threads, and another for each so many threads. They wait in its pool, and hide
/// the round trip of a request.
const THREADS_PER_SPARE_RUN: usize = 4;

/// What the schedule knows of a chunk.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Price {
    /// In about nanoseconds.
    pub cost: f64,
    /// Whether it is in the group of the chunk before it.
    pub shares_setup: bool,
}

/// What a process has asked for and got.
#[derive(Clone, Copy, Default)]
struct Member {
    /// 0 until it joins.
    threads: usize,
    unfinished_runs: usize,
}

/// The chunks of one plan, from the first request to the last.
pub(super) struct Schedule {
    prices: Vec<Price>,
    /// By chunk: whether an earlier attempt finished it.
    is_resumed: Vec<bool>,
    /// The first chunk that is neither handed out nor resumed.
    next: usize,
    /// No chunk from here on is handed out.
    end: usize,
    /// By process.
    members: Vec<Member>,
    /// The costs of the chunks that are yet to be handed out, and of those that are out and unfinished.
    waiting_cost: f64,
    running_cost: f64,
}

impl Schedule {
    /// Hands out the chunks in their order, but for those that are `resumed`.
    pub fn new(prices: Vec<Price>, resumed: &[u32], processes: usize) -> Self {
        let mut is_resumed = vec![false; prices.len()];
        for &chunk in resumed {
            is_resumed[chunk as usize] = true;
        }
        let waiting = prices.iter().zip(&is_resumed).filter(|&(_, &is_resumed)| !is_resumed);
        let waiting_cost = waiting.map(|(price, _)| price.cost).sum();
        let members = vec![Member::default(); processes];
        let mut schedule =
            Self { end: prices.len(), prices, is_resumed, next: 0, members, waiting_cost, running_cost: 0.0 };
        schedule.advance_to(0);
        schedule
    }

    pub fn join(&mut self, process: usize, threads: usize) {
        self.members[process].threads = threads;
    }

    pub fn finish(&mut self, process: usize, run: Range<u32>) {
        self.members[process].unfinished_runs -= 1;
        self.running_cost -= self.cost_of(run.start as usize..run.end as usize);
    }

    /// Another run for a process, unless it has enough.
    pub fn next_run(&mut self, process: usize) -> Option<Range<u32>> {
        if self.is_empty() {
            return None;
        }
        let all_threads = self.expected_threads();
        // What is running is half done, on average.
        let fair_share = (self.waiting_cost + self.running_cost / 2.0) / all_threads;
        let run = self.next..self.end_of_run(fair_share);
        let cost = self.cost_of(run.clone());

        // Near the end a spare run would wait in one pool while the threads of another idle.
        let is_plenty_left = self.waiting_cost >= all_threads * cost;
        let member = &mut self.members[process];
        let spare_runs = if is_plenty_left { 1 + member.threads / THREADS_PER_SPARE_RUN } else { 0 };
        if member.unfinished_runs >= member.threads + spare_runs {
            return None;
        }
        member.unfinished_runs += 1;
        self.waiting_cost -= cost;
        self.running_cost += cost;
        self.advance_to(run.end);
        Some(run.start as u32..run.end as u32)
    }

    /// Hands out no more chunks, but for the rest of a group that is begun: its first chunks may be of no use alone.
    pub fn wind_down(&mut self) {
        let is_in_group = !self.is_empty() && self.prices[self.next].shares_setup;
        self.end = self.end.min(if is_in_group { self.end_of_group(self.next) } else { self.next });
    }

    /// Whether nothing more is to be handed out.
    pub fn is_empty(&self) -> bool {
        self.next >= self.end
    }

    /// Whether it has wound down with chunks left to do.
    pub fn is_cut_short(&self) -> bool {
        self.is_empty() && self.next < self.prices.len()
    }

    /// The threads of the processes that have joined.
    pub fn threads(&self) -> usize {
        self.members.iter().map(|member| member.threads).sum()
    }

    /// The cost of the chunks that are not finished.
    pub fn unfinished_cost(&self) -> f64 {
        self.waiting_cost + self.running_cost
    }

    /// A process that has yet to join is taken to be like the others.
    fn expected_threads(&self) -> f64 {
        let joined = self.members.iter().filter(|member| member.threads > 0).count();
        (self.threads() * self.members.len()) as f64 / joined as f64
    }

    /// Where the run from the next chunk ends: within its group if that is too much, and else after one group or more.
    fn end_of_run(&self, fair_share: f64) -> usize {
        let end_of_group = self.end_of_group(self.next);
        if self.cost_of(self.next..end_of_group) > fair_share {
            let chunks = (fair_share / self.prices[self.next].cost) as usize;
            return self.next + chunks.clamp(1, end_of_group - self.next);
        }
        let mut end = end_of_group;
        let mut room = MAX_RUN_COST.min(MAX_PART_OF_SHARE * fair_share) - self.cost_of(self.next..end);
        while self.is_to_do(end) {
            let group = end..self.end_of_group(end);
            room -= self.cost_of(group.clone());
            if room < 0.0 {
                break;
            }
            end = group.end;
        }
        end
    }

    /// A resumed chunk cuts its group short.
    fn end_of_group(&self, chunk: usize) -> usize {
        let is_in_group = |&later: &usize| self.is_to_do(later) && self.prices[later].shares_setup;
        chunk + 1 + (chunk + 1..).take_while(is_in_group).count()
    }

    fn is_to_do(&self, chunk: usize) -> bool {
        chunk < self.end && !self.is_resumed[chunk]
    }

    fn cost_of(&self, chunks: Range<usize>) -> f64 {
        self.prices[chunks].iter().map(|price| price.cost).sum()
    }

    fn advance_to(&mut self, chunk: usize) {
        self.next = chunk + self.is_resumed[chunk..].iter().take_while(|&&is_resumed| is_resumed).count();
    }
}

#[cfg(test)]
mod tests {
    use std::cmp::Reverse;
    use std::collections::BinaryHeap;

    use super::*;

    fn groups(count: usize, size: usize, cost: f64) -> Vec<Price> {
        (0..count * size).map(|chunk| Price { cost, shares_setup: chunk % size > 0 }).collect()
    }

    /// The runs of a job whose chunks take just their costs, and when it ends.
    fn simulate(prices: &[Price], resumed: &[u32], threads: &[usize]) -> (Vec<Range<u32>>, f64) {
        let mut schedule = Schedule::new(prices.to_vec(), resumed, threads.len());
        let mut runs: Vec<Range<u32>> = Vec::new();
        // By process and thread: when it is free.
        let mut free_at: Vec<Vec<u64>> = threads.iter().map(|&threads| vec![0; threads]).collect();
        // When a process asks, and which run it has then finished.
        let mut requests: BinaryHeap<_> = (0..threads.len()).map(|process| Reverse((0, process, None))).collect();
        let mut end = 0;
        while let Some(Reverse((now, process, finished))) = requests.pop() {
            match finished {
                None => schedule.join(process, threads[process]),
                Some(index) => schedule.finish(process, Range::clone(&runs[index])),
            }
            while let Some(run) = schedule.next_run(process) {
                let thread = free_at[process].iter_mut().min().unwrap();
                *thread = now.max(*thread) + run.clone().map(|chunk| prices[chunk as usize].cost as u64).sum::<u64>();
                requests.push(Reverse((*thread, process, Some::<usize>(runs.len()))));
                runs.push(run);
            }
            end = now;
        }
        (runs, end as f64)
    }

    #[test]
    fn every_chunk_that_was_not_resumed_is_handed_out_once() {
        for seed in 0..300 {
            let mut random = fastrand::Rng::with_seed(seed);
            let count = random.u32(..200);
            let mut price = |_| Price { cost: f64::from(random.u32(..3) * 5_000_000), shares_setup: random.bool() };
            let prices: Vec<Price> = (0..count).map(&mut price).collect();
            let resumed: Vec<u32> = (0..count).filter(|_| random.u8(..4) == 0).collect();
            let threads: Vec<usize> = (0..random.u8(1..6)).map(|_| random.usize(1..20)).collect();
            let (runs, _) = simulate(&prices, &resumed, &threads);
            let mut chunks: Vec<u32> = runs.into_iter().flatten().chain(resumed).collect();
            chunks.sort_unstable();
            assert_eq!(chunks, Vec::from_iter(0..count), "seed {seed}");
        }
    }

    #[test]
    fn two_threads_take_groups_whole_and_a_thousand_take_them_apart() {
        let prices = groups(64, 16, 1e7);
        let (runs, _) = simulate(&prices, &[], &[2]);
        assert!(runs.iter().filter(|run| run.len() == 16).count() >= 63, "{runs:?}");
        let (runs, end) = simulate(&prices, &[], &[16; 64]);
        assert_eq!((runs.len(), end), (1024, 1e7));
    }

    #[test]
    fn winding_down_hands_out_the_rest_of_a_group_that_is_begun_and_no_more() {
        let mut schedule = Schedule::new(groups(3, 4, 1e7), &[], 1);
        schedule.join(0, 100);
        assert_eq!(schedule.next_run(0), Some(0..1));
        schedule.wind_down();
        assert_eq!(Vec::from_iter(std::iter::from_fn(|| schedule.next_run(0))), [1..2, 2..3, 3..4]);
        assert!(schedule.is_cut_short());
    }

    #[test]
    fn small_chunks_go_several_at_a_time_and_unequal_machines_end_together() {
        let prices = groups(10_000, 1, 1e6);
        let (runs, end) = simulate(&prices, &[], &[1, 4, 11]);
        assert!(runs.len() < 1000, "{}", runs.len());
        assert!(end < 1.02 * 1e10 / 16.0, "{end}");
    }
}
