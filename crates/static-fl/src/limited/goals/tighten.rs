//! The fewest facilities and the shortest longest way, each by tightening a limit until no answer
//! serves as much.

use std::cmp::Reverse;

use super::{Pursuit, SHORT, VERDICT};
use crate::limited::answer::Answer;
use crate::limited::branch::WHOLE_MARGIN;
use crate::limited::rounds::Rounds;
use crate::limited::table::Table;
use crate::limited::task::{Goal, Task};

/// A range is first tightened by this share, and after each failure by a quarter of the last. Below
/// the second, it is tightened as little as possible.
const TIGHTENING: [f64; 2] = [0.08, 0.003];
/// A count, which prices have already brought near its least, by this part of that share.
const OF_COUNT: f64 = 1.0 / 16.0;
/// The most ranges that are tried for a bound on the longest way.
const MOST_TRIALS: usize = 7;
/// They end once no more than this share of the gap could still be closed.
const WORTH_A_TRIAL: f64 = 0.15;
/// The most ways that are listed to round such a bound up to one that occurs.
const MOST_LISTED: usize = 2_000_000;

impl<'a> Pursuit<'a> {
    /// Takes ever tighter tasks with their first answers from `tighter(self, share)`, until the
    /// least tightening fails or gives none.
    fn tighten(&mut self, tighter: impl Fn(&Self, f64) -> Option<(Task<'a>, Answer)>) {
        let mut share = TIGHTENING[0];
        while !(self.task.stop)() {
            let work = self.attempt_work() * if share > 0.0 { SHORT } else { 1.0 };
            let found = tighter(self, share).map(|(task, start)| {
                let mut rounds =
                    Rounds::new(Task { goal: Goal::Unserved, ..task }, start, &mut self.random);
                rounds.reach(work as usize);
                rounds.best
            });
            match found.filter(|found| self.task.allows(found.unserved)) {
                Some(found) => self.adopt(found),
                None if share == 0.0 => return,
                None => share = Some(share / 4.0).filter(|&it| it >= TIGHTENING[1]).unwrap_or(0.0),
            }
        }
    }

    /// Lowers the number of facilities, and returns a bound on it.
    pub(super) fn fewest(&mut self) -> f64 {
        let task = self.task_of(Goal::Facilities);
        let bound = self.minimise(task, task.fewest.max(task.forced_count()) as f64).0;
        let least = (bound - WHOLE_MARGIN).ceil().max(0.0);
        self.tighten(|this, share| {
            let count = this.best.open.len() as f64;
            let most = (count * (1.0 - OF_COUNT * share)).ceil().min(count - 1.0);
            let task = Task { most: (most >= least).then_some(most as usize)?, ..this.task };
            Some((task, busiest(&task, &this.best)))
        });
        least
    }

    /// Lowers the longest way, and returns a bound on it.
    pub(super) fn nearest(&mut self) -> f64 {
        let mut least = 0.0;
        if self.task.allowance == 0.0 {
            let nearest = self.task.nearest(&Vec::from_iter(0..self.task.sites() as u32), false);
            least = nearest
                .into_iter()
                .filter_map(|two| two[0])
                .fold(0.0, |far, way| way.distance.max(far));
        }
        self.tighten(|this, share| {
            let range = (this.best.farthest * (1.0 - share)).next_down().max(least);
            let task = Task { range: (range < this.best.farthest).then_some(range)?, ..this.task };
            Some((task, this.best.under(&task)))
        });
        while least < self.best.farthest && !(self.task.stop)() {
            let task = self.counting(self.best.farthest.next_down());
            let mut found = self.best.under(&task);
            if !task.allows(found.unserved)
                && self.branch(&task, &mut found, &[], None).is_infinite()
            {
                return self.best.farthest;
            } else if !task.allows(found.unserved) {
                return self.out_of_reach(least);
            }
            self.adopt(found.under(&Task { fewest: self.task.fewest, ..task }));
        }
        least
    }

    /// The task of the fewest facilities within `range`.
    fn counting(&self, range: f64) -> Task<'a> {
        Task { goal: Goal::Facilities, range, fewest: 0, ..self.task }
    }

    /// A bound on the longest way that is at least `least`, from the ranges at which the prices call
    /// for more facilities than the count allows.
    fn out_of_reach(&mut self, least: f64) -> f64 {
        let (farthest, too_many) = (self.best.farthest, self.task.most as f64 + WHOLE_MARGIN);
        let (mut proved, mut high, mut range) = (None, farthest, farthest.next_down());
        for _ in (0..MOST_TRIALS).take_while(|_| !(self.task.stop)()) {
            let task = Task { most: self.task.sites(), ..self.counting(range) };
            let mut rounds = Rounds::new(task, self.best.under(&task), &mut self.random);
            rounds.price(VERDICT, false, too_many);
            if rounds.bound >= too_many {
                proved = Some(range)
            } else {
                high = range
            }
            let low = proved.unwrap_or(least);
            if high - low <= WORTH_A_TRIAL * (farthest - low) || low >= farthest.next_down() {
                break;
            }
            // In the plane, the count goes with the inverse square of the range.
            let guess = range * (0.99 * rounds.bound / too_many).sqrt();
            range = if proved.is_none() && guess > low { guess } else { 0.5 * (low + high) };
        }
        let Some(proved) = proved else { return least };
        let (task, limits) = (self.counting(farthest), vec![farthest; self.task.clients()]);
        let table = Table::whole(&task, &self.best, &limits, MOST_LISTED);
        let ways = table.iter().flat_map(|table| &table.columns).flat_map(|column| &column.ways);
        let longer = ways.map(|way| way.distance).filter(|&distance| distance > proved);
        longer.reduce(f64::min).unwrap_or(proved.next_up())
    }
}

/// The answer with as many of the facilities of `answer` as `task` allows, the busiest first.
fn busiest(task: &Task, answer: &Answer) -> Answer {
    let mut demands = vec![0.0_f64; task.sites()];
    for (way, demand) in answer.served.iter().zip(&task.space.demands) {
        way.inspect(|way| demands[way.to as usize] += demand);
    }
    let mut open = answer.open.clone();
    open.sort_by_key(|&it| Reverse((task.forced[it as usize], demands[it as usize].to_bits())));
    open.truncate(task.most);
    open.sort_unstable();
    let kept =
        answer.served.iter().map(|way| way.filter(|it| open.binary_search(&{ it.to }).is_ok()));
    let kept: Vec<_> = kept.collect();
    Answer::new(task, open, Some(&kept))
}
