//! Running a method on a recording.

use std::time::Instant;

use fl_core::Instance;
use kinetic_fl::{Kinetic, Steady, SteadySettings};
use static_fl::Problem;

use super::limited::kept_limits;
use super::recording::Recording;
use super::run::Run;
use super::sampled::Sampler;
use super::samplers::{Afresh, Swarm};
use super::settings::{Method, Settings};
use crate::error::{Error, ErrorKind};
use crate::observer::{Observer, task};
use crate::simulation::SteadyRule;
use crate::text;

/// Runs beyond these take more than some tens of seconds.
const MANY_KINETIC_EVENTS: f64 = 2e7;
const MANY_SIMULATED_MOVES: f64 = 1e6;
const MANY_PLANNED_FIXES: usize = 2_000_000;

/// Each instant with an arrival or a departure makes `Kinetic` go over all nodes.
const EVENTS_TO_REGROUP_A_NODE: f64 = 20.0;

impl<const D: usize> Recording<D> {
    /// Plays the recording to the method of `settings`, and frees it on the way. The opening costs
    /// are the recording's own.
    ///
    /// # Errors
    /// If a setting is outside its range, the method cannot take the input or the limits, or the observer stops
    /// the run.
    pub fn run(self, settings: &Settings, observer: &dyn Observer) -> Result<Run, Error> {
        settings.check_ranges(observer).and_then(|()| settings.check_method(observer))?;
        let method = settings.method;
        if method == Method::Kinetic {
            let steady = format!("{} steady", observer.spell("method"));
            if let Some(why) = self.unsupported_weights() {
                let message = format!("kinetic cannot run: {why}; use {steady}");
                return Err(Error::new(ErrorKind::Unsupported, message));
            } else if let Some(why) = self.long_kinetic_run() {
                let advice = format!("{steady} is far faster, and its facilities cost less");
                observer.warn(&format!("kinetic will be slow: {why}; {advice}"));
            }
        }
        let (started, is_limited) = (Instant::now(), settings.limits.given().is_some());
        let work = || match method {
            Method::Steady if is_limited => self.run_limited(settings, observer),
            Method::Resolve if is_limited => self.resolve_limited(settings, observer),
            Method::Steady => self.run_steady(settings, observer),
            Method::Plan => self.run_plan(settings, observer),
            Method::Kinetic => {
                let tracker = Kinetic::new(self.start).map_err(Error::input)?;
                let (run, tracker) = self.follow(tracker, settings, observer)?;
                Ok(Run { events: Some(tracker.counters().events), ..run })
            }
            Method::Local => self.run_swarm(settings.simulation.local()?, settings, observer),
            Method::LocalSteady => {
                let switch_cost = settings.switch_cost.unwrap_or_default();
                let limits = kept_limits(settings.limits, self.outline.space);
                let run = match settings.simulation.local_steady(switch_cost, &limits)? {
                    SteadyRule::Plain(rule) => self.run_swarm(rule, settings, observer)?,
                    SteadyRule::Backed(rule) => self.run_swarm(rule, settings, observer)?,
                };
                Ok(Run { switch_cost: Some(switch_cost), ..run })
            }
            Method::Resolve => {
                let mut options = static_fl::Options::default();
                (options.bound, options.seed) = (false, settings.seed);
                let solve = |instance: &Instance<D>| {
                    let (problem, stop) = (Problem::points(instance), || observer.should_stop());
                    let solution = static_fl::solve_until(&problem, &options, stop);
                    Ok(solution.map_err(Error::input)?.facilities)
                };
                self.run_sampler(&mut Afresh(solve), settings, observer)
            }
            Method::MettuPlaxton => {
                let solve = |instance: &Instance<D>| Ok(static_fl::mettu_plaxton(instance));
                self.run_sampler(&mut Afresh(solve), settings, observer)
            }
        };
        // On a thread of the pool, handing out short parallel steps costs much less.
        let run = task(observer, (&format!("Tracking with {method}"), true), || {
            rayon::scope(|_| work())
        })?;
        Ok(Run { method, seconds: started.elapsed().as_secs_f64(), ..run })
    }

