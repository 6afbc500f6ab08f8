//! Emulates a job on clusters of 16 to 1,024 cores, on one machine with few. It needs Linux, and the memory of all the
//! machines: 24 GB did not hold 64 of them with a grid of 640,000 nodes.
//!
//! ```text
//! cargo bench --bench emulation -- GRAPH [KEY=VALUE...] [--machines 1,2,4,8,16,32,64] [--samples 200]
//! ```
//!
//! First it times the real searches of the job on one thread: all of them, or an even sample that stands for its neighbours.
//! Then it runs the job as a fixed cluster on loopback, a process of 16 threads for each machine. Reading, reducing,
//! connections, planning, dispatch, sums and writing are the product's own. Only each search is a wait, of its length.
//!
//! The machines still share this one's cores for all that is no wait. With many of them, the searching therefore runs in slow
//! motion, 8 times for 64 machines on two cores, and its time is divided by as much. That also shrinks the round trip of a
//! request for chunks. The other steps run at full speed, and it gives two times for the whole:
//!
//! | time | is |
//! | --- | --- |
//! | shared | the wall clock, from the start of the processes to the written file |
//! | apart | the same, but where all machines compute at once, the CPU time of the busiest; and 10 Gb/s at process 0 |
//!
//! The efficiency is the searches' time on one core, over the cores and that time. It leaves out what only real machines
//! show: latency between them, and 16 cores that contend for one memory.

mod lengths;
mod machine;
mod timeline;

use std::error::Error;
use std::io::{BufRead, BufReader, Lines, Write};
use std::net::TcpListener;
use std::path::Path;
use std::process::{Child, ChildStdout, Command, ExitCode, Stdio};

use lengths::Table;
use machine::{PLANNED, THREADS};
use timeline::{Phases, Timeline};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const USAGE: &str = "usage: emulation GRAPH [KEY=VALUE...] [--machines 1,2,4,8,16,32,64] [--samples 200]";

fn main() -> ExitCode {
    // Cargo adds this flag.
    let words: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    let outcome = match &words[..] {
        [role, folder, samples, job @ ..] if role == "--measure" => lengths::measure(Path::new(folder), samples, job),
        [role, folder, index, job @ ..] if role == "--machine" => machine::run(Path::new(folder), index, job),
        _ => emulate(words),
    };
    if let Err(error) = &outcome {
        eprintln!("error: {error}");
    }
    if outcome.is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn emulate(mut job: Vec<String>) -> Result<()> {
    let sizes = take_option(&mut job, "--machines")?.unwrap_or("1,2,4,8,16,32,64".into());
    let sizes: Vec<usize> = sizes.split(',').map(str::parse).collect::<std::result::Result<_, _>>()?;
    let samples = take_option(&mut job, "--samples")?.unwrap_or("200".into());
    if job.is_empty() || sizes.contains(&0) {
        return Err(USAGE.into());
    }
    let folder = tempfile::tempdir()?;
    let folder = folder.path();
    if !this_program("--measure", folder, &samples, &job)?.status()?.success() {
        return Err("the searches could not be measured".into());
    }
    let table = Table::load(folder)?;
    let one_core = table.seconds();
    println!("{}", table.summary());
    println!("Each search is a wait of that length. Times are in seconds; see the top of benches/emulation/main.rs.\n");
    println!(
        "| cores | read, reduce | connect, spread, plan | search | sum | write | serial | apart | efficiency | shared | efficiency | MB out of process 0 | MB into it |"
    );
    println!("|{}", " ---: |".repeat(13));
    for machines in sizes {
        let phases = Phases::of(&run_cluster(folder, machines, &job)?, machine::slowdown(machines));
        let Phases { preparing, starting, searching, summing, writing, shared, sent, received } = phases;
        let cores = machines * THREADS;
        let with_efficiency =
            |seconds: f64| format!("{seconds:.2} | {:.1}%", 100.0 * one_core / cores as f64 / seconds);
        println!(
            "| {cores} | {preparing:.2} | {starting:.2} | {searching:.2} | {summing:.2} | {writing:.2} | {:.2} | {} | {} | {:.1} | {:.1} |",
            phases.serial(),
            with_efficiency(phases.serial() + searching),
            with_efficiency(shared),
            sent / 1e6,
            received / 1e6,
        );
    }
    Ok(())
}

/// Removes an option and its value from the words.
fn take_option(words: &mut Vec<String>, name: &str) -> Result<Option<String>> {
    let Some(at) = words.iter().position(|word| word == name) else { return Ok(None) };
    if at + 1 == words.len() {
        return Err(USAGE.into());
    }
    Ok(words.drain(at..at + 2).next_back())
}

fn this_program(role: &str, folder: &Path, argument: &str, job: &[String]) -> Result<Command> {
    let mut command = Command::new(std::env::current_exe()?);
    command.arg(role).arg(folder).arg(argument).args(job);
    Ok(command)
}

/// The process of one machine. It is ended when this is dropped, so that a failure leaves none behind.
struct Process {
    child: Child,
    lines: Lines<BufReader<ChildStdout>>,
}

impl Process {
    fn next_line(&mut self) -> Result<String> {
        Ok(self.lines.next().ok_or("a machine has failed")??)
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// Runs the job on so many machines, and returns what each saw.
fn run_cluster(folder: &Path, machines: usize, job: &[String]) -> Result<Vec<Timeline>> {
    // Ports that the system would choose could be given to a connection before their own machine listens on them.
    let free_ports = (20_000..30_000).filter(|&port| TcpListener::bind(("127.0.0.1", port)).is_ok());
    let hosts: String = free_ports.take(machines).map(|port| format!("127.0.0.1:{port}\n")).collect();
    std::fs::write(folder.join(machine::HOSTS_FILE), hosts)?;

    let mut processes = Vec::new();
    for index in 0..machines {
        let mut command = this_program("--machine", folder, &index.to_string(), job)?;
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let lines = BufReader::new(child.stdout.take().ok_or("no pipe")?).lines();
        processes.push(Process { child, lines });
    }
    // Real machines plan side by side, and so begin to search together. These take turns, and must wait for the last.
    for process in &mut processes {
        if process.next_line()? != PLANNED {
            return Err("the job ended without a plan".into());
        }
    }
    for process in &mut processes {
        writeln!(process.child.stdin.as_mut().ok_or("no pipe")?)?;
    }
    processes.iter_mut().map(|process| Ok(serde_json::from_str(&process.next_line()?)?)).collect()
}
