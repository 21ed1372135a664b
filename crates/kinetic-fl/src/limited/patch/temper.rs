//! How eagerly the search moves. The values were tuned on `waypoint` nodes.

use crate::LimitedSettings;

pub(super) struct Temper {
    /// The instants at which a move is judged, as shares of the horizon, and their weights.
    pub outlook: &'static [(f64, f64)],
    /// The moves of a cell count for a node if that is among so many nearest to it.
    pub concern: usize,
    /// What a node is expected to cost if it will lack a facility, as a share of a typical opening cost.
    pub risk: f64,
    /// The price of a role change, in multiples of the switch cost.
    pub price: f64,
    /// The future is looked at only if some move gains this share of its price now.
    pub trigger: f64,
    /// The share of its price that a move must gain now, whatever it promises for later.
    pub token: f64,
}

const PLAIN: Temper = Temper {
    outlook: &[(0.0, 0.34), (0.5, 0.4), (1.0, 0.26)],
    concern: 3,
    risk: 0.25,
    price: 1.0,
    trigger: 0.3,
    token: 0.01,
};

/// With backups most role changes are forced by the range, so it pays to foresee those, even at a
/// loss for now. A change also disturbs more links.
const BACKED: Temper = Temper {
    outlook: &[(0.0, 0.2), (0.2, 0.25), (0.45, 0.23), (0.75, 0.18), (1.2, 0.14)],
    concern: 4,
    risk: 0.35,
    price: 1.35,
    trigger: -2.0,
    token: -2.0,
};

impl Temper {
    pub fn of(settings: &LimitedSettings) -> &'static Self {
        if settings.backup { &BACKED } else { &PLAIN }
    }
}
