//! Several jobs on the same workers: priorities, limits of time and memory, and draining.

use serde_json::Value;

use super::Cluster;
use crate::processes::{Background, SLOW, eventually, free_address, in_shell, slow_job};
use crate::sandbox::{PATH, PATH_SCORES, Sandbox};

/// It takes so long that no test sees it end.
const ENDLESS: &str = "endless.csv --method brandes --no-reduce";
/// It needs some 90 MB, and few searches.
const HUNGRY: &str = "hungry.csv --method brandes --no-reduce --sources few.txt --quiet";

fn with_endless_job(workers: usize) -> Cluster {
    let cluster = Cluster::start(Sandbox::with(&[("path.txt", PATH)]), "", workers);
    cluster.sandbox.ok("generate barabasi-albert --nodes 30000 --attach 3 --seed 1 -o endless.csv");
    cluster
}

/// With no worker. Also returns the bytes of a local run.
fn with_hungry_job() -> (Cluster, String) {
    let cluster = Cluster::start(Sandbox::with(&[("few.txt", "1\n2\n"), ("path.txt", PATH)]), "", 0);
    cluster.sandbox.ok("generate grid --nodes 50000 --seed 1 -o hungry.csv");
    let expected = cluster.sandbox.ok(&format!("run {HUNGRY}"));
    (cluster, expected)
}

impl Cluster {
    fn job(&self, id: &str) -> Value {
        self.api(&format!("jobs/{id}")).unwrap()
    }

    #[track_caller]
    fn await_this_job(&self, id: &str, what: &str, is_wanted: impl Fn(&Value) -> bool) -> Value {
        eventually(what, || Some(self.job(id)).filter(&is_wanted))
    }

    fn add_worker(&mut self, flags: &str) {
        self.workers.push(self.background(&format!("worker --threads 1 {flags}")));
        self.await_workers(self.workers.len());
    }
}

#[test]
fn a_small_job_ends_beside_a_long_one_which_is_not_restarted() {
    let mut cluster = with_endless_job(1);
    // Each of the two jobs needs this worker's one port for a moment.
    cluster.add_worker(&format!("--listen {}", free_address()));
    let long = cluster.detach(ENDLESS);
    let is_searching = |job: &Value| job["stage"] == "global" && job["busy_threads"].as_f64() > Some(1.5);
    cluster.await_this_job(&long, "the searches", is_searching);
    for _ in 0..3 {
        assert_eq!(cluster.ok("submit path.txt"), PATH_SCORES);
    }
    let after = cluster.await_this_job(&long, "its threads to be back", is_searching);
    assert!(after["state"] == "running" && after["attempts"] == 1 && after["workers"] == 2, "{after}");
}

#[test]
fn one_thread_is_shared_by_priority() {
    let (sandbox, expected) = slow_job();
    let mut cluster = Cluster::start(sandbox, "", 0);
    let [usual, urgent] = [1, 20].map(|priority| cluster.detach(&format!("{SLOW} --priority {priority}")));
    cluster.add_workers(1);
    cluster.await_this_job(&urgent, "the urgent job", |job| job["state"] == "done");
    // In the order of submission, or at equal shares, it would be done or nearly so.
    let job = cluster.job(&usual);
    assert!(job["state"] == "running" && job["progress"].as_f64() < Some(0.5), "{job}");
    for id in [usual, urgent] {
        assert!(cluster.ok(&format!("result {id}")) == expected && cluster.job(&id)["attempts"] == 1);
    }
}

