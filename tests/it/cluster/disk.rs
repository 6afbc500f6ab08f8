//! The cap on the state folder, and how a full one shows.

use std::fs;

use super::Cluster;
use crate::processes::{Background, eventually, in_shell};
use crate::sandbox::{PATH, PATH_SCORES, Sandbox};

/// A star whose task takes about so many kB.
fn star(kilobytes: usize) -> String {
    (0..kilobytes).map(|node| format!("{node:a>990} hub\n")).collect()
}

#[track_caller]
fn expect_full(cluster: &Cluster, words: &str) {
    let anybody = cluster.anybody();
    eventually("a full disk", || (anybody.get("/health").status == 503).then_some(()));
    anybody.get("/livez").expect(200, "ok");
    anybody.get("/metrics").expect(200, "\nbetwixt_state_disk_full 1\n");
    assert_eq!(cluster.json("status")["disk"]["full"], true);
    assert!(cluster.ok("status").contains(words));
    assert!(cluster.expect(1, "health").1.contains(words));
}

#[test]
fn a_disk_that_takes_no_more_shows_in_status_health_and_metrics() {
    let mut cluster = Cluster::idle(Sandbox::with(&[]));
    let coordinator = in_shell(&cluster.sandbox, r#"ulimit -f 16; exec "$0" "$@""#, &cluster.coordinator_line(""));
    cluster.await_coordinator(Background::of(&cluster.sandbox, coordinator));
    expect_full(&cluster, "--state folder is full");
    cluster.holder_of("api").submit("", star(100)).expect(507, "make room");
}

#[test]
fn past_the_cap_the_oldest_results_are_cleared() {
    let cluster = Cluster::start(Sandbox::with(&[]), "--max-state 1", 1);
    let api = cluster.holder_of("api");
    let ids = [(); 5].map(|()| {
        let id = api.submit("", star(300)).id();
        api.scores(&id);
        id
    });
    let mut kept = ids[2..].to_vec();
    kept.sort();
    eventually("three jobs", || (cluster.sandbox.list("state/jobs") == kept).then_some(()));

    // What can never fit costs no result.
    api.submit("", star(1100)).expect(507, "`max-state`");
    assert_eq!(cluster.sandbox.list("state/jobs"), kept);
    api.get("/health").expect(200, "ok");
}

#[test]
fn jobs_that_wait_are_never_cleared_so_a_full_folder_refuses_until_there_is_room() {
    let cluster = Cluster::start(Sandbox::with(&[("star.txt", &star(600)), ("path.txt", PATH)]), "--max-state 1", 0);
    let api = cluster.holder_of("api");
    let waiting = cluster.detach("star.txt");
    let used = || api.get("status").json()["disk"]["used"].as_u64();
    eventually("its size", || used().filter(|&bytes| bytes > 590_000));
    assert!(cluster.expect(1, "submit star.txt --detach").1.contains("--max-state"));

    cluster.sandbox.write("state/cache/filler", vec![0; 500_000]);
    expect_full(&cluster, "limit of 1 MB");
    api.get(&format!("jobs/{waiting}")).expect(200, "queued");
    fs::remove_file(cluster.sandbox.path("state/cache/filler")).unwrap();
    cluster.detach("path.txt");
    cluster.ok("health");
}

#[test]
fn a_failing_schedule_evicts_no_other_jobs_result() {
    let cluster =
        Cluster::start(Sandbox::with(&[("path.txt", PATH), ("jobs/.keep", "")]), "--keep-jobs 2 --jobs jobs", 1);
    let id = cluster.detach("path.txt");
    assert_eq!(cluster.ok(&format!("result {id}")), PATH_SCORES);
    let job = "graph = \"absent.csv\"\noutput = \"out.csv\"\nschedule = \"* * * * * *\"\nretries = 0\nsettle = 0\n";
    cluster.sandbox.write("jobs/failing.toml", job);
    cluster.await_job("four failures", |job| job["number"].as_u64() >= Some(5));
    assert_eq!(cluster.ok(&format!("result {id}")), PATH_SCORES);
    assert_eq!(cluster.anybody().get("jobs?schedule=failing&state=failed").json()["total"], 2);
}
