//! A present node between its `Peer` and the wire. It does no I/O.

use std::collections::BTreeMap;
use std::time::Duration;

use fl_core::{NodeId, Role};
use geom::Point;
use local_fl::{Dropped, Message, Node, Peer, Radio, Rule};

use crate::event::State;
use crate::network::wire::{Fault, Heartbeat, Kind, checksum};

/// A node takes this many steps in a heartbeat.
pub const STEPS_PER_HEARTBEAT: u32 = Radio::ROUNDS_PER_HEARTBEAT as u32;
/// It listens for this many steps before its first, or it would take itself to be alone.
const WARM_UP: u32 = 3 * STEPS_PER_HEARTBEAT;
/// The most nodes that it keeps in mind.
const MAX_HEARD: usize = 10_000;

pub struct Member<R: Rule> {
    id: NodeId,
    peer: Peer<R>,
    kind: Kind,
    view: f64,
    position: Point<3>,
    /// The position and the digest of each node heard.
    heard: BTreeMap<NodeId, (Point<3>, u32)>,
    /// The nodes whose messages it ignores, in a drill.
    pub deaf_to: Vec<NodeId>,
    steps: u32,
    /// Its own digest and the sum of its neighbours', and for how many steps they have held.
    digests: ((u32, u32), u32),
}

impl<R: Rule> Member<R> {
    pub fn new(id: NodeId, peer: Peer<R>, kind: Kind, view: f64, position: Point<3>) -> Self {
        let (heard, deaf_to) = Default::default();
        Self {
            id,
            peer,
            kind,
            view,
            position,
            heard,
            deaf_to,
            steps: 0,
            digests: Default::default(),
        }
    }

    pub fn position(&self) -> Point<3> {
        self.position
    }

    pub fn move_to(&mut self, position: Point<3>) {
        self.position = position;
        let distance = |id| self.heard.get(&id).map(|(at, _)| geom::distance(&position, at));
        self.peer.remeasure(distance);
    }

    pub fn receive(&mut self, bytes: &[u8], now: Duration) -> Result<(), Fault> {
        let Heartbeat::<Message<R::Announcement>> { view, position, message } =
            self.kind.decode(bytes)?;
        let place = Point::from(position);
        if !geom::point_in_range(&place) {
            return Err(Fault::Malformed);
        } else if view != self.view {
            return Err(Fault::Foreign);
        } else if self.heard.len() >= MAX_HEARD && !self.heard.contains_key(&message.from) {
            return Err(Fault::Overflow);
        } else if self.deaf_to.contains(&message.from) {
            return Ok(());
        }
        let distance = geom::distance(&self.position, &place);
        self.peer.receive(message, distance, now).map_err(|dropped| match dropped {
            Dropped::Own => Fault::Impostor,
            Dropped::Repeated => Fault::Repeated,
            Dropped::Stale => Fault::Stale,
            _ => Fault::Malformed,
        })?;
        self.heard.insert(message.from, (place, checksum(&(message.from, position, message.says))));
        Ok(())
    }

    /// Returns whether there is news for the neighbours.
    pub fn step(&mut self, now: Duration) -> bool {
        self.steps = self.steps.saturating_add(1);
        let changed = self.is_active() && self.peer.step(now);
        let mut live = self.peer.neighbours().map(|neighbour| neighbour.id).peekable();
        self.heard.retain(|id, _| live.next_if_eq(id).is_some());
        let own = (self.id, <[f64; 3]>::from(self.position), Some(self.peer.node().announcement()));
        let sum = self.in_view().map(|id| self.heard[&id].1).fold(0, u32::wrapping_add);
        let (digests, (before, held)) = ((checksum(&own), sum), self.digests);
        let holds = digests == before && self.is_active();
        self.digests = (digests, if holds { held.saturating_add(1) } else { 0 });
        changed
    }

    /// Whether a message is due in this `step` of the process, news or not.
    pub fn is_due(&self, step: u64) -> bool {
        step.is_multiple_of(self.peer.interval())
    }

    pub fn is_active(&self) -> bool {
        self.steps > WARM_UP
    }

