//! What a role change costs.

use fl_core::{Move, SwitchCost};

use super::cell::{Cell, Member};

/// The guard, in multiples of the switch cost.
const GUARD_FACTOR: f64 = 3.25;

/// What a node pays, as a share of the usual price, to change a role that nobody has seen yet.
pub(crate) const NEWCOMER_DISCOUNT: f64 = 0.1;

/// The least price, which keeps rounding errors from passing for gains.
pub(crate) const LEAST_SHARE: f64 = 1e-9;

/// The price γ, as a share of the opening cost, above which a gain is never passed up. The
/// guarantee rests on it.
pub(crate) fn guard(switch_cost: SwitchCost) -> SwitchCost {
    let share = switch_cost.share();
    SwitchCost::new((GUARD_FACTOR * share).min(0.5 + 0.5 * share)).unwrap_or(switch_cost)
}

/// The geometric mean of the positive opening costs of the nodes present.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TypicalCost {
    logarithms: f64,
    count: f64,
}

impl TypicalCost {
    /// Counts a node `times` more: 1 as it arrives, −1 as it leaves.
    pub fn count(&mut self, opening_cost: f64, times: f64) {
        if opening_cost > 0.0 {
            self.count += times;
            self.logarithms += times * opening_cost.ln();
        }
    }

    /// It is NaN if no opening cost is positive.
    pub fn mean(self) -> f64 {
        (self.logarithms / self.count).exp()
    }

    /// The share of its opening cost that a node pays per role change. A change disturbs the
    /// network no less because the node is cheap, so cheap nodes pay as a typical one, up to the
    /// guard.
    pub fn share(self, opening_cost: f64, switch_cost: SwitchCost) -> f64 {
        let typical = self.mean();
        (switch_cost.share() * (typical / opening_cost).max(1.0)).min(guard(switch_cost).share())
    }
}

/// Which price a move is set against.
#[derive(Clone, Copy, Debug)]
pub(super) enum Price {
    /// `factor` times each node's own share, and less for those that arrived at `now`.
    Own { factor: f64, now: f64 },
    /// One share for all.
    Flat(f64),
}

impl Price {
    #[inline]
    fn share<const D: usize>(self, member: &Member<D>) -> f64 {
        LEAST_SHARE
            + match self {
                Self::Own { factor, now } if member.arrived == now => {
                    NEWCOMER_DISCOUNT * factor * member.share
                }
                Self::Own { factor, .. } => factor * member.share,
                Self::Flat(share) => share,
            }
    }

    /// What opening `member` costs, price included.
    #[inline]
    pub fn opening<const D: usize>(self, member: &Member<D>) -> f64 {
        member.weights.opening_cost() * (1.0 + self.share(member))
    }

    /// What closing `member` saves, price deducted.
    #[inline]
    pub fn closing<const D: usize>(self, member: &Member<D>) -> f64 {
        member.weights.opening_cost() * (1.0 - self.share(member))
    }

    /// The net gain of a move, by indices of the cell's members, that saves `saving` in service.
    pub fn net_gain<const D: usize>(self, cell: &Cell<D>, step: Move<usize>, saving: f64) -> f64 {
        let opening = step.opens().map_or(0.0, |site| self.opening(&cell.members[site]));
        saving - opening + step.closes().map_or(0.0, |_| self.closing(cell.facility()))
    }
}
