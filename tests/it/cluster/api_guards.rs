//! What the HTTP API turns away.

use std::io::Write;
use std::time::Duration;

use super::Cluster;
use super::http::{FORM, Reply};
use crate::processes::{Background, SLOW, TOKEN, slow_job};
use crate::sandbox::{PATH, PATH_SCORES, Sandbox};

#[test]
fn only_the_api_key_writes_and_it_cannot_join_the_cluster() {
    let cluster = Cluster::start(Sandbox::with(&[]), "", 1);
    let [api, page] = ["api", "page"].map(|kind| cluster.holder_of(kind));
    let id = api.submit("", PATH).id();
    let job = format!("jobs/{id}");
    let with_token = cluster.anybody().with(&format!("Authorization: Bearer {TOKEN}"));
    for (caller, status) in [(&cluster.anybody(), 401), (&with_token, 401), (&page, 403)] {
        caller.submit("", PATH).expect(status, "betwixt token --api");
        caller.ask("DELETE", &job).expect(status, "");
        caller.ask("POST", &format!("{job}/cancel")).expect(status, "");
    }
    // Any user of the machine sees the status, as ever, but not the graph.
    cluster.anybody().get(&job).expect(200, "");
    with_token.get(&job).expect(401, "");
    cluster.anybody().get(&format!("{job}/result")).expect(401, "");
    assert_eq!(page.scores(&id), PATH_SCORES);

    let key = cluster.sandbox.ok("token --api --token-file token");
    cluster.sandbox.write("key", &key);
    cluster.sandbox.refuses(&format!("worker --coordinator {} --token-file key", cluster.address), &["token"]);
    assert!(!cluster.coordinator.as_ref().unwrap().said().contains(key.trim()));
    cluster.sandbox.refuses("token --api", &["there is no token"]);
}

#[test]
fn a_page_of_another_origin_cannot_write_even_with_the_key() {
    let cluster = Cluster::start(Sandbox::with(&[]), "", 0);
    let api = cluster.holder_of("api").with("Host: localhost:7700");
    for sign in [
        "Origin: https://example.invalid",
        "Origin: http://localhost:8000",
        "Origin: null",
        "Sec-Fetch-Site: cross-site",
        "Sec-Fetch-Site: same-site",
    ] {
        api.with(sign).submit("", PATH).expect(403, "another origin");
    }
    let preflight = api.with("Origin: https://example.invalid").ask("OPTIONS", "jobs").expect(405, "");
    assert!(!preflight.head.contains("access-control"));
    api.with("Origin: http://localhost:7700").submit("", PATH).id();
}

#[test]
fn with_no_token_only_a_local_caller_writes() {
    let mut cluster = Cluster::idle(Sandbox::with(&[]));
    let line = format!("coordinator --listen {} --threads 1", cluster.address);
    cluster.await_coordinator(Background::start(&cluster.sandbox, &line));
    let local = cluster.anybody();
    assert_eq!(local.scores(&local.submit("", PATH).id()), PATH_SCORES);
    local.with("Host: rebound.invalid").submit("", PATH).expect(403, "ask for localhost");
    local.with("Origin: https://example.invalid").submit("", PATH).expect(403, "another origin");
    local.with("X-Forwarded-For: 192.0.2.1").submit("", PATH).expect(403, "no token");
    cluster.holder_of("api").submit("", PATH).expect(401, "no token");
}

#[test]
fn loopback_wants_the_password_of_whoever_comes_through_a_proxy() {
    let mut cluster = Cluster::start(Sandbox::with(&[]), "", 0);
    for sign in ["X-Forwarded-For: 192.0.2.1", "Forwarded: for=192.0.2.1", "Via: 1.1 a", "Host: example.invalid"] {
        let refusal = cluster.anybody().with(sign).get("status").expect(401, "");
        assert!(refusal.head.contains("www-authenticate: basic"), "{sign}");
        cluster.holder_of("page").with(sign).get("status").expect(200, "");
    }
    cluster.anybody().get("status").expect(200, "");
    cluster.coordinator = None;
    cluster.start_coordinator("--behind-proxy");
    cluster.anybody().get("status").expect(401, "");
}

#[test]
fn writing_needs_tls_off_loopback_and_before_a_proxy() {
    let mut cluster = Cluster::start(Sandbox::with(&[]), "", 0);
    let api = cluster.holder_of("api");
    let proxied = |scheme| api.with("X-Forwarded-For: 192.0.2.1").with(&format!("X-Forwarded-Proto: {scheme}"));
    proxied("http").submit("", PATH).expect(403, "needs TLS");

    cluster.coordinator = None;
    let line = cluster.coordinator_line("").replace("127.0.0.1", "0.0.0.0");
    cluster.await_coordinator(Background::start(&cluster.sandbox, &line));
    api.submit("", PATH).expect(403, "needs TLS");
    let id = proxied("https").submit("", PATH).id();
    api.ask("DELETE", &format!("jobs/{id}")).expect(403, "needs TLS");
    api.get(&format!("jobs/{id}")).expect(200, "queued");
}