#[test]
fn a_name_an_owner_and_a_limit_are_shown_and_outlast_a_restart() {
    let job_file = "graph = 'path.txt'\nname = 'by night'\nowner = 'ada'\npriority = 2.5\ntime-limit = '1h'\n";
    let mut cluster = Cluster::start(Sandbox::with(&[("path.txt", PATH), ("job.toml", job_file)]), "", 0);
    let id = cluster.detach("job.toml");
    let mut plain = cluster.sandbox.command(&cluster.line("submit path.txt --detach"));
    assert!(plain.env("USER", "bo").output().unwrap().status.success());
    cluster.coordinator = None;
    cluster.start_coordinator("");

    let jobs = &cluster.json("status")["jobs"];
    let shown =
        |at: usize| ["name", "graph", "owner", "priority", "time_limit"].map(|field| jobs[at][field].to_string());
    assert_eq!(shown(0), [r#""by night""#, r#""path.txt""#, r#""ada""#, "2.5", "3600.0"]);
    assert_eq!(shown(1), [r#""path.txt""#, "null", r#""bo""#, "1.0", "null"]);
    assert!(cluster.ok("status").contains("by night  ada    2.5"));
    assert!(cluster.ok(&format!("status {id}")).contains("time limit: 1 h"));
    for flags in ["--priority 0", "--priority high", "--priority nan", "--time-limit 0"] {
        assert!(cluster.expect(2, &format!("submit path.txt {flags}")).1.contains("cannot take"));
    }
}

#[test]
fn a_time_limit_counts_only_while_the_job_runs() {
    let mut cluster = with_endless_job(0);
    let id = cluster.detach(&format!("{ENDLESS} --time-limit 300ms"));
    std::thread::sleep(std::time::Duration::from_millis(600));
    assert_eq!(cluster.job(&id)["state"], "queued");
    cluster.add_workers(1);
    let (_, said) = cluster.expect(1, &format!("result {id}"));
    assert!(said.contains("time limit of 0.3 s") && said.contains("--time-limit"), "{said}");
    eventually("an idle worker", || cluster.api("status")?["workers"][0]["job"].is_null().then_some(()));
    assert_eq!(cluster.ok("submit path.txt --time-limit 1h"), PATH_SCORES);
}

#[test]
fn a_drained_worker_hands_over_all_finished_work_and_stays_out_until_it_is_put_back() {
    let (sandbox, expected) = slow_job();
    let mut cluster = Cluster::start(sandbox, "", 0);
    cluster.add_worker("--name old");
    cluster.add_worker("--name old");
    let id = cluster.detach(SLOW);
    let running = cluster.await_this_job(&id, "progress", |job| job["progress"].as_f64() > Some(0.1));
    cluster.ok("drain old");
    let job = cluster.await_this_job(&id, "the job to wait", |job| job["state"] == "queued");
    assert!(job["saved"].as_f64() >= running["progress"].as_f64(), "{job} after {running}");
    assert!(job["setback"].is_null() && job["waiting"].as_str().unwrap().contains("drained"), "{job}");

    cluster.coordinator = None;
    cluster.start_coordinator("");
    cluster.await_workers(2);
    assert_eq!(cluster.ok("status").matches("GB  drained").count(), 2);
    cluster.ok("drain 2 --undo");
    assert!(cluster.ok(&format!("result {id}")) == expected && cluster.job(&id)["workers"] == 1);
    assert!(cluster.expect(2, "drain new").1.contains("\"new\""));
}

#[test]
fn a_small_worker_is_left_out_and_only_a_job_that_no_worker_can_take_is_refused() {
    let (mut cluster, expected) = with_hungry_job();
    cluster.add_worker("--memory 60MB");
    assert_eq!(cluster.ok("submit path.txt"), PATH_SCORES);
    assert!(cluster.expect(2, &format!("submit {HUNGRY}")).1.contains("MB"));

    cluster.add_worker("");
    assert!(cluster.ok(&format!("submit {HUNGRY}")) == expected);
    assert_eq!(cluster.await_job("the job", |_| true)["workers"], 1);

    // The large worker may only be restarting.
    cluster.workers.pop();
    cluster.await_workers(1);
    let id = cluster.detach(HUNGRY);
    cluster.await_this_job(&id, "the job to wait", |job| {
        job["waiting"].as_str().is_some_and(|why| why.contains("larger"))
    });
    cluster.add_worker("");
    assert!(cluster.ok(&format!("result {id}")) == expected);
}

#[test]
fn a_worker_lends_no_more_than_its_ulimit() {
    let (mut cluster, expected) = with_hungry_job();
    for limit in ["-v 400000", "-d 60000"] {
        let script = format!(r#"ulimit -c 0; ulimit {limit}; exec "$0" "$@""#);
        let worker = in_shell(&cluster.sandbox, &script, &cluster.line("worker --threads 1"));
        cluster.workers.push(Background::of(&cluster.sandbox, worker));
        cluster.await_workers(cluster.workers.len());
    }
    cluster.add_worker("");
    let workers = &cluster.json("status")["workers"];
    assert!(workers[0]["memory"] == 400_000 * 1024 && workers[1]["memory"] == 60_000 * 1024, "{workers}");
    assert!(cluster.ok(&format!("submit {HUNGRY}")) == expected);
}

#[test]
fn jobs_that_fit_a_worker_only_one_at_a_time_all_end() {
    let (mut cluster, expected) = with_hungry_job();
    let ids = [(); 3].map(|()| cluster.detach(HUNGRY));
    cluster.add_worker("--memory 160MB");
    for id in &ids {
        assert!(cluster.ok(&format!("result {id}")) == expected);
    }
    let setbacks = ids.map(|id| cluster.job(&id)["setback"].to_string());
    assert!(setbacks.iter().any(|setback| setback.contains("memory")), "{setbacks:?}");
}

/// `benches/sharing.py chaos` is the same at full size.
#[test]
fn mixed_jobs_give_the_bytes_of_local_runs_while_workers_and_the_coordinator_are_killed() {
    let mut cluster = Cluster::start(Sandbox::with(&[]), "--timeout 5", 3);
    cluster.sandbox.ok("generate road --nodes 600 --seed 1 -o roads.csv");
    cluster.sandbox.ok("generate barabasi-albert --nodes 800 --attach 3 --seed 1 -o social.csv");
    let jobs =
        ["roads.csv --weighted", "social.csv --edges", "roads.csv --measure harmonic", "social.csv --sample-error 0.1"];
    let expected = jobs.map(|job| cluster.sandbox.ok(&format!("run {job}")));

    let mut ids = Vec::new();
    for number in 0..16 {
        ids.push(cluster.detach(&format!("{} --priority {} --owner {}", jobs[number % 4], 1 + number % 3, number % 2)));
        match number % 5 {
            1 | 3 => cluster.workers[number % 3] = cluster.background("worker --threads 1"),
            4 => {
                cluster.coordinator = None;
                cluster.start_coordinator("--timeout 5");
            }
            _ => {}
        }
    }
    for (number, id) in ids.iter().enumerate() {
        assert!(cluster.ok(&format!("result {id}")) == expected[number % 4], "job {number}");
    }
}
