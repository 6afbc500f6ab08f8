//! Submitting, following, fetching and cancelling.

use super::Cluster;
use crate::processes::{SLOW, eventually, slow_job};
use crate::sandbox::{PATH, PATH_SCORES, Sandbox};

const LABELLED: &str = r#"graph [ node [ id 1 label "Ada" size 3 ] node [ id 2 label "<b>" ] node [ id 3 label "Cy" ]
    edge [ source 1 target 2 ] edge [ source 2 target 3 ] ]"#;

#[test]
fn unlike_workers_give_the_bytes_of_a_local_run() {
    let mut cluster = Cluster::idle(Sandbox::with(&[]));
    cluster.start_coordinator("--threads 2");
    cluster.workers =
        ["worker --threads 3", "worker --threads 1 --simd scalar"].map(|line| cluster.background(line)).into();
    cluster.await_workers(3);
    cluster.sandbox.ok("generate road --nodes 400 --seed 1 -o roads.csv");
    cluster.sandbox.write("some.txt", "1\n20\n300\n");
    cluster.sandbox.write("trips.csv", "1,399,2.5\n20,7,1\n");
    for flags in [
        "--weighted",
        "--method e1c --edges --normalize",
        "--directed --no-reduce",
        "--method fbc --edges",
        "--weighted --weight-as strength --parallel-edges separate --endpoints",
        "--measure harmonic,stress,betweenness --cutoff 6",
        "--sources some.txt",
        "--weighted --demand trips.csv --no-through some.txt --cutoff 900,inf --measure betweenness,reach",
        "--sample-error 0.3",
    ] {
        let scores = cluster.ok(&format!("submit roads.csv {flags} --stats stats.json"));
        assert!(scores == cluster.sandbox.ok(&format!("run roads.csv {flags}")), "{flags}");
        assert!(cluster.sandbox.read("stats.json").contains("\"workers\": 6"));
    }
    cluster.ok("submit roads.csv --threads 1 --stats stats.json");
    assert!(cluster.sandbox.read("stats.json").contains("\"workers\": 3"));
}

#[test]
fn notes_and_errors_of_the_workers_reach_the_user_with_keys_as_flags() {
    let triangle = "from,to,weight\na,b,1\nb,c,1000000000000\nc,a,1000000000000\n";
    let cluster = Cluster::start(Sandbox::with(&[("g.csv", triangle)]), "", 1);
    let id = cluster.detach("g.csv --seed 7");
    for line in ["submit g.csv --seed 7", &format!("result {id}")] {
        let (_, said) = cluster.expect(0, line);
        assert!(said.contains("note: --seed changes nothing"), "{said}");
    }

    let id = cluster.detach("g.csv --weighted --method virtual-nodes --no-reduce");
    let (_, refusal) = cluster.expect(2, &format!("result {id}"));
    for said in [refusal, cluster.ok("status"), cluster.ok(&format!("status {id}"))] {
        assert!(said.contains("use --method auto"), "{said}");
    }
}

#[test]
fn process_0_sends_the_graph_once_however_many_workers_there_are() {
    let mut cluster = Cluster::start(Sandbox::with(&[]), "", 2);
    cluster.sandbox.ok("generate barabasi-albert --attach 100 --nodes 300 --seed 1 -o graph.csv");
    let sent = |cluster: &Cluster| {
        let id = cluster.detach("graph.csv --method brandes");
        cluster.ok(&format!("result {id}"));
        cluster.json(&format!("status {id}"))["summary"]["bytes_sent"].as_u64().unwrap()
    };
    let to_one = sent(&cluster);
    cluster.add_workers(4);
    assert!(sent(&cluster) < 3 * to_one, "five copies would be {} bytes", 5 * to_one);
}

