//! Keys that would do nothing, paths that nothing fills in, and how each door spells a key.

use std::ops::ControlFlow;

use betwixt::{ErrorKind, Job, Log, Observer};

use crate::sandbox::{PATH, PATH_SCORES, Sandbox};

#[test]
fn top_cuts_the_table_and_not_the_report() {
    let sandbox = Sandbox::with(&[("g.txt", PATH), ("calls.csv", "from,to,at\na,b,0\nb,c,1\nc,d,60\n")]);
    assert_eq!(sandbox.ok("run g.txt --top 1 --report page.html"), "node,betweenness\nb,2\n");
    assert!(sandbox.read("page.html").contains(r#""d""#));
    assert_eq!(sandbox.ok("run g.txt --top 9"), PATH_SCORES);
    assert_eq!(sandbox.ok("run g.txt --top 1 --edges"), "source,target,betweenness\nb,c,4\n");
    let windows = sandbox.ok("replay calls.csv --time at --window 1m --top 1");
    assert_eq!(windows, "window_start,node,betweenness\n0,b,1\n60,c,0\n");
    sandbox.refuses("run g.txt --top 1 -o g.graphml", &["--top", "whole graph"]);
    sandbox.refuses("run g.txt --top 0", &["--top", "1 or more"]);
}

#[test]
fn a_key_that_does_nothing_says_so() {
    let sandbox = Sandbox::with(&[("g.txt", PATH)]);
    for flag in
        ["--timeout 10", "--wait 1", "--cache-size 1GB", "--keep 2", "--latest l.csv", "--settle 0", "--token-file t"]
    {
        let (scores, said) = sandbox.expect(0, &format!("run g.txt {flag}"));
        assert_eq!(scores, PATH_SCORES);
        assert!(said.contains(&format!("{} is unused", flag.split(' ').next().unwrap())), "{said}");
    }
    assert_eq!(sandbox.expect(0, "run g.txt -o out.csv --keep 2 --settle 0 --cache c --cache-size 1GB").1, "");
}

#[test]
fn a_tilde_is_the_home_folder_in_a_flag_and_in_a_job_file() {
    let job = "graph = '~/g.txt'\noutput = '~/out/job.csv'\n";
    let sandbox = Sandbox::with(&[("home/g.txt", PATH), ("jobs/job.toml", job)]);
    for line in ["run jobs/job.toml", "run ~/g.txt --output=~/out/flag.csv"] {
        assert!(sandbox.command(line).env("HOME", sandbox.path("home")).status().unwrap().success());
    }
    assert_eq!(sandbox.list("home/out"), ["flag.csv", "job.csv"]);
    assert_eq!(sandbox.list("."), ["home", "jobs"]);
    assert_eq!(sandbox.list("jobs"), ["job.toml"]);
}

#[test]
fn nothing_is_written_under_a_name_that_was_meant_to_be_filled_in_or_fetched() {
    let sandbox = Sandbox::with(&[("g.txt", PATH)]);
    sandbox.refuses("run g.txt -o out/{yesterday}.csv", &["{yesterday}", "--output", "{date}"]);
    sandbox.refuses("run g.txt --stats $HOME/stats.json", &["$HOME", "--stats"]);
    sandbox.refuses("run g.txt --checkpoint saved/{date}", &["{date}", "--checkpoint"]);
    for key in ["output", "stats", "report", "cache", "checkpoint", "latest", "sources", "coordinates", "hosts"] {
        sandbox.refuses(&format!("run g.txt --{key} gs://bucket/x"), &["gs://"]);
        sandbox.write("jobs/job.toml", format!("graph = '../g.txt'\n{key} = 'gs://bucket/x'\n"));
        sandbox.refuses("run jobs/job.toml", &["gs://"]);
    }
    assert_eq!(sandbox.list("."), ["g.txt", "jobs"]);
    assert_eq!(sandbox.list("jobs"), ["job.toml"]);
}

#[test]
fn a_report_or_statistics_never_get_another_format_unannounced() {
    let sandbox = Sandbox::with(&[("g.txt", PATH)]);
    sandbox.refuses("run g.txt --report r.pdf", &["r.pdf", "web page", ".html"]);
    let (_, said) = sandbox.expect(0, "run g.txt --report r.page --stats s.csv");
    assert!(
        said.contains(r#""r.page" is written as HTML"#) && said.contains(r#""s.csv" is written as JSON"#),
        "{said}"
    );
}

#[test]
fn each_door_spells_a_key_in_its_own_way() {
    let sandbox = Sandbox::with(&[("g.txt", PATH), ("job.toml", "graph = 'g.txt'\nweight_as = 'force'\n")]);
    sandbox.refuses("run g.txt --weight-as force", &[r#"error: --weight-as cannot take "force""#]);
    sandbox.refuses("run job.toml", &[r#"line 2: weight-as cannot take "force""#]);
    let refusal = Job::new(sandbox.path("g.txt")).set("weighted", true).unwrap().run(&Log).unwrap_err().to_string();
    assert!(refusal.contains("`weighted`") && !refusal.contains("--"), "{refusal}");
}

#[test]
fn a_name_that_looks_like_a_key_stays_as_it_is() {
    let sandbox = Sandbox::with(&[("g.txt", PATH), ("sources.txt", "`edges`\n")]);
    sandbox.refuses("run g.txt --sources sources.txt", &["\"`edges`\""]);
}

#[test]
fn a_replay_says_each_note_of_any_window_once() {
    // Only the last two windows are in pieces.
    let calls = "from,to,at\na,b,0\nb,c,1\na,b,60\nc,d,61\na,c,120\nb,d,121\n";
    let sandbox = Sandbox::with(&[("calls.csv", calls)]);
    let (_, said) = sandbox.expect(0, "replay calls.csv --time at --window 1m --measure closeness --seed 7");
    for note in ["--seed changes nothing", "not every node reaches every other"] {
        assert_eq!(said.matches(note).count(), 1, "{said}");
    }
}

#[test]
fn an_observer_can_stop_communities_and_no_file_is_written() {
    struct StopHalfway;
    impl Observer for StopHalfway {
        fn progress(&self, _: &str, fraction: f64) -> ControlFlow<()> {
            if fraction < 0.5 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        }
    }
    let sandbox = Sandbox::with(&[("g.txt", PATH)]);
    let mut job = Job::new(sandbox.path("g.txt"));
    job.set("dendrogram", sandbox.path("splits.csv")).unwrap();
    assert_eq!(job.communities(&StopHalfway).unwrap_err().kind(), ErrorKind::Cancelled);
    assert_eq!(sandbox.list("."), ["g.txt"]);
}

#[test]
fn communities_refuse_the_keys_of_scores() {
    for (key, value) in [("cutoff", "2"), ("report", "page.html"), ("top", "3"), ("keep", "2")] {
        let refusal = Job::new("g.txt").set(key, value).unwrap().communities(&Log).unwrap_err().to_string();
        assert!(refusal.starts_with(&format!("`{key}` is for scores")), "{refusal}");
    }
}
