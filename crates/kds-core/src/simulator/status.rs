use super::radix_heap::Key;
use crate::time::Outlook;

/// Where a certificate stands in the [queues](super::queue).
#[derive(Clone, Copy, Debug)]
pub(super) struct Status {
    pub kind: Kind,
    /// What `kind` refers to.
    pub time: f64,
    /// The key in the far queue, if the certificate is there.
    pub key: Key,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    /// It never fails.
    Idle,
    /// Far: it holds until the time, and what it does then is not known yet.
    Unexamined,
    /// Far: it fails at exactly the time.
    FailsAt,
    /// Far: it fails within the pieces that hold at the time, or now if that is later.
    FailsWithin,
    Near,
    Due,
}

impl Status {
    #[inline]
    pub fn not_far(kind: Kind) -> Self {
        Self { kind, time: 0.0, key: Key::NONE }
    }

    /// The status for an outlook from the current instant.
    #[inline]
    pub fn from_now(outlook: Outlook<f64>) -> Self {
        match outlook {
            Outlook::Broken => Self::not_far(Kind::Due),
            _ => Self::from_later(f64::NEG_INFINITY, outlook),
        }
    }

    #[inline]
    pub fn from_later(from: f64, outlook: Outlook<f64>) -> Self {
        match outlook {
            Outlook::Broken => Self { kind: Kind::FailsAt, time: from, key: Key::of(from) },
            Outlook::Fails(low) => Self { kind: Kind::FailsWithin, time: from, key: Key::of(low) },
            Outlook::HoldsUntil(f64::INFINITY) => Self::not_far(Kind::Idle),
            Outlook::HoldsUntil(time) => Self { kind: Kind::Unexamined, time, key: Key::of(time) },
        }
    }
}
