//! Arcs of circles as short straight segments. Surveyors' layers draw bends and roundabouts with them.

use std::f64::consts::TAU;

/// The widest angle of one segment. The segments then fall short of the arc by an 80,000th.
const MAX_STEP: f64 = TAU / 360.0;
/// Three points are taken for a straight line where the sine of the angle at the first is smaller than this.
const STRAIGHT: f64 = 1e-9;

/// Adds the points of the arc after its start. The three given points keep their exact values, as other lines may
/// meet the arc at them.
pub(super) fn push_arc([start, middle, end]: [[f64; 2]; 3], vertices: &mut Vec<[f64; 2]>) {
    let Some((centre, turns_left)) = circle(start, middle, end) else {
        return vertices.extend([middle, end]);
    };
    let radius = (start[0] - centre[0]).hypot(start[1] - centre[1]);
    let bearing = |[x, y]: [f64; 2]| (y - centre[1]).atan2(x - centre[0]);
    for (from, to) in [(start, middle), (middle, end)] {
        let leftwards = (bearing(to) - bearing(from)).rem_euclid(TAU);
        let sweep = if turns_left { leftwards } else { leftwards - TAU };
        let steps = (sweep.abs() / MAX_STEP).ceil();
        for step in 1..steps as u32 {
            let (sin, cos) = (bearing(from) + sweep * f64::from(step) / steps).sin_cos();
            vertices.push([centre[0] + radius * cos, centre[1] + radius * sin]);
        }
        vertices.push(to);
    }
}

/// The centre of the circle through three points, and whether they follow it counterclockwise.
fn circle(start: [f64; 2], middle: [f64; 2], end: [f64; 2]) -> Option<([f64; 2], bool)> {
    // Relative to the start, since map coordinates are large and their squares would lose digits.
    let [[ax, ay], [bx, by]] = [middle, end].map(|[x, y]| [x - start[0], y - start[1]]);
    if start == end {
        // A whole circle, with the middle point opposite.
        return Some(([start[0] + ax / 2.0, start[1] + ay / 2.0], true));
    }
    let cross = ax * by - ay * bx;
    let (a_squared, b_squared) = (ax * ax + ay * ay, bx * bx + by * by);
    let offset = [by * a_squared - ay * b_squared, ax * b_squared - bx * a_squared].map(|value| value / (2.0 * cross));
    let is_bent = cross.abs() > STRAIGHT * (a_squared * b_squared).sqrt();
    is_bent.then_some(([start[0] + offset[0], start[1] + offset[1]], cross > 0.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_arc_is_as_long_as_its_share_of_the_circle() {
        let arcs = [
            ([[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0]], TAU / 2.0),
            ([[1.0, 0.0], [0.0, -1.0], [0.0, 1.0]], TAU * 0.75),
            ([[1.0, 0.0], [-1.0, 0.0], [1.0, 0.0]], TAU),
            ([[0.0, 0.0], [1.0, 0.0], [3.0, 0.0]], 3.0),
        ];
        for (arc, expected) in arcs {
            let mut points = vec![arc[0]];
            push_arc(arc, &mut points);
            let length: f64 = points.windows(2).map(|two| (two[0][0] - two[1][0]).hypot(two[0][1] - two[1][1])).sum();
            assert!((length / expected - 1.0).abs() < 2e-5, "{arc:?}: {length}");
        }
    }
}
