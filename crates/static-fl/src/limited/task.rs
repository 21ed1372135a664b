//! A problem under limits as the search sees it, and one question about it.

use std::ops::Deref;

use fl_core::{Assignment, NodeId, Problem, SiteRule};

use crate::Stop;
use crate::exact::TOLERANCE;
use crate::space::{Lookup, Space, numbering};

/// In place of a site or a client.
pub(super) const NONE: u32 = u32::MAX;

/// A site and how far some client is from it, or the converse.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C, packed(4))]
pub(super) struct Way {
    pub distance: f64,
    pub to: u32,
}

/// The way of a client that is not served.
pub(super) const NOWHERE: Way = Way { to: NONE, distance: 0.0 };

/// What stays the same in all questions about one problem, in the numbering of its space.
pub(super) struct Facts<'a> {
    pub problem: &'a Problem,
    pub space: Space<'a>,
    pub forced: Vec<bool>,
    /// The site that each client is, and the converse.
    pub own_site: Vec<u32>,
    pub own_client: Vec<u32>,
    /// What each site can carry beside its own load. Empty without capacities.
    pub rooms: Vec<f64>,
    pub loads: Vec<f64>,
    pub loads_are_equal: bool,
    pub backup: bool,
    site_of: Vec<Option<u32>>,
}

impl<'a> Facts<'a> {
    pub fn new(problem: &'a Problem, space: Space<'a>) -> Self {
        let site_of = numbering(&space.sites, problem.sites());
        let mut own_site = vec![NONE; space.clients.len()];
        let mut own_client = vec![NONE; space.sites.len()];
        if problem.distances().sites_are_clients() {
            for (client, node) in space.clients.iter().enumerate() {
                if let Some(site) = site_of[node.index()] {
                    (own_site[client], own_client[site as usize]) = (site, client as u32);
                }
            }
        }
        let loads: Vec<_> = space.clients.iter().map(|it| problem.loads()[it.index()]).collect();
        let loads_are_equal = loads.iter().all(|&load| load == loads[0]);
        let total: f64 = loads.iter().sum();
        let room = |&site: &NodeId| {
            let capacity = problem.limits().capacities.as_ref()?[site.index()];
            let room = (capacity * (1.0 + TOLERANCE) - problem.own_load(site)).max(0.0);
            let room = room.min(total * (1.0 + TOLERANCE));
            // Whole loads make the fractional bounds tight. The factor keeps their sum inside.
            let whole =
                |load: f64| room.min((room / load).floor() * load * (1.0 + 0.1 * TOLERANCE));
            Some(if loads_are_equal && total > 0.0 { whole(loads[0]) } else { room })
        };
        let rooms = space.sites.iter().filter_map(room).collect();
        let is_forced = |site: &NodeId| problem.site_rules()[site.index()] == SiteRule::Forced;
        let (forced, backup) =
            (space.sites.iter().map(is_forced).collect(), problem.limits().backup);
        Self {
            problem,
            space,
            forced,
            own_site,
            own_client,
            rooms,
            loads,
            loads_are_equal,
            backup,
            site_of,
        }
    }

    /// What `site` can carry beside its own load.
    pub fn room(&self, site: usize) -> f64 {
        self.rooms.get(site).copied().unwrap_or(f64::INFINITY)
    }

    /// The same with its own load.
    pub fn capacity(&self, site: usize) -> f64 {
        self.room(site) + self.loads.get(self.own_client[site] as usize).unwrap_or(&0.0)
    }

    pub fn has_capacities(&self) -> bool {
        !self.rooms.is_empty()
    }

    /// Finding a way takes as long as this many looks at one in a table.
    pub fn work_per_way(&self) -> f64 {
        if matches!(self.space.lookup, Lookup::Network(..)) { 25.0 } else { 5.0 }
    }

    pub fn sites(&self) -> usize {
        self.space.sites.len()
    }

    pub fn clients(&self) -> usize {
        self.space.clients.len()
    }

    /// Each client's nearest of the sites `open`, and with `both` the next, at any distance. A
    /// facility is its own nearest.
    pub fn nearest(&self, open: &[u32], both: bool) -> Vec<[Option<Way>; 2]> {
        let (nodes, distances) = (self.space.nodes(open), self.problem.distances());
        let way = |found: Option<Assignment>| {
            Some(Way { to: self.site_of[found?.facility.index()]?, distance: found?.distance })
        };
        let mut nearest: Vec<_> = if both {
            let found = distances.nearest_two(&nodes, &self.space.clients);
            found.into_iter().map(|two| two.map(way)).collect()
        } else {
            let found = distances.assign(&nodes, &self.space.clients);
            found.into_iter().map(|one| [way(one), None]).collect()
        };
        for &site in open {
            if let Some(two) = nearest.get_mut(self.own_client[site as usize] as usize) {
                let other = two.iter().flatten().find(|way| way.to != site).copied();
                *two = [Some(Way { to: site, distance: 0.0 }), other];
            }
        }
        nearest
    }
}

/// What one search minimises.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Goal {
    /// The demand that is not served.
    Unserved,
    Facilities,
    Cost,
}

/// The least value of a goal, under limits that may be tighter than the problem's.
#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    pub facts: &'a Facts<'a>,
    pub goal: Goal,
    /// Infinite if there is none.
    pub range: f64,
    /// The least and the greatest number of facilities.
    pub fewest: usize,
    pub most: usize,
    /// The demand that may go unserved. To lower that is the goal only down to this.
    pub allowance: f64,
    pub stop: Stop<'a>,
}

impl<'a> Deref for Task<'a> {
    type Target = Facts<'a>;

    fn deref(&self) -> &Facts<'a> {
        self.facts
    }
}

impl Task<'_> {
    /// What opening `site` adds to the goal.
    pub fn opening(&self, site: usize) -> f64 {
        match self.goal {
            Goal::Unserved => 0.0,
            Goal::Facilities => 1.0,
            Goal::Cost => self.space.opening_costs[site],
        }
    }

    /// What a unit of distance from `client` to its facility adds to the goal.
    pub fn weight(&self, client: usize) -> f64 {
        if self.goal == Goal::Cost { self.space.demands[client] } else { 0.0 }
    }

    /// How far a facility can be of any use. Backups keep the problem's own range.
    pub fn horizon(&self) -> f64 {
        self.problem.limits().range.filter(|_| self.backup).unwrap_or(self.range)
    }

    /// Puts the `ways` that are within the range first, and counts them.
    pub fn serving_first(&self, ways: &mut [Way]) -> usize {
        if self.horizon() > self.range {
            ways.sort_by_key(|way| way.distance > self.range);
        }
        ways.partition_point(|way| way.distance <= self.range)
    }

    /// The number of sites that are open in any case.
    pub fn forced_count(&self) -> usize {
        self.forced.iter().filter(|&&is_forced| is_forced).count()
    }

    /// Whether so much unserved demand is within the allowance.
    pub fn allows(&self, unserved: f64) -> bool {
        unserved <= self.allowance * (1.0 + TOLERANCE)
    }
}
