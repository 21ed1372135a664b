//! What can happen to the nodes between rounds.

use fl_core::{NodeId, Role, Weights};

use super::{Resident, Simulator, Slot, put};
use crate::chance::draw;
use crate::{Audience, LocalError, Matrix, Network, Node, Reweigh, Rule, Space};

/// Each disturbance takes time linear in the nodes that can see it, unless it says otherwise.
impl<R: Rule, S: Space> Simulator<R, S> {
    /// Lets `nodes` arrive with the ids 0, 1, 2 and so on. Points arrive patch by patch, and by
    /// rising id within a patch of up to 64, which keeps the rounds of a large swarm in the cache.
    ///
    /// # Errors
    /// If [`arrive`](Self::arrive) would refuse one of them. Then none arrives.
    pub fn populate(
        &mut self,
        nodes: impl IntoIterator<Item = (S::Place, Weights)>,
    ) -> Result<(), LocalError> {
        let (places, weights): (Vec<_>, Vec<_>) = nodes.into_iter().unzip();
        let mut nodes: Vec<_> = (0..).map(NodeId).zip(places).collect();
        nodes.iter().try_for_each(|&(id, place)| self.check_arrival(id, place))?;
        self.space().arrange(&mut nodes);
        nodes.into_iter().try_for_each(|(id, place)| self.arrive(id, place, weights[id.index()]))
    }

    /// Adds a node with any unused id. It starts as a client. On good links its neighbours notice it
    /// at once.
    ///
    /// # Errors
    /// If the id is in use, or the place is not in the space.
    pub fn arrive(
        &mut self,
        id: NodeId,
        place: S::Place,
        weights: Weights,
    ) -> Result<(), LocalError> {
        self.check_arrival(id, place)?;
        let slot = self.vacant.pop().unwrap_or(Slot(self.residents.len() as u32));
        let seed = self.fresh_seed();
        let node = self.rule.start(slot.address(), weights, seed);
        self.range = self.range.max(node.view_radius());
        self.former_roles.entry(id).or_insert(Role::Absent);
        self.slots.insert(id, slot);
        self.medium.add(slot, place, node.announcement());
        put(&mut self.residents, slot, Resident { id, weights, node, disturbed: self.epoch });
        self.attention.add(&self.medium.space, slot, place);
        self.agenda.add(slot);
        if let Some(air) = &mut self.air {
            air.add(slot, self.draws, self.agenda.round);
        }
        self.count_message(slot);
        self.note_disturbance(slot);
        Ok(())
    }

    /// Puts a node somewhere else.
    ///
    /// # Errors
    /// If the node is absent, or the place is not in the space.
    pub fn move_to(&mut self, node: NodeId, place: S::Place) -> Result<(), LocalError> {
        let slot = self.slot(node)?;
        self.check_place(node, place)?;
        if self.medium.places[slot.index()] != place {
            self.note_disturbance(slot);
            self.medium.relocate(slot, place);
            self.attention.relocate(&self.medium.space, slot, place);
            self.note_disturbance(slot);
        }
        Ok(())
    }

    /// Gives a node new weights. It keeps its role until its rule says otherwise.
    ///
    /// # Errors
    /// If the node is absent.
    pub fn set_weights(&mut self, node: NodeId, weights: Weights) -> Result<(), LocalError>
    where
        R::Node: Reweigh,
    {
        let slot = self.slot(node)?;
        let resident = &mut self.residents[slot.index()];
        if std::mem::replace(&mut resident.weights, weights) != weights {
            resident.node.set_weights(weights);
            self.range = self.range.max(resident.node.view_radius());
            self.publish(slot);
            self.note_disturbance(slot);
        }
        Ok(())
    }

    /// Removes a node, which its neighbours notice at once. On radios it sends one farewell.
    ///
    /// # Errors
    /// If the node is absent.
    pub fn leave(&mut self, node: NodeId) -> Result<(), LocalError> {
        let slot = self.slot(node)?;
        if let Some(air) = &mut self.air {
            air.send(&self.medium, slot, None, &mut self.agenda);
            // Those who miss the farewell cannot tell it from a crash.
            return self.crash(node);
        }
        self.stop(node)?;
        self.vacate(slot);
        Ok(())
    }

