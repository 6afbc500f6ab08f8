//! Takes each point to its nearest node, and says how far that is.
//!
//! Nodes and points may be in different systems. Both become longitude and latitude, and then points in space, where the
//! nearest by a straight line is the nearest on the ground. Only where neither has a known system, as in a drawing, is
//! the plane used as it is.

use betwixt_engine::{Error, Result, Weight};

use super::found::Points;
use crate::geo::{Projection, could_be_degrees, in_space, nearest};
use crate::read::input::Input;
use crate::read::remarks::{Remarks, counted};
use crate::streets::Crs;

/// A point is far off if it moves more than so many metres, which is a walk of six minutes, and also more than so many
/// times the median distance between the ends of an edge. Both are round choices.
const FAR_METRES: f64 = 500.0;
const FAR_EDGES: f64 = 2.0;
/// Places with no system are taken for degrees only if the median edge spans less than this, which is about 10 km.
const MAX_EDGE_DEGREES: f64 = 0.1;

/// The nodes that the points of a file go to.
pub struct Placed {
    /// One a row; for trips two, its origin and then its destination.
    pub nodes: Vec<u32>,
    /// One a row.
    pub weights: Vec<Weight>,
    /// Each of these starts with the name of the file.
    pub notes: Vec<String>,
    /// Likewise.
    pub warnings: Vec<String>,
}

/// The nodes that have places, and those places.
struct Nodes {
    numbers: Vec<u32>,
    places: Vec<[f64; 2]>,
}

impl Points {
    /// `crs` is the system of the graph's places, if it is known.
    ///
    /// # Errors
    /// If the graph has no places, or they cannot be compared with the points.
    pub fn place(&self, input: &Input, crs: Option<&Crs>) -> Result<Placed> {
        self.find_nodes(input, crs).map_err(|error| error.in_file(&self.file))
    }

    fn find_nodes(&self, input: &Input, crs: Option<&Crs>) -> Result<Placed> {
        let mut remarks = Remarks::default();
        let nodes = Nodes::of(input)?;
        let (node_places, places, is_on_earth) = match self.systems(input, &nodes, crs, &mut remarks)? {
            Some([of_nodes, of_points]) => {
                let node_places = on_earth(&nodes.places, &Projection::new(&of_nodes)?)?;
                (node_places, on_earth(&self.places, &Projection::named_by(&of_points, "points-crs")?)?, true)
            }
            None => (on_plane(&nodes.places), on_plane(&self.places), false),
        };
        let found = nearest(&node_places, &places)?;

        let distances: Vec<f64> = found.iter().map(|&(_, distance)| distance).collect();
        let far = FAR_EDGES * nodes.median_edge(input, &node_places);
        self.report(&distances, if is_on_earth { far.max(FAR_METRES) } else { far }, is_on_earth, &mut remarks);
        let in_file = |earlier: &[String], later: &[String]| {
            earlier.iter().chain(later).map(|remark| format!("{}: {remark}", self.file)).collect()
        };
        Ok(Placed {
            nodes: found.iter().map(|&(position, _)| nodes.numbers[position]).collect(),
            weights: self.weights.clone(),
            notes: in_file(&self.remarks.notes, &remarks.notes),
            warnings: in_file(&self.remarks.warnings, &remarks.warnings),
        })
    }

