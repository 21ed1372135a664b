use serde::{Deserialize, Serialize};

use crate::LocalError;
use crate::chance::draw;

/// A run of losses is cut short at this chance, which bounds the announcements to be kept.
const NEGLIGIBLE_CHANCE: f64 = 1e-9;
/// At this share of lost messages, such a run already lasts 200 rounds.
const MOST_LOSS: f64 = 0.9;

/// When nodes act. In each, a round ends once every node has been active.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Activation {
    /// One at a time, in the same order every round: that of arrival, except that a newcomer takes
    /// the turn of a node that has gone.
    #[default]
    RoundRobin,
    /// One at a time, in a new random order every round.
    Random,
    /// One at a time, those that look farthest first, since they depend on all the others. A random
    /// half of the nodes act twice more in each round, before the rest act at all.
    Adversarial,
    /// All at once, each on what was announced before the round.
    Simultaneous,
}

/// How messages travel. Every node repeats its announcement each round.
///
/// Over faulty links a message is heard in the next round at the earliest. Each copy is lost, or
/// delayed by a random number of rounds, independently for each receiver. A run of losses is cut
/// short where its chance falls below one in a billion, and no neighbour expires. For links that
/// can fail, give these to [`Simulator::on_radios`](crate::Simulator::on_radios).
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "(f64, u8)", into = "(f64, u8)")]
pub struct Links {
    pub(super) loss: f64,
    pub(super) delay: u8,
}

impl Links {
    /// Links that lose the share `loss` of all messages, from 0 to 0.9, and delay the others by up
    /// to `delay` rounds. The default does neither.
    ///
    /// # Errors
    /// If `loss` is outside that range.
    pub fn new(loss: f64, delay: u8) -> Result<Self, LocalError> {
        if (0.0..=MOST_LOSS).contains(&loss) {
            Ok(Self { loss, delay })
        } else {
            Err(LocalError::Loss(loss))
        }
    }

    /// Within how many rounds every announcement is heard or superseded; 0 if it is heard at once.
    pub(super) fn lag(&self) -> u64 {
        if *self == Self::default() {
            return 0;
        }
        let chances = std::iter::successors(Some(self.loss), |chance| Some(chance * self.loss));
        1 + u64::from(self.delay)
            + chances.take_while(|&chance| chance >= NEGLIGIBLE_CHANCE).count() as u64
    }

    /// Whether the message with this number has arrived `age` ≥ 1 rounds after it was sent.
    #[inline]
    pub(super) fn has_arrived(&self, message: [u64; 3], age: u64) -> bool {
        let is_lost = ((draw(message) >> 32) as f64) < self.loss * 2f64.powi(32);
        !is_lost && self.lateness(message) < age
    }

    /// By how many rounds the message with this number is late.
    #[inline]
    pub(super) fn lateness(&self, message: [u64; 3]) -> u64 {
        if self.delay == 0 {
            0
        } else {
            (draw(message) as u32 % (u32::from(self.delay) + 1)).into()
        }
    }
}

impl TryFrom<(f64, u8)> for Links {
    type Error = LocalError;

    fn try_from((loss, delay): (f64, u8)) -> Result<Self, LocalError> {
        Self::new(loss, delay)
    }
}

impl From<Links> for (f64, u8) {
    fn from(links: Links) -> Self {
        (links.loss, links.delay)
    }
}

/// What a [`Simulator`](crate::Simulator) puts its nodes through.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Conditions {
    /// When nodes act.
    pub activation: Activation,
    /// How messages travel.
    pub links: Links,
    /// The seed of every random choice.
    pub seed: u64,
    /// For how many rounds a crashed node still seems to be there. On radios, after how many heartbeats
    /// any silent node expires. The default is 5.
    pub expiry: u32,
    /// After how many rounds [`settle`](crate::Simulator::settle) gives up. The default is 100,000.
    pub patience: u64,
}

impl Conditions {
    /// These conditions, with the default expiry and patience.
    pub fn new(activation: Activation, links: Links, seed: u64) -> Self {
        Self { activation, links, seed, expiry: 5, patience: 100_000 }
    }

    /// Whether nodes act one at a time on fresh announcements, as the thesis assumes.
    pub(crate) fn are_sequential(&self) -> bool {
        self.activation != Activation::Simultaneous && self.links.lag() == 0
    }
}

impl Default for Conditions {
    /// Round-robin activation over perfect links.
    fn default() -> Self {
        Self::new(Activation::default(), Links::default(), 0)
    }
}
