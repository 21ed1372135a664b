//! The move of the search: take out one lifeline, and put back the best one nearby.
//!
//! A *lifeline* is the chain of nodes that hand one role on. With all other roles fixed, the cost
//! of a lifeline is a sum over its steps and its handovers, so a Viterbi pass finds the best.

use std::ops::Range;

use rand::RngExt;
use rand_pcg::Pcg64;

use super::gains::{Penalty, Scope, Surveyor};
use crate::step::{NONE, Step};

/// The [share](Scope::share) of a move that starts at a facility, which is about its cell, and of one
/// that starts at a client.
const SCOPES: Range<f64> = 0.4..0.7;
const SCOPE_OF_CLIENT: f64 = 0.9;

/// Steps that one thread may change, in the order in which it goes through them, with the fixed
/// ones on either side.
pub struct Slice<'a, const D: usize> {
    pub before: Option<&'a Step<D>>,
    pub steps: Vec<&'a mut Step<D>>,
    pub after: Option<&'a Step<D>>,
    /// Which of an entry's links leads to the next of `steps`.
    pub ahead: usize,
}

impl<const D: usize> Slice<'_, D> {
    fn previous(&self, index: usize) -> Option<&Step<D>> {
        index.checked_sub(1).map_or(self.before, |index| Some(self.steps[index]))
    }

    fn next(&self, index: usize) -> Option<&Step<D>> {
        self.steps.get(index + 1).map_or(self.after, |step| Some(step))
    }
}

/// What all moves of one sweep share.
#[derive(Clone, Copy, Debug)]
pub struct Climate {
    pub sweep: u32,
    pub penalty: Penalty,
    /// The noise on a role change, as a share of its price plus the opening cost over `period`.
    pub heat: f64,
    pub period: f64,
}

/// The best way to have a site open in a step.
#[derive(Clone, Copy, Debug)]
struct State {
    entry: u32,
    /// The number of its step in the slice.
    step: u32,
    /// The last state before it on that way.
    from: u32,
    gain: f64,
}

/// Makes moves, and keeps its buffers between them.
pub struct Mover<'a, const D: usize> {
    pub random: Pcg64,
    /// Random numbers of Gumbel's distribution, with a mean of 0. Taking the best of several gains
    /// with such noise is a draw from their Boltzmann distribution.
    noise: &'a [f64],
    surveyor: Surveyor<D>,
    states: Vec<State>,
    /// For each entry of the last step, the number of its state if it has one.
    state_of: Vec<u32>,
    /// For each step of the move, the entry that was open and the one that will be.
    path: Vec<[u32; 2]>,
}

impl<'a, const D: usize> Mover<'a, D> {
    /// The number of values in `noise` must be a power of two.
    pub fn new(random: Pcg64, noise: &'a [f64], slice: &Slice<'_, D>) -> Self {
        let entries = slice.steps.iter().map(|step| step.entries.len()).max().unwrap_or(0);
        let (surveyor, state_of) = (Surveyor::default(), vec![NONE; entries]);
        Self { random, noise, surveyor, states: Vec::new(), state_of, path: Vec::new() }
    }

    /// Replaces the lifeline of `focus` from step `first` of the slice until before `end`. Where the
    /// focus is closed there is none to take out, and the move may add one.
    pub fn replace(
        &mut self,
        slice: &mut Slice<'_, D>,
        (first, end): (usize, usize),
        focus: u32,
        climate: Climate,
    ) {
        let mut state = self.find_best(slice, (first, end), focus, climate);
        while let Some(&State { entry, step, from, .. }) = self.states.get(state as usize) {
            (self.path[step as usize - first][1], state) = (entry, from);
        }
        for (step, &[old, new]) in slice.steps[first..].iter_mut().zip(&self.path) {
            if new != NONE {
                step.entries[new as usize].sweep = climate.sweep;
            }
            if old != new && new != NONE {
                step.open(new);
            }
            if old != new && old != NONE {
                step.close(old, &mut self.surveyor.cell);
            }
        }
    }

