//! `run --checkpoint`.

use crate::processes::{Background, SLOW, eventually, slow_job};
use crate::sandbox::{PATH, PATH_SCORES, Sandbox};

const LAST: &str = "saved/betwixt.checkpoint";
const SQUARE: &str = "a b\nb c\nc d\nd a\nd e\ne f\nf a\n";

fn resumed_at(said: &str) -> u32 {
    said.split_once("in saved, at ").and_then(|(_, rest)| rest.split_once('%')?.0.parse().ok()).expect(said)
}

#[test]
fn a_killed_run_resumes_and_a_torn_checkpoint_falls_back_to_the_one_before() {
    let (sandbox, expected) = slow_job();
    let run = Background::start(&sandbox, &format!("run {SLOW} --checkpoint saved"));
    let both = || sandbox.path("saved/betwixt.previous").exists() && sandbox.path(LAST).exists();
    eventually("two checkpoints", || both().then_some(()));
    drop(run);

    // Threads and instructions are not among the options that must stay the same.
    let resume = "run slow.csv --method brandes --no-reduce --threads 3 --checkpoint saved";
    let (scores, said) = sandbox.expect(0, resume);
    assert!(scores == expected && (1..100).contains(&resumed_at(&said)), "{said}");

    let whole = std::fs::read(sandbox.path(LAST)).unwrap();
    sandbox.write(LAST, &whole[..whole.len() / 2]);
    let (scores, said) = sandbox.expect(0, resume);
    assert!(scores == expected && said.contains("damaged") && (1..100).contains(&resumed_at(&said)), "{said}");
}

#[test]
fn a_finished_run_is_not_computed_again() {
    let sandbox = Sandbox::with(&[("square.txt", SQUARE)]);
    let scores = sandbox.ok("run square.txt --checkpoint saved");
    let (again, said) = sandbox.expect(0, "run square.txt --checkpoint saved");
    assert!(again == scores && resumed_at(&said) == 100, "{said}");
}

#[test]
fn a_checkpoint_of_another_graph_or_other_options_is_refused_and_kept() {
    let sandbox = Sandbox::with(&[("square.txt", SQUARE), ("path.txt", PATH)]);
    sandbox.ok("run square.txt --checkpoint saved");
    let saved = std::fs::read(sandbox.path(LAST)).unwrap();
    sandbox.refuses("run path.txt --checkpoint saved", &["saved", "another graph"]);
    sandbox.refuses("run square.txt --directed --checkpoint saved", &["another graph"]);
    sandbox.refuses("run square.txt --edges --checkpoint saved", &["other options (edges)"]);
    sandbox.refuses("run square.txt --checkpoint path.txt", &["path.txt", "cannot be kept"]);
    assert_eq!(std::fs::read(sandbox.path(LAST)).unwrap(), saved);
    assert_eq!(sandbox.ok("run path.txt --checkpoint elsewhere"), PATH_SCORES);
}

#[test]
fn an_estimate_resumes_all_its_rounds_to_the_same_bytes() {
    let sandbox = Sandbox::with(&[]);
    sandbox.ok("generate barabasi-albert --nodes 3000 --attach 3 --seed 1 -o social.csv");
    let estimate = "run social.csv --sample-error 0.1";
    let (scores, said) = sandbox.expect(0, estimate);
    assert!(said.contains("these scores are estimates"), "{said}");
    assert_eq!(sandbox.ok(&format!("{estimate} --checkpoint saved")), scores);

    // With every round in the checkpoint, nothing is left to search, or to save.
    let saved = std::fs::read(sandbox.path(LAST)).unwrap();
    let (again, said) = sandbox.expect(0, &format!("{estimate} --checkpoint saved"));
    assert!(again == scores && resumed_at(&said) > 50, "{said}");
    assert_eq!(std::fs::read(sandbox.path(LAST)).unwrap(), saved);
}
