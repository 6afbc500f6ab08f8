//! The weight of each piece: its length, or its share of an attribute of its line.

use betwixt_engine::graph::{Weight, WeightAs};
use betwixt_engine::{Error, Result};

use crate::read::attributes::NodeAttribute;
use crate::read::layer::features::Layer;
use crate::read::options::ReadOptions;
use crate::read::remarks::{Remarks, listed, shown};
use crate::read::street_graph::thousandths;
use crate::read::table::names;
use crate::read::table::numbers::Decimals;
use crate::streets::Piece;

/// A weight is shared out in steps of its ninth digit, or of its last if it has more.
const SHARED_DIGITS: u32 = 9;

/// One weight a piece, and what they are, in words.
pub(super) fn of_pieces(
    layer: &Layer,
    pieces: &[Piece],
    options: &ReadOptions,
    remarks: &mut Remarks,
) -> Result<(Vec<Weight>, String)> {
    let Some(attribute) = choose(layer, options, remarks)? else {
        let lengths = pieces.iter().map(|piece| thousandths(piece.millimetres));
        return Ok((lengths.collect(), "length, in metres on the WGS 84 ellipsoid".into()));
    };
    let name = shown(&attribute.name);
    let mut decimals = Decimals::new(attribute.values.iter().flatten().map(|value| value.trim()));
    let mut weights = Vec::with_capacity(pieces.len());
    for of_feature in pieces.chunk_by(|piece, next| piece.feature == next.feature) {
        let feature = of_feature[0].feature;
        let cell = attribute.values[feature as usize].as_deref().unwrap_or_default().trim();
        let shares = decimals.plain(cell, u64::from(feature) + 1).and_then(|plain| plain.parse());
        let shares = shares.and_then(|whole| share_out(whole, of_feature, options.weight_as));
        weights.extend(shares.map_err(|error| {
            let others = listed(layer.attribute_names());
            error.preceded_by(&format!("in the {name} of feature {feature}, ")).hint(format!(
                "for the measured length leave out `weight`, or name another attribute (this layer has: {others})"
            ))
        })?);
    }
    decimals.finish(false, remarks)?;
    Ok((weights, format!("the attribute {name}, shared out over each line's pieces by length")))
}

/// The attribute that is asked for; none for the measured length.
fn choose<'a>(layer: &'a Layer, options: &ReadOptions, remarks: &mut Remarks) -> Result<Option<&'a NodeAttribute>> {
    if options.unweighted {
        return Ok(None);
    }
    let Some(wanted) = options.weight.as_deref() else {
        if let Some(own) = layer.attribute("length").or(layer.attribute("weight")) {
            let name = &own.name;
            remarks.note(format!("lengths are measured on the ground; to use the layer's own, pass `weight={name}`"));
        }
        return Ok(None);
    };
    let is_length = wanted.eq_ignore_ascii_case("length");
    let names = layer.attribute_names();
    match (names::matches(&names, wanted).is_empty(), is_length) {
        (true, true) => return Ok(None),
        (true, false) if !wanted.parse().is_ok_and(|position| (1..=names.len()).contains(&position)) => {
            let choices = listed(["length".to_owned()].into_iter().chain(names));
            return Err(Error::invalid(format!("the layer has no attribute {}", shown(wanted)))
                .hint(format!("pass `weight=NAME` with one of: {choices}")));
        }
        (false, true) => {
            remarks.note("the weights are the layer's own length; to measure the lines, leave out `weight`")
        }
        _ => {}
    }
    Ok(Some(&layer.attributes[names::resolve(&names, names.len(), wanted, "`weight`")?]))
}

/// The weights of a line's pieces. As lengths they add up to the whole exactly, so that two ways that tie in the
/// attribute still tie, wherever other lines cut them.
fn share_out(whole: Weight, pieces: &[Piece], weight_as: WeightAs) -> Result<Vec<Weight>> {
    if pieces.len() == 1 || whole.is_zero() {
        return Ok(vec![whole; pieces.len()]);
    }
    let sizes = pieces.iter().map(|piece| u128::from(piece.millimetres.max(1)));
    let total: u128 = sizes.clone().sum();
    if weight_as == WeightAs::Strength {
        // Half of a line is half as long, which is twice as strong.
        return sizes.map(|size| Weight::try_from(whole.to_f64() * (total as f64 / size as f64))).collect();
    }
    let (digits, exponent) = whole.parts();
    let padding = SHARED_DIGITS.saturating_sub(digits.ilog10() + 1);
    let steps = u128::from(digits) * 10u128.pow(padding);
    let mut passed = 0;
    let mut given = 0;
    let share = |size| {
        passed += size;
        let share = (steps * passed + total / 2) / total - given;
        given += share;
        format!("{share}e{}", exponent - padding as i32).parse()
    };
    sizes.map(share).collect()
}
