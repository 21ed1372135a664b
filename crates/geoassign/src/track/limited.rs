//! Runs that keep explicit links, and any limits on them.

use std::sync::Arc;

use fl_core::{Allocation, NodeId, Role};
use formats::Space;
use kinetic_fl::{Limited, LimitedSettings, Link, Linked, RoleChange, Roles, Tracker};
use rayon::prelude::*;
use static_fl::Problem;

use super::continuous::{Script, follow};
use super::outline::Outline;
use super::playback::Playback;
use super::recording::{Recording, Sample};
use super::run::Run;
use super::settings::Settings;
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::observer::{Observer, check_stop};

/// On lon/lat, links keep within this share of the range. They then hold along the ground, and on
/// the sphere of the usual great-circle formula, which is off by up to 0.56%.
const SHARE_ON_EARTH: f64 = 0.994;

/// The target gap of `resolve` under limits, where that of `place` can take seconds a sample.
const SAMPLE_GAP: f64 = 0.08;

/// The limits of a run, with what they mean for each node.
#[derive(Clone, Debug)]
pub(super) struct Rules {
    limits: Limits,
    capacities: Option<Vec<f64>>,
    outline: Arc<Outline>,
}

impl Rules {
    pub fn new(limits: Limits, outline: &Arc<Outline>, observer: &dyn Observer) -> Result<Self> {
        let capacities = limits.capacities(&outline.capacities, |_| true, observer)?;
        Ok(Self { limits, capacities, outline: outline.clone() })
    }

    /// The problem of one sample.
    pub fn problem<const D: usize>(&self, sample: &Sample<D>) -> Result<Problem> {
        let (mut problem, mut limits) = (Problem::points(&sample.instance), self.limits.of_model());
        if let Some(capacities) = &self.capacities {
            let nodes = || sample.nodes.iter();
            limits.capacities = Some(nodes().map(|node| capacities[node.index()]).collect());
            limits.loads =
                Some(nodes().map(|&node| self.outline.load(node, sample.time)).collect());
        }
        problem.set_limits(limits).map_err(Error::input)?;
        Ok(problem)
    }
}

/// The limits that methods keep, so that those asked for hold.
pub(crate) fn kept_limits(limits: Limits, space: Space) -> Limits {
    let share = if space == Space::LonLat { SHARE_ON_EARTH } else { 1.0 };
    Limits { range: limits.range.map(|range| share * range), ..limits }
}

/// The settings of a tracker that keeps links. Capacities are left to the nodes.
pub(crate) fn tracker_settings(settings: &Settings, space: Space, tick: f64) -> LimitedSettings {
    let (mut all, limits) = (LimitedSettings::default(), kept_limits(settings.limits, space));
    (all.range, all.backup, all.max_facilities) =
        (limits.range, limits.backup, limits.max_facilities);
    all.switch_cost = settings.switch_cost.unwrap_or(all.switch_cost);
    (all.look_ahead, all.tick) = (settings.look_ahead.unwrap_or(all.look_ahead), tick);
    all
}

/// Gives each node its load and capacity, and proposes links at set times.
struct Proposals<'a> {
    rules: &'a Rules,
    /// In order of time.
    links: &'a [(f64, NodeId, Link)],
}

impl<const D: usize> Script<Limited<D>> for Proposals<'_> {
    fn welcome(&self, node: NodeId, tracker: &mut Limited<D>) -> Result<()> {
        let Some(capacities) = &self.rules.capacities else { return Ok(()) };
        tracker.set_capacity(node, capacities[node.index()]).map_err(Error::input)?;
        tracker.set_load(node, self.rules.outline.load(node, tracker.now())).map_err(Error::input)
    }

    fn next_time(&self) -> Option<f64> {
        self.links.first().map(|&(time, ..)| time)
    }

    fn act(&mut self, tracker: &mut Limited<D>) -> Result<()> {
        let Some(&(_, node, link)) = self.links.split_off_first() else { return Ok(()) };
        tracker.assign(node, link).map_err(Error::input)
    }
}

impl<const D: usize> Recording<D> {
    /// Plays the recording to a tracker of roles, with links if the settings ask for them.
    pub(super) fn follow<T: Tracker<D>>(
        self,
        mut tracker: T,
        settings: &Settings,
        observer: &dyn Observer,
    ) -> Result<(Run, T)> {
        if !settings.keeps_links() {
            return Ok((follow(self, (&mut tracker, &mut ()), observer)?, tracker));
        }
        let links = tracker_settings(settings, self.outline.space, self.outline.interval);
        let mut linked = Linked::new(tracker, links).map_err(Error::input)?;
        Ok((follow(self, (&mut linked, &mut ()), observer)?, linked.into_inner()))
    }

