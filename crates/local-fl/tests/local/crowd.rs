//! Peers with the timing of a real node, on links that a test controls.

use std::time::Duration;

use local_fl::*;

use crate::common::Nodes;

pub const HEARTBEAT: u64 = 10;
pub const EXPIRY: u64 = 5 * HEARTBEAT;
/// The stated bounds, with the steps that they allow for.
const LONGEST_LACK: u64 = 3 * EXPIRY + 2;
const LONGEST_BOND: u64 = 3 * EXPIRY + 2;
const LONGEST_SILENCE: u64 = 3 * EXPIRY + 1;

/// Every step checks the guarantees that hold on any links. Time is in steps.
pub struct Crowd<R: Rule> {
    pub nodes: Nodes,
    pub peers: Vec<Peer<R>>,
    /// What each node takes a distance of 1 for.
    pub scales: Vec<f64>,
    /// A node that still sends but no longer acts.
    pub hung: Option<usize>,
    pub now: u64,
    /// For each node, when it last heard a facility in view, and when one that was truly open.
    served: Vec<[u64; 2]>,
    /// Each node's bid, and since when it is bound to it.
    pub bonds: Vec<(serde_json::Value, u64)>,
    /// When each node last changed its role.
    pub flipped: Vec<u64>,
}

impl<R: Rule> Crowd<R> {
    pub fn new(rule: &R, nodes: Nodes) -> Self {
        let (count, expiry) = (nodes.len(), Duration::from_secs(EXPIRY));
        let start = |(id, node): (u32, &(_, _))| Peer::new(rule, NodeId(id), node.1, 1, expiry);
        Self {
            peers: (0..).zip(&nodes).map(start).collect(),
            nodes,
            scales: vec![1.0; count],
            hung: None,
            now: 0,
            served: vec![[0; 2]; count],
            bonds: vec![Default::default(); count],
            flipped: vec![0; count],
        }
    }

    /// A message arrives if `carries(from, to, now)`.
    pub fn run(&mut self, heartbeats: u64, mut carries: impl FnMut(usize, usize, u64) -> bool) {
        (0..heartbeats * HEARTBEAT).for_each(|_| self.tick(&mut carries));
    }

    pub fn tick(&mut self, carries: &mut impl FnMut(usize, usize, u64) -> bool) {
        self.now += 1;
        let now = Duration::from_secs(self.now);
        for from in 0..self.peers.len() {
            let has_news = self.hung != Some(from) && self.step(from);
            if has_news || (self.now + from as u64).is_multiple_of(self.peers[from].interval()) {
                let message = self.peers[from].heartbeat();
                for to in
                    (0..self.peers.len()).filter(|&to| to != from && carries(from, to, self.now))
                {
                    let distance = geom::distance(&self.nodes[from].0, &self.nodes[to].0);
                    self.peers[to].receive(message, distance * self.scales[to], now).unwrap();
                }
            }
        }
    }

    fn step(&mut self, node: usize) -> bool {
        let (now, before) = (self.now, self.peers[node].role());
        let has_news = self.peers[node].step(Duration::from_secs(now));
        let peer = &self.peers[node];
        if peer.role() != before {
            self.flipped[node] = now;
        }
        if let Some((server, _)) = peer.server().filter(|it| it.1 <= peer.node().view_radius()) {
            let is_open = self.peers[server.index()].role() == Role::Facility;
            self.served[node] = [now, if is_open { now } else { self.served[node][1] }];
        }
        let [heard, truly] = self.served[node].map(|then| now - then);
        assert!(heard <= LONGEST_LACK && truly <= LONGEST_LACK + LONGEST_SILENCE, "node {node}");

        if has_news {
            let mut says = serde_json::to_value(peer.node().announcement()).unwrap();
            let says = if says.is_array() { &mut says[0] } else { &mut says };
            let bid = says["stance"]["bid"].take();
            if bid != self.bonds[node].0 {
                self.bonds[node] = (bid, now);
            }
        }
        let (bid, since) = &self.bonds[node];
        assert!(bid.is_null() || now - since <= LONGEST_BOND, "node {node} is stuck on {bid}");
        has_news
    }

    pub fn facilities(&self) -> Vec<usize> {
        (0..self.peers.len()).filter(|&node| self.peers[node].role() == Role::Facility).collect()
    }

    /// With the facility that each node names, which must be open.
    pub fn cost(&self) -> f64 {
        let share = |(node, (place, weights)): (usize, &(Point<2>, Weights))| {
            let server = self.peers[node].server().unwrap().0.index();
            assert_eq!(self.peers[server].role(), Role::Facility);
            let service = weights.demand() * geom::distance(place, &self.nodes[server].0);
            if server == node { weights.opening_cost() } else { service }
        };
        self.nodes.iter().enumerate().map(share).sum()
    }

    #[track_caller]
    pub fn assert_at_rest_for(&self, heartbeats: u64) {
        assert!(self.flipped.iter().all(|then| self.now - then >= heartbeats * HEARTBEAT));
    }
}
