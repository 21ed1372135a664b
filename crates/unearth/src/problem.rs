//! An instance without its geometry, and how it shrinks and falls apart.

use crate::crew::{Price, WORTH};
use crate::knapsack::Item;
use crate::rows::Rows;
use crate::{Instance, Load, Skills};

/// Robots and their treasures, by their indices in the instance.
pub(crate) type Pairs = Vec<(u32, u32)>;

/// No robot, or no treasure.
pub(crate) const NOBODY: u32 = u32::MAX;

/// Some of the robots and treasures of an instance, numbered afresh.
#[derive(Clone, Debug, Default)]
pub(crate) struct Problem {
    pub robots: Vec<Load>,
    pub treasures: Vec<Load>,
    pub values: Vec<u64>,
    /// The value that prices are shares of. None is higher.
    pub top: u64,
    pub robots_of: Rows,
    pub treasures_of: Rows,
    pub prices: Vec<Price>,
    /// The treasures that a solution must unearth.
    pub required: Vec<bool>,
    pub robot_ids: Vec<u32>,
    pub treasure_ids: Vec<u32>,
}

/// What is left of a problem once the obvious is done.
#[derive(Default)]
pub(crate) struct Split {
    /// The value of the treasures that need no robot that another could use.
    pub uncontested: u64,
    /// Robots that only one treasure can use. The parts' weights are what these leave.
    pub pairs: Pairs,
    /// The connected parts, the smallest first, each numbered breadth first.
    pub parts: Vec<Problem>,
}

impl Problem {
    /// The whole instance, with the pairs of `robots_of`, and with `values` for its treasures.
    pub fn new<const D: usize>(instance: &Instance<D>, robots_of: Rows, values: Vec<u64>) -> Self {
        let (robots, treasures) = (instance.robots(), instance.treasures());
        Self {
            robots: robots.iter().map(|robot| robot.load()).collect(),
            treasures: treasures.iter().map(|treasure| treasure.load()).collect(),
            top: values.iter().copied().fold(1, u64::max),
            values,
            treasures_of: robots_of.transposed(robots.len()),
            robots_of,
            prices: vec![Price::default(); robots.len()],
            required: vec![false; treasures.len()],
            robot_ids: (0..robots.len() as u32).collect(),
            treasure_ids: (0..treasures.len() as u32).collect(),
        }
    }

    /// A problem to add some of this one's robots and treasures to.
    pub fn empty_part(&self) -> Self {
        Self { top: self.top, ..Self::default() }
    }

    /// Adds a robot, and returns its index.
    pub fn add_robot(&mut self, id: u32, load: Load, price: Price) -> u32 {
        self.robot_ids.push(id);
        self.robots.push(load);
        self.prices.push(price);
        self.robots.len() as u32 - 1
    }

    /// Adds a treasure, whose robots are those pushed onto `robots_of` since the last one.
    pub fn add_treasure(&mut self, id: u32, need: Load, value: u64, required: bool) {
        self.treasure_ids.push(id);
        self.treasures.push(need);
        self.values.push(value);
        self.required.push(required);
        self.robots_of.end_row();
    }

    /// The problem once all robots and treasures have been added.
    pub fn finished(self) -> Self {
        Self { treasures_of: self.robots_of.transposed(self.robots.len()), ..self }
    }

    /// The measure of work of one pass.
    pub fn size(&self) -> usize {
        self.robots_of.entries.len() + self.treasures.len()
    }

    pub fn total_value(&self) -> u64 {
        self.values.iter().sum()
    }

    /// A treasure's value on the scale of costs, rounded up.
    pub fn worth(&self, treasure: usize) -> u64 {
        (u128::from(self.values[treasure]) * u128::from(WORTH)).div_ceil(self.top.into()) as u64
    }

    /// Orders treasures by their weight for each unit of value.
    pub fn sort_by_yield(&self, treasures: &mut [usize]) {
        let item = |at: usize| Item { value: self.values[at], size: self.treasures[at].amount };
        treasures.sort_by(|&a, &b| item(a).by_yield(&item(b)));
    }

    /// The strength of every robot, if it is the same and no treasure needs a skill.
    pub fn common_strength(&self) -> Option<u64> {
        let strength = self.robots.first().map_or(1, |robot| robot.amount);
        let plain = self.treasures.iter().all(|treasure| treasure.skills == Skills::NONE);
        let equal = self.robots.iter().all(|robot| robot.amount == strength);
        (plain && equal && strength > 0).then_some(strength)
    }

