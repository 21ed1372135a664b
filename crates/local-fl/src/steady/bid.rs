use fl_core::{Move, NodeId};
use serde::{Deserialize, Serialize};

/// A move that a node asks leave to make. The bidder is the node that opens, if one does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Bid {
    pub change: Move,
    /// The leading bits of the gain, then a random lot.
    pub rank: u32,
    /// Tells the bids of one bidder apart.
    pub serial: u32,
}

impl Bid {
    /// The gain by which a failed bid is ranked when it is tried again. No move gains so little.
    pub const RETRY: f64 = f64::from_bits(1 << 48);

    /// Gains within a sixteenth of an octave tie. Ranking by the exact gain would make bids wait in
    /// a long chain wherever gains rise slowly along a line.
    pub fn new(change: Move, gain: f64, lot: u16, serial: u32) -> Self {
        Self { change, rank: ((gain.to_bits() >> 48) as u32) << u16::BITS | u32::from(lot), serial }
    }

    /// Whether it only finds out if links have healed. It gives way to any other bid.
    pub fn is_retry(&self) -> bool {
        self.rank >> u16::BITS == Self::new(self.change, Self::RETRY, 0, 0).rank >> u16::BITS
    }

    #[inline]
    pub fn priority(&self) -> (u32, NodeId) {
        let (Move::Open(bidder) | Move::Close(bidder) | Move::Swap { open: bidder, .. }) =
            self.change;
        (self.rank, bidder)
    }

    #[inline]
    pub fn outranks(&self, other: &Self) -> bool {
        self.priority() > other.priority()
    }

    /// Keeps the higher of `best` and `self` in `best`.
    #[inline]
    pub fn challenge(self, best: &mut Option<Self>) {
        if best.is_none_or(|best| (self.priority(), self.serial) > (best.priority(), best.serial)) {
            *best = Some(self);
        }
    }
}

/// A node's part in the one bid that it is bound to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Part {
    /// It keeps its role, and backs no other bid while the marked sites stand by this one.
    Pledged { opener: bool, closer: bool },
    /// It is a site of the move, and is collecting pledges.
    Asking,
    /// It is the facility in a handover, and has all its pledges.
    Ready,
    /// It is the facility in a handover, and a higher bid has one of its clients.
    Refused,
}

/// A bid, and a node's part in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Stance {
    pub bid: Bid,
    pub part: Part,
}

impl Stance {
    /// Whether the node has seen `site` stand by `bid`, and will wait for the outcome.
    #[inline]
    pub fn backs(&self, bid: &Bid, site: NodeId) -> bool {
        let opens = bid.change.opens() == Some(site);
        self.bid == *bid
            && match self.part {
                Part::Pledged { opener, closer } => {
                    if opens {
                        opener
                    } else {
                        closer
                    }
                }
                Part::Asking | Part::Ready | Part::Refused => true,
            }
    }
}
