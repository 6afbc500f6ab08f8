//! `replay`.

use std::io::Read;

use crate::sandbox::Sandbox;

const WINDOWS: &str = "--window 1d";

/// The path `a - b - c` on one day, at the first two times, and the edge `c - d` at the third.
fn three_events(times: [&str; 3]) -> Sandbox {
    let [first, second, third] = times;
    Sandbox::with(&[("e.csv", &format!("from,to,when\na,b,\"{first}\"\nb,c,\"{second}\"\nc,d,\"{third}\"\n"))])
}

fn scores_from([first, last]: [&str; 2]) -> String {
    format!("window_start,node,betweenness\n{first},b,1\n{first},a,0\n{first},c,0\n{last},c,0\n{last},d,0\n")
}

#[test]
fn each_window_has_the_bytes_of_a_run_on_its_rows() {
    let mut random = fastrand::Rng::with_seed(6);
    let mut event = || (random.u8(..14), random.u8(..14), random.u8(1..4), [-3, 0, 1, 2, 20][random.usize(..5)]);
    let events: Vec<(u8, u8, u8, i32)> = (0..90).map(|_| event()).collect();
    let rows = |times: std::ops::Range<i32>| {
        let inside = events.iter().filter(|event| times.contains(&event.3));
        inside.map(|(source, target, km, time)| format!("{time},={source},={target},{km}\n")).collect::<String>()
    };
    let sandbox = Sandbox::with(&[("all.csv", &format!("t,source,target,km\n{}", rows(-9..99)))]);
    let options = [
        "--cache kept",
        "--directed --edges --weighted --weight km --parallel-edges separate --cache kept",
        "--measure closeness,stress --normalize --weight km --weight-as strength --raw-names",
    ];
    for flags in options {
        let mut expected = String::new();
        for start in (-3..=20).step_by(2).filter(|&start| !rows(start..start + 4).is_empty()) {
            sandbox.write("window.csv", format!("t,source,target,km\n{}", rows(start..start + 4)));
            let fresh = sandbox.ok(&format!("run window.csv {}", flags.replace("--cache kept", "")));
            let (header, rows) = fresh.split_once('\n').unwrap();
            expected.extend(expected.is_empty().then(|| format!("window_start,{header}\n")));
            expected.extend(rows.lines().map(|row| format!("{start},{row}\n")));
        }
        let line = format!("replay all.csv --time t --window 4 --step 2s {flags}");
        assert_eq!([sandbox.ok(&line), sandbox.ok(&line)], [expected.clone(), expected], "{flags}");
    }
}

#[test]
fn times_are_read_in_any_usual_spelling() {
    let days = ["2026-03-01T00:00:00Z", "2026-03-13T00:00:00Z"];
    let cases = [
        (["0.5", "86400.25", "86400.5"], "", ["0.5", "86400.5"]),
        (["-100000", "-99999", "1e5"], "", ["-100000", "72800"]),
        (["1772323200000", "1772323200001", "1773360000000"], "", days),
        (["0", "86399999", "86400000"], "--time-format milliseconds", ["1970-01-01T00:00:00Z", "1970-01-02T00:00:00Z"]),
        (["46082", "46082.99", "46093.9999999"], "--time-format spreadsheet-days", days),
        (["20260301", "20260301", "20260313"], "", days),
        (["2026-03-01", "2026-03-02T00:30:00+01:00", "Fri, 13 Mar 2026 10:00:00 GMT"], "", days),
        (["01/03/2026", "01/03/2026 23:59", "13/03/2026"], "", days),
        (["3/1/26 12:00 AM", "3/1/26 11:00 PM", "3/13/26 1:00 AM"], "", days),
        (["01.03.2026", "01.03.2026", "02.03.2026"], "--time-format day-first", [days[0], "2026-03-02T00:00:00Z"]),
        (
            ["01.03.2026", "01.03.2026", "02.03.2026"],
            "--time-format month-first",
            ["2026-01-03T00:00:00Z", "2026-02-03T00:00:00Z"],
        ),
        (["1 May 1650", "1 May 1650", "2 May 1650"], "", ["1650-05-01T00:00:00Z", "1650-05-02T00:00:00Z"]),
    ];
    for (times, flags, starts) in cases {
        let found = three_events(times).ok(&format!("replay e.csv --time when {WINDOWS} {flags}"));
        assert_eq!(found, scores_from(starts), "{times:?}");
    }
}

#[test]
fn the_serial_days_of_a_spreadsheet_do_not_pass_for_seconds_in_silence() {
    let (sandbox, line) =
        (three_events(["46082", "46083", "46094.5"]), format!("replay e.csv --time when {WINDOWS} -q"));
    assert!(sandbox.expect(0, &line).1.contains("--time-format spreadsheet-days"));
    assert_eq!(sandbox.expect(0, &format!("{line} --time-format seconds")).1, "");
}

#[test]
fn times_that_could_be_misread_are_refused() {
    let cases: [([&str; 3], &[&str]); 5] = [
        (["01/01/2026", "01/03/2026", "02/03/2026"], &["e.csv, line 3", "--time-format day-first", "month-first"]),
        (["13/01/2026", "01/03/2026", "01/13/2026"], &["line 4", "do not agree"]),
        (["2026-03-01", "2026", "2026-03-02"], &["line 3", "mix numbers and dates"]),
        (["1", "", "2"], &["line 3", "missing"]),
        (["2026-03-01", "2026-02-30", "2026-03-02"], &["line 3", "\"2026-02-30\" is not a time"]),
    ];
    for (times, words) in cases {
        three_events(times).refuses(&format!("replay e.csv --time 3 {WINDOWS}"), words);
    }
}

