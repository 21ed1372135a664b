//! A feed that is cut anywhere gives what the whole feed gives.

use geoassign::Capacity;
use geoassign::formats::{Fix, Space};
use geoassign::live::{Change, Live, Settings};
use lifelike::{Crowd, seeded};
use proptest::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

/// Drifting nodes that report together or apart, fall silent, leave, drain, repeat and misdate.
fn feed(crowd: &Crowd<2>, random: &mut Pcg64) -> Vec<Fix> {
    let (length, mut fixes) = (crowd.length, Vec::new());
    let stagger = [0.0, 0.01][random.random_range(0..2)];
    for (step, node) in (0..14).flat_map(|step| (0..crowd.points.len()).map(move |it| (step, it))) {
        let (time, [x, y]) = (f64::from(step) + stagger * node as f64, crowd.points[node]);
        let (sin, cos) = (node as f64).sin_cos();
        let noise = random.random_range(-0.1..0.1);
        let position =
            [x + length * (0.3 * time * cos + noise), y + length * 0.3 * time * sin, 0.0];
        let mut fix = Fix::new(node.to_string(), time, Some(position));
        (fix.cost, fix.demand) =
            (Some(crowd.costs[node] * (1.0 + time / 9.0)), Some(crowd.demands[node]));
        fix.load = Some(1.0);
        match random.random_range(0..40) {
            0..4 => continue,
            4 => fix.position = None,
            5 => fix.time += 1e6 * random.random::<f64>(),
            6 => fix.time -= 2.0,
            7 => fixes.push(fix.clone()),
            _ => {}
        }
        fixes.push(fix);
    }
    fixes
}

/// Saves and resumes before each fix for which `is_cut` holds.
fn run(
    fixes: &[Fix],
    settings: &Settings,
    mut is_cut: impl FnMut() -> bool,
) -> (Vec<Change>, Live) {
    let (mut live, mut changes) = (Live::new(settings.clone(), &()).unwrap(), Vec::new());
    for fix in fixes {
        if is_cut() {
            let mut saved = Vec::new();
            live.save(&Default::default(), &mut saved).unwrap();
            live = Live::resume(&saved, settings.clone(), &()).unwrap().0;
        }
        live.report(fix.clone(), Space::Plane).unwrap();
        changes.append(&mut live.take_changes());
    }
    (changes, live)
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn cuts_change_nothing(seed: u64, nodes in 1..50_usize, flags: [bool; 6]) {
        let (crowd, random) = (Crowd::<2>::draw(seed, nodes), &mut Pcg64::seed_from_u64(seed));
        let (fixes, mut settings) = (feed(&crowd, random), Settings::default());
        settings.limits.range = flags[0].then_some(2.0 * crowd.length);
        settings.limits.backup = flags[0] && flags[1];
        settings.limits.capacity = flags[2].then_some(Capacity::Each(5.0));
        settings.limits.max_facilities = flags[3].then_some(1 + nodes / 5);
        (settings.max_gap, settings.max_lag) = (flags[4].then_some(1.5), flags[5].then_some(0.5));
        let (whole, unbroken) = run(&fixes, &settings, || false);
        let (pieces, resumed) = run(&fixes, &settings, || random.random_bool(0.1));
        prop_assert!(whole.is_sorted_by_key(|change| change.time));
        prop_assert_eq!(whole.iter().zip(&pieces).find(|(a, b)| a != b), None);
        prop_assert_eq!((whole.len(), unbroken.counts()), (pieces.len(), resumed.counts()));
    }
}

#[test]
fn a_sound_feed_loses_no_fix_however_its_nodes_take_turns() {
    let mut settings = Settings::default();
    settings.cost = Some(1.0);
    for (nodes, together) in
        [(1, 1), (2, 1), (5, 1), (5, 5), (12, 2), (12, 3), (300, 1), (300, 100)]
    {
        let fix = |at: u32| {
            let time = f64::from(at / together * together) / f64::from(nodes);
            Fix::new((at % nodes).to_string(), time, Some([0.0; 3]))
        };
        let (_, mut live) = run(&Vec::from_iter((0..4 * nodes).map(fix)), &settings, || false);
        live.finish();
        assert_eq!(live.counts().fixes, u64::from(4 * nodes), "{nodes} by {together}");
    }
}
