//! Formats that hold one whole facility location problem.

pub(crate) mod matrix;
pub(crate) mod outline;
pub(crate) mod tsplib;
pub(crate) mod ufl;

use crate::error::Result;
use crate::{Matrix, Node, Opening, Snapshot, limits};

pub(crate) fn check_cells(rows: usize, columns: usize) -> Result<()> {
    limits::check(rows.saturating_mul(columns), limits::MATRIX_CELLS, "cells in a matrix")
}

pub(crate) fn numbered(count: usize) -> Vec<Node> {
    (1..=count).map(Node::named).collect()
}

pub(crate) fn costs(mut sites: Vec<Node>, mut customers: Vec<Node>, matrix: Matrix) -> Snapshot {
    sites.iter_mut().for_each(Node::stop_being_client);
    customers.iter_mut().for_each(|customer| customer.opening = Opening::Barred);
    Snapshot::Costs { sites, customers, matrix }
}

impl Matrix {
    pub(crate) fn transposed(&self) -> Self {
        let column = |column| self.cells.iter().skip(column).step_by(self.columns).copied();
        let cells = (0..self.columns).flat_map(column).collect();
        Self { columns: self.cells.len() / self.columns, cells }
    }

    /// Sets the diagonal to 0, and returns how many cells that changed.
    pub(crate) fn clear_diagonal(&mut self) -> usize {
        let diagonal = self.cells.iter_mut().step_by(self.columns + 1);
        diagonal.map(std::mem::take).filter(|&cell| cell != 0.0).count()
    }
}
