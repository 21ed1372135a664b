//! The mesh with its certificates, and the course of a repair.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::geometry::{coincide, legal};
use super::mesh::{Corner, Mesh, Side};
use super::proof::Proof;
use super::{Cause, DelaunayEvent};
use crate::structures::ledger::{Ledger, has_failed};
use crate::structures::{Pair, Wrap, pair};
use crate::{CertificateId, KdsError, Link, ObjectId, Simulator};

/// A [`Delaunay`](super::Delaunay) as a part of another structure: it marks no event as external,
/// and works on the first two axes of any simulator.
#[derive(Clone, Debug)]
pub(in crate::structures) struct Triangulation<E> {
    pub(super) mesh: Mesh,
    /// By face.
    pub(super) proofs: Vec<Proof>,
    /// For each *guest*: its *host*, the vertex that it coincides with, and the certificate of that.
    pub(super) hosts: FxHashMap<ObjectId, (ObjectId, CertificateId)>,
    guests: FxHashMap<ObjectId, BTreeSet<ObjectId>>,
    /// The objects that a repair has yet to put in.
    pub(super) waiting: Vec<ObjectId>,
    /// Whether an error has cut a repair short, so that the next must start from nothing.
    is_cut_short: bool,
    pub(super) ledger: Ledger<DelaunayEvent, E>,
}

impl<E> Triangulation<E> {
    pub fn new(wrap: Wrap<DelaunayEvent, E>) -> Self {
        Self {
            mesh: Mesh::default(),
            proofs: Vec::new(),
            hosts: FxHashMap::default(),
            guests: FxHashMap::default(),
            waiting: Vec::new(),
            is_cut_short: false,
            ledger: Ledger::new(wrap),
        }
    }

    pub fn len(&self) -> usize {
        self.mesh.vertices().len() + self.hosts.len() + self.waiting.len()
    }

    pub fn contains(&self, object: ObjectId) -> bool {
        self.mesh.spoke(object).is_some()
            || self.hosts.contains_key(&object)
            || self.waiting.contains(&object)
    }

    /// By rising handle.
    pub fn objects(&self) -> Vec<ObjectId> {
        let mut objects: Vec<_> = self.mesh.vertices().collect();
        objects.extend(self.hosts.keys().chain(&self.waiting));
        objects.sort_unstable();
        objects
    }

    pub fn edges(&self) -> impl Iterator<Item = Pair> {
        self.mesh.edges().chain(self.hosts.iter().map(|(&guest, &(host, _))| pair(guest, host)))
    }

    pub fn neighbours(&self, object: ObjectId) -> impl Iterator<Item = ObjectId> {
        let guests = self.guests.get(&object).into_iter().flatten().copied();
        let host = self.hosts.get(&object).map(|&(host, _)| host);
        self.mesh.ring(object).filter_map(Corner::object).chain(guests).chain(host)
    }

    pub fn extend<const D: usize>(
        &mut self,
        simulator: &mut Simulator<E, D>,
        objects: impl IntoIterator<Item = ObjectId>,
    ) -> Result<Vec<Link>, KdsError> {
        let (objects, mut seen): (Vec<_>, _) =
            (objects.into_iter().collect(), FxHashSet::default());
        for &object in &objects {
            simulator.plan(object).ok_or(KdsError::UnknownObject(object))?;
            if self.contains(object) || !seen.insert(object) {
                return Err(KdsError::AlreadyMember);
            }
        }
        self.waiting.extend(objects);
        self.repair(simulator, None, None)
    }

    pub fn remove<const D: usize>(
        &mut self,
        simulator: &mut Simulator<E, D>,
        object: ObjectId,
    ) -> Result<Vec<Link>, KdsError> {
        if !self.contains(object) {
            return Err(KdsError::NotAMember);
        }
        self.repair(simulator, None, Some(object))
    }

