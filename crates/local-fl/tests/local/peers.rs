//! Peers with clocks of their own, whose messages are serialised, lost, late and repeated.

use std::time::Duration;

use fl_core::{NodeId, Role, SwitchCost};
use local_fl::*;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::common::*;

const EXPIRY: Duration = Duration::from_secs(5);

struct Ether<R: Rule> {
    nodes: Nodes,
    peers: Vec<Peer<R>>,
    now: Duration,
    random: Pcg64,
    under_way: Vec<(Message<R::Announcement>, usize)>,
}

impl<R: Rule> Ether<R> {
    fn distance(&self, from: usize, to: usize) -> f64 {
        geom::distance(&self.nodes[from].0, &self.nodes[to].0)
    }

    /// Runs each group as a network of its own, and returns the state of each. Nodes hear each other
    /// only within the larger of their view radii.
    fn run(&mut self, groups: &[Vec<usize>]) -> Vec<Snapshot> {
        let mut quiet = 0;
        while quiet < 6 * EXPIRY.as_secs() {
            self.now += Duration::from_secs(1);
            assert!(self.now.as_secs() < 5000, "the peers do not settle");
            quiet = if self.tick(groups) { 0 } else { quiet + 1 };
        }
        let snapshot = |group: &Vec<usize>| Snapshot {
            weights: group.iter().map(|&node| self.nodes[node].1).collect(),
            distances: group
                .iter()
                .map(|&a| group.iter().map(|&b| self.distance(a, b)).collect())
                .collect(),
            open: group.iter().map(|&node| self.peers[node].role() == Role::Facility).collect(),
        };
        groups.iter().map(snapshot).collect()
    }

    /// Returns whether an announcement changed.
    fn tick(&mut self, groups: &[Vec<usize>]) -> bool {
        let mut changed = false;
        for (group, from) in
            groups.iter().flat_map(|group| group.iter().map(move |&from| (group, from)))
        {
            for _ in 0..self.random.random_range(0..3) {
                changed |= self.peers[from].step(self.now);
            }
            let text = serde_json::to_string(&self.peers[from].heartbeat()).unwrap();
            let message = serde_json::from_str(&text).unwrap();
            for &to in group {
                let range =
                    self.peers[from].node().view_radius().max(self.peers[to].node().view_radius());
                let copies = if self.distance(from, to) <= range {
                    self.random.random_range(0..3)
                } else {
                    0
                };
                self.under_way.extend(std::iter::repeat_n((message, to), copies));
            }
        }
        let due: Vec<_> = self.under_way.extract_if(.., |_| self.random.random_bool(0.6)).collect();
        for (message, to) in due {
            let distance = self.distance(message.from.index(), to);
            let _ = self.peers[to].receive(message, distance, self.now);
        }
        changed
    }
}

fn survives_a_crash_a_restart_and_a_partition<R: Rule>(
    rule: R,
    cost: f64,
    judge: impl Fn(&Snapshot),
) {
    for seed in 0..3 {
        let nodes = scattered(24, cost, seed);
        let start =
            |node: usize, life| Peer::new(&rule, NodeId(node as u32), nodes[node].1, life, EXPIRY);
        let mut ether = Ether {
            nodes: nodes.clone(),
            peers: (0..nodes.len()).map(|node| start(node, 0)).collect(),
            now: Duration::ZERO,
            random: Pcg64::seed_from_u64(seed),
            under_way: Vec::new(),
        };
        let all: Vec<_> = (0..nodes.len()).collect();
        let whole = ether.run(std::slice::from_ref(&all)).remove(0);
        judge(&whole);
        for &node in &all {
            assert_eq!(
                ether.peers[node].server().unwrap().1,
                whole.served_from(node, |site| whole.open[site])
            );
        }
        let victim = whole.open.iter().position(|&open| open).unwrap();
        ether
            .run(&[all.iter().copied().filter(|&node| node != victim).collect()])
            .iter()
            .for_each(&judge);
        ether.peers[victim] = start(victim, 1);
        ether.run(&[all[..12].to_vec(), all[12..].to_vec()]).iter().for_each(&judge);
        ether.run(&[all]).iter().for_each(&judge);
    }
}

