//! Theorem 3.2: the reduction from PARTITION.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::question::MAX_SIZE;
use super::{GenerateError, Question};
use crate::{Robot, Treasure};

/// Two treasures that can both be unearthed exactly if `numbers` fall into two sets of equal sum.
/// Each number is a robot that reaches both. Takes O(n log n).
///
/// # Errors
/// [`GenerateError::TooLarge`] if the instance would be too large, and [`GenerateError::Instance`]
/// if the sum overflows.
pub fn partition(numbers: &[u64]) -> Result<Question, GenerateError> {
    if numbers.len() > MAX_SIZE {
        return Err(GenerateError::TooLarge);
    }
    let half = numbers.iter().copied().fold(0, u64::saturating_add).div_ceil(2);
    let robot = |(place, &number): (usize, &u64)| {
        Robot::new([0.0, (place as f64 + 0.5) / numbers.len() as f64 - 0.5], number)
    };
    let treasures = [-0.5, 0.5].map(|x| Treasure::new([x, 0.0], half));
    Question::new(numbers.iter().enumerate().map(robot).collect(), treasures.to_vec(), 2)
}

/// [`partition`] of `count` random numbers from 1 to 1,000.
///
/// # Errors
/// [`GenerateError::TooLarge`] if the instance would be too large.
pub fn random_partition(count: usize, seed: u64) -> Result<Question, GenerateError> {
    let mut random = Pcg64::seed_from_u64(seed);
    let numbers = (0..count.min(MAX_SIZE + 1)).map(|_| random.random_range(1..=1000));
    partition(&numbers.collect::<Vec<_>>())
}