#[test]
fn no_request_names_a_path_on_the_coordinator_or_a_url_that_is_not_allowed() {
    let sandbox = Sandbox::with(&[("private.txt", "hidden names\n")]);
    let cluster = Cluster::start(sandbox, "--allow-url https://example.invalid/open/", 1);
    let api = cluster.holder_of("api");
    let private = cluster.sandbox.path("private.txt").display().to_string();
    for key in ["graph", "sources", "Node_Weights", "coordinates"] {
        for path in [&private, "private.txt", "../../../../private.txt"] {
            api.submit(&format!("{key}={path}"), PATH).expect(403, "cannot name a path");
            api.submit_form("", &[(key, None, path)]).expect(403, "cannot name a path");
        }
        for url in [&format!("file://{private}"), "https://example.invalid/open/../a.csv", "s3://example.invalid/a"] {
            api.submit(&format!("{key}={url}"), "").expect(403, "not in a place that is allowed");
        }
    }
    let id = api.submit("", PATH).id();
    for key in ["output", "report", "stats", "cache", "checkpoint", "latest", "token-file", "hosts", "webhook"] {
        api.submit(&format!("{key}={private}"), PATH).expect(400, "cannot be set over HTTP");
        api.submit_form("", &[(key, Some("a.csv"), "")]).expect(400, "cannot be set over HTTP");
        api.get(&format!("jobs/{id}/result?{key}={private}")).expect(400, "cannot be set");
    }

    // Neither a file's name nor its content leads to another file.
    assert_eq!(api.scores(&api.submit(&format!("filename={private}"), PATH).id()), PATH_SCORES);
    let job_file = format!("graph = {private:?}\n");
    let entity = format!(
        "<!DOCTYPE graphml [<!ENTITY e SYSTEM \"file://{private}\">]>\
         <graphml><graph edgedefault=\"undirected\"><edge source=\"&e;\" target=\"b\"/></graph></graphml>"
    );
    for (name, content) in [("job.toml", job_file), ("g.graphml", entity)] {
        let reply = api.submit(&format!("filename={name}"), content);
        let shown = if reply.status == 201 { api.scores(&reply.id()) } else { reply.expect(400, "").text() };
        assert!(!shown.contains("hidden"), "{shown}");
    }
    assert_eq!(cluster.sandbox.read("private.txt"), "hidden names\n");
}

#[test]
fn large_slow_and_broken_uploads_are_turned_away_and_harm_no_job() {
    let (sandbox, expected) = slow_job();
    let cluster = Cluster::start(sandbox, "--max-upload 5 --timeout 5", 1);
    let api = cluster.holder_of("api");
    let running = cluster.detach(SLOW);

    // No body is sent, so only a refusal of the head can answer.
    api.with("Content-Length: 5000001").with("Expect: 100-continue").ask("POST", "jobs").expect(413, "limit of 5 MB");
    let mut unsized_upload = api.with("Transfer-Encoding: chunked").begin("POST", "jobs");
    write!(unsized_upload, "{:x}\r\n{}\r\n", 6_000_000, PATH.repeat(500_000)).unwrap();
    Reply::read_from(&unsized_upload).expect(413, "limit of 5 MB");
    api.with(FORM).submit("", vec![b'x'; 4_000_000]).expect(400, "does not begin");

    let begin = || api.with("Content-Length: 1000000").begin("POST", "jobs");
    begin().write_all(PATH.as_bytes()).unwrap();
    let stalled = begin();
    let trickling = begin();
    std::thread::scope(|scope| {
        scope.spawn(|| {
            while (&trickling).write_all(PATH.as_bytes()).is_ok() {
                std::thread::sleep(Duration::from_millis(100));
            }
        });
        Reply::read_from(&trickling).expect(408, "limit of 20 kB/s");
        let _ = trickling.shutdown(std::net::Shutdown::Both);
    });
    Reply::read_from(&stalled).expect(408, "stalled");

    assert!(api.scores(&running) == expected);
    assert_eq!(api.get(&format!("jobs/{running}")).json()["attempts"], 1);
    assert_eq!(cluster.sandbox.list("state/jobs"), [running]);
    assert!(cluster.sandbox.list("state/betwixt-scratch").is_empty());
}

#[test]
#[cfg(target_os = "linux")]
fn a_small_file_that_takes_much_memory_or_time_ends_only_its_own_reader() {
    // This unpacks to 150 MB of distinct names.
    let mut packed = zstd::Encoder::new(Vec::new(), 1).unwrap();
    for node in 0..15_000 {
        writeln!(packed, "{node}{} hub", "x".repeat(10_000)).unwrap();
    }
    let packed = packed.finish().unwrap();
    let mut cluster = Cluster::start(Sandbox::with(&[]), "--parse-memory 60", 1);
    let api = cluster.holder_of("api");
    api.submit("threads=1", &packed).expect(413, "limit of 60 MB of memory");
    assert_eq!(api.scores(&api.submit("", PATH).id()), PATH_SCORES);

    cluster.coordinator = None;
    cluster.start_coordinator("--parse-time 0.1");
    api.submit("", PATH.repeat(2_000_000)).expect(413, "limit of 0.1 seconds");
    assert!(cluster.sandbox.list("state/betwixt-scratch").is_empty());
}
