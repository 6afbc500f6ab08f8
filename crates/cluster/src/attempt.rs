//! One process of one attempt at a job: a worker's child. It opens no file.

use std::io::{self, Cursor, Write};
use std::net::SocketAddr;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use timely::communication::Allocator;

use super::api::{Assignment, Cue, Hello, Report, Summary};
use super::client::receive_part;
use super::net::{Door, Link, Mesh, Seat, Token};
use super::task::{Task, encode};
use super::{Contact, lock};
use betwixt_engine::solve::{follow, lead};
use betwixt_engine::{Error, Options, Result, Scores};
use betwixt_formats::write::{Results, Score, shortened};
use betwixt_job::cache::Carried;
use betwixt_job::checkpoint::{Checkpoint, Saver, Shelf};

/// The hidden subcommand that calls [`attempt`].
pub const ATTEMPT_COMMAND: &str = "attempt";
const TOP_ROWS: usize = 10;

/// A line on the child's standard input, where no list of processes shows the token.
#[derive(Serialize, Deserialize)]
pub(super) struct Brief {
    pub assignment: Assignment,
    pub coordinator: SocketAddr,
    pub token: String,
    pub listen: Option<String>,
}

/// Does its part, and then waits to be dismissed: to the coordinator, any other end is a crash.
pub fn attempt() -> Result<()> {
    let line = io::stdin().lines().next().and_then(io::Result::ok).unwrap_or_default();
    let brief: Brief = serde_json::from_str(&line).map_err(|_| Error::invalid("only `betwixt worker` runs this"))?;
    std::thread::spawn(|| {
        let _ = io::copy(&mut io::stdin(), &mut io::sink());
        std::process::exit(0);
    });
    let contact = Contact { address: brief.coordinator.to_string(), token: Token::from_secret(&brief.token) };
    let lost = |cause| contact.unreachable(&cause);

    let link = Link::dial(&contact.address, &contact.token).map_err(lost)?;
    let (own, assignment) = (link.addresses().map_err(lost)?.0.ip(), &brief.assignment);
    // Beside the coordinator, we must be reachable from wherever it is.
    let anywhere = SocketAddr::new(if own.is_loopback() { assignment.coordinator_ip } else { own }, 0);
    let door = Door::open(&brief.listen.clone().unwrap_or(anywhere.to_string()), &contact.token)?;
    let mut address = door.address;
    if address.ip().is_unspecified() && !own.is_loopback() {
        address.set_ip(own);
    }
    let hello = Hello::Process { attempt: assignment.attempt.clone(), index: assignment.index, address };
    // An attempt that is over already turns us away, which is nobody's fault.
    if !matches!(link.send(&hello).and_then(|()| link.receive::<Result<()>>()), Ok(Ok(()))) {
        return Ok(());
    }

    let uplink = Arc::new(Uplink { link: Mutex::new(link.clone()), halted: AtomicBool::new(false) });
    let (timeout, (begin, begun)) = (link.timeout(), mpsc::channel());
    let listener = Arc::clone(&uplink);
    let dismissal = std::thread::spawn(move || {
        while let Ok(cue) = link.receive() {
            match cue {
                Cue::Begin(addresses) => drop(begin.send(addresses)),
                Cue::Halt => listener.halted.store(true, Ordering::Relaxed),
            }
        }
        std::process::exit(0)
    });
    let reachable = |address: SocketAddr| match address.ip().is_unspecified() {
        true => SocketAddr::new(brief.coordinator.ip(), address.port()).to_string(),
        false => address.to_string(),
    };
    let addresses: Vec<_> = begun.recv().unwrap_or_default().into_iter().map(reachable).collect();
    if let Err((error, suspect)) = take_part(assignment, &contact, &uplink, door, &addresses, timeout) {
        let _ = uplink.report(&Report::Failed { error, suspect }, &[]);
    }
    dismissal.join().map_err(|_| Error::failed("listening to the coordinator failed"))
}

/// A failure comes with the process that seems to have caused it.
fn take_part(
    assignment: &Assignment,
    contact: &Contact,
    uplink: &Arc<Uplink>,
    door: Door,
    addresses: &[String],
    timeout: Duration,
) -> Result<(), (Error, usize)> {
    let (session, index) = (assignment.attempt.clone(), assignment.index);
    let seat = Seat { session, index, addresses, token: &contact.token, wait: timeout, timeout };
    let (mesh, allocator) = seat.connect(door).map_err(|fault| (fault.error, fault.process))?;
    let outcome = if index == 0 {
        as_leader(assignment, contact, uplink, &mesh, allocator)
    } else {
        let machine = Options::of_machine(assignment.threads, assignment.simd);
        follow(&machine, allocator, || mesh.check())
    };
    // The coordinator must hear of a failure from us before it hears from the others that we are gone.
    outcome.map_err(|error| (mesh.explain(error), mesh.lost_process().unwrap_or(index)))?;
    mesh.close(Ok(())).map_err(|error| (error, index))
}

