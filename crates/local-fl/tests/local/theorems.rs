//! Theorems 7.1, 9.2, 9.5 and 9.7, and the small inputs on which the printed algorithm fails.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use fl_core::{NodeId, SwitchCost};
use geom::Point;
use local_fl::*;
use proptest::prelude::*;

use crate::common::*;

fn distinct_radii(snapshot: &Snapshot) -> u64 {
    snapshot.radii().into_iter().collect::<BTreeSet<_>>().len() as u64
}

proptest! {
    #![proptest_config(lifelike::seeded(400))]

    #[test]
    fn theorem_9_2_any_start_ends_within_17_of_the_optimum(nodes in nodes(9), conditions in any_conditions()) {
        let mut swarm = swarm(Local::suited_to(&conditions), conditions, &nodes);
        corrupt_all(&mut swarm);
        settle(&mut swarm);
        let snapshot = Snapshot::of(&swarm);
        snapshot.assert_invariant();
        prop_assert!(!snapshot.has_demand() || snapshot.cost() <= 17.0 * snapshot.optimum());
    }

    #[test]
    fn theorem_9_7_two_rounds_per_distinct_radius(
        nodes in nodes(60),
        conditions in sequential_conditions(),
        is_corrupt: bool,
    ) {
        let mut swarm = swarm(Local::Sequential, conditions, &nodes);
        if is_corrupt {
            // The theorem starts from true radii, which one round restores.
            corrupt_all(&mut swarm);
            let _ = swarm.run(1);
        }
        let snapshot = Snapshot::of(&swarm);
        prop_assert!(settle(&mut swarm).rounds <= 2 * distinct_radii(&snapshot));
        let announced = swarm.nodes().into_iter().map(|node| swarm.announcement(node).unwrap().radius());
        prop_assert_eq!(announced.collect::<Vec<_>>(), snapshot.radii());
        Snapshot::of(&swarm).assert_invariant();
    }
}

/// With one radius the bound is two rounds however long the line, and it is reached.
#[test]
fn theorem_9_7_is_tight_on_a_line_of_one_radius() {
    let nodes = line(&(0..300).map(|node| 3.0 * f64::from(node)).collect::<Vec<_>>());
    let rounds = (0..12).map(|seed| {
        let mut swarm =
            swarm(Local::Sequential, perfect(SEQUENTIAL[seed % 3], seed as u64), &nodes);
        settle(&mut swarm);
        // Narrowing the gaps keeps every radius, and crowds the facilities.
        for (id, (place, _)) in (0..).map(NodeId).zip(&nodes) {
            swarm.move_to(id, place * 0.3).unwrap();
        }
        assert_eq!(distinct_radii(&Snapshot::of(&swarm)), 1);
        settle(&mut swarm).rounds
    });
    assert_eq!(rounds.max(), Some(2));
}

#[test]
fn lemma_9_6_nodes_of_one_radius_never_close_for_each_other() {
    let nodes = line(&(0..200).map(|node| 0.7 * f64::from(node)).collect::<Vec<_>>());
    for activation in SEQUENTIAL {
        let mut swarm = swarm(Local::Sequential, perfect(activation, 1), &nodes);
        assert_eq!(distinct_radii(&Snapshot::of(&swarm)), 1);
        assert_eq!(settle(&mut swarm).role_changes(), swarm.facilities().len() as u64);
    }
}

/// Shows `count` clients spread evenly over a distance of 1, and counts what is read.
struct Crowd {
    count: u32,
    read: u64,
}

impl View<LocalAnnouncement> for Crowd {
    fn demands(&mut self, radius: f64, mut visit: impl FnMut(f64, f64)) {
        let distances =
            (0..self.count).map(|node| f64::from(node / 64) * 64.0 / f64::from(self.count));
        for distance in distances.take_while(|&distance| distance <= radius) {
            self.read += 1;
            visit(distance, 1.0);
        }
    }

