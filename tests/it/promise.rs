//! The first promise: a program that was written against release 0.1.0 keeps working.
//!
//! Everything here passes with that release too. Add to it, and change nothing in it. `samples/release-0.1.0` lists
//! what that release's help and status showed.

use std::collections::HashSet;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::process::ExitCode;

use betwixt::{
    Error, ErrorKind, Format, Graph, GraphBuilder, Input, Measure, Method, Options, ParallelEdges, Progress,
    ReadOptions, Result, Scores, Simd, Stats, Weight, WeightAs, betweenness, betweenness_with_progress, read_graph,
};
use clap::ValueEnum;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::processes::{Background, eventually, free_address};
use crate::sandbox::{PATH, PATH_SCORES, Sandbox};

/// a - b - c - d, and a way round b that is exactly as long.
fn detour() -> Result<Graph> {
    let mut builder = GraphBuilder::undirected();
    builder.weight_as(WeightAs::Length);
    builder.parallel_edges(ParallelEdges::Lightest);
    let first: usize = builder.add_node("a");
    assert_eq!(first, 0);
    builder.add_weighted_edge("a", "b", "0.1".parse()?);
    builder.add_weighted_edge("b", "c", Weight::try_from(0.2)?);
    builder.add_weighted_edge("a", "c", "0.3".parse()?);
    builder.add_weighted_edge("c", "d", Weight::from(1));
    builder.build()
}

#[test]
fn the_types_keep_their_traits() {
    fn plain<T: Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>() {}
    fn stored<T: Clone + Serialize + DeserializeOwned>() {}
    fn settings<T: Default + PartialEq>() {}
    fn choice<T: Copy + Eq + ValueEnum>() {}
    fn number<T: Copy + Ord + Hash + Display>() {}
    fn error<T: std::error::Error + Eq>() {}
    fn cloned<T: Clone>() {}
    fn copied<T: Copy + PartialEq>() {}
    fn has_default<T: Default>() {}
    macro_rules! each {
        ($bounds:ident: $($type:ty),+) => { $($bounds::<$type>();)+ };
    }
    each!(plain: Error, ErrorKind, Format, Graph, GraphBuilder, Input, Measure, Method, Options, ParallelEdges);
    each!(plain: Progress, ReadOptions, Scores, Simd, Stats, Weight, WeightAs);
    each!(stored: Error, ErrorKind, Format, Measure, Method, Options, ParallelEdges, ReadOptions, Scores, Simd);
    each!(stored: Stats, Weight, WeightAs);
    each!(settings: Method, Options, ParallelEdges, ReadOptions, Simd, WeightAs);
    each!(choice: Format, Measure, Method, ParallelEdges, Simd, WeightAs);
    each!(number: Weight);
    each!(error: Error);
    each!(cloned: Graph, Input);
    each!(copied: ErrorKind, Progress);
    each!(has_default: GraphBuilder, Stats);
    let _: fn() -> ExitCode = betwixt::command_line;
}

#[test]
fn the_choices_keep_their_names() {
    fn assert_names<T: ValueEnum + Serialize + PartialEq + Debug>(choices: &[T], names: &str) {
        assert_eq!(choices.len(), names.split(' ').count());
        for (choice, name) in choices.iter().zip(names.split(' ')) {
            assert_eq!(serde_json::to_value(choice).unwrap(), name);
            assert_eq!(&T::from_str(name, false).unwrap(), choice);
        }
    }
    use Format::*;
    let formats = [Edges, Adjacency, Matrix, Metis, Mtx, Dimacs, Tntp, Graphml, Gexf, Gml, Pajek, Parquet, Xlsx];
    assert_names(&formats, "edges adjacency matrix metis mtx dimacs tntp graphml gexf gml pajek parquet xlsx");
    let measures = [Measure::Betweenness, Measure::Closeness, Measure::Harmonic, Measure::Graph, Measure::Stress];
    assert_names(&measures, "betweenness closeness harmonic graph stress");
    use Method::{Algebraic, Brandes, E1c, Fbc, Hubs, VirtualNodes};
    let methods = [Method::Auto, E1c, Brandes, VirtualNodes, Fbc, Algebraic, Hubs];
    assert_names(&methods, "auto e1c brandes virtual-nodes fbc algebraic hubs");
    assert_names(&[Simd::Auto, Simd::Avx512, Simd::Avx2, Simd::Neon, Simd::Scalar], "auto avx512 avx2 neon scalar");
    assert_names(&[WeightAs::Length, WeightAs::Strength], "length strength");
    assert_names(&[ParallelEdges::Lightest, ParallelEdges::Separate], "lightest separate");
    let kinds = [ErrorKind::Invalid, ErrorKind::Cancelled, ErrorKind::Failed];
    assert_eq!(serde_json::to_value(kinds).unwrap(), json!(["Invalid", "Cancelled", "Failed"]));
}

