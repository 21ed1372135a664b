//! A swarm of nodes that follow their tracks.

use anyhow::{Result, ensure};
use fl_core::{NodeId, Role};
use formats::Tracks;
use geoassign::track::{Recording, Sample, Sampler};
use geoassign::{Error, ErrorKind};
use serde_json::json;

use super::relays::Relay;
use super::running::Swarm;
use super::terms::Terms;
use super::{Arguments, Findings};
use crate::event::{Terminal, complain};

/// Each step takes a heartbeat. Unless `--step` says otherwise, a run has no more than this.
const USUAL_STEPS: f64 = 500.0;
const MAX_STEPS: f64 = 100_000.0;

pub fn run(tracks: Tracks, arguments: &Arguments) -> Result<Findings> {
    let recording = Recording::<3>::new(tracks, &arguments.pricing(), &Terminal)?;
    let busy = recording.busy_time();
    let step = arguments.step.unwrap_or(recording.usual_step().max(busy / USUAL_STEPS));
    ensure!(
        busy / step <= MAX_STEPS,
        "there would be more than {MAX_STEPS} steps; lengthen --step"
    );
    let times = recording.sample_times(step, &Terminal)?;

    // With the first step there are at least two instants, as nodes that move must have.
    let typical = recording.typical_samples().into_iter().chain([recording.sample(times[0])]);
    let typical: Vec<_> = typical.map(|sample| sample.instance).collect();
    let terms = Terms::new((recording.weights(), recording.opening_cost()), &typical, arguments)?;
    let present = times.iter().map(|&time| recording.sample(time).nodes.len());
    let (pace, steps) = (arguments.pace(present.fold(0, usize::max)), times.len());
    complain(format!("Playing {steps} steps, each for about a heartbeat of {:?}", pace.0));

    let (relays, names) = ([Relay::start()?], recording.ids().iter().map(|id| (id.clone(), 0)));
    let swarm = Swarm::start(names, &relays, &terms, pace)?;
    let mut processes = Processes { swarm, must_settle: true, always_settles: arguments.settle };
    let roles = recording.play(&times, &mut processes, &Terminal)?;

    let mut table = Vec::new();
    recording.write_roles(&roles, &mut table)?;
    let (mut summary, changes) =
        (terms.summary(), roles.iter().filter(|it| it.is_change()).count());
    (summary["role_changes"], summary["steps"]) = (json!(changes), json!(steps));
    summary["heartbeat"] = json!(pace.0.as_secs_f64());
    let lines = vec![terms.describe(), format!("Role changes: {changes}")];
    Ok(Findings { table: ("roles.csv", table), summary, lines })
}

/// The swarm as a method that works sample by sample.
struct Processes {
    swarm: Swarm,
    /// Whether to wait until it has settled: at the next sample, and at every one.
    must_settle: bool,
    always_settles: bool,
}

impl Sampler<3> for Processes {
    /// Moves the nodes, and waits until each has taken in its position and is served.
    fn solve(&mut self, sample: &Sample<3>) -> Result<Vec<NodeId>, Error> {
        let must_settle = std::mem::replace(&mut self.must_settle, self.always_settles);
        let (swarm, mut positions) = (&mut self.swarm, Vec::new());
        positions.resize(swarm.nodes.len(), None);
        for (node, &at) in sample.nodes.iter().zip(sample.instance.points()) {
            positions[node.index()] = Some(at);
        }
        let mark = swarm.mark();
        positions.into_iter().enumerate().for_each(|(node, at)| swarm.place(node, at));
        let caught_up = swarm.wait("catch up", |swarm| {
            (!must_settle && swarm.heartbeats_since(&mark) > 0 && swarm.is_served())
                || swarm.is_settled()
        });
        caught_up.map_err(|cause| Error::new(ErrorKind::Unfinished, format!("{cause:#}")))?;
        let role = |place: &NodeId| swarm.nodes[sample.nodes[place.index()].index()].role;
        Ok(sample.instance.ids().filter(|place| role(place) == Role::Facility).collect())
    }
}
