use std::fmt;

use serde::{Deserialize, Serialize};

use crate::InstanceError;

/// Names a node. In an [`Instance`](crate::Instance) nodes are numbered from 0; in an online
/// structure the caller picks any number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct NodeId(pub u32);

impl NodeId {
    /// The number, as an index into a slice.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl fmt::Display for NodeId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

/// What a node is at one instant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    /// It pays its opening cost and serves the nodes nearest to it.
    Facility,
    /// It is served by the nearest facility.
    Client,
    /// It has not arrived, or has left.
    Absent,
}

impl Role {
    /// Whether going from this role to `after` is a *role change*: a flip between facility and
    /// client. Arrivals and departures are not.
    ///
    /// ```
    /// # use fl_core::Role::{Absent, Client, Facility};
    /// assert!(Client.is_change_to(Facility) && Facility.is_change_to(Client));
    /// assert!(!Absent.is_change_to(Facility) && !Facility.is_change_to(Absent));
    /// assert!(!Client.is_change_to(Client));
    /// ```
    pub fn is_change_to(self, after: Role) -> bool {
        matches!((self, after), (Self::Facility, Self::Client) | (Self::Client, Self::Facility))
    }

    /// `facility`, `client` or `absent`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Facility => "facility",
            Self::Client => "client",
            Self::Absent => "absent",
        }
    }
}

impl fmt::Display for Role {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.as_str())
    }
}

/// A node's opening cost and demand, each from 0 to [`geom::MAX_MAGNITUDE`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "StoredWeights")]
pub struct Weights {
    opening_cost: f64,
    demand: f64,
}

#[derive(Deserialize)]
struct StoredWeights {
    opening_cost: f64,
    demand: f64,
}

impl Weights {
    /// Checks both numbers.
    ///
    /// # Errors
    /// If one is negative, NaN or too large.
    pub fn new(opening_cost: f64, demand: f64) -> Result<Self, InstanceError> {
        let allowed = 0.0..=geom::MAX_MAGNITUDE;
        if !allowed.contains(&opening_cost) {
            Err(InstanceError::OpeningCost(opening_cost))
        } else if !allowed.contains(&demand) {
            Err(InstanceError::Demand(demand))
        } else {
            // `abs` turns −0 into 0, so that dividing by it cannot give −∞.
            Ok(Self { opening_cost: opening_cost.abs(), demand: demand.abs() })
        }
    }

    /// What the node costs while it is a facility.
    #[inline]
    pub fn opening_cost(self) -> f64 {
        self.opening_cost
    }

    /// What the node costs per unit of distance to its facility.
    #[inline]
    pub fn demand(self) -> f64 {
        self.demand
    }
}

impl TryFrom<StoredWeights> for Weights {
    type Error = InstanceError;

    fn try_from(stored: StoredWeights) -> Result<Self, InstanceError> {
        Self::new(stored.opening_cost, stored.demand)
    }
}
