//! The nearest of many places.

use betwixt_engine::{Error, Result};

/// For each point, the position of the nearest of the places, and its distance. Of equally near ones, it is the first.
#[cfg(feature = "maps")]
pub(crate) fn nearest(places: &[[f64; 3]], points: &[[f64; 3]]) -> Result<Vec<(usize, f64)>> {
    use rstar::RTree;
    use rstar::primitives::GeomWithData;

    /// The square of a larger distance could be infinite.
    const MAX_COORDINATE: f64 = 1e100;

    if let Some([x, y, _]) = places.iter().chain(points).find(|[x, y, _]| x.abs().max(y.abs()) > MAX_COORDINATE) {
        return Err(Error::invalid(format!("the place {x:e}, {y:e} is too far out")).hint("correct it"));
    }
    // Many nodes in one place would all tie for every point near them.
    let mut seen = foldhash::HashSet::default();
    let distinct = places.iter().enumerate().filter(|(_, place)| seen.insert(place.map(f64::to_bits)));
    let tree = RTree::bulk_load(distinct.map(|(position, &place)| GeomWithData::new(place, position)).collect());
    let search = |&point: &[f64; 3]| {
        let mut outwards = tree.nearest_neighbor_iter_with_distance_2(point);
        let (first, least) = outwards.next()?;
        let tied = outwards.take_while(|&(_, squared)| squared == least).map(|(place, _)| place.data);
        Some((tied.fold(first.data, usize::min), least.sqrt()))
    };
    points.iter().map(search).collect::<Option<_>>().ok_or_else(|| Error::invalid("no node has a place"))
}

#[cfg(not(feature = "maps"))]
pub(crate) fn nearest(_: &[[f64; 3]], _: &[[f64; 3]]) -> Result<Vec<(usize, f64)>> {
    Err(Error::invalid("this build of betwixt takes no points").hint("build it with the feature maps"))
}

#[cfg(all(test, feature = "maps"))]
mod tests {
    use super::*;
    use crate::geo::in_space;

    #[test]
    fn the_nearest_place_is_the_nearest_on_the_ground() {
        // At 60° north a degree of longitude is half a degree of latitude, and 179.9° east is beside 179.9° west.
        let places = [[10.0, 60.7], [11.0, 60.0], [179.0, 0.0], [-179.9, 0.0], [11.0, 60.0]].map(in_space);
        let found = nearest(&places, &[[10.0, 60.0], [179.9, 0.0]].map(in_space)).unwrap();
        assert_eq!([found[0].0, found[1].0], [1, 3]);
        assert!((found[1].1 - 0.2 * 111_319.49).abs() < 0.1);
    }
}
