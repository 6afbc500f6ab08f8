//! What a program can do with a [`Job`].

use std::ops::ControlFlow;

use betwixt_engine::solve::{Estimate, estimate};
use betwixt_engine::{Error, Result, Stats};
use betwixt_formats::Input;

use super::communities::CommunitiesOutcome;
use super::prepared::PreparedJob;
use super::scores::Outcome;
use super::windows::Window;
use crate::job::Job;
use crate::keys::Section;
use crate::observer::Observer;
use crate::validate::Purpose;

impl Job {
    /// Reads the graph, scores it on this machine, and writes the files that the job names. With no `output` it
    /// writes no scores, and only returns them.
    ///
    /// ```
    /// # use betwixt_job as betwixt;
    /// let folder = tempfile::tempdir()?;
    /// std::fs::write(folder.path().join("ring.txt"), "a b\nb c\nc a\n")?;
    /// let mut job = betwixt::Job::new(folder.path().join("ring.txt"));
    /// job.set("directed", true)?;
    /// assert_eq!(job.run(&betwixt::Log)?.scores.betweenness(), [1.0, 1.0, 1.0]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the job is not valid, a file cannot be read or written, or the observer stops it. An earlier output then
    /// stays as it was.
    pub fn run(&self, observer: &dyn Observer) -> Result<Outcome> {
        let run = self.prepare_alone(observer)?;
        run.run(|input| run.compute_alone(&input.graph))
    }

    /// Like [`Self::run`], on a graph that is in memory already.
    ///
    /// ```
    /// # mod betwixt { pub use {betwixt_engine::*, betwixt_job::{Job, Log}}; }
    /// use betwixt::{GraphBuilder, Job, Log};
    ///
    /// let mut builder = GraphBuilder::undirected();
    /// builder.add_edge("a", "b");
    /// builder.add_edge("b", "c");
    /// let outcome = Job::default().set("endpoints", true)?.run_on(builder.build()?, &Log)?;
    /// assert_eq!(outcome.scores.betweenness(), [2.0, 3.0, 2.0]);
    /// # Ok::<(), betwixt::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::run`], or if the job has keys that only a file can serve: those of reading, or of a history.
    pub fn run_on(&self, graph: impl Into<Input>, observer: &dyn Observer) -> Result<Outcome> {
        let for_files = [Section::Graph, Section::Reading, Section::History];
        if let Some(key) = for_files.into_iter().find_map(|section| self.first_key_of(section)) {
            return Err(Error::invalid(format!("`{key}` is for a graph in a file")).hint("leave it out"));
        }
        let run = self.prepare_alone(observer)?;
        run.score(|| run.accept(graph.into()), |input| run.compute_alone(&input.graph))
    }

    fn prepare_alone<'a>(&'a self, observer: &'a dyn Observer) -> Result<PreparedJob<'a>> {
        if self.hosts.is_some() {
            return Err(Error::invalid("the library runs a job on one machine, not among `hosts`")
                .hint("leave it out, or use `betwixt run`"));
        }
        self.prepare(Purpose::Run, observer)
    }

    /// Reads the graph, and says what running the job would cost, without searching it.
    ///
    /// ```
    /// # use betwixt_job as betwixt;
    /// let folder = tempfile::tempdir()?;
    /// std::fs::write(folder.path().join("ring.txt"), "a b\nb c\nc d\nd a\n")?;
    /// let mut job = betwixt::Job::new(folder.path().join("ring.txt"));
    /// let estimate = job.set("threads", 1)?.estimate(&betwixt::Log)?;
    /// assert_eq!(estimate.threads, 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the job is not valid, or its graph cannot be read.
    pub fn estimate(&self, observer: &dyn Observer) -> Result<Estimate> {
        let run = self.prepare(self.purpose(), observer)?;
        estimate(&run.read()?.graph, &run.options)
    }

    /// Scores each window of a time-stamped edge list, as the keys `time`, `window` and `step` cut them. Each window
    /// that holds an event goes to `each`, and to the job's `output` if it has one. Returns the counts of them all.
    ///
    /// ```
    /// # use betwixt_job as betwixt;
    /// use std::ops::ControlFlow;
    ///
    /// let folder = tempfile::tempdir()?;
    /// std::fs::write(folder.path().join("calls.csv"), "from,to,at\na,b,0\nb,c,30\nc,d,60\n")?;
    /// let mut job = betwixt::Job::new(folder.path().join("calls.csv"));
    /// job.set("time", "at")?.set("window", "1m")?;
    ///
    /// let mut windows = Vec::new();
    /// job.replay(&betwixt::Log, |window| {
    ///     windows.push((window.start.to_owned(), window.scores.betweenness().to_vec()));
    ///     ControlFlow::Continue(())
    /// })?;
    /// assert_eq!(windows, [("0".into(), vec![0.0, 1.0, 0.0]), ("60".into(), vec![0.0, 0.0])]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::run`], or if `each` returns [`ControlFlow::Break`].
    pub fn replay(&self, observer: &dyn Observer, mut each: impl FnMut(Window) -> ControlFlow<()>) -> Result<Stats> {
        self.prepare(Purpose::Replay, observer)?.replay(&mut each)
    }

    /// Reads the graph and divides it into Girvan and Newman's communities: as many as the key `count` says, or else as
    /// give the best modularity. It writes the job's `output` and `dendrogram`, if it has them.
    ///
    /// ```
    /// # use betwixt_job as betwixt;
    /// let folder = tempfile::tempdir()?;
    /// std::fs::write(folder.path().join("chain.txt"), "a b\nb c\nc d\n")?;
    /// let mut job = betwixt::Job::new(folder.path().join("chain.txt"));
    /// job.set("count", 2)?.set("output", folder.path().join("groups.csv"))?;
    ///
    /// assert_eq!(job.communities(&betwixt::Log)?.communities.membership(), [0, 0, 1, 1]);
    /// assert_eq!(std::fs::read_to_string(folder.path().join("groups.csv"))?, "node,community\na,1\nb,1\nc,2\nd,2\n");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::run`]; if `count` is below the number of components or above that of nodes; or if the job has a key
    /// that only scores can serve, such as `cutoff` or `report`.
    pub fn communities(&self, observer: &dyn Observer) -> Result<CommunitiesOutcome> {
        self.prepare(Purpose::Communities, observer)?.communities()
    }
}
