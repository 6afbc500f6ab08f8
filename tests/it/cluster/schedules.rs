//! `coordinator --jobs`, on the real clock.

use std::fs;

use serde_json::{Value, json};

use super::Cluster;
use crate::cache::rings;
use crate::processes::{eventually, slow_job};
use crate::sandbox::{PATH, PATH_SCORES, Sandbox};
use crate::webhook::{Hook, SECRET};

impl Cluster {
    #[track_caller]
    fn await_schedule(&self, name: &str, is_wanted: impl Fn(&Value) -> bool) -> Value {
        eventually(name, || self.api(&format!("schedules/{name}")).filter(&is_wanted))
    }

    /// Replaces a file in one step.
    fn deploy(&self, name: &str, content: impl AsRef<[u8]>) {
        self.sandbox.write("next", content);
        fs::rename(self.sandbox.path("next"), self.sandbox.path(name)).unwrap();
    }

    /// Deploys a job with one run, a second or two from now; anew, if a busy coordinator saw it too late.
    fn schedule_once(&self, name: &str, job: &str) {
        let route: String = name.bytes().map(|byte| format!("%{byte:02x}")).collect();
        eventually("a run to be due", || {
            let time = jiff::Timestamp::now() + std::time::Duration::from_secs(2);
            let schedule = time.strftime("%S %M %H * * *").to_string();
            self.deploy(&format!("jobs/{name}.toml"), format!("{job}schedule = '{schedule}'\ntimezone = 'UTC'\n"));
            let seen = self.await_schedule(&route, |job| job["schedule"] == schedule);
            [&seen["next_run"], &seen["runs"][0]["due"]].contains(&&json!(time.as_second())).then_some(())
        });
    }
}

#[test]
fn files_are_run_as_they_come_change_and_go_and_a_broken_one_stops_no_other() {
    let job = "graph = '../g.txt'\noutput = '../out/{date}-{time}.csv'\nkeep = 2\nsettle = 0\n";
    let sandbox = Sandbox::with(&[("g.txt", PATH), ("jobs/bad.toml", "graph = 'g'\nschedule = 'nightly'\n")]);
    for name in ["jobs/.#a.toml", "jobs/a.toml~", "jobs/a.toml.swp"] {
        sandbox.write(name, job);
    }
    sandbox.write("jobs/by hand.toml", "graph = '../g.txt'\n");
    let mut cluster = Cluster::idle(sandbox);
    cluster.start_coordinator("--jobs jobs --threads 1");
    cluster.schedule_once("a", job);
    cluster.await_schedule("a", |job| job["last_success"].is_u64());
    assert_eq!(cluster.sandbox.read("out/latest.csv"), PATH_SCORES);
    let states = cluster.json("status")["schedules"].as_array().unwrap()[1..].to_vec();
    assert_eq!(Vec::from_iter(states.iter().map(|job| &job["state"])), ["broken", "unscheduled"]);
    assert!(cluster.ok("status").contains("bad.toml, line 2: schedule cannot take \"nightly\""));
    assert!(cluster.api("schedules/by%20hand").is_some() && cluster.api("schedules/..").is_none());

    cluster.deploy("g.txt", format!("{PATH}d é&e\n"));
    cluster.schedule_once("a", job);
    let movers = cluster.await_schedule("a", |job| job["movers"]["counts"]["new"] == 1)["movers"].take();
    assert_eq!(movers["counts"], json!({"rose": 3, "fell": 0, "new": 1, "gone": 0, "same": 1}));
    let points = cluster.api("schedules/a/scores?node=%C3%A9%26e").unwrap();
    assert_eq!([&points[0]["rank"], &points.as_array().unwrap().last().unwrap()["rank"]], [&json!(null), &json!(4)]);

    cluster.deploy("jobs/a.toml", format!("{job}edges = true\nschedule = '* * * * * *'\n"));
    eventually("edges", || cluster.sandbox.read("out/latest.csv").starts_with("source").then_some(()));
    fs::remove_file(cluster.sandbox.path("jobs/a.toml")).unwrap();
    eventually("the job to go", || cluster.api("schedules/a").is_none().then_some(()));
    assert_eq!(cluster.sandbox.list("out").len(), [".betwixt", "one", "two", "latest.csv"].len());
}

