//! Annealing, with whole lifelines as its moves.

mod gains;
mod lifeline;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use rayon::prelude::*;

use self::gains::Penalty;
use self::lifeline::{Climate, Mover, Slice};
use crate::pace::Pace;
use crate::step::{EARLIER, Entry, LATER, NONE, Step};
use crate::watch::Allowance;

/// The sweeps at full effort, and after how many the roles are compared with the best so far.
const SWEEPS: f64 = 250.0;
const SWEEPS_A_CHECK: usize = 8;

/// The heat falls from the first value to the second in this share of the sweeps. The rest have none.
const HEAT: [f64; 2] = [0.12, 0.02];
const COOLING: f64 = 0.95;

/// Meanwhile the penalty rises from this share of a factor at which it is never worth paying. So
/// facilities can pass each other under a range, though a client is left out for a while.
const FIRST_PENALTY: f64 = 0.02;
const FULL_PENALTY: f64 = 1.01;

/// The length of a slice, which is the furthest that one move sees.
const MIXING_TIMES_A_SLICE: f64 = 5.0;
const FEWEST_STEPS: f64 = 30.0;

/// For each lifeline of a slice, a sweep tries so many new ones from random clients.
const BIRTHS: f64 = 0.6;

/// It also tries one of so many steps from this share of the unserved clients, and from all once cold.
const UNSERVED_STEPS: usize = 8;
const UNSERVED_SHARE: f64 = 0.1;

const NOISE_VALUES: usize = 1 << 12;

pub struct Search {
    random: Pcg64,
    noise: Vec<f64>,
    pace: Pace,
    sweeps_made: u32,
}

impl Search {
    pub fn new(seed: u64, pace: Pace) -> Self {
        const GUMBEL_MEAN: f64 = 0.577_215_664_901_532_9;
        let mut random = Pcg64::seed_from_u64(seed);
        let gumbel = |_| -(-random.random_range(1e-9..1.0_f64).ln()).ln() - GUMBEL_MEAN;
        let noise = (0..NOISE_VALUES).map(gumbel).collect();
        Self { random, noise, pace, sweeps_made: 0 }
    }

    /// Lowers the total of all steps but the first `fixed`, and leaves no client unserved. Returns
    /// whether there was time for all of the effort.
    pub fn improve<const D: usize>(
        &mut self,
        steps: &mut [Step<D>],
        fixed: usize,
        effort: f64,
        allowance: Allowance<'_>,
    ) -> bool {
        let sweeps = (SWEEPS * effort).ceil() as usize;
        let penalty = Penalty { price: self.pace.price, factor: FULL_PENALTY };
        let (mut sweep, mut is_complete) = (0, true);
        let mut best = (f64::INFINITY, Vec::new());
        loop {
            if sweep % SWEEPS_A_CHECK == 0 || sweep >= sweeps {
                let total = total(steps, penalty);
                if total <= best.0 {
                    best = (total, steps.iter().map(Step::open_entries).collect());
                }
            }
            if sweep >= sweeps {
                break;
            }
            let climate = self.climate((sweep + 1) as f64 / sweeps as f64);
            self.sweep(steps, fixed, climate, allowance);
            // Short of time, it skips sweeps so as still to end cold.
            let due = (allowance.used().min(1.0) * sweeps as f64) as usize;
            is_complete &= due <= sweep + 1 && due < sweeps;
            sweep = due.max(sweep + 1);
            allowance.report(sweep as f64 / sweeps as f64);
        }
        steps
            .par_iter_mut()
            .zip(best.1)
            .filter(|(step, open)| step.open_entries() != *open)
            .for_each(|(step, open)| step.set_open(&open));
        serve_all(steps, fixed);
        is_complete
    }

    /// The climate of the next sweep, after which `done` of the search is done.
    fn climate(&mut self, done: f64) -> Climate {
        self.sweeps_made = self.sweeps_made.wrapping_add(1);
        let cooled = (done / COOLING).min(1.0);
        let heat = if cooled < 1.0 { HEAT[0] + (HEAT[1] - HEAT[0]) * cooled } else { 0.0 };
        let factor = FULL_PENALTY * FIRST_PENALTY.powf(1.0 - cooled);
        let penalty = Penalty { price: self.pace.price, factor };
        Climate { sweep: self.sweeps_made, penalty, heat, period: self.pace.step }
    }