#[test]
fn a_graph_is_built_and_scored_with_every_option() -> Result<()> {
    let graph = detour()?;
    assert_eq!((graph.node_count(), graph.edge_count(), graph.name(3)), (4, 4, "d"));
    assert!(graph.is_weighted() && !graph.is_directed());
    assert_eq!(graph.edges().len(), 4);
    assert_eq!(graph.edges().last(), Some((2_usize, 3_usize)));

    let mut options = Options::default();
    options.edges = false;
    options.normalize = false;
    options.measures = vec![Measure::Betweenness, Measure::Stress];
    options.endpoints = false;
    options.sources = Some(vec![String::from("a")]);
    options.targets = Some(vec![String::from("c"), String::from("d")]);
    options.node_weights = vec![(String::from("d"), Weight::from(3))];
    options.cutoff = Some(Weight::from(2));
    options.radii = Vec::<Option<Weight>>::new();
    options.demand = None::<betwixt::Trips>;
    options.no_through = Vec::<String>::new();
    options.sample_error = None::<f64>;
    options.seed = 7_u64;
    options.method = Method::Brandes;
    options.reduce = false;
    options.threads = NonZeroUsize::new(1);
    options.simd = Simd::Scalar;
    let scores = betweenness(&graph, &options)?;
    // b has half of the pairs a-c and a-d, which count 1 and 3.
    assert_eq!(scores.betweenness(), [0.0, 2.0, 3.0, 0.0]);
    assert_eq!(scores.measure(Measure::Stress), Some(&[0.0, 4.0, 6.0, 0.0][..]));
    assert_eq!(scores.measure(Measure::Closeness), None);

    let Stats { nodes, edges, method, simd, workers, samples, seconds, modularity, .. } = scores.stats().clone();
    assert_eq!((nodes, edges, method, simd, workers), (4, 4, Method::Brandes, Simd::Scalar, 1));
    let _: (Option<usize>, Vec<(String, f64)>, f64) = (samples, seconds, modularity);
    let Stats { blocks, twins, side_nodes, side_classes, leaf_nodes, leaf_classes, virtual_nodes, .. } =
        *scores.stats();
    let _: [usize; 7] = [blocks, twins, side_nodes, side_classes, leaf_nodes, leaf_classes, virtual_nodes];
    let Stats { shortcuts, clusters, border_nodes, hsn_nodes, external_nodes, pivots, searches, chunks, .. } =
        *scores.stats();
    let _: [usize; 8] = [shortcuts, clusters, border_nodes, hsn_nodes, external_nodes, pivots, searches, chunks];
    Ok(())
}