fn as_leader(
    assignment: &Assignment,
    contact: &Contact,
    uplink: &Arc<Uplink>,
    mesh: &Mesh,
    allocator: Allocator,
) -> Result<()> {
    let lost = |cause| contact.unreachable(&cause);
    let fetch = Hello::Fetch { attempt: assignment.attempt.clone(), job: assignment.job.clone() };
    let link = contact.greet(&fetch).map_err(lost)??;
    let mut task = Task::decode(&receive_part(&link).map_err(lost)??)?;
    let earlier = Some(receive_part(&link).map_err(lost)??).filter(|bytes| !bytes.is_empty());
    drop(link);
    (task.options.threads, task.options.simd) = (assignment.threads, assignment.simd);
    let (graph, options) = (&task.input.graph, &task.options);
    let saver = Saver::new(Arc::clone(uplink) as _, graph, options, earlier.map(Cursor::new))
        .map_err(|cause| Error::failed(format!("the job's checkpoint cannot be read: {cause}")))?;
    let mut cache = task.cached.take().map(Carried::new);
    let scores =
        lead(graph, options, allocator, Some(Box::new(saver)), cache.as_mut().map(|cache| cache as _), |progress| {
            // While a checkpoint is on its way, progress can wait.
            if let Ok(link) = uplink.link.try_lock() {
                let _ = link.send(&Report::Progress { stage: progress.stage.into(), fraction: progress.fraction });
            }
            if uplink.halted.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { mesh.check() }
        })?;
    let mut bytes = encode(&scores);
    bytes.extend(cache.iter().flat_map(|cache| encode(&cache.fresh)));
    uplink.report(&Report::Done { summary: summary(&task, &scores, mesh), bytes: bytes.len() as u64 }, &bytes)
}

fn summary(task: &Task, scores: &Scores, mesh: &Mesh) -> Summary {
    let table = Results { input: &task.input, edges: task.options.edges, columns: scores.columns() }.table();
    let (measure, values) = table.scores[0];
    // Labels come after ids, and say more.
    let ends = &table.text[table.text.len() - 1 - usize::from(task.options.edges)..];
    let row = |&index: &u32| {
        let names: Vec<String> = (ends.iter().map(|column| (column.cell)(index as usize)))
            .map(|name| shortened(&name.chars().take(1000).collect::<String>(), 80))
            .collect();
        let mut score = Vec::new();
        Score::new(values[index as usize]).write(&mut score);
        let arrow = if task.input.graph.is_directed() { " → " } else { " – " };
        (names.join(arrow), String::from_utf8_lossy(&score).into_owned())
    };
    let (top, (bytes_sent, bytes_received)) = (table.order.iter().take(TOP_ROWS).map(row).collect(), mesh.traffic());
    Summary { measure: measure.into(), top, seconds: scores.stats().seconds.clone(), bytes_sent, bytes_received }
}

/// The way to the coordinator, for the dataflow's thread and the one that saves checkpoints.
struct Uplink {
    link: Mutex<Link>,
    halted: AtomicBool,
}

impl Uplink {
    fn report(&self, report: &Report, bytes: &[u8]) -> Result<()> {
        let link = lock(&self.link);
        (link.send(report).and_then(|()| (&*link).write_all(bytes)))
            .map_err(|cause| Error::failed(format!("the coordinator is lost: {cause}")))
    }
}

impl Shelf for Uplink {
    fn save(&self, checkpoint: &Checkpoint) -> Result<()> {
        // The scores are about to follow.
        if checkpoint.progress() == 1.0 {
            return Ok(());
        }
        let mut bytes = Vec::new();
        checkpoint.write(&mut bytes).expect("writing to memory cannot fail");
        self.report(&Report::Checkpoint { progress: checkpoint.progress(), bytes: bytes.len() as u64 }, &bytes)
    }

    fn resumed(&self, _: f64) {}

    fn discarded(&self, cause: &str) -> Result<()> {
        self.report(&Report::Anew(format!("its checkpoint {cause}")), &[])
    }
}