#[test]
fn steady_peers_survive_a_crash_a_restart_and_a_partition() {
    let judge = |snapshot: &Snapshot| snapshot.assert_steady(SwitchCost::default());
    survives_a_crash_a_restart_and_a_partition(LocalSteady::default(), 25.0, judge);
}

#[test]
fn local_peers_survive_a_crash_a_restart_and_a_partition() {
    survives_a_crash_a_restart_and_a_partition(Local::Concurrent, 2.0, Snapshot::assert_invariant);
}

#[test]
fn old_messages_are_dropped_even_after_their_sender_has_gone() {
    let start =
        |id, life| Peer::new(&Local::Concurrent, NodeId(id), weights(1.0, 1.0), life, EXPIRY);
    let (mut peer, mut other, now) = (start(0, 0), start(1, 0), Duration::ZERO);
    let (own, first, second) = (peer.heartbeat(), other.heartbeat(), other.heartbeat());
    assert_eq!(peer.receive(own, 0.0, now), Err(Dropped::Own));
    assert_eq!(peer.receive(second, f64::NAN, now), Err(Dropped::Distance));
    assert_eq!(peer.receive(second, 1.0, now), Ok(()));
    assert_eq!(peer.receive(second, 1.0, now), Err(Dropped::Repeated));
    peer.remeasure(|_| Some(2.0));
    peer.step(EXPIRY);
    assert_eq!(peer.neighbours().map(|heard| heard.distance).collect::<Vec<_>>(), [2.0]);

    peer.step(2 * EXPIRY);
    assert_eq!(
        (peer.receive(first, 1.0, 2 * EXPIRY), peer.neighbours().count()),
        (Err(Dropped::Stale), 0)
    );
    let mut restarted = start(1, 1);
    assert_eq!(
        (peer.receive(restarted.heartbeat(), 1.0, 2 * EXPIRY), peer.neighbours().count()),
        (Ok(()), 1)
    );
    assert_eq!(
        (peer.receive(restarted.farewell(), 1.0, 2 * EXPIRY), peer.neighbours().count()),
        (Ok(()), 0)
    );
}

#[test]
fn an_announcement_with_a_negative_number_is_refused() {
    let says = LocalSteady::default().start(NodeId(0), weights(1.0, 1.0), 0).announcement();
    let text = serde_json::to_string(&says).unwrap();
    assert_eq!(serde_json::from_str::<SteadyAnnouncement>(&text).unwrap(), says);
    for field in ["reach", "demand", "nearest", "second"] {
        let mut value = serde_json::to_value(says).unwrap();
        let holder = if field == "reach" { &mut value } else { &mut value["service"] };
        holder[field] = (-1.0).into();
        assert!(serde_json::from_value::<SteadyAnnouncement>(value).is_err(), "{field}");
    }
}

#[test]
fn what_version_1_stored_is_read_and_written_as_it_was() {
    type Stored = (LocalSteady, Conditions, SteadyNode, Message<SteadyAnnouncement>);
    let text = include_str!("../fixtures/stored-1.json").trim();
    let stored: Stored = serde_json::from_str(text).unwrap();
    assert_eq!(serde_json::to_string(&stored).unwrap(), text);
}

#[test]
fn a_facility_keeps_its_role_under_a_new_cost_until_a_handover_pays() {
    let peer =
        |id, cost| Peer::new(&LocalSteady::default(), NodeId(id), weights(cost, 1.0), 1, EXPIRY);
    let (mut peers, mut now) = ([peer(0, 10.0), peer(1, 20.0)], Duration::ZERO);
    for (cost, facility) in [(10.0, 0), (21.0, 0), (60.0, 1)] {
        peers[0].set_weights(weights(cost, 1.0));
        for _ in 0..100 {
            now += EXPIRY / 50;
            for from in [0, 1] {
                let heartbeat = peers[from].heartbeat();
                peers[1 - from].receive(heartbeat, 1.0, now).unwrap();
                peers[1 - from].step(now);
            }
            assert!(cost != 21.0 || peers[0].role() == Role::Facility);
        }
        assert!(peers.iter().all(|peer| peer.server().unwrap().0 == NodeId(facility)), "{cost}");
    }
}
