use fl_core::{Move, NodeId, Role, Service};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::bid::{Bid, Part, Stance};
use super::cover::Cover;
use crate::node::role_of;
use crate::{Announcement, Audience, LocalError};

/// What a [`SteadyNode`](crate::SteadyNode) broadcasts: at most five numbers, three ids and a bid's
/// rank and serial, in at most 489 bits, however many neighbours it has.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(remote = "Self")]
pub struct SteadyAnnouncement {
    pub(super) is_facility: bool,
    /// Facilities farther away than this do not serve the node.
    pub(super) reach: f64,
    /// The nearest facility in reach.
    pub(super) server: Option<NodeId>,
    /// A facility that is missing counts as being at the node's fallback distance.
    pub(super) service: Service,
    /// The net gain of closing this facility; `None` if it is not open, or if nobody can take over.
    pub(super) closing_gain: Option<f64>,
    pub(super) stance: Option<Stance>,
    /// Only inside a [`BackupAnnouncement`](crate::BackupAnnouncement), which serialises it.
    #[serde(skip)]
    pub(super) cover: Option<Cover>,
}

impl SteadyAnnouncement {
    /// The bid whose move would change this node's role.
    #[inline]
    pub(super) fn claim(&self) -> Option<Bid> {
        let stance = self.stance.filter(|stance| !matches!(stance.part, Part::Pledged { .. }));
        stance.map(|stance| stance.bid)
    }

    fn is_valid(&self) -> bool {
        let Service { demand, nearest, second } = self.service;
        (0.0..=geom::MAX_MAGNITUDE).contains(&demand)
            && [self.reach, nearest, second]
                .iter()
                .all(|&length| length >= 0.0 && length.is_finite())
            && self.closing_gain.is_none_or(f64::is_finite)
    }
}

impl Announcement for SteadyAnnouncement {
    fn role(&self) -> Role {
        role_of(self.is_facility)
    }

    #[inline]
    fn demand(&self) -> f64 {
        self.service.demand
    }

    #[inline]
    fn is_beacon(&self) -> bool {
        self.is_facility || self.claim().is_some()
    }

    #[inline]
    fn reach(&self) -> Option<f64> {
        Some(self.reach)
    }

    fn bits(&self) -> u32 {
        const FIXED: u32 = 4 + 4 * 64;
        let stance = self.stance.map_or(0, |stance| {
            let sites = if matches!(stance.bid.change, Move::Swap { .. }) { 2 } else { 1 };
            2 + 3 + 32 * (sites + 2)
        });
        FIXED + self.server.map_or(0, |_| 32) + self.closing_gain.map_or(0, |_| 64) + stance
    }

    /// A pledge concerns only bidders, which are busy, and those who wait on this node by name.
    fn audience(&self, before: &Self) -> Audience {
        let as_beacon = |of: &Self| (of.is_facility, of.closing_gain, of.claim());
        let as_client = |of: &Self| {
            let handover = of.claim().filter(|bid| matches!(bid.change, Move::Swap { .. }));
            let cover = of.cover.map(|cover| (cover, of.is_facility));
            (of.reach, of.server, of.service, cover, handover, handover.map(|_| of.is_facility))
        };
        Audience {
            demands: self.demand() != before.demand(),
            beacons: as_beacon(self) != as_beacon(before),
            clients: as_client(self) != as_client(before),
        }
    }
}

impl Serialize for SteadyAnnouncement {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Self::serialize(self, serializer)
    }
}

impl<'de> Deserialize<'de> for SteadyAnnouncement {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let read = Self::deserialize(deserializer)?;
        if read.is_valid() { Ok(read) } else { Err(de::Error::custom(LocalError::Malformed)) }
    }
}
