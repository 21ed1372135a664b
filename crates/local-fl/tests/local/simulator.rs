//! The simulator's short cuts, its faults and its reports.

use fl_core::{NodeId, Role, Weights};
use geom::Point;
use local_fl::*;
use proptest::prelude::*;

use crate::common::*;

/// The same rule or node, but never asleep.
#[derive(Clone, Debug)]
struct Restless<T>(T);

impl<R: Rule> Rule for Restless<R> {
    type Announcement = R::Announcement;
    type Node = Restless<R::Node>;

    fn start(&self, id: NodeId, weights: Weights, seed: u64) -> Self::Node {
        Restless(self.0.start(id, weights, seed))
    }
}

impl<N: Node> Node for Restless<N> {
    type Announcement = N::Announcement;

    fn step(&mut self, view: &mut impl View<N::Announcement>) {
        self.0.step(view);
    }

    fn announcement(&self) -> N::Announcement {
        self.0.announcement()
    }

    fn view_radius(&self) -> f64 {
        self.0.view_radius()
    }

    fn sight(&self) -> f64 {
        self.0.sight()
    }

    fn is_busy(&self) -> bool {
        true
    }

    fn corrupt(&mut self, seed: u64) {
        self.0.corrupt(seed);
    }
}

impl<N: Reweigh> Reweigh for Restless<N> {
    fn set_weights(&mut self, weights: Weights) {
        self.0.set_weights(weights);
    }
}

fn assert_sleep_changes_nothing<R: Rule<Node: Reweigh>>(
    rule: R,
    conditions: Conditions,
    nodes: &Nodes,
    script: &[(Disturbance, u64)],
) {
    let mut oracle = swarm(Restless(rule.clone()), conditions, nodes);
    let mut swarm = swarm(rule, conditions, nodes);
    for &(disturbance, rounds) in script {
        disturbance.apply(&mut swarm);
        disturbance.apply(&mut oracle);
        for _ in 0..rounds {
            // Random choices depend on the round, which stands still once the nodes have settled.
            if swarm.run(0).settled {
                assert_eq!(oracle.clone().run(3).role_changes(), 0);
                break;
            }
            let _ = (swarm.run(1), oracle.run(1));
            for node in oracle.nodes() {
                assert_eq!(swarm.announcement(node), oracle.announcement(node));
            }
        }
    }
}

proptest! {
    #![proptest_config(lifelike::seeded(100))]

    #[test]
    fn sleeping_nodes_would_have_done_nothing(seed: u64, script in disturbances(45, 60.0), conditions in any_conditions()) {
        let nodes = scattered(40, 15.0, seed);
        assert_sleep_changes_nothing(LocalSteady::default(), conditions, &nodes, &script);
        assert_sleep_changes_nothing(LocalSteady::default().with_backup(25.0).unwrap(), conditions, &nodes, &script);
        assert_sleep_changes_nothing(Local::suited_to(&conditions), conditions, &scattered(40, 2.0, seed), &script);
    }
}

#[test]
fn the_work_after_an_arrival_is_local() {
    fn activations(rule: impl Rule) -> u64 {
        let mut swarm = swarm(rule, Conditions::default(), &scattered(3000, 10.0, 1));
        settle(&mut swarm);
        swarm.arrive(NodeId(u32::MAX), Point::from([250.0, 250.0]), weights(1.0, 5.0)).unwrap();
        let report = settle(&mut swarm);
        assert!(report.role_changes() > 0);
        report.activations
    }
    assert!(activations(Local::Sequential) < 300);
    assert!(activations(LocalSteady::default()) < 300);
}

#[test]
fn the_seed_alone_decides_a_run() {
    let run = |seed| {
        let conditions = Conditions::new(Activation::Random, Links::new(0.3, 2).unwrap(), seed);
        settle(&mut swarm(LocalSteady::default(), conditions, &scattered(60, 30.0, 1)))
    };
    assert_eq!(run(1), run(1));
    assert_ne!(run(1), run(2));
}

