//! The search for facilities that reach everyone, whatever they cost.
//!
//! Each step makes the best move that reaches one unserved client, even at a loss, and then raises
//! the penalty of those who are still unserved. So the hard clients come to count most.

use fl_core::Move;
use rand::RngExt;
use rand_pcg::Pcg64;

use super::landscape::Landscape;
use super::set::draw;
use super::state::State;
use crate::limited::answer::Answer;
use crate::limited::task::NONE;

/// A step looks at no more of the client's sites than this.
const MOST_SITES: usize = 24;
/// It looks at no more facilities than this for the one least missed, nor raises more penalties.
const MOST_OTHERS: usize = 64;
/// Either takes as long as this many looks at a way.
const OTHER_WORK: usize = 10;
/// A site that has changed rests for up to this many steps.
const LONGEST_REST: usize = 2;
/// Steps are quick, so this many go by between two looks at the stop.
const STEPS_PER_POLL: usize = 16;

impl Landscape<'_> {
    /// The answer that serves the most clients, from the columns `open` on and within `work`. The
    /// goal must be the unserved demand, and there must be no capacities.
    pub fn reach_everyone(&self, open: &[u32], work: usize, random: Pcg64) -> Answer {
        let mut state = self.state(open, None, random);
        let mut weights = vec![1.0; self.table.rows.len()];
        (0..weights.len()).for_each(|client| state.set_need(client as u32, self.need(client, 1.0)));
        let (mut best, mut fewest) = (state.snapshot(), state.unserved().len());
        // The step in which each site last changed.
        let (mut changed, end) = (vec![0; self.table.columns.len()], state.cover.work + work);
        for step in LONGEST_REST + 1.. {
            let Some(client) = draw(state.cover.lacking.members(), &mut state.random) else {
                break;
            };
            if state.cover.work >= end || step % STEPS_PER_POLL == 0 && (self.task.stop)() {
                break;
            }
            if let Some(chosen) =
                self.best_move(&mut state, client, |site| step - changed[site as usize])
            {
                state.cover.make(chosen);
                chosen
                    .opens()
                    .into_iter()
                    .chain(chosen.closes())
                    .for_each(|it| changed[it as usize] = step);
            }
            let unserved = state.unserved().len();
            if unserved < fewest {
                (best, fewest) = (state.snapshot(), unserved);
            }
            state.cover.work += OTHER_WORK * (MOST_OTHERS + unserved.min(MOST_OTHERS));
            for turn in 0..unserved.min(MOST_OTHERS) {
                let at = if unserved > MOST_OTHERS {
                    state.random.random_range(0..unserved)
                } else {
                    turn
                };
                let client = state.unserved()[at] as usize;
                weights[client] += 1.0;
                state.set_need(client as u32, self.need(client, weights[client]));
            }
        }
        best.answer(self.task, self.table)
    }

    /// The best move that opens a site near `client`. Of equal ones, it takes that whose sites have
    /// the greatest `age`, which is the number of steps since they changed.
    fn best_move(
        &self,
        state: &mut State,
        client: u32,
        age: impl Fn(u32) -> usize,
    ) -> Option<Move<u32>> {
        let rest = state.random.random_range(1..=LONGEST_REST);
        let (is_rested, count) = (|site: u32| age(site) > rest, state.cover.open.members().len());
        let spare = (0..count.min(MOST_OTHERS)).fold(NONE, |_, _| state.spare(is_rested));
        let columns = &self.table.rows[client as usize].columns;
        let stride = columns.len().div_ceil(MOST_SITES).max(1);
        let sites = columns.iter().skip(state.random.random_range(0..stride)).step_by(stride);
        let mut best = None::<((f64, usize), Move<u32>)>;
        let mut offer = |rank: (f64, usize), step: Move<u32>| {
            best = best.filter(|best| best.0 >= rank).or(Some((rank, step)));
        };
        for &open in sites {
            if is_rested(open) && !state.cover.open.contains(open) {
                let gain = state.cover.judge(open, spare, |close, gain| {
                    if is_rested(close) && count >= self.task.most {
                        offer((gain, age(open) + age(close)), Move::Swap { open, close });
                    }
                });
                if count < self.task.most {
                    offer((gain, age(open)), Move::Open(open));
                }
            }
        }
        best.map(|(_, step)| step)
    }
}
