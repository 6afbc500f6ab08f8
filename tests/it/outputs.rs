//! The formats of `-o`, and the report's data. tests/python reads the same with other people's tools.

use std::fs::File;
use std::io::read_to_string;

use parquet::file::reader::SerializedFileReader;
use parquet::record::{Row, RowAccessor};
use serde_json::{Value, json};

use crate::sandbox::{PATH, PATH_SCORES, Sandbox};

const AWKWARD: &str = "source,target,weight\n007,\"<\"\"a\"\",\tb>\",0.50\n\"<\"\"a\"\",\tb>\",=1,2\n";
const MIDDLE: &str = "<\"a\",\tb>";

#[test]
fn names_stay_text_in_every_table() {
    let sandbox = Sandbox::with(&[("g.csv", AWKWARD)]);
    for extension in ["TSV", "json", "jsonl", "parquet"] {
        sandbox.ok(&format!("run g.csv -o out.{extension}"));
    }
    assert_eq!(sandbox.read("out.TSV"), "node\tbetweenness\n\"<\"\"a\"\",\tb>\"\t1\n007\t0\n'=1\t0\n");

    let rows = [(MIDDLE, 1), ("007", 0), ("=1", 0)];
    let objects = rows.map(|(node, score)| json!({ "node": node, "betweenness": score }));
    assert_eq!(sandbox.read("out.json").parse::<Value>().unwrap(), json!(objects));
    assert_eq!(
        sandbox.read("out.jsonl").lines().map(|line| line.parse::<Value>().unwrap()).collect::<Vec<_>>(),
        objects
    );

    let file = SerializedFileReader::new(File::open(sandbox.path("out.parquet")).unwrap()).unwrap();
    let cells = |row: Row| (row.get_string(0).unwrap().clone(), row.get_double(1).unwrap());
    let found: Vec<_> = file.into_iter().map(|row| cells(row.unwrap())).collect();
    assert_eq!(found, rows.map(|(node, score)| (node.to_owned(), f64::from(score))));
}

#[test]
fn compressed_files_hold_the_plain_bytes() {
    let sandbox = Sandbox::with(&[("g.txt", PATH)]);
    let written = |name: &str| {
        sandbox.ok(&format!("run g.txt -o {name}"));
        File::open(sandbox.path(name)).unwrap()
    };
    assert_eq!(read_to_string(flate2::read::GzDecoder::new(written("out.csv.gz"))).unwrap(), PATH_SCORES);
    let tabs = read_to_string(zstd::Decoder::new(written("out.tsv.zst")).unwrap()).unwrap();
    assert_eq!(tabs, PATH_SCORES.replace(',', "\t"));
    assert_eq!(read_to_string(written("out.2026-03-01")).unwrap(), PATH_SCORES);
}

#[test]
fn a_name_that_promises_another_format_is_refused() {
    let sandbox = Sandbox::with(&[("g.txt", PATH)]);
    sandbox.refuses("run g.txt -o out.xlsx", &["out.xlsx", ".csv"]);
    sandbox.refuses("run g.txt -o out.html", &["--report"]);
    sandbox.refuses("run g.txt -o out.parquet.gz", &["compressed already"]);
}

