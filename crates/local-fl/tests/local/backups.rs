//! The rule with backups, against brute force.

use fl_core::SwitchCost;
use local_fl::*;
use proptest::prelude::*;

use crate::common::*;

/// Whether every client has two of the sites that are `open` in range.
fn is_backed(snapshot: &Snapshot, range: f64, open: impl Fn(usize) -> bool) -> bool {
    let nodes = 0..snapshot.open.len();
    let serves = |node: usize, site: usize| open(site) && snapshot.distances[node][site] <= range;
    nodes
        .clone()
        .all(|node| open(node) || nodes.clone().filter(|&site| serves(node, site)).count() >= 2)
}

proptest! {
    #![proptest_config(lifelike::seeded(200))]

    #[test]
    fn every_client_ends_with_a_backup_and_no_move_that_keeps_that_pays(
        nodes in nodes(20),
        script in disturbances(20, 6.0),
        conditions in any_conditions(),
        range in prop::sample::select(&[0.1, 1.0, 2.0, 5.0, 100.0][..]),
    ) {
        let rule = LocalSteady::default().with_backup(range).unwrap();
        let snapshot = after(rule, conditions, &nodes, &script);
        prop_assert!(is_backed(&snapshot, range, |site| snapshot.open[site]));
        snapshot.assert_steady_among(SwitchCost::default(), |open| is_backed(&snapshot, range, open));
    }
}

#[test]
fn an_announcement_carries_its_cover_and_refuses_a_bad_penalty() {
    let rule = LocalSteady::default().with_backup(2.0).unwrap();
    let mut swarm = swarm(rule, Conditions::default(), &line(&[0.0, 0.1, 0.2]));
    assert!((490..=489 + 98).contains(&settle(&mut swarm).longest_message));
    let says = swarm.announcement(NodeId(0)).unwrap();
    let mut value = serde_json::to_value(says).unwrap();
    assert_eq!(serde_json::from_value::<BackupAnnouncement>(value.clone()).unwrap(), says);
    value[1]["penalty"] = (-1.0).into();
    assert!(serde_json::from_value::<BackupAnnouncement>(value).is_err());
}
