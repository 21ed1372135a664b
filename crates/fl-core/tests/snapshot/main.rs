//! Costs, radii and gains against their definitions.

mod verifier;

use fl_core::{Instance, Move, NodeId, Savings, Service, SwitchCost, Weights};
use geom::{Point, distance};
use proptest::prelude::*;

fn instances(most: usize) -> impl Strategy<Value = Instance<2>> {
    let coordinate = || prop_oneof![(0..4).prop_map(f64::from), 0.0..4.0];
    let weight = || prop_oneof![1 => Just(0.0), 3 => Just(1.0), 4 => 0.1..9.0];
    let node = (coordinate(), coordinate(), weight(), weight()).prop_map(|(x, y, cost, demand)| {
        (Point::from([x, y]), Weights::new(cost, demand).unwrap())
    });
    let crowd = lifelike::crowds(1..most).prop_map(|crowd| {
        let weights =
            crowd.costs.into_iter().zip(crowd.demands).flat_map(|(f, d)| Weights::new(f, d));
        crowd.points.into_iter().map(Point::from).zip(weights).collect()
    });
    prop_oneof![prop::collection::vec(node, 1..most), crowd]
        .prop_map(|nodes| Instance::new(nodes).unwrap())
}

fn cost(instance: &Instance<2>, open: u32) -> f64 {
    instance.cost(instance.ids().filter(|id| open >> id.0 & 1 == 1)).total()
}

fn moves(instance: &Instance<2>, open: u32) -> Vec<Move> {
    let (facilities, clients): (Vec<_>, Vec<_>) =
        instance.ids().partition(|id| open >> id.0 & 1 == 1);
    let swaps = facilities
        .iter()
        .flat_map(|&close| clients.iter().map(move |&open| Move::Swap { open, close }));
    let closes = facilities.iter().filter(|_| facilities.len() > 1).map(|&id| Move::Close(id));
    clients.iter().map(|&id| Move::Open(id)).chain(closes).chain(swaps).collect()
}

fn net_gain(instance: &Instance<2>, open: u32, step: Move, price: SwitchCost) -> f64 {
    let points = instance.points();
    let (mut own, mut foreign) = (Vec::new(), Vec::new());
    for (point, weights) in points.iter().zip(instance.weights()) {
        let to = |id: NodeId| distance(point, &points[id.index()]);
        let mut facilities: Vec<_> = instance.ids().filter(|id| open >> id.0 & 1 == 1).collect();
        facilities.sort_by(|&a, &b| to(a).total_cmp(&to(b)));
        let second = facilities.get(1).map_or(f64::INFINITY, |&id| to(id));
        let service = Service { demand: weights.demand(), nearest: to(facilities[0]), second };
        let list = if step.closes() == Some(facilities[0]) { &mut own } else { &mut foreign };
        list.push((service, step.opens().map_or(f64::INFINITY, to)));
    }
    let loss = Savings::close_loss(own.iter().map(|client| client.0));
    let Savings { open, swap, relief, .. } = Savings::of(own, foreign);
    let saving = match step {
        Move::Open(_) => open,
        Move::Close(_) => -loss,
        Move::Swap { .. } => {
            let scale = open + loss + swap.abs();
            assert!(loss.is_infinite() || (open - loss + relief - swap).abs() <= 1e-12 * scale);
            swap
        }
    };
    let cost_of =
        |id: Option<NodeId>| id.map_or(0.0, |id| instance.weights()[id.index()].opening_cost());
    price.net_gain(saving, cost_of(step.opens()), cost_of(step.closes()))
}

fn after(open: u32, step: Move) -> u32 {
    step.opens().into_iter().chain(step.closes()).fold(open, |open, id| open ^ 1 << id.0)
}

proptest! {
    #![proptest_config(lifelike::seeded(400))]

    #[test]
    fn a_radius_collects_exactly_the_opening_cost(instance in instances(80)) {
        let nodes = || instance.points().iter().zip(instance.weights());
        for ((site, own), radius) in nodes().zip(instance.radii()) {
            if nodes().all(|(_, weights)| weights.demand() == 0.0) {
                prop_assert_eq!(radius, f64::INFINITY);
            } else {
                let paid = |radius: f64| -> f64 {
                    nodes().map(|(at, w)| w.demand() * (radius - distance(site, at)).max(0.0)).sum()
                };
                let (less, more) = (paid(radius * (1.0 - 1e-11)), paid(radius * (1.0 + 1e-11)));
                prop_assert!((less..=more).contains(&own.opening_cost()));
            }
        }
    }

    #[test]
    fn a_gain_is_the_fall_in_cost(instance in instances(9), open: u32) {
        let open = open | 1;
        for step in moves(&instance, open) {
            let (before, after) = (cost(&instance, open), cost(&instance, after(open, step)));
            let gain = net_gain(&instance, open, step, SwitchCost::new(0.0)?);
            prop_assert!((gain - (before - after)).abs() <= 1e-12 * (before + after));
        }
    }

    #[test]
    fn priced_local_optima_keep_the_ratio(instance in instances(7), share in 0.0..0.9) {
        let price = SwitchCost::new(share)?;
        let sets = || 1..1u32 << instance.len();
        let optimum = sets().map(|open| cost(&instance, open)).fold(f64::INFINITY, f64::min);
        for open in sets() {
            if moves(&instance, open).iter().all(|&step| net_gain(&instance, open, step, price) <= 0.0) {
                prop_assert!(cost(&instance, open) <= price.ratio() * optimum * (1.0 + 1e-12));
            }
        }
    }
}

#[test]
fn bad_numbers_are_refused_also_from_storage() {
    assert!(Weights::new(-1.0, 1.0).is_err() && Weights::new(1.0, f64::NAN).is_err());
    assert!(SwitchCost::new(1.0).is_err());
    assert!(Instance::new([(Point::from([f64::NAN]), Weights::new(1.0, 1.0).unwrap())]).is_err());
    assert!(serde_json::from_str::<Weights>(r#"{"opening_cost": -1, "demand": 1}"#).is_err());
}
