//! Tokens, callers without one, and limits.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

use super::{Cluster, child_of};
use crate::processes::{Background, SLOW, TOKEN, eventually, slow_job};
use crate::sandbox::{PATH, PATH_SCORES, Sandbox};

#[test]
fn callers_without_the_token_on_any_port_are_turned_away_and_harm_no_job() {
    let (sandbox, expected) = slow_job();
    sandbox.write("wrong", "a token of some other cluster");
    let mut cluster = Cluster::start(sandbox, "", 1);
    let peers = crate::processes::free_address();
    cluster.workers.push(cluster.background(&format!("worker --threads 1 --listen {peers}")));
    cluster.await_workers(2);
    let submitter = cluster.background(&format!("submit {SLOW}"));
    let mut noise = vec![0; 5000];
    fastrand::Rng::with_seed(1).fill(&mut noise);
    // A refusal starts with the coordinator's own greeting.
    let mut refused = TcpStream::connect(&cluster.address).unwrap();
    let mut greeted = Vec::new();
    refused.write_all(b"betwixt/2 9.9.9\n\0\0").unwrap();
    BufReader::new(refused).read_until(b'\n', &mut greeted).unwrap();
    assert!(greeted.starts_with(concat!("betwixt/1 ", env!("CARGO_PKG_VERSION"), "+").as_bytes()));
    greeted.extend(&noise);
    cluster.await_job("a checkpoint", |job| {
        for address in [&cluster.address, &peers] {
            for bytes in [&noise[..], &greeted, b"GET /health HTTP/1.1\r\n\r\n", b"betwixt/2 9.9.9\n\0\0", b""] {
                let _ = TcpStream::connect(address).and_then(|mut socket| socket.write_all(bytes));
            }
        }
        job["saved"].as_f64() > Some(0.0)
    });
    let _silent: Vec<_> = (0..600).map(|_| TcpStream::connect(&cluster.address).unwrap()).collect();
    for command in ["status --token-file wrong", "worker --token-file wrong", "status"] {
        cluster.sandbox.refuses(&format!("{command} --coordinator {}", cluster.address), &["token"]);
    }
    assert!(submitter.expect(0).0 == expected);
    assert_eq!(cluster.json("status")["jobs"][0]["attempts"], 1);
}

#[test]
fn another_version_is_named() {
    let cluster = Cluster::idle(Sandbox::with(&[]));
    let listener = TcpListener::bind(&cluster.address).unwrap();
    let status = cluster.background("status");
    let (mut socket, _) = listener.accept().unwrap();
    socket.write_all(b"betwixt/1 0.0.1\n\0\0").unwrap();
    assert!(status.expect(2).1.contains("another version of betwixt (\"betwixt/1 0.0.1\""));
}

/// Passes one connection on, and records both its directions.
fn recording_relay(to: &str) -> (String, Arc<Mutex<Vec<u8>>>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let to = TcpStream::connect(to).unwrap();
    let address = listener.local_addr().unwrap().to_string();
    let record = Arc::<Mutex<Vec<u8>>>::default();
    let shared = Arc::clone(&record);
    std::thread::spawn(move || {
        let (from, _) = listener.accept().unwrap();
        let pass = |mut from: &TcpStream, mut to: &TcpStream| {
            let mut buffer = [0; 1 << 16];
            while let Ok(count @ 1..) = from.read(&mut buffer) {
                shared.lock().unwrap().extend(&buffer[..count]);
                let _ = to.write_all(&buffer[..count]);
            }
            let _ = to.shutdown(Shutdown::Write);
        };
        std::thread::scope(|scope| {
            scope.spawn(|| pass(&from, &to));
            pass(&to, &from);
        });
    });
    (address, record)
}

