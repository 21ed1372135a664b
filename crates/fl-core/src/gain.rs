use serde::{Deserialize, Serialize};

use crate::{InstanceError, NodeId};

/// One step of local search.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Move<Id = NodeId> {
    /// A client becomes a facility.
    Open(Id),
    /// A facility becomes a client.
    Close(Id),
    /// Both at once.
    Swap {
        /// The client that becomes a facility.
        open: Id,
        /// The facility that becomes a client.
        close: Id,
    },
}

impl<Id: Copy> Move<Id> {
    /// The node that becomes a facility.
    pub fn opens(self) -> Option<Id> {
        match self {
            Self::Open(open) | Self::Swap { open, .. } => Some(open),
            Self::Close(_) => None,
        }
    }

    /// The node that becomes a client.
    pub fn closes(self) -> Option<Id> {
        match self {
            Self::Close(close) | Self::Swap { close, .. } => Some(close),
            Self::Open(_) => None,
        }
    }
}

/// How one client is served, which is all that its share in the gain of any [`Move`] depends on.
///
/// A move saves the sum of these shares over all clients. Each takes O(1).
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Service {
    /// The client's demand.
    pub demand: f64,
    /// The distance to its facility.
    pub nearest: f64,
    /// The distance to the next facility; infinite if there is none.
    pub second: f64,
}

impl Service {
    /// What the client saves if a site at `distance` opens and its own facility stays.
    #[inline]
    pub fn open_saving(self, distance: f64) -> f64 {
        if distance < self.nearest { self.demand * (self.nearest - distance) } else { 0.0 }
    }

    /// What the client saves if a site at `distance` replaces its own facility. May be negative.
    #[inline]
    pub fn swap_saving(self, distance: f64) -> f64 {
        let after = if distance < self.second { distance } else { self.second };
        self.demand * (self.nearest - after)
    }

    /// What the client loses if its own facility closes; infinite if there is no other.
    #[inline]
    pub fn close_loss(self) -> f64 {
        if self.second.is_finite() {
            self.demand * (self.second - self.nearest)
        } else {
            self.second
        }
    }

    /// How much of the [`close_loss`](Self::close_loss) a new site at `distance` makes good. A swap
    /// saves the open saving, less the close loss, plus this.
    #[inline]
    pub fn relief(self, distance: f64) -> f64 {
        self.swap_saving(distance) + self.close_loss() - self.open_saving(distance)
    }
}

/// What one site saves in service if it opens, and if it replaces one facility.
///
/// That facility's clients are its *own*, and all others are *foreign*. Each is given as its
/// [`Service`] and its distance from the site, and takes O(1). A foreign client that is no nearer
/// to the site than to its facility may be left out. [`SwitchCost::net_gain`] adds the costs.
///
/// ```
/// use fl_core::{Savings, Service};
///
/// let service = Service { demand: 1.0, nearest: 4.0, second: 6.0 };
/// let savings = Savings::of([(service, 1.0), (service, 5.0)], [(service, 2.0)]);
/// assert_eq!((savings.open, savings.swap, savings.relief), (5.0, 4.0, 3.0));
/// assert_eq!(Savings::close_loss([service; 2]), 4.0);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Savings {
    /// What the site saves beside the facility.
    pub open: f64,
    /// What it saves in place of the facility. May be negative.
    pub swap: f64,
    /// The sum of the own clients' [`Service::relief`], for those who learn the facility's
    /// [`close_loss`](Self::close_loss) without seeing all its clients.
    pub relief: f64,
}

impl Savings {
    /// Adds up the foreign clients, and then the own ones.
    #[inline]
    pub fn of(
        own: impl IntoIterator<Item = (Service, f64)>,
        foreign: impl IntoIterator<Item = (Service, f64)>,
    ) -> Self {
        let mut savings = Self::default();
        foreign.into_iter().for_each(|(service, distance)| savings.add_foreign(service, distance));
        own.into_iter().for_each(|(service, distance)| savings.add_own(service, distance));
        savings
    }

    /// Counts a client of the facility.
    #[inline]
    pub fn add_own(&mut self, service: Service, distance: f64) {
        self.open += service.open_saving(distance);
        self.swap += service.swap_saving(distance);
        self.relief += service.relief(distance);
    }

    /// Counts any other client.
    #[inline]
    pub fn add_foreign(&mut self, service: Service, distance: f64) {
        let saving = service.open_saving(distance);
        self.open += saving;
        self.swap += saving;
    }

    /// What a facility's `own` clients lose if it closes and no site opens.
    #[inline]
    pub fn close_loss(own: impl IntoIterator<Item = Service>) -> f64 {
        own.into_iter().map(Service::close_loss).sum()
    }
}

/// The price of a role change, as a share ε of the node's opening cost, with 0 ≤ ε < 1.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Serialize, Deserialize)]
#[serde(try_from = "f64", into = "f64")]
pub struct SwitchCost(f64);

impl SwitchCost {
    /// Checks the range.
    ///
    /// # Errors
    /// If `share` is NaN, negative, or 1 or more.
    pub fn new(share: f64) -> Result<Self, InstanceError> {
        if (0.0..1.0).contains(&share) {
            Ok(Self(share))
        } else {
            Err(InstanceError::SwitchCost(share))
        }
    }

    /// The share ε.
    #[inline]
    pub fn share(self) -> f64 {
        self.0
    }

    /// The gain, after prices, of a move that saves `saving` in service, opens a node that costs
    /// `opened` and closes one that costs `closed`. Pass 0 for a part that the move lacks.
    #[inline]
    pub fn net_gain(self, saving: f64, opened: f64, closed: f64) -> f64 {
        saving - (1.0 + self.0) * opened + (1.0 - self.0) * closed
    }

    /// (3 − ε)/(1 − ε). In a metric, facilities at which no move has a positive
    /// [`net_gain`](Self::net_gain) cost at most this many times the optimum.
    pub fn ratio(self) -> f64 {
        (3.0 - self.0) / (1.0 - self.0)
    }
}

impl Default for SwitchCost {
    /// ε = 0.15.
    fn default() -> Self {
        Self(0.15)
    }
}

impl TryFrom<f64> for SwitchCost {
    type Error = InstanceError;

    fn try_from(share: f64) -> Result<Self, InstanceError> {
        Self::new(share)
    }
}

impl From<SwitchCost> for f64 {
    fn from(cost: SwitchCost) -> f64 {
        cost.0
    }
}
