//! Replays and communities, computed by workers.

use super::Cluster;
use crate::sandbox::Sandbox;

const CALLS: &str = "from,to,minutes,at\na,b,1,2026-03-01\nb,c,2,2026-03-01\nc,d,1,2026-03-02\n\
    a,c,5,2026-03-03\na,c,1,2026-03-03\nd,e,1,2026-03-09\n";
/// Two triangles, and one edge between them.
const TRIANGLES: &str = "a b\nb c\nc a\nc d\nd e\ne f\nf d\n";
const TRIANGLES_SPLIT: &str = "node,community\na,1\nb,1\nc,1\nd,2\ne,2\nf,2\n";

#[test]
fn a_submitted_replay_has_the_bytes_of_a_local_one() {
    let cluster = Cluster::start(Sandbox::with(&[("calls.csv", CALLS), ("some.txt", "a\ne\n")]), "", 2);
    let replay = "calls.csv --time at --window 3d --step 1d";
    for flags in ["", "--edges --directed --top 1", "--weight minutes --parallel-edges sum", "--sources some.txt"] {
        assert_eq!(
            cluster.ok(&format!("submit {replay} {flags}")),
            cluster.sandbox.ok(&format!("replay {replay} {flags}"))
        );
    }
    let expected = cluster.sandbox.ok(&format!("replay {replay}"));
    let api = cluster.holder_of("api");
    assert_eq!(api.scores(&api.submit("time=at&window=3d&step=1d", CALLS).id()), expected);

    let id = cluster.detach(replay);
    std::fs::remove_file(cluster.sandbox.path("calls.csv")).unwrap();
    assert_eq!(cluster.ok(&format!("result {id}")), expected);
    assert!(cluster.ok(&format!("status {id}")).contains("a replay of 6 events among 5 nodes"));
    for (flags, words) in [
        ("-o x.graphml", "many windows"),
        ("--report x.html", "not for windows"),
        ("--dendrogram x.csv", "communities"),
    ] {
        assert!(cluster.expect(2, &format!("result {id} {flags}")).1.contains(words), "{flags}");
    }
}

#[test]
fn a_replay_goes_on_from_its_finished_windows_on_another_worker() {
    let mut cluster = Cluster::start(Sandbox::with(&[]), "", 1);
    cluster.sandbox.ok("generate barabasi-albert --nodes 500 --attach 4 --seed 1 -o graph.csv");
    let graph = cluster.sandbox.read("graph.csv");
    let events = graph.lines().skip(1).enumerate().map(|(row, edge)| format!("{edge},{}\n", row * 7919 % 1000));
    cluster.sandbox.write("events.csv", format!("from,to,at\n{}", events.collect::<String>()));
    let replay = "events.csv --time at --window 500 --step 40 --method brandes --threads 1";
    let expected = cluster.sandbox.ok(&format!("replay {replay}"));

    let submitter = cluster.background(&format!("submit {replay}"));
    cluster.await_checkpoint();
    cluster.workers.clear();
    let saved = cluster.await_job("the job to wait", |job| job["state"] == "queued")["saved"].clone();
    cluster.add_workers(1);
    let job = cluster.await_job("more", |job| job["saved"] != saved);
    assert!(job["saved"].as_f64() > saved.as_f64(), "{job} after {saved}");
    assert!(submitter.expect(0).0 == expected);
}

#[test]
fn submitted_communities_and_their_dendrogram_are_those_of_a_local_run() {
    let job_file = "graph = 'g.txt'\ncommunities = true\n";
    let cluster = Cluster::start(Sandbox::with(&[("g.txt", TRIANGLES), ("job.toml", job_file)]), "", 2);
    assert_eq!(cluster.sandbox.ok("run job.toml"), TRIANGLES_SPLIT);
    for job in ["g.txt --communities", "g.txt --count 2", "job.toml"] {
        assert_eq!(cluster.ok(&format!("submit {job}")), TRIANGLES_SPLIT);
    }
    let api = cluster.holder_of("api");
    let id = api.submit("communities=true", TRIANGLES).id();
    assert_eq!(api.scores(&id), TRIANGLES_SPLIT);
    assert!(cluster.expect(2, &format!("result {id} --dendrogram splits.csv")).1.contains("submit it again"));

    cluster.sandbox.ok("communities g.txt --count 3 -o local.graphml --dendrogram local.csv");
    let id = cluster.detach("g.txt --count 3 --dendrogram splits.csv");
    cluster.ok(&format!("result {id} -o fetched.graphml --dendrogram fetched.csv"));
    for extension in ["graphml", "csv"] {
        assert_eq!(
            cluster.sandbox.read(&format!("fetched.{extension}")),
            cluster.sandbox.read(&format!("local.{extension}"))
        );
    }
    assert!(cluster.expect(2, "submit g.txt --count 7").1.contains("cannot make 7 communities"));
    assert!(cluster.expect(2, "submit g.txt --communities --edges").1.contains("not for communities"));
}

/// Both are done: the replay is of `CALLS` by three days, and the communities are of `TRIANGLES`.
#[test]
fn a_stored_replay_and_stored_communities_still_load() {
    let sandbox = Sandbox::with(&[("calls.csv", CALLS)]);
    sandbox.copy_in("tests/samples/state-1-analyses", "state");
    let cluster = Cluster::start(sandbox, "--keep-days 100000", 0);
    assert_eq!(cluster.ok("result 000000000001"), cluster.sandbox.ok("replay calls.csv --time at --window 3d"));
    assert_eq!(cluster.ok("result 000000000002 --dendrogram splits.csv"), TRIANGLES_SPLIT);
}
