use fl_core::NodeId;

/// Why a call was refused. The call changed nothing.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum LocalError {
    /// The node is not present.
    #[error("node {0} is not present; let it arrive first")]
    UnknownNode(NodeId),
    /// The node is present already.
    #[error("node {0} is already present")]
    DuplicateNode(NodeId),
    /// The place is not in the space.
    #[error("node {0} needs coordinates of at most 1e100, or a row or vertex that exists")]
    Place(NodeId),
    /// A distance or latency is negative, NaN or too large.
    #[error("the distance {length} from {from} to {to} is not infinite or from 0 to 1e100")]
    Distance {
        /// The row or vertex at one end.
        from: usize,
        /// The one at the other.
        to: usize,
        /// The value given.
        length: f64,
    },
    /// There is no such link or matrix entry.
    #[error("no link or matrix entry joins {from} and {to}")]
    UnknownLink {
        /// The row or vertex at one end.
        from: usize,
        /// The one at the other.
        to: usize,
    },
    /// A radio range is not positive.
    #[error("the range {0} is not a number above 0 and at most 1e100")]
    Range(f64),
    /// A share of lost messages is outside its range.
    #[error("the share {0} of lost messages is not from 0 to 0.9")]
    Loss(f64),
    /// Bytes or numbers that no node would announce.
    #[error("the announcement is malformed")]
    Malformed,
    /// A share of one-way links is outside its range.
    #[error("the share {0} of one-way links is not from 0 to 1")]
    OneWay(f64),
    /// A ranging error is outside its range.
    #[error("the ranging error {0} is not a share from 0 to 0.5")]
    RangingError(f64),
}

pub(crate) fn checked_range(range: f64) -> Result<f64, LocalError> {
    if range > 0.0 && geom::in_range(range) { Ok(range) } else { Err(LocalError::Range(range)) }
}
