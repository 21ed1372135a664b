//! Hard limits on the facilities, as a user gives them.

use std::str::FromStr;

use crate::error::{Error, Result};
use crate::observer::{Observer, check_setting};
use crate::summary::Summary;
use crate::text;

/// Limits in any combination. The default has none.
///
/// Where they cannot all be met, as much demand as possible is served, and the rest draws a warning.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Limits {
    /// No client is further than this from its facility.
    pub range: Option<f64>,
    /// No facility carries more load than this, its own included. A node's load is its demand,
    /// unless the input gives one. Read the input with [`prepare`](Self::prepare).
    pub capacity: Option<Capacity>,
    /// Never more than so many are open.
    pub max_facilities: Option<usize>,
    /// Each client also has a second facility within the range. That costs nothing, and takes no
    /// capacity.
    pub backup: bool,
}

/// The most load that a facility carries. It parses from a number, or from `file`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Capacity {
    /// The same for every site.
    Each(f64),
    /// Each site's own, from the input.
    File,
}

impl Capacity {
    /// That of a site whose own is this, if it has one.
    pub(crate) fn of(self, own: Option<f64>) -> f64 {
        if let Self::Each(capacity) = self { capacity } else { own.unwrap_or(f64::INFINITY) }
    }
}

impl FromStr for Capacity {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let number = text.trim().parse().ok().filter(|it| (0.0..=geom::MAX_MAGNITUDE).contains(it));
        let file = text.trim().eq_ignore_ascii_case("file").then_some(Self::File);
        let remedy = "give a number from 0 to 1e100, or the word file for each site's own";
        number.map(Self::Each).or(file).ok_or_else(|| Error::setting(remedy))
    }
}

impl Limits {
    /// Makes a reader take the capacities and loads that these limits need.
    pub fn prepare(&self, options: &mut formats::Options) {
        options.loads = self.capacity.is_some();
        options.capacities = self.capacity == Some(Capacity::File);
    }

    /// The name of the first that is set.
    pub(crate) fn given(&self) -> Option<&'static str> {
        let all = [
            ("range", self.range.is_some()),
            ("capacity", self.capacity.is_some()),
            ("max_facilities", self.max_facilities.is_some()),
            ("backup", self.backup),
        ];
        all.into_iter().find_map(|(name, is_set)| is_set.then_some(name))
    }

    /// Those that `local-steady` cannot keep.
    pub(crate) fn beyond_local_steady(self) -> Self {
        Self { range: None, backup: false, ..self }
    }

    pub(crate) fn check(&self, observer: &dyn Observer) -> Result<()> {
        let [range, most, backup] =
            ["range", "max_facilities", "backup"].map(|it| observer.spell(it));
        if self.backup && self.range.is_none() {
            return Err(Error::setting(format!(
                "{backup} needs {range}, which says how near a backup is"
            )));
        } else if self.max_facilities == Some(0) {
            return Err(Error::setting(format!("{most} must be at least 1")));
        } else if let Some(Capacity::Each(capacity)) = self.capacity {
            check_setting(("capacity", Some(capacity)), 0.0..=geom::MAX_MAGNITUDE, observer)?;
        }
        check_setting(("range", self.range), 0.0..=geom::MAX_MAGNITUDE, observer)
    }

    /// The capacity of each site, from its `own` in the input. `may_open` says which of them matter.
    pub(crate) fn capacities(
        &self,
        own: &[Option<f64>],
        may_open: impl Fn(usize) -> bool,
        observer: &dyn Observer,
    ) -> Result<Option<Vec<f64>>> {
        let setting = observer.spell("capacity");
        match self.capacity {
            None => Ok(None),
            Some(Capacity::Each(capacity)) => Ok(Some(vec![capacity; own.len()])),
            Some(Capacity::File) if own.iter().all(Option::is_none) => Err(Error::input(format!(
                "{setting} file finds no capacity in the input; give {setting} a number, or name the \
                 column with {} capacity=NAME",
                observer.spell("columns"),
            ))),
            Some(Capacity::File) => {
                let lacking = (0..own.len()).filter(|&site| own[site].is_none() && may_open(site));
                if let lacking @ 1.. = lacking.count() {
                    let sites = text::counted(lacking, "site");
                    observer.warn(&format!(
                        "the input gives no capacity for {sites}, so there is no limit there"
                    ));
                }
                Ok(Some(own.iter().map(|it| Capacity::File.of(*it)).collect()))
            }
        }
    }

    /// The same for the model, but for capacities and loads, which belong to the nodes.
    pub(crate) fn of_model(&self) -> fl_core::Limits {
        let mut limits = fl_core::Limits::default();
        (limits.range, limits.backup) = (self.range, self.backup);
        limits.count = self.max_facilities.map(fl_core::Count::AtMost);
        limits
    }

    /// Adds those that are set. `length` spells a distance.
    pub(crate) fn describe(&self, length: impl Fn(f64) -> String, summary: &mut Summary) {
        if let Some(range) = self.range {
            let remark =
                if self.backup { "for a client's facility, and for its backup" } else { "" };
            summary.detail("Range", length(range), remark);
            summary.field("range", range);
            summary.field("backup", self.backup);
        }
        match self.capacity {
            Some(Capacity::Each(capacity)) => {
                summary.detail("Capacity", text::amount(capacity), "");
                summary.field("capacity", capacity);
            }
            Some(Capacity::File) => {
                summary.detail("Capacity", "each site's own", "from the input");
                summary.field("capacity", "file");
            }
            None => {}
        }
        if let Some(most) = self.max_facilities {
            summary.detail("Most facilities", text::whole(most), "");
            summary.field("max_facilities", most);
        }
    }
}
