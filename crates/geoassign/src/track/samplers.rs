//! The methods that work sample by sample.

use fl_core::{Instance, NodeId, Role};
use local_fl::{Points, Reweigh, Rule, Simulator};
use rayon::prelude::*;

use super::recording::Sample;
use super::sampled::Sampler;
use crate::error::{Error, Result};
use crate::simulation::Simulation;
use crate::summary::Traffic;

/// Several samples for each thread even out their different times.
const SAMPLES_A_THREAD: usize = 4;
/// Nodes on radios get at most so long to settle at one sample.
const MOST_HEARTBEATS: u64 = 100;

/// A method without memory, whose samples can be solved side by side.
pub struct Afresh<Solve>(pub Solve);

impl<const D: usize, Solve> Sampler<D> for Afresh<Solve>
where
    Solve: Fn(&Instance<D>) -> Result<Vec<NodeId>> + Sync,
{
    fn solve(&mut self, sample: &Sample<D>) -> Result<Vec<NodeId>> {
        self.0(&sample.instance)
    }

    fn batch(&self) -> usize {
        SAMPLES_A_THREAD * rayon::current_num_threads()
    }

    fn solve_batch(&mut self, samples: &[Sample<D>]) -> Result<Vec<Vec<NodeId>>> {
        samples.par_iter().map(|sample| self.0(&sample.instance)).collect()
    }
}

/// Nodes that keep their state from sample to sample, and settle at each.
pub struct Swarm<R: Rule, const D: usize> {
    simulator: Simulator<R, Points<D>>,
    patience: u64,
    pub traffic: Traffic,
    /// At how many samples the nodes failed to settle.
    pub unsettled: usize,
}

impl<R: Rule, const D: usize> Swarm<R, D> {
    pub fn new(rule: R, simulation: &Simulation, seed: u64) -> Result<Self> {
        let (simulator, patience) =
            (simulation.simulator(rule, Points, seed)?, simulation.patience(MOST_HEARTBEATS));
        Ok(Self { simulator, patience, traffic: Traffic::default(), unsettled: 0 })
    }
}

impl<R: Rule<Node: Reweigh>, const D: usize> Sampler<D> for Swarm<R, D> {
    fn solve(&mut self, Sample { nodes, instance, .. }: &Sample<D>) -> Result<Vec<NodeId>> {
        let mut staying = nodes.clone();
        staying.sort_unstable();
        for node in self.simulator.nodes() {
            if staying.binary_search(&node).is_err() {
                self.simulator.leave(node).map_err(Error::input)?;
            }
        }
        for ((&node, &point), &weights) in
            nodes.iter().zip(instance.points()).zip(instance.weights())
        {
            let done = match self.simulator.role(node) {
                Role::Absent => self.simulator.arrive(node, point, weights),
                _ => self
                    .simulator
                    .move_to(node, point)
                    .and_then(|()| self.simulator.set_weights(node, weights)),
            };
            done.map_err(Error::input)?;
        }
        let report = self.simulator.run(self.patience);
        self.traffic.add(&report);
        self.unsettled += usize::from(!report.settled);
        let is_open = |place: &NodeId| self.simulator.role(nodes[place.index()]) == Role::Facility;
        Ok(instance.ids().filter(is_open).collect())
    }
}
