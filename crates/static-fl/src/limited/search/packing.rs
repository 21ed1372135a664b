//! Who serves whom under capacities, with a journal to take a move back.

use super::cover::Cover;
use super::set::Set;
use crate::limited::task::{NONE, NOWHERE, Task, Way};

pub(super) struct Packing<'a> {
    task: &'a Task<'a>,
    /// Each client's way to its facility, and what it pays for that or for having none.
    pub ways: Vec<Way>,
    pub paid: Vec<f64>,
    /// The clients of each facility, apart from its own.
    pub members: Vec<Vec<u32>>,
    /// The room that each has left.
    pub rooms: Vec<f64>,
    pub unserved: Set,
    /// What the served clients pay.
    pub service: f64,
    /// By how much the payments have risen since the journal began.
    pub change: f64,
    /// Each client that has been moved, with its way and payment before.
    pub journal: Vec<(u32, Way, f64)>,
    places: Vec<u32>,
}

impl<'a> Packing<'a> {
    /// Starts with nobody served.
    pub fn new(cover: &Cover<'a>) -> Self {
        let (table, clients) = (cover.table, cover.table.rows.len());
        let mut unserved = Set::new(clients);
        (0..clients as u32).for_each(|client| _ = unserved.set(client, true));
        Self {
            task: cover.task,
            ways: vec![NOWHERE; clients],
            paid: (0..clients).map(|client| penalty(cover, client)).collect(),
            members: vec![Vec::new(); table.columns.len()],
            rooms: table.columns.iter().map(|column| column.room).collect(),
            unserved,
            service: 0.0,
            change: 0.0,
            journal: Vec::new(),
            places: vec![NONE; clients],
        }
    }

    /// Moves `client`, whether it fits or not.
    pub fn assign(&mut self, cover: &Cover, client: u32, way: Way) {
        let at = client as usize;
        let paid = if way.to == NONE { penalty(cover, at) } else { cover.cost(at, way.distance) };
        self.journal.push((client, self.ways[at], self.paid[at]));
        self.change += paid - self.paid[at];
        self.put(cover, client, way, paid);
    }

    /// Keeps what has been done, and starts a new journal.
    pub fn commit(&mut self) {
        self.journal.clear();
        self.change = 0.0;
    }

    pub fn undo(&mut self, cover: &Cover) {
        while let Some((client, way, paid)) = self.journal.pop() {
            self.put(cover, client, way, paid);
        }
        self.change = 0.0;
    }

    fn put(&mut self, cover: &Cover, client: u32, way: Way, paid: f64) {
        let (at, load) = (client as usize, self.task.loads[client as usize]);
        let old = self.ways[at].to as usize;
        if self.places[at] != NONE {
            let place = std::mem::replace(&mut self.places[at], NONE);
            self.members[old].swap_remove(place as usize);
            self.members[old].get(place as usize).inspect(|&&it| self.places[it as usize] = place);
            self.rooms[old] += load;
            if self.members[old].is_empty() {
                // Rounding errors end here.
                self.rooms[old] = cover.table.columns[old].room;
            }
        }
        if way.to != NONE && way.to != cover.table.rows[at].own_column {
            self.places[at] = self.members[way.to as usize].len() as u32;
            self.members[way.to as usize].push(client);
            self.rooms[way.to as usize] -= load;
        }
        self.service -= if self.unserved.contains(client) { 0.0 } else { self.paid[at] };
        self.service += if way.to == NONE { 0.0 } else { paid };
        self.unserved.set(client, way.to == NONE);
        (self.ways[at], self.paid[at]) = (way, paid);
    }
}

/// What `client` pays if it is not served.
pub(super) fn penalty(cover: &Cover, client: usize) -> f64 {
    let need = &cover.needs[client];
    need.penalties[usize::from(need.facilities == 2 && !cover.options[client].is_empty())]
}
