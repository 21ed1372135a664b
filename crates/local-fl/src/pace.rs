//! What a node sends beyond its heartbeats, so that clients on lossy links know their facilities.

use fl_core::Role;

/// A node acts so often in a heartbeat.
pub(crate) const STEPS: u64 = 10;
/// A change of role is repeated until a neighbour has missed it with no more than this chance.
const MISSED: f64 = 1e-4;
const MOST_REPEATS: u32 = 40;
/// A facility never sends more often than once in so many steps, for lack of news.
const SHORTEST_INTERVAL: u64 = 3;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Pace {
    /// For how many more steps it repeats a change of role.
    repeats: u32,
    /// The steps from one message without news to the next.
    pub interval: u64,
}

impl Pace {
    pub fn new() -> Self {
        Self { repeats: 0, interval: STEPS }
    }

    /// Follows a step that took the announced role from `before` to `now`. `loss` is the share of
    /// messages that the node misses, and so the best guess at the share that others miss.
    pub fn follow(&mut self, before: Role, now: Role, loss: impl Fn() -> f64) {
        self.repeats = match before == now {
            true => self.repeats.saturating_sub(1),
            false => ((MISSED.ln() / loss().ln()) as u32).min(MOST_REPEATS),
        };
        let arriving = if now == Role::Facility { 1.0 - loss() } else { 1.0 };
        self.interval = ((STEPS as f64 * arriving).round() as u64).max(SHORTEST_INTERVAL);
    }

    pub fn is_repeating(&self) -> bool {
        self.repeats > 0
    }

    /// A facility that has closed goes on serving until its clients have surely heard of that.
    pub fn role(&self, announced: Role) -> Role {
        if self.is_repeating() { Role::Facility } else { announced }
    }
}
