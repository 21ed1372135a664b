//! Planning window by window.

use rayon::prelude::*;

use crate::bound::Bound;
use crate::pace::Pace;
use crate::schedule::Ledger;
use crate::search::Search;
use crate::step::{EARLIER, LATER, NONE, Step};
use crate::timeline::{Cut, Timeline};
use crate::watch::Allowance;
use crate::{Error, Options, Schedule, Visit, Watch};

/// A window has at most so many periods. It ends sooner once it has so many entries, but not
/// before it has the fewest.
const MOST_PERIODS: usize = 240;
const ENTRIES_A_WINDOW: usize = 500_000;
const FEWEST_PERIODS: usize = 24;

/// One period in so many, at the end of a window, is planned again with the next.
const OVERLAP: usize = 6;

/// Inputs of more entries than this get less effort for each, down to the least. A facility takes
/// as much work as so many entries.
const SIZE_AT_FULL_EFFORT: f64 = 250_000.0;
const LEAST_EFFORT: f64 = 0.08;
const ENTRIES_A_FACILITY: usize = 12;

/// The part of a window's time that its bound may take.
const BOUND_SHARE: f64 = 0.35;

/// Chooses who is a facility when, so that the [total](Schedule::total) is low, and bounds that
/// total from below. `D` is 1, 2 or 3.
///
/// **Guarantee.** At every instant at which a node is present there is a facility, and within the
/// range of each client if there is one. The bound is valid. No ratio between the two is proved.
///
/// **Cost.** An *entry* is a node in one step. Time is about linear in the entries, and the search
/// spends less on each where there are many. Beside the result, memory is that of one window of about
/// 500,000 entries, or of 24 steps if that is more.
///
/// The same input and options give the same schedule, with any number of threads.
///
/// # Errors
/// If an option is outside its range, or a visit is empty.
pub fn plan<const D: usize>(visits: &[Visit<'_, D>], options: &Options) -> Result<Schedule, Error> {
    plan_watched(visits, options, &())
}

/// Like [`plan`], within the time limit of `watch`. What cannot be skipped is to set up the steps,
/// at a few microseconds for each of the [entries](Options::most_entries).
///
/// # Errors
/// As [`plan`], or if the watch stops it.
pub fn plan_watched<const D: usize>(
    visits: &[Visit<'_, D>],
    options: &Options,
    watch: &dyn Watch,
) -> Result<Schedule, Error> {
    options.check(visits)?;
    if visits.is_empty() {
        return Ok(Schedule::default());
    }
    let pace = Pace::new(visits, options)?;
    let Pace { price, step, mixing_time, .. } = pace;
    let allowed = options.most_entries as f64 * step / pace.busy_time;
    let mut timeline = Timeline::new(visits, step, allowed as usize);
    let mut ledger =
        Ledger::new(visits, Schedule { price, step, mixing_time, ..Schedule::default() });
    let (mut search, mut bound) = (Search::new(options.seed, pace), Bound::new(visits, price));
    let mut window = Window {
        visits,
        places: vec![NONE; visits.len()],
        steps: Vec::new(),
        fixed: 0,
        periods: Vec::new(),
    };
    let mut done = 0.0;
    while !timeline.is_over() {
        let cuts = window.next_cuts(&mut timeline);
        let periods = window.periods.len();
        let again = if timeline.is_over() { 0 } else { periods / OVERLAP };
        let periods = window.periods.drain(..periods - again);
        let (count, node_time) =
            periods.fold((0, 0.0), |sum, it| (sum.0 + it.steps, sum.1 + it.node_time));
        let share = node_time / pace.node_time;
        let allowance =
            Allowance::whole(watch).part(done, if again == 0 { 1.0 } else { done + share });
        done += share;

        window.extend(cuts, options.range, allowance.part(0.0, BOUND_SHARE));
        let Window { steps, fixed, .. } = &mut window;
        let effort = effort(&steps[*fixed..], share, options);
        let bounded =
            bound.extend(&steps[*fixed..], count, effort, allowance.part(0.0, BOUND_SHARE));
        let searched = search.improve(steps, *fixed, effort, allowance.part(BOUND_SHARE, 1.0));
        if watch.should_stop() {
            return Err(Error::Stopped);
        }
        ledger.schedule.hurried |= !(bounded && searched);
        steps[*fixed..][..count].iter().for_each(|step| ledger.add(step));
        steps.drain(..*fixed + count - 1);
        *fixed = 1;
    }
    Ok(Schedule { lower_bound: bound.value(), ..ledger.finish() })
}

/// The effort for steps that get `share` of all the work, as a multiple of the full one.
fn effort<const D: usize>(steps: &[Step<D>], share: f64, options: &Options) -> f64 {
    let size = |step: &Step<D>| step.entries.len() + ENTRIES_A_FACILITY * step.facilities.len();
    let size = steps.iter().map(size).sum::<usize>() as f64;
    options.effort * (share * SIZE_AT_FULL_EFFORT / size).clamp(LEAST_EFFORT, 1.0)
}

/// The steps that are being planned.
struct Window<'a, const D: usize> {
    visits: &'a [Visit<'a, D>],
    /// Room for linking steps.
    places: Vec<u32>,
    /// The first `fixed` of them, 0 or 1, are final.
    steps: Vec<Step<D>>,
    fixed: usize,
    /// The periods that are not final.
    periods: Vec<Period>,
}

