//! The simulated network on which `local` and `local-steady` run.

use fl_core::{NodeId, Weights};
use local_fl::{Conditions, Links, Report};

use crate::choice::choice;
use crate::error::{Error, Result};
use crate::observer::{Observer, check_setting};
use crate::summary::Traffic;

/// The simulated network of the methods `local` and `local-steady`. By default it is perfect.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Simulation {
    /// When nodes act.
    pub activation: Option<Activation>,
    /// The share of messages that are lost, up to [`MOST_LOSS`](Self::MOST_LOSS).
    pub loss: Option<f64>,
    /// The most rounds by which a message is late.
    pub delay: Option<u8>,
}

choice! {
    /// When the nodes of a [`Simulation`] act.
    pub enum Activation {
        /// One after another, in a fixed order
        #[default]
        RoundRobin = "round-robin",
        /// One after another, in a new order each round
        Random = "random",
        /// One after another, those that look farthest first
        Adversarial = "adversarial",
        /// All at once
        Simultaneous = "simultaneous",
    }
}

impl Simulation {
    /// With more loss than this, nodes take too long to settle.
    pub const MOST_LOSS: f64 = 0.9;

    /// The first of these settings that is given.
    pub(crate) fn given(&self) -> Option<&'static str> {
        let activation = self.activation.map(|_| "activation");
        activation.or(self.loss.map(|_| "loss")).or(self.delay.map(|_| "delay"))
    }

    pub(crate) fn check(&self, observer: &dyn Observer) -> Result<()> {
        check_setting(("loss", self.loss), 0.0..=Self::MOST_LOSS, observer)
    }

    pub(crate) fn conditions(&self, seed: u64) -> Result<Conditions> {
        let activation = match self.activation.unwrap_or_default() {
            Activation::RoundRobin => local_fl::Activation::RoundRobin,
            Activation::Random => local_fl::Activation::Random,
            Activation::Adversarial => local_fl::Activation::Adversarial,
            Activation::Simultaneous => local_fl::Activation::Simultaneous,
        };
        let links = Links::new(self.loss.unwrap_or(0.0), self.delay.unwrap_or(0));
        Ok(Conditions::new(activation, links.map_err(Error::setting)?, seed))
    }
}

impl Traffic {
    pub(crate) fn add(&mut self, report: &Report) {
        self.rounds += report.rounds;
        self.messages += report.messages;
    }
}

/// The facilities, or the cheapest node if there are none. Nodes without demand have no reason to
/// open, but must still be served.
pub(crate) fn or_cheapest(mut facilities: Vec<NodeId>, weights: &[Weights]) -> Vec<NodeId> {
    if facilities.is_empty() {
        let cost = |node: &NodeId| weights[node.index()].opening_cost();
        let nodes = (0..weights.len() as u32).map(NodeId);
        facilities.extend(nodes.min_by(|a, b| cost(a).total_cmp(&cost(b))));
    }
    facilities
}
