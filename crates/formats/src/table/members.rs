//! What the header of a table of robots or treasures says.

use super::heading::Heading;
use super::kinds::{ROBOT_WORDS, TREASURE_WORDS};
use super::names::Name;
use crate::Space;
use crate::cell::keyword;
use crate::reading::Side;

/// In a list of one kind, the column that is named after it, such as `job` or `vehicle_id`.
pub(super) fn label_column(heading: &Heading<'_>, side: Side) -> Option<usize> {
    let words = match side {
        Side::Robots => ROBOT_WORDS,
        Side::Treasures => TREASURE_WORDS,
        _ => return None,
    };
    // A plural, such as `tasks`, is rather a count.
    let is_label = |name: &Name| {
        words.split(' ').any(|word| ["", "id"].iter().any(|end| name.is(&format!("{word}{end}"))))
    };
    let labels = heading.names.iter().enumerate().filter(|(_, name)| is_label(name));
    labels.min_by_key(|(_, name)| !name.has_any("id")).map(|(column, _)| column)
}

/// The metres in a unit of the column of ranges with this title. Other coordinates have no unit.
pub(super) fn range_unit(title: &str, space: Space) -> f64 {
    let title = keyword(title);
    let unit = title.split(|letter: char| !letter.is_alphabetic()).find_map(|word| {
        match word.strip_prefix("range").unwrap_or(word) {
            "km" | "kilometres" | "kilometers" => Some(1000.0),
            "mi" | "miles" => Some(1609.344),
            _ => None,
        }
    });
    unit.filter(|_| space == Space::LonLat).unwrap_or(1.0)
}
