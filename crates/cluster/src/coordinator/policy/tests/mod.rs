//! The policy against a simulated cluster. The cluster keeps books of its own, and holds the policy to them at each step.

mod simulation;

use simulation::{GIGABYTE, JobSpec, Simulation};

use super::admission::TURN;
use super::job::Wait;
use crate::seeded::Seeded;
use crate::status::job::JobKind;

const SMALL: JobSpec = JobSpec::small();
const LONG: JobSpec = JobSpec::large(1e6, GIGABYTE);

#[test]
fn under_random_jobs_and_faults_every_job_that_fits_some_worker_is_done() {
    for seed in 0..30 {
        let random = &mut Seeded::new(seed);
        let mut cluster = Simulation::default();
        let sizes: Vec<u64> = (0..1 + seed % 5).map(|_| random.pick(&[1, 4, 16]) * GIGABYTE).collect();
        let largest = *sizes.iter().max().unwrap();
        let mut workers: Vec<_> =
            sizes.iter().map(|&memory| Some(cluster.add_worker(4, memory, seed % 3 == 0))).collect();

        let mut jobs = Vec::new();
        while jobs.len() < 60 {
            if random.one_in(6) {
                let large =
                    JobSpec::large(random.pick(&[5.0, 40.0, 900.0]), random.pick(&[1, 6, 14, 60, 200]) * GIGABYTE / 8);
                let spec = JobSpec {
                    priority: random.pick(&[0.5, 1.0, 1.0, 5.0]),
                    owner: random.pick(&["ada", "bo"]),
                    kind: random.pick(&[JobKind::Scores, JobKind::Scores, JobKind::Replay, JobKind::Communities]),
                    ..random.pick(&[SMALL, large])
                };
                jobs.push((cluster.submit(spec), spec));
            }
            if random.one_in(40) {
                let which = random.below(sizes.len() as u64) as usize;
                match workers[which] {
                    None => workers[which] = Some(cluster.add_worker(4, sizes[which], false)),
                    Some(worker) if random.one_in(2) => cluster.set_drained(worker, random.one_in(2)),
                    Some(worker) => {
                        cluster.kill(worker);
                        workers[which] = None;
                    }
                }
            }
            cluster.step();
        }
        for (worker, &memory) in workers.into_iter().zip(&sizes) {
            match worker {
                Some(worker) => cluster.set_drained(worker, false),
                None => drop(cluster.add_worker(4, memory, false)),
            }
        }
        cluster.run_until_idle();
        for (job, spec) in jobs {
            assert_eq!(cluster.is_done(job), spec.bytes <= largest, "seed {seed}, job {job}");
        }
    }
}

#[test]
fn a_small_job_starts_at_once_however_many_long_ones_there_are_and_restarts_none() {
    let mut cluster = Simulation::with_workers(3, 64 * GIGABYTE);
    let long: Vec<_> = (0..30).map(|_| cluster.submit(LONG)).collect();
    cluster.run_for(20.0);
    let small = cluster.submit(SMALL);
    cluster.step();
    assert_eq!(cluster.attempts(small), 1);
    cluster.run_for(5.0);
    assert!(cluster.is_done(small) && long.iter().all(|&job| cluster.attempts(job) <= 1));
}

#[test]
fn a_small_job_passes_one_that_waits_for_memory() {
    let mut cluster = Simulation::with_workers(1, 8 * GIGABYTE);
    cluster.submit(JobSpec { kind: JobKind::Communities, ..JobSpec::large(1e6, 5 * GIGABYTE) });
    let waiting = cluster.submit(JobSpec::large(10.0, 8 * GIGABYTE));
    cluster.run_for(600.0);
    assert_eq!(cluster.wait_of(waiting), Some(Wait::Room { ahead: 1 }));
    let small = cluster.submit(SMALL);
    cluster.run_for(5.0);
    assert!(cluster.is_done(small));
}

