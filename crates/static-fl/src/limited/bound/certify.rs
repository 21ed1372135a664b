//! Turns the prices of a table that lacks sites or ways into a bound on the whole task.

use std::ops::ControlFlow;

use fl_core::space::{Network, Reached};
use petgraph::Direction::Outgoing;
use rand_pcg::Pcg64;
use rayon::prelude::*;

use super::Prices;
use super::offers::{Price, Site, least_slack, offers, payments};
use crate::exact::TOLERANCE;
use crate::limited::table::{Found, Reach, Table, spread_draws};
use crate::limited::task::{Goal, NONE, Task};
use crate::prices::positive;
use crate::space::{Lookup, ProblemView, Space};
use crate::table::Choice;
use crate::{Options, coarse};

/// The work that a check may take for each client, and in any case.
const MOST_WORK: (f64, f64) = (15_000.0, 1e9);
/// The paths from a group take this many times as long as those into a site.
const GROUP_WORK: f64 = 4.0;
/// Each trial leaves two thirds of the factors that the prices might be cut by.
const CUT_TRIALS: usize = 24;

/// A bound on the task.
#[derive(Default)]
pub(in crate::limited) struct Certified {
    pub bound: f64,
    /// The sites that should be open at these prices, most clearly first.
    pub overpaid: Vec<u32>,
    /// What it took, in looks at a way of a table.
    pub work: f64,
}

/// Checks the prices at every site, without storing a way. If that would take too long, the bound
/// is that of a coarser problem with no limit but the count.
pub(in crate::limited) fn certify(
    (task, table): (&Task, &Table),
    prices: &Prices,
    random: &mut Pcg64,
) -> Certified {
    let work = (MOST_WORK.0 * task.clients() as f64).max(MOST_WORK.1);
    certify_within((task, table), prices, work / task.work_per_way(), random)
}

/// Finds no more than about `affordable` ways.
pub(in crate::limited) fn certify_within(
    (task, table): (&Task, &Table),
    prices: &Prices,
    affordable: f64,
    random: &mut Pcg64,
) -> Certified {
    let mut of_clients = prices.of_clients.clone();
    let mut limits = Vec::new();
    for (price, row) in of_clients.iter_mut().zip(&table.rows) {
        if !row.is_complete {
            price.service = price.service.min(row.weight * row.limit.min(f64::MAX));
        }
        let offered = if price.service > 0.0 { price.service / price.weight } else { 0.0 };
        limits.push(if price.backup > 0.0 { row.limit } else { row.limit.min(offered) });
    }
    let reach = Reach::new(task, &limits);
    let ways = reach.ways_of(&Vec::from_iter(0..task.sites() as u32));
    let work = task.work_per_way() * ways.min(affordable);
    let bound = match &task.space.lookup {
        Lookup::Matrix(_) => None,
        _ if ways <= affordable => None,
        _ if task.goal != Goal::Cost || task.allowance > 0.0 => Some(0.0),
        Lookup::Points(_) => Some(by_sketch(task, prices.of_count)),
        Lookup::Network(network, ..) => Some(by_groups(
            task,
            network,
            &of_clients,
            affordable / ways * task.sites() as f64 / GROUP_WORK,
            random,
        )),
    };
    if let Some(bound) = bound {
        return Certified { bound, work, overpaid: Vec::new() };
    }
    let collect = |(found, taken): &mut (Found, Vec<_>), site: usize| {
        reach.clients_of(site, found);
        let serving = task.serving_first(&mut found.ways);
        let (ways, serving) = (&found.ways, &found.ways[..serving]);
        let (own_client, needed) = (task.own_client[site], task.opening(site) + prices.of_count);
        let room = task.room(site);
        let (offers, _) =
            offers(task, Site { ways, serving, own_client, room, needed }, &of_clients, taken);
        (!(task.stop)()).then_some(offers)
    };
    let collected = (0..task.sites()).into_par_iter().map_init(Default::default, collect);
    let Some(offered) = collected.collect::<Option<Vec<_>>>() else { return Certified::default() };
    let excess = |site: u32| offered[site as usize] - task.opening(site as usize) - prices.of_count;
    let mut overpaid: Vec<_> = (0..task.sites() as u32).filter(|&it| excess(it) > 0.0).collect();
    overpaid.sort_by(|&a, &b| excess(b).total_cmp(&excess(a)));
    let allowance = task.allowance * (1.0 + TOLERANCE);
    let paid = payments(task, &of_clients, allowance, &mut Vec::new());
    Certified { bound: best_cut(task, paid, &offered), overpaid, work }
}

