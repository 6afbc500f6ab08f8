//! Records, `latest` and `keep`, as `run` gives them to a team with a scheduler of its own.

use std::io::Write;

use serde_json::Value;

use crate::processes::{Background, eventually};
use crate::sandbox::{PATH, PATH_SCORES, Sandbox};

fn with_job(settings: &str) -> Sandbox {
    Sandbox::with(&[("g.txt", PATH), ("job.toml", &format!("graph = 'g.txt'\nsettle = 0\n{settings}\n"))])
}

/// Runs a job file in a zone so many hours ahead of UTC, which gives it a `{time}` of its own.
fn run_ahead(sandbox: &Sandbox, job: &str, hours: i32) -> String {
    let output = sandbox.command(&format!("run {job}")).env("TZ", format!("AAA{}", -hours)).output().unwrap();
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{said}");
    said
}

fn dated(sandbox: &Sandbox, folder: &str) -> Vec<String> {
    sandbox.list(folder).into_iter().filter(|name| name.starts_with("20")).collect()
}

fn records(sandbox: &Sandbox) -> Vec<Value> {
    let folder = format!("out/.betwixt/{}", sandbox.list("out/.betwixt").remove(0));
    let files = sandbox.list(&folder).into_iter().filter(|name| name.ends_with(".json"));
    files.map(|name| serde_json::from_str(&sandbox.read(&format!("{folder}/{name}"))).unwrap()).collect()
}

#[test]
fn a_result_has_a_record_and_a_copy_and_a_rerun_takes_its_place() {
    let sandbox = with_job("schedule = '0 2 * * *'\noutput = 'out/scores.csv'\ncutoff = 9\nkeep = 2");
    ["out/.betwixt-killed.tmp", "out/.betwixt-living.tmp"].iter().for_each(|name| sandbox.write(name, "half"));
    let abandoned = std::fs::File::options().write(true).open(sandbox.path("out/.betwixt-killed.tmp")).unwrap();
    abandoned.set_modified(std::time::SystemTime::UNIX_EPOCH).unwrap();
    (0..3).for_each(|_| drop(sandbox.ok("run job.toml")));
    assert_eq!(sandbox.list("out"), [".betwixt", ".betwixt-living.tmp", "latest.csv", "scores.csv"]);
    assert_eq!(sandbox.read("out/latest.csv"), PATH_SCORES);
    let [record] = &records(&sandbox)[..] else { panic!("one result has one record") };
    // As sha256sum has it.
    assert_eq!(record["graph"]["sha256"], "76eade5e5d3e46af6da4d1638533d695be8d23dfd1093cdd10bfea3d6002dab5");
    assert_eq!(record["version"], env!("CARGO_PKG_VERSION"));
    assert_eq!([&record["options"]["cutoff"], &record["options"]["method"]], ["9", "auto"]);

    sandbox.ok("run job.toml --edges -o trial/edges.csv");
    assert_eq!((sandbox.list("trial"), sandbox.read("out/latest.csv")), (vec!["edges.csv".into()], PATH_SCORES.into()));
}

#[test]
fn keep_deletes_only_what_the_job_wrote_and_nobody_changed() {
    let sandbox = with_job("output = 'out/{date}-{time}.csv'\nreport = 'out/report.html'\nkeep = 2");
    sandbox.write("out/2001-01-01-000000.csv", PATH_SCORES);
    (0..2).for_each(|hours| drop(run_ahead(&sandbox, "job.toml", hours)));
    let before = dated(&sandbox, "out");
    sandbox.write(&format!("out/{}", before[1]), "annotated by hand");
    assert!(run_ahead(&sandbox, "job.toml", 2).contains("is not as the job wrote it"));
    run_ahead(&sandbox, "job.toml", 3);
    let after = dated(&sandbox, "out");
    assert!(after.len() == 4 && after[..2] == before[..2] && after[2] > before[2], "{before:?} {after:?}");
    assert!(sandbox.path("out/report.html").exists());
    assert_eq!(records(&sandbox).len(), 2);
}