#[test]
fn an_unchanged_graph_comes_from_the_cache_unless_the_job_wants_none() {
    let cluster = Cluster::start(Sandbox::with(&[("jobs/g.csv", &rings([7]))]), "--jobs jobs", 1);
    let job = "graph = 'g.csv'\nsettle = 0\nschedule = '* * * * * *'\n";
    for (name, keys, is_queued_again) in [("cached", "", false), ("fresh", "cache = false", true)] {
        cluster.deploy(&format!("jobs/{name}.toml"), format!("{job}output = '{name}/out.csv'\n{keys}"));
        let runs = cluster.await_schedule(name, |job| job["runs"][2].is_object())["runs"].take();
        let [.., second, first] = &runs.as_array().unwrap()[..] else { panic!("{runs}") };
        assert!(first["job"].is_string() && second["state"] == "done", "{runs}");
        assert_eq!(second["job"].is_string(), is_queued_again, "{runs}");
        assert_eq!(cluster.sandbox.read(&format!("jobs/{name}/latest.csv")), cluster.sandbox.ok("run jobs/g.csv"));
    }
}

#[test]
fn a_replay_with_a_schedule_is_reported_before_its_first_night() {
    let job = "graph = 'g.csv'\noutput = 'out.csv'\ntime = 'sent'\nwindow = '7d'\nschedule = '@yearly'\n";
    let cluster = Cluster::start(Sandbox::with(&[("jobs/weeks.toml", job)]), "--jobs jobs", 0);
    cluster.await_schedule("weeks", |job| job["state"] == "broken");
    assert!(cluster.ok("status").contains("weeks.toml: a job with windows cannot be"));
}

#[test]
fn a_failure_is_retried_and_then_shows_everywhere_and_calls_the_webhook_once() {
    let (hook, cluster) =
        (Hook::open(), Cluster::start(Sandbox::with(&[("jobs/g.txt", "a b 1\nb c -1\n")]), "--jobs jobs", 0));
    let job = format!(
        "graph = 'g.txt'\noutput = 'out.csv'\nweighted = true\nsettle = 0\nretries = 2\nretry-delay = 0\nwebhook = '{}'\n",
        hook.url()
    );
    cluster.schedule_once("\"q\"", &job);
    let call = hook.answer("200 OK");
    assert_eq!((call["job"].as_str(), call["tries"].as_u64()), (Some("\"q\""), Some(3)));
    let job = cluster.await_schedule("%22q%22", |job| job["failures"] == 3);
    assert_eq!((&job["state"], &job["next_retry"], &job["error"]["line"]), (&json!("failed"), &json!(null), &json!(2)));

    let status = cluster.ok("status");
    let (_, metrics) = cluster.http("GET /metrics HTTP/1.0");
    assert!(status.lines().any(|line| line.contains(" failed ") && line.contains("never") && line.contains("line 2")));
    for sample in [r#"failures{schedule="\"q\""} 3"#, r#"last_success_timestamp_seconds{schedule="\"q\""} 0"#] {
        assert!(metrics.contains(sample), "{metrics}");
    }
    let shown = [status, metrics, cluster.ok("status --json"), cluster.coordinator.as_ref().unwrap().said()];
    assert!(!shown.concat().contains(SECRET) && !hook.is_called() && !cluster.sandbox.path("jobs/out.csv").exists());
}

#[test]
fn a_coordinator_killed_in_mid_run_leaves_latest_whole_and_then_finishes_that_run_once() {
    let (sandbox, expected) = slow_job();
    let job = "output = '../out/{time}.csv'\nmethod = 'brandes'\nno-reduce = true\nsimd = 'scalar'\nsettle = 0\n";
    sandbox.write("path.txt", PATH);
    sandbox.write("jobs/slow.toml", format!("graph = '../path.txt'\n{job}"));
    sandbox.ok("run jobs/slow.toml --keep 9");
    let mut cluster = Cluster::start(sandbox, "--jobs jobs", 1);
    cluster.schedule_once("slow", &format!("graph = '../slow.csv'\n{job}"));
    let queued = cluster.await_checkpoint();
    cluster.coordinator = None;
    assert_eq!(cluster.sandbox.read("out/latest.csv"), PATH_SCORES);

    cluster.start_coordinator("--jobs jobs");
    let runs = cluster.await_schedule("slow", |job| job["last_success"].is_u64())["runs"].take();
    assert!(cluster.sandbox.read("out/latest.csv") == expected);
    assert_eq!((runs.as_array().unwrap().len(), &runs[0]["restarts"], &runs[0]["job"]), (1, &json!(1), &queued["id"]));
    assert_eq!(cluster.json("status")["jobs"].as_array().unwrap().len(), 1);
}