#[test]
fn progress_can_cancel_and_errors_have_kinds() {
    let mut ring = GraphBuilder::directed();
    ring.add_edge("a", "b");
    ring.add_edge("b", "a");
    let stop = |Progress { stage, fraction, .. }| {
        let _: (&'static str, f64) = (stage, fraction);
        ControlFlow::Break(())
    };
    let stopped: Error = betweenness_with_progress(&ring.build().unwrap(), &Options::default(), stop).unwrap_err();
    assert_eq!(stopped.kind(), ErrorKind::Cancelled);
    assert_eq!("-1".parse::<Weight>().unwrap_err().kind(), ErrorKind::Invalid);
}

#[test]
fn a_file_is_read_with_every_option() {
    let sandbox = Sandbox::with(&[("g.csv", "km,from,to\n2,a,b\n2,a,b\n4,b,c\n")]);
    let mut options = ReadOptions::default();
    options.format = Some(Format::Edges);
    options.columns = Some([String::from("from"), String::from("3")]);
    options.header = Some(true);
    options.directed = Some(true);
    options.weighted = true;
    options.weight = Some(String::from("km"));
    options.weight_as = WeightAs::Strength;
    options.parallel_edges = ParallelEdges::Separate;
    let Input { graph, notes, warnings, .. } = read_graph(sandbox.path("g.csv"), &options).unwrap();
    let _: [Vec<String>; 2] = [notes, warnings];
    assert_eq!((graph.node_count(), graph.edge_count(), graph.is_directed()), (3, 2, true));
}

#[test]
fn options_that_a_program_has_stored_still_load() {
    let options: Options = serde_json::from_value(json!({
        "edges": true, "normalize": true, "measures": ["betweenness"], "endpoints": false, "sources": ["a"],
        "targets": null, "node_weights": [], "cutoff": null, "sample_error": 0.1, "seed": 3, "method": "virtual-nodes",
        "reduce": false, "threads": 2, "simd": "scalar",
    }))
    .unwrap();
    assert_eq!((options.method, options.reduce, options.sample_error), (Method::VirtualNodes, false, Some(0.1)));
    let read: ReadOptions = serde_json::from_value(json!({"format": "gml", "weight_as": "strength"})).unwrap();
    assert_eq!((read.format, read.weight_as), (Some(Format::Gml), WeightAs::Strength));
}

#[test]
fn every_command_keeps_its_flags() {
    let sandbox = Sandbox::with(&[]);
    for line in include_str!("../samples/release-0.1.0/flags.txt").lines() {
        let mut words = line.split(' ');
        let command = words.next().unwrap();
        let help = sandbox.ok(&format!("{command} -h"));
        let is_flag_line = |line: &&str| line.trim_start().starts_with('-');
        let listed: HashSet<&str> = help
            .lines()
            .filter(is_flag_line)
            .flat_map(|line| line.trim_start().splitn(4, [' ', ',']).take(3))
            .collect();
        for flag in words {
            assert!(listed.contains(flag), "betwixt {command} {flag}");
        }
    }
}

#[test]
fn a_job_file_keeps_its_keys_and_a_result_its_columns() {
    let job = "graph = 'g.csv'\nformat = 'edges'\ncolumns = ['from', 'to']\nheader = true\nno-header = false\n\
        directed = false\nundirected = true\nweighted = true\nweight = 'km'\nweight-as = 'length'\n\
        parallel-edges = 'lightest'\nedges = false\nnormalize = false\nmeasure = ['betweenness', 'graph']\n\
        endpoints = false\nsources = 'all.txt'\ntargets = 'all.txt'\nnode-weights = 'weights.csv'\ncutoff = 9.5\n\
        seed = 1\nmethod = 'auto'\nno-reduce = true\nthreads = 1\nsimd = 'auto'\ncache = 'cache'\ncache-size = '1MB'\n\
        output = 'out/{date}-{time}.csv'\nstats = 'stats.json'\nreport = 'page.html'\ncoordinates = 'places.csv'\n\
        raw-names = true\nquiet = true\nkeep = 2\nlatest = 'last.csv'\nmax-shrink = 1\nsettle = 0\n\
        checkpoint = 'saved'\nwait = 5\ntimeout = 5\ntoken-file = 'token'\nschedule = '30 2 * * *'\n\
        timezone = 'Europe/Paris'\nretries = 1\nretry-delay = 5\nwebhook-file = 'url'\n";
    let sandbox = Sandbox::with(&[
        ("job.toml", job),
        ("g.csv", "from,to,km\na,b,1\nb,c,1\n"),
        ("all.txt", "a\nb\nc\n"),
        ("weights.csv", "node,weight\na,2\n"),
        ("places.csv", "node,x,y\na,0,0\nb,1,0\nc,1,1\n"),
        (
            "events.toml",
            "graph = 'g.csv'\ntime = 'km'\nwindow = '1m'\nstep = 60\ntime-format = 'seconds'\nedges = true",
        ),
        ("estimate.toml", "graph = 'g.csv'\nsample-error = 0.1\ncache = false\nwebhook = 'http://127.0.0.1:9/'"),
    ]);
    sandbox.ok("run job.toml");
    assert_eq!(sandbox.read("last.csv"), "node,betweenness,graph\nb,2,1\na,0,0.5\nc,0,0.5\n");
    assert_eq!(sandbox.ok("run events.toml"), "window_start,source,target,betweenness\n1,a,b,2\n1,b,c,2\n");
    assert_eq!(sandbox.ok("run estimate.toml"), "node,betweenness\nb,1\na,0\nc,0\n");
    assert_eq!(sandbox.ok("communities g.csv"), "node,community\na,1\nb,1\nc,1\n");
    let changes = sandbox.ok("diff last.csv last.csv");
    assert!(changes.starts_with("node,status,old_score,new_score,change,old_rank,new_rank,rank_change\n"), "{changes}");
}

/// Every field in a JSON value, as `status.jobs.error.kind`.
fn fields(value: &Value, path: &str, found: &mut HashSet<String>) {
    match value {
        Value::Array(items) => items.iter().for_each(|item| fields(item, path, found)),
        Value::Object(entries) => {
            for (name, inner) in entries {
                let path = format!("{path}.{name}");
                fields(inner, &path, found);
                found.insert(path);
            }
        }
        _ => {}
    }
}

#[test]
fn the_status_and_the_statistics_keep_their_fields() {
    let every_second = "output = 'out/{date}.csv'\nschedule = '* * * * * *'\nsettle = 0\n";
    let sandbox = Sandbox::with(&[
        ("g.txt", PATH),
        ("jobs/good.toml", &format!("graph = '../g.txt'\n{every_second}")),
        ("jobs/bad.toml", &format!("graph = 'absent.txt'\n{}", every_second.replace("out/", "other/"))),
    ]);
    let address = free_address();
    let coordinator = Background::start(&sandbox, &format!("coordinator --listen {address} --threads 1 --jobs jobs"));
    eventually("the coordinator", || coordinator.said().contains("listening on").then_some(()));
    let ask = |line: &str| sandbox.ok(&format!("{line} --coordinator {address}"));
    let id = ask("submit g.txt --detach");
    assert_eq!(ask(&format!("result {id} --stats result.json")), PATH_SCORES);
    sandbox.ok("run g.txt --stats stats.json");

    let mut found = HashSet::new();
    let mut add = |json: &str, name: &str| {
        fields(&serde_json::from_str(json).unwrap(), name, &mut found);
        found.clone()
    };
    add(&ask(&format!("status {id} --json")), "job");
    add(&sandbox.read("stats.json"), "stats");
    // The fields of a result and of an error show once each schedule has had a run.
    let found = eventually("a run of each schedule", || {
        let found = add(&ask("status --json"), "status");
        let has_both = found.contains("status.jobs.error.kind") && found.contains("status.schedules.runs.result.edges");
        has_both.then_some(found)
    });
    let promised = include_str!("../samples/release-0.1.0/fields.txt").lines();
    let lost: Vec<&str> = promised.filter(|field| !found.contains(*field)).collect();
    assert_eq!(lost, [""; 0]);
}
