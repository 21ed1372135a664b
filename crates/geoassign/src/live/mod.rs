//! Facilities on a live feed, which has only the fixes so far.
//!
//! ```
//! use geoassign::formats::{Fix, Space};
//! use geoassign::live::{Live, Settings};
//!
//! let mut settings = Settings::default();
//! settings.cost = Some(10.0);
//! let mut live = Live::new(settings, &())?;
//! for (time, x) in [(0.0, 1.0), (1.0, 50.0)] {
//!     live.report(Fix::new("base", time, Some([0.0; 3])), Space::Plane)?;
//!     live.report(Fix::new("rover", time, Some([x, 0.0, 0.0])), Space::Plane)?;
//! }
//! let last = live.take_changes().pop().expect("the two have parted");
//! assert_eq!((last.time, last.facility.as_deref()), (1.0, Some(&*last.id)));
//! # Ok::<(), geoassign::Error>(())
//! ```

mod admit;
mod counts;
mod estimate;
mod fleet;
mod gate;
mod settings;
mod skips;
mod state;

use formats::{Fix, Space};

pub use self::counts::{Counts, Skip};
pub use self::fleet::Change;
use self::fleet::Fleet;
use self::gate::Gate;
pub use self::settings::Settings;
pub use self::skips::Skips;
use crate::error::{Error, Result};
use crate::observer::Observer;
use crate::summary::Summary;
use crate::text;

/// Says who is a facility, and who serves whom, as fixes come in.
///
/// It estimates each node's position and velocity from its fixes, and runs [`kinetic_fl::Limited`]
/// on the estimates. **The limits hold for those, and not for true positions.** Its changes depend
/// only on the fixes so far. A fix takes O(log n) beside its share of that tracker's work, and
/// memory is linear in the nodes that are present.
///
/// An instant is *settled*, and its changes can be taken, once every node that was present has
/// reported for it, or a later fix has come.
#[derive(Debug)]
pub struct Live {
    settings: Settings,
    /// There is none until the first instant is settled.
    fleet: Option<Fleet>,
    gate: Gate,
    on_earth: bool,
    changes: Vec<Change>,
    skipped: Vec<(Skip, Fix)>,
    counts: Counts,
}

impl Live {
    /// A feed that has had no fix yet.
    ///
    /// # Errors
    /// If a setting is outside its range.
    pub fn new(settings: Settings, observer: &dyn Observer) -> Result<Self> {
        settings.check(observer)?;
        let (fleet, gate, on_earth, changes, skipped, counts) = Default::default();
        Ok(Self { settings, fleet, gate, on_earth, changes, skipped, counts })
    }

    /// Takes the next fix, whose position is in `space`. One that cannot be used is
    /// [skipped](Self::take_skipped).
    ///
    /// # Errors
    /// If the feed's first fix has no opening cost, and the settings have none. Nothing has changed
    /// then.
    pub fn report(&mut self, fix: Fix, space: Space) -> Result<()> {
        let is_first = self.gate.time.is_none();
        if is_first && fix.position.is_some() && fix.cost.or(self.settings.cost).is_none() {
            return Err(Error::setting("the first fix has no opening cost, and none is set"));
        }
        self.on_earth = if is_first { space == Space::LonLat } else { self.on_earth };
        match self.is_sound(&fix) && self.on_earth == (space == Space::LonLat) {
            true => self.admit(fix),
            false => self.skip(Skip::Malformed, fix),
        }
        Ok(())
    }

    /// Counts a line of the feed that gave no fix.
    pub fn count_malformed(&mut self) {
        self.counts.malformed += 1;
    }

    /// Takes the changes of the instants that are settled, in time order.
    pub fn take_changes(&mut self) -> Vec<Change> {
        std::mem::take(&mut self.changes)
    }

    /// Takes the fixes that were skipped.
    pub fn take_skipped(&mut self) -> Vec<(Skip, Fix)> {
        std::mem::take(&mut self.skipped)
    }

    /// Every present node at the last settled instant, as if it had just arrived. Takes O(n log n).
    pub fn present(&mut self) -> Vec<Change> {
        self.fleet.as_mut().map(Fleet::present).unwrap_or_default()
    }

    /// The totals so far.
    pub fn counts(&self) -> Counts {
        self.counts
    }

    /// The totals and the settings, as `summary.json` has them.
    pub fn summary(&mut self) -> Summary {
        let (mut summary, present, counts) = (Summary::new("live"), self.present(), self.counts);
        let facilities = present.iter().filter(|it| it.facility.as_ref() == Some(&it.id)).count();
        let unserved = present.iter().filter(|it| it.facility.is_none()).count();
        let (nodes, hubs) =
            (text::counted(present.len(), "node"), text::counted(facilities, "facility"));
        summary.headline = format!("{nodes} present, with {hubs}");
        let fields = [("nodes", present.len()), ("facilities", facilities), ("unserved", unserved)];
        fields.into_iter().for_each(|(name, count)| summary.field(name, count));
        summary.field("opening_cost", self.settings.cost);
        summary.field("fixes", counts.fixes);
        summary.field("role_changes", counts.role_changes);
        summary.field("handovers", counts.handovers);
        let Counts { malformed, late, repeated, ahead, .. } = counts;
        let skipped = serde_json::json!({"malformed": malformed, "late": late, "repeated": repeated, "ahead": ahead});
        summary.field("skipped", skipped);
        self.settings.limits.describe(|it| text::length(it, self.on_earth), &mut summary);
        summary
    }

    fn is_sound(&self, fix: &Fix) -> bool {
        let is_amount = |amount: f64| (0.0..=geom::MAX_MAGNITUDE).contains(&amount);
        let weighted = fix.demand.map(|demand| demand * self.settings.rate.unwrap_or(1.0));
        let is_place = |[x, y, z]: [f64; 3]| {
            [x, y, z].into_iter().all(geom::in_range)
                && (!self.on_earth || geom::LonLat::new(x, y).is_ok())
        };
        geom::in_range(fix.time)
            && fix.position.is_none_or(is_place)
            && [fix.cost, fix.demand, weighted, fix.capacity, fix.load]
                .into_iter()
                .flatten()
                .all(is_amount)
    }

    fn skip(&mut self, why: Skip, fix: Fix) {
        *match why {
            Skip::Late => &mut self.counts.late,
            Skip::Repeated => &mut self.counts.repeated,
            Skip::Ahead => &mut self.counts.ahead,
            Skip::NoCost | Skip::Malformed => &mut self.counts.malformed,
        } += 1;
        self.skipped.push((why, fix));
    }

    fn space(&self) -> Space {
        if self.on_earth { Space::LonLat } else { Space::Volume }
    }

    /// Applies the fixes of the feed's present time.
    fn settle(&mut self) {
        let (fixes, space) = (self.gate.take_waiting(), self.space());
        let Some(time) = self.gate.time.filter(|_| !fixes.is_empty()) else { return };
        let fleet = self.fleet.get_or_insert_with(|| Fleet::new(time, &self.settings, space));
        self.counts.fixes += fixes.len() as u64;
        fleet.apply(time, fixes, &self.settings, space);
        fleet.take_changes(&mut self.changes, &mut self.counts);
    }
}
