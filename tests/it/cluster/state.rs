//! The state folder: full, damaged, cleared, and from an earlier release.

use std::fs;

use super::Cluster;
use crate::processes::{Background, SLOW, in_shell, slow_job};
use crate::sandbox::{PATH, PATH_SCORES, Sandbox};

/// To this coordinator, the disk is full for any file past 2 or 4 kB.
fn start_on_a_full_disk(cluster: &mut Cluster) {
    cluster.coordinator = None;
    let script = r#"ulimit -f 4; exec "$0" "$@""#;
    let coordinator = in_shell(&cluster.sandbox, script, &cluster.coordinator_line(""));
    cluster.await_coordinator(Background::of(&cluster.sandbox, coordinator));
}

#[test]
fn a_full_disk_fails_a_job_clearly_and_leaves_earlier_results_whole() {
    let (sandbox, expected) = slow_job();
    sandbox.write("path.txt", PATH);
    let mut cluster = Cluster::start(sandbox, "", 1);
    let earlier = cluster.detach("slow.csv --method brandes --no-reduce");
    cluster.ok(&format!("result {earlier}"));
    cluster.workers.clear();
    cluster.await_workers(0);
    let queued = cluster.detach(SLOW);

    start_on_a_full_disk(&mut cluster);
    cluster.add_workers(1);
    for line in [format!("result {queued}"), format!("submit {SLOW}")] {
        let (_, said) = cluster.expect(1, &line);
        assert!(said.contains("the coordinator cannot save") && said.contains("make room"), "{said}");
    }
    // The status names the key, and the command line spells it as a flag.
    let hint = &cluster.json(&format!("status {queued}"))["error"]["hint"];
    assert!(hint.as_str().unwrap().contains("its `state` folder"), "{hint}");
    assert!(cluster.ok("status").contains("its --state folder"));
    assert!(cluster.ok(&format!("result {earlier}")) == expected);
    assert_eq!(cluster.ok("submit path.txt"), PATH_SCORES);
    assert_eq!(cluster.sandbox.list("state/jobs").len(), 3);
}

#[test]
fn old_jobs_are_cleared_and_a_damaged_result_is_never_served() {
    let cluster = Cluster::start(Sandbox::with(&[("path.txt", PATH)]), "--keep-jobs 2", 1);
    let ids = [(); 3].map(|()| cluster.detach("path.txt"));
    assert_eq!(cluster.ok(&format!("result {}", ids[2])), PATH_SCORES);
    assert!(cluster.expect(2, &format!("result {}", ids[0])).1.contains("no job"));
    assert_eq!(cluster.sandbox.list("state/jobs").len(), 2);

    let scores = format!("state/jobs/{}/scores", ids[1]);
    let mut bytes = fs::read(cluster.sandbox.path(&scores)).unwrap();
    bytes[40] ^= 1;
    cluster.sandbox.write(&scores, bytes);
    assert!(cluster.expect(1, &format!("result {}", ids[1])).1.contains("damaged"));
    cluster.sandbox.refuses("coordinator --listen 127.0.0.1:0 --state state", &["another betwixt is using it"]);
}

/// The sample's graph is the square `a - b - c - d - a`, whose edge `d - a` is 2.5 long and the others 1.
const SQUARE_SCORES: &str = "node,betweenness\nb,1\nc,1\na,0\nd,0\n";

fn with_samples() -> Sandbox {
    let sandbox = Sandbox::with(&[("square.txt", "a b 1\nb c 1\nc d 1\nd a 2.5\n")]);
    sandbox.copy_in("tests/samples/state-1", ".");
    sandbox
}

/// One job there is done. The other has a checkpoint of a release 0.0.1 with other chunks.
#[test]
fn a_state_folder_of_version_1_still_loads() {
    let cluster = Cluster::start(with_samples(), "--keep-days 100000", 1);
    for id in ["000000000001", "000000000002"] {
        assert_eq!(cluster.ok(&format!("result {id}")), SQUARE_SCORES);
    }
    assert!(cluster.json("status 000000000002")["setback"].as_str().unwrap().contains("0.0.1"));
}

#[test]
fn a_checkpoint_of_version_1_with_other_chunks_gives_way_to_a_new_one() {
    let sandbox = with_samples();
    sandbox.refuses("run square.txt --checkpoint saved", &["another graph"]);
    for words in ["0.0.1 with another plan, so the job starts anew", "resuming"] {
        let (scores, said) = sandbox.expect(0, "run square.txt --weighted --checkpoint saved");
        assert!(scores == SQUARE_SCORES && said.contains(words), "{said}");
    }
}
