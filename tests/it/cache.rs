//! `--cache`.

use std::fs;

use crate::sandbox::Sandbox;

/// Rings with a chord, each a block unlike the others.
pub fn rings(sizes: impl IntoIterator<Item = usize>) -> String {
    let ring = |size: usize| {
        let edges = (0..size).map(move |node| (node, (node + 1) % size)).chain([(0, 3)]);
        edges.map(move |(source, target)| format!("r{size}n{source},r{size}n{target}\n"))
    };
    sizes.into_iter().flat_map(ring).fold("source,target\n".into(), |text: String, row| text + &row)
}

fn packs(sandbox: &Sandbox) -> Vec<String> {
    sandbox
        .list("kept")
        .into_iter()
        .filter(|name| name.ends_with(".blocks1"))
        .map(|name| format!("kept/{name}"))
        .collect()
}

/// Checks that the cache changes no byte, and returns what was said.
#[track_caller]
fn cached(sandbox: &Sandbox, line: &str) -> String {
    let (scores, said) = sandbox.expect(0, &format!("{line} --cache kept"));
    assert_eq!(scores, sandbox.ok(line), "{line}");
    said
}

#[test]
fn only_changed_blocks_are_searched_again() {
    let sandbox = Sandbox::with(&[("old.csv", &rings(7..11)), ("new.csv", &rings([40, 10, 8, 7]))]);
    assert!(!cached(&sandbox, "run old.csv").contains("reused"));
    assert!(
        cached(&sandbox, "run old.csv --normalize --stats stats.json")
            .contains("reused 100% of the work, in 4 of 4 blocks")
    );
    assert!(cached(&sandbox, "run new.csv").contains("in 3 of 4 blocks"));
    assert!(!cached(&sandbox, "run new.csv --edges").contains("reused"));

    sandbox.write("jobs/job.toml", "graph = '../new.csv'\ncache = '../kept'\nstats = '../stats.json'");
    sandbox.ok("run jobs/job.toml");
    let stats: serde_json::Value = serde_json::from_str(&sandbox.read("stats.json")).unwrap();
    assert_eq!([&stats["cached_blocks"], &stats["searches"]], [4, 0]);
}

#[test]
fn a_damaged_pack_is_computed_again_and_replaced() {
    let sandbox = Sandbox::with(&[("g.csv", &rings(7..11))]);
    let damages: [fn(&mut Vec<u8>); 3] = [|pack| pack.truncate(100), Vec::clear, |pack| *pack.last_mut().unwrap() ^= 1];
    cached(&sandbox, "run g.csv");
    for damage in damages {
        let [pack] = &packs(&sandbox)[..] else { panic!("{:?}", sandbox.list("kept")) };
        let mut bytes = fs::read(sandbox.path(pack)).unwrap();
        damage(&mut bytes);
        sandbox.write(pack, bytes);
        assert!(cached(&sandbox, "run g.csv").contains("damaged"));
        assert_eq!(cached(&sandbox, "run g.csv"), "note: reused 100% of the work, in 4 of 4 blocks\n");
    }
}

#[test]
fn runs_at_once_keep_to_the_limit_and_leave_other_files_alone() {
    let foreign = [("kept/notes.txt", "mine"), ("kept/betwixt-1.blocks1.bak", "mine"), ("kept/deep/er.csv", "mine")];
    let sandbox = Sandbox::with(&foreign);
    for run in 0..6 {
        sandbox.write(&format!("{run}.csv"), rings(7 + 5 * run..27 + 5 * run));
    }
    let start = |run| sandbox.command(&format!("run {run}.csv --cache kept --cache-size 3kB -q -o {run}.out")).spawn();
    let children: Vec<_> = (0..6).map(|run| start(run).unwrap()).collect();
    for (run, mut child) in children.into_iter().enumerate() {
        assert!(child.wait().unwrap().success());
        assert_eq!(sandbox.read(&format!("{run}.out")), sandbox.ok(&format!("run {run}.csv")));
    }
    let size: u64 = packs(&sandbox).iter().map(|pack| fs::metadata(sandbox.path(pack)).unwrap().len()).sum();
    assert!((1..=3000).contains(&size), "{size}");

    assert!(cached(&sandbox, "run 0.csv --edges --cache-size 0").contains("raise --cache-size"));
    assert_eq!(sandbox.list("kept"), ["betwixt-1.blocks1.bak", "deep", "notes.txt"]);
    sandbox.refuses("run 0.csv --cache kept --cache-size lots", &["--cache-size", "500MB"]);
}

#[test]
fn a_cache_that_cannot_be_written_costs_a_warning() {
    let sandbox = Sandbox::with(&[("g.csv", &rings([7])), ("kept", "a file")]);
    assert!(cached(&sandbox, "run g.csv -q").starts_with("warning: the cache cannot be written"));
    assert_eq!(sandbox.read("kept"), "a file");
}

#[test]
fn a_checkpoint_outlasts_changes_to_the_cache() {
    let sandbox = Sandbox::with(&[("one.csv", &rings([7])), ("two.csv", &rings([8])), ("all.csv", &rings(7..10))]);
    let line = "run all.csv --cache kept --checkpoint saved";
    let expected = sandbox.ok("run all.csv");
    cached(&sandbox, "run one.csv");
    let first = packs(&sandbox);
    sandbox.ok(line);
    // As if that run had been killed before it filled the cache, and another had then added to it.
    for pack in packs(&sandbox).iter().filter(|pack| !first.contains(pack)) {
        fs::remove_file(sandbox.path(pack)).unwrap();
    }
    cached(&sandbox, "run two.csv");
    let (scores, said) = sandbox.expect(0, line);
    assert!(scores == expected && said.contains("resuming"), "{said}");

    fs::remove_dir_all(sandbox.path("kept")).unwrap();
    let (scores, said) = sandbox.expect(0, line);
    assert!(scores == expected && said.contains("starts anew"), "{said}");
}

#[test]
fn the_share_that_is_reported_is_of_the_work_and_not_of_the_blocks() {
    let graph = |sizes: &[usize]| {
        let ring = |(ring, &size): (usize, &usize)| {
            (0..size).map(move |at| format!("{ring}-{at} {ring}-{}\n", (at + 1) % size))
        };
        String::from_iter(sizes.iter().enumerate().flat_map(ring))
    };
    let sandbox = Sandbox::with(&[("a.txt", &graph(&[5, 6, 200])), ("b.txt", &graph(&[5, 6, 201]))]);
    sandbox.write("c.txt", graph(&[5, 100, 200]));
    cached(&sandbox, "run a.txt");
    assert!(cached(&sandbox, "run b.txt").contains("reused under 1% of the work, in 2 of 3 blocks"));
    // A ring's work goes as the square of its size: 5² + 200² of 5² + 100² + 200².
    assert!(cached(&sandbox, "run c.txt").contains("reused 80% of the work, in 2 of 3 blocks"));
}