#[test]
fn dated_folders_go_with_their_files_unless_they_hold_others() {
    let sandbox = with_job("output = 'out/{date}T{time}/s.csv.gz'\nstats = 'out/{date}T{time}/s.json'\nkeep = 1");
    run_ahead(&sandbox, "job.toml", 0);
    let first = dated(&sandbox, "out").remove(0);
    sandbox.write(&format!("out/{first}/notes.txt"), "ours");
    (1..3).for_each(|hours| drop(run_ahead(&sandbox, "job.toml", hours)));
    let left: Vec<_> = dated(&sandbox, "out").iter().map(|name| sandbox.list(&format!("out/{name}"))).collect();
    assert_eq!(left, [&["notes.txt"][..], &["s.csv.gz", "s.json"]]);
    assert!(sandbox.path("out/latest.csv.gz").exists());
}

#[test]
fn two_jobs_in_one_folder_each_keep_their_own_and_a_renamed_job_keeps_its_latest() {
    let sandbox = with_job("output = 'out/{date}-{time}.csv'\nkeep = 1");
    sandbox.write("edges.toml", sandbox.read("job.toml") + "edges = true\n");
    for (hours, job) in (0..).zip(["job.toml", "edges.toml", "job.toml", "edges.toml"]) {
        assert_eq!(run_ahead(&sandbox, job, hours).contains("job.toml has the same output"), job == "edges.toml");
    }
    assert_eq!(dated(&sandbox, "out").len(), 2);
    assert_eq!(sandbox.read("out/latest.csv"), PATH_SCORES);
    assert!(sandbox.read("out/latest-edges.csv").starts_with("source,target"));

    std::fs::rename(sandbox.path("job.toml"), sandbox.path("nodes.toml")).unwrap();
    run_ahead(&sandbox, "nodes.toml --measure harmonic", 5);
    assert!(sandbox.read("out/latest.csv").starts_with("node,harmonic"));
    sandbox.refuses("run nodes.toml --latest g.txt", &["would overwrite"]);
}

#[test]
fn a_graph_that_has_lost_most_edges_or_its_end_is_published_only_if_accepted() {
    let sandbox = with_job("output = 'out/scores.csv'\nkeep = 1");
    sandbox.ok("run job.toml");
    for (graph, cause) in
        [("a b\n", "it has 1 edges, and had 3"), ("a b\nb c", "cut short"), ("a b\nb\n", "differ in length")]
    {
        sandbox.write("g.txt", graph);
        sandbox.refuses("run job.toml", &["g.txt", cause]);
        assert_eq!([sandbox.read("out/latest.csv"), sandbox.read("out/scores.csv")], [PATH_SCORES; 2]);
    }
    sandbox.write("g.txt", "a b\n");
    sandbox.ok("run job.toml --max-shrink 1");
    sandbox.ok("run job.toml");
    assert_eq!(sandbox.read("out/latest.csv"), "node,betweenness\na,0\nb,0\n");
}

#[test]
#[cfg(target_os = "linux")]
fn a_run_waits_for_a_writer_that_has_paused() {
    let sandbox = with_job("output = 'out/scores.csv'\nkeep = 1");
    let mut writer = std::fs::File::create(sandbox.path("g.txt")).unwrap();
    writer.write_all(&PATH.as_bytes()[..8]).unwrap();
    writer.set_modified(std::time::SystemTime::UNIX_EPOCH).unwrap();
    let run = Background::start(&sandbox, "run job.toml --settle 0.1");
    eventually("the wait", || run.said().contains("g.txt may still be being written").then_some(()));
    writer.write_all(&PATH.as_bytes()[8..]).unwrap();
    drop(writer);
    run.expect(0);
    assert_eq!(sandbox.read("out/latest.csv"), PATH_SCORES);
}