    pub fn handle<const D: usize>(
        &mut self,
        simulator: &mut Simulator<E, D>,
        event: DelaunayEvent,
    ) -> Result<Vec<Link>, KdsError> {
        let failed = |id| has_failed(simulator, id);
        let is_expected = match event.0 {
            Cause::Face(face) => self.proof(face).upright.into_iter().any(failed),
            Cause::Edge(side) => {
                self.prefetch_flip(simulator, side);
                failed(self.proof(side.face()).legal[side.corner()])
            }
            Cause::Guest(guest) => self.hosts.get(&guest).is_some_and(|&(_, id)| failed(id)),
        };
        match event.0 {
            _ if !is_expected => Err(KdsError::StaleEvent),
            // One flip nearly always mends a lone edge, and the new certificates tell if not.
            Cause::Edge(side)
                if simulator.is_settled()
                    && !self.is_cut_short
                    && self.is_illegal(simulator, side)? =>
            {
                self.mesh.flip(side);
                self.certify_touched(simulator)?;
                self.repair(simulator, None, None)
            }
            _ => self.repair(simulator, Some(event), None),
        }
    }

    /// Mends all that has failed, takes out the object that is `leaving`, and puts in those that
    /// wait. Flips work only on upright faces, and a walk only on legal edges, hence the order.
    pub fn repair<const D: usize>(
        &mut self,
        simulator: &mut Simulator<E, D>,
        event: Option<DelaunayEvent>,
        leaving: Option<ObjectId>,
    ) -> Result<Vec<Link>, KdsError> {
        let mut sides = Vec::new();
        for DelaunayEvent(cause) in self.ledger.due(simulator).into_iter().chain(event) {
            match cause {
                Cause::Face(face) => self.mesh.touched.push(face),
                Cause::Edge(side) => sides.push(side),
                Cause::Guest(guest) => self.evict(simulator, guest)?,
            }
        }
        if std::mem::replace(&mut self.is_cut_short, true) {
            self.evict_all(simulator);
        }
        if let Some(object) = leaving {
            self.evict(simulator, object)?;
            self.waiting.retain(|&other| other != object);
        }
        self.untangle(simulator)?;
        let failed = sides.len();
        sides.extend(self.mesh.touched.iter().copied().flat_map(Side::all));
        self.mesh.touched.extend(sides[..failed].iter().map(|side| side.face()));
        sides.retain(|side| self.mesh.is_live(side.face()));
        self.legalise(simulator, &mut sides)?;
        self.insert_waiting(simulator)?;
        self.certify_touched(simulator)?;
        self.is_cut_short = false;
        Ok(self.mesh.log.take())
    }

    /// Flips until `sides`, and all that the flips affect, are legal. Each flip lowers the mesh as
    /// lifted to a paraboloid, or widens the hull, so it ends.
    pub(super) fn legalise<const D: usize>(
        &mut self,
        simulator: &Simulator<E, D>,
        sides: &mut Vec<Side>,
    ) -> Result<(), KdsError> {
        while let Some(side) = sides.pop() {
            if self.is_illegal(simulator, side)? {
                sides.extend(self.mesh.flip(side));
            }
        }
        Ok(())
    }

    fn is_illegal<const D: usize>(
        &self,
        simulator: &Simulator<E, D>,
        side: Side,
    ) -> Result<bool, KdsError> {
        legal(self.mesh.quad(side)).map_or(Ok(false), |condition| simulator.holds(&!condition))
    }

    /// Makes `guest` one of the vertex `host`.
    pub(super) fn lodge<const D: usize>(
        &mut self,
        simulator: &mut Simulator<E, D>,
        guest: ObjectId,
        host: ObjectId,
    ) -> Result<(), KdsError> {
        let event = DelaunayEvent(Cause::Guest(guest));
        let certificate = self.ledger.certify(simulator, coincide(guest, host), event)?;
        self.hosts.insert(guest, (host, certificate));
        self.guests.entry(host).or_default().insert(guest);
        self.mesh.log.push(Link::Made(pair(guest, host)));
        Ok(())
    }

    /// Makes `object` wait if it is a guest, and its guests if it is a host.
    pub(super) fn dislodge<const D: usize>(
        &mut self,
        simulator: &mut Simulator<E, D>,
        object: ObjectId,
    ) {
        for guest in self.guests.remove(&object).into_iter().flatten().chain([object]) {
            if let Some((host, certificate)) = self.hosts.remove(&guest) {
                simulator.cancel(certificate);
                self.guests.get_mut(&host).map(|guests| guests.remove(&guest));
                self.mesh.log.push(Link::Broken(pair(guest, host)));
                self.waiting.push(guest);
            }
        }
    }
}
