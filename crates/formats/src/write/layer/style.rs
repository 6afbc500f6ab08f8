//! The style that QGIS opens a layer with, in its format QML: higher scores are darker and wider, and lie on top.

use std::fmt::Write;

use crate::write::score::Score;
use crate::write::table::Table;
use crate::write::xml::Escaped;

/// The rows of one colour.
struct Class {
    /// The share of all rows that are in it or below it.
    share: f64,
    /// Red, green and blue.
    colour: &'static str,
    /// Of a line, in millimetres on the screen.
    width: f64,
}

/// Most streets carry little, so the classes narrow towards the top. Round choices.
const RISING: [Class; 5] = [
    Class { share: 0.5, colour: "190,190,190", width: 0.2 },
    Class { share: 0.75, colour: "250,190,90", width: 0.35 },
    Class { share: 0.9, colour: "245,130,50", width: 0.55 },
    Class { share: 0.97, colour: "215,50,35", width: 0.85 },
    Class { share: 1.0, colour: "120,0,40", width: 1.3 },
];

/// For a column that has losses as well as gains.
const DIVERGING: [Class; 5] = [
    Class { share: 0.03, colour: "30,80,160", width: 1.1 },
    Class { share: 0.15, colour: "120,170,215", width: 0.55 },
    Class { share: 0.85, colour: "190,190,190", width: 0.2 },
    Class { share: 0.97, colour: "245,150,90", width: 0.55 },
    Class { share: 1.0, colour: "180,25,40", width: 1.1 },
];

/// A point is so many times as wide as a line of its class.
const POINT_SCALE: f64 = 3.0;

/// Graded by one of the table's columns of scores.
pub(super) fn graded(table: &Table, column: usize, are_lines: bool) -> String {
    let (name, values) = table.scores[column];
    let written = table.order.iter().map(|&row| values[row as usize]).filter(|value| value.is_finite());
    let mut scores: Vec<f64> = written.map(|score| Score::new(score).value()).collect();
    scores.sort_unstable_by(f64::total_cmp);

    let mut ranges = String::new();
    let mut symbols = String::new();
    for (number, (class, [lower, upper])) in classes(&scores).into_iter().enumerate() {
        let label = format!("{} – {}", rounded(lower), rounded(upper));
        let range =
            format!(r#"<range symbol="{number}" lower="{lower}" upper="{upper}" label="{label}" render="true"/>"#);
        writeln!(ranges, "{range}").expect("a string takes any text");
        writeln!(symbols, "{}", symbol(number, class, are_lines)).expect("a string takes any text");
    }
    let name = Escaped(name);
    format!(
        r#"<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22" styleCategories="Symbology">
<renderer-v2 type="graduatedSymbol" attr="{name}" graduatedMethod="GraduatedColor" enableorderby="1">
<ranges>
{ranges}</ranges>
<symbols>
{symbols}</symbols>
<orderby><orderByClause asc="1" nullsFirst="1">abs("{name}")</orderByClause></orderby>
</renderer-v2>
</qgis>
"#
    )
}

/// Each class that holds any of these sorted scores, with its bounds. A score on a bound is in the lower class.
fn classes(scores: &[f64]) -> Vec<(&'static Class, [f64; 2])> {
    let Some(&least) = scores.first() else { return Vec::new() };
    let all: &'static [Class] = if least < 0.0 { &DIVERGING } else { &RISING };
    let mut classes = Vec::new();
    let mut lower = least;
    let mut placed = 0;
    for (position, class) in all.iter().enumerate() {
        let mut count = (class.share * scores.len() as f64).ceil() as usize;
        if least < 0.0 {
            // The two lowest classes hold only losses, and the two highest only gains.
            match position {
                0 | 1 => count = count.min(scores.partition_point(|&score| score < 0.0)),
                2 => count = count.max(scores.partition_point(|&score| score <= 0.0)),
                _ => {}
            }
        }
        if count > placed {
            let upper = scores[count - 1];
            classes.push((class, [lower, upper]));
            placed = scores.partition_point(|&score| score <= upper);
            lower = upper;
        }
    }
    classes
}

/// To three digits, for the legend.
fn rounded(score: f64) -> Score {
    Score::new(format!("{score:.2e}").parse().expect("a number reads back"))
}

fn symbol(number: usize, class: &Class, are_lines: bool) -> String {
    let colour = format!("{},255", class.colour);
    let option = |name: &str, value: &str| format!(r#"<Option type="QString" name="{name}" value="{value}"/>"#);
    let (kind, layer, options) = if are_lines {
        let width = class.width.to_string();
        (
            "line",
            "SimpleLine",
            [option("line_color", &colour), option("line_width", &width), option("capstyle", "round")],
        )
    } else {
        let size = format!("{:.2}", class.width * POINT_SCALE);
        ("marker", "SimpleMarker", [option("color", &colour), option("size", &size), option("outline_style", "no")])
    };
    let layer =
        format!(r#"<layer class="{layer}" enabled="1"><Option type="Map">{}</Option></layer>"#, options.concat());
    format!(r#"<symbol name="{number}" type="{kind}" alpha="1">{layer}</symbol>"#)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bounds(scores: &[f64]) -> Vec<[f64; 2]> {
        classes(scores).into_iter().map(|(_, bounds)| bounds).collect()
    }

    #[test]
    fn classes_cover_every_score_and_none_is_empty() {
        let hundred: Vec<f64> = (1..=100).map(f64::from).collect();
        assert_eq!(bounds(&hundred), [[1.0, 50.0], [50.0, 75.0], [75.0, 90.0], [90.0, 97.0], [97.0, 100.0]]);
        assert_eq!(bounds(&[0.0, 0.0, 0.0, 0.0, 7.0]), [[0.0, 0.0], [0.0, 7.0]]);
        assert!(bounds(&[]).is_empty());
    }

    #[test]
    fn no_change_is_grey_between_losses_and_gains() {
        let mut changes = vec![0.0; 100];
        changes[0] = -4.0;
        changes[99] = 9.0;
        let colours: Vec<&str> = classes(&changes).into_iter().map(|(class, _)| class.colour).collect();
        assert_eq!(colours, [0, 2, 4].map(|position| DIVERGING[position].colour));
    }
}
