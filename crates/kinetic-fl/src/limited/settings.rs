use fl_core::SwitchCost;
use serde::{Deserialize, Serialize};

use crate::{SteadySettings, TrackError};

/// The settings of [`Limited`](crate::Limited). Change the fields of the default, which has no limit.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct LimitedSettings {
    /// No client is further than this from its facility.
    pub range: Option<f64>,
    /// No facility carries more load than this, its own included, unless it has a
    /// [capacity of its own](crate::Limited::set_capacity).
    pub capacity: Option<f64>,
    /// Never more than so many are open.
    pub max_facilities: Option<usize>,
    /// Each client also has a second facility within the range, or else is unserved.
    pub backup: bool,
    /// Who chooses the roles.
    pub roles: Roles,
    /// The price of a role change, as a share of the opening cost. Half of it is the share of its
    /// distance that a client must save by a handover.
    pub switch_cost: SwitchCost,
    /// As [`SteadySettings::look_ahead`].
    pub look_ahead: f64,
    /// The typical time between position fixes, in your unit of time.
    pub tick: f64,
}

/// Who chooses the roles of a [`Limited`](crate::Limited).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Roles {
    /// The tracker, by moves that are worth their price.
    #[default]
    Searched,
    /// The caller [assigns](crate::Limited::assign) them, and the tracker changes them only to
    /// serve a node.
    Mended,
    /// The caller alone. The tracker only closes a facility that breaks a limit by itself.
    Given,
}

impl Default for LimitedSettings {
    fn default() -> Self {
        let (switch_cost, look_ahead, tick) =
            (SwitchCost::new(0.09).expect("it is in range"), 0.5, 1.0);
        let (range, capacity, max_facilities, roles) = (None, None, None, Roles::default());
        Self {
            range,
            capacity,
            max_facilities,
            backup: false,
            roles,
            switch_cost,
            look_ahead,
            tick,
        }
    }
}

impl LimitedSettings {
    pub(super) fn check(&self) -> Result<(), TrackError> {
        self.range.map_or(Ok(()), |range| check_amount("range", range))?;
        self.capacity.map_or(Ok(()), check_capacity)?;
        if self.max_facilities == Some(0) {
            return Err(TrackError::Setting { name: "max_facilities", range: "at least 1" });
        } else if self.backup && self.range.is_none() {
            return Err(TrackError::Setting { name: "range", range: "given for backups" });
        }
        SteadySettings { look_ahead: self.look_ahead, tick: self.tick, ..Default::default() }
            .check()
    }

    pub(super) fn most_open(&self) -> usize {
        self.max_facilities.unwrap_or(usize::MAX)
    }
}

pub(super) fn check_amount(name: &'static str, amount: f64) -> Result<(), TrackError> {
    let is_valid = (0.0..=geom::MAX_MAGNITUDE).contains(&amount);
    is_valid.then_some(()).ok_or(TrackError::Setting { name, range: "from 0 to 1e100" })
}

pub(super) fn check_capacity(capacity: f64) -> Result<(), TrackError> {
    if capacity == f64::INFINITY { Ok(()) } else { check_amount("capacity", capacity) }
}

/// The work that [`Limited`](crate::Limited) has done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LimitedCounters {
    /// Links whose certificate ran out.
    pub events: u64,
    /// Searches over all nodes.
    pub reviews: u64,
    /// Searches over a few cells, between reviews.
    pub repairs: u64,
}