#[test]
fn neither_the_token_nor_the_graph_shows_on_the_wire_or_the_token_in_a_log() {
    let cluster = Cluster::start(Sandbox::with(&[("path.txt", "confidential b\nb c\n")]), "", 1);
    let (relay, record) = recording_relay(&cluster.address);
    let scores = cluster.sandbox.ok(&format!("submit path.txt --coordinator {relay} --token-file token"));
    assert!(scores.contains("confidential"));
    let wire = String::from_utf8_lossy(&record.lock().unwrap()).into_owned();
    assert!(wire.len() > 500 && ["confidential", "path.txt", TOKEN].iter().all(|secret| !wire.contains(secret)));
    let help = cluster.sandbox.command("submit --help").env("BETWIXT_TOKEN", TOKEN).output().unwrap().stdout;
    let logs = cluster.coordinator.iter().chain(&cluster.workers).map(Background::said);
    assert!(logs.chain([String::from_utf8(help).unwrap()]).all(|text| !text.contains(TOKEN)));
}

#[test]
#[cfg(target_os = "linux")]
fn a_workers_process_has_the_token_in_neither_its_arguments_nor_its_environment() {
    let cluster = Cluster::start(slow_job().0, "", 1);
    cluster.detach(SLOW);
    let read = |part| std::fs::read_to_string(format!("/proc/{}/{part}", child_of(&cluster.workers[0]))).unwrap();
    eventually("its arguments", || read("cmdline").ends_with("\0attempt\0").then_some(()));
    assert!(!read("cmdline").contains(TOKEN) && !read("environ").contains(TOKEN));
}

#[test]
fn off_loopback_a_token_is_needed_and_the_page_wants_its_own_password() {
    let mut cluster = Cluster::idle(Sandbox::with(&[]));
    let line = format!("coordinator --listen {}", cluster.address.replace("127.0.0.1", "0.0.0.0"));
    cluster.sandbox.refuses(&line, &["needs a token"]);
    cluster.await_coordinator(Background::start(&cluster.sandbox, &format!("{line} --token-file token")));
    let password = cluster.sandbox.ok("token --page --token-file token");
    let status =
        |path: &str, given: &str| cluster.http(&format!("GET {path} HTTP/1.1\r\nAuthorization: Bearer {given}")).0;
    for path in ["/", "/metrics", "/api/v1/status"] {
        let found = ["", TOKEN, password.trim()].map(|given| status(path, given)[9..12].to_owned());
        assert_eq!(found, ["401", "401", "200"], "{path}");
    }
    assert!(status("/health", "").contains("200"));
    cluster.sandbox.write("password", password);
    cluster.sandbox.refuses(&format!("status --coordinator {} --token-file password", cluster.address), &["token"]);
}

#[test]
fn http_refuses_wrong_methods_foreign_names_and_nonsense() {
    let cluster = Cluster::start(Sandbox::with(&[]), "", 0);
    for (request, status) in [
        ("POST /api/v1/status HTTP/1.1", "405"),
        ("GET /api/v1/status HTTP/1.1\r\nHost: rebound.example", "401"),
        ("GET /api/v1/jobs/../../token HTTP/1.1", "404"),
        ("GET", "400"),
    ] {
        assert!(cluster.http(request).0.contains(status), "{request}");
    }
}

#[test]
fn uploads_the_queue_and_connections_have_limits() {
    let flags = "--max-upload 1 --max-queue 1 --max-connections 4";
    let long_names: String = (0..1200).map(|node| format!("{node:a>1000} b\n")).collect();
    let mut cluster = Cluster::start(Sandbox::with(&[("path.txt", PATH), ("large.txt", &long_names)]), flags, 0);
    assert!(cluster.expect(2, "submit large.txt").1.contains("limit of 1 MB"));
    let id = cluster.detach("path.txt");
    assert!(cluster.expect(2, "submit path.txt").1.contains("limit of 1 jobs"));

    let connections = |count: usize| {
        let line = format!("betwixt_connections {count}\n");
        eventually("connections", || cluster.http("GET /metrics HTTP/1.1").1.contains(&line).then_some(()));
    };
    connections(0);
    let mut waiting: Vec<_> = (0..4).map(|_| cluster.background(&format!("result {id}"))).collect();
    connections(4);
    assert!(cluster.expect(1, "status").1.contains("limit of 4 connections"));
    waiting.pop();
    connections(3);
    cluster.workers.push(cluster.background("worker"));
    assert!(waiting.into_iter().all(|result| result.expect(0).0 == PATH_SCORES));
}
