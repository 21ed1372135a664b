//! Picks sites that keep their distance from each other.

use fl_core::NodeId;
use fl_core::space::{Matrix, Network};

use super::{Lookup, Places, Space};

impl Space<'_> {
    /// Goes through `(site, clearance)` in order, and keeps each site that is farther than its
    /// clearance from all those kept before.
    pub fn spread(&self, order: impl Iterator<Item = (u32, f64)>) -> Vec<u32> {
        let mut order: Vec<_> = order.collect();
        match &self.lookup {
            Lookup::Points(places) => among_points(places, &mut order),
            Lookup::Matrix(matrix) => self.in_matrix(matrix, &mut order),
            Lookup::Network(network, ..) => self.on_network(network, &mut order),
        }
        order.into_iter().map(|(site, _)| site).collect()
    }

    /// Where sites are not clients, two sites are as far apart as the shortest way through a client.
    fn in_matrix(&self, matrix: &Matrix, order: &mut Vec<(u32, f64)>) {
        let clients = 0..self.problem.demands.len() as u32;
        let mut nearest = vec![f64::INFINITY; clients.len()];
        order.retain(|&(site, clearance)| {
            let node = self.sites[site as usize];
            let column = || clients.clone().map(|client| matrix.get(NodeId(client), node));
            let apart = if self.problem.distances.sites_are_clients() {
                nearest[node.index()]
            } else {
                column().zip(&nearest).map(|(a, b)| a + b).fold(f64::INFINITY, f64::min)
            };
            if apart > clearance {
                nearest.iter_mut().zip(column()).for_each(|(best, new)| *best = best.min(new));
            }
            apart > clearance
        });
    }

    fn on_network(&self, network: &Network, order: &mut Vec<(u32, f64)>) {
        let mut nearest = vec![f64::INFINITY; network.nodes()];
        order.retain(|&(site, clearance)| {
            let node = self.sites[site as usize];
            let is_clear = nearest[node.index()] > clearance || nearest[node.index()].is_infinite();
            if is_clear {
                for (won, distance) in network.attracted([node], |other| nearest[other.index()]) {
                    nearest[won.index()] = distance;
                }
            }
            is_clear
        });
    }
}

fn among_points(places: &Places, order: &mut Vec<(u32, f64)>) {
    let mut kept = places.rule.index(std::iter::empty());
    order.retain(|&(site, clearance)| {
        let (point, mut is_clear) = (places.sites[site as usize], true);
        kept.closer_than(&point, clearance.next_up(), |(), _| {
            is_clear = false;
            0.0
        });
        if is_clear {
            kept.insert(point, ());
        }
        is_clear
    });
}
