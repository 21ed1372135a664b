//! What peers keep to on links that fail in any way.

use std::time::Duration;

use fl_core::{Motion, NodeId, Role, Scenario, SwitchCost};
use local_fl::*;
use proptest::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::common::*;
use crate::crowd::{Crowd, EXPIRY, HEARTBEAT};

fn waypoint(count: usize, seed: u64) -> Nodes {
    Scenario::new(Motion::Waypoint, count, seed).snapshot().into()
}

fn row(places: &[f64], opening_cost: f64) -> Nodes {
    line(places).into_iter().map(|(place, _)| (place, weights(opening_cost, 1.0))).collect()
}

/// Which links among `count` nodes work, from a few to nearly all.
fn links(count: usize) -> impl Strategy<Value = Vec<Vec<bool>>> {
    let row = move |share| prop::collection::vec(prop::bool::weighted(share), count);
    prop::sample::select(&[0.2, 0.5, 0.9][..])
        .prop_flat_map(move |share| prop::collection::vec(row(share), count))
}

proptest! {
    #![proptest_config(lifelike::seeded(40))]

    #[test]
    fn any_pattern_of_lost_links_keeps_the_bounds(
        nodes in nodes(8),
        patterns in prop::collection::vec((links(8), 1..25u64, 0.0..0.8), 5),
        seed: u64,
    ) {
        let mut random = Pcg64::seed_from_u64(seed);
        let mut plain = Crowd::new(&LocalSteady::default(), nodes.clone());
        let mut backed = Crowd::new(&LocalSteady::default().with_backup(3.0).unwrap(), nodes);
        for (works, heartbeats, loss) in patterns {
            plain.run(heartbeats, |from, to, _| works[from][to] && !random.random_bool(loss));
            backed.run(heartbeats, |from, to, _| works[from][to] && !random.random_bool(loss));
        }
    }

    #[test]
    fn without_loss_roles_come_to_rest(
        nodes in nodes(7),
        works in links(7),
        scales in prop::collection::vec(0.5..1.5, 7),
        price in prop::sample::select(&[0.0, 0.15][..]),
    ) {
        let mut crowd = Crowd::new(&LocalSteady::new(SwitchCost::new(price).unwrap()), nodes);
        crowd.scales = scales;
        crowd.run(400, |from, to, _| works[from][to]);
        crowd.assert_at_rest_for(150);
        prop_assert!(crowd.cost().is_finite());
    }
}

#[test]
fn three_in_a_row_are_served_though_the_third_cannot_hear_the_second() {
    let mut crowd = Crowd::new(&LocalSteady::default(), row(&[0.0, 1.0, 2.0], 10.0));
    crowd.run(40, |from, to, _| (from, to) != (1, 2));
    crowd.assert_at_rest_for(20);
    assert!(crowd.cost() <= 13.0);
}

/// Each would close if the one that it hears is open, and must open if not.
#[test]
fn a_ring_of_one_way_links_comes_to_rest() {
    let mut crowd = Crowd::new(&LocalSteady::default(), row(&[0.0, 1.0, 2.0], 10.0));
    crowd.run(400, |from, to, _| (from + 1) % 3 == to);
    crowd.assert_at_rest_for(100);
    assert!(crowd.cost().is_finite());
}

#[test]
fn each_fault_of_a_radio_costs_little() {
    let nodes = waypoint(50, 1);
    let cost = |one_way, error: f64, loss| {
        let (mut crowd, mut random) =
            (Crowd::new(&LocalSteady::default(), nodes.clone()), Pcg64::seed_from_u64(1));
        crowd.scales.fill_with(|| 1.0 + random.random_range(-error..=error));
        let is_cut: Vec<_> = (0..50 * 50).map(|_| random.random_bool(one_way)).collect();
        crowd.run(60, |from, to, _| !is_cut[50 * from + to] && !random.random_bool(loss));
        crowd.cost()
    };
    let good = cost(0.0, 0.0, 0.0);
    for (one_way, error, loss) in
        [(0.05, 0.0, 0.0), (0.0, 0.02, 0.0), (0.0, 0.0, 0.5), (0.02, 0.02, 0.2), (0.0, 0.0, 0.7)]
    {
        assert!(cost(one_way, error, loss) <= 1.15 * good, "{one_way} {error} {loss}");
    }
}

#[test]
fn a_deaf_or_mute_node_costs_about_its_own_opening() {
    let cost = |carries: fn(usize, usize, u64) -> bool| {
        let mut crowd = Crowd::new(&LocalSteady::default(), waypoint(50, 2));
        crowd.run(60, carries);
        crowd.assert_at_rest_for(20);
        crowd.cost()
    };
    let allowed = cost(|_, _, _| true) + 200.0;
    assert!(cost(|_, to, _| to != 0) <= allowed && cost(|from, _, _| from != 0) <= allowed);
}

