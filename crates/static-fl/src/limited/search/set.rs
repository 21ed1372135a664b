//! A set of small numbers that can be listed and drawn from.

use rand::RngExt;
use rand_pcg::Pcg64;

use crate::limited::task::NONE;

/// Every operation takes O(1).
pub(super) struct Set {
    members: Vec<u32>,
    places: Vec<u32>,
}

impl Set {
    /// An empty set of numbers below `size`.
    pub fn new(size: usize) -> Self {
        Self { members: Vec::new(), places: vec![NONE; size] }
    }

    pub fn members(&self) -> &[u32] {
        &self.members
    }

    #[inline]
    pub fn contains(&self, number: u32) -> bool {
        self.places[number as usize] != NONE
    }

    /// Adds or removes `number`, and returns whether that changed the set.
    #[inline]
    pub fn set(&mut self, number: u32, is_member: bool) -> bool {
        let place = self.places[number as usize];
        if is_member == (place != NONE) {
            return false;
        } else if is_member {
            self.places[number as usize] = self.members.len() as u32;
            self.members.push(number);
        } else {
            self.members.swap_remove(place as usize);
            self.members.get(place as usize).inspect(|&&moved| self.places[moved as usize] = place);
            self.places[number as usize] = NONE;
        }
        true
    }

    pub fn pop(&mut self) -> Option<u32> {
        self.members.pop().inspect(|&last| self.places[last as usize] = NONE)
    }
}

/// One of `items` at random.
pub(super) fn draw<T: Copy>(items: &[T], random: &mut Pcg64) -> Option<T> {
    (!items.is_empty()).then(|| items[random.random_range(0..items.len() as u32) as usize])
}
