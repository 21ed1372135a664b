//! The simulated network on which `local` and `local-steady` run.

use fl_core::{NodeId, SwitchCost, Weights};
use local_fl::{
    Conditions, Links, Local, LocalSteady, Radio, Report, Rule, Simulator, Space, SteadyBackup,
};

use crate::choice::choice;
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::observer::{Observer, check_setting};
use crate::summary::Traffic;

/// The simulated network of the methods `local` and `local-steady`. By default it is perfect.
///
/// With any fault but a delay, the nodes run [on radios](Simulator::on_radios): a round is then a
/// tenth of a heartbeat, and silent neighbours expire.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Simulation {
    /// When nodes act.
    pub activation: Option<Activation>,
    /// The share of messages that are lost, up to [`MOST_LOSS`](Self::MOST_LOSS).
    pub loss: Option<f64>,
    /// The most rounds by which a message is late.
    pub delay: Option<u8>,
    /// The share of pairs in which one node never hears the other.
    pub one_way: Option<f64>,
    /// The largest share by which a node measures all distances too long or too short, up to
    /// [`MOST_RANGING_ERROR`](Self::MOST_RANGING_ERROR).
    pub ranging_error: Option<f64>,
    /// For how many heartbeats at a time a link loses all messages or none.
    pub burst: Option<u32>,
    /// The distance at which half of the messages fade away.
    pub fade: Option<f64>,
}

/// The rule of `local-steady` under some limits.
pub(crate) enum SteadyRule {
    Plain(LocalSteady),
    Backed(SteadyBackup),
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
    /// The largest ranging error.
    pub const MOST_RANGING_ERROR: f64 = Radio::MOST_RANGING_ERROR;

    /// The first of these settings that is given.
    pub(crate) fn given(&self) -> Option<&'static str> {
        let all = [
            ("activation", self.activation.is_some()),
            ("loss", self.loss.is_some()),
            ("delay", self.delay.is_some()),
            ("one_way", self.one_way.is_some()),
            ("ranging_error", self.ranging_error.is_some()),
            ("burst", self.burst.is_some()),
            ("fade", self.fade.is_some()),
        ];
        all.into_iter().find_map(|(name, is_set)| is_set.then_some(name))
    }

    pub(crate) fn check(&self, observer: &dyn Observer) -> Result<()> {
        if self.burst.is_some() && self.loss.or(self.fade).is_none() {
            let [burst, loss] = ["burst", "loss"].map(|it| observer.spell(it));
            return Err(Error::setting(format!(
                "{burst} needs {loss}, which says how much is lost"
            )));
        }
        check_setting(("loss", self.loss), 0.0..=Self::MOST_LOSS, observer)?;
        check_setting(("one_way", self.one_way), 0.0..=1.0, observer)?;
        check_setting(
            ("ranging_error", self.ranging_error),
            0.0..=Self::MOST_RANGING_ERROR,
            observer,
        )?;
        check_setting(
            ("fade", self.fade),
            geom::MAX_MAGNITUDE.recip()..=geom::MAX_MAGNITUDE,
            observer,
        )
    }

    fn conditions(&self, seed: u64) -> Result<Conditions> {
        let activation = match self.activation.unwrap_or_default() {
            Activation::RoundRobin => local_fl::Activation::RoundRobin,
            Activation::Random => local_fl::Activation::Random,
            Activation::Adversarial => local_fl::Activation::Adversarial,
            Activation::Simultaneous => local_fl::Activation::Simultaneous,
        };
        let links = Links::new(self.loss.unwrap_or(0.0), self.delay.unwrap_or(0));
        Ok(Conditions::new(activation, links.map_err(Error::setting)?, seed))
    }

    /// The faults besides loss and delay, if the nodes run on radios.
    fn radio(&self) -> Option<Radio> {
        let mut radio = Radio::default();
        (radio.one_way, radio.ranging_error) =
            (self.one_way.unwrap_or(0.0), self.ranging_error.unwrap_or(0.0));
        (radio.burst, radio.fade) = (self.burst.unwrap_or(0), self.fade);
        (radio != Radio::default() || self.loss > Some(0.0)).then_some(radio)
    }

    /// Whether links can fail, so that the nodes need never settle.
    pub(crate) fn is_on_radios(&self) -> bool {
        self.radio().is_some()
    }

    /// After how many rounds to stop waiting for the nodes to settle. On radios those are `heartbeats`.
    pub(crate) fn patience(&self, heartbeats: u64) -> u64 {
        self.radio()
            .map_or(Conditions::default().patience, |_| heartbeats * Radio::ROUNDS_PER_HEARTBEAT)
    }

    pub(crate) fn simulator<R: Rule, S: Space>(
        &self,
        rule: R,
        space: S,
        seed: u64,
    ) -> Result<Simulator<R, S>> {
        let conditions = self.conditions(seed)?;
        match self.radio() {
            Some(radio) => {
                Simulator::on_radios(rule, space, conditions, radio).map_err(Error::setting)
            }
            None => Ok(Simulator::new(rule, space, conditions)),
        }
    }

    pub(crate) fn local(&self) -> Result<Local> {
        Ok(if self.is_on_radios() {
            Local::Concurrent
        } else {
            Local::suited_to(&self.conditions(0)?)
        })
    }

    /// Nodes keep to a range that is shorter by their ranging error, so that the true one holds.
    pub(crate) fn local_steady(&self, price: SwitchCost, limits: &Limits) -> Result<SteadyRule> {
        let rule = LocalSteady::new(price);
        let Some(range) = limits.range else { return Ok(SteadyRule::Plain(rule)) };
        let range = (range * (1.0 - self.ranging_error.unwrap_or(0.0))).max(f64::MIN_POSITIVE);
        let limited = match limits.backup {
            true => rule.with_backup(range).map(SteadyRule::Backed),
            false => rule.with_range(range).map(SteadyRule::Plain),
        };
        limited.map_err(Error::setting)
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
