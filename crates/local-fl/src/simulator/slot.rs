use fl_core::NodeId;

/// A node's index in the simulator's lists. It is reused after the node has gone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Slot(pub u32);

impl Slot {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The name by which simulated nodes know this one. It is not the caller's id.
    #[inline]
    pub fn address(self) -> NodeId {
        NodeId(self.0)
    }

    /// A number for the link from this node to `other`.
    #[inline]
    pub fn link_to(self, other: Self) -> u64 {
        u64::from(self.0) << 32 | u64::from(other.0)
    }

    /// The converse of [`address`](Self::address).
    #[inline]
    pub fn at(address: NodeId) -> Self {
        Self(address.0)
    }
}
