//! The words for robots and treasures.

use crate::cell::keyword;
use crate::reading::Side;

/// What people call the two kinds. A plural counts too.
pub(crate) const ROBOT_WORDS: &str = "robot agent vehicle";
pub(crate) const TREASURE_WORDS: &str = "treasure job task";

/// Whether a cell names a robot or a treasure, if either.
pub(super) fn kind_of(cell: &str) -> Option<Side> {
    let word = keyword(cell);
    let word = word.trim_end_matches('.');
    let is_any =
        |words: &str| words.split(' ').any(|it| it == word.strip_suffix('s').unwrap_or(word));
    let kinds = [(ROBOT_WORDS, Side::Robots), (TREASURE_WORDS, Side::Treasures)];
    kinds.into_iter().find(|(words, _)| is_any(words)).map(|(_, kind)| kind)
}
