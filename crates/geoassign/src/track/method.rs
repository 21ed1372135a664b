//! The methods of `track`, and their settings.

use std::ops::RangeInclusive;
use std::time::Instant;

use anyhow::{Result, bail};
use clap::{Args, ValueEnum};
use fl_core::{Instance, SwitchCost};
use kinetic_fl::{Kinetic, Steady, SteadySettings};
use local_fl::{Local, LocalSteady};
use static_fl::Problem;

use super::continuous;
use super::job::Job;
use super::log::Row;
use super::recording::{Recording, Stint};
use super::sampled::{self, Sampler};
use super::samplers::{Afresh, Swarm};
use crate::console::Console;
use crate::flags::{name_of, not_negative, number_in, positive, switch_cost};
use crate::session::Session;
use crate::summary::{Summary, Traffic};
use crate::{inspect, swarm, text};

/// Fixes that come in bursts must not fill the silence between them with samples.
const MOST_DEFAULT_SAMPLES: f64 = 1e5;

/// Runs beyond these take more than some tens of seconds.
const MANY_KINETIC_EVENTS: f64 = 2e7;
const MANY_SIMULATED_MOVES: f64 = 1e6;

/// Each instant with an arrival or a departure makes `Kinetic` go over all nodes.
const EVENTS_TO_REGROUP_A_NODE: f64 = 20.0;
const KINETIC_WEIGHTS: RangeInclusive<f64> = 1e-40..=1e40;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Method {
    /// Near the optimum at every instant, with few role changes
    Steady,
    /// The kinetic data structure of chapter 8 of Degener's thesis; its events grow as n²
    Kinetic,
    /// Distributed, from chapter 9 of the thesis
    Local,
    /// Distributed, with the priced moves of steady
    LocalSteady,
    /// The search of `place`, afresh at each sample
    Resolve,
    /// The greedy rule of Mettu and Plaxton, afresh at each sample
    MettuPlaxton,
}

#[derive(Args)]
#[group(id = "tracking")]
pub struct Flags {
    #[arg(long, value_name = "E", value_parser = switch_cost, allow_negative_numbers = true, help = format!(
        "The price of a role change, as a share of the node's opening cost, from 0 to below 1. More \
         gives fewer changes at a higher cost [default for steady: {}]",
        SteadySettings::default().switch_cost.share(),
    ))]
    pub switch_cost: Option<SwitchCost>,
    #[arg(long, value_name = "H", value_parser = |text: &str| number_in(text, 0.0, 10.0), help = format!(
        "How far ahead steady judges a move, from 0 (off) to 10 [default: {}]",
        SteadySettings::default().look_ahead,
    ))]
    look_ahead: Option<f64>,
    /// The time between samples, for methods that work sample by sample [default: the median time
    /// between fixes]
    #[arg(long, value_name = "T", value_parser = positive, allow_negative_numbers = true)]
    step: Option<f64>,
    /// Take a node to be absent between fixes further apart than this; seconds for dates
    #[arg(long, value_name = "T", value_parser = not_negative, allow_negative_numbers = true)]
    pub max_gap: Option<f64>,
    #[command(flatten)]
    pub swarm: swarm::Flags,
}

impl Flags {
    fn step<const D: usize>(&self, recording: &Recording<D>, job: &Job) -> f64 {
        let shortest = text::rounded(recording.busy_time() / MOST_DEFAULT_SAMPLES, 2);
        self.step.unwrap_or(job.interval.max(shortest))
    }

    pub fn warn_of_unused(&self, method: Method, console: &Console) {
        use Method::{Kinetic, Local, LocalSteady, Steady};
        let unused = [
            self.switch_cost
                .map(|_| "--switch-cost")
                .filter(|_| !matches!(method, Steady | LocalSteady)),
            self.look_ahead.map(|_| "--look-ahead").filter(|_| method != Steady),
            self.step.map(|_| "--step").filter(|_| matches!(method, Steady | Kinetic)),
            self.swarm.given().filter(|_| !matches!(method, Local | LocalSteady)),
        ];
        unused.into_iter().flatten().for_each(|flag| console.warn_of_unused(flag, &method));
    }
}

/// What a method did.
#[derive(Default)]
pub struct Outcome {
    pub rows: Vec<Row>,
    pub seconds: f64,
    pub traffic: Option<Traffic>,
    /// The number of samples and the time between them.
    samples: Option<(usize, f64)>,
    events: Option<u64>,
    /// How often a node was too fast for the proved ratio of `steady`.
    stretched: Option<u64>,
    switch_cost: Option<SwitchCost>,
}

impl Outcome {
    pub fn describe(&self, job: &Job, summary: &mut Summary) {
        if let Some(share) = self.switch_cost.map(SwitchCost::share) {
            summary.detail("Switch cost", share, "raise --switch-cost for fewer role changes");
            summary.field("switch_cost", share);
        }
        if let Some((samples, step)) = self.samples {
            let every = format!("one every {}", inspect::time_length(step, job.clock));
            summary.detail("Samples", text::whole(samples), every);
            summary.field("samples", samples);
            summary.field("step", step);
        }
        if let Some(events) = self.events {
            let lapses = self.stretched.filter(|&count| count > 0).map(text::whole);
            let remark = lapses.map(|count| format!("{count} too fast for the proved ratio"));
            summary.detail("Events", text::whole(events), remark.unwrap_or_default());
            summary.field("events", events);
        }
        if let Some(stretched) = self.stretched {
            summary.field("stretched", stretched);
        }
        summary.traffic(self.traffic);
    }
}