/// The sample's job ran on the path a - b - c, and then on a - b - c - d. Its next run is long overdue.
#[test]
fn a_history_of_version_1_goes_on_and_the_missed_run_waits_for_a_worker() {
    // A tree alone has no block to search, and so needs no worker.
    let ring = rings([7]).replace("source,target\n", "").replace(',', " ");
    let sandbox = Sandbox::with(&[("g.txt", &format!("{PATH}d e\n{ring}"))]);
    sandbox.copy_in("tests/samples/history-1", ".");
    let before = sandbox.list("out");
    let mut cluster = Cluster::start(sandbox, "--jobs jobs", 0);
    let job = cluster.await_schedule("path", |job| job["waiting"] == "no worker is connected");
    assert_eq!((&job["runs"][1]["result"]["edges"], &job["movers"]["rows"][0]["name"]), (&json!(3), &json!(["c"])));
    cluster.add_workers(1);
    cluster.await_schedule("path", |job| job["runs"][0]["state"] == "done");
    let points = cluster.api("schedules/path/scores?node=b").unwrap();
    assert_eq!(Vec::from_iter(points.as_array().unwrap().iter().map(|point| &point["score"])), [1.0, 2.0, 3.0]);
    let after = cluster.sandbox.list("out");
    assert!(after.len() == before.len() && after[1] == before[2], "{before:?} {after:?}");
}

/// A job whose own time never comes in a test.
const LEAP_DAY_JOB: &str = "graph = '../in/{date}.txt'\noutput = '../out/{date}.csv'\nsettle = 0\ntimezone = 'UTC'\n\
    schedule = '0 0 29 2 *'\n";

fn today() -> String {
    jiff::Timestamp::now().strftime("%Y-%m-%d").to_string()
}

#[test]
fn a_backfill_fills_in_the_past_and_leaves_latest_and_the_page_to_the_present() {
    let sandbox =
        Sandbox::with(&[("jobs/a.toml", LEAP_DAY_JOB), ("in/2012-02-29.txt", "a b\n"), ("in/2020-02-29.txt", "b c\n")]);
    sandbox.write(&format!("in/{}.txt", today()), PATH);
    let cluster = Cluster::start(sandbox, "--jobs jobs", 0);
    assert!(cluster.ok("schedule run a").ends_with(&format!("out/{}.csv\n", today())));

    let (written, said) = cluster.expect(1, "schedule backfill a 2012-02-29 2020-03-01");
    assert!(
        said.contains("2016-02-29.txt: there is no such file") && said.contains("1 of the 3 runs failed"),
        "{said}"
    );
    assert_eq!((written.lines().count(), cluster.sandbox.read("out/latest.csv")), (2, PATH_SCORES.into()));
    assert_eq!(cluster.sandbox.read("out/2012-02-29.csv"), "node,betweenness\na,0\nb,0\n");
    let job = cluster.api("schedules/a").unwrap();
    assert_eq!(
        (&job["state"], &job["failures"], &job["movers"]["top"]),
        (&json!("scheduled"), &json!(0), &json!(["b"]))
    );
    assert_eq!(cluster.api("schedules/a/scores?node=b").unwrap().as_array().unwrap().len(), 3);

    for (line, cause) in
        [("run b", "no scheduled job"), ("run a --date 2999-01-01", "has not come"), ("run a --date x", "a day")]
    {
        assert!(cluster.expect(2, &format!("schedule {line}")).1.contains(cause), "{line}");
    }
}

