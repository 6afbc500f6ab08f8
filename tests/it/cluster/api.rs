//! Submitting, following, fetching, cancelling and deleting over HTTP.

use std::fs;

use super::Cluster;
use crate::sandbox::{PATH, PATH_SCORES, Sandbox};

const ROADS: &str = "from,to,km\nBern,Thun,27\nThun,Spiez,10\nBern,Spiez,40\nSpiez,=Brig,60\n";
const PLACES: &str = "node,lon,lat\nBern,7.4,46.9\nThun,7.6,46.8\nSpiez,7.7,46.7\n=Brig,8.0,46.3\n";

#[test]
fn a_result_has_the_bytes_of_a_run_in_every_format() {
    let cluster = Cluster::start(Sandbox::with(&[("roads.csv", ROADS), ("places.csv", PLACES)]), "", 1);
    let api = cluster.holder_of("api");
    let parts = [("graph", Some("roads.csv"), ROADS), ("coordinates", Some("places.csv"), PLACES)];
    let id = api.submit_form("weight=km&measure=betweenness,closeness", &parts).id();
    assert_eq!(api.get(&format!("jobs/{id}?wait=90")).json()["state"], "done");
    let run = "run roads.csv --coordinates places.csv --weight km --measure betweenness,closeness";
    for format in ["csv", "tsv", "json", "jsonl", "parquet", "graphml", "gexf", "geojson", "csv.gz", "json.zst"] {
        cluster.sandbox.ok(&format!("{run} -o local.{format}"));
        let fetched = api.get(&format!("jobs/{id}/result?format={format}")).expect(200, "");
        assert!(fetched.body == fs::read(cluster.sandbox.path(&format!("local.{format}"))).unwrap(), "{format}");
    }
    api.get(&format!("jobs/{id}/result?format=gpkg")).expect(200, "SQLite format 3");
    assert_eq!(api.get(&format!("jobs/{id}/result?format=stats")).json()["nodes"], 4);
    let report = api.get(&format!("jobs/{id}/result?format=html")).expect(200, "Spiez");
    assert!(report.head.contains(&format!("content-disposition: attachment; filename=\"roads-{id}.html\"")));
    for format in ["xlsx", "../token", "csv/../../token"] {
        api.get(&format!("jobs/{id}/result?format={format}")).expect(400, "it must be one of");
    }
    assert_eq!(cluster.ok(&format!("result {id}")), cluster.sandbox.read("local.csv"));
}

#[test]
fn a_job_has_its_keys_and_the_notes_of_its_reader() {
    let cluster = Cluster::start(Sandbox::with(&[("path.txt", PATH)]), "", 1);
    let api = cluster.holder_of("api");
    let made = api.submit("name=Swiss+roads&owner=etl&priority=3&top=1&undirected", ROADS);
    let job = made.json();
    assert!(made.head.contains(&format!("location: /api/v1/jobs/{}", job["id"].as_str().unwrap())));
    assert_eq!([&job["name"], &job["owner"]], ["Swiss roads", "etl"]);
    assert_eq!(job["priority"], 3.0);
    assert!(job["upload"]["notes"].to_string().contains("`weight"), "{job}");

    // Spiez lies between Brig and each of the two others.
    let id = made.id();
    assert_eq!(api.scores(&id), "node,betweenness\nSpiez,2\n");
    assert!(api.get(&format!("jobs/{id}/result?top=9&raw-names=true")).text().ends_with("\n=Brig,0\n"));
    api.get(&format!("jobs/{id}/result?format=graphml")).expect(200, "Thun");
    api.get(&format!("jobs/{id}/result?weighted=true")).expect(400, "`weighted` cannot be set");
    assert_eq!(api.scores(&cluster.detach("path.txt")), PATH_SCORES);
}

#[test]
fn side_files_and_keys_come_in_a_form_and_a_files_name_may_settle_its_format() {
    let cluster = Cluster::start(Sandbox::with(&[]), "", 1);
    let api = cluster.holder_of("api");
    let parts = [
        ("sources", Some("nodes.txt"), "a\n"),
        ("graph", Some("nodes.txt"), PATH),
        ("node_weights", Some("../nodes.txt"), "d,10\n"),
        ("top", None, "2"),
    ];
    // From a, b lies before c and d, and c before d, which weighs 10.
    assert_eq!(api.scores(&api.submit_form("", &parts).id()), "node,betweenness\nb,11\nc,10\n");

    let metis_path = "3 2\n2\n1 3\n2\n";
    let id = api.submit("filename=path.graph", metis_path).id();
    assert_eq!(api.scores(&id), "node,betweenness\n2,1\n1,0\n3,0\n");
}

#[test]
fn a_replay_and_communities_have_the_bytes_of_their_commands() {
    let calls = "from,to,day\na,b,1\nb,c,2\nc,a,3\nc,d,4\nd,e,5\ne,f,6\nf,d,7\n";
    let cluster = Cluster::start(Sandbox::with(&[("calls.csv", calls)]), "", 1);
    let api = cluster.holder_of("api");
    let replay = api.submit("time=day&window=4&step=2", calls).id();
    assert_eq!(api.scores(&replay), cluster.sandbox.ok("replay calls.csv --time day --window 4 --step 2"));

    let split = api.submit("communities=true&dendrogram=true", calls).id();
    assert_eq!(api.scores(&split), cluster.sandbox.ok("communities calls.csv --dendrogram splits.csv"));
    let splits = api.get(&format!("jobs/{split}/result?format=dendrogram")).expect(200, "");
    assert_eq!(splits.text(), cluster.sandbox.read("splits.csv"));
    api.submit("communities=true&dendrogram=splits.csv", calls).expect(400, "true or false");
}

