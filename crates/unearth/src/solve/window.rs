//! Solving a few neighbouring treasures afresh, while all others keep their crews.

use std::ops::Range;

use rand::RngExt;
use rand_pcg::Pcg64Mcg;

use super::anneal::anneal;
use super::branch::beat;
use super::{Crews, Meter, Supply};
use crate::problem::{NOBODY, Pairs, Problem};

/// The treasures in a window that is annealed, and its sweeps. Many short runs, each kept only if
/// it is no worse, beat one long run over everything.
const ANNEALED: usize = 32;
const SWEEPS: usize = 200;

/// A small part of a window has few states, and gets only so many sweeps for each treasure.
const SWEEPS_PER_TREASURE: usize = 20;

/// The work of cutting out and pasting a window, for each pair, which it looks at several times.
const CUTTING_WORK: usize = 4;

/// A flow continues from the last, so adding a treasure is booked as one look in so many pairs.
const PAIRS_PER_FLOW_WORK: usize = 16;

/// The treasures in a window that is solved by branch and bound, and its work for each pair.
const BRANCHED: Range<usize> = 16..26;
const BRANCHING_WORK: u64 = 500;

/// The treasures in a window that is filled by a flow. One with more pairs is skipped.
const FILLED: usize = 1000;
const FILLED_PAIRS: usize = 1_000_000;

/// Of a robot with more treasures than this, a growing window takes only a sample.
const FEW: usize = 4;

pub(super) struct Windows<'a> {
    problem: &'a Problem,
    crews: &'a mut Crews,
    /// The treasures of the present window.
    treasures: Vec<usize>,
    inside: Vec<bool>,
    /// The index of each robot in the window; `NOBODY` between calls.
    places: Vec<u32>,
}

impl<'a> Windows<'a> {
    pub fn new(problem: &'a Problem, crews: &'a mut Crews) -> Self {
        let inside = vec![false; problem.treasures.len()];
        let places = vec![NOBODY; problem.robots.len()];
        Self { problem, crews, treasures: Vec::new(), inside, places }
    }

    /// Anneals windows until the meter is spent or the value reaches `bound`. Each pass
    /// centres a window on every buried treasure that no window of that pass has held.
    pub fn anneal(&mut self, bound: u64, random: &mut Pcg64Mcg, meter: &mut Meter<'_>) {
        while self.crews.value < bound && !meter.is_spent() {
            self.pass(ANNEALED, bound, random, meter, |window, owners, random, meter| {
                let split = window.split(|_, _| true).expect("no treasure is required");
                let (mut value, mut pairs) = (split.uncontested, split.pairs);
                for part in &split.parts {
                    let place = |&robot: &u32| {
                        let is_owner = |&treasure: &u32| treasure == owners[robot as usize];
                        part.treasure_ids.iter().position(is_owner).map_or(NOBODY, |at| at as u32)
                    };
                    let mut owners = part.robot_ids.iter().map(place).collect();
                    let sweeps = SWEEPS.min(SWEEPS_PER_TREASURE * part.treasures.len());
                    value += anneal(part, &mut owners, sweeps, random, meter);
                    pairs.extend(part.pairs(&owners));
                }
                Some((value, pairs))
            });
        }
    }

    /// Where robots are equally strong, unearths every treasure that can be added by moving robots
    /// along chains, which may be far longer than an annealed window is wide.
    pub fn fill(&mut self, bound: u64, random: &mut Pcg64Mcg, meter: &mut Meter<'_>) {
        self.pass(FILLED, bound, random, meter, |window, owners, _, meter| {
            let mut supply = Supply::new(Some(window).filter(|_| window.size() <= FILLED_PAIRS)?)?;
            let all = 0..window.treasures.len();
            let (dug, mut buried): (Vec<_>, Vec<_>) =
                all.partition(|&at| is_dug(window, owners, at));
            window.sort_by_yield(&mut buried);
            supply.open_for_good(dug.iter().copied());
            let tried =
                buried.into_iter().take_while(|_| meter.spend(window.size() / PAIRS_PER_FLOW_WORK));
            let added = tried.filter(|&treasure| supply.open_for_good([treasure]));
            let value = added.chain(dug).map(|treasure| window.values[treasure]).sum();
            Some((value, window.pairs(&supply.owners()).collect()))
        });
    }

