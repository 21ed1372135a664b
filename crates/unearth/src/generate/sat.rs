//! Theorem 3.4: the reduction from 3-SAT, on the integer grid.
//!
//! A wire is a line of robots and treasures in turn, one apart. It carries "true" if the robot at
//! its end can be spared. Each literal has a horizontal wire. Each occurrence splits a vertical wire
//! off it, which crosses the literals above and ends at its clause.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::question::MAX_SIZE;
use super::{GenerateError, Question};
use crate::{Robot, Treasure};

/// The distance between the wires of literals, and between those of occurrences.
const ROW: usize = 6;
const COLUMN: usize = 4;

/// An instance whose treasures can all be unearthed exactly if the formula can be satisfied. No
/// strength or weight is above 2.
///
/// A clause lists literals as in DIMACS: `3` is the third variable and `-3` its negation. Clauses
/// may have any length. Size and time are O(variables · literals).
///
/// # Errors
/// [`GenerateError::ZeroLiteral`], or [`GenerateError::TooLarge`] if the instance would be too
/// large.
pub fn three_sat(clauses: &[Vec<i32>]) -> Result<Question, GenerateError> {
    if let Some(clause) = clauses.iter().position(|clause| clause.contains(&0)) {
        return Err(GenerateError::ZeroLiteral(clause));
    }
    let row_of =
        |&literal: &i32| 2 * (literal.unsigned_abs() as usize - 1) + usize::from(literal < 0);
    let taps: Vec<_> = clauses.iter().flatten().map(row_of).collect();
    let rows = taps.iter().max().map_or(0, |&row| (row | 1) + 1);
    check_size(rows, taps.len() + clauses.len())?;

    let mut grid = Grid::default();
    for row in 0..rows {
        grid.literal(row, &taps);
    }
    for variable in 0..rows / 2 {
        // One robot short, so one of the two literals must send a robot back.
        grid.rail((0..=ROW).map(|step| [0, 2 * variable * ROW + step]));
    }
    let top = rows * ROW;
    let mut column = 1;
    for clause in clauses {
        for (literal, x) in clause.iter().zip((column * COLUMN..).step_by(COLUMN)) {
            grid.occurrence(x, row_of(literal) * ROW, top);
        }
        match clause.len() {
            0 => grid.treasure([column * COLUMN, top + ROW], 1),
            // One robot short, so one of its literals must spare a robot.
            width => {
                grid.rail((column * COLUMN..=(column + width - 1) * COLUMN).map(|x| [x, top + 1]))
            }
        }
        column += clause.len();
    }
    let goal = grid.treasures.len();
    Question::new(grid.robots, grid.treasures, goal)
}

/// [`three_sat`] of a random formula with 4.26 clauses a variable, of which about half can be
/// satisfied.
///
/// # Errors
/// [`GenerateError::TooLarge`] if the instance would be too large.
pub fn random_three_sat(variables: usize, seed: u64) -> Result<Question, GenerateError> {
    let clauses = (4.26 * variables as f64).round() as usize;
    check_size(variables.saturating_mul(2), clauses.saturating_mul(4))?;
    let mut random = Pcg64::seed_from_u64(seed);
    let mut literal =
        || random.random_range(1..=variables as i32) * [1, -1][random.random_range(0..2)];
    three_sat(&(0..clauses).map(|_| vec![literal(), literal(), literal()]).collect::<Vec<_>>())
}

fn check_size(rows: usize, columns: usize) -> Result<(), GenerateError> {
    let cells = rows.saturating_add(1).saturating_mul(columns).saturating_mul(ROW + COLUMN);
    if cells > MAX_SIZE { Err(GenerateError::TooLarge) } else { Ok(()) }
}

#[derive(Default)]
struct Grid {
    robots: Vec<Robot<2>>,
    treasures: Vec<Treasure<2>>,
}

impl Grid {
    fn robot(&mut self, cell: [usize; 2], strength: u64) {
        self.robots.push(Robot::new(cell.map(|at| at as f64), strength));
    }

    fn treasure(&mut self, cell: [usize; 2], weight: u64) {
        self.treasures.push(Treasure::new(cell.map(|at| at as f64), weight));
    }

    /// Unit treasures and robots in turn, starting with a treasure.
    fn rail(&mut self, cells: impl Iterator<Item = [usize; 2]>) {
        for (step, cell) in cells.enumerate() {
            if step % 2 == 0 { self.treasure(cell, 1) } else { self.robot(cell, 1) }
        }
    }

    /// The wire of the literal in `row`, as far as its last occurrence. `taps` holds the row that
    /// each column starts from.
    ///
    /// A splitter is a treasure of weight 2, which the robot before it lifts alone, and the two
    /// robots after it together. A crossing is one that either robot of this wire lifts alone, and
    /// that the unit robot of the other wire cannot.
    fn literal(&mut self, row: usize, taps: &[usize]) {
        let y = row * ROW;
        let columns = taps.iter().rposition(|&tap| tap == row).map_or(0, |last| last + 1);
        self.robot([1, y], 1);
        for (&tap, x) in taps[..columns].iter().zip((COLUMN..).step_by(COLUMN)) {
            let (meets, crosses) = (u64::from(tap <= row), u64::from(tap < row));
            self.treasure([x - 2, y], 1);
            self.robot([x - 1, y], 1 + meets);
            self.treasure([x, y], 1 + meets);
            self.robot([x + 1, y], 1 + crosses);
        }
    }

    /// The wire from a splitter up to a clause. One cell holds a robot and a treasure, so that from
    /// there on robots are in the even rows, as crossings need.
    fn occurrence(&mut self, x: usize, bottom: usize, top: usize) {
        self.robot([x, bottom + 1], 1);
        self.rail([[x, bottom + 2], [x, bottom + 3]].into_iter());
        self.rail((bottom + 3..=top).map(|y| [x, y]));
    }
}
