//! A picture as the page gets it: points with places, and links between them that may bend.

use serde::Serialize;

use super::packed;
use betwixt_formats::write::grouped;

/// x and y in whole steps, with y upwards.
pub(super) type Place = [i32; 2];

/// The longer side of a picture that has no unit, in steps.
const SIDE: f64 = 4e6;

pub(super) struct Point {
    /// Its position among the page's rows, if nodes were scored and the page has this one.
    pub row: Option<u32>,
    pub place: Place,
}

pub(super) struct Link<'a> {
    /// Its position among the page's rows, if edges were scored and the page has this one.
    pub row: Option<u32>,
    /// The positions of its two points.
    pub ends: [u32; 2],
    /// The places that it passes between them.
    pub bends: &'a [Place],
}

/// The page's script reads these fields by name.
#[derive(Serialize)]
pub(super) struct Picture {
    caption: String,
    /// Whether the places were made up.
    pub is_sketch: bool,
    /// What to write beside each point. If this is empty, the page names the top rows.
    pub names: Vec<String>,
    /// On a map of the earth, the longitude of one step.
    pub radians: Option<f64>,
    /// The links after so many are shown faintly, or only for the point under the pointer.
    pub drawn_links: usize,
    point_count: usize,
    link_count: usize,
    bend_count: usize,
    /// Records of row, x and y. No row is -1.
    points: String,
    /// Records of row and the two ends.
    links: String,
    /// For each link, the number of its bends, and then the step to each in x and y.
    bends: String,
}

impl Picture {
    pub fn new(points: &[Point], links: &[Link], caption: String) -> Self {
        let row = |row: Option<u32>| row.map_or(-1, |row| row as i32);
        let mut steps = Vec::new();
        for link in links {
            steps.push(link.bends.len() as i64);
            let mut before = points[link.ends[0] as usize].place;
            for &bend in link.bends {
                steps.extend([0, 1].map(|axis| i64::from(bend[axis]) - i64::from(before[axis])));
                before = bend;
            }
        }
        Self {
            caption,
            is_sketch: false,
            names: Vec::new(),
            radians: None,
            drawn_links: links.len(),
            point_count: points.len(),
            link_count: links.len(),
            bend_count: links.iter().map(|link| link.bends.len()).sum(),
            points: packed::records(points.iter().map(|point| [row(point.row), point.place[0], point.place[1]])),
            links: packed::records(links.iter().map(|link| [row(link.row), link.ends[0] as i32, link.ends[1] as i32])),
            bends: packed::numbers(steps),
        }
    }
}

/// "all 12", or "5 of 12".
pub(super) fn part(shown: usize, all: usize) -> String {
    if shown == all { format!("all {}", grouped(all)) } else { format!("{} of {}", grouped(shown), grouped(all)) }
}

/// The least and the greatest coordinate along an axis.
pub(super) fn range(points: &[[f64; 2]], axis: usize) -> [f64; 2] {
    points.iter().fold([f64::MAX, f64::MIN], |[least, most], point| [least.min(point[axis]), most.max(point[axis])])
}

/// Returns a function from coordinates in any unit to steps, by which these points are centred and fill the picture.
pub(super) fn fitting(points: &[[f64; 2]]) -> impl Fn([f64; 2]) -> [f64; 2] + use<> {
    let ranges = [0, 1].map(|axis| range(points, axis));
    // Halves, since the difference of two finite floats may overflow.
    let halves = ranges.map(|[least, most]| most / 2.0 - least / 2.0);
    let longer = halves[0].max(halves[1]).max(f64::MIN_POSITIVE);
    move |point| [0, 1].map(|axis| (point[axis] - ranges[axis][0].midpoint(ranges[axis][1])) / longer * SIDE / 2.0)
}

pub(super) fn rounded(steps: [f64; 2]) -> Place {
    steps.map(|along| along.round() as i32)
}