#[test]
fn a_job_waits_for_a_worker_and_its_result_needs_no_graph_file() {
    let mut cluster = Cluster::start(Sandbox::with(&[("names.gml", LABELLED)]), "", 0);
    let (id, said) = cluster.expect(0, "submit names.gml --detach");
    assert!(said.contains("no worker"), "{said}");
    let id = id.trim();
    let job = cluster.json(&format!("status {id}"));
    assert_eq!((&job["id"], &job["state"], &job["progress"]), (&id.into(), &"queued".into(), &0.0.into()));
    assert!(cluster.ok("status").contains("no worker is connected"));

    let expected = cluster.sandbox.ok("run names.gml");
    cluster.sandbox.ok("run names.gml -o local.graphml");
    std::fs::remove_file(cluster.sandbox.path("names.gml")).unwrap();
    let waiting = cluster.background(&format!("result {id}"));
    eventually("a note", || waiting.said().contains("no worker").then_some(()));
    cluster.add_workers(1);
    assert_eq!(waiting.expect(0).0, expected);
    cluster.ok(&format!("result {id} -o fetched.graphml"));
    assert_eq!(cluster.sandbox.read("fetched.graphml"), cluster.sandbox.read("local.graphml"));
    assert_eq!(cluster.json(&format!("status {id}"))["summary"]["top"][0], serde_json::json!(["<b>", "1"]));
}

#[test]
fn a_cancelled_job_stops_and_the_queue_goes_on() {
    let mut cluster = Cluster::start(slow_job().0, "", 0);
    cluster.sandbox.write("path.txt", PATH);
    let submitter = cluster.background(&format!("submit {SLOW} -o scores.csv"));
    let running = cluster.await_job("the job", |_| true)["id"].as_str().unwrap().to_owned();
    let queued = cluster.detach(SLOW);
    let last = cluster.detach("path.txt");
    cluster.ok(&format!("cancel {queued}"));
    cluster.add_workers(1);
    cluster.ok(&format!("cancel {running}"));
    assert!(submitter.expect(1).1.contains("cancelled") && !cluster.sandbox.path("scores.csv").exists());
    assert_eq!(cluster.ok(&format!("result {last}")), PATH_SCORES);
    let jobs = &cluster.json("status")["jobs"];
    assert_eq!([0, 1, 2].map(|at| jobs[at]["state"].as_str().unwrap()), ["cancelled", "cancelled", "done"]);
    assert_eq!(cluster.sandbox.list(&format!("state/jobs/{running}")), ["record"]);
    assert!(cluster.expect(1, &format!("cancel {last}")).1.contains("ended already"));
    assert!(cluster.expect(2, "status 0123456789ab").1.contains("no job 0123456789ab"));
}

#[test]
fn a_job_that_a_run_would_refuse_is_refused_alike() {
    let cluster = Cluster::start(Sandbox::with(&[("long.txt", "a b 1e15\nb c 1\nc a 1e15\n")]), "", 2);
    let job = "long.txt --weighted --method virtual-nodes --quiet";
    assert_eq!(cluster.expect(2, &format!("submit {job}")), cluster.sandbox.expect(2, &format!("run {job}")));
    assert_eq!(cluster.json("status")["jobs"][0]["attempts"], 1);
}

#[test]
fn with_no_coordinator_a_command_says_where_it_looked() {
    let cluster = Cluster::idle(Sandbox::with(&[]));
    assert!(cluster.expect(1, "status").1.contains(&cluster.address));
}

#[test]
fn health_and_metrics_follow_the_workers_and_the_jobs() {
    let mut cluster = Cluster::start(Sandbox::with(&[("path.txt", PATH)]), "", 0);
    assert_eq!(cluster.http("GET /health HTTP/1.1").0, "HTTP/1.1 200 OK");
    cluster.ok("health");
    cluster.expect(1, "health --worker");
    cluster.add_workers(1);
    cluster.ok("health --worker");
    cluster.ok("submit path.txt");
    let (_, metrics) = cluster.http("GET /metrics HTTP/1.1\r\nHost: localhost");
    for line in ["betwixt_workers 1", "betwixt_jobs{state=\"done\"} 1", "betwixt_failed_attempts_total 0"] {
        assert!(metrics.lines().any(|found| found == line), "{line}: {metrics}");
    }
}

#[test]
fn a_submitters_cache_is_used_and_filled_and_a_cached_graph_queues_nothing() {
    let sandbox = Sandbox::with(&[("old.csv", &crate::cache::rings(7..9)), ("new.csv", &crate::cache::rings(7..11))]);
    let cluster = Cluster::start(sandbox, "", 2);
    cluster.sandbox.ok("run old.csv --cache kept");
    for reused in ["in 2 of 4 blocks", "in 4 of 4 blocks"] {
        let (scores, said) = cluster.expect(0, "submit new.csv --cache kept");
        assert!(scores == cluster.sandbox.ok("run new.csv") && said.contains(reused), "{said}");
        assert_eq!(cluster.json("status")["jobs"].as_array().unwrap().len(), 1);
    }
}
