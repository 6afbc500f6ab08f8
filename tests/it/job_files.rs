//! Job files, and flags laid over them.

use crate::sandbox::{PATH, PATH_SCORES, Sandbox};

/// As arcs, a reaches c only through b; as edges, they form a triangle.
const CYCLE: &str = "from,to,km,minutes\na,b,1,1\nb,c,1,1\nc,a,5,1\n";

#[test]
fn paths_are_relative_to_the_job_file_and_folders_are_made() {
    let job = "graph = '../g.txt'\noutput = 'new/deep/out.csv'\nstats = 'stats.json'\n";
    let sandbox = Sandbox::with(&[("g.txt", PATH), ("jobs/job.toml", job)]);
    assert_eq!(sandbox.ok("run jobs/job.toml"), "");
    assert_eq!(sandbox.read("jobs/new/deep/out.csv"), PATH_SCORES);
    sandbox.ok("run jobs/job.toml -o here.csv");
    assert_eq!(sandbox.read("here.csv"), PATH_SCORES);
    assert_eq!(sandbox.list("jobs"), ["job.toml", "new", "stats.json"]);
}

#[test]
fn keys_mean_what_their_flags_mean() {
    let job = "graph = 'g.csv'\ncolumns = [2, 'from']\nweight = 3\nedges = true\nno_reduce = true\nThreads = 1\n\
               undirected = false\nnormalize = false\n";
    let sandbox = Sandbox::with(&[("g.csv", CYCLE), ("job.toml", job)]);
    assert_eq!(sandbox.ok("run job.toml"), "source,target,betweenness\nb,a,3\nc,b,3\na,c,3\n");
}

#[test]
fn a_flag_overrides_its_key_and_its_opposite() {
    let sandbox = Sandbox::with(&[("g.csv", CYCLE), ("job.toml", "graph = 'g.csv'\ndirected = true\nweight = 'km'\n")]);
    assert_eq!(sandbox.ok("run job.toml"), "node,betweenness\na,1\nb,1\nc,1\n");
    assert_eq!(sandbox.ok("run job.toml --undirected"), "node,betweenness\nb,1\na,0\nc,0\n");
    assert_eq!(sandbox.ok("run job.toml --undirected --weight minutes"), "node,betweenness\na,0\nb,0\nc,0\n");
}

#[test]
fn date_and_time_are_those_of_the_start_in_the_jobs_time_zone() {
    let job = "graph = 'g.txt'\noutput = 'out/{date}T{time}.csv'\ntimezone = 'UTC'\n";
    let sandbox = Sandbox::with(&[("g.txt", PATH), ("job.toml", job)]);
    let now = || format!("{}.csv", jiff::Timestamp::now().strftime("%Y-%m-%dT%H%M%S"));
    let before = now();
    assert!(sandbox.command("run job.toml").env("TZ", "AAA-9").status().unwrap().success());
    let name = sandbox.list("out").remove(0);
    assert!(before <= name && name <= now(), "{name}");
}

#[test]
fn the_graph_may_be_dated_too() {
    let sandbox = Sandbox::with(&[("job.toml", "graph = '{date}.txt'\ntimezone = 'UTC'\n")]);
    let today = jiff::Timestamp::now();
    for day in [today, today + std::time::Duration::from_hours(24)] {
        sandbox.write(&day.strftime("%Y-%m-%d.txt").to_string(), PATH);
    }
    assert_eq!(sandbox.ok("run job.toml"), PATH_SCORES);
}

#[test]
fn a_job_file_saved_by_notepad_is_read() {
    let sandbox = Sandbox::with(&[("g.txt", PATH), ("bom.toml", "\u{feff}# nightly\r\ngraph = 'g.txt'\r\n")]);
    let utf16: Vec<u8> = sandbox.read("bom.toml").encode_utf16().flat_map(u16::to_le_bytes).collect();
    sandbox.write("WIDE.TOML", utf16);
    assert_eq!(sandbox.ok("run bom.toml"), PATH_SCORES);
    assert_eq!(sandbox.ok("run WIDE.TOML"), PATH_SCORES);
}

#[test]
fn a_mistake_is_named_with_its_line() {
    let sandbox = Sandbox::with(&[("g.txt", PATH)]);
    for (setting, cause) in [
        ("wieghted = true", "did you mean \"weighted\""),
        ("[cluster]", "no sections"),
        ("edges = 'no'", "true or false"),
        ("method = 'fast'", "brandes"),
        ("threads = 0", "1 or more"),
        ("weight = true", "cannot take"),
        ("undirected = true", "both directed and undirected"),
        ("Directed = true", "set twice"),
        ("output = ''", "empty"),
        ("output = \"out\\new.csv\"", "single quotes"),
        ("timezone = 'Mars/Olympus'", "time zone"),
        ("schedule = '30 2 * *'", "5 or 6 fields"),
        ("schedule = '0 25 * * *'", "cannot be read"),
        ("keep = 0", "1 or more"),
        ("retries = 99", "from 0 to 10"),
        ("max-shrink = 50", "from 0 to 1"),
        ("webhook = 'example'", "not a URL"),
        ("output = out.csv", "not TOML"),
    ] {
        sandbox.write("job.toml", format!("graph = 'g.txt'\ndirected = true\n{setting}\n"));
        sandbox.refuses("run job.toml", &["job.toml, line 3", cause]);
    }
    sandbox.write("job.toml", "edges = true\n");
    sandbox.refuses("run job.toml", &["job.toml", "names no graph"]);
}

/// The expected scores are NetworkX's.
#[test]
fn the_example_jobs_run_from_any_folder() {
    let sandbox = Sandbox::with(&[]);
    let run = |job: &str, flags: &str| {
        let job = format!("{}/jobs/{job}", env!("CARGO_MANIFEST_DIR"));
        String::from_utf8(sandbox.command(&format!("run {flags}")).arg(job).output().unwrap().stdout).unwrap()
    };
    assert_eq!(run("town.toml", "").lines().nth(1), Some("Town Hall,62"));
    assert_eq!(
        run("town-map.toml", "-o - --report map.html").lines().nth(1),
        Some("Town Hall,Central Bridge,0.313157894737")
    );
    assert_eq!(run("roads.toml", "-o - --report roads.html").lines().nth(1), Some("99,100,38400"));
    assert!(run("social.toml", "-o -").lines().nth(1).unwrap().starts_with("@rowing_01,0.372173347844,"));
    assert!(sandbox.read("map.html").contains("Showing all 20 nodes and all 28 edges"));
}