    /// `steady` under limits.
    pub(super) fn run_limited(self, settings: &Settings, observer: &dyn Observer) -> Result<Run> {
        self.keep_links((Roles::Searched, &[]), settings, observer)
    }

    /// Solves each sample under the limits, and mends what breaks between samples.
    pub(super) fn resolve_limited(
        self,
        settings: &Settings,
        observer: &dyn Observer,
    ) -> Result<Run> {
        let step = settings.step.unwrap_or_else(|| self.usual_step());
        let times = self.sample_times(step, observer)?;
        let limits = kept_limits(settings.limits, self.outline.space);
        let (rules, mut options) =
            (Rules::new(limits, &self.outline, &())?, static_fl::Options::default());
        (options.bound, options.seed, options.target_gap) = (false, settings.seed, SAMPLE_GAP);
        let solve = |&time: &f64| {
            check_stop(observer)?;
            let (sample, stop) = (self.sample(time), || observer.should_stop());
            let solution = static_fl::solve_until(&rules.problem(&sample)?, &options, stop);
            Ok(proposals(&sample, &solution.map_err(Error::input)?.allocation()))
        };
        let mut links = Vec::new();
        for batch in times.chunks(rayon::current_num_threads()) {
            links.extend(batch.par_iter().map(solve).collect::<Result<Vec<_>>>()?.concat());
            observer.progress(self.share_at(batch[0]));
        }
        let run = self.keep_links((Roles::Mended, &links), settings, &Quiet(observer))?;
        Ok(Run { samples: Some((times.len(), step)), ..run })
    }

    /// The run of a method that chose these roles, with links if the settings ask for them. Under
    /// limits, more nodes open where the roles would leave one unserved, until the next of `times`.
    pub(super) fn link_roles(
        &self,
        roles: Vec<RoleChange>,
        times: &[f64],
        settings: &Settings,
        observer: &dyn Observer,
    ) -> Result<Run> {
        if !settings.keeps_links() {
            return Ok(Run { roles, ..Run::default() });
        }
        let link = |row: &RoleChange| match row.role {
            Role::Facility => Some((row.time, row.node, Link::new(row.node, None))),
            _ => row.is_change().then(|| (row.time, row.node, Link::default())),
        };
        let mut links: Vec<_> = roles.iter().filter_map(link).collect();
        let chooser = if settings.limits.given().is_some() { Roles::Mended } else { Roles::Given };
        if chooser == Roles::Mended {
            let mut playback = Playback::new(&roles, &[], self.weights().len());
            for sample in times.iter().map(|&time| self.sample(time)) {
                let open = playback.facilities(&sample);
                let clients = sample.instance.ids().filter(|it| open.binary_search(it).is_err());
                let close = |it: NodeId| (sample.time, sample.nodes[it.index()], Link::default());
                links.extend(clients.map(close));
            }
            links.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
        self.clone().keep_links((chooser, &links), settings, &Quiet(observer))
    }

    fn keep_links(
        self,
        (roles, links): (Roles, &[(f64, NodeId, Link)]),
        settings: &Settings,
        observer: &dyn Observer,
    ) -> Result<Run> {
        let rules = &Rules::new(settings.limits, &self.outline, observer)?;
        let mut limited = tracker_settings(settings, self.outline.space, self.outline.interval);
        limited.roles = roles;
        let mut tracker = Limited::new(self.start, limited).map_err(Error::input)?;
        let mut run = follow(self, (&mut tracker, &mut Proposals { rules, links }), observer)?;
        // Even if nobody was ever served.
        run.links.get_or_insert_default();
        if roles == Roles::Searched {
            (run.events, run.switch_cost) =
                (Some(tracker.counters().events), Some(limited.switch_cost));
        }
        Ok(run)
    }
}

fn proposals<const D: usize>(
    sample: &Sample<D>,
    allocation: &Allocation,
) -> Vec<(f64, NodeId, Link)> {
    let node = |place: NodeId| sample.nodes[place.index()];
    let link = |place: NodeId| {
        let backup = allocation.backups.get(place.index()).copied().flatten().map(node);
        let link =
            allocation.assignment[place.index()].map(|it| Link::new(node(it.facility), backup));
        (sample.time, node(place), link.unwrap_or_default())
    };
    sample.instance.ids().map(link).collect()
}

/// Keeps a second pass over the recording from starting the progress again.
struct Quiet<'a>(&'a dyn Observer);

impl Observer for Quiet<'_> {
    fn warn(&self, message: &str) {
        self.0.warn(message);
    }

    fn should_stop(&self) -> bool {
        self.0.should_stop()
    }

    fn spell(&self, setting: &str) -> String {
        self.0.spell(setting)
    }
}
