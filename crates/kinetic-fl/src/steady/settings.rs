use fl_core::SwitchCost;
use serde::{Deserialize, Serialize};

use super::cell::CORE_SHARE;
use super::price::guard;
use crate::TrackError;

/// The settings of [`Steady`](crate::Steady). Change the fields of the default.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct SteadySettings {
    /// The price ε of a role change, as a share of the opening cost. More gives fewer changes at a
    /// higher cost.
    pub switch_cost: SwitchCost,
    /// How far a node may be from its anchor, as a share δ of the local scale; above 0 and at most
    /// 1/8. More is faster, with a weaker guarantee.
    pub leash: f64,
    /// How far ahead to judge a move, in multiples of the time in which a cell's members mix;
    /// from 0, which turns look-ahead off, to 10. It uses present velocities only.
    pub look_ahead: f64,
    /// The typical time between position fixes, in your unit of time. Events fall on the start
    /// time plus multiples of a power of two times this.
    pub tick: f64,
}

impl Default for SteadySettings {
    fn default() -> Self {
        let switch_cost = SwitchCost::new(0.08).expect("it is in range");
        Self { switch_cost, leash: 0.075, look_ahead: 0.6, tick: 1.0 }
    }
}

impl SteadySettings {
    /// The factor by which the cost can exceed the optimum, at any instant at which no certificate
    /// is [stretched](SteadyCounters::stretched). It is infinite if both ε and δ are very large.
    pub fn guaranteed_ratio(&self) -> f64 {
        let (guard, leash) = (guard(self.switch_cost), self.leash);
        let (raised, lowered) = (1.0 + guard.share(), 1.0 - guard.share());
        let service_scale = 1.0 + 2.0 * CORE_SHARE / lowered;
        let room = (1.0 - leash * (1.0 + 2.0 * service_scale)).max(0.0);
        let on_service = (guard.ratio() + 2.0 * leash * service_scale) / room;
        let opening_scale = raised * (1.0 + CORE_SHARE / lowered);
        let on_opening =
            raised + raised / lowered + 2.0 * leash * opening_scale * (1.0 + on_service);
        on_service.max(on_opening)
    }

    pub(crate) fn check(&self) -> Result<(), TrackError> {
        let refuse = |name, range| Err(TrackError::Setting { name, range });
        if !(self.leash > 0.0 && self.leash <= 0.125) {
            refuse("leash", "above 0 and at most 0.125")
        } else if !(0.0..=10.0).contains(&self.look_ahead) {
            refuse("look_ahead", "from 0 to 10")
        } else if !(1e-100..=geom::MAX_MAGNITUDE).contains(&self.tick) {
            refuse("tick", "from 1e-100 to 1e100")
        } else {
            Ok(())
        }
    }
}

/// The work that [`Steady`](crate::Steady) has done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SteadyCounters {
    /// Certificates that ran out, each of which gave new anchors to a node or to a whole group.
    pub events: u64,
    /// Times that the gain of opening a node was computed.
    pub appraisals: u64,
    /// Opens, closes and swaps.
    pub moves: u64,
    /// Certificates that last longer than their leash allows. The guarantee lapses while one holds.
    ///
    /// That happens only where events would have no end: a leash is shorter than the rounding of
    /// positions or times, or a node keeps needing more than 4,096 events between two fixes (or in
    /// a tick, if that is longer) after a burst of 16,384.
    pub stretched: u64,
}
