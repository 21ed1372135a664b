//! Packs the clients again after a move, by ejection chains.

use fl_core::Move;
use rand::RngExt;
use rand_pcg::Pcg64;

use super::chains::{Chains, STEP_WORK};
use super::cover::Cover;
use super::packing::{Packing, penalty};
use super::set::Set;
use crate::limited::task::{NONE, NOWHERE, Way};

/// The full facilities whose members one search tries to eject.
const MOST_VISITS: usize = 12;
/// Chains are quick, so this many go by between two looks at the stop.
const CLIENTS_PER_POLL: usize = 512;
/// A repair may look at this many ways for each way of the sites that moved.
const REPAIR_WORK: usize = 900;
/// The losses of those who might be ejected count by a random share from this range, for variety.
const LUCK: std::ops::Range<f64> = 0.3..1.0;

pub(super) struct Repair {
    chains: Chains,
    /// The clients that might gain by moving.
    queue: Set,
    /// How much of the journal the queue reflects.
    seen: usize,
    /// The facilities that have gained room.
    roomier: Set,
}

impl Repair {
    pub fn new(cover: &Cover) -> Self {
        let (queue, roomier) =
            (Set::new(cover.table.rows.len()), Set::new(cover.table.columns.len()));
        Self { chains: Chains::new(cover), queue, seen: 0, roomier }
    }

    /// Serves the unserved `client`, if that is worth its penalty as it stands now.
    pub fn reconsider(&mut self, cover: &mut Cover, packing: &mut Packing, client: u32) {
        packing.assign(cover, client, NOWHERE);
        self.chains.improve(cover, packing, client, MOST_VISITS);
    }

    /// Follows a move that `cover` has made. With `inherit`, the clients of a closed facility go to
    /// the new one where they can. It may give up once the payments must rise by over `affordable`.
    pub fn follow(
        &mut self,
        (cover, packing): (&mut Cover, &mut Packing),
        (step, inherit): (Move<u32>, bool),
        affordable: f64,
    ) {
        let table = cover.table;
        let column = |site: u32| &table.columns[site as usize];
        let mut homeless = Vec::new();
        if let Some(close) = step.closes() {
            for &Way { to: client, .. } in &column(close).ways {
                let was_here = packing.ways[client as usize].to == close;
                if was_here || cover.lacking.contains(client) {
                    packing.assign(cover, client, NOWHERE);
                    homeless.extend(was_here.then_some(client));
                }
            }
        }
        if let Some(open) = step.opens() {
            let own = column(open).own_client;
            if own != NONE {
                packing.assign(cover, own, Way { to: open, distance: 0.0 });
                homeless.retain(|&client| client != own);
            }
            for way in column(open).ways.iter().filter(|_| cover.task.backup) {
                if packing.unserved.contains(way.to) {
                    packing.assign(cover, way.to, NOWHERE);
                }
            }
            homeless.retain(|&client| {
                let fits = cover.task.loads[client as usize] <= packing.rooms[open as usize];
                let mut options = cover.options[client as usize].iter();
                let may = inherit && fits && !cover.lacking.contains(client);
                let way =
                    options.find(|way| may && way.to == open && way.distance <= cover.task.range);
                way.inspect(|&&way| packing.assign(cover, client, way)).is_none()
            });
            self.roomier.set(open, true);
        }
        let ways = step.opens().into_iter().chain(step.closes()).map(|it| column(it).ways.len());
        self.place((cover, packing), homeless, (REPAIR_WORK * ways.sum::<usize>(), affordable));
    }

    /// Puts `client` on `way`, and ejects those who lose little until it fits. A chain could eject
    /// only one.
    pub fn force(
        &mut self,
        (cover, packing): (&mut Cover, &mut Packing),
        (client, way): (u32, Way),
        affordable: f64,
        random: &mut Pcg64,
    ) {
        let (site, mut homeless) = (way.to as usize, Vec::new());
        packing.assign(cover, client, way);
        if packing.rooms[site] < 0.0 {
            let regret = |&member: &u32| {
                let at = member as usize;
                let other = cover.options[at].iter().find(|other| other.to != way.to);
                let cost = |other: &Way| cover.cost(at, other.distance).min(penalty(cover, at));
                let loss = other.map_or(penalty(cover, at), cost) - packing.paid[at];
                let freed = cover.task.loads[at].min(-packing.rooms[site]);
                (loss / freed * random.random_range(LUCK), random.random::<u32>(), member)
            };
            let others = packing.members[site].iter().filter(|&&it| it != client);
            let mut members: Vec<_> =
                others.filter(|&&it| cover.task.loads[it as usize] > 0.0).map(regret).collect();
            members.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
            while packing.rooms[site] < 0.0 {
                let ejected = members.pop().map_or(client, |member| member.2);
                packing.assign(cover, ejected, NOWHERE);
                homeless.push(ejected);
            }
        }
        let work = REPAIR_WORK * cover.table.columns[site].ways.len();
        self.place((cover, packing), homeless, (work, affordable));
    }

    /// Places the `homeless`, heaviest first, and then moves whoever gains by what has changed.
    pub fn place(
        &mut self,
        (cover, packing): (&mut Cover, &mut Packing),
        mut homeless: Vec<u32>,
        (work, affordable): (usize, f64),
    ) {
        let (mut end, loads) = (cover.work.saturating_add(work), &cover.task.loads);
        let mut turns = 0_usize;
        let mut visits = |cover: &Cover| {
            turns += 1;
            if turns.is_multiple_of(CLIENTS_PER_POLL) && (cover.task.stop)() {
                end = 0;
            }
            if cover.work < end { MOST_VISITS } else { 0 }
        };
        homeless.sort_by(|&a, &b| loads[b as usize].total_cmp(&loads[a as usize]));
        for client in homeless {
            self.chains.improve(cover, packing, client, visits(cover));
        }
        self.seen = 0;
        loop {
            self.wake(cover, packing);
            let gain = |&it: &u32| packing.paid[it as usize] - cover.paid(it as usize);
            let hope: f64 = self.queue.members().iter().map(gain).sum();
            if self.queue.members().is_empty()
                || packing.change - hope > affordable
                || visits(cover) == 0
            {
                while self.queue.pop().is_some() {}
                return;
            }
            while let Some(client) = self.queue.pop() {
                self.chains.improve(cover, packing, client, visits(cover));
            }
        }
    }

    /// Queues the clients that have moved, and those that would gain by a facility that one has left.
    fn wake(&mut self, cover: &mut Cover, packing: &Packing) {
        for &(client, before, _) in &packing.journal[self.seen..] {
            self.queue.set(client, packing.paid[client as usize] > cover.paid(client as usize));
            if before.to != NONE && cover.open.contains(before.to) {
                self.roomier.set(before.to, true);
            }
        }
        cover.work += STEP_WORK * (packing.journal.len() - self.seen);
        self.seen = packing.journal.len();
        while let Some(site) = self.roomier.pop() {
            let ways = &cover.table.columns[site as usize].ways;
            cover.work += ways.len();
            for way in ways {
                let client = way.to as usize;
                if cover.cost(client, way.distance) < packing.paid[client] {
                    self.queue.set(way.to, true);
                }
            }
        }
    }
}
