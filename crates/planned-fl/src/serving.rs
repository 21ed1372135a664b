//! Opening and closing facilities in a step, and keeping each client with the nearest.

use geom::{NeighbourIndex, Point, distance};

use crate::step::{Entry, NONE, Step, Ways};

/// A client of a facility, with the one that would serve it otherwise.
#[derive(Clone, Copy, Debug)]
pub struct Member {
    pub entry: u32,
    server: u32,
    pub nearest: f64,
}

impl Member {
    pub fn new(entry: u32) -> Self {
        Self { entry, server: NONE, nearest: f64::INFINITY }
    }
}

/// Room for the clients of one facility, and for the facilities around.
#[derive(Debug, Default)]
pub struct Cell<const D: usize> {
    pub members: Vec<Member>,
    rivals: Vec<(Point<D>, u32)>,
}

impl<const D: usize> Step<D> {
    /// Makes just these entries facilities, in O(n log n).
    pub fn set_open(&mut self, open: &[u32]) {
        self.entries.iter_mut().for_each(|entry| entry.is_open = false);
        open.iter().for_each(|&site| self.entries[site as usize].is_open = true);
        let whole = || open.iter().filter(|&&site| self.entries[site as usize].is_whole);
        self.facilities = NeighbourIndex::new();
        let handles = self
            .facilities
            .insert_all(whole().map(|&site| (self.entries[site as usize].point, site)));
        whole().zip(handles).for_each(|(&site, handle)| self.handles[site as usize] = handle);
        let served = |client: u32| match self.is_open(client) {
            true => (client, 0.0),
            false => self.nearest_server(client, NONE),
        };
        let servers: Vec<_> = (0..self.entries.len() as u32).map(served).collect();
        self.renew(&Point::origin(), f64::INFINITY, |at, entry, _| {
            (entry.server, entry.nearest) = servers[at as usize];
        });
    }

    pub fn open(&mut self, site: u32) {
        let Entry { point, is_whole, .. } = *self.entry(site);
        self.entries[site as usize].is_open = true;
        if !is_whole {
            let entry = &mut self.entries[site as usize];
            (entry.server, entry.nearest) = (site, 0.0);
            return;
        }
        self.handles[site as usize] = self.facilities.insert(point, site);
        self.renew(&point, 0.0, |at, entry, ways| {
            let apart = distance(&entry.point, &point);
            if at == site || (apart < entry.nearest && ways.connect(at, site, apart)) {
                (entry.server, entry.nearest) = (site, apart);
            }
        });
    }

    pub fn close(&mut self, site: u32, cell: &mut Cell<D>) {
        let point = self.entry(site).point;
        cell.members.clear();
        self.blocks.near(&point, 0.0, &mut |run| {
            let run = run.start as u32..run.end as u32;
            cell.members.extend(run.filter(|&at| self.entry(at).server == site).map(Member::new));
        });
        self.find_fallbacks(site, self.gap(site), cell);
        for &Member { entry, server, nearest } in &cell.members {
            let entry = &mut self.entries[entry as usize];
            (entry.server, entry.nearest) = (server, nearest);
        }
        self.entries[site as usize].is_open = false;
        self.facilities.remove(std::mem::take(&mut self.handles[site as usize]));
        self.renew(&point, 0.0, |_, _, _| {});
    }

    /// Lets `change` at the entries that reach to within `margin` of `centre`, and at some more.
    fn renew(
        &mut self,
        centre: &Point<D>,
        margin: f64,
        mut change: impl FnMut(u32, &mut Entry<D>, &Ways<D>),
    ) {
        self.blocks.renew(centre, margin, &mut |run| {
            let mut reach = 0.0;
            for (entry, at) in self.entries[run.clone()].iter_mut().zip(run.start as u32..) {
                change(at, entry, &self.ways);
                reach = if entry.nearest > reach { entry.nearest } else { reach };
            }
            reach.min(self.ways.range)
        });
    }

    /// The distance from an entry to the nearest facility but itself.
    pub fn gap(&self, entry: u32) -> f64 {
        let other = self.facilities.nearest_where(&self.entry(entry).point, |it| it != entry);
        other.map_or(f64::INFINITY, |(_, apart)| apart)
    }

    /// Finds who would serve each of the members of `site` without it, given its [`gap`](Self::gap).
    pub fn find_fallbacks(&self, site: u32, gap: f64, Cell { members, rivals }: &mut Cell<D>) {
        let spread = members.iter().map(|it| self.entry(it.entry).nearest).fold(0.0, f64::max);
        let horizon = (gap + 2.0 * spread).min(self.ways.range + spread);
        rivals.clear();
        self.facilities.within(&self.entry(site).point, horizon, |rival, _| {
            rivals.extend((rival != site).then(|| (self.entry(rival).point, rival)));
        });
        for member in members {
            let client = self.entry(member.entry);
            let mut best = (NONE, f64::INFINITY);
            for &(point, rival) in rivals.iter() {
                let squared = (point - client.point).norm_squared();
                best = if squared < best.1 { (rival, squared) } else { best };
            }
            best.1 = best.1.sqrt();
            if best.1 > self.ways.range {
                best = (NONE, f64::INFINITY);
            } else if best.0 == NONE || !self.ways.connect(member.entry, best.0, best.1) {
                best = self.nearest_server(member.entry, site);
            }
            (member.server, member.nearest) = best;
        }
    }

    /// The nearest facility but `except` that can serve a client, and its distance.
    fn nearest_server(&self, client: u32, except: u32) -> (u32, f64) {
        let (mut best, limit) = ((NONE, f64::INFINITY), self.ways.range.next_up());
        self.facilities.closer_than(&self.entry(client).point, limit, |site, apart| {
            if site != except && self.ways.connect(client, site, apart) {
                best = (site, apart);
            }
            best.1.min(limit)
        });
        best
    }
}
