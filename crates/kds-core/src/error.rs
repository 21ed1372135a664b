use serde::{Deserialize, Serialize};

use crate::{CertificateId, ObjectId};

/// Why a call was refused. It changed nothing.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum KdsError {
    /// The object is not in the simulator.
    #[error("{0:?} was removed or never inserted")]
    UnknownObject(ObjectId),
    /// The item is in the structure already.
    #[error("the item is in the structure already")]
    AlreadyMember,
    /// The item is not in the structure.
    #[error("the item is not in the structure")]
    NotAMember,
    /// The event is another structure's, or was not handled straight away and just once.
    #[error("the structure does not expect this event; pass each on once, before any other change")]
    StaleEvent,
    /// The handle is not that of a pending deadline.
    #[error("{0:?} is not a pending deadline; schedule a new one")]
    UnknownDeadline(CertificateId),
    /// The new flight plan does not start where the object is.
    #[error(
        "the new flight plan of {0:?} does not start where the object is; use `steer` or `jump`"
    )]
    Discontinuous(ObjectId),
    /// The clock was asked to go back.
    #[error("cannot go back to time {requested}: the clock is at {now}")]
    Past {
        /// The simulator's time.
        now: f64,
        /// The time asked for.
        requested: f64,
    },
    /// A time or constant is NaN or beyond [`geom::MAX_MAGNITUDE`].
    #[error("a time or constant is NaN or beyond 1e100")]
    OutOfRange,
    /// A condition names an axis that the space does not have.
    #[error("there is no axis {axis} in {dimensions} dimensions; axes are counted from 0")]
    Axis {
        /// The axis asked for.
        axis: usize,
        /// The number of axes.
        dimensions: usize,
    },
    /// A distance that must be positive is not.
    #[error("the distance must be positive and at most 1e100, but is {0}")]
    Distance(f64),
    /// A condition is beyond [`Condition::MAX_DEGREE`](crate::Condition::MAX_DEGREE), or a motion
    /// beyond [`MAX_DEGREE`](crate::MAX_DEGREE).
    #[error("the degree is {degree}, and the limit {limit}; use fewer factors or simpler plans")]
    Degree {
        /// The degree in time, or else the number of factors.
        degree: usize,
        /// The most that it may be.
        limit: usize,
    },
    /// Handlers keep changing the object's plan, and no time passes.
    #[error(
        "the plan of {0:?} keeps changing while no time passes; turn it with `steer`, and stop it \
         once its bounces die away"
    )]
    Livelock(ObjectId),
}

/// What an audit found.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, thiserror::Error)]
#[non_exhaustive]
pub enum Violation {
    /// A certificate does not hold, and its event is not due.
    #[error("{0:?} does not hold, and its event is not due")]
    Missed(CertificateId),
    /// A certificate holds, but its event is due.
    #[error("{0:?} holds, but its event is due")]
    Spurious(CertificateId),
    /// A structure does not agree with the positions of these objects.
    #[error("{what}: {witnesses:?}")]
    Structure {
        /// What is wrong.
        what: String,
        /// The objects that show it.
        witnesses: Vec<ObjectId>,
    },
}

impl Violation {
    /// A fault of a structure, for its `audit` to return.
    pub fn new(what: impl Into<String>, witnesses: impl Into<Vec<ObjectId>>) -> Self {
        Self::Structure { what: what.into(), witnesses: witnesses.into() }
    }
}
