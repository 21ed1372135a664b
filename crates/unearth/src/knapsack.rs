//! Upper bounds that ignore the ranges, and let a treasure be unearthed in part.

use std::cmp::Ordering;

use crate::Instance;
use crate::pool::Pool;

/// A treasure, and how much it takes of something scarce.
#[derive(Clone, Copy)]
pub(crate) struct Item {
    pub value: u64,
    pub size: u64,
}

impl Item {
    /// The smaller size for each unit of value comes first. Both values must be positive.
    pub fn by_yield(&self, other: &Self) -> Ordering {
        let product = |a: &Self, b: &Self| u128::from(a.size) * u128::from(b.value);
        product(self, other).cmp(&product(other, self))
    }
}

/// Sorts `items` by yield. Returns the most value within `room`, and how many fit as a whole.
pub(crate) fn pack(items: &mut [Item], mut room: u64) -> (u64, usize) {
    items.sort_unstable_by(Item::by_yield);
    let mut value = 0;
    for (whole, item) in items.iter().enumerate() {
        if item.size > room {
            let part = u128::from(item.value) * u128::from(room) / u128::from(item.size);
            return (value + part as u64, whole);
        }
        (value, room) = (value + item.value, room - item.size);
    }
    (value, items.len())
}

/// The greatest common divisor, or 1 if all are 0.
pub(crate) fn common_unit(numbers: impl Iterator<Item = u64>) -> u64 {
    fn divisor(a: u64, b: u64) -> u64 {
        if a == 0 { b } else { divisor(b % a, a) }
    }
    numbers.fold(0, divisor).max(1)
}

/// The most of `values` that the strength of all robots allows, and that their number allows.
pub(crate) fn bound_without_range<const D: usize>(instance: &Instance<D>, values: &[u64]) -> u64 {
    let strengths = instance.robots().iter().map(|robot| robot.strength);
    let (unit, strongest) = (common_unit(strengths.clone()), strengths.clone().fold(1, u64::max));
    let pool = Pool::all(instance);
    let (mut by_strength, mut by_number) = (Vec::new(), Vec::new());
    for (treasure, &value) in instance.treasures().iter().zip(values) {
        if value > 0 && pool.can_unearth(treasure) {
            let robots = treasure.weight.div_ceil(strongest).max(treasure.skills.count().into());
            by_strength.push(Item { value, size: treasure.weight.div_ceil(unit) });
            by_number.push(Item { value, size: robots });
        }
    }
    let (number, strength) = (strengths.len() as u64, strengths.sum::<u64>() / unit);
    pack(&mut by_strength, strength).0.min(pack(&mut by_number, number).0)
}
