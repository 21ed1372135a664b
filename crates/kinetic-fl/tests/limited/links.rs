//! Small cases whose links can be worked out by hand.

use kinetic_fl::{
    FlightPlan, Limited, LimitedSettings, Link, Linked, NodeId, Role, Roles, Steady, TrackError,
    Tracker, Vector, Weights,
};

use crate::{tracker, walk};

const DEAR: f64 = 1e6;

/// The times at which a node's link changes up to `end`, with the number of each facility.
fn history<const D: usize>(
    tracker: &mut impl Tracker<D>,
    node: u32,
    end: f64,
) -> Vec<(f64, Option<u32>)> {
    tracker.advance_to(end).unwrap();
    let own = tracker.take_links().into_iter().filter(|change| change.node == NodeId(node));
    own.map(|change| (change.time, change.link.facility.map(|it| it.0))).collect()
}

#[test]
fn a_link_is_handed_over_before_it_breaks_between_two_fixes() {
    let dash = [(0.0, 0.0), (0.2, 0.0), (0.3, 7.0), (0.4, 0.0)];
    let nodes = [(0.0, &[(0.0, 0.0)][..]), (0.0, &[(0.0, 9.0)]), (DEAR, &dash)];
    let mut tracker = tracker(|it| it.range = Some(5.0), &nodes);
    // It is 5 from the first at 0.2 + 5/70, and from the second at 0.3 + 3/70.
    assert_eq!(history(&mut tracker, 2, 9.0), [(0.0, Some(0)), (0.271, Some(1)), (0.342, Some(0))]);
}

#[test]
fn a_link_may_touch_the_range_and_stay_at_it() {
    let grazing = [(0.0, 0.0), (1.0, 0.3), (2.0, 0.0), (3.0, 0.3)];
    let mut tracker = tracker(|it| it.range = Some(0.3), &[(1.0, &[(0.0, 0.0)]), (DEAR, &grazing)]);
    assert_eq!(history(&mut tracker, 1, 1e100), [(0.0, Some(0))]);
}

#[test]
fn a_curve_that_leaves_the_range_between_two_reviews_is_seen() {
    let mut tracker = tracker(|it| it.range = Some(1.0), &[(1.0, &[(0.0, 0.0)])]);
    // It is beyond 1 from 0.01 to 0.04, and back where it began at 0.05.
    let arc = FlightPlan::polynomial(0.0, &[0.0, 125.0, -2500.0].map(|it| Vector::from([it])));
    tracker.insert(NodeId(1), Weights::new(DEAR, 1.0).unwrap(), arc.unwrap()).unwrap();
    let (time, facility) = history(&mut tracker, 1, 0.05)[1];
    assert!((0.009..=0.01).contains(&time) && facility == Some(1), "{time}");
}

#[test]
fn a_client_changes_facility_only_for_a_real_gain() {
    let mut fixes: Vec<_> =
        (0..20).map(|step| (step.into(), 4.95 + 0.1 * f64::from(step % 2))).collect();
    fixes.push((20.0, 6.0));
    let mut tracker =
        tracker(|_| (), &[(0.0, &[(0.0, 0.0)]), (0.0, &[(0.0, 10.0)]), (DEAR, &fixes)]);
    let history = history(&mut tracker, 2, 30.0);
    assert!(matches!(history[..], [(0.0, Some(0)), (19.0..=21.0, Some(1))]), "{history:?}");
}

#[test]
fn the_clients_of_a_lost_facility_are_served_in_the_same_instant() {
    let places = [0.0, 1.0, 2.0, 3.0].map(|x| [(0.0, x)]);
    let nodes = [(1.0, &places[0][..]), (DEAR, &places[1]), (50.0, &places[2]), (1.0, &places[3])];
    let mut tracker = tracker(|it| (it.range, it.backup) = (Some(2.0), true), &nodes);
    assert_eq!(tracker.link(NodeId(1)), Link::new(NodeId(0), Some(NodeId(3))));
    tracker.advance_to(0.5).unwrap();
    tracker.remove(NodeId(0)).unwrap();
    assert_eq!(tracker.link(NodeId(1)), Link::new(NodeId(2), Some(NodeId(3))));
}

#[test]
fn a_full_facility_passes_clients_on_to_make_room() {
    // Facilities at 0, 10 and 20 carry one client each. Only the first reaches the newcomer.
    let places = [0.0, 10.0, 20.0, 4.0, 14.0].map(|x| [(0.0, x)]);
    let nodes = Vec::from_iter(
        places.iter().zip([0.0, 0.0, 0.0, DEAR, DEAR]).map(|(at, cost)| (cost, &at[..])),
    );
    let mut tracker = tracker(|it| (it.range, it.capacity) = (Some(6.0), Some(2.0)), &nodes);
    tracker.advance_to(0.5).unwrap();
    tracker.insert(NodeId(5), Weights::new(DEAR, 1.0).unwrap(), walk(&[(0.0, -3.0)])).unwrap();
    assert_eq!([5, 3, 4].map(|node| tracker.server(NodeId(node)).unwrap().0), [0, 1, 2]);
}