#[test]
fn a_job_does_not_overlap_another_run_of_itself() {
    let sandbox = with_job("output = 'out/scores.csv'\nkeep = 1");
    sandbox.ok("run job.toml");
    let lock = sandbox.path(&format!("out/.betwixt/{}/lock", sandbox.list("out/.betwixt")[0]));
    let other_run = std::fs::File::open(lock).unwrap();
    other_run.lock().unwrap();
    assert!(sandbox.expect(1, "run job.toml").1.contains("another run of job is under way"));
}

/// A job with an export for each of 1 to 4 March: a path that is as many edges long as the day's number, plus one.
fn with_daily_exports(settings: &str) -> Sandbox {
    let job = format!("graph = 'in/{{date}}.txt'\nsettle = 0\n{settings}\n");
    let sandbox = Sandbox::with(&[("job.toml", &job)]);
    for day in 1..=4 {
        sandbox.write(
            &format!("in/2024-03-0{day}.txt"),
            String::from_iter((0..=day).map(|node| format!("{node} {}\n", node + 1))),
        );
    }
    sandbox
}

#[test]
fn an_older_day_replaces_neither_latest_nor_a_newer_result_and_is_compared_with_its_own_past() {
    let sandbox = with_daily_exports("output = 'out/{date}.csv'\nkeep = 2");
    ["04", "03"].iter().for_each(|day| drop(sandbox.ok(&format!("run job.toml --date 2024-03-{day}"))));
    // It has less than half the edges of the latest.
    let said = sandbox.expect(0, "run job.toml --date 2024-03-01").1;
    assert!(said.contains("latest.csv stays as it is") && said.contains("the next run deletes it"), "{said}");
    assert_eq!(dated(&sandbox, "out"), ["2024-03-01.csv", "2024-03-03.csv", "2024-03-04.csv"]);
    assert_eq!(sandbox.read("out/latest.csv"), sandbox.ok("run in/2024-03-04.txt"));

    sandbox.write("in/2024-03-04.txt", PATH);
    sandbox.ok("run job.toml --date 2024-03-04");
    assert_eq!(sandbox.read("out/latest.csv"), PATH_SCORES);
    assert_eq!(dated(&sandbox, "out"), ["2024-03-03.csv", "2024-03-04.csv"]);
}

#[test]
fn an_older_day_is_refused_where_it_would_overwrite_the_only_output() {
    let sandbox = with_daily_exports("output = 'out/scores.csv'\nkeep = 2");
    sandbox.ok("run job.toml --date 2024-03-02");
    sandbox.refuses("run job.toml --date 2024-03-01", &["would replace the newer one for 2024-03-02", "{date}"]);
    sandbox.refuses("run job.toml --date 2024-03-03..2024-03-04", &["{date}"]);
    assert_eq!(sandbox.read("out/scores.csv"), sandbox.ok("run in/2024-03-02.txt"));
}

#[test]
fn a_slip_into_the_future_does_not_hold_up_the_nights() {
    let sandbox = with_job("output = 'out/{date}.csv'\nkeep = 1");
    sandbox.ok("run job.toml --date 2999-01-01 --edges");
    sandbox.ok("run job.toml");
    assert_eq!(sandbox.read("out/latest.csv"), PATH_SCORES);
}

#[test]
fn a_range_runs_the_days_of_the_schedule_and_goes_on_past_one_that_fails() {
    // 2 March 2024 was a Saturday.
    let sandbox = with_daily_exports("output = 'out/{date}-{time}.csv'\nschedule = '30 2 * * sun-fri'");
    std::fs::remove_file(sandbox.path("in/2024-03-03.txt")).unwrap();
    let said = sandbox.expect(1, "run job.toml --date 2024-03-01..2024-03-04").1;
    assert!(said.contains("1 of the 3 runs failed: 2024-03-03"), "{said}");
    assert_eq!(dated(&sandbox, "out"), ["2024-03-01-023000.csv", "2024-03-04-023000.csv"]);
    assert_eq!(sandbox.read("out/2024-03-01-023000.csv"), sandbox.ok("run in/2024-03-01.txt"));
}
