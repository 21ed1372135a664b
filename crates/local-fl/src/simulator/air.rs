//! Messages between simulated radios. Each node keeps what it has heard in the inbox of a
//! [`Peer`](crate::Peer), so the two cannot differ in what expires when.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::time::Duration;

use super::agenda::Agenda;
use super::medium::Medium;
use super::{Conditions, Radio, Slot};
use crate::inbox::{Inbox, MOST_STRETCH};
use crate::pace::Pace;
use crate::{Announcement, Message, Node, Space, View};

/// A new node listens for so many rounds before it acts.
const WARM_UP: u64 = 3 * Radio::ROUNDS_PER_HEARTBEAT;

#[derive(Clone, Debug)]
pub(super) struct Air<A, S: Space> {
    radio: Radio,
    conditions: Conditions,
    /// By slot, and `None` once the node has stopped.
    stations: Vec<Option<Station<A>>>,
    /// The running nodes, each with its earshot.
    listeners: S::Set,
    /// Copies that are late, by the round of their arrival.
    under_way: BTreeMap<u64, Vec<(Slot, Message<A>)>>,
    /// Whether a distance may have changed since the last round.
    is_shaken: bool,
    /// The nodes count as settled from this round on.
    pub calm_from: u64,
}

#[derive(Clone, Debug)]
struct Station<A> {
    inbox: Inbox<A>,
    pace: Pace,
    incarnation: u64,
    sequence: u64,
    /// It hears, and is heard by, the nodes within this true distance.
    earshot: f64,
    arrived: u64,
}

/// Any unit would do, as the inbox only compares times.
fn time(rounds: u64) -> Duration {
    Duration::from_secs(rounds)
}

impl<A: Announcement, S: Space> Air<A, S> {
    pub fn new(radio: Radio, conditions: Conditions) -> Self {
        Self {
            radio,
            conditions,
            stations: Vec::new(),
            listeners: S::Set::default(),
            under_way: BTreeMap::new(),
            is_shaken: false,
            calm_from: 0,
        }
    }

    fn expiry(&self) -> u64 {
        u64::from(self.conditions.expiry) * Radio::ROUNDS_PER_HEARTBEAT
    }

    /// Within how many rounds a node that has stopped is gone from an inbox, at this `loss`.
    pub fn memory(&self, loss: f64) -> u64 {
        let stretched = self.expiry() as f64 * (1.0 - loss).recip().min(MOST_STRETCH);
        stretched as u64 + Radio::ROUNDS_PER_HEARTBEAT + u64::from(self.conditions.links.delay)
    }

    /// Notes that something is going on in `round`, of which all must hear before they are settled.
    pub fn stir(&mut self, round: u64) {
        self.calm_from = round + self.memory(self.conditions.links.loss);
    }

    /// Notes a disturbance before `round`.
    pub fn shake(&mut self, round: u64) {
        self.is_shaken = true;
        self.stir(round);
    }

    pub fn add(&mut self, slot: Slot, incarnation: u64, round: u64) {
        let inbox = Inbox::new(time(self.expiry()));
        let station = Station {
            inbox,
            pace: Pace::new(),
            incarnation,
            sequence: 0,
            earshot: 0.0,
            arrived: round,
        };
        super::put(&mut self.stations, slot, Some(station));
    }

    pub fn remove(&mut self, space: &S, slot: Slot) {
        self.stations[slot.index()] = None;
        space.put(&mut self.listeners, slot, None);
    }

    /// The running nodes that arrived just before `round`.
    pub fn newcomers(&self, round: u64) -> Vec<Slot> {
        let stations = (0..).map(Slot).zip(&self.stations).take_while(|_| self.is_shaken);
        let new = stations.filter(|(_, it)| it.as_ref().is_some_and(|it| it.arrived == round));
        new.map(|(slot, _)| slot).collect()
    }

    /// Lets a node exchange messages with all that it may measure to be within `sight`.
    pub fn tune(&mut self, medium: &Medium<A, S>, slot: Slot, sight: f64) {
        let earshot = sight / (1.0 - self.radio.ranging_error);
        self.stations[slot.index()].iter_mut().for_each(|station| station.earshot = earshot);
        medium.space.put(&mut self.listeners, slot, Some((medium.places[slot.index()], earshot)));
    }

