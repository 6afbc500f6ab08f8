//! A webhook on loopback, and what `run` tells it.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;

use serde_json::Value;

use crate::processes::{Background, eventually};
use crate::sandbox::Sandbox;

pub const SECRET: &str = "s3cret-part";

pub struct Hook(TcpListener);

impl Hook {
    pub fn open() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        listener.set_nonblocking(true).unwrap();
        Self(listener)
    }

    pub fn url(&self) -> String {
        format!("http://{}/{SECRET}", self.0.local_addr().unwrap())
    }

    pub fn is_called(&self) -> bool {
        self.0.accept().is_ok()
    }

    /// Waits for a call, answers it with this status and any headers after it, and returns its body.
    pub fn answer(&self, status: &str) -> Value {
        let socket = eventually("a call of the webhook", || self.0.accept().ok()).0;
        socket.set_nonblocking(false).unwrap();
        let mut request = BufReader::new(&socket);
        let head: Vec<_> = request.by_ref().lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
        assert_eq!(head[0], format!("POST /{SECRET} HTTP/1.1"));
        let length = head.iter().find_map(|line| line.to_lowercase().strip_prefix("content-length: ")?.parse().ok());
        let body = serde_json::from_reader(request.take(length.unwrap())).unwrap();
        write!(&socket, "HTTP/1.1 {status}\r\nContent-Length: 0\r\nConnection: close\r\n\r\n").unwrap();
        body
    }
}

#[test]
fn a_failed_run_calls_the_webhook_until_it_is_heard_and_never_shows_its_url() {
    let hook = Hook::open();
    let job = "graph = '<!here>.txt'\noutput = 'out/{date}.csv'\nwebhook-file = 'url'\n";
    let sandbox = Sandbox::with(&[("roads.toml", job), ("url", &format!("{}\n", hook.url()))]);
    let run = Background::start(&sandbox, "run roads.toml");
    let calls = ["503 Busy", "404 Not Found"].map(|status| hook.answer(status));
    let said = run.expect(2).1;
    assert!(said.contains("it answered 404") && !said.contains(SECRET), "{said}");
    assert_eq!((&calls[0], calls[0]["job"].as_str()), (&calls[1], Some("roads")));
    assert!(calls[0]["text"].as_str().unwrap().contains("&lt;!here&gt;.txt: there is no such file"));

    // Neither of these is the job as the team knows it failing.
    sandbox.expect(2, "run roads.toml -o trial.csv");
    sandbox.write("<!here>.txt", "a b\n");
    sandbox.ok("run roads.toml");
    assert!(!hook.is_called());

    for setting in ["webhook = \"URL\\n \\t?\"", "webhook = URL", "webhook-file = 'URL'", "web-hook = 'URL'"] {
        sandbox.write("roads.toml", format!("graph = 'g'\n{}\n", setting.replace("URL", &hook.url())));
        let said = sandbox.expect(2, "run roads.toml").1;
        assert!(said.contains("line 2") && !said.contains(SECRET), "{said}");
    }
}

/// Runs the job, which is to end with this status, and returns the call that it makes.
fn call_of_run(sandbox: &Sandbox, hook: &Hook, status: i32) -> Value {
    let run = Background::start(sandbox, "run roads.toml");
    let call = hook.answer("204 No Content");
    run.expect(status);
    call
}

#[test]
fn the_first_success_after_a_failure_is_a_recovery_and_others_are_told_only_if_asked() {
    let hook = Hook::open();
    let job = format!("graph = 'g.txt'\noutput = 'out/s.csv'\nkeep = 1\nsettle = 0\nwebhook = '{}'\n", hook.url());
    let sandbox = Sandbox::with(&[("roads.toml", &job)]);
    assert_eq!(call_of_run(&sandbox, &hook, 2)["state"], "failed");
    sandbox.write("g.txt", "a b\n");
    let call = call_of_run(&sandbox, &hook, 0);
    assert_eq!([&call["state"], &call["output"]], ["recovered", "out/s.csv"]);
    assert!(call["content"].as_str().unwrap().contains("roads has recovered") && call["attachments"].is_null());
    sandbox.ok("run roads.toml");
    assert!(!hook.is_called());

    sandbox.write("roads.toml", format!("{job}webhook-on = ['success']\nwebhook-format = 'teams'\n"));
    let call = call_of_run(&sandbox, &hook, 0);
    let card = &call["attachments"][0];
    assert_eq!([&call["state"], &call["type"], &card["content"]["type"]], ["done", "message", "AdaptiveCard"]);
    assert_eq!(card["contentType"], "application/vnd.microsoft.card.adaptive");
    sandbox.write("g.txt", "");
    sandbox.expect(2, "run roads.toml");
    assert!(!hook.is_called());
}

#[test]
fn the_next_call_waits_as_long_as_the_service_asks_unless_that_is_too_long() {
    let hook = Hook::open();
    let sandbox = Sandbox::with(&[("roads.toml", &format!("graph = 'g.txt'\nwebhook = '{}'\n", hook.url()))]);
    let run = Background::start(&sandbox, "run roads.toml");
    let before = std::time::Instant::now();
    hook.answer("429 Too Many Requests\r\nRetry-After: 3");
    hook.answer("429 Too Many Requests\r\nRetry-After: 86400");
    assert!(before.elapsed().as_secs() >= 3);
    assert!(run.expect(2).1.contains("and to wait 86400 s"));
}