    pub fn heartbeat(&mut self) -> Vec<u8> {
        let message = self.peer.heartbeat();
        self.kind.encode(&Heartbeat { view: self.view, position: self.position.into(), message })
    }

    pub fn farewell(self) -> Vec<u8> {
        let message = self.peer.farewell();
        self.kind.encode(&Heartbeat { view: self.view, position: self.position.into(), message })
    }

    pub fn role(&self) -> Role {
        self.peer.role()
    }

    /// The nearest two facilities within `range`, and their distances. A facility has only itself.
    pub fn facilities(&self, range: f64) -> [Option<(NodeId, f64)>; 2] {
        [self.peer.server(), self.peer.backup()].map(|it| it.filter(|found| found.1 <= range))
    }

    pub fn hears_nobody(&self) -> bool {
        self.heard.is_empty()
    }

    /// How far the rule wants to look, if that is beyond the view.
    pub fn unmet_sight(&self) -> Option<f64> {
        Some(self.peer.node().sight()).filter(|&sight| sight > self.view)
    }

    /// As of the last step.
    pub fn state(&self) -> State {
        let ((digest, heard), held) = self.digests;
        let (position, neighbours) = (self.position.into(), self.in_view().count());
        State { position, neighbours, digest, heard, calm: held >= STEPS_PER_HEARTBEAT / 2 }
    }

    fn in_view(&self) -> impl Iterator<Item = NodeId> {
        self.peer.neighbours().filter(|other| other.distance <= self.view).map(|other| other.id)
    }
}

#[cfg(test)]
mod tests {
    use fl_core::Weights;
    use local_fl::Local;

    use super::*;

    const NOW: Duration = Duration::ZERO;

    fn member(id: u32, incarnation: u64, view: f64, x: f64) -> Member<Local> {
        let (id, weights) = (NodeId(id), Weights::new(10.0, 1.0).unwrap());
        let peer = Peer::new(&Local::Concurrent, id, weights, incarnation, Duration::from_secs(5));
        Member::new(id, peer, Kind::LocalHeartbeat, view, [x, 0.0, 0.0].into())
    }

    #[test]
    fn a_dropped_heartbeat_changes_nothing() {
        let (mut hearer, mut speaker) = (member(0, 1, 50.0, 0.0), member(1, 2, 50.0, 99.0));
        let old = speaker.heartbeat();
        speaker.move_to([3.0, 0.0, 0.0].into());
        let new = speaker.heartbeat();
        assert_eq!(hearer.receive(&new, NOW), Ok(()));
        for (bytes, fault) in [
            (new, Fault::Repeated),
            (old, Fault::Stale),
            (member(1, 1, 50.0, 99.0).heartbeat(), Fault::Stale),
            (member(0, 9, 50.0, 1.0).heartbeat(), Fault::Impostor),
            (member(2, 1, 60.0, 1.0).heartbeat(), Fault::Foreign),
            (member(2, 1, 50.0, f64::NAN).heartbeat(), Fault::Malformed),
            (member(2, 1, 50.0, 1e101).heartbeat(), Fault::Malformed),
        ] {
            assert_eq!(hearer.receive(&bytes, NOW), Err(fault));
        }
        hearer.step(NOW);
        speaker.step(NOW);
        assert_eq!((hearer.state().neighbours, hearer.state().heard), (1, speaker.state().digest));
    }

    #[test]
    fn a_full_memory_admits_newcomers_once_the_silent_have_expired() {
        let mut hearer = member(0, 1, 50.0, 0.0);
        (0..WARM_UP).for_each(|_| assert!(!hearer.step(NOW)));
        let from = |id: usize| member(id as u32, 1, 50.0, 1.0).heartbeat();
        assert!((1..=MAX_HEARD).all(|id| hearer.receive(&from(id), NOW).is_ok()));
        let (newcomer, later) = (from(MAX_HEARD + 1), Duration::from_secs(6));
        assert_eq!(hearer.receive(&newcomer, NOW), Err(Fault::Overflow));
        hearer.step(later);
        assert_eq!(hearer.receive(&newcomer, later), Ok(()));
    }
}