#[test]
fn a_job_that_needs_a_whole_worker_is_not_starved_by_endless_others_of_higher_priority() {
    for seed in 0..10 {
        let random = &mut Seeded::new(seed);
        let mut cluster = Simulation::with_workers(2, 8 * GIGABYTE);
        let mut modest = None;
        // More work comes than the workers can do, so the line only grows.
        for step in 0.. {
            if step == 100 {
                modest = Some(cluster.submit(JobSpec { owner: "bo", ..JobSpec::large(20.0, 8 * GIGABYTE) }));
            }
            if random.one_in(8) {
                let spec = random.pick(&[SMALL, JobSpec::large(80.0, GIGABYTE)]);
                cluster.submit(JobSpec { priority: random.pick(&[10.0, 100.0]), ..spec });
            }
            cluster.step();
            if modest.is_some_and(|job| cluster.is_done(job)) {
                break;
            }
            assert!(cluster.now < 900.0, "seed {seed}");
        }
    }
}

#[test]
fn jobs_that_do_not_fit_together_take_turns_by_priority() {
    for (priority, least_ratio, most_ratio) in [(1.0, 0.9, 1.1), (3.0, 2.5, 4.0)] {
        let mut cluster = Simulation::with_workers(1, 8 * GIGABYTE);
        let spec = JobSpec::large(1e6, 6 * GIGABYTE);
        let jobs = [cluster.submit(JobSpec { priority, ..spec }), cluster.submit(spec)];
        cluster.run_for(100.0 * TURN);
        let [first, second] = jobs.map(|job| cluster.work_done(job));
        assert!((least_ratio..most_ratio).contains(&(first / second)), "{first} and {second}");
        assert!(first + second > 0.9 * 4.0 * cluster.now, "turns waste little");
    }
}

#[test]
fn owners_take_turns_and_a_higher_priority_goes_first() {
    let mut cluster = Simulation::with_workers(1, 8 * GIGABYTE);
    // Their uploads show that only one fits at a time.
    let spec = JobSpec { upload_bytes: 3 * GIGABYTE, ..JobSpec::large(20.0, 7 * GIGABYTE) };
    let ada: Vec<_> = (0..4).map(|_| cluster.submit(spec)).collect();
    cluster.run_for(2.0);
    let bo: Vec<_> = (0..2).map(|_| cluster.submit(JobSpec { owner: "bo", ..spec })).collect();
    let urgent = cluster.submit(JobSpec { priority: 2.0, ..spec });
    cluster.run_until_idle();
    assert_eq!(cluster.done, [ada[0], urgent, ada[1], bo[0], ada[2], bo[1], ada[3]]);
}

#[test]
fn workers_that_crash_every_time_fail_no_job_while_another_is_sound() {
    for sound_workers in [0, 1] {
        let mut cluster = Simulation::default();
        for _ in 0..6 {
            let worker = cluster.add_worker(4, 8 * GIGABYTE, false);
            cluster.break_worker(worker);
        }
        for _ in 0..sound_workers {
            cluster.add_worker(4, 8 * GIGABYTE, false);
        }
        let job = cluster.submit(JobSpec::large(20.0, GIGABYTE));
        cluster.run_until_idle();
        assert_eq!(cluster.is_done(job), sound_workers > 0);
    }
}

#[test]
fn a_worker_with_less_free_than_it_says_is_left_out_and_the_job_is_refused_only_if_all_are() {
    for free in [GIGABYTE, 4 * GIGABYTE] {
        let mut cluster = Simulation::default();
        for (memory, free) in [(64 * GIGABYTE, GIGABYTE), (8 * GIGABYTE, free)] {
            let worker = cluster.add_worker(4, memory, false);
            cluster.limit_free_memory(worker, free);
        }
        let job = cluster.submit(JobSpec::large(20.0, 2 * GIGABYTE));
        cluster.run_until_idle();
        assert_eq!(cluster.is_done(job), free > GIGABYTE);
    }
}

#[test]
fn a_drained_worker_is_left_and_then_taken_in_again() {
    let mut cluster = Simulation::with_workers(1, 8 * GIGABYTE);
    let worker = cluster.add_worker(4, 8 * GIGABYTE, false);
    let job = cluster.submit(LONG);
    for (is_drained, team_size) in [(false, 2), (true, 1), (false, 2)] {
        cluster.set_drained(worker, is_drained);
        cluster.run_for(20.0);
        assert_eq!(cluster.team_size(job), team_size);
    }
    assert_eq!(cluster.attempts(job), 3);
}
