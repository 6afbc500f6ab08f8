//! The other papers' methods and `communities`, as a user runs them.

use serde_json::Value;

use crate::processes::{Background, free_address};
use crate::sandbox::{PATH, PATH_SCORES, Sandbox};

// a       e
// | > c - d < |     two triangles and a bridge
// b       f
const BOW: &str = "a b\na c\nb c\nc d\nd e\nd f\ne f\n";

#[test]
fn communities_are_the_split_of_best_modularity_or_as_many_as_asked_for() {
    let sandbox = Sandbox::with(&[("bow.txt", BOW)]);
    let (written, said) = sandbox.expect(0, "communities bow.txt");
    assert_eq!(written, "node,community\na,1\nb,1\nc,1\nd,2\ne,2\nf,2\n");
    assert!(said.contains("2 communities, with a modularity of 0.3571"), "{said}");
    assert_eq!(sandbox.ok("communities bow.txt --count 3"), "node,community\nd,1\ne,1\nf,1\nb,2\nc,2\na,3\n");
}

#[test]
fn the_dendrogram_has_every_split_whatever_the_count() {
    let sandbox = Sandbox::with(&[("bow.txt", BOW)]);
    sandbox.ok("communities bow.txt --count 1 --dendrogram splits.csv");
    let splits = sandbox.read("splits.csv");
    let rows: Vec<&str> = splits.lines().collect();
    // The bridge carries 3 × 3 pairs, and leaves a modularity of 5/14.
    assert_eq!(
        rows[..2],
        ["node,parent,source,target,betweenness,communities,modularity", "d,a,c,d,9,2,0.357142857143"]
    );
    assert_eq!(rows.len(), 6);
    sandbox.refuses("communities bow.txt --dendrogram splits.gexf", &["splits.gexf", "table"]);
}

#[test]
fn a_count_that_cutting_cannot_give_is_refused() {
    let sandbox = Sandbox::with(&[("pairs.txt", "a b\nc d\n")]);
    sandbox.refuses("communities pairs.txt --count 1", &["2 components", "--count"]);
    sandbox.refuses("communities pairs.txt --count 5", &["4 nodes", "--count"]);
}

#[test]
fn virtual_nodes_divide_lengths_by_their_divisor_and_refuse_a_huge_expansion() {
    let square = |last: &str| format!("a b 1000000\nb c 2000000\nc d 1000000\nd a {last}\n");
    let sandbox = Sandbox::with(&[("round.txt", &square("3000000")), ("odd.txt", &square("3000001"))]);
    let written = sandbox.ok("run round.txt --weighted --method virtual-nodes --stats stats.json");
    assert_eq!(written, "node,betweenness\nb,1\nc,1\na,0\nd,0\n");
    assert!(sandbox.read("stats.json").contains("\"virtual_nodes\": 3"));
    sandbox.refuses("run odd.txt --weighted --method virtual-nodes", &["6999997 virtual nodes", "--method auto"]);
}

// The leaves l1 to l3 hang on a and l4 on b; s1 and s2 are side nodes of the edge a - b.
#[test]
fn fbc_counts_its_classes() {
    let sandbox = Sandbox::with(&[("g.txt", "a b\nl1 a\nl2 a\nl3 a\nl4 b\ns1 a\ns1 b\ns2 a\ns2 b\n")]);
    let written = sandbox.ok("run g.txt --edges --method fbc --stats stats.json");
    assert!(written.starts_with("source,target,betweenness\na,b,8\nl1,a,7\n"), "{written}");
    let stats = sandbox.read("stats.json");
    for (key, count) in
        [("leaf_nodes", 4), ("leaf_classes", 2), ("side_nodes", 2), ("side_classes", 1), ("searches", 3)]
    {
        assert!(stats.contains(&format!("\"{key}\": {count},")), "{key}: {stats}");
    }
}

fn routes(sandbox: &Sandbox, stats: &str) -> Value {
    serde_json::from_str::<Value>(&sandbox.read(stats)).unwrap()["routes"].take()
}

#[test]
fn a_method_that_the_reductions_leave_nothing_to_do_says_so() {
    let sandbox = Sandbox::with(&[("g.txt", PATH)]);
    let (written, said) = sandbox.expect(0, "run g.txt --method e1c");
    assert_eq!(written, PATH_SCORES);
    assert!(said.contains("--method e1c did not run") && said.contains("--no-reduce"), "{said}");
    let (written, said) = sandbox.expect(0, "run g.txt --method e1c --no-reduce --stats stats.json");
    assert_eq!((written.as_str(), said.as_str()), (PATH_SCORES, ""));
    assert_eq!(routes(&sandbox, "stats.json"), serde_json::json!({"pivots-by-levels": 1}));
}

/// Layers of four nodes, each with an arc to all of the next: 4^458 paths from end to end, which is 2^916.
fn layers() -> String {
    let arcs = (0..459 * 4).flat_map(|tail| (0..4).map(move |at| (tail, (tail / 4 + 1) * 4 + at)));
    arcs.map(|(tail, head)| format!("{tail} {head}\n")).collect()
}

#[test]
fn a_method_that_gives_way_says_so_and_has_the_same_routes_on_a_cluster() {
    let sandbox = Sandbox::with(&[("bow.txt", BOW), ("layers.txt", &layers()), ("first.txt", "0\n1\n")]);
    let from_first = "layers.txt --directed --no-reduce --sources first.txt";
    for (job, note, route) in [
        ("bow.txt --cutoff 2 --method e1c --no-reduce".to_owned(), "--method e1c did not run", "sources-by-levels"),
        (format!("{from_first} --method algebraic"), "too many shortest paths for --method algebraic", "fallback"),
        (format!("{from_first} --method hubs"), "too many shortest paths for --method hubs", "fallback"),
    ] {
        let (scores, said) = sandbox.expect(0, &format!("run {job} --stats alone.json"));
        assert!(said.contains(note), "{said}");
        assert_eq!(routes(&sandbox, "alone.json")[route], 1, "{job}");

        sandbox.write("hosts", format!("{}\n{}\n", free_address(), free_address()));
        let start = |flags| Background::start(&sandbox, &format!("run {job} --hosts hosts {flags}"));
        let follower = start("--process 1");
        let (cluster_scores, said) = start("--process 0 --stats cluster.json").expect(0);
        follower.expect(0);
        assert!(cluster_scores == scores && said.contains(note), "{job}: {said}");
        assert_eq!(routes(&sandbox, "cluster.json"), routes(&sandbox, "alone.json"));
    }
}
