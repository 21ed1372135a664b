use std::ops::ControlFlow;

use super::roster::Numbered;
use super::{Space, checked_length, numbered};
use crate::LocalError;

/// A table of distances between places numbered from 0. It takes O(n²) memory, and a look O(n).
///
/// The nodes settle on any table, but the bounds on the cost need the triangle inequality.
#[derive(Clone, Debug, PartialEq)]
pub struct Matrix(fl_core::space::Matrix);

impl Matrix {
    /// Reads `distance(from, to)` for all pairs of different places. Where the two directions
    /// differ, both get their mean. An infinite distance means that the two cannot hear each other.
    ///
    /// # Errors
    /// If a distance is negative, NaN, or finite and above 1e100.
    pub fn new(
        size: usize,
        mut distance: impl FnMut(usize, usize) -> f64,
    ) -> Result<Self, LocalError> {
        let mut matrix = Self(fl_core::space::Matrix::square(size));
        let mut read = |from, to| checked_length(from, to, distance(from, to));
        for from in 0..size {
            for to in 0..from {
                matrix.set(from, to, read(from, to)?.midpoint(read(to, from)?))?;
            }
        }
        Ok(matrix)
    }

    /// Sets the distance between two different places, in both directions.
    ///
    /// # Errors
    /// If they are not two such places, or [`new`](Self::new) would refuse the distance.
    pub fn set(&mut self, from: usize, to: usize, distance: f64) -> Result<(), LocalError> {
        if from == to || from.max(to) >= self.0.sites() {
            return Err(LocalError::UnknownLink { from, to });
        }
        let distance = checked_length(from, to, distance)?;
        for (client, site) in [(from, to), (to, from)] {
            self.0.set(numbered(client), numbered(site), distance).expect("it has been checked");
        }
        Ok(())
    }

    fn row(&self, place: usize) -> &[f64] {
        self.0.row(numbered(place))
    }
}

impl Space for Matrix {
    type Place = usize;

    fn contains(&self, place: usize) -> bool {
        place < self.0.sites()
    }

    fn distance(&self, from: usize, to: usize) -> f64 {
        self.apart(from, to)
    }
}

impl Numbered for Matrix {
    fn near(
        &self,
        centre: usize,
        radius: f64,
        mut visit: impl FnMut(usize, f64) -> ControlFlow<()>,
    ) {
        let mut near =
            self.row(centre).iter().enumerate().filter(|(_, distance)| **distance <= radius);
        let _ = near.try_for_each(|(place, &distance)| visit(place, distance));
    }

    fn apart(&self, from: usize, to: usize) -> f64 {
        self.row(from)[to]
    }

    fn hops(&self, _: usize, _: f64) -> u64 {
        1
    }
}