    pub fn inbox(&self, slot: Slot) -> Option<&Inbox<A>> {
        self.stations[slot.index()].as_ref().map(|station| &station.inbox)
    }

    pub fn pace(&self, slot: Slot) -> Option<Pace> {
        self.stations[slot.index()].as_ref().map(|station| station.pace)
    }

    /// Activates `node`, unless it is still only listening. Returns whether it must act again in
    /// the next round whatever it hears.
    pub fn step(
        &mut self,
        medium: &Medium<A, S>,
        slot: Slot,
        node: &mut impl Node<Announcement = A>,
        round: u64,
    ) -> bool {
        let station = self.stations[slot.index()].as_mut();
        let Some(Station { inbox, pace, .. }) = station.filter(|it| round >= it.arrived + WARM_UP)
        else {
            return true;
        };
        let before = node.announcement().role();
        inbox.advance(time(round));
        node.step(inbox);
        pace.follow(before, node.announcement().role(), || inbox.loss());
        let is_repeating = pace.is_repeating();
        self.tune(medium, slot, node.sight());
        is_repeating
    }

    /// Measures again what has moved, delivers the late copies that are due, and sends heartbeats.
    pub fn begin_round(&mut self, medium: &Medium<A, S>, agenda: &mut Agenda) {
        if std::mem::take(&mut self.is_shaken) {
            for (slot, station) in (0..).map(Slot).zip(&mut self.stations) {
                let Some(Station { inbox, earshot, .. }) = station else { continue };
                let (scale, place) =
                    (self.radio.scale(self.conditions.seed, slot), medium.places[slot.index()]);
                medium.space.put(&mut self.listeners, slot, Some((place, *earshot)));
                inbox.remeasure(|other| Some(scale * medium.distance(slot, Slot::at(other))));
                agenda.wake(slot);
            }
        }
        for (listener, message) in self.under_way.remove(&agenda.round).unwrap_or_default() {
            let distance = medium.distance(listener, Slot::at(message.from));
            self.deliver(listener, message, distance, agenda);
        }
        for slot in (0..self.stations.len() as u32).map(Slot) {
            let turn = agenda.round + u64::from(slot.0);
            if self
                .pace(slot)
                .is_some_and(|it| it.is_repeating() || turn.is_multiple_of(it.interval))
            {
                self.send(medium, slot, Some(medium.latest[slot.index()]), agenda);
                agenda.wake(slot);
            }
        }
    }

    /// Broadcasts an announcement or a farewell, and wakes those to whom it is news.
    pub fn send(
        &mut self,
        medium: &Medium<A, S>,
        from: Slot,
        says: Option<A>,
        agenda: &mut Agenda,
    ) {
        let Some(station) = &mut self.stations[from.index()] else { return };
        station.sequence += 1;
        let Station { incarnation, sequence, earshot, .. } = *station;
        let message = Message { from: from.address(), incarnation, sequence, says };

        let (place, mut near) = (medium.places[from.index()], Vec::new());
        medium.space.within(&self.listeners, place, earshot, |other, distance| {
            near.push((other, distance));
            ControlFlow::Continue(())
        });
        medium.space.reaching(&self.listeners, place, |other, distance| {
            near.extend((distance > earshot).then_some((other, distance)));
        });
        let (Conditions { links, seed, .. }, round) = (self.conditions, agenda.round);
        for (to, distance) in near {
            if to != from
                && self.radio.carries(seed, (from, to), (distance, links.loss), (round, sequence))
            {
                match links.lateness([seed, from.link_to(to), sequence]) {
                    0 => self.deliver(to, message, distance, agenda),
                    late => self.under_way.entry(round + late).or_default().push((to, message)),
                }
            }
        }
    }

    fn deliver(&mut self, to: Slot, message: Message<A>, distance: f64, agenda: &mut Agenda) {
        let Some(station) = &mut self.stations[to.index()] else { return };
        let measured = distance * self.radio.scale(self.conditions.seed, to);
        if station.inbox.receive(message, measured, time(agenda.round)) == Ok(true) {
            agenda.wake(to);
        }
    }
}