    /// Returns the last state of the best lifeline, and notes the old one in `path`.
    fn find_best(
        &mut self,
        slice: &Slice<'_, D>,
        (first, end): (usize, usize),
        mut focus: u32,
        climate: Climate,
    ) -> u32 {
        let Climate { penalty, heat, period, .. } = climate;
        let (start, ahead) = (&*slice.steps[first], slice.ahead);
        let share = match start.is_open(focus) {
            true => self.random.random_range(SCOPES),
            false => SCOPE_OF_CLIENT,
        };
        let scope = Scope { share, salt: self.random.random() };
        let opening = start.entry(focus).cost / (start.during.end - start.during.start) * period;
        let (temperature, mut drawn) =
            (heat * (penalty.price + opening), self.random.random::<u32>() as usize);
        let mut noise = || {
            drawn += 1;
            temperature * self.noise[drawn & (self.noise.len() - 1)]
        };
        // What it costs for a term to begin or end, given the node's entry in the step beyond that.
        // If that is open, and not part of the old lifeline, a change is saved.
        let toll = |beyond: Option<&Step<D>>, link: u32, old: u32| match beyond {
            Some(step) if link != old && step.is_open(link) => -penalty.price,
            _ if link == NONE => 0.0,
            _ => penalty.price,
        };
        self.states.clear();
        self.path.clear();
        // The best way to have no site open: its gain and its last state.
        let (mut closed, mut last_states, mut old) = ((0.0, NONE), 0..0, NONE);
        for index in first..end {
            let (step, previous, next) =
                (&*slice.steps[index], slice.previous(index), slice.next(index));
            self.surveyor.survey(step, focus, scope, penalty);
            for site in &self.surveyor.sites {
                let link = step.entry(site.entry).links[1 - ahead];
                let begun = (closed.0 - toll(previous, link, old) + noise(), closed.1);
                let stayed = self.state_of.get(link as usize).filter(|&&state| {
                    last_states.contains(&(state as usize))
                        && self.states[state as usize].entry == link
                });
                let stayed = stayed.map(|&state| (self.states[state as usize].gain, state));
                let (gain, from) = stayed.filter(|stayed| stayed.0 >= begun.0).unwrap_or(begun);
                self.states.push(State {
                    entry: site.entry,
                    step: index as u32,
                    from,
                    gain: gain + site.gain,
                });
            }
            last_states = last_states.end..self.states.len();
            old = if step.is_open(focus) { focus } else { NONE };
            self.path.push([old, NONE]);
            let successor = next
                .filter(|_| index + 1 < end)
                .and_then(|next| successor(&self.surveyor, [step, next], focus, ahead));
            focus = successor.unwrap_or(NONE);
            let luck = noise();
            for state in last_states.clone() {
                let State { entry, gain, .. } = self.states[state];
                self.state_of[entry as usize] = state as u32;
                let ended = gain - toll(next, step.entry(entry).links[ahead], focus) + luck;
                closed = if ended > closed.0 { (ended, state as u32) } else { closed };
            }
            if successor.is_none() {
                break;
            }
        }
        closed.1
    }
}

/// The focus of the next step: the same facility, or one nearby that has just opened, or else the
/// site that gains most.
fn successor<const D: usize>(
    surveyor: &Surveyor<D>,
    [step, next]: [&Step<D>; 2],
    focus: u32,
    ahead: usize,
) -> Option<u32> {
    let link = |entry: u32| step.entry(entry).links[ahead];
    if next.is_open(link(focus)) {
        return Some(link(focus));
    }
    let staying = surveyor.sites.iter().filter(|site| link(site.entry) != NONE);
    let best = link(staying.max_by(|a, b| a.gain.total_cmp(&b.gain))?.entry);
    let is_new = |&site: &u32| site != NONE && !step.is_open(next.entry(site).links[1 - ahead]);
    let near = [link(focus), best].into_iter().filter(|&entry| entry != NONE);
    Some(near.map(|entry| next.entry(entry).server).find(is_new).unwrap_or(best))
}
