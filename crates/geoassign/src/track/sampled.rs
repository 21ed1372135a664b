//! Plays a recording to a method that sees one sample after another.

use std::iter::Peekable;
use std::vec;

use fl_core::{NodeId, Role};
use kinetic_fl::{RoleChange, RoleLog};

use super::recording::{Passage, Recording, Sample};
use super::settings::check_step;
use crate::error::Error;
use crate::observer::{Observer, check_stop};
use crate::simulation::or_cheapest;
use crate::text;

/// More samples than this would take hours, however few the nodes.
const MAX_SAMPLES: f64 = 1e7;

/// Fixes that come in bursts must not fill the silence between them with samples.
const MOST_DEFAULT_SAMPLES: f64 = 1e5;

/// A method that chooses facilities sample by sample, for [`Recording::play`].
pub trait Sampler<const D: usize> {
    /// The facilities of a sample, by their numbers in its instance. If there are none, the
    /// cheapest node opens.
    ///
    /// # Errors
    /// Any, which ends the run.
    fn solve(&mut self, sample: &Sample<D>) -> Result<Vec<NodeId>, Error>;

    /// How many samples it takes at once. With more than 1, they can come out of order.
    fn batch(&self) -> usize {
        1
    }

    /// The facilities of each sample of a batch.
    ///
    /// # Errors
    /// As [`solve`](Self::solve).
    fn solve_batch(&mut self, samples: &[Sample<D>]) -> Result<Vec<Vec<NodeId>>, Error> {
        samples.iter().map(|sample| self.solve(sample)).collect()
    }
}

impl<const D: usize> Recording<D> {
    /// The median time between fixes, or more if that would give over 100,000 samples.
    pub fn usual_step(&self) -> f64 {
        self.outline.interval.max(text::rounded(self.busy_time() / MOST_DEFAULT_SAMPLES, 2))
    }

    /// The times `step` apart from the recording's start at which any node is present.
    ///
    /// # Errors
    /// If the step is not positive, or there would be over 10 million.
    pub fn sample_times(&self, step: f64, observer: &dyn Observer) -> Result<Vec<f64>, Error> {
        check_step(step, observer)?;
        let samples = self.busy_time() / step;
        if samples > MAX_SAMPLES {
            let [step, samples, limit] = [step, samples, MAX_SAMPLES].map(text::amount);
            return Err(Error::input(format!(
                "a step of {step} makes {samples} samples, and the limit is {limit}; give a longer {}",
                observer.spell("step"),
            )));
        }
        let mut times = Vec::new();
        for (start, end) in self.busy_periods() {
            let skipped = ((start - self.start) / step).floor();
            let steps =
                (0..((end - start) / step) as usize + 2).map(|index| skipped + index as f64);
            let due = steps.map(|steps| tidied(self.start + steps * step, step));
            times.extend(due.filter(|time| (start..end).contains(time)));
        }
        times.dedup();
        Ok(times)
    }

    /// Lets `sampler` solve at each of `times`, and returns the roles by time and then node.
    /// Between those times nodes arrive as clients; and if that or a departure leaves nodes
    /// without any facility, it solves at once.
    ///
    /// # Errors
    /// If the times do not rise within the recording, the sampler fails or names a node that its
    /// sample lacks, or the observer stops the run.
    pub fn play(
        &self,
        times: &[f64],
        sampler: &mut dyn Sampler<D>,
        observer: &dyn Observer,
    ) -> Result<Vec<RoleChange>, Error> {
        if !(times.is_sorted() && times.iter().all(|time| (self.start..self.end).contains(time))) {
            return Err(Error::setting("the times of the samples must rise, within the recording"));
        }
        let mut player = Player {
            recording: self,
            passages: self.passages().into_iter().peekable(),
            log: RoleLog::default(),
            roles: vec![Role::Absent; self.weights().len()],
            present: 0,
            open: 0,
        };
        for batch in times.chunks(sampler.batch().max(1)) {
            player.pass_before(batch[0], sampler)?;
            let samples: Vec<_> = batch.iter().map(|&time| self.sample(time)).collect();
            for (sample, facilities) in samples.iter().zip(sampler.solve_batch(&samples)?) {
                player.pass_before(sample.time, sampler)?;
                player.pass_at(sample.time);
                player.adopt(sample, facilities)?;
                observer.progress(self.share_at(sample.time));
            }
            check_stop(observer)?;
        }
        player.pass_before(self.end, sampler)?;
        player.pass_at(self.end);
        Ok(player.log.take())
    }
}

/// Makes 3 × 0.1 the 0.3 that a file would hold.
fn tidied(time: f64, step: f64) -> f64 {
    let rounded = text::rounded(time, 15);
    if (rounded - time).abs() < step * 1e-6 { rounded } else { time }
}

struct Player<'a, const D: usize> {
    recording: &'a Recording<D>,
    passages: Peekable<vec::IntoIter<Passage>>,
    log: RoleLog,
    roles: Vec<Role>,
    present: usize,
    open: usize,
}

impl<const D: usize> Player<'_, D> {
    fn pass_before(&mut self, limit: f64, sampler: &mut dyn Sampler<D>) -> Result<(), Error> {
        while let Some(time) = self.passages.peek().map(|next| next.time).filter(|&at| at < limit) {
            self.pass_at(time);
            if self.open == 0 && self.present > 0 {
                let sample = self.recording.sample(time);
                self.adopt(&sample, sampler.solve(&sample)?)?;
            }
        }
        Ok(())
    }

    fn pass_at(&mut self, time: f64) {
        while let Some(Passage { node, arrives, .. }) = self.passages.next_if(|it| it.time <= time)
        {
            self.present = if arrives { self.present + 1 } else { self.present - 1 };
            self.set(time, node, if arrives { Role::Client } else { Role::Absent });
        }
    }

    fn adopt(&mut self, sample: &Sample<D>, facilities: Vec<NodeId>) -> Result<(), Error> {
        let mut roles = vec![Role::Client; sample.nodes.len()];
        for facility in or_cheapest(facilities, sample.instance.weights()) {
            let stranger = || Error::setting(format!("the sample has no node {facility} to open"));
            *roles.get_mut(facility.index()).ok_or_else(stranger)? = Role::Facility;
        }
        sample.nodes.iter().zip(roles).for_each(|(&node, role)| self.set(sample.time, node, role));
        Ok(())
    }

    fn set(&mut self, time: f64, node: NodeId, role: Role) {
        let before = std::mem::replace(&mut self.roles[node.index()], role);
        if before != role {
            self.open += usize::from(role == Role::Facility);
            self.open -= usize::from(before == Role::Facility);
            self.log.record(time, node, before, role);
        }
    }
}
