//! A random graph, written in each format by the plainest code, reads back as itself.

use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use quick_xml::escape::escape;

use crate::formats_containers::{parquet, workbook};
use crate::formats_kit::{assert_weights, read};

#[derive(Debug)]
struct Model {
    directed: bool,
    names: Vec<String>,
    /// Weights in hundredths. An undirected edge is here once, with its lower end first.
    edges: BTreeMap<(usize, usize), i32>,
}

fn models(name: &'static str) -> impl Strategy<Value = Model> {
    let edges = prop::collection::vec((0..12usize, 1..12usize, 1..200_000), 1..30);
    (any::<bool>(), prop::collection::btree_set(name, 2..12), edges).prop_map(|(directed, names, edges)| {
        let size = names.len();
        let edges = edges.into_iter().map(|(source, step, weight)| {
            let (u, v) = (source % size, (source + 1 + step % (size - 1)) % size);
            (if directed || u < v { (u, v) } else { (v, u) }, weight)
        });
        Model { directed, edges: edges.collect(), names: names.into_iter().collect() }
    })
}

fn decimal(hundredths: i32) -> String {
    format!("{}.{:02}", hundredths / 100, hundredths % 100)
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

impl Model {
    fn numbered(self) -> Self {
        Self { names: (1..=self.names.len()).map(|number| number.to_string()).collect(), ..self }
    }

    fn nodes(&self, write: impl Fn(usize, &str) -> String) -> String {
        self.names.iter().enumerate().map(|(node, name)| write(node, name)).collect()
    }

    fn edges(&self, write: impl Fn(&str, &str, String) -> String) -> String {
        self.edges.iter().map(|(&(u, v), &weight)| write(&self.names[u], &self.names[v], decimal(weight))).collect()
    }

    fn weight(&self, u: usize, v: usize) -> Option<String> {
        self.edges.get(&if self.directed || u < v { (u, v) } else { (v, u) }).copied().map(decimal)
    }

    fn row(&self, u: usize, write: impl Fn(&str, String) -> String) -> String {
        self.nodes(|v, name| self.weight(u, v).map_or(String::new(), |weight| write(name, weight)))
    }

    fn either<'a>(&self, directed: &'a str, undirected: &'a str) -> &'a str {
        if self.directed { directed } else { undirected }
    }

    /// `all_nodes` says whether the format keeps nodes that have no edge.
    #[track_caller]
    fn check(&self, call: &str, content: impl AsRef<[u8]>, all_nodes: bool) {
        let shown = String::from_utf8_lossy(content.as_ref()).into_owned();
        let graph = read(call, content).unwrap_or_else(|error| panic!("{shown}\n{error}")).graph;
        let used = |node: &usize| all_nodes || self.edges.keys().any(|ends| ends.0 == *node || ends.1 == *node);
        let expected: BTreeSet<&str> = (0..self.names.len()).filter(used).map(|node| &*self.names[node]).collect();
        assert_eq!((0..graph.node_count()).map(|node| graph.name(node)).collect::<BTreeSet<_>>(), expected, "{shown}");
        assert_eq!((graph.is_directed(), graph.edge_count()), (self.directed, self.edges.len()), "{shown}");
        let ours = |node: usize| self.names.iter().position(|name| name == graph.name(node)).unwrap();
        let weights: Vec<String> = graph.edges().map(|(u, v)| self.weight(ours(u), ours(v)).expect(&shown)).collect();
        if call.contains("--weighted") {
            assert_weights(&graph, &weights.iter().map(String::as_str).collect::<Vec<_>>());
        }
    }
}

/// Any name that is more than spaces.
const AWKWARD: &str = "[a-c0-9#%é東\"'<&,;|\\\\]([a-c0-9 ,;|.\"'<>&\\\\]{0,4}[a-c0-9\"é])?";
const NUMBERS: &str = "0|[1-9][0-9]{0,9}|0[0-9]";

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn csv_round_trips(model in models(AWKWARD), separator in "[,;|\t]", end in "\n|\r\n|\r", always: bool) {
        let cell = |name: &str| if always || name.contains(['"', ',', ';', '|']) { quoted(name) } else { name.into() };
        let row = |cells: [&str; 4]| cells.map(cell).join(&separator) + &end;
        let rows = model.edges(|u, v, weight| row([u, v, model.either("Directed", "Undirected"), &weight]));
        model.check("t.csv --weighted", row(["Source", "Target", "Type", "Weight"]) + &rows, false);
    }

    #[test]
    fn plain_edge_lists_round_trip(model in models(NUMBERS), gap in "[ \t,;]|  |, ", end in "\n|\r\n") {
        let flag = model.either("--directed", "");
        model.check(&format!("t.txt {flag}"), model.edges(|u, v, _| format!("{u}{gap}{v}{end}")), false);
        let weighted = model.edges(|u, v, weight| format!("{u}{gap}{v}{gap}{weight}{end}"));
        model.check(&format!("t.txt --weighted {flag}"), weighted, false);
    }

    #[test]
    fn adjacency_lists_round_trip(model in models(NUMBERS), gap in "[ \t,;]") {
        let rows = model.nodes(|u, name| format!("{name}{}\n", model.row(u, |v, _| format!("{gap}{v}"))));
        model.check(model.either("t.csv --format adjacency --directed", "t.csv"), rows, true);
    }

    #[test]
    fn matrices_round_trip(model in models(AWKWARD), nothing in "0?") {
        let cells = |u| model.nodes(|v, _| format!(",{}", model.weight(u, v).unwrap_or(nothing.clone())));
        let rows = model.nodes(|u, name| format!("{}{}\n", quoted(name), cells(u)));
        let top = model.nodes(|_, name| format!(",{}", quoted(name)));
        model.check("t.csv --weighted", format!("{top}\n{rows}"), true);
    }

    #[test]
    fn numbered_formats_round_trip(model in models(NUMBERS).prop_map(Model::numbered)) {
        let (nodes, edges) = (model.names.len(), model.edges.len());
        let lines = |start: &str, end: &str| model.edges(|u, v, weight| format!("{start}{u} {v} {weight}{end}\n"));
        let banner = format!("%%MatrixMarket matrix coordinate real {}", model.either("general", "symmetric"));
        model.check("t --weighted", format!("{banner}\n{nodes} {nodes} {edges}\n{}", lines("", "")), true);
        let problem = format!("p {} {nodes} {edges}\n", model.either("sp", "edge"));
        model.check("t --weighted", problem + &lines(model.either("a ", "e "), ""), true);
        let section = model.either("*Arcs", "*Edges");
        model.check("t --weighted", format!("*Vertices {nodes}\n{section}\n{}", lines("", " c Red")), true);
        if model.directed {
            let links = model.edges(|u, v, weight| format!("\t{u}\t{v}\t900\t{weight}\t1\t;\n"));
            model.check("t --weighted", format!("<NUMBER OF NODES> {nodes}\n<NUMBER OF LINKS> {edges}\n{links}"), true);
        } else {
            let rows = model.nodes(|u, _| model.row(u, |v, weight| format!("{v} {weight} ")) + "\n");
            model.check("t.graph --weighted", format!("{nodes} {edges} 1\n{rows}"), true);
            let rows = model.nodes(|u, _| model.row(u, |v, _| format!(" {v}")) + "\n");
            model.check("t.graph", format!("{nodes} {edges}\n{rows}"), true);
        }
    }

    #[test]
    fn markup_round_trips(model in models(AWKWARD)) {
        let way = model.either("directed", "undirected");
        let nodes = model.nodes(|_, name| format!("<node id='{}'/>", escape(name)));
        let ends = |u: &str, v: &str| format!("source='{}' target='{}'", escape(u), escape(v));
        let edges = model.edges(|u, v, weight| format!("<edge {}><data key='w'>{weight}</data></edge>", ends(u, v)));
        let key = "<key id='w' for='edge' attr.name='weight'/>";
        model.check("t --weighted", format!("<graphml>{key}<graph edgedefault='{way}'>{edges}{nodes}</graph></graphml>"), true);
        let edges = model.edges(|u, v, weight| format!("<edge {} weight='{weight}'/>", ends(u, v)));
        let graph = format!("<graph defaultedgetype='{way}'><nodes>{nodes}</nodes><edges>{edges}</edges></graph>");
        model.check("t --weighted", format!("<gexf>{graph}</gexf>"), true);
        let nodes = model.nodes(|_, name| format!("node [ id \"{}\" ]\n", escape(name)));
        let edges = model.edges(|u, v, weight| format!("edge[source \"{}\" target \"{}\" weight {weight}]", escape(u), escape(v)));
        model.check("t --weighted", format!("graph [ directed {} {nodes}{edges}]", model.either("1", "0")), true);
    }

    #[test]
    fn json_and_dot_round_trip(model in models(AWKWARD)) {
        let string = |name: &str| serde_json::to_string(name).unwrap();
        let nodes = model.nodes(|_, name| format!(",{{\"id\":{}}}", string(name)));
        let record = |u: &str, v: &str, weight| format!("{{\"target\":{},\"weight\":{weight},\"source\":{}}}", string(v), string(u));
        let links = model.edges(|u, v, weight| format!(",{}", record(u, v, weight)));
        let document = format!("{{\"links\":[{}],\"nodes\":[{}],\"directed\":{}}}", &links[1..], &nodes[1..], model.directed);
        model.check("t --weighted", document, true);
        let call = model.either("t --weighted --directed", "t --weighted");
        model.check(call, model.edges(|u, v, weight| record(u, v, weight) + "\n"), false);

        // DOT cannot spell every name that has a backslash.
        let model = Model { names: model.names.iter().map(|name| name.replace('\\', "/")).collect(), ..model };
        let nodes = model.nodes(|_, name| string(name) + ";");
        let edges = model.edges(|u, v, weight| format!("{}{}{}[weight={weight}]", string(u), model.either("->", "--"), string(v)));
        model.check("t --weighted", format!("{} {{{edges}{nodes}}}", model.either("digraph", "graph")), true);
    }

    #[test]
    fn workbooks_and_parquet_round_trip(model in models(AWKWARD)) {
        let call = model.either("t --weighted --directed", "t --weighted");
        let name = |node: usize| model.names[node].clone();
        let rows = model.edges.iter().map(|(&(u, v), &weight)| vec![name(u), name(v), format!("={}", decimal(weight))]);
        let header = ["from", "to", "km"].map(String::from).to_vec();
        model.check(call, workbook(&[[header].into_iter().chain(rows).collect()]), false);
        let model = model.numbered();
        let rows: Vec<_> = model.edges.iter().map(|(&(u, v), &weight)| (&*model.names[u], v as i64 + 1, weight, None)).collect();
        model.check(call, parquet(&rows.chunks(7).collect::<Vec<_>>()), false);
    }
}
