//! `steady` under limits.

use anyhow::{Context, Result};
use benches::{Goal, Input, Suite, Table, Trial, row};
use fl_core::{Motion, NodeId, Scenario};
use geoassign::track::{Method, Sampler, Settings};
use geoassign::{Capacity, Limits};
use geom::distance;

use crate::baselines::LeastClusterChange;

const SAMPLES: usize = 200;
const SEEDS: u64 = 3;

fn settings(change: impl FnOnce(&mut Limits)) -> Settings {
    let mut settings = Settings::default();
    change(&mut settings.limits);
    settings
}

pub fn quality(suite: &mut Suite) -> Result<()> {
    let mut table = Table::new(
        "`steady` under limits",
        "`waypoint`, 200 samples; the means of three seeds. A ratio is the cost along the links over a \
         lower bound under the same limits. The share sets the role changes against those of \
         Mettu-Plaxton, run afresh at each sample without limits.",
        &["Limit", "Nodes", "Mean ratio", "Facilities", "Role changes", "Share", "Handovers"],
    );
    let cases = [
        ("Range 35", 400, settings(|it| it.range = Some(35.0)), 1.05, 0.35),
        ("Range 30", 400, settings(|it| it.range = Some(30.0)), 1.06, 0.5),
        ("Capacity 18", 300, settings(|it| it.capacity = Some(Capacity::Each(18.0))), 1.06, 0.35),
        ("At most 9", 300, settings(|it| it.max_facilities = Some(9)), 1.05, 0.25),
        (
            "Range 35, backups",
            300,
            settings(|it| (it.range, it.backup) = (Some(35.0), true)),
            1.1,
            0.6,
        ),
    ];
    for (name, nodes, settings, most_ratio, most_share) in cases {
        let mut means = [0.0; 5];
        for seed in 1..=SEEDS {
            let trial = Trial::new(&Scenario::new(Motion::Waypoint, nodes, seed), SAMPLES)?;
            let score = trial.run_limited(&settings)?;
            let (afresh, _) = trial.run(|settings| settings.method = Method::MettuPlaxton)?;
            let (bound, handovers) =
                score.mean_lower_bound.zip(score.handovers).context("no links")?;
            let (ratio, changes) = (score.mean_cost / bound, score.role_changes as f64);
            let all = [
                ratio,
                score.mean_facilities,
                changes,
                changes / afresh.changes as f64,
                handovers as f64,
            ];
            means.iter_mut().zip(all).for_each(|(mean, value)| *mean += value / SEEDS as f64);
        }
        let [ratio, facilities, changes, share, handovers] = means;
        table.push(row![name, nodes, ratio, facilities, changes, share, handovers]);
        suite.target(&format!("{name}: mean ratio"), ratio, Goal::AtMost(most_ratio));
        suite.target(&format!("{name}: share of role changes"), share, Goal::AtMost(most_share));
    }
    suite.table(table);
    Ok(())
}

pub fn against_clustering(suite: &mut Suite) -> Result<()> {
    const RANGE: f64 = 35.0;
    let mut table = Table::new(
        "Against clustering, at range 35",
        "`waypoint`, 400 nodes, 200 samples. Both kinds of clustering act at each sample, and a member \
         keeps its head while that is one and in range; else it takes the nearest. Their costs and broken \
         links are counted halfway between samples. Clustering does not aim at a cost.",
        &[
            "Method",
            "Mean cost",
            "Facilities",
            "Role changes",
            "Handovers",
            "Links out of range (%)",
        ],
    );
    let trial = Trial::new(&Scenario::new(Motion::Waypoint, 400, 1), SAMPLES)?;
    let ours = trial.run_limited(&settings(|it| it.range = Some(RANGE)))?;
    let handovers = ours.handovers.context("no links")?;
    table.push(row![
        "steady",
        ours.mean_cost,
        ours.mean_facilities,
        ours.role_changes,
        handovers,
        "none"
    ]);
    for (name, has_memory) in [("lowest id", false), ("least cluster change", true)] {
        let mut clustering = LeastClusterChange { range: RANGE, heads: Vec::new() };
        let (mut links, mut changes, mut handovers) = (Vec::<NodeId>::new(), 0_usize, 0_usize);
        let (mut cost, mut facilities, mut broken, steps) = (0.0, 0.0, 0.0, SAMPLES as f64 - 1.0);
        for time in (0..SAMPLES - 1).map(|step| step as f64) {
            let [now, halfway] = [time, time + 0.5].map(|time| trial.recording().sample(time));
            clustering.heads.retain(|_| has_memory);
            let heads = clustering.solve(&now)?;
            let link = |node: NodeId| {
                let apart = |it: &NodeId| {
                    distance(
                        &now.instance.points()[node.index()],
                        &now.instance.points()[it.index()],
                    )
                };
                let held =
                    links.get(node.index()).filter(|it| heads.contains(it) && apart(it) <= RANGE);
                let nearest = || heads.iter().min_by(|a, b| apart(a).total_cmp(&apart(b)));
                held.filter(|_| !heads.contains(&node)).or_else(nearest).copied()
            };
            let new: Vec<_> =
                now.instance.ids().map(link).collect::<Option<_>>().context("no head")?;
            for (node, (&old, &new)) in
                now.instance.ids().zip(links.iter().zip(&new)).filter(|it| it.1.0 != it.1.1)
            {
                *(if old == node || new == node { &mut changes } else { &mut handovers }) += 1;
            }
            let (points, weights) = (halfway.instance.points(), halfway.instance.weights());
            for (node, head) in new.iter().map(|head| head.index()).enumerate() {
                let apart = distance(&points[node], &points[head]);
                cost += if head == node {
                    weights[node].opening_cost()
                } else {
                    weights[node].demand() * apart
                };
                broken += f64::from(apart > RANGE) / (new.len() - heads.len()) as f64;
            }
            (facilities, links) = (facilities + heads.len() as f64, new);
        }
        table.push(row![
            name,
            cost / steps,
            facilities / steps,
            changes,
            handovers,
            100.0 * broken / steps
        ]);
    }
    suite.table(table);
    Ok(())
}

pub fn speed(suite: &mut Suite) -> Result<()> {
    let mut table = Table::new(
        "Speed under limits",
        "The whole command with `--no-report`, on 10,000 `waypoint` nodes and 100 samples. Best of 3.",
        &["Limit", "Seconds", "Over none", "Peak memory (MB)"],
    );
    let input = Input::new(&Scenario::new(Motion::Waypoint, 10_000, 1), 100)?;
    let cases: [(_, &[_], _); 6] = [
        ("None", &[], None),
        ("None, with links", &["--links"], None),
        ("Range 35", &["--range", "35"], Some(3.0)),
        ("Capacity 18", &["--capacity", "18"], Some(5.0)),
        ("At most 300", &["--max-facilities", "300"], None),
        ("Range 35, backups", &["--range", "35", "--backup"], None),
    ];
    let best = crate::speed::fastest(3, cases.map(|(_, flags, _)| (&input, flags)))?;
    for ((name, _, goal), usage) in cases.into_iter().zip(best) {
        let slowdown = usage.seconds / best[0].seconds;
        table.push(row![name, usage.seconds, slowdown, usage.megabytes]);
        if let Some(most) = goal {
            suite.target(&format!("{name}: time over that without"), slowdown, Goal::AtMost(most));
        }
    }
    suite.table(table);
    Ok(())
}
