//! Finds the clients of a site, where each client has its own limit on the distance.

use fl_core::space::DistanceRule;
use geom::NeighbourIndex;

use super::paths::{Frontier, Paths};
use crate::limited::task::{Facts, NONE, Way};
use crate::space::Lookup;

/// The sites that an estimate looks at, unless they have this many ways before that.
const SAMPLE: usize = 48;
const SAMPLE_WAYS: usize = 100_000;

pub(in crate::limited) struct Reach<'a> {
    facts: &'a Facts<'a>,
    limits: &'a [f64],
    finder: Finder,
}

enum Finder {
    /// The clients, each with its limit as its reach.
    Points(NeighbourIndex<u32, 3, DistanceRule>),
    Network(Paths),
    Matrix,
}

/// The clients of the last site, and room to find those of the next. It serves one [`Reach`].
#[derive(Default)]
pub(in crate::limited) struct Found {
    pub ways: Vec<Way>,
    frontier: Frontier,
}

impl<'a> Reach<'a> {
    /// Takes O(n log n).
    pub fn new(facts: &'a Facts<'a>, limits: &'a [f64]) -> Self {
        let finder = match &facts.space.lookup {
            Lookup::Points(places) => {
                let mut index = NeighbourIndex::with_metric(places.rule.clone());
                let handles = index.insert_all(places.clients.iter().copied().zip(0..));
                for (handle, &limit) in handles.into_iter().zip(limits) {
                    index.set_reach(handle, limit);
                }
                Finder::Points(index)
            }
            Lookup::Network(network, ..) => {
                Finder::Network(Paths::new(network, &facts.space.clients, limits))
            }
            Lookup::Matrix(_) => Finder::Matrix,
        };
        Self { facts, limits, finder }
    }

    /// Finds the clients whose limit `site` is within. Takes time about linear in their number, or
    /// in a column of a matrix.
    pub fn clients_of(&self, site: usize, Found { ways, frontier }: &mut Found) {
        let (space, own) = (&self.facts.space, self.facts.own_client[site]);
        ways.clear();
        ways.extend((own != NONE).then_some(Way { to: own, distance: 0.0 }));
        let mut offer = |to: u32, distance: f64| {
            if to != own && distance <= self.limits[to as usize] && distance.is_finite() {
                ways.push(Way { to, distance });
            }
        };
        match (&self.finder, &space.lookup) {
            (Finder::Points(index), Lookup::Points(places)) => {
                index.within_or_reached(&places.sites[site], 0.0, offer);
            }
            (Finder::Network(paths), Lookup::Network(_, _, clients)) => {
                paths.ending_at(space.sites[site], frontier, |node, distance| {
                    clients[node].inspect(|&client| offer(client, distance));
                });
            }
            _ => space.clients_near(site, f64::INFINITY, |client, distance| {
                offer(client, distance);
                f64::INFINITY
            }),
        }
    }

    /// About how many ways `sites` have in all.
    pub fn ways_of(&self, sites: &[u32]) -> f64 {
        /// Its multiples are spread evenly, however many are taken.
        const GOLDEN: f64 = 0.618_033_988_749_895;
        let (mut found, mut ways, mut drawn) = (Found::default(), 0, 0);
        while drawn < SAMPLE.min(sites.len()) && (ways < SAMPLE_WAYS || drawn < SAMPLE / 8) {
            drawn += 1;
            let at = ((drawn as f64 * GOLDEN).fract() * sites.len() as f64) as usize;
            self.clients_of(sites[at] as usize, &mut found);
            ways += found.ways.len();
        }
        (ways as f64 / drawn.max(1) as f64).max(1.0) * sites.len() as f64
    }
}