    /// Looks for more value in each window by branch and bound, which finds the tight
    /// packings that annealing misses. Goes on like [`anneal`](Self::anneal).
    pub fn branch(&mut self, bound: u64, random: &mut Pcg64Mcg, meter: &mut Meter<'_>) {
        while self.crews.value < bound && !meter.is_spent() {
            let size = random.random_range(BRANCHED);
            self.pass(size, bound, random, meter, |window, owners, _, meter| {
                let dug = (0..window.treasures.len()).filter(|&at| is_dug(window, owners, at));
                let value: u64 = dug.map(|treasure| window.values[treasure]).sum();
                let work = BRANCHING_WORK * window.size() as u64;
                meter.allow(work, |meter| beat(window, value + 1, meter))
            });
        }
    }

    /// `solve` takes a window, whose ids are indices of the whole, and the owners of the whole.
    fn pass(
        &mut self,
        size: usize,
        bound: u64,
        random: &mut Pcg64Mcg,
        meter: &mut Meter<'_>,
        solve: impl Fn(&Problem, &[u32], &mut Pcg64Mcg, &mut Meter<'_>) -> Option<(u64, Pairs)>,
    ) {
        let count = self.problem.treasures.len();
        let mut held = vec![false; count];
        let first = random.random_range(0..count);
        for centre in (first..count).chain(0..first) {
            if self.crews.value >= bound || meter.is_spent() {
                return;
            }
            if held[centre] || self.crews.is_unearthed(self.problem, centre) {
                continue;
            }
            self.grow(centre, size, random);
            self.treasures.iter().for_each(|&treasure| held[treasure] = true);
            let window = self.cut_out();
            let scanned = self.treasures.iter().map(|&at| self.problem.robots_of[at].len());
            meter.spend(CUTTING_WORK * scanned.sum::<usize>());
            if let Some((value, pairs)) = solve(&window, &self.crews.owners, random, meter) {
                self.paste(&window, value, pairs);
            }
        }
    }

    /// Collects treasures breadth first through the robots that they share.
    fn grow(&mut self, centre: usize, size: usize, random: &mut Pcg64Mcg) {
        self.treasures.drain(..).for_each(|treasure| self.inside[treasure] = false);
        self.treasures.push(centre);
        self.inside[centre] = true;
        let mut next = 0;
        while let Some(&treasure) = self.treasures.get(next) {
            next += 1;
            let robots = &self.problem.robots_of[treasure];
            let (head, tail) = robots.split_at(random.random_range(0..robots.len()));
            for &robot in tail.iter().chain(head) {
                let mut choices = &self.problem.treasures_of[robot as usize];
                let sample;
                if choices.len() > FEW {
                    let any = choices[random.random_range(0..choices.len())];
                    sample = [self.crews.owners[robot as usize], any];
                    choices = &sample;
                }
                for &other in choices.iter().filter(|&&other| other != NOBODY) {
                    if self.treasures.len() == size {
                        return;
                    }
                    if !std::mem::replace(&mut self.inside[other as usize], true) {
                        self.treasures.push(other as usize);
                    }
                }
            }
        }
    }

    /// The window's treasures with their own robots and the idle ones.
    fn cut_out(&mut self) -> Problem {
        let mut window = self.problem.empty_part();
        for &treasure in &self.treasures {
            for robot in self.problem.robots_of.of(treasure) {
                let owner = self.crews.owners[robot];
                if owner == NOBODY || self.inside[owner as usize] {
                    if self.places[robot] == NOBODY {
                        let (load, price) =
                            (self.problem.robots[robot], self.problem.prices[robot]);
                        self.places[robot] = window.add_robot(robot as u32, load, price);
                    }
                    window.robots_of.entries.push(self.places[robot]);
                }
            }
            let (need, value) = (self.problem.treasures[treasure], self.problem.values[treasure]);
            window.add_treasure(treasure as u32, need, value, false);
        }
        window.robot_ids.iter().for_each(|&robot| self.places[robot as usize] = NOBODY);
        window.finished()
    }

    /// Takes over the window's new crews unless they are worth less than the old.
    fn paste(&mut self, window: &Problem, value: u64, pairs: Pairs) {
        let before = self.treasures.iter().map(|&at| self.crews.value_of(self.problem, at));
        let Some(gain) = value.checked_sub(before.sum()) else { return };
        self.crews.value += gain;
        window.robot_ids.iter().for_each(|&robot| self.crews.owners[robot as usize] = NOBODY);
        for (robot, treasure) in pairs {
            self.crews.owners[robot as usize] = treasure;
        }
        self.treasures.iter().for_each(|&treasure| self.crews.trim(self.problem, treasure));
    }
}

/// Whether a treasure of `window` has a crew among the `owners` of the whole.
fn is_dug(window: &Problem, owners: &[u32], treasure: usize) -> bool {
    let mut robots = window.robots_of.of(treasure).map(|robot| window.robot_ids[robot]);
    robots.any(|robot| owners[robot as usize] == window.treasure_ids[treasure])
}