#[test]
fn a_rerun_by_either_command_clears_the_alert_and_tells_of_the_recovery_once() {
    let hook = Hook::open();
    let sandbox = Sandbox::with(&[("jobs/a.toml", &format!("{LEAP_DAY_JOB}webhook = '{}'\n", hook.url()))]);
    let cluster = Cluster::start(sandbox, "--jobs jobs", 0);
    let export = format!("in/{}.txt", today());
    for rerun in [cluster.line("schedule run a"), "run jobs/a.toml".into()] {
        cluster.sandbox.write(&export, "");
        cluster.expect(2, "schedule run a");
        assert_eq!(hook.answer("200 OK")["state"], "failed");
        cluster.await_schedule("a", |job| job["state"] == "failed" && job["failures"] == 1);

        cluster.sandbox.write(&export, PATH);
        cluster.sandbox.ok(&rerun);
        assert_eq!(hook.answer("200 OK")["state"], "recovered");
        let job = cluster.await_schedule("a", |job| job["state"] == "scheduled");
        assert!(job["failures"] == 0 && job["error"].is_null() && job["last_success"].is_u64(), "{job}");
    }
    assert!(!hook.is_called());
}

#[test]
fn a_paused_job_stays_so_over_a_restart_and_runs_only_by_hand() {
    let job = "graph = '../g.txt'\noutput = '../out/s.csv'\nsettle = 0\nschedule = '* * * * * *'\n";
    let sandbox =
        Sandbox::with(&[("g.txt", PATH), ("jobs/a.toml", job), ("jobs/clock.toml", &job.replace("out/", "other/"))]);
    let mut cluster = Cluster::start(sandbox, "--jobs jobs", 0);
    cluster.ok("schedule pause a");
    let runs = cluster.await_schedule("a", |job| job["state"] == "paused")["runs"].take();
    cluster.coordinator = None;
    cluster.start_coordinator("--jobs jobs");
    let tick = cluster.await_schedule("clock", |job| job["next_run"].is_u64())["next_run"].as_u64();
    cluster.await_schedule("clock", |job| job["runs"][1]["due"].as_u64() > tick);
    let job = cluster.api("schedules/a").unwrap();
    assert_eq!((&job["state"], &job["runs"], &job["next_run"]), (&json!("paused"), &runs, &json!(null)));

    cluster.ok("schedule run a");
    assert_eq!(cluster.await_schedule("a", |job| job["state"] == "paused")["runs"][0]["trigger"], "hand");
    cluster.ok("schedule resume a");
    cluster.await_schedule("a", |job| job["runs"][0]["trigger"] == "schedule");
}

#[test]
fn a_blocked_backfill_says_why_and_can_be_cancelled() {
    let job = "graph = 'g.csv'\noutput = '../out/{date}.csv'\nsettle = 0\nschedule = '0 0 29 2 *'\n";
    let cluster = Cluster::start(Sandbox::with(&[("jobs/a.toml", job), ("jobs/g.csv", &rings([7]))]), "--jobs jobs", 0);
    let backfill = cluster.background("schedule backfill a 2012-01-01 2020-12-31");
    cluster.await_schedule("a", |job| job["waiting"] == "no worker is connected" && job["requested"] == 2);
    cluster.ok("schedule cancel a");
    assert!(backfill.expect(1).1.contains("cancelled"));
    let job = cluster.await_schedule("a", |job| job["state"] == "scheduled");
    assert_eq!((job["runs"].as_array().unwrap().len(), &job["requested"]), (1, &json!(0)));
}

#[test]
fn a_run_that_hangs_on_its_input_says_that_it_holds_up_the_next() {
    // It never answers.
    let server = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("https://ada:{SECRET}@{}/g.csv?key={SECRET}", server.local_addr().unwrap());
    let job = format!("graph = '{url}'\noutput = 'out.csv'\nschedule = '* * * * * *'\n");
    let cluster = Cluster::start(Sandbox::with(&[("jobs/a.toml", &job)]), "--jobs jobs", 0);
    cluster
        .await_schedule("a", |job| job["waiting"].as_str().is_some_and(|why| why.ends_with("still reading its input")));
    server.set_nonblocking(true).unwrap();
    eventually("a failure", || {
        let _ = server.accept();
        cluster.api("schedules/a").filter(|job| job["failures"] != 0)
    });
    let shown = cluster.ok("status --json") + &cluster.coordinator.as_ref().unwrap().said();
    assert!(shown.contains("/g.csv: it cannot be fetched") && !shown.contains(SECRET), "{shown}");
}
