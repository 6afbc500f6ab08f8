//! A coordinator and its workers, as real processes on loopback.

mod analyses;
mod api;
mod api_guards;
mod disk;
mod failures;
mod http;
mod jobs;
mod schedules;
mod security;
mod sharing;
mod state;

use std::io::{Read, Write};
use std::net::TcpStream;

use serde_json::Value;

use crate::processes::{Background, eventually, free_address};
use crate::sandbox::Sandbox;

struct Cluster {
    coordinator: Option<Background>,
    workers: Vec<Background>,
    address: String,
    sandbox: Sandbox,
}

impl Cluster {
    /// With nothing running yet.
    fn idle(sandbox: Sandbox) -> Self {
        sandbox.write("token", crate::processes::TOKEN);
        Self { coordinator: None, workers: Vec::new(), address: free_address(), sandbox }
    }

    fn start(sandbox: Sandbox, flags: &str, workers: usize) -> Self {
        let mut cluster = Self::idle(sandbox);
        cluster.start_coordinator(flags);
        cluster.add_workers(workers);
        cluster
    }

    fn coordinator_line(&self, flags: &str) -> String {
        format!("coordinator --listen {} --state state --token-file token {flags}", self.address)
    }

    fn start_coordinator(&mut self, flags: &str) {
        self.await_coordinator(Background::start(&self.sandbox, &self.coordinator_line(flags)));
    }

    fn await_coordinator(&mut self, coordinator: Background) {
        eventually("the coordinator", || coordinator.said().contains("listening on").then_some(()));
        self.coordinator = Some(coordinator);
    }

    fn add_workers(&mut self, count: usize) {
        let added: Vec<_> = (0..count).map(|_| self.background("worker --threads 1")).collect();
        self.workers.extend(added);
        self.await_workers(self.workers.len());
    }

    fn await_workers(&self, count: usize) {
        eventually("the workers", || (self.json("status")["workers"].as_array()?.len() == count).then_some(()));
    }

    fn line(&self, line: &str) -> String {
        format!("{line} --coordinator {} --token-file token", self.address)
    }

    fn background(&self, line: &str) -> Background {
        Background::start(&self.sandbox, &self.line(line))
    }

    #[track_caller]
    fn expect(&self, status: i32, line: &str) -> (String, String) {
        self.background(line).expect(status)
    }

    #[track_caller]
    fn ok(&self, line: &str) -> String {
        self.expect(0, line).0
    }

    fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{line} --json"))).unwrap()
    }

    /// Submits a job, and returns its id.
    fn detach(&self, job: &str) -> String {
        self.ok(&format!("submit {job} --detach")).trim().into()
    }

    /// The status line and the rest of the answer.
    fn http(&self, request: &str) -> (String, String) {
        let mut socket = TcpStream::connect(&self.address).unwrap();
        let mut answer = String::new();
        socket.write_all(format!("{request}\r\n\r\n").as_bytes()).unwrap();
        socket.read_to_string(&mut answer).unwrap();
        answer.split_once("\r\n").map(|(status, rest)| (status.into(), rest.into())).unwrap()
    }

    /// None for a route that is not found.
    fn api(&self, route: &str) -> Option<Value> {
        let (_, answer) = self.http(&format!("GET /api/v1/{route} HTTP/1.0"));
        serde_json::from_str(answer.split_once("\r\n\r\n").unwrap().1).ok()
    }

    /// The job submitted last, once it is as wanted. HTTP costs no process, so this sees short moments.
    #[track_caller]
    fn await_job(&self, what: &str, is_wanted: impl Fn(&Value) -> bool) -> Value {
        eventually(what, || self.api("status")?["jobs"].as_array()?.last().filter(|job| is_wanted(job)).cloned())
    }

    /// The job submitted last, in mid-run and with some work saved.
    #[track_caller]
    fn await_checkpoint(&self) -> Value {
        let job = self.await_job("a checkpoint", |job| job["saved"].as_f64() > Some(0.0));
        assert_eq!(job["state"], "running");
        job
    }
}

/// The process that a worker started last.
fn child_of(worker: &Background) -> u32 {
    eventually("a worker's process", || worker.said().rsplit_once("in process ")?.1.lines().next()?.parse().ok())
}
