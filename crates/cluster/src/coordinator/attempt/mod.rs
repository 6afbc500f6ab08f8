//! One attempt at a job: a process on each worker of a team, which together run one timely dataflow.
//!
//! Three kinds of program take part. The *coordinator* gives commands and stores what is sent. A *worker* only starts
//! and kills a child. That child, a *process*, computes. The process with index 0 is the *leader*: it alone fetches the
//! task, sums the scores and sends checkpoints. The others are *followers*, and get the graph from the leader. Each
//! worker and each process has a connection of its own to the coordinator.
//!
//! # Messages and phases
//!
//! ```text
//!              coordinator                each worker             its process
//!                   │                          │                       .
//! Gathering         ├── Start(assignment) ────►├── starts a child ────►┐
//!                   │                          │                       │ opens a port for its peers
//!                   │◄───────────── Hello::Process(index, address) ────┤
//!                   │      ... until all have registered ...           │
//!                   │                          │                       │
//! Computing         ├── Begin(all addresses) ─────────────────────────►│ connects to its peers
//!                   │◄──────────────────────────────────── Connected ──┤
//!                   │◄───────────────────── Hello::Fetch (leader) ─────┤ on a second connection
//!                   ├── the task, the last checkpoint ────────────────►│ the dataflow runs
//!                   │◄────────────────── Reserve, answered by Grant ──►│ before it takes much memory
//!                   │                          ├── a limit of threads ►│ whenever its share changes
//!                   │◄─────────── Progress, Checkpoint, ... (leader) ──┤
//!                   │◄───────────── Done and the scores (leader) ──────┤ or Failed, from any; then waits
//!                   │                          │                       │
//! Stopping          ├── HandOver or Halt (if work would be lost) ─────►│ the leader
//!                   │◄─────────────── a last Checkpoint, Failed ───────┤
//!                   ├── Stop ─────────────────►├── kills the child ───►┴
//!                   │                          │
//! Settling          │◄───────────── Exited ────┤
//!                   │      ... until all have exited or are gone ...
//! ```
//!
//! Each phase is a type in [`phases`]. Gathering goes straight to Stopping if something fails before all have
//! registered. Every attempt goes through Stopping and Settling, even one that succeeds, since no process exits by
//! itself. Only the first reason to stop counts: timely recovers from nothing, so one failure stops all.
//!
//! # How it ends
//!
//! | what happens | how the coordinator learns of it | outcome |
//! | --- | --- | --- |
//! | the job is done | the leader sends `Done`, and the scores are stored | `JobEnded` |
//! | the job is cancelled | it polls the job's state | `JobEnded` |
//! | the state disk is full | a checkpoint or the scores cannot be stored, which fails the job | `JobEnded` |
//! | the job passes its time limit | the queue fails it | `JobEnded` |
//! | the leader refuses the job itself | `Failed`, of the kind `Invalid`, which fails the job | `JobEnded` |
//! | a worker lacks memory or instructions | `Failed`, which names the lack | `Declined` |
//! | a process fails, or loses a peer | any other `Failed`, which names a suspect | `Crashed` |
//! | a process dies | its connection closes, or its worker sends `Exited` | `Crashed` |
//! | a process freezes | its connection is silent for the timeout | `Crashed` |
//! | a process never registers | three timeouts pass | `Crashed` |
//! | a worker dies, freezes or is cut off | its connection closes, or is silent for the timeout | `WorkerLost` |
//! | the job is to grow, to leave a drained worker, or to make way | it polls the policy | `Stopped` |
//!
//! A lost worker often shows first as a crash, of its process or to that one's peers. Settling corrects this: if a
//! worker of the team is gone by then, `Crashed` becomes `WorkerLost`, and nobody is blamed.
//!
//! After any outcome but `JobEnded`, the [`policy`](super::policy) starts another attempt from the last stored
//! checkpoint, or gives the job up. An attempt that is `Stopped` has saved all its finished chunks. After a failure,
//! those whose sums had not reached the leader are done again.
//!
//! If the coordinator itself dies, each process exits as its connection closes, and the workers keep trying to join.
//! The restarted coordinator finds the job in its store, and starts a new attempt.
//!
//! # Threads
//!
//! The phases run on the attempt's own thread, and take [`event`]s from a channel. The threads that serve connections send
//! those of workers and of new processes. Each process that has registered gets a thread that reads its [`reports`].
//! That thread stores checkpoints and scores itself, so a slow upload never delays the news of a failure.

mod context;
pub(super) mod event;
pub(super) mod phases;
mod reports;
pub(super) mod team;