impl Method {
    /// Why `compare` leaves the method out unless it is asked for.
    pub fn objection<const D: usize>(
        self,
        recording: &Recording<D>,
        job: &Job,
        flags: &Flags,
    ) -> Option<String> {
        let samples = recording.busy_time() / flags.step(recording, job);
        match self {
            Self::Kinetic => unsupported(recording, job).or_else(|| long_kinetic_run(recording)),
            Self::Local | Self::LocalSteady
                if samples * recording.mean_present() > MANY_SIMULATED_MOVES =>
            {
                Some("simulating so many nodes and samples takes long".into())
            }
            _ => None,
        }
    }

    pub fn run<const D: usize>(
        self,
        recording: Recording<D>,
        job: &Job,
        flags: &Flags,
        session: &Session<'_>,
    ) -> Result<Outcome> {
        if self == Self::Kinetic {
            if let Some(why) = unsupported(&recording, job) {
                bail!("kinetic cannot run: {why}; use --method steady");
            } else if let Some(why) = long_kinetic_run(&recording) {
                let advice = "--method steady is far faster, and its facilities cost less";
                session.console.warn(format!("kinetic will be slow: {why}; {advice}"));
            }
        }
        let started = Instant::now();
        let progress = session.console.bar(format!("Tracking with {}", name_of(&self)));
        let mut outcome = Outcome::default();
        match self {
            Self::Steady => {
                let mut settings = SteadySettings::default();
                settings.switch_cost = flags.switch_cost.unwrap_or(settings.switch_cost);
                settings.look_ahead = flags.look_ahead.unwrap_or(settings.look_ahead);
                settings.tick = job.interval;
                let mut tracker = Steady::new(recording.start, settings)?;
                outcome.rows = continuous::follow(recording, &mut tracker, &progress)?;
                outcome.events = Some(tracker.counters().events);
                outcome.stretched = Some(tracker.counters().stretched);
                outcome.switch_cost = Some(settings.switch_cost);
                if let Some((time, node)) = tracker.first_stretched() {
                    session.console.warn(format!(
                        "the proved ratio lapsed, first for node {} at time {}, which moves too fast \
                         to follow among the nodes around it; only the certified gap applies. Check \
                         its fixes for a jump, or raise its opening cost",
                        text::shortened(&job.ids[node.index()]),
                        job.clock.show(time),
                    ));
                }
            }
            Self::Kinetic => {
                let mut tracker = Kinetic::new(recording.start)?;
                outcome.rows = continuous::follow(recording, &mut tracker, &progress)?;
                outcome.events = Some(tracker.counters().events);
            }
            _ => {
                let mut sampler = self.sampler(flags, session.seed)?;
                let step = flags.step(&recording, job);
                let times = sampled::grid(&recording, step)?;
                outcome.rows = sampled::follow(&recording, &times, &mut *sampler, &progress)?;
                (outcome.samples, outcome.traffic) = (Some((times.len(), step)), sampler.traffic());
                outcome.switch_cost =
                    (self == Self::LocalSteady).then(|| flags.switch_cost.unwrap_or_default());
                drop(progress);
                if sampler.unsettled() > 0 {
                    let samples = text::counted(sampler.unsettled(), "sample");
                    session.console.warn(format!("{} did not settle at {samples}", name_of(&self)));
                }
            }
        }
        Ok(Outcome { seconds: started.elapsed().as_secs_f64(), ..outcome })
    }

    fn sampler<const D: usize>(self, flags: &Flags, seed: u64) -> Result<Box<dyn Sampler<D>>> {
        let conditions = flags.swarm.conditions(seed)?;
        let mut options = static_fl::Options::default();
        (options.bound, options.seed) = (false, seed);
        Ok(match self {
            Self::Local => Box::new(Swarm::new(Local::suited_to(&conditions), conditions)),
            Self::LocalSteady => Box::new(Swarm::new(
                LocalSteady::new(flags.switch_cost.unwrap_or_default()),
                conditions,
            )),
            Self::Resolve => Box::new(Afresh(move |instance: &Instance<D>| {
                Ok(static_fl::solve(&Problem::points(instance), &options)?.facilities)
            })),
            Self::MettuPlaxton => {
                Box::new(Afresh(|instance: &Instance<D>| Ok(static_fl::mettu_plaxton(instance))))
            }
            Self::Steady | Self::Kinetic => unreachable!("these follow flight plans"),
        })
    }
}

/// Names the first node whose weights `Kinetic` refuses.
fn unsupported<const D: usize>(recording: &Recording<D>, job: &Job) -> Option<String> {
    let refuses = |stint: &&Stint<D>| {
        let weights = [stint.weights.opening_cost(), stint.weights.demand()];
        !weights.iter().all(|weight| KINETIC_WEIGHTS.contains(weight))
    };
    let id = text::shortened(&job.ids[recording.stints().iter().find(refuses)?.node.index()]);
    Some(format!("it needs an opening cost and a demand from 1e-40 to 1e40, which node {id} lacks"))
}

fn long_kinetic_run<const D: usize>(recording: &Recording<D>) -> Option<String> {
    let nodes = recording.stints().iter().map(|it| (it.weights, &it.plan, it.start..=it.end));
    let swaps = Kinetic::estimate_events(&nodes.collect::<Vec<_>>());
    let regroupings = recording.passages().chunk_by(|a, b| a.time == b.time).count() as f64;
    let events = swaps + regroupings * recording.mean_present() * EVENTS_TO_REGROUP_A_NODE;
    let about = text::amount(text::rounded(events, 2));
    (events > MANY_KINETIC_EVENTS).then(|| format!("it has the work of about {about} events here"))
}
