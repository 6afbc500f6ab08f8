//! Writes that fail late, and signals that come in the middle of one.
//!
//! The faults come from a library that is loaded into the real binary, in front of the C library.
#![cfg(target_os = "linux")]

use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command};

use crate::processes::{eventually, in_shell, signal};
use crate::sandbox::{PATH, PATH_SCORES, Sandbox};

const EIO: i32 = 5;
const EINVAL: i32 = 22;
const ENOSPC: i32 = 28;
const ENOTSUP: i32 = 95;
const SIGHUP: i32 = 1;

/// Logs each `fsync`, `close`, `rename` and `unlink` as a line such as `fsync /out/a.csv`, and fails with FAULT_ERRNO
/// those whose line matches the shell pattern FAULT.
const SHIM: &str = r#"
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

static int fails(const char *call, const char *path) {
    char line[4200];
    snprintf(line, sizeof line, "%s %s", call, path);
    dprintf(2, "call: %s\n", line);
    if (fnmatch(getenv("FAULT"), line, 0) != 0) return 0;
    errno = atoi(getenv("FAULT_ERRNO"));
    return 1;
}
static int fails_on(const char *call, int descriptor) {
    char link[64], path[4096] = {0};
    snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
    return readlink(link, path, sizeof path - 1) > 0 && fails(call, path);
}
int fsync(int descriptor) { return fails_on("fsync", descriptor) ? -1 : REAL(fsync)(descriptor); }
int close(int descriptor) { return fails_on("close", descriptor) ? -1 : REAL(close)(descriptor); }
int rename(const char *from, const char *to) { return fails("rename", to) ? -1 : REAL(rename)(from, to); }
int unlink(const char *path) { return fails("unlink", path) ? -1 : REAL(unlink)(path); }
"#;

/// A folder with a graph, an earlier result and the compiled shim.
fn with_shim() -> Sandbox {
    let sandbox = Sandbox::with(&[("g.txt", PATH), ("out/scores.csv", "earlier"), ("shim.c", SHIM)]);
    let mut compiler = Command::new("cc");
    compiler.args(["-shared", "-fPIC", "-o", "shim.so", "shim.c", "-ldl"]).current_dir(sandbox.path(""));
    assert!(compiler.status().unwrap().success());
    sandbox
}

/// The exit status and standard error of a command in which the calls that match `fault` fail.
fn run_with_fault(sandbox: &Sandbox, mut command: Command, fault: &str, errno: i32) -> (i32, String) {
    command.env("LD_PRELOAD", sandbox.path("shim.so")).env("FAULT", fault).env("FAULT_ERRNO", errno.to_string());
    let output = command.output().unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap())
}

/// A run of a job with a history that keeps one result. Each zone gives it a `{time}` of its own.
fn dated_run(sandbox: &Sandbox, zone: &str) -> Command {
    let mut command = sandbox.command("run g.txt -o kept/{date}-{time}.csv --keep 1 --settle 0");
    command.env("TZ", zone);
    command
}

#[test]
fn a_late_error_fails_the_run_and_leaves_the_earlier_file() {
    let sandbox = with_shim();
    for (fault, errno) in [("fsync *.tmp", ENOSPC), ("close *.tmp", EIO), ("fsync */out", EIO), ("rename *", EIO)] {
        let command = sandbox.command("run g.txt -o out/scores.csv --stats out/stats.json");
        let (status, said) = run_with_fault(&sandbox, command, fault, errno);
        assert!(status == 1 && said.contains("writing failed"), "{fault}: {said}");
        assert_eq!(sandbox.list("out"), ["scores.csv"], "{fault}");
        assert_eq!(sandbox.read("out/scores.csv"), "earlier", "{fault}");
    }
}

#[test]
fn a_new_file_is_not_done_until_it_and_its_new_folders_are_stored() {
    let sandbox = with_shim();
    for (folder, fault) in [("a", "fsync *.tmp"), ("b", "fsync */out"), ("c", "fsync */c"), ("d", "fsync */d/new")] {
        let command = sandbox.command(&format!("run g.txt -o out/{folder}/new/scores.csv"));
        assert_eq!(run_with_fault(&sandbox, command, fault, EIO).0, 1, "{fault}");
    }
}

