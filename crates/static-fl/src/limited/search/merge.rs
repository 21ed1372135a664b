//! Takes the better of two answers in each place where they differ.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::limited::answer::Answer;
use crate::limited::task::{Task, Way};

/// What taking one place from the other answer changes.
#[derive(Default)]
struct Change {
    unserved: f64,
    value: f64,
    facilities: isize,
}

/// `ours` with the places in which `theirs` is better, if there are any. Takes O(n log n).
///
/// A place is a set of sites between which the clients move. Without capacities, a facility that
/// both have is in none, which keeps places small.
pub(in crate::limited) fn merge(task: &Task, ours: &Answer, theirs: &Answer) -> Option<Answer> {
    let mut difference = vec![0_isize; task.sites()];
    ours.open.iter().for_each(|&site| difference[site as usize] -= 1);
    theirs.open.iter().for_each(|&site| difference[site as usize] += 1);
    let differing = |client: usize| {
        let ways = [ours.served[client], theirs.served[client]].into_iter().flatten();
        let moves = ours.served[client] != theirs.served[client];
        let difference = &difference;
        ways.map(|way| way.to)
            .filter(move |&it| moves && (task.has_capacities() || difference[it as usize] != 0))
    };
    let mut places = UnionFind::<u32>::new(task.sites());
    for client in 0..task.clients() {
        let mut sites = differing(client);
        if let (Some(one), Some(other)) = (sites.next(), sites.next()) {
            places.union(one, other);
        }
    }
    let place_of = places.into_labeling();
    let place = |client: usize| differing(client).next().map(|site| place_of[site as usize]);

    let mut changes = FxHashMap::<u32, Change>::default();
    for (site, &difference) in difference.iter().enumerate().filter(|it| *it.1 != 0) {
        let change = changes.entry(place_of[site]).or_default();
        change.facilities += difference;
        change.value += difference as f64 * task.opening(site);
    }
    for client in 0..task.clients() {
        let Some(place) = place(client) else { continue };
        let change = changes.entry(place).or_default();
        for (sign, way) in [(-1.0, ours.served[client]), (1.0, theirs.served[client])] {
            match way {
                Some(way) => change.value += sign * task.weight(client) * way.distance,
                None => change.unserved += sign * task.space.demands[client],
            }
        }
    }
    let is_taken = choose(task, ours.open.len(), changes.into_iter().collect())?;
    let is_taken = |place: u32| is_taken[place as usize];
    let kept = ours.open.iter().filter(|&&site| !is_taken(place_of[site as usize]));
    let taken = theirs.open.iter().filter(|&&site| is_taken(place_of[site as usize]));
    let way = |client: usize| if place(client).is_some_and(is_taken) { theirs } else { ours }.served[client];
    let packed: Vec<Option<Way>> = (0..task.clients()).map(way).collect();
    Some(Answer::new(task, kept.chain(taken).copied().collect(), Some(&packed)))
}

/// The places to take: those that gain by themselves within the count, and then pairs of which one
/// has a facility more and the other one less.
fn choose(task: &Task, mut count: usize, mut changes: Vec<(u32, Change)>) -> Option<Vec<bool>> {
    let key = |change: &Change| (change.unserved, change.value);
    changes.sort_by(|a, b| {
        (a.1.unserved.total_cmp(&b.1.unserved))
            .then(a.1.value.total_cmp(&b.1.value))
            .then(a.0.cmp(&b.0))
    });
    let mut is_taken = vec![false; task.sites()];
    changes.retain(|(place, change)| {
        let after = count.wrapping_add_signed(change.facilities);
        if key(change) < (0.0, 0.0) && (task.fewest..=task.most).contains(&after) {
            (count, is_taken[*place as usize]) = (after, true);
        }
        !is_taken[*place as usize]
    });
    let with = |facilities| changes.iter().filter(move |it| it.1.facilities == facilities);
    for ((more, one), (fewer, other)) in with(1).zip(with(-1)) {
        if (one.unserved + other.unserved, one.value + other.value) < (0.0, 0.0) {
            (is_taken[*more as usize], is_taken[*fewer as usize]) = (true, true);
        }
    }
    is_taken.contains(&true).then_some(is_taken)
}
