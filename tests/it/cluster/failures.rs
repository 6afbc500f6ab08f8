//! Whatever dies on the way, a job ends in the bytes of a local run.

use super::{Cluster, child_of};
use crate::processes::{Background, SLOW, eventually, in_shell, signal, slow_job};
use crate::sandbox::{PATH, PATH_SCORES, Sandbox};

/// Disturbs a job once it has a checkpoint. Returns its last status.
fn survives(flags: &str, workers: usize, disturb: impl FnOnce(&mut Cluster)) -> serde_json::Value {
    let (sandbox, expected) = slow_job();
    let mut cluster = Cluster::start(sandbox, flags, 0);
    // One at a time, so that the first is process 0.
    for _ in 0..workers {
        cluster.add_workers(1);
    }
    let submitter = cluster.background(&format!("submit {SLOW}"));
    cluster.await_checkpoint();
    disturb(&mut cluster);
    assert!(submitter.expect(0).0 == expected);
    cluster.await_job("the job", |job| job["state"] == "done")
}

#[test]
fn any_worker_may_be_killed() {
    for victim in [0, 1] {
        let job = survives("", 2, |cluster| drop(cluster.workers.remove(victim)));
        assert!(job["attempts"] == 2 && job["workers"] == 1, "{job}");
        assert!(job["setback"].as_str().unwrap().contains(&format!("worker {} ", victim + 1)), "{job}");
    }
}

#[test]
fn a_frozen_worker_is_dropped_and_joins_again_when_it_thaws() {
    let job = survives("--timeout 4", 2, |cluster| {
        let frozen = [cluster.workers[1].id(), child_of(&cluster.workers[1])];
        for process in frozen {
            signal("STOP", process);
        }
        cluster.await_job("a new attempt", |job| job["attempts"] != 1);
        cluster.await_workers(1);
        for process in frozen.into_iter().rev() {
            signal("CONT", process);
        }
        cluster.await_workers(2);
    });
    assert!(job["setback"].as_str().unwrap().contains("is lost"), "{job}");
}

#[test]
fn a_frozen_process_is_replaced_by_its_worker() {
    let job = survives("--timeout 4", 1, |cluster| signal("STOP", child_of(&cluster.workers[0])));
    assert!(job["setback"].as_str().unwrap().contains("silent for 4 s"), "{job}");
}

/// Waits for the first progress of a later attempt. It passes what was saved, by a chunk, only if that was resumed:
/// an attempt that began anew would have saved less by then.
fn assert_resumes(cluster: &Cluster, saved: &serde_json::Value) {
    let job = cluster.await_job("the next checkpoint", |job| job["saved"] != *saved);
    assert!(job["saved"].as_f64() > saved.as_f64(), "{job} after {saved}");
}

#[test]
fn a_job_that_loses_all_its_workers_waits_and_resumes_on_new_ones() {
    survives("", 2, |cluster| {
        cluster.await_job("a good part", |job| job["saved"].as_f64() > Some(0.25));
        cluster.workers.clear();
        let job = cluster.await_job("the job to wait", |job| job["waiting"] == "no worker is connected");
        assert_eq!(job["state"], "queued");
        cluster.add_workers(1);
        assert_resumes(cluster, &job["saved"]);
    });
}

#[test]
fn a_restarted_coordinator_resumes_and_its_workers_and_submitter_find_it() {
    survives("", 1, |cluster| {
        cluster.await_job("a good part", |job| job["saved"].as_f64() > Some(0.25));
        cluster.coordinator = None;
        signal("STOP", cluster.workers[0].id());
        cluster.start_coordinator("");
        let job = cluster.await_job("the job", |_| true);
        assert!(job["progress"].as_f64() > Some(0.25), "{job}");
        signal("CONT", cluster.workers[0].id());
        assert_resumes(cluster, &job["saved"]);
    });
}

#[test]
fn workers_that_join_are_taken_into_the_job() {
    let job = survives("", 1, |cluster| {
        // So that the job cannot end before they are there.
        let process = child_of(&cluster.workers[0]);
        signal("STOP", process);
        cluster.add_workers(3);
        let _ = std::process::Command::new("sh").args(["-c", &format!("kill -CONT {process}")]).output();
    });
    assert!(job["workers"].as_u64() > Some(1), "{job}");
}

#[test]
fn an_estimate_resumes_on_other_workers() {
    let mut cluster = Cluster::start(Sandbox::with(&[]), "", 1);
    cluster.sandbox.ok("generate barabasi-albert --nodes 10000 --attach 3 --seed 1 -o social.csv");
    let estimate = "social.csv --sample-error 0.005";
    let submitter = cluster.background(&format!("submit {estimate}"));
    cluster.await_checkpoint();
    cluster.workers.clear();
    let job = cluster.await_job("the job to wait", |job| job["state"] == "queued");
    cluster.add_workers(2);
    assert_resumes(&cluster, &job["saved"]);
    let (scores, said) = submitter.expect(0);
    assert!(said.contains("these scores are estimates"), "{said}");
    assert!(scores == cluster.sandbox.ok(&format!("run {estimate}")));
}

#[test]
fn a_job_outlives_its_submitter() {
    let (sandbox, expected) = slow_job();
    let cluster = Cluster::start(sandbox, "", 2);
    let submitter = cluster.background(&format!("submit {SLOW}"));
    let job = cluster.await_checkpoint();
    let id = job["id"].as_str().unwrap();
    eventually("the id", || submitter.said().contains(id).then_some(()));
    drop(submitter);
    assert!(cluster.ok(&format!("result {id}")) == expected);
}

#[test]
fn a_job_that_crashes_each_attempt_fails_and_the_queue_goes_on() {
    let mut cluster = Cluster::start(slow_job().0, "--timeout 5", 0);
    cluster.sandbox.write("path.txt", PATH);
    // Clustering it takes a process longer than the second that the limit below allows, so nothing is ever saved.
    cluster.sandbox.ok("generate erdos-renyi --nodes 100000 --seed 1 -o large.csv");
    let crashing = cluster.detach("large.csv --method e1c --no-reduce");
    let next = cluster.detach("path.txt");
    let worker = in_shell(&cluster.sandbox, r#"ulimit -c 0; ulimit -t 1; exec "$0" "$@""#, &cluster.line("worker"));
    cluster.workers.push(Background::of(&cluster.sandbox, worker));
    let (_, said) = cluster.expect(1, &format!("result {crashing}"));
    assert!(said.contains("failed 5 attempts in a row"), "{said}");
    assert_eq!(cluster.ok(&format!("result {next}")), PATH_SCORES);
}

#[test]
fn a_worker_that_keeps_crashing_is_left_out() {
    let (sandbox, expected) = slow_job();
    let mut cluster = Cluster::start(sandbox, "", 1);
    // Its processes find their port taken, and end at once.
    let taken = crate::processes::free_address();
    cluster.workers.push(cluster.background(&format!("worker --listen {taken}")));
    cluster.await_workers(2);
    let _taken = std::net::TcpListener::bind(taken).unwrap();
    assert!(cluster.ok("submit slow.csv --method brandes --no-reduce") == expected);
    let job = cluster.await_job("the job", |_| true);
    assert!(job["attempts"] == 3 && job["workers"] == 1, "{job}");
}