#[test]
fn a_report_counts_what_happened() {
    let mut swarm = swarm(Local::Sequential, Conditions::default(), &line(&[0.0, 5.0, 100.0]));
    let report = settle(&mut swarm);
    // Each node announces itself, and then its radius and role.
    assert_eq!(
        (report.rounds, report.messages, report.role_changes(), report.reach()),
        (1, 6, 2, 0.0)
    );
    swarm.take_changes();

    swarm.leave(NodeId(0)).unwrap();
    let report = settle(&mut swarm);
    assert_eq!((report.rounds, report.messages, report.transmissions), (1, 1, 1));
    assert_eq!((report.bits, report.longest_message, report.reach()), (6, 6, 5.0));
    assert_eq!(swarm.take_changes(), [(NodeId(0), Role::Absent), (NodeId(1), Role::Facility)]);
    assert_eq!((settle(&mut swarm).activations, swarm.take_changes()), (0, vec![]));
}

#[test]
fn a_crashed_facility_is_replaced_once_it_expires() {
    let conditions = Conditions::default();
    let mut swarm = swarm(Local::Sequential, conditions, &line(&[0.0, 5.0]));
    settle(&mut swarm);
    swarm.crash(NodeId(0)).unwrap();
    assert!(!swarm.run(conditions.expiry.into()).settled);
    assert_eq!(swarm.facilities(), []);
    assert_eq!((settle(&mut swarm).rounds, swarm.facilities()), (1, vec![NodeId(1)]));
}

/// A cheap node arrives beside a facility and opens, and the facility closes when it hears of it.
#[test]
fn links_lose_and_delay_as_stated() {
    let mean_wait = |loss, delay| {
        let wait = |seed| {
            let conditions =
                Conditions::new(Activation::Simultaneous, Links::new(loss, delay).unwrap(), seed);
            let mut swarm = swarm(Local::Sequential, conditions, &line(&[0.0]));
            settle(&mut swarm);
            swarm.arrive(NodeId(1), Point::from([3.0, 0.0]), weights(0.1, 1.0)).unwrap();
            settle(&mut swarm).rounds - 1
        };
        (0..4000).map(wait).sum::<u64>() as f64 / 4000.0
    };
    // With delays of 0 to 2, no copy has come after one round with chance 2/3, and after two 2/9.
    for (loss, delay, expected) in
        [(0.0, 0, 1.0), (0.2, 0, 1.25), (0.75, 0, 4.0), (0.0, 2, 17.0 / 9.0)]
    {
        assert!((mean_wait(loss, delay) / expected - 1.0).abs() < 0.04, "{loss} {delay}");
    }
}

#[test]
fn bad_calls_are_refused_and_change_nothing() {
    let mut swarm = swarm(LocalSteady::default(), Conditions::default(), &line(&[0.0]));
    settle(&mut swarm);
    let (here, nowhere, unit) = (Point::origin(), Point::from([f64::NAN, 0.0]), weights(1.0, 1.0));
    assert_eq!(swarm.arrive(NodeId(0), here, unit), Err(LocalError::DuplicateNode(NodeId(0))));
    assert_eq!(swarm.arrive(NodeId(1), nowhere, unit), Err(LocalError::Place(NodeId(1))));
    assert_eq!(swarm.move_to(NodeId(0), nowhere), Err(LocalError::Place(NodeId(0))));
    assert_eq!(swarm.move_to(NodeId(1), here), Err(LocalError::UnknownNode(NodeId(1))));
    assert_eq!((settle(&mut swarm).activations, swarm.nodes()), (0, vec![NodeId(0)]));
    assert_eq!(Links::new(1.0, 0), Err(LocalError::Loss(1.0)));
    assert_eq!(LocalSteady::default().with_range(0.0), Err(LocalError::Range(0.0)));
    assert!(serde_json::from_str::<Links>("[1.0, 0]").is_err());
    assert!(serde_json::from_str::<LocalSteady>(r#"{"switch_cost": 0.1, "range": -1}"#).is_err());
}
