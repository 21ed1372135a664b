//! The simulator with the inbox and the timing of a peer.

use local_fl::*;
use proptest::prelude::*;

use crate::common::*;

fn on_radios<R: Rule>(
    rule: R,
    links: Links,
    spoil: fn(&mut Radio),
    nodes: &Nodes,
) -> Simulator<R, Points<2>> {
    let mut radio = Radio::default();
    spoil(&mut radio);
    let conditions = Conditions::new(Activation::Random, links, 1);
    let mut swarm = Simulator::on_radios(rule, Points, conditions, radio).unwrap();
    swarm.populate(nodes.iter().copied()).unwrap();
    swarm
}

proptest! {
    #![proptest_config(lifelike::seeded(30))]

    #[test]
    fn on_sound_radios_both_rules_keep_their_guarantees(nodes in nodes(20), script in disturbances(20, 6.0), delay in 0..3u8) {
        let links = Links::new(0.0, delay).unwrap();
        let mut steady = on_radios(LocalSteady::default(), links, |_| {}, &nodes);
        let mut local = on_radios(Local::Concurrent, links, |_| {}, &nodes);
        for &(disturbance, rounds) in &script {
            disturbance.apply(&mut steady);
            disturbance.apply(&mut local);
            let _ = (steady.run(rounds), local.run(rounds));
        }
        let _ = (settle(&mut steady), settle(&mut local));
        Snapshot::of(&steady).assert_steady(Default::default());
        Snapshot::of(&local).assert_invariant();
    }
}

#[test]
fn on_radios_a_facility_expires_when_it_is_not_heard() {
    let nodes =
        vec![(Point::origin(), weights(0.0, 1.0)), (Point::from([1.0, 0.0]), weights(9.0, 1.0))];
    let (depot, client) = (Some(NodeId(0)), NodeId(1));
    let mut swarm = on_radios(LocalSteady::default(), Links::default(), |_| {}, &nodes);
    assert_eq!((settle(&mut swarm).role_changes(), swarm.server(client)), (1, depot));
    swarm.crash(NodeId(0)).unwrap();
    assert_eq!((swarm.run_heartbeats(4).role_changes(), swarm.server(client)), (0, depot));
    assert_eq!((swarm.run_heartbeats(3).role_changes(), swarm.server(client)), (1, Some(client)));

    let mut swarm =
        on_radios(LocalSteady::default(), Links::new(0.5, 0).unwrap(), |it| it.burst = 20, &nodes);
    assert!(swarm.run_heartbeats(400).role_changes() > 2);
    let mut swarm =
        on_radios(LocalSteady::default(), Links::default(), |it| it.fade = Some(0.01), &nodes);
    assert_eq!((settle(&mut swarm).role_changes(), swarm.server(client)), (2, Some(client)));
}

#[test]
fn a_node_names_its_nearest_facility() {
    let nodes = scattered(30, 25.0, 1);
    let rule = LocalSteady::default();
    for mut swarm in [
        swarm(rule, Conditions::default(), &nodes),
        on_radios(rule, Links::default(), |_| {}, &nodes),
    ] {
        settle(&mut swarm);
        let snapshot = Snapshot::of(&swarm);
        for node in swarm.nodes() {
            let named = snapshot.distances[node.index()][swarm.server(node).unwrap().index()];
            assert_eq!(named, snapshot.served_from(node.index(), |site| snapshot.open[site]));
        }
    }
}

#[test]
fn a_radio_outside_its_ranges_is_refused() {
    let refusal = |spoil: fn(&mut Radio)| {
        let mut radio = Radio::default();
        spoil(&mut radio);
        Simulator::on_radios(Local::Concurrent, Points::<2>, Conditions::default(), radio).err()
    };
    assert_eq!(refusal(|it| it.one_way = 1.5), Some(LocalError::OneWay(1.5)));
    assert_eq!(refusal(|it| it.ranging_error = -0.1), Some(LocalError::RangingError(-0.1)));
    assert_eq!(refusal(|it| it.fade = Some(0.0)), Some(LocalError::Range(0.0)));
}
