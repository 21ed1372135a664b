//! The order of events: exact, though nearly all of it is settled by comparing floats.
//!
//! A certificate that will fail passes through three queues. It waits in the far one under a float
//! that is not after its failure. When it may be next, it gets its exact instant, and a place in the
//! near queue if others may be next too. When the clock is at that instant, it is due.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::claim::Claim;
use super::prefetch::prefetch;
use super::radix_heap::{Key, RadixHeap};
use super::status::{Kind, Status};
use super::{CertificateId, Certificates, Simulator};
use crate::Condition;
use crate::time::{Instant, Line, Motions, Outlook};

/// How many pieces a certificate that has outlived one is followed through before it queues again.
const LOOK_AHEAD: usize = 4;

/// Void entries are swept out once the queues hold so many entries for each certificate, and
/// `SPARE_ENTRIES` more. Most of what a sweep looks at then goes, which pays for it.
const ENTRIES_PER_CERTIFICATE: usize = 4;
const SPARE_ENTRIES: usize = 1024;

#[derive(Clone, Debug)]
pub(super) struct Queues {
    far: RadixHeap<CertificateId>,
    near: BinaryHeap<Reverse<(Instant, Ticket)>>,
    due: VecDeque<Ticket>,
    /// How many tickets have ever become due.
    dues: u64,
}

/// A certificate as it was scheduled once. A ticket with an old stamp is void.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Ticket {
    stamp: u64,
    certificate: CertificateId,
}

impl Ticket {
    #[inline]
    fn is_valid<E>(&self, certificates: &Certificates<E>) -> bool {
        certificates.get(self.certificate).is_some_and(|found| found.stamp == self.stamp)
    }
}

impl Queues {
    pub fn new() -> Self {
        Self { far: RadixHeap::new(), near: BinaryHeap::new(), due: VecDeque::new(), dues: 0 }
    }

    /// Queues a certificate as its status says.
    #[inline(always)]
    pub fn push<E>(
        &mut self,
        certificate: CertificateId,
        stamp: u64,
        status: Status,
        certificates: &Certificates<E>,
    ) {
        if status.key != Key::NONE {
            self.far.push(status.key, certificate);
            if self.far.len() + self.near.len()
                > ENTRIES_PER_CERTIFICATE * certificates.len() + SPARE_ENTRIES
            {
                self.drop_void(certificates);
            }
        } else if status.kind == Kind::Due {
            self.due.push_back(Ticket { stamp, certificate });
            self.dues += 1;
        }
    }

    #[cold]
    fn drop_void<E>(&mut self, certificates: &Certificates<E>) {
        self.far.retain(are_far(certificates));
        self.near.retain(|Reverse((_, ticket))| ticket.is_valid(certificates));
    }
}

/// Tells the entries of the far queue that are not void.
#[inline]
pub(super) fn are_far<E>(certificates: &Certificates<E>) -> impl Fn(Key, CertificateId) -> bool {
    |key, id| certificates.get(id).is_some_and(|found| found.status.key == key)
}

impl<E, const D: usize> Simulator<E, D> {
    #[inline(never)]
    pub(super) fn status_of(&self, claim: &Claim) -> Status {
        match claim.condition() {
            Ok(condition) => Status::from_now(self.window(&condition, &self.instant).outlook()),
            Err(deadline) if !self.instant.is_before(deadline) => Status::not_far(Kind::Due),
            Err(deadline) if geom::in_range(deadline) => {
                Status::from_later(deadline, Outlook::Broken)
            }
            Err(_) => Status::not_far(Kind::Idle),
        }
    }

    #[inline(always)]
    pub(super) fn enqueue(&mut self, id: CertificateId, status: Status) {
        let certificate = &mut self.certificates[id];
        certificate.status = status;
        self.queues.push(id, certificate.stamp, status, &self.certificates);
    }

    /// The first certificate that is due. It stays so until it is taken.
    #[inline]
    pub(super) fn first_due(&mut self) -> Option<CertificateId> {
        while !self.queues.due.front()?.is_valid(&self.certificates) {
            self.queues.due.pop_front();
        }
        self.queues.due.front().map(|ticket| ticket.certificate)
    }

    /// Takes the first certificate that is due off the queue.
    #[inline]
    pub(super) fn pop_due(&mut self) -> Option<CertificateId> {
        let mut tickets = std::iter::from_fn(|| self.queues.due.pop_front());
        tickets.find(|ticket| ticket.is_valid(&self.certificates)).map(|it| it.certificate)
    }

    /// The certificates that are due, and have become so since the last call with this `mark`.
    pub(crate) fn newly_due(&self, mark: &mut u64) -> impl Iterator<Item = CertificateId> {
        let Queues { due, dues, .. } = &self.queues;
        let new = dues.saturating_sub(std::mem::replace(mark, *dues)).min(due.len() as u64);
        let tickets = due.range(due.len() - new as usize..);
        tickets.filter(|ticket| ticket.is_valid(&self.certificates)).map(|it| it.certificate)
    }

    /// The time of the first failure that is not due yet, rounded up.
    pub(super) fn peek_time(&mut self) -> Option<f64> {
        let (mut instant, ticket) = self.pop_first(f64::INFINITY)?;
        let time = instant.round_up();
        self.queues.near.push(Reverse((instant, ticket)));
        Some(time)
    }

