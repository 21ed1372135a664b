//! What a method found.

use fl_core::SwitchCost;
use kinetic_fl::{LinkChange, RoleChange};

use super::outline::Outline;
use super::settings::Method;
use crate::choice::Choice;
use crate::observer::Observer;
use crate::summary::{self, Summary, Traffic};
use crate::{inspect, text};

/// What one method did with a recording.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Run {
    /// The method.
    pub method: Method,
    /// Every arrival, role change and departure, by time and then node.
    pub roles: Vec<RoleChange>,
    /// Every change of a link, in the same order, if links are kept.
    pub links: Option<Vec<LinkChange>>,
    /// How long the method took.
    pub seconds: f64,
    /// What a distributed method sent.
    pub traffic: Option<Traffic>,
    /// For a method that works sample by sample, their number and the time between them.
    pub samples: Option<(usize, f64)>,
    /// For a kinetic method, the certificates that ran out.
    pub events: Option<u64>,
    /// For `steady`, how often its proved ratio [lapsed](kinetic_fl::SteadyCounters::stretched).
    pub stretched: Option<u64>,
    /// The price of a role change, if the method has one.
    pub switch_cost: Option<SwitchCost>,
    /// For `plan`, what it minimised.
    pub total: Option<Total>,
}

/// The cost over time, plus the price of the role changes. See [`planned_fl::Schedule`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Total {
    /// That of the run, with each client at its nearest facility.
    pub cost: f64,
    /// No method has less.
    pub lower_bound: f64,
    /// What one role change costs.
    pub change_price: f64,
}

impl Total {
    fn describe(self, summary: &mut Summary) {
        let price = format!("over time, with {} a role change", text::amount(self.change_price));
        summary.detail("Total cost", text::amount(self.cost), price);
        let bound = format!("lower bound {}", text::amount(self.lower_bound));
        summary.detail(
            "Total gap",
            summary::gap_text(summary::gap(self.cost, self.lower_bound)),
            bound,
        );
        summary.field("total_cost", self.cost);
        summary.field("total_lower_bound", self.lower_bound);
        summary.field("change_price", self.change_price);
    }
}

impl Run {
    pub(super) fn describe(
        &self,
        outline: &Outline,
        summary: &mut Summary,
        observer: &dyn Observer,
    ) {
        summary.timed(self.method.name(), self.seconds);
        if let Some(share) = self.switch_cost.map(SwitchCost::share) {
            let advice = format!("raise {} for fewer role changes", observer.spell("switch_cost"));
            summary.detail("Switch cost", share, advice);
            summary.field("switch_cost", share);
        }
        self.total.into_iter().for_each(|total| total.describe(summary));
        if let Some((samples, step)) = self.samples {
            let every = format!("one every {}", inspect::time_length(step, outline.clock));
            summary.detail("Samples", text::whole(samples), every);
            summary.field("samples", samples);
            summary.field("step", step);
        }
        if let Some(events) = self.events {
            let lapses = self.stretched.filter(|&count| count > 0).map(text::whole);
            let remark = lapses.map(|count| format!("{count} too fast for the proved ratio"));
            summary.detail("Events", text::whole(events), remark.unwrap_or_default());
            summary.field("events", events);
        }
        if let Some(stretched) = self.stretched {
            summary.field("stretched", stretched);
        }
        summary.traffic(self.traffic);
    }
}