#[test]
fn bad_input_is_refused_by_file_and_line_and_leaves_nothing_behind() {
    let cluster = Cluster::start(Sandbox::with(&[]), "--max-queue 1", 0);
    let api = cluster.holder_of("api");
    let negative = "a b 1\nb c -3\n";
    api.submit("weighted=true&filename=roads.txt", negative).expect(400, "roads.txt, line 2: the weight \"-3\"");
    let error = &api.with("Accept: application/json").submit("weighted=true", negative).json()["error"];
    assert_eq!((error["file"].as_str(), error["line"].as_u64()), (Some("graph"), Some(2)));
    let parts = [("graph", Some("g.txt"), PATH), ("sources", Some("s.txt"), "a\nz\n")];
    api.submit_form("", &parts).expect(400, "sources/s.txt, line 2");
    api.submit("wieghted=true", PATH).expect(400, "did you mean \"weighted\"");
    api.submit("weighted=perhaps", PATH).expect(400, "true or false");
    api.submit("directed&undirected", PATH).expect(400, "given twice");
    api.submit("edges&measure=closeness", PATH).expect(400, "`edges`");
    api.submit("", "").expect(400, "has no graph");
    api.with(super::http::FORM).submit("", "--cut\r\nbroken").expect(400, "form cannot be read");
    assert!(cluster.sandbox.list("state/jobs").is_empty());
    assert!(cluster.sandbox.list("state/betwixt-scratch").is_empty());
    api.submit("", PATH).id();
    assert!(api.submit("", PATH).expect(429, "limit of 1 jobs").head.contains("retry-after"));
}

#[test]
fn delete_cancels_a_job_and_then_deletes_it_but_cancel_never_deletes() {
    let mut cluster = Cluster::start(Sandbox::with(&[]), "", 0);
    let api = cluster.holder_of("api");
    let [first, second, third] = [(); 3].map(|()| format!("jobs/{}", api.submit("", PATH).id()));
    assert!(api.get(&format!("{first}/result")).expect(409, "still queued").head.contains("retry-after"));
    assert_eq!(api.ask("DELETE", &first).json()["state"], "cancelled");
    api.get(&format!("{first}/result")).expect(409, "is cancelled");
    api.ask("DELETE", &first).expect(204, "");
    api.ask("DELETE", &first).expect(404, "no job");
    for _ in 0..2 {
        assert_eq!(api.ask("POST", &format!("{second}/cancel")).json()["state"], "cancelled");
    }

    cluster.add_workers(1);
    api.get(&format!("{third}/result?wait=90")).expect(200, PATH_SCORES);
    api.ask("POST", &format!("{third}/cancel")).expect(409, "it is done");
    api.ask("DELETE", &third).expect(204, "");
    assert_eq!(cluster.sandbox.list("state/jobs"), [&second["jobs/".len()..]]);
}

#[test]
fn an_idempotency_key_gives_one_job_at_once_later_and_after_a_restart() {
    let mut cluster = Cluster::start(Sandbox::with(&[]), "", 0);
    let api = cluster.holder_of("api").with("Idempotency-Key: night-1");
    let ids = std::thread::scope(|scope| {
        [(); 4].map(|()| scope.spawn(|| api.submit("edges=true&seed=1", PATH).id())).map(|call| call.join().unwrap())
    });
    assert!(ids.iter().all(|id| *id == ids[0]), "{ids:?}");

    // The queue is now full, which must not stop a repeat.
    cluster.coordinator = None;
    cluster.start_coordinator("--max-queue 1");
    let repeat = api.submit("seed=1&edges", PATH);
    assert!(repeat.head.contains("idempotent-replayed: true"));
    assert_eq!(repeat.id(), ids[0]);
    api.submit("edges=true&seed=1", "x y\n").expect(422, &ids[0]);
    api.submit("edges=true&seed=2", PATH).expect(422, &ids[0]);
    assert_eq!(cluster.sandbox.list("state/jobs"), ids[..1]);
}

#[test]
fn the_pages_of_the_list_hold_each_job_once_while_others_arrive() {
    let cluster = Cluster::start(Sandbox::with(&[]), "", 0);
    let api = cluster.holder_of("api");
    let ids = ["a", "b", "c", "d", "e"].map(|name| api.submit(&format!("name={name}"), PATH).id());
    let names = |path: &str| -> String {
        let page = api.get(path).json();
        page["jobs"].as_array().unwrap().iter().map(|job| job["name"].as_str().unwrap()).collect()
    };
    let first = api.get("jobs?limit=3").json();
    assert_eq!((names("jobs?limit=3").as_str(), first["total"].as_u64()), ("edc", Some(5)));
    api.submit("name=f", PATH).id();
    let second = format!("jobs?limit=3&before={}", first["next"]);
    assert_eq!(names(&second), "ba");
    assert!(api.get(&second).json()["next"].is_null());

    for id in &ids[1..3] {
        api.ask("DELETE", &format!("jobs/{id}")).expect(200, "");
    }
    assert_eq!(names("jobs?state=cancelled,done"), "cb");
    assert_eq!(names("jobs?name=d"), "d");
    assert_eq!(names("status?ended=1"), "acdef");
    api.get("jobs?stat=done").expect(400, "is unknown");
}

/// The sample has one queued job, which this very request made.
#[test]
fn a_stored_job_of_version_1_keeps_its_idempotency_key_and_its_keys_of_output() {
    let sandbox = Sandbox::with(&[]);
    sandbox.copy_in("tests/samples/state-http-1", ".");
    let cluster = Cluster::start(sandbox, "", 1);
    let api = cluster.holder_of("api").with("Idempotency-Key: night-1");
    let id = api.submit("top=1&filename=path.txt", PATH).id();
    assert_eq!(id, "000000000001");
    assert_eq!(api.scores(&id), "node,betweenness\nb,2\n");
}