#[test]
fn a_late_error_of_redirected_output_fails_the_run() {
    let sandbox = with_shim();
    let mut command = sandbox.command("run g.txt");
    command.stdout(std::fs::File::create(sandbox.path("redirected.csv")).unwrap());
    let (status, said) = run_with_fault(&sandbox, command, "close */redirected.csv", ENOSPC);
    assert!(status == 1 && said.contains("standard output: writing failed"), "{said}");
}

#[test]
fn a_file_system_without_fsync_is_no_failure() {
    let sandbox = with_shim();
    for errno in [EINVAL, ENOTSUP] {
        let command = sandbox.command(&format!("run g.txt -o {errno}/scores.csv --keep 1 --settle 0"));
        let (status, said) = run_with_fault(&sandbox, command, "fsync *", errno);
        assert_eq!(status, 0, "{said}");
        assert_eq!(sandbox.read(&format!("{errno}/latest.csv")), PATH_SCORES);
    }
}

#[test]
fn nothing_is_pruned_until_the_result_its_record_and_latest_are_stored() {
    let sandbox = with_shim();
    assert!(dated_run(&sandbox, "AAA0").output().unwrap().status.success());
    let first = sandbox.list("kept").remove(1);
    for fault in ["fsync *.tmp", "close *.tmp", "fsync */kept", "fsync */.betwixt/*", "rename */latest.csv"] {
        let (status, said) = run_with_fault(&sandbox, dated_run(&sandbox, "AAA-1"), fault, EIO);
        assert_eq!(status, 1, "{fault}: {said}");
        assert_eq!(sandbox.read(&format!("kept/{first}")), PATH_SCORES, "{fault}");
        assert_eq!(sandbox.read("kept/latest.csv"), PATH_SCORES, "{fault}");
    }

    let (status, calls) = run_with_fault(&sandbox, dated_run(&sandbox, "AAA-2"), "no call", 0);
    let pruned = calls.find(&format!("unlink kept/{first}")).expect(&calls);
    let latest_renamed = calls.find("rename ./kept/latest.csv").expect(&calls);
    let is_folder_sync = |call: &str| call.starts_with("call: fsync") && call.ends_with("/kept");
    assert!(status == 0 && calls[latest_renamed..pruned].lines().any(is_folder_sync), "{calls}");
}

/// Starts a run that waits at a named pipe, with its scores written but not yet in place.
fn paused_while_writing(script: &str) -> (Sandbox, Child) {
    let sandbox = Sandbox::with(&[("g.txt", PATH), ("out/scores.csv", "earlier")]);
    assert!(Command::new("mkfifo").arg(sandbox.path("pipe")).status().unwrap().success());
    let child = in_shell(&sandbox, script, "run g.txt -o out/scores.csv --stats pipe").spawn().unwrap();
    let is_written = |name: &String| {
        std::fs::read(sandbox.path("out").join(name)).is_ok_and(|found| found == PATH_SCORES.as_bytes())
    };
    eventually("the temporary file", || sandbox.list("out").into_iter().find(is_written));
    (sandbox, child)
}

#[test]
fn a_hangup_leaves_no_temporary_file() {
    // The tests themselves may run under `nohup`.
    let (sandbox, mut child) = paused_while_writing(r#"exec env --default-signal=HUP "$0" "$@""#);
    signal("HUP", child.id());
    assert_eq!(child.wait().unwrap().signal(), Some(SIGHUP));
    assert_eq!(sandbox.list("out"), ["scores.csv"]);
    assert_eq!(sandbox.read("out/scores.csv"), "earlier");
}

#[test]
fn a_hangup_stays_ignored_under_nohup() {
    let (sandbox, mut child) = paused_while_writing(r#"exec nohup "$0" "$@" >/dev/null 2>&1"#);
    signal("HUP", child.id());
    // Opened for writing too, the pipe does not wait for a process that may have died.
    let _reader = std::fs::File::options().read(true).write(true).open(sandbox.path("pipe")).unwrap();
    assert!(child.wait().unwrap().success());
    assert_eq!(sandbox.read("out/scores.csv"), PATH_SCORES);
}