    fn beacons(
        &mut self,
        _: f64,
        _: impl FnMut(Neighbour<'_, LocalAnnouncement>) -> ControlFlow<()>,
    ) {
    }

    fn clients(&mut self, _: impl FnMut(Neighbour<'_, LocalAnnouncement>)) {
        panic!("the rule has no use for clients");
    }

    fn neighbour(&mut self, _: NodeId) -> Option<Neighbour<'_, LocalAnnouncement>> {
        panic!("the rule has no use for names");
    }
}

#[test]
fn theorem_9_5_an_activation_reads_each_neighbour_a_few_times() {
    for (count, cost) in [(1 << 6, 1.0), (1 << 12, 1.0), (1 << 12, 4096.0), (1 << 18, 1e5)] {
        let mut crowd = Crowd { count, read: 0 };
        Local::Sequential.start(NodeId(0), weights(cost, 1.0), 0).step(&mut crowd);
        assert!((1..=u64::from(count * count.ilog2())).contains(&crowd.read));
    }
}

/// Coincident nodes have the smallest radius there is, and so the longest code.
#[test]
fn theorem_9_5_announcements_take_log_log_n_bits() {
    let bits = [1, 4, 16, 256, 2048].map(|count| {
        let mut swarm = swarm(Local::Sequential, Conditions::default(), &line(&vec![0.0; count]));
        settle(&mut swarm);
        let says = swarm.announcement(NodeId(0)).unwrap();
        assert_eq!(says.radius().length(), 2.0 / count as f64);
        assert_eq!(says.to_bytes().len() as u32, says.bits().div_ceil(8));
        assert!(f64::from(says.bits()) <= 6.0 + 2.0 * (count as f64).log2().max(1.0).log2());
        says.bits()
    });
    assert_eq!(bits, [6, 6, 8, 10, 12]);
}

#[test]
fn theorem_7_1_a_view_shorter_than_a_spoke_opens_every_leaf() {
    fn ratio(star: Star, rule: impl Rule) -> f64 {
        let matrix = Matrix::new(star.weights().len(), |from, to| star.distance(from, to)).unwrap();
        let mut swarm = Simulator::new(rule, matrix, Conditions::default());
        swarm.populate(star.weights().into_iter().enumerate()).unwrap();
        settle(&mut swarm);
        let snapshot = Snapshot::of(&swarm);
        snapshot.cost() / snapshot.optimum()
    }
    for count in [4, 8] {
        let (star, steady) = (Star::new(count), LocalSteady::new(SwitchCost::default()));
        assert_eq!(ratio(star, steady.with_range(0.9 * star.spoke()).unwrap()), count as f64);
        assert_eq!((ratio(star, steady), ratio(star, Local::Sequential)), (1.0, 1.0));
    }
}

#[test]
fn a_lone_node_opens_and_stays_open() {
    let mut swarm = swarm(Local::Sequential, Conditions::default(), &line(&[0.0]));
    assert_eq!(settle(&mut swarm).role_changes(), 1);
    assert_eq!(swarm.announcement(NodeId(0)).unwrap().radius().length(), 2.0);
}

#[test]
fn facilities_at_exactly_twice_their_radius_do_not_both_stay() {
    let mut swarm = swarm(Local::Sequential, Conditions::default(), &line(&[0.0, 9.0]));
    for (place, facilities) in
        [(9.0, 2), (4f64.next_up(), 2), (4.0, 1), (8.0, 1), (8f64.next_up(), 2)]
    {
        swarm.move_to(NodeId(1), Point::from([place, 0.0])).unwrap();
        settle(&mut swarm);
        assert_eq!(swarm.facilities().len(), facilities, "at {place}");
    }
}

#[test]
fn one_event_can_change_both_radii() {
    let mut swarm = swarm(Local::Sequential, Conditions::default(), &line(&[0.0, 3.0]));
    for (place, radius) in [(3.0, 2.0), (0.51, 2.0), (0.49, 1.0)] {
        swarm.move_to(NodeId(1), Point::from([place, 0.0])).unwrap();
        settle(&mut swarm);
        assert_eq!(
            [0, 1].map(|id| swarm.announcement(NodeId(id)).unwrap().radius().length()),
            [radius; 2]
        );
    }
}

#[test]
fn simultaneous_nodes_flip_for_ever_without_lots() {
    let (mut conditions, nodes) = (perfect(Activation::Simultaneous, 0), line(&[0.0, 3.0]));
    conditions.patience = 50;
    let report = swarm(Local::Sequential, conditions, &nodes).settle();
    assert_eq!((report.settled, report.rounds, report.role_changes()), (false, 50, 100));
    assert_eq!(settle(&mut swarm(Local::Concurrent, conditions, &nodes)).role_changes(), 1);
}

/// Ties broken by id, or by a gain that rises along the path, would take thousands of rounds.
#[test]
fn simultaneous_nodes_on_a_path_do_not_wait_in_line() {
    let conditions = perfect(Activation::Simultaneous, 0);
    let path = |gap: f64| {
        line(&(0..4000).map(|node| gap * f64::from(node).powf(1.001)).collect::<Vec<_>>())
    };
    assert!(settle(&mut swarm(Local::Concurrent, conditions, &path(3.0))).rounds <= 20);
    assert!(settle(&mut swarm(LocalSteady::default(), conditions, &path(0.3))).rounds <= 120);
}
