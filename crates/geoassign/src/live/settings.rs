use fl_core::SwitchCost;
use serde_json::{Map, Value, json};

use crate::error::Result;
use crate::limits::{Capacity, Limits};
use crate::observer::{Observer, check_setting};
use crate::track;

/// The settings of a [`Live`](super::Live). Change the fields of the default, which are those of
/// the command. Times are in the feed's unit, which for dates is the second.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The opening cost of nodes whose fixes give none.
    pub cost: Option<f64>,
    /// What a unit of demand costs over a unit of distance. It is 1 if not given.
    pub rate: Option<f64>,
    /// What must hold at every instant, for the estimated positions.
    pub limits: Limits,
    /// The price of a role change, in place of the default.
    pub switch_cost: Option<SwitchCost>,
    /// How far ahead a move is judged, in place of the default.
    pub look_ahead: Option<f64>,
    /// A node leaves once it has been silent for so long. Otherwise it stays until it says so.
    pub max_gap: Option<f64>,
    /// A fix may be so far behind the time of the feed, and then counts from that time on.
    pub max_lag: Option<f64>,
}

impl Settings {
    /// Those that `track` has too.
    pub(super) fn of_track(&self) -> track::Settings {
        let Self { limits, switch_cost, look_ahead, .. } = *self;
        let pricing = crate::Pricing { cost: self.cost, facilities: None, rate: self.rate };
        track::Settings { pricing, limits, switch_cost, look_ahead, ..Default::default() }
    }

    pub(super) fn check(&self, observer: &dyn Observer) -> Result<()> {
        check_setting(("max_gap", self.max_gap), 0.0..=geom::MAX_MAGNITUDE, observer)?;
        check_setting(("max_lag", self.max_lag), 0.0..=geom::MAX_MAGNITUDE, observer)?;
        self.of_track().check(observer)
    }

    /// Those that are given, by name, as a state file has them.
    pub(super) fn named(&self) -> Map<String, Value> {
        let Limits { range, capacity, max_facilities, backup } = self.limits;
        let capacity = capacity
            .map(|it| if let Capacity::Each(each) = it { json!(each) } else { json!("file") });
        let all = [
            ("cost", json!(self.cost)),
            ("rate", json!(self.rate)),
            ("range", json!(range)),
            ("capacity", json!(capacity)),
            ("max_facilities", json!(max_facilities)),
            ("backup", json!(backup.then_some(true))),
            ("switch_cost", json!(self.switch_cost)),
            ("look_ahead", json!(self.look_ahead)),
            ("max_gap", json!(self.max_gap)),
            ("max_lag", json!(self.max_lag)),
        ];
        all.into_iter()
            .filter(|it| !it.1.is_null())
            .map(|(name, value)| (name.into(), value))
            .collect()
    }
}