    /// Makes every certificate due that fails at the next instant, if that is no later than
    /// `limit`, and sets the clock's instant to it.
    #[inline]
    pub(super) fn enter_next_instant(&mut self, limit: f64) -> bool {
        self.enter_lone_root(limit) || self.enter_first_failure(limit)
    }

    /// The commonest case, without handing an instant from queue to queue: the first failure is
    /// that of a gap between straight pieces, and floats put it before all else.
    #[inline]
    fn enter_lone_root(&mut self, limit: f64) -> bool {
        while self.queues.near.is_empty()
            && let Some((key, id)) = self.first_far(limit)
        {
            let Some(found) = self.certificates.get(id).filter(|it| it.status.key == key) else {
                self.queues.far.drop_first();
                continue;
            };
            let (&Claim::Gap(gap, ..), Status { kind: Kind::FailsWithin, time, .. }) =
                (&found.claim, found.status)
            else {
                break;
            };
            let drift = |side| self.objects.drift(side, &self.instant);
            let Some((line, _)) = Line::of(&gap, drift(gap.low), drift(gap.high)) else { break };
            let (near, error) = line.estimate_root();
            if !(time <= self.instant.low && near + error < limit && error < geom::MAX_MAGNITUDE) {
                break;
            }
            self.queues.far.drop_first();
            if self.first_far(near + error).is_some() {
                self.queues.far.push(key, id);
                break;
            }
            self.enqueue(id, Status::not_far(Kind::Due));
            self.instant = Instant::near_root(line, near, error);
            return true;
        }
        false
    }

    #[inline(never)]
    fn enter_first_failure(&mut self, limit: f64) -> bool {
        let Some((instant, ticket)) = self.pop_first(limit) else { return false };
        if instant.is_after(limit) {
            self.queues.near.push(Reverse((instant, ticket)));
            return false;
        }
        self.enqueue(ticket.certificate, Status::not_far(Kind::Due));
        while self.first_near() == Some(&instant)
            && let Some(Reverse((_, ticket))) = self.queues.near.pop()
        {
            self.enqueue(ticket.certificate, Status::not_far(Kind::Due));
        }
        self.instant = instant;
        true
    }

    /// Takes the first failure, and leaves all that are simultaneous with it in the near queue. If
    /// it is after `limit`, this may give a later one or none.
    #[inline]
    fn pop_first(&mut self, limit: f64) -> Option<(Instant, Ticket)> {
        loop {
            let first = self.first_near().map(|first| first.high.min(limit));
            let Some((key, id)) = self.first_far(first.unwrap_or(limit)) else {
                return self.queues.near.pop().map(|Reverse(first)| first);
            };
            self.queues.far.drop_first();
            if let Some(failure) = self.approach(id, key) {
                if first.is_none() && self.first_far(failure.0.high).is_none() {
                    return Some(failure);
                }
                self.queues.near.push(Reverse(failure));
            }
        }
    }

    #[inline]
    fn first_far(&mut self, limit: f64) -> Option<(Key, CertificateId)> {
        self.queues
            .far
            .peek(Key::of(limit), |batch| prefetch(batch, &self.certificates, &self.objects))
    }

    #[inline]
    fn first_near(&mut self) -> Option<&Instant> {
        while !self.queues.near.peek()?.0.1.is_valid(&self.certificates) {
            self.queues.near.pop();
        }
        self.queues.near.peek().map(|Reverse((failure, _))| failure)
    }

    /// Deals with an entry of the far queue. Gives the exact failure if it has come to that, and
    /// otherwise follows the certificate through its next pieces.
    #[inline]
    fn approach(&mut self, id: CertificateId, key: Key) -> Option<(Instant, Ticket)> {
        let certificate = self.certificates.get(id).filter(|found| found.status.key == key)?;
        let ticket = Ticket { stamp: certificate.stamp, certificate: id };
        let Status { kind, time, .. } = certificate.status;
        let failure = match certificate.claim.condition() {
            Ok(condition) if kind == Kind::FailsWithin => {
                let later = Instant::at(time);
                let from = if self.instant.is_before(time) { &later } else { &self.instant };
                match self.window(&condition, from).failure() {
                    Outlook::Fails(failure) => failure,
                    nearer_horizon => {
                        self.enqueue(id, Status::from_later(time, nearer_horizon.map(|at| at.low)));
                        return None;
                    }
                }
            }
            Ok(condition) if kind == Kind::Unexamined => {
                self.enqueue(id, self.look_ahead(&condition, certificate.status));
                return None;
            }
            _ => Instant::at(time),
        };
        self.certificates[id].status = Status::not_far(Kind::Near);
        Some((failure, ticket))
    }

    #[inline(never)]
    fn look_ahead(&self, condition: &Condition, mut status: Status) -> Status {
        for _ in 0..LOOK_AHEAD {
            if status.kind == Kind::Unexamined {
                let from = Instant::at(status.time);
                status = Status::from_later(status.time, self.window(condition, &from).outlook());
            }
        }
        status
    }
}