    fn run_steady(self, settings: &Settings, observer: &dyn Observer) -> Result<Run, Error> {
        let (mut steady, outline) = (SteadySettings::default(), self.outline.clone());
        steady.switch_cost = settings.switch_cost.unwrap_or(steady.switch_cost);
        steady.look_ahead = settings.look_ahead.unwrap_or(steady.look_ahead);
        steady.tick = outline.interval;
        let tracker = Steady::new(self.start, steady).map_err(Error::input)?;
        let (run, tracker) = self.follow(tracker, settings, observer)?;
        if let Some((time, node)) = tracker.first_stretched() {
            observer.warn(&format!(
                "the proved ratio lapsed, first for node {} at time {}, which moves too fast to \
                 follow among the nodes around it; only the certified gap applies. Check its fixes \
                 for a jump, or raise its opening cost",
                outline.name(node),
                outline.clock.show(time),
            ));
        }
        let (events, stretched) =
            (Some(tracker.counters().events), Some(tracker.counters().stretched));
        Ok(Run { events, stretched, switch_cost: Some(steady.switch_cost), ..run })
    }

    fn run_swarm(
        &self,
        rule: impl local_fl::Rule<Node: local_fl::Reweigh>,
        settings: &Settings,
        observer: &dyn Observer,
    ) -> Result<Run, Error> {
        let mut swarm = Swarm::new(rule, &settings.simulation, settings.seed)?;
        let run = self.run_sampler(&mut swarm, settings, observer)?;
        if swarm.unsettled > 0 {
            let samples = text::counted(swarm.unsettled, "sample");
            observer.warn(&format!("{} did not settle at {samples}", settings.method));
        }
        Ok(Run { traffic: Some(swarm.traffic), ..run })
    }

    fn run_sampler(
        &self,
        sampler: &mut dyn Sampler<D>,
        settings: &Settings,
        observer: &dyn Observer,
    ) -> Result<Run, Error> {
        let step = settings.step.unwrap_or_else(|| self.usual_step());
        let times = self.sample_times(step, observer)?;
        let roles = self.play(&times, sampler, observer)?;
        let run = self.link_roles(roles, &times, settings, observer)?;
        Ok(Run { samples: Some((times.len(), step)), ..run })
    }

    /// Why a comparison leaves the method out unless it is asked for.
    pub(super) fn objection(
        &self,
        method: Method,
        settings: &Settings,
        observer: &dyn Observer,
    ) -> Option<String> {
        if let Some(limit) = method.broken_limit(&settings.limits) {
            return Some(format!("it cannot keep to {}", observer.spell(limit)));
        }
        let samples = self.busy_time() / settings.step.unwrap_or_else(|| self.usual_step());
        match method {
            Method::Kinetic => self.unsupported_weights().or_else(|| self.long_kinetic_run()),
            Method::Local | Method::LocalSteady
                if samples * self.mean_present() > MANY_SIMULATED_MOVES =>
            {
                Some("simulating so many nodes and samples takes long".into())
            }
            Method::Plan
                if self.outline.fixes > MANY_PLANNED_FIXES && settings.time_limit.is_none() =>
            {
                Some(format!(
                    "planning so many fixes takes long without {}",
                    observer.spell("time_limit")
                ))
            }
            _ => None,
        }
    }

    /// Names the first node whose weights `Kinetic` refuses.
    fn unsupported_weights(&self) -> Option<String> {
        let arrivals = self.visits.iter().map(|(node, visit)| (visit.start, *node));
        let mut all = arrivals.chain(self.reweighings());
        let (_, node) =
            all.find(|&(time, node)| !Kinetic::<D>::supports(self.weights_at(node, time)))?;
        let id = self.outline.name(node);
        Some(format!(
            "it needs an opening cost and a demand from 1e-40 to 1e40, which node {id} lacks"
        ))
    }

    fn long_kinetic_run(&self) -> Option<String> {
        let nodes = self.visits.iter();
        let nodes =
            nodes.map(|(node, it)| (self.weights()[node.index()], &it.plan, it.start..=it.end));
        let swaps = Kinetic::estimate_events(&nodes.collect::<Vec<_>>());
        let regroupings = self.passages().chunk_by(|a, b| a.time == b.time).count() as f64;
        let events = swaps + regroupings * self.mean_present() * EVENTS_TO_REGROUP_A_NODE;
        let about = text::amount(text::rounded(events, 2));
        (events > MANY_KINETIC_EVENTS)
            .then(|| format!("it has the work of about {about} events here"))
    }
}