/// The best bound if all prices are cut by one factor. Offers are convex in the prices, so they
/// fall by that factor at least.
fn best_cut(task: &Task, paid: f64, offered: &[f64]) -> f64 {
    let bound = |factor: f64| {
        let choice = |site: usize| if task.forced[site] { Choice::Open } else { Choice::Undecided };
        let sites =
            (0..task.sites()).map(|it| (task.opening(it) - factor * offered[it], choice(it)));
        factor * paid + least_slack((task.fewest, task.most), sites).0
    };
    let (mut low, mut high) = (0.0, 1.0);
    for _ in 0..CUT_TRIALS {
        let [lower, higher] = [1.0, 2.0].map(|thirds| low + (high - low) * thirds / 3.0);
        if bound(lower) < bound(higher) { low = lower } else { high = higher }
    }
    bound(low).max(bound(1.0))
}

/// The bound without limits at opening costs that are higher by `price`, less that price for as
/// many facilities as the count allows.
fn by_sketch(task: &Task, price: f64) -> f64 {
    let view = task.space.problem;
    let price = view.opening_costs.iter().fold(price, |price, cost| price.max(-cost));
    let opening_costs: Vec<_> = view.opening_costs.iter().map(|cost| cost + price).collect();
    let space = Space::new(ProblemView { opening_costs: &opening_costs, ..view });
    let count =
        if price > 0.0 { task.most } else { task.fewest }.saturating_sub(task.forced_count());
    let outcome = coarse::search(&space, &Options::default(), task.stop);
    outcome.map_or(0.0, |outcome| outcome.bound - price * count as f64)
}

/// Puts the clients in about `groups` groups. No member is nearer to a site than its group's
/// centre is, less the way from the centre to the member.
fn by_groups(
    task: &Task,
    network: &Network,
    prices: &[Price],
    groups: f64,
    random: &mut Pcg64,
) -> f64 {
    let Lookup::Network(_, _, client_of) = &task.space.lookup else { return 0.0 };
    let chances: Vec<_> = prices.iter().map(|price| price.service).enumerate().collect();
    let centres = spread_draws(&chances, groups, random);
    let mut group_of = vec![NONE; network.nodes()];
    let starts = centres.iter().map(|&client| task.space.clients[client]);
    (0..).zip(starts.clone()).for_each(|(group, node)| group_of[node.index()] = group);
    // For each group its demand and the sum of its prices.
    let (mut sums, mut paid) = (vec![(0.0, 0.0); centres.len()], 0.0);
    network.explore(
        starts,
        Outgoing,
        |_, _| true,
        |Reached { node, distance, previous, .. }| {
            group_of[node.index()] = group_of[previous.index()];
            if let Some(price) = client_of[node.index()].map(|client| prices[client as usize]) {
                let sum = &mut sums[group_of[node.index()] as usize];
                *sum = (sum.0 + price.weight, sum.1 + price.service);
                paid += price.service - price.weight * distance;
            }
            ControlFlow::Continue(())
        },
    );
    let offers_of = |(&centre, &(demand, total)): (&usize, &(f64, f64))| {
        let (mut offers, limit) = (Vec::new(), total / demand);
        task.space.sites_near(centre, limit, |site, distance| {
            offers.push((site, positive(total - demand * distance)));
            limit
        });
        offers
    };
    let mut offered = vec![0.0; task.sites()];
    let groups: Vec<_> = centres.iter().zip(&sums).filter(|(_, sum)| sum.0 > 0.0).collect();
    // A few at a time, as all their offers together would be too many to store.
    for some in groups.chunks(16) {
        if (task.stop)() {
            return 0.0;
        }
        let offers: Vec<_> = some.par_iter().copied().map(offers_of).collect();
        offers.into_iter().flatten().for_each(|(site, offer)| offered[site as usize] += offer);
    }
    best_cut(task, paid * (1.0 - TOLERANCE), &offered)
}