struct Period {
    steps: usize,
    entries: usize,
    /// The time that nodes are present in it, summed over the nodes.
    node_time: f64,
}

impl<const D: usize> Window<'_, D> {
    /// Takes periods until the window is full, and returns their steps.
    fn next_cuts(&mut self, timeline: &mut Timeline<'_, D>) -> Vec<Cut> {
        let mut entries: usize = self.periods.iter().map(|period| period.entries).sum();
        let mut all = Vec::new();
        for cuts in timeline {
            let mut period = Period { steps: cuts.len(), entries: 0, node_time: 0.0 };
            for (step, present) in &cuts {
                let visits = present.iter().map(|&visit| &self.visits[visit as usize].during);
                period.node_time +=
                    visits.map(|it| it.end.min(step.end) - it.start.max(step.start)).sum::<f64>();
                period.entries += present.len();
            }
            entries += period.entries;
            self.periods.push(period);
            all.extend(cuts);
            if self.periods.len()
                >= if entries < ENTRIES_A_WINDOW { MOST_PERIODS } else { FEWEST_PERIODS }
            {
                break;
            }
        }
        all
    }

    /// Adds steps. Each keeps the facilities of the one before, until many nodes have arrived.
    fn extend(&mut self, cuts: Vec<Cut>, range: Option<f64>, allowance: Allowance<'_>) {
        let new = cuts
            .into_par_iter()
            .map(|(during, present)| Step::new(during, &present, self.visits, range));
        let (first, mut open, mut arrivals) = (self.steps.len(), Vec::new(), 0);
        self.steps.par_extend(new);
        let mut before =
            first.checked_sub(1).map_or(Vec::new(), |last| self.steps[last].open_entries());
        for index in first..self.steps.len() {
            let (earlier, later) = self.steps.split_at_mut(index);
            let step = &mut later[0];
            if let Some(earlier) = earlier.last_mut() {
                step.follow(earlier, &mut self.places);
                before = before
                    .iter()
                    .map(|&site| earlier.entry(site).links[LATER])
                    .filter(|&site| site != NONE)
                    .collect();
            }
            arrivals += step.entries.iter().filter(|entry| entry.links[EARLIER] == NONE).count();
            if 2 * arrivals > step.entries.len() || before.is_empty() {
                (before, arrivals) = (solve(step, self.visits, allowance), 0);
            }
            open.push(before.clone());
        }
        self.steps[first..].par_iter_mut().zip(open).for_each(|(step, open)| step.set_open(&open));
    }
}

/// Good facilities for one step by itself, whatever the range.
fn solve<const D: usize>(
    step: &Step<D>,
    visits: &[Visit<'_, D>],
    allowance: Allowance<'_>,
) -> Vec<u32> {
    let (instance, entries) = step.instance(visits);
    let mut options = static_fl::Options::default();
    options.bound = false;
    let solution = static_fl::solve_until(&static_fl::Problem::points(&instance), &options, || {
        allowance.is_over()
    });
    solution
        .expect("any point can open")
        .facilities
        .iter()
        .map(|site| entries[site.index()])
        .collect()
}
