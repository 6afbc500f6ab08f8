//! Reading a job's graph, and joining its side files to it.

use betwixt_engine::{Result, threads};
use betwixt_formats::read::read_copy;
use betwixt_formats::remote::LocalCopy;
use betwixt_formats::streets::Crs;
use betwixt_formats::{Input, ReadOptions, read_graph};

use super::prepared::PreparedJob;
use super::{coordinates, node_files};
use crate::keys::ClosedNodes;

impl PreparedJob<'_> {
    /// Has [`Self::read`] call `make` in place of reading a file. A report and a coordinator call the graph by `title`.
    pub fn take_graph_from(&mut self, title: &str, make: impl Fn(&ReadOptions) -> Result<Input> + 'static) {
        self.graph = Some(title.into());
        self.make_graph = Some(Box::new(make));
    }

    /// Reads the graph, and says what the reader has to say.
    pub fn read(&self) -> Result<Input> {
        let input = match &self.make_graph {
            Some(make) => make(&self.read)?,
            None => self.on_threads(|| read_graph(self.graph_location()?, &self.read))?,
        };
        self.accept(input).map_err(|error| self.job.discreet_error(error))
    }

    /// The same, for a remote graph that has been fetched already.
    pub(super) fn read_fetched(&self, copy: &LocalCopy) -> Result<Input> {
        let input = read_copy(copy, |local| self.on_threads(|| read_graph(local, &self.read)))?;
        self.accept(input).map_err(|error| self.job.discreet_error(error))
    }

    /// Lets a reader or a writer use the job's threads.
    pub(super) fn on_threads<R>(&self, work: impl FnOnce() -> R) -> R {
        threads::with_budget(self.options.thread_count(), work)
    }

    /// Takes a graph that has been read or built as the job's.
    pub(super) fn accept(&self, mut input: Input) -> Result<Input> {
        self.notes(&input.notes);
        self.warnings(&input.warnings);
        // The report and the history repeat them, and should do so in the user's words.
        for remark in input.notes.iter_mut().chain(&mut input.warnings) {
            *remark = self.spelled(remark);
        }
        self.join_side_files(&mut input)?;
        self.output.iter().try_for_each(|output| output.check_fits(&input))?;
        Ok(input)
    }

    /// Checks the job's other files against the graph, and fills in the options that need both.
    pub fn join_side_files(&self, input: &mut Input) -> Result<()> {
        self.notes(&self.node_files.notes);
        self.warnings(&self.node_files.warnings);
        self.node_files.check(&input.graph)?;
        self.place(input)?;
        self.name_system(input)?;
        self.settle_options(input)
    }

    /// Fills in the nodes that only the graph can tell: its zones, and those nearest to points.
    pub(super) fn settle_options(&self, input: &Input) -> Result<()> {
        let has_zones = matches!(self.job.no_through, Some(ClosedNodes::Zones));
        if !has_zones && !self.node_files.has_points() {
            return Ok(());
        }
        let mut options = self.options.clone();
        if has_zones {
            options.no_through = node_files::zones(input)?;
            if options.no_through.is_empty() {
                self.note("`no-through=zones` changes nothing: no node is numbered below FIRST THRU NODE");
            }
        }
        let streets = input.streets.as_ref().filter(|_| self.job.coordinates.is_none());
        let crs = streets.map(|streets| &streets.crs).or(input.crs.as_ref());
        let said = self.node_files.settle(input, crs, &mut options)?;
        self.notes(&said.notes);
        self.warnings(&said.warnings);
        self.options.settle(options);
        Ok(())
    }

    /// The reader of a layer has used the job's `crs`. For any other graph, it is the system of the nodes' places.
    fn name_system(&self, input: &mut Input) -> Result<()> {
        let Some(given) = &self.job.crs else { return Ok(()) };
        let crs = Crs::given(given, "crs")?;
        if input.coordinates.is_some() && (input.streets.is_none() || self.job.coordinates.is_some()) {
            input.crs = Some(crs);
        } else if !input.decisions.iter().any(|(topic, _)| *topic == "coordinates") {
            self.note(
                "`crs` is unused: it is for a layer, and for the places of nodes where points or outputs need them",
            );
        }
        Ok(())
    }

    /// Gives the nodes the job's `coordinates`.
    pub fn place(&self, input: &mut Input) -> Result<()> {
        match &self.job.coordinates {
            Some(path) if self.read.keep_attributes => {
                self.notes(&coordinates::place(input, path).map_err(|error| self.job.discreet_error(error))?);
            }
            Some(_) => self.note(
                "`coordinates` is unused: it is for `report`, points and layers, and for GraphML and GEXF output",
            ),
            None => {}
        }
        Ok(())
    }
}
