use crate::space::DistanceError;
use crate::{InstanceError, Limit, NodeId};

/// Why a [`Problem`](crate::Problem) cannot be built or solved.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ProblemError {
    /// An opening cost or a demand is out of range.
    #[error(transparent)]
    Weights(#[from] InstanceError),
    /// A matrix does not hold one entry for each client and site.
    #[error("{entries} entries do not make a matrix with one for each client and {sites} sites")]
    Shape {
        /// How many entries there are.
        entries: usize,
        /// How long a row should be.
        sites: usize,
    },
    /// A distance, service cost or edge length is negative, NaN or too large.
    #[error("the distance {distance} from {from} to {to} is not infinite or from 0 to 1e100")]
    Distance {
        /// The row, or the start of the edge.
        from: NodeId,
        /// The column, or the end of the edge.
        to: NodeId,
        /// The value given.
        distance: f64,
    },
    /// A distance rule gave a value that is negative, NaN or too large.
    #[error("the distance rule turns {length} into {distance}, which is not from 0 to 1e200")]
    RuleValue {
        /// The Euclidean distance.
        length: f64,
        /// What the rule made of it.
        distance: f64,
    },
    /// A distance rule gave less for a longer distance.
    #[error("the distance rule falls between {shorter} and {longer}, and must never fall")]
    RuleFalls {
        /// The Euclidean distance with the higher value.
        shorter: f64,
        /// The one with the lower value.
        longer: f64,
    },
    /// The problem has no such site.
    #[error("there is no site {0}")]
    UnknownSite(NodeId),
    /// There are clients, but no site may open.
    #[error("no site may open; allow at least one")]
    NoSite,
    /// A client with demand reaches no site that may open.
    #[error("client {0} reaches no site that may open; connect it, or set its demand to 0")]
    Unreachable(NodeId),
    /// No facility at all was asked for.
    #[error("the number of facilities must be at least 1")]
    NoFacilities,
    /// The range is negative, NaN or too large.
    #[error("the range {0} is not from 0 to 1e100")]
    Range(f64),
    /// Backups were asked for without a range.
    #[error("backups need a range to lie within")]
    BackupWithoutRange,
    /// A capacity is missing or out of range.
    #[error("each site needs a capacity that is infinite or from 0 to 1e100")]
    Capacities,
    /// A load is missing or out of range.
    #[error("each client needs a load from 0 to 1e100")]
    Loads,
    /// A forced site has more load of its own than capacity.
    #[error("site {0} is forced open, and cannot carry its own load")]
    Overloaded(NodeId),
    /// More sites are forced open than the count allows.
    #[error("{forced} sites are forced open, and at most {most} may be")]
    TooManyForced {
        /// How many are forced.
        forced: usize,
        /// How many may be open.
        most: usize,
    },
    /// Fewer sites can open than the count asks for.
    #[error("{wanted} facilities are wanted, and only {allowed} sites can open")]
    TooFewSites {
        /// How many are neither barred nor overloaded by themselves.
        allowed: usize,
        /// How many must be open.
        wanted: usize,
    },
    /// The method cannot keep this limit.
    #[error("the method cannot keep to {0}")]
    Unsupported(Limit),
}

impl From<DistanceError> for ProblemError {
    fn from(DistanceError { from, to, distance }: DistanceError) -> Self {
        Self::Distance { from, to, distance }
    }
}