    /// The pairs that `owners`, the treasure of each robot, stands for.
    pub fn pairs(&self, owners: &[u32]) -> impl Iterator<Item = (u32, u32)> {
        let busy = self.robot_ids.iter().zip(owners).filter(|&(_, &owner)| owner != NOBODY);
        busy.map(|(&robot, &owner)| (robot, self.treasure_ids[owner as usize]))
    }

    /// Splits the problem that has only the `allowed` pairs of robot and treasure. Returns `None`
    /// if a required treasure is out of reach then.
    pub fn split(&self, allowed: impl Fn(usize, usize) -> bool) -> Option<Split> {
        let usable = |robot: usize, treasure: usize| {
            allowed(robot, treasure)
                && self.values[treasure] > 0
                && self.robots[robot].helps(self.treasures[treasure])
        };
        let choices = |robot| self.treasures_of.of(robot).filter(|&to| usable(robot, to)).count();
        let mut splitter = Splitter {
            problem: self,
            choices: (0..self.robots.len()).map(|robot| choices(robot) as u32).collect(),
            usable,
            pending: vec![true; self.treasures.len()],
            new_index: vec![NOBODY; self.robots.len()],
            split: Split::default(),
        };
        splitter.reduce()?;
        for treasure in 0..self.treasures.len() {
            if splitter.pending[treasure] {
                splitter.extract_part(treasure);
            }
        }
        splitter.split.parts.sort_by_key(Problem::size);
        Some(splitter.split)
    }
}

struct Splitter<'a, F> {
    problem: &'a Problem,
    usable: F,
    /// How many undecided treasures can use each robot.
    choices: Vec<u32>,
    /// The treasures that are neither decided nor in a part.
    pending: Vec<bool>,
    new_index: Vec<u32>,
    split: Split,
}

impl<F: Fn(usize, usize) -> bool> Splitter<'_, F> {
    /// Drops treasures that all their robots cannot unearth, and unearths those for which robots of
    /// their own suffice. Either leaves other robots with fewer choices, so it goes in waves.
    fn reduce(&mut self) -> Option<()> {
        let (problem, usable) = (self.problem, &self.usable);
        let mut wave: Vec<_> = (0..problem.treasures.len()).collect();
        while !wave.is_empty() {
            for treasure in std::mem::take(&mut wave) {
                if !self.pending[treasure] {
                    continue;
                }
                let need = problem.treasures[treasure];
                let robots = problem.robots_of.of(treasure).filter(|&at| usable(at, treasure));
                let own = robots.clone().filter(|&robot| self.choices[robot] == 1);
                if need.is_met_by(own.clone().map(|robot| problem.robots[robot])) {
                    let id = problem.treasure_ids[treasure];
                    self.split.pairs.extend(own.map(|robot| (problem.robot_ids[robot], id)));
                    self.split.uncontested += problem.values[treasure];
                } else if need.is_met_by(robots.clone().map(|robot| problem.robots[robot])) {
                    continue;
                } else if problem.required[treasure] {
                    return None;
                }
                self.pending[treasure] = false;
                for robot in robots {
                    self.choices[robot] -= 1;
                    if self.choices[robot] == 1 {
                        wave.extend(problem.treasures_of.of(robot).filter(|&to| self.pending[to]));
                    }
                }
            }
            wave.sort_unstable();
            wave.dedup();
        }
        Some(())
    }

    fn extract_part(&mut self, first: usize) {
        let (problem, usable) = (self.problem, &self.usable);
        let mut part = problem.empty_part();
        let mut queue = vec![first];
        self.pending[first] = false;
        while let Some(&treasure) = queue.get(part.treasures.len()) {
            let (mut need, id) = (problem.treasures[treasure], problem.treasure_ids[treasure]);
            for robot in problem.robots_of.of(treasure).filter(|&at| usable(at, treasure)) {
                let load = problem.robots[robot];
                if self.choices[robot] == 1 && load.skills.0 & need.skills.0 == 0 {
                    need.amount = need.amount.saturating_sub(load.amount);
                    self.split.pairs.push((problem.robot_ids[robot], id));
                    continue;
                }
                if self.new_index[robot] == NOBODY {
                    let (id, price) = (problem.robot_ids[robot], problem.prices[robot]);
                    self.new_index[robot] = part.add_robot(id, load, price);
                    let others = problem.treasures_of.of(robot).filter(|&to| usable(robot, to));
                    queue.extend(others.filter(|&to| std::mem::take(&mut self.pending[to])));
                }
                part.robots_of.entries.push(self.new_index[robot]);
            }
            part.add_treasure(id, need, problem.values[treasure], problem.required[treasure]);
        }
        self.split.parts.push(part.finished());
    }
}
