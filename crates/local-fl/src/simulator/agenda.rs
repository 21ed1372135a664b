//! Which nodes have something to react to, and in what order they act.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fl_core::Level;

use super::{Activation, Conditions, Slot};
use crate::chance::draw;

/// A node's place in the order of one sweep.
type Turn = (u64, Slot);

/// A round is one or more sweeps, in each of which a node acts at most once. A sleeping node misses
/// its turn, and the others act in just the order that they would if none slept.
#[derive(Clone, Debug)]
pub(super) struct Agenda {
    activation: Activation,
    seed: u64,
    /// The round under way, or the next one.
    pub round: u64,
    /// No node falls asleep before this round.
    restless_until: u64,
    /// Counts the sweeps of all rounds.
    sweep: u64,
    /// Whether only the hasty half of the nodes takes part in this sweep.
    is_partial: bool,
    /// The turn under way.
    turn: Option<Turn>,
    entries: Vec<Entry>,
    /// The turns left of those who were awake when the sweep began, last first.
    planned: Vec<Turn>,
    /// The turns of those woken since.
    added: BinaryHeap<Reverse<Turn>>,
    later: Vec<Slot>,
    /// How many nodes are not asleep.
    pub awake: usize,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    state: State,

    last_sweep: u64,
    sight: Level,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Vacant,
    Asleep,
    Awake,
}

impl Agenda {
    pub fn new(conditions: &Conditions) -> Self {
        Self {
            activation: conditions.activation,
            seed: conditions.seed,
            round: 1,
            restless_until: 0,
            sweep: 0,
            is_partial: false,
            turn: None,
            entries: Vec::new(),
            planned: Vec::new(),
            added: BinaryHeap::new(),
            later: Vec::new(),
            awake: 0,
        }
    }

    /// Adds a node, awake, between rounds.
    pub fn add(&mut self, slot: Slot) {
        let entry = Entry { state: State::Asleep, last_sweep: 0, sight: Level::ZERO };
        self.entries.resize(self.entries.len().max(slot.index() + 1), entry);
        self.entries[slot.index()] = entry;
        self.wake(slot);
    }

    /// Removes a node, between rounds.
    pub fn remove(&mut self, slot: Slot) {
        let state = std::mem::replace(&mut self.entries[slot.index()].state, State::Vacant);
        self.awake -= usize::from(state == State::Awake);
    }

    /// Lets a node act at its next turn.
    #[inline]
    pub fn wake(&mut self, slot: Slot) {
        let entry = &mut self.entries[slot.index()];

        if entry.state == State::Asleep {
            entry.state = State::Awake;
            self.awake += 1;
            self.enqueue(slot);
        }
    }

    /// Keeps every node awake until it has acted in round `until`.
    pub fn wake_all(&mut self, until: u64) {
        self.restless_until = self.restless_until.max(until);
        (0..self.entries.len() as u32).for_each(|slot| self.wake(Slot(slot)));
    }

    fn enqueue(&mut self, slot: Slot) {
        let has_acted = self.entries[slot.index()].last_sweep == self.sweep;
        let ahead = |turn: &Turn| !has_acted && self.turn.is_some_and(|now| *turn > now);
        match self.turn_of(slot).filter(ahead) {
            Some(turn) => self.added.push(Reverse(turn)),
            None => self.later.push(slot),
        }
    }

    /// The node's turn in this sweep, if it has one.
    fn turn_of(&self, slot: Slot) -> Option<Turn> {
        let lot = |occasion: u64| draw([self.seed, occasion, slot.0.into()]);
        let order = match self.activation {
            Activation::RoundRobin | Activation::Simultaneous => 0,
            Activation::Random => lot(self.sweep),
            Activation::Adversarial => {
                let sight = self.entries[slot.index()].sight;
                ((Level::INFINITE.exponent() - sight.exponent()) as u64) << 48
                    | lot(self.sweep) >> 16
            }
        };
        (!self.is_partial || lot(!self.round) % 2 == 0).then_some((order, slot))
    }

    /// For each sweep of a round, whether it is partial.
    pub fn sweeps(&self) -> &'static [bool] {
        if self.activation == Activation::Adversarial { &[true, true, false] } else { &[false] }
    }

    pub fn begin_sweep(&mut self, is_partial: bool) {
        (self.sweep, self.is_partial) = (self.sweep + 1, is_partial);
        let mut waiting = std::mem::take(&mut self.later);
        // A slot that was vacated and taken again is listed twice.
        waiting.sort_unstable();
        waiting.dedup();
        waiting.retain(|slot| self.entries[slot.index()].state == State::Awake);
        self.later = waiting.extract_if(.., |slot| self.turn_of(*slot).is_none()).collect();
        self.planned = waiting.into_iter().filter_map(|slot| self.turn_of(slot)).collect();
        self.planned.sort_unstable_by_key(|&turn| Reverse(turn));
    }

    /// The next node to act in this sweep.
    pub fn next(&mut self) -> Option<Slot> {
        let added = self.added.peek().map(|Reverse(turn)| *turn);
        let planned = self.planned.pop_if(|turn| added.is_none_or(|added| *turn < added));
        self.turn = planned.or_else(|| self.added.pop().map(|Reverse(turn)| turn));
        self.turn.map(|(_, slot)| slot)
    }

    /// Ends a node's turn. It falls asleep unless it `is_busy` or all are kept awake.
    pub fn finish(&mut self, slot: Slot, sight: f64, is_busy: bool) {
        let entry = &mut self.entries[slot.index()];
        (entry.last_sweep, entry.sight) = (self.sweep, Level::covering(sight));
        if is_busy || self.restless_until > self.round {
            self.later.push(slot);
        } else {
            entry.state = State::Asleep;
            self.awake -= 1;
        }
    }
}