#[test]
fn coordinates_go_by_their_column_names_into_graphs_and_the_map() {
    let sandbox =
        Sandbox::with(&[("g.txt", PATH), ("places.csv", "Lat;Lon;Node\n45,5;4,25;a\n46;5;b\n1;1;elsewhere\n")]);
    let (_, said) = sandbox.expect(0, "run g.txt --coordinates places.csv -o out.gexf --report report.html");
    assert!(said.contains("no place to 2 of the 4 nodes"), "{said}");
    assert!(sandbox.read("out.gexf").contains(r#"<viz:position x="4.25" y="45.5""#));
    assert!(sandbox.read("report.html").contains("Showing 2 of 4 nodes and 1 of 3 edges"));
}

#[test]
fn coordinates_that_cannot_be_right_are_refused() {
    let sandbox = Sandbox::with(&[("g.txt", PATH)]);
    for (places, cause) in [
        ("node,x,y\nA,1,2\n", "such as \"a\""),
        ("node,x,y\na,1,2\na,2,1\n", "line 3"),
        ("node,x,y\na,1,2\nb,1,north\n", "line 3"),
        ("node,x,height\na,1,2\n", "both coordinates"),
    ] {
        sandbox.write("places.csv", places);
        sandbox.refuses("run g.txt --coordinates places.csv --report report.html", &["places.csv", cause]);
    }
}

#[test]
fn the_report_holds_the_scores_and_no_markup_from_the_graph() {
    let sandbox = Sandbox::with(&[("g.csv", "source,target\na,</script><!--\n</script><!--,c\n")]);
    sandbox.ok("run g.csv --report report.html");
    let page = sandbox.read("report.html");
    let data = page.split_once(r#"type="application/json">"#).unwrap().1.split_once('<').unwrap().0;
    let data: Value = data.parse().unwrap();
    assert_eq!(data["text"][0]["cells"], json!(["a", "</script><!--", "c"]));
    assert_eq!(data["scores"][0]["cells"], json!([0, 1, 0]));
}

#[test]
fn a_url_is_refused_by_its_scheme_and_makes_no_folder() {
    let job = "graph = '../g.txt'\noutput = 'gs://127.0.0.1/{date}.csv'\nkeep = 1\nsettle = 0";
    let sandbox = Sandbox::with(&[("g.txt", PATH), ("jobs/job.toml", job)]);
    for (line, scheme) in [
        ("run g.txt -o https://127.0.0.1/scores.csv", "https://"),
        ("run g.txt -o gopher://127.0.0.1/{date}.csv", "gopher://"),
        ("run g.txt --stats gs://127.0.0.1/stats.json", "gs://"),
        ("run g.txt --report file:///report.html", "file://"),
        ("run jobs/job.toml", "gs://"),
        ("generate grid --nodes 4 --seed 1 -o az://127.0.0.1/grid.txt", "az://"),
        ("run http://127.0.0.1/g.csv?v=1", "http://"),
        ("run g.txt --cache s3://bucket/cache", "s3://"),
        ("run s3://bucket/job.toml", "s3://"),
        ("run g.txt --sources ftp://127.0.0.1/nodes.txt", "ftp://"),
    ] {
        sandbox.refuses(line, &[&format!("{scheme} URLs are not supported")]);
    }
    assert_eq!(sandbox.list(""), ["g.txt", "jobs"]);
    assert_eq!(sandbox.list("jobs"), ["job.toml"]);
}

#[test]
fn a_misspelt_extension_is_refused_and_an_unknown_one_is_noted() {
    let sandbox = Sandbox::with(&[("g.txt", PATH)]);
    for (slip, meant) in [("paruqet", "parquet"), ("cvs", "csv"), ("jsno.gz", "json"), ("csv.gzip", "gz")] {
        sandbox.refuses(&format!("run g.txt -o out.{slip}"), &[&format!("did you mean .{meant}?")]);
    }
    for (name, is_noted) in [("out.dat", true), ("out.csv2", true), ("out.txt", false), ("out", false)] {
        let (_, said) = sandbox.expect(0, &format!("run g.txt -o {name}"));
        assert_eq!(said.contains("is written as CSV"), is_noted, "{name}: {said}");
        assert_eq!(sandbox.read(name), PATH_SCORES);
    }
}

#[test]
fn commands_that_run_no_job_write_by_the_same_rules() {
    let sandbox = Sandbox::with(&[("old.csv", "node,betweenness\na,1\n"), ("home/.profile", "")]);
    let commands = ["generate grid --nodes 4 -o", "generate grid --nodes 4 --coordinates", "diff old.csv old.csv -o"];
    for command in commands.into_iter().chain(["coordinator --listen 127.0.0.1:0 --state"]) {
        sandbox.refuses(&format!("{command} gs://bucket/x.csv"), &["gs://"]);
        sandbox.refuses(&format!("{command} out/{{date}}.csv"), &["{date}"]);
    }
    for (number, command) in commands.iter().enumerate() {
        let output = sandbox.command(&format!("{command} ~/{number}.csv")).env("HOME", sandbox.path("home")).output();
        assert!(output.unwrap().status.success(), "{command}");
    }
    assert_eq!(sandbox.list("home"), [".profile", "0.csv", "1.csv", "2.csv"]);
    assert_eq!(sandbox.list("."), ["home", "old.csv"]);
}
