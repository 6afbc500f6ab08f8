//! `run --hosts`: a fixed cluster of real processes on loopback.

use std::io::Write;
use std::net::TcpStream;

use crate::processes::{Background, SLOW, eventually, free_address, signal, slow_job};
use crate::sandbox::{PATH, PATH_SCORES, Sandbox};

fn list_hosts(sandbox: &Sandbox, count: usize) -> Vec<String> {
    let addresses: Vec<_> = (0..count).map(|_| free_address()).collect();
    sandbox.write("hosts", addresses.join("\n"));
    addresses
}

fn start(sandbox: &Sandbox, process: usize, job: &str) -> Background {
    Background::start(sandbox, &format!("run {job} --hosts hosts --process {process}"))
}

#[test]
fn processes_of_unlike_sizes_give_the_bytes_of_a_local_run() {
    let sandbox = Sandbox::with(&[]);
    sandbox.ok("generate road --nodes 1000 --seed 1 -o roads.csv");
    for job in ["roads.csv --weighted", "roads.csv --method e1c --edges --directed"] {
        list_hosts(&sandbox, 3);
        // Only process 0 reads, and only its options count.
        let others = [(1, "absent.csv --threads 3"), (2, "absent.csv --threads 1 --simd scalar")];
        let others = others.map(|(process, job)| start(&sandbox, process, job));
        let (scores, _) = start(&sandbox, 0, &format!("{job} --threads 2 --stats stats.json")).expect(0);
        assert!(scores == sandbox.ok(&format!("run {job}")), "{job}");
        assert!(sandbox.read("stats.json").contains("\"workers\": 6"));
        assert_eq!(others.map(|other| other.expect(0).0), ["", ""]);
    }
}

#[test]
fn a_missing_peer_is_named() {
    let sandbox = Sandbox::with(&[("path.txt", PATH)]);
    let addresses = list_hosts(&sandbox, 2);
    for (process, other) in [(0, 1), (1, 0)] {
        let (_, said) = start(&sandbox, process, "path.txt --wait 0.2").expect(1);
        assert!(said.contains(&format!("process {other} at {} is missing", addresses[other])), "{said}");
    }
}

#[test]
fn a_killed_or_frozen_peer_fails_the_run_and_a_checkpoint_saves_its_work() {
    for (fate, cause) in [("KILL", "the connection closed"), ("STOP", "silent for 3 s")] {
        let (sandbox, expected) = slow_job();
        let addresses = list_hosts(&sandbox, 2);
        let job = format!("{SLOW} --checkpoint saved --timeout 3");
        let [leader, other] = [0, 1].map(|process| start(&sandbox, process, &job));
        eventually("a checkpoint", || sandbox.path("saved/betwixt.checkpoint").exists().then_some(()));
        signal(fate, other.id());
        let (_, said) = leader.expect(1);
        assert!(said.contains(&format!("process 1 at {} is lost", addresses[1])) && said.contains(cause), "{said}");
        let (scores, said) = sandbox.expect(0, &format!("run {job}"));
        assert!(scores == expected && said.contains("resuming"), "{said}");
    }
}

#[test]
fn the_others_hear_why_process_0_stopped() {
    let sandbox = Sandbox::with(&[]);
    list_hosts(&sandbox, 2);
    let [leader, other] = [0, 1].map(|process| start(&sandbox, process, "absent.csv"));
    leader.expect(2);
    let (_, said) = other.expect(1);
    assert!(said.contains("process 0") && said.contains("absent.csv"), "{said}");
}

#[test]
fn callers_without_the_token_are_turned_away_and_the_run_goes_on() {
    let tokens = [("token", "the right one, of many letters"), ("wrong", "another one, of many letters")];
    let sandbox = Sandbox::with(&[("path.txt", PATH), tokens[0], tokens[1]]);
    let address = list_hosts(&sandbox, 2).remove(0);
    let leader = start(&sandbox, 0, "path.txt --token-file token --wait 100");
    let _silent = eventually("the port", || TcpStream::connect(&address).ok());
    for bytes in [&b"GET /health HTTP/1.1\r\n\r\n"[..], &[0xff; 300], b"betwixt/9 9.0.0\n\0\0"] {
        TcpStream::connect(&address).unwrap().write_all(bytes).unwrap();
    }
    assert!(start(&sandbox, 1, "path.txt --token-file wrong").expect(2).1.contains("token"));
    start(&sandbox, 1, "path.txt --token-file token").expect(0);
    assert_eq!(leader.expect(0).0, PATH_SCORES);
}

#[test]
fn an_address_off_loopback_needs_a_token() {
    let sandbox = Sandbox::with(&[("path.txt", PATH), ("hosts", "0.0.0.0:7701\n"), ("short", "secret")]);
    sandbox.refuses("run path.txt --hosts hosts --process 0", &["needs a token"]);
    sandbox.refuses("run path.txt --hosts hosts --process 0 --token-file short", &["short", "16 characters"]);
    sandbox.refuses("run path.txt --hosts hosts", &["--process"]);
}