    /// Cuts the steps into slices at random, and moves every lifeline of each.
    fn sweep<const D: usize>(
        &mut self,
        steps: &mut [Step<D>],
        fixed: usize,
        climate: Climate,
        allowance: Allowance<'_>,
    ) {
        let (before, mut rest) = steps.split_at_mut(fixed);
        let (mut before, mut slices) = (before.last(), Vec::new());
        let length =
            (MIXING_TIMES_A_SLICE * self.pace.mixing_time).max(FEWEST_STEPS * self.pace.step);
        let mut share = self.random.random::<f64>();
        while let Some(first) = rest.first() {
            let end = first.during.end + std::mem::replace(&mut share, 1.0) * length;
            let (own, others) =
                rest.split_at_mut(rest.partition_point(|step| step.during.end <= end));
            let (after, others) = others.split_at_mut(others.len().min(1));
            let mut slice = Slice {
                before,
                steps: own.iter_mut().collect(),
                after: after.first(),
                ahead: LATER,
            };
            (before, rest) = (slice.after, others);
            if self.random.random() {
                slice.steps.reverse();
                (slice.before, slice.after, slice.ahead) = (slice.after, slice.before, EARLIER);
            }
            slices.push((slice, Pcg64::from_rng(&mut self.random)));
        }
        slices.into_par_iter().with_max_len(1).for_each(|(mut slice, random)| {
            let mut mover = Mover::new(random, &self.noise, &slice);
            move_all(&mut mover, &mut slice, climate, allowance);
        });
    }
}

/// Moves each lifeline of the slice once, and tries new ones from some clients.
fn move_all<const D: usize>(
    mover: &mut Mover<'_, D>,
    slice: &mut Slice<'_, D>,
    climate: Climate,
    allowance: Allowance<'_>,
) {
    let count = slice.steps.len();
    for first in 0..count {
        let (entries, facilities) =
            (slice.steps[first].entries.len() as u32, slice.steps[first].facilities.len());
        let offset = mover.random.random_range(0..entries);
        for focus in (offset..entries).chain(0..offset) {
            let entry = slice.steps[first].entry(focus);
            let end = if entry.is_open && entry.sweep != climate.sweep {
                count
            } else if entry.server == NONE
                && (climate.heat == 0.0 || mover.random.random_bool(UNSERVED_SHARE))
            {
                count.min(first + UNSERVED_STEPS)
            } else {
                continue;
            };
            if allowance.is_over() {
                return;
            }
            mover.replace(slice, (first, end), focus, climate);
        }
        let births =
            BIRTHS * facilities.max(1) as f64 / count as f64 + mover.random.random::<f64>();
        for _ in (0..births as usize).take_while(|_| !allowance.is_over()) {
            let focus = mover.random.random_range(0..entries);
            mover.replace(slice, (first, count), focus, climate);
        }
    }
}

/// The cost of the steps, and the price of the changes between them.
fn total<const D: usize>(steps: &[Step<D>], penalty: Penalty) -> f64 {
    let of_step = |(index, step): (usize, &Step<D>)| {
        let of_entry = |entry: &Entry<D>| {
            let link = entry.links[EARLIER];
            let changes =
                index > 0 && link != NONE && steps[index - 1].is_open(link) != entry.is_open;
            let own =
                if entry.is_open { entry.cost } else { penalty.pay(step, entry, entry.nearest) };
            own + if changes { penalty.price } else { 0.0 }
        };
        step.entries.iter().map(of_entry).sum()
    };
    steps.par_iter().enumerate().map(of_step).collect::<Vec<f64>>().iter().sum()
}

/// Opens each client that is still unserved, first those that were open a step before.
fn serve_all<const D: usize>(steps: &mut [Step<D>], fixed: usize) {
    for index in fixed..steps.len() {
        let (earlier, later) = steps.split_at_mut(index);
        let step = &mut later[0];
        let kept = earlier.last().into_iter().flat_map(|it| &it.entries).filter(|it| it.is_open);
        for client in kept.map(|entry| entry.links[LATER]).chain(0..step.entries.len() as u32) {
            if client != NONE && step.entry(client).server == NONE {
                step.open(client);
            }
        }
    }
}
