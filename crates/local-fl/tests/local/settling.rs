//! Both rules settle, and keep their guarantees, whatever happens to them.

use fl_core::{NodeId, SwitchCost};
use geom::Point;
use local_fl::*;
use proptest::prelude::*;

use crate::common::*;

fn prices() -> impl Strategy<Value = SwitchCost> {
    prop::sample::select(&[0.0, 0.15, 0.15, 0.95][..])
        .prop_map(|share| SwitchCost::new(share).unwrap())
}

proptest! {
    #![proptest_config(lifelike::seeded(400))]

    #[test]
    fn steady_ends_within_its_ratio_from_any_start(nodes in nodes(9), conditions in any_conditions(), price in prices()) {
        let mut swarm = swarm(LocalSteady::new(price), conditions, &nodes);
        corrupt_all(&mut swarm);
        settle(&mut swarm);
        let snapshot = Snapshot::of(&swarm);
        snapshot.assert_steady(price);
        prop_assert!(snapshot.cost() <= price.ratio() * snapshot.optimum() * (1.0 + 1e-8));
    }

    #[test]
    fn steady_recovers_from_any_disturbances(
        nodes in nodes(30),
        script in disturbances(30, 6.0),
        conditions in any_conditions(),
        price in prices(),
    ) {
        after(LocalSteady::new(price), conditions, &nodes, &script).assert_steady(price);
    }

    #[test]
    fn local_recovers_from_any_disturbances(
        nodes in nodes(30),
        script in disturbances(30, 6.0),
        conditions in any_conditions(),
    ) {
        after(Local::suited_to(&conditions), conditions, &nodes, &script).assert_invariant();
    }

    #[test]
    fn a_short_range_still_serves_everyone(nodes in nodes(30), conditions in any_conditions(), range in 0.01..8.0) {
        let snapshot = after(LocalSteady::default().with_range(range).unwrap(), conditions, &nodes, &[]);
        for node in 0..nodes.len() {
            prop_assert!(snapshot.served_from(node, |site| snapshot.open[site]) <= range);
        }
    }
}

proptest! {
    #![proptest_config(lifelike::seeded(24))]

    #[test]
    fn large_crowds_settle_within_their_patience(nodes in crowds(150..200), conditions in any_conditions(), price in prices()) {
        after(Local::suited_to(&conditions), conditions, &nodes, &[]).assert_invariant();
        after(LocalSteady::new(price), conditions, &nodes, &[]).assert_steady(price);
    }
}

#[test]
fn extreme_weights_and_places_settle() {
    let values = [0.0, 5e-324, 1e-200, 1.0, 1e100];
    let pairs = || values.into_iter().flat_map(|cost| values.map(|demand| weights(cost, demand)));
    let places = [0.0, 0.0, 1e-170, 1.0, -1e100, 1e100].map(|x| Point::from([x, x]));
    let uniform = pairs().map(|weights| places.map(|place| (place, weights)).to_vec());
    let mixed = pairs().zip(places.into_iter().cycle()).map(|(weights, place)| (place, weights));
    for nodes in uniform.chain([mixed.collect()]) {
        for conditions in [Conditions::default(), perfect(Activation::Simultaneous, 1)] {
            after(Local::suited_to(&conditions), conditions, &nodes, &[]).assert_invariant();
            assert!(after(LocalSteady::default(), conditions, &nodes, &[]).open.contains(&true));
        }
    }
}

#[test]
fn without_any_demand_steady_opens_one_cheap_node() {
    let nodes = (0..)
        .zip([9.0, 2.0, 7.0])
        .map(|(x, cost)| (Point::from([f64::from(x), 0.0]), weights(cost, 0.0)));
    assert_eq!(
        after(LocalSteady::default(), Conditions::default(), &nodes.collect(), &[]).open,
        [false, true, false]
    );
}

#[test]
fn a_facility_hands_over_only_when_that_pays_the_price() {
    let node = |x: f64, demand| (Point::from([x, 0.0]), weights(10.0, demand));
    let mut swarm = swarm(LocalSteady::default(), Conditions::default(), &vec![node(0.0, 1.0)]);
    settle(&mut swarm);
    // A handover saves the difference of the demands times the distance, at a price of 3.
    swarm.arrive(NodeId(1), node(2.9, 2.0).0, node(2.9, 2.0).1).unwrap();
    assert_eq!(settle(&mut swarm).role_changes(), 0);
    swarm.move_to(NodeId(1), node(3.1, 2.0).0).unwrap();
    assert_eq!(settle(&mut swarm).role_changes(), 2);
    assert_eq!(swarm.facilities(), [NodeId(1)]);
}