    /// Stops a node. Its neighbours go by its last announcement until that
    /// [expires](crate::Conditions::expiry).
    ///
    /// # Errors
    /// If the node is absent.
    pub fn crash(&mut self, node: NodeId) -> Result<(), LocalError> {
        let slot = self.stop(node)?;
        let lasts = self.air.as_ref().map_or(self.conditions.expiry.into(), |air| air.memory(1.0));
        self.crashed.push_back((self.agenda.round + lasts, slot));
        Ok(())
    }

    /// Overwrites a node's state, its role included, with arbitrary values.
    ///
    /// # Errors
    /// If the node is absent.
    pub fn corrupt(&mut self, node: NodeId) -> Result<(), LocalError> {
        let (slot, role) = (self.slot(node)?, self.role(node));
        self.former_roles.entry(node).or_insert(role);
        let seed = self.fresh_seed();
        self.residents[slot.index()].node.corrupt(seed);
        self.publish(slot);
        self.note_disturbance(slot);
        Ok(())
    }

    fn check_arrival(&self, node: NodeId, place: S::Place) -> Result<(), LocalError> {
        if self.slots.contains_key(&node) {
            return Err(LocalError::DuplicateNode(node));
        }
        self.check_place(node, place)
    }

    fn check_place(&self, node: NodeId, place: S::Place) -> Result<(), LocalError> {
        if self.space().contains(place) { Ok(()) } else { Err(LocalError::Place(node)) }
    }

    fn fresh_seed(&mut self) -> u64 {
        self.draws += 1;
        draw([self.conditions.seed, self.draws])
    }

    /// Ends a node's activations, and returns its slot.
    fn stop(&mut self, node: NodeId) -> Result<Slot, LocalError> {
        let (slot, role) = (self.slot(node)?, self.role(node));
        self.former_roles.entry(node).or_insert(role);
        self.slots.remove(&node);
        self.agenda.remove(slot);
        self.attention.remove(&self.medium.space, slot);
        if let Some(air) = &mut self.air {
            air.remove(&self.medium.space, slot);
        }
        Ok(slot)
    }

    /// Takes a stopped node off the air.
    pub(super) fn vacate(&mut self, slot: Slot) {
        self.note_disturbance(slot);
        self.medium.remove(slot);
        self.vacant.push(slot);
    }

    /// Notes a disturbance at a node's place, and wakes it and all who can see it there.
    fn note_disturbance(&mut self, slot: Slot) {
        self.disturbances.push(self.medium.places[slot.index()]);
        self.residents[slot.index()].disturbed = self.epoch;
        self.agenda.wake(slot);
        if let Some(air) = &mut self.air {
            air.shake(self.agenda.round);
        } else if self.agenda.awake < self.slots.len() {
            let (reach, beacons) = self.medium.footprint(slot);
            self.wake_around(slot, reach, Audience { demands: true, beacons, clients: true });
        }
    }

    /// Notes a change of distances at two places, and wakes every node.
    fn note_link_change(&mut self, ends: [S::Place; 2]) {
        self.disturbances.extend(ends);
        self.agenda.wake_all(self.agenda.round);
        if let Some(air) = &mut self.air {
            air.shake(self.agenda.round);
        }
    }
}

impl<R: Rule> Simulator<R, Matrix> {
    /// Changes a distance, as [`Matrix::set`] does. Every node then looks again.
    ///
    /// # Errors
    /// As [`Matrix::set`].
    pub fn set_distance(
        &mut self,
        from: usize,
        to: usize,
        distance: f64,
    ) -> Result<(), LocalError> {
        self.medium.space.set(from, to, distance)?;
        self.note_link_change([from, to]);
        Ok(())
    }
}

impl<R: Rule> Simulator<R, Network> {
    /// Changes a latency, as [`Network::set_latency`] does. Every node then looks again.
    ///
    /// # Errors
    /// As [`Network::set_latency`].
    pub fn set_latency(&mut self, from: usize, to: usize, latency: f64) -> Result<(), LocalError> {
        self.medium.space.set_latency(from, to, latency)?;
        self.note_link_change([from, to]);
        Ok(())
    }
}