#[test]
fn the_time_may_be_in_any_column_and_is_no_end_or_weight() {
    let expected = scores_from(["2026-03-01T12:00:00Z", "2026-03-02T12:00:00Z"]);
    let files = [
        ("2026-03-01T12:00 a b\n2026-03-02T11:00 b c\n2026-03-02T12:00 c d\n", "--time 1"),
        ("a;1 Mar 2026 12:00;b\nb;2 Mar 2026 11:00;c\nc;2 Mar 2026 12:00;d\n", "--time 2"),
        ("a b 2026-03-01 12:00:00 7\nb c 2026-03-02 11:00:00 8\nc d 2026-03-02 12:00:00 9\n", "--time 3 --weighted"),
        ("who,whom,at\na,b,2026-03-01 12:00\nb,c,2026-03-02 11:00\nc,d,2026-03-02 12:00\n", "--time 3"),
    ];
    for (file, flags) in files {
        assert_eq!(
            Sandbox::with(&[("e.txt", file)]).ok(&format!("replay e.txt {WINDOWS} {flags}")),
            expected,
            "{file}"
        );
    }
}

#[test]
fn an_undirected_event_among_arcs_is_two_arcs() {
    let sandbox =
        Sandbox::with(&[("e.csv", "Source,Target,Type,t\na,b,Undirected,0\nb,c,Directed,0\nc,d,Undirected,1\n")]);
    let expected = "window_start,source,target,betweenness\n0,a,b,2\n0,b,c,2\n0,b,a,1\n1,c,d,1\n1,d,c,1\n";
    assert_eq!(sandbox.ok("replay e.csv --time t --window 1 --edges"), expected);
}

#[test]
fn a_window_may_lack_a_node_that_a_file_names() {
    let sandbox = three_events(["0", "1", "86400"]);
    sandbox.write("some.txt", "a\n");
    let line = format!("replay e.csv --time when {WINDOWS} --sources some.txt");
    assert_eq!(sandbox.ok(&line), scores_from(["0", "86400"]));
    sandbox.write("some.txt", "a\nz\n");
    sandbox.refuses(&line, &["some.txt, line 2", "\"z\""]);
}

#[test]
fn every_table_format_holds_all_windows() {
    let sandbox = three_events(["0", "1", "86400"]);
    let write = |name: &str| sandbox.ok(&format!("replay e.csv --time when {WINDOWS} -o {name} --stats stats.json"));
    ["s.tsv.gz", "s.json", "s.jsonl", "s.parquet"].into_iter().for_each(|name| drop(write(name)));
    let mut text = String::new();
    let zipped = std::fs::File::open(sandbox.path("s.tsv.gz")).unwrap();
    flate2::read::GzDecoder::new(zipped).read_to_string(&mut text).unwrap();
    assert_eq!(text, scores_from(["0", "86400"]).replace(',', "\t"));

    let rows: Vec<serde_json::Value> = serde_json::from_str(&sandbox.read("s.json")).unwrap();
    assert_eq!(rows[4].to_string(), r#"{"window_start":"86400","node":"d","betweenness":0}"#);
    assert!(sandbox.read("s.jsonl").lines().eq(rows.iter().map(ToString::to_string)));
    let as_edges = sandbox.ok("run s.parquet --columns window_start,node --edges");
    assert_eq!(as_edges.lines().skip(1).filter(|row| row.starts_with("86400,")).count(), 2, "{as_edges}");
    assert!(as_edges.lines().count() == 6 && sandbox.read("stats.json").contains("\"windows\": 2"));
}

#[test]
fn what_a_replay_cannot_do_is_refused_and_leaves_the_earlier_output() {
    let sandbox = three_events(["0", "1", "86400"]);
    sandbox.write("g.gml", "graph [ node [ id 1 ] ]");
    sandbox.write("s.csv", "earlier");
    let cases: [(&str, &[&str]); 9] = [
        ("e.csv --window 1d", &["--time"]),
        ("e.csv --time day --window 1d", &["no column \"day\"", "\"when\""]),
        ("e.csv --time 1 --window 1d", &["both an end and the time"]),
        ("e.csv --time 3 --window 0", &["--window", "above 0"]),
        ("e.csv --time 3 --window 1d --step -1d", &["--step", "above 0"]),
        ("e.csv --time 3 --window 1d --weighted", &["weights are missing"]),
        ("e.csv --time 3 --window 1d -o s.gexf", &["s.gexf", ".parquet"]),
        ("e.csv --time 3 --window 1d -o s.csv --edges --measure stress", &["--edges"]),
        ("g.gml --time 3 --window 1d", &["gml has no column of times"]),
    ];
    cases.into_iter().for_each(|(line, words)| sandbox.refuses(&format!("replay {line}"), words));
    assert_eq!(sandbox.read("s.csv"), "earlier");
}

/// The expected scores are NetworkX's.
#[test]
fn the_example_job_replays_under_either_command() {
    let job = concat!(env!("CARGO_MANIFEST_DIR"), "/jobs/calls.toml");
    for command in ["replay", "run"] {
        let output = Sandbox::with(&[]).command(command).arg(job).output().unwrap();
        assert_eq!(
            String::from_utf8(output.stdout).unwrap().lines().nth(1),
            Some("2026-03-02T07:26:00Z,help-desk,84.5")
        );
    }
}