#[test]
fn a_faulty_node_neither_delays_nor_changes_those_far_from_it() {
    let flipped = |carries: fn(usize, usize, u64) -> bool| {
        let places: Vec<_> = (0..40).map(f64::from).collect();
        let mut crowd = Crowd::new(&LocalSteady::default(), row(&places, 4.0));
        crowd.run(40, carries);
        crowd.flipped
    };
    let sound = flipped(|_, _, _| true);
    for faulty in [flipped(|_, to, _| to != 2), flipped(|from, _, _| from != 2)] {
        assert!(faulty[..10] != sound[..10] && faulty[25..] == sound[25..]);
    }
}

#[test]
fn a_node_that_hangs_in_its_bid_holds_nobody_for_good() {
    let mut nodes = row(&[0.0, 1.0, 2.0, 3.0], 40.0);
    nodes[1].1 = weights(10.0, 1.0);
    let mut crowd = Crowd::new(&LocalSteady::default(), nodes);
    while crowd.bonds[1].0.is_null() {
        crowd.tick(&mut |_, _, _| true);
    }
    crowd.hung = Some(1);
    crowd.run(2, |_, _, _| true);
    let others = [0, 2, 3];
    assert!(others.iter().all(|&node| crowd.bonds[node].0 == crowd.bonds[1].0));
    crowd.run(60, |_, _, _| true);
    assert!(others.iter().all(|&node| crowd.bonds[node].0.is_null()));
    assert_eq!(crowd.facilities().len(), 1);
}

#[test]
fn on_lossy_links_a_facility_serves_until_its_clients_know_that_it_has_closed() {
    let (mut random, mut crowd) =
        (Pcg64::seed_from_u64(1), Crowd::new(&LocalSteady::default(), row(&[0.0; 12], 10.0)));
    let mut carries = |_, _, _| random.random_bool(0.3);
    crowd.run(60, &mut carries);
    let open = crowd.facilities()[0];
    assert!(crowd.peers[open].interval() <= 4 && crowd.peers[(open + 1) % 12].interval() == 10);
    // Far from the others, it must hand over.
    crowd.nodes[open].0.x = 1.0;
    for _ in 0..60 * HEARTBEAT {
        crowd.tick(&mut carries);
        let mut named = crowd.peers.iter().filter_map(Peer::server);
        assert!(named.all(|(server, _)| crowd.facilities().contains(&server.index())));
    }
    assert!(!crowd.facilities().contains(&open));
}

#[test]
fn healed_links_bring_back_the_guarantee() {
    for seed in 0..4 {
        let mut crowd = Crowd::new(&LocalSteady::default(), scattered(16, 60.0, seed));
        crowd.run(30, |from, to, _| (from * 7 + to) % 3 > 0);
        crowd.run(60, |_, _, _| true);
        let distances =
            |a: &(Point<2>, _)| crowd.nodes.iter().map(|b| geom::distance(&a.0, &b.0)).collect();
        let snapshot = Snapshot {
            weights: crowd.nodes.iter().map(|node| node.1).collect(),
            distances: crowd.nodes.iter().map(distances).collect(),
            open: crowd.peers.iter().map(|peer| peer.role() == Role::Facility).collect(),
        };
        snapshot.assert_steady(SwitchCost::default());
    }
}

#[test]
fn a_backup_serves_in_the_step_in_which_the_server_expires() {
    let mut crowd = Crowd::new(&LocalSteady::default().with_backup(30.0).unwrap(), waypoint(30, 1));
    crowd.run(20, |_, _, _| true);
    let (dead, count) = (crowd.facilities()[0], crowd.peers.len());
    let served = |crowd: &Crowd<_>, node: usize| crowd.peers[node].server().unwrap();
    let clients = (0..count).filter(|&node| node != dead && served(&crowd, node).0.index() == dead);
    let clients: Vec<_> = clients.map(|node| (node, crowd.peers[node].backup().unwrap())).collect();
    assert!(!clients.is_empty());
    let expired = Duration::from_secs(crowd.now + EXPIRY + 1);
    for (node, backup) in clients {
        let alive = (0..count).filter(|&other| other != dead && other != node);
        for other in alive {
            let (message, distance) = (
                crowd.peers[other].heartbeat(),
                geom::distance(&crowd.nodes[node].0, &crowd.nodes[other].0),
            );
            crowd.peers[node].receive(message, distance, expired).unwrap();
        }
        crowd.peers[node].step(expired);
        assert!(served(&crowd, node) == backup && backup.1 <= 30.0);
    }
}

#[test]
fn loss_lengthens_the_expiry_of_its_link_up_to_three_times() {
    let start = |id| {
        Peer::new(&Local::Concurrent, NodeId(id), weights(1.0, 1.0), 1, Duration::from_secs(EXPIRY))
    };
    for (sent_for_one_heard, lasts) in [(1, EXPIRY), (2, 2 * EXPIRY - 1), (7, 3 * EXPIRY)] {
        let (mut peer, mut other) = (start(0), start(1));
        let messages = std::iter::repeat_with(|| other.heartbeat()).step_by(sent_for_one_heard);
        messages.take(100).for_each(|message| peer.receive(message, 1.0, Duration::ZERO).unwrap());
        let is_heard = |&now: &u64| {
            peer.step(Duration::from_secs(now));
            peer.neighbours().count() == 1
        };
        assert_eq!((0..).take_while(is_heard).last(), Some(lasts));
    }
}
