//! Times reading, beside igraph's `Read_Ncol` where `python3` can import it.
//!
//! ```text
//! cargo bench --bench reading                   # random edge lists of 1 and 10 million edges
//! cargo bench --bench reading -- FILE...        # your own files, with no peer
//! ```
//!
//! Each reading is a process of its own, so that its peak memory is its own. The files take turns, so that a slow
//! spell of the machine falls on all of them, and the best of each file's readings is shown.

use std::error::Error;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use betwixt::{ReadOptions, read_graph};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const IGRAPH: &str = "
import resource, sys, time, igraph
start = time.perf_counter()
graph = igraph.Graph.Read_Ncol(sys.argv[1], directed=False)
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == 'darwin' else 1024)
print(time.perf_counter() - start, graph.ecount(), peak)
";

const ROUNDS: usize = 7;

struct Reading {
    seconds: f64,
    edges: f64,
    peak_bytes: f64,
}

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    if let [flag, path] = &arguments[..]
        && flag == "--once"
    {
        return read_once(Path::new(path));
    }
    println!("{:<28} {:>10} {:>9} {:>11} {:>14}", "", "edges", "seconds", "ns an edge", "bytes an edge");
    let paths: Vec<PathBuf> = arguments.iter().map(PathBuf::from).collect();
    for (path, reading) in paths.iter().zip(ours(&paths)?) {
        show(&path.file_name().unwrap_or_default().to_string_lossy(), &reading);
    }
    if arguments.is_empty() { compare() } else { Ok(()) }
}

fn compare() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let mut paths = Vec::new();
    for (prefix, edges) in [("", 1_000_000), ("", 10_000_000), ("n", 10_000_000)] {
        let path = folder.path().join(format!("{prefix}{edges}.txt"));
        write_edges(&path, prefix, edges)?;
        paths.push(path);
    }
    let readings = ours(&paths)?;
    for (ids, reading) in ["123", "123", "n123"].iter().zip(&readings) {
        show(&format!("betwixt, ids like {ids}"), reading);
    }
    let [small, large] = [0, 1].map(|file| readings[file].seconds);
    println!("ten times the edges take {:.1} times as long", large / small);
    match measure(Command::new("python3").args(["-c", IGRAPH]).arg(&paths[1])) {
        Ok(peer) => {
            show("igraph, ids like 123", &peer);
            println!("betwixt is {:.1} times as fast", peer.seconds / large);
        }
        Err(_) => println!("to compare with igraph: pip install igraph"),
    }
    Ok(())
}

/// Ten edges a node, in no order: the worst case for caches.
fn write_edges(path: &Path, prefix: &str, edges: u32) -> Result<()> {
    let (mut out, mut random) = (BufWriter::new(File::create(path)?), fastrand::Rng::with_seed(1));
    for _ in 0..edges {
        writeln!(out, "{prefix}{} {prefix}{}", random.u32(..edges / 10), random.u32(..edges / 10))?;
    }
    Ok(out.flush()?)
}

fn ours(paths: &[PathBuf]) -> Result<Vec<Reading>> {
    let once = |path: &PathBuf| measure(Command::new(std::env::current_exe()?).arg("--once").arg(path));
    let mut best: Vec<Reading> = paths.iter().map(once).collect::<Result<_>>()?;
    for _ in 1..ROUNDS {
        for (path, best) in paths.iter().zip(&mut best) {
            let next = once(path)?;
            if next.seconds < best.seconds {
                *best = next;
            }
        }
    }
    Ok(best)
}

fn measure(command: &mut Command) -> Result<Reading> {
    let output = command.output()?;
    let figures: Vec<f64> = String::from_utf8(output.stdout)?.split_whitespace().flat_map(str::parse).collect();
    match figures[..] {
        [seconds, edges, peak_bytes] => Ok(Reading { seconds, edges, peak_bytes }),
        _ => Err(String::from_utf8_lossy(&output.stderr).into()),
    }
}

/// The peak is known on Linux only.
fn read_once(path: &Path) -> Result<()> {
    let start = Instant::now();
    let graph = read_graph(path, &ReadOptions::default())?.graph;
    let seconds = start.elapsed().as_secs_f64();
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kilobytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim_end_matches("kB").trim().parse().ok());
    println!("{seconds} {} {}", graph.edge_count(), kilobytes.unwrap_or(f64::NAN) * 1024.0);
    Ok(())
}

fn show(name: &str, &Reading { seconds, edges, peak_bytes }: &Reading) {
    println!("{name:<28} {edges:>10} {seconds:>9.4} {:>11.0} {:>14.0}", seconds * 1e9 / edges, peak_bytes / edges);
}
