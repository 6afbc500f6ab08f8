//! `sources`, `targets`, `node-weights`, `demand` and `no-through`: files that name nodes, or give points near them.
//!
//! They are read before the graph, so that a mistake in one costs no wait. Names go into the options at once, and are
//! checked against the graph afterwards. Points wait for the graph. So does a table that has both, such as
//! `id,lon,lat`: it is read by name if the graph has every name in it.

mod named;
mod placed;

use std::path::Path;

use betwixt_engine::{Error, Graph, Options, Result};
use betwixt_formats::Input;
use betwixt_formats::read::{PointOptions, Points, SideFile};
use betwixt_formats::remote::without_secrets;
use betwixt_formats::streets::Crs;

use crate::job::Job;
use crate::keys::ClosedNodes;
pub(super) use named::{NODE, zones};
use named::{Named, Role, Selection};

/// The files that were read.
#[derive(Default)]
pub(super) struct NodeFiles {
    named: Vec<Named>,
    waiting: Vec<Waiting>,
    /// What there is to say of how they were read.
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

/// A file with points.
struct Waiting {
    file: String,
    role: Role,
    points: Result<Points>,
    /// What it says if its names are those of nodes.
    by_name: Option<Result<(Named, Selection)>>,
}

/// What there is to say of the files that had to wait for the graph.
#[derive(Default)]
pub(super) struct Said {
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl NodeFiles {
    /// Reads the job's files, and puts those that name nodes into `options`.
    pub fn read(job: &Job, options: &mut Options) -> Result<Self> {
        let closed = match &job.no_through {
            Some(ClosedNodes::Listed(path)) => Some(path),
            _ => None,
        };
        let paths = [
            (Role::Sources, job.sources.as_ref()),
            (Role::Targets, job.targets.as_ref()),
            (Role::Weights, job.node_weights.as_ref()),
            (Role::Trips, job.demand.as_ref()),
            (Role::Closed, closed),
        ];
        let (layer, weight, crs) =
            (job.points_layer.as_deref(), job.points_weight.as_deref(), job.points_crs.as_deref());
        let mut files = Self::default();
        for (role, path) in paths {
            if let Some(path) = path {
                let [layer, weight] = [layer, weight].map(|value| role.own(value?));
                files.read_one(path, role, &PointOptions { layer, weight, crs }, options)?;
            }
        }
        for (key, value) in [("points-layer", layer), ("points-weight", weight), ("points-crs", crs)] {
            if value.is_some() && !files.has_points() {
                files.notes.push(format!("`{key}` is unused: no file of the job gives points"));
            }
        }
        Ok(files)
    }

    fn read_one(&mut self, path: &Path, role: Role, keys: &PointOptions, options: &mut Options) -> Result<()> {
        let SideFile { named, points } = SideFile::open(path, role.usage(), keys)?;
        let file = without_secrets(path);
        let by_name = named.map(|rows| Named::read(&file, rows, role));
        match (by_name, points) {
            (None, Some(Err(error))) => return Err(error),
            (by_name, Some(points)) => self.waiting.push(Waiting { file, role, points, by_name }),
            (Some(by_name), None) => {
                let (named, selection) = by_name?;
                selection.put_in(options, role);
                self.notes.extend_from_slice(&named.notes);
                self.warnings.extend_from_slice(&named.warnings);
                self.named.push(named);
            }
            (None, None) => {}
        }
        Ok(())
    }

    /// Whether the graph must be read with the places of its nodes.
    pub fn has_points(&self) -> bool {
        !self.waiting.is_empty()
    }

    /// Refuses a name that the graph lacks.
    pub fn check(&self, graph: &Graph) -> Result<()> {
        self.named.iter().try_for_each(|named| named.check(graph))
    }

    /// Puts the files that have waited for the graph into `options`. `crs` is the system of its places.
    pub fn settle(&self, input: &Input, crs: Option<&Crs>, options: &mut Options) -> Result<Said> {
        let mut said = Said::default();
        for file in &self.waiting {
            file.select(input, crs, &mut said)?.put_in(options, file.role);
        }
        Ok(said)
    }
}

impl Waiting {
    fn select(&self, input: &Input, crs: Option<&Crs>, said: &mut Said) -> Result<Selection> {
        let has_places = input.coordinates.is_some();
        if let Some(by_name) = &self.by_name {
            let checked = by_name.as_ref().map_err(Error::clone);
            match checked.and_then(|read| read.0.check(&input.graph).map(|()| read)) {
                Ok((named, selection)) => {
                    said.notes.extend_from_slice(&named.notes);
                    said.warnings.extend_from_slice(&named.warnings);
                    if has_places {
                        let file = &self.file;
                        said.notes.push(format!(
                            "{file} is read by its names, which are all nodes; to use its places, remove that column"
                        ));
                    }
                    return Ok(selection.clone());
                }
                Err(error) if !has_places => {
                    return Err(error.hint("its places cannot serve, since the graph has none"));
                }
                Err(_) => {}
            }
        }
        let mut placed = self.points.as_ref().map_err(Error::clone)?.place(input, crs)?;
        said.notes.append(&mut placed.notes);
        said.warnings.append(&mut placed.warnings);
        let (selection, note) = placed::select(&placed, &input.graph, self.role.usage());
        said.notes.extend(note.map(|note| format!("{}: {note}", self.file)));
        Ok(selection)
    }
}