    /// The systems of the nodes and of the points; none if both are in one plane of unknown units.
    fn systems(
        &self,
        input: &Input,
        nodes: &Nodes,
        of_nodes: Option<&Crs>,
        remarks: &mut Remarks,
    ) -> Result<Option<[Crs; 2]>> {
        let nodes_fit_degrees = could_be_degrees(&nodes.places);
        let points_fit_degrees = could_be_degrees(&self.places);
        Ok(Some(match (of_nodes, &self.crs) {
            (Some(of_nodes), Some(of_points)) => [of_nodes.clone(), of_points.clone()],
            (Some(of_nodes), None) => {
                let of_points = if points_fit_degrees && !nodes_fit_degrees { &Crs::WGS84 } else { of_nodes };
                let title = of_points.title();
                remarks.note(format!("x and y are read in {title}; for another system, pass `points-crs=EPSG:CODE`"));
                [of_nodes.clone(), of_points.clone()]
            }
            (None, Some(of_points)) if nodes_fit_degrees => {
                remarks.note("the graph's places are read as longitude and latitude; if not, pass `crs=EPSG:CODE`");
                [Crs::WGS84, of_points.clone()]
            }
            (None, Some(_)) => {
                return Err(Error::invalid("the graph does not say which coordinate system its places are in")
                    .hint("name it with `crs=EPSG:CODE`, or give the points as columns x and y in that system"));
            }
            (None, None) => {
                let has_short_edges = || nodes.median_edge(input, &on_plane(&nodes.places)) < MAX_EDGE_DEGREES;
                if !(nodes_fit_degrees && points_fit_degrees && has_short_edges()) {
                    return Ok(None);
                }
                remarks.note("x and y are read as longitude and latitude; if not, pass `crs=EPSG:CODE`");
                [Crs::WGS84, Crs::WGS84]
            }
        }))
    }

    fn report(&self, distances: &[f64], far: f64, is_on_earth: bool, remarks: &mut Remarks) {
        let spell =
            |distance: f64| if is_on_earth { format!("{distance:.1} m") } else { (distance as f32).to_string() };
        let farthest = (0..distances.len()).rev().max_by(|&one, &other| distances[one].total_cmp(&distances[other]));
        let Some(farthest) = farthest else { return };
        let (points, most) = (counted(distances.len(), "point"), spell(distances[farthest]));
        let typical = spell(median(distances.to_vec()));
        remarks.note(format!("moved {points} to the nearest node, by a median of {typical} and at most {most}"));

        let far_off = distances.iter().filter(|&&distance| distance > far).count();
        if far_off > 0 && far > 0.0 {
            let row = self.rows[farthest / self.usage.places_a_row()];
            let [x, y] = self.places[farthest];
            let way_out = if far_off == distances.len() {
                "check that x is the longitude, or name the points' system with `points-crs=EPSG:CODE`"
            } else {
                "they count all the same, so remove those that lie outside the map"
            };
            remarks.warn(format!(
                "{far_off} of {points} are far off, more than {} from any node; the farthest, {} {row} at {x}, {y}, \
                 is {most} away; {way_out}",
                spell(far),
                self.row_name,
            ));
        }
    }
}

impl Nodes {
    fn of(input: &Input) -> Result<Self> {
        let placed = (0..).zip(input.coordinates.iter().flatten()).filter_map(|(node, &place)| Some((node, place?)));
        let (numbers, places): (Vec<u32>, _) = placed.unzip();
        if numbers.is_empty() {
            return Err(Error::invalid("the file gives places, but the nodes of the graph have none")
                .hint("give them theirs with `coordinates=FILE`, or name the nodes in this file"));
        }
        Ok(Self { numbers, places })
    }

    /// The median distance between the ends of an edge, given a point for each of these nodes.
    fn median_edge(&self, input: &Input, points: &[[f64; 3]]) -> f64 {
        let mut by_node = vec![None; input.graph.node_count()];
        for (&node, point) in self.numbers.iter().zip(points) {
            by_node[node as usize] = Some(point);
        }
        let span = |(source, target): (usize, usize)| {
            let squares = by_node[source]?.iter().zip(by_node[target]?).map(|(one, other)| (one - other).powi(2));
            Some(squares.sum::<f64>().sqrt())
        };
        median(input.graph.edges().filter_map(span).collect())
    }
}

fn on_earth(points: &[[f64; 2]], projection: &Projection) -> Result<Vec<[f64; 3]>> {
    Ok(projection.all_to_lon_lat(points)?.into_iter().map(in_space).collect())
}

fn on_plane(points: &[[f64; 2]]) -> Vec<[f64; 3]> {
    points.iter().map(|&[x, y]| [x, y, 0.0]).collect()
}

/// The lower one of an even count, and 0 of none.
fn median(mut values: Vec<f64>) -> f64 {
    let Some(last) = values.len().checked_sub(1) else { return 0.0 };
    *values.select_nth_unstable_by(last / 2, f64::total_cmp).1
}