#[test]
fn a_short_count_serves_the_larger_group_and_follows_it() {
    let (west, east) = ([(0.0, 0.0)], [(0.0, 100.0)]);
    let crossing = [(0.0, 0.0), (5.0, 0.0), (6.0, 100.0)];
    let nodes = [&west[..], &west, &crossing, &east, &east].map(|fixes| (1.0, fixes));
    let mut tracker = tracker(|it| (it.range, it.max_facilities) = (Some(1.0), Some(1)), &nodes);
    let served =
        |tracker: &mut Limited<1>| [0, 1, 2, 3, 4].map(|it| tracker.server(NodeId(it)).is_some());
    assert_eq!(served(&mut tracker), [true, true, true, false, false]);
    tracker.advance_to(9.0).unwrap();
    assert_eq!(served(&mut tracker), [false, false, true, true, true]);
}

#[test]
fn assigned_roles_are_mended_only_to_serve_a_node() {
    let nodes = [(5.0, &[(0.0, 0.0)][..]), (5.0, &[(0.0, 0.0)]), (5.0, &[(0.0, 0.0), (1.0, 8.0)])];
    for (roles, last) in [(Roles::Mended, Some(2)), (Roles::Given, None)] {
        let mut tracker = tracker(|it| (it.range, it.roles) = (Some(4.0), roles), &nodes);
        [0, 1]
            .map(NodeId)
            .into_iter()
            .for_each(|it| tracker.assign(it, Link::new(it, None)).unwrap());
        assert_eq!(history(&mut tracker, 2, 9.0)[1..], [(0.5, last)]);
        assert_eq!([0, 1].map(|it| tracker.role(NodeId(it))), [Role::Facility; 2]);
    }
}

#[test]
fn links_leave_the_roles_of_another_tracker_as_they_are() {
    let scenario = fl_core::Scenario::mixed(60, 3);
    let mut plain = Steady::<2>::new(0.0, Default::default()).unwrap();
    let mut linked = Linked::new(plain.clone(), LimitedSettings::default()).unwrap();
    for ((id, weights), plan) in (0..).map(NodeId).zip(scenario.weights()).zip(scenario.plans(40)) {
        plain.insert(id, weights, plan.clone()).unwrap();
        linked.insert(id, weights, plan).unwrap();
    }
    for step in 1..40 {
        let trackers: [&mut dyn Tracker<2>; 2] = [&mut plain, &mut linked];
        let [alone, wrapped] = trackers.map(|tracker| {
            tracker.advance_to(0.9 * f64::from(step)).unwrap();
            tracker.remove(NodeId(step)).unwrap();
            tracker.take_changes()
        });
        assert_eq!(alone, wrapped);
        for node in (step + 1..60).map(NodeId) {
            assert_eq!(plain.role(linked.server(node).unwrap()), Role::Facility);
        }
    }
    assert!(linked.take_links().iter().any(|change| change.is_handover()));
}

#[test]
fn nodes_that_part_for_ever_need_few_reviews() {
    let mut tracker = tracker(|it| it.range = Some(5.0), &[]);
    for node in 0..6 {
        let plan = FlightPlan::linear(0.0, [0.0].into(), [f64::from(node / 2)].into()).unwrap();
        tracker.insert(NodeId(node), Weights::new(9.0, 1.0).unwrap(), plan).unwrap();
    }
    tracker.advance_to(1e15).unwrap();
    assert_eq!(tracker.facilities().len(), 3);
    assert!(tracker.counters().reviews < 1000, "{:?}", tracker.counters());
}

#[test]
fn settings_outside_their_range_are_refused_by_name() {
    let changes: [(fn(&mut LimitedSettings), _); 5] = [
        (|it| it.range = Some(-1.0), "range"),
        (|it| it.backup = true, "range"),
        (|it| it.capacity = Some(f64::NAN), "capacity"),
        (|it| it.max_facilities = Some(0), "max_facilities"),
        (|it| it.tick = 0.0, "tick"),
    ];
    for (change, expected) in changes {
        let mut settings = LimitedSettings::default();
        change(&mut settings);
        let refusal = Limited::<2>::new(0.0, settings).unwrap_err();
        assert!(matches!(refusal, TrackError::Setting { name, .. } if name == expected));
    }
}

#[test]
fn a_dear_facility_without_clients_closes_where_a_neighbour_has_room() {
    let nodes = [(1.0, &[(0.0, 0.0)][..]), (1.0, &[(0.0, 10.0)]), (DEAR, &[(0.0, 0.0)])];
    let mut tracker = tracker(|it| (it.range, it.capacity) = (Some(6.0), Some(3.0)), &nodes);
    assert_eq!(history(&mut tracker, 2, 9.0), [(0.0, Some(0))]);
}
