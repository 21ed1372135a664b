use crate::{Coordinates, Space};

/// Robots and treasures. Either list may be empty, but not both.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Dig {
    /// What the coordinates mean.
    pub space: Space,
    /// The robots. Their strengths sum to at most `i64::MAX`.
    pub robots: Vec<Member>,
    /// The treasures. Their weights sum to at most `i64::MAX`.
    pub treasures: Vec<Member>,
    /// The names of the skills, sorted; at most 64. Empty if no row names one.
    pub skills: Vec<String>,
    /// Strengths and weights count units of 10 to the minus this power: 2.5 is 25 if it is 1.
    pub decimals: u32,
    /// The same for the values, if they were read. They sum to at most `i64::MAX / 2`.
    pub value_decimals: Option<u32>,
}

/// A robot or a treasure.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Member {
    /// An id that no other of its kind has.
    pub id: String,
    /// Where it is. [`Space::point`] makes it Euclidean.
    pub position: Coordinates,
    /// A robot's strength or a treasure's weight, in the units of [`Dig::decimals`].
    pub amount: u64,
    /// The skills that a robot has or a treasure needs: bit `i` stands for [`Dig::skills`]`[i]`.
    pub skills: u64,
    /// A treasure's value, in the units of [`Dig::value_decimals`]. Where none is given it is worth 1.
    pub value: u64,
    /// A robot's own range, if it has one and [`Options::ranges`](crate::Options::ranges) is set.
    pub range: Option<f64>,
}
