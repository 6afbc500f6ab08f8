//! Finds the junctions near a point or a segment.
//!
//! The search is in the layer's own plane, since a segment is straight there and nowhere else. Each axis is scaled to
//! metres by the smallest scale in the layer, so that a distance in the plane is no more than that on the ground. What
//! is found is thus a few too many, for the caller to measure.

use rstar::primitives::GeomWithData;
use rstar::{AABB, Envelope, RTree, SelectionFunction};

use super::pieces::Network;
use crate::geo::{Projection, metres_between};

/// The scale is measured at the layer's edges, and may be a little smaller between them.
const MARGIN: f64 = 0.95;

type Junction = GeomWithData<[f64; 2], u32>;

pub(super) struct Plane {
    /// Metres for each unit of x and of y.
    scales: [f64; 2],
    tree: RTree<Junction>,
}

impl Plane {
    pub fn new(network: &Network, projection: &Projection) -> Self {
        let junctions = &network.junctions;
        let outermost = [0, 1].into_iter().flat_map(|axis| {
            let order = move |one: &&[f64; 2], other: &&[f64; 2]| one[axis].total_cmp(&other[axis]);
            junctions.iter().min_by(order).into_iter().chain(junctions.iter().max_by(order))
        });
        let scales = [0, 1].map(|axis| {
            let scales = outermost.clone().filter_map(|&point| scale_at(point, axis, projection));
            scales.reduce(f64::min).unwrap_or(0.0) * MARGIN
        });
        let scaled = (0..).zip(junctions).map(|(node, &point)| Junction::new(scale(point, scales), node));
        Self { scales, tree: RTree::bulk_load(scaled.collect()) }
    }

    /// The junctions that may be within so many metres of a segment, whose two ends may be the same.
    pub fn near(&self, segment: [[f64; 2]; 2], metres: f64) -> impl Iterator<Item = u32> {
        let segment = segment.map(|point| scale(point, self.scales));
        self.tree.locate_with_selection_function(Beside { segment, metres }).map(|junction| junction.data)
    }
}

/// Metres on the ground for one unit along an axis.
fn scale_at(point: [f64; 2], axis: usize, projection: &Projection) -> Option<f64> {
    let step = if projection.is_geographic() { 1e-5 } else { 1.0 };
    // Towards 0, so as not to step over a pole.
    let mut beside = point;
    beside[axis] -= f64::copysign(step, point[axis]);
    Some(metres_between(projection.to_lon_lat(point).ok()?, projection.to_lon_lat(beside).ok()?) / step)
}

pub(super) fn scale([x, y]: [f64; 2], scales: [f64; 2]) -> [f64; 2] {
    [x * scales[0], y * scales[1]]
}

pub(super) fn distance(one: [f64; 2], other: [f64; 2]) -> f64 {
    (one[0] - other[0]).hypot(one[1] - other[1])
}

/// How far along a segment its point nearest to `point` is, from 0 to 1.
pub(super) fn nearest_fraction([start, end]: [[f64; 2]; 2], point: [f64; 2]) -> f64 {
    let [dx, dy] = [end[0] - start[0], end[1] - start[1]];
    let fraction = ((point[0] - start[0]) * dx + (point[1] - start[1]) * dy) / (dx * dx + dy * dy);
    if fraction.is_nan() { 0.0 } else { fraction.clamp(0.0, 1.0) }
}

/// The point so far along a segment. At 0 and 1 it is exactly an end.
pub(super) fn point_at([start, end]: [[f64; 2]; 2], fraction: f64) -> [f64; 2] {
    if fraction == 1.0 { end } else { [0, 1].map(|axis| start[axis] + fraction * (end[axis] - start[axis])) }
}

/// Selects by the distance from the segment itself. The box around a long, slanting one would hold half a city.
struct Beside {
    segment: [[f64; 2]; 2],
    metres: f64,
}

impl Beside {
    fn distance_to(&self, point: [f64; 2]) -> f64 {
        distance(point, point_at(self.segment, nearest_fraction(self.segment, point)))
    }
}

impl SelectionFunction<Junction> for Beside {
    fn should_unpack_parent(&self, envelope: &AABB<[f64; 2]>) -> bool {
        let [start, end] = self.segment;
        let is_apart = |axis: usize| {
            start[axis].min(end[axis]) - self.metres > envelope.upper()[axis]
                || start[axis].max(end[axis]) + self.metres < envelope.lower()[axis]
        };
        let centre = envelope.center();
        !is_apart(0) && !is_apart(1) && self.distance_to(centre) <= self.metres + distance(centre, envelope.upper())
    }

    fn should_unpack_leaf(&self, junction: &Junction) -> bool {
        self.distance_to(*junction.geom()) <= self.metres
    }
}
