//! The invariant, checked by brute force and without the cells' bookkeeping.

use fl_core::{Move, NodeId, Savings, Service};
use geom::distance;
use serde::{Deserialize, Serialize};

use super::Steady;
use super::cell::{CORE_SHARE, Cell, LONE_DISTANCE, Member, SHELTER};
use super::price::{LEAST_SHARE, guard};
use super::reassign::nearest_two;

/// The share of the magnitudes involved that is put down to rounding.
const TOLERANCE: f64 = 1e-9;

/// The same for a position, as a share of its size.
const ROUNDING: f64 = 1e-12;

/// A breach of the invariant from which the guarantee of [`Steady`] follows.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, thiserror::Error)]
#[non_exhaustive]
pub enum SteadyViolation {
    /// On the anchors, a node is not with its nearest facility.
    #[error("node {0} is not with its nearest facility")]
    Misassigned(NodeId),
    /// A node is further from its anchor than its leash allows.
    #[error("node {node} is {distance} from its anchor, on a leash of {leash}")]
    OffLeash {
        /// The node.
        node: NodeId,
        /// How far it is from its anchor.
        distance: f64,
        /// How far it may be.
        leash: f64,
    },
    /// No event is scheduled for when a node's certificate runs out.
    #[error("no event is scheduled for the certificate of node {0}")]
    Unscheduled(NodeId),
    /// On the anchors, a move is worth more than its price.
    #[error("{step:?} gains {gain} more than its price")]
    Improvable {
        /// The move.
        step: Move,
        /// Its net gain.
        gain: f64,
    },
    /// A facility's anchor moves with a group that has gone too far for its distance from the
    /// other facilities.
    #[error("the group of node {0} is too near to other facilities")]
    Crowded(NodeId),
}

impl<const D: usize> Steady<D> {
    /// Checks the invariant now, by brute force in O(n²), and returns the first violation.
    ///
    /// # Errors
    /// The violation, which is a bug in this crate.
    pub fn audit(&mut self) -> Result<(), SteadyViolation> {
        self.repair();
        let cells: Vec<&Cell<D>> = self.layout.cells.values().collect();
        let centres: Vec<_> = cells.iter().map(|cell| (cell.centre(), ())).collect();
        let mut services: Vec<Vec<Service>> = Vec::new();
        for cell in &cells {
            let service = |member: &Member<D>| {
                let (_, nearest, second) = nearest_two(&member.anchor, &centres);
                if distance(&member.anchor, &cell.centre()) > nearest * (1.0 + TOLERANCE) {
                    return Err(SteadyViolation::Misassigned(self.ids[member.node]));
                }
                Ok(Service { demand: member.weights.demand(), nearest, second })
            };
            services.push(cell.members.iter().map(service).collect::<Result<_, _>>()?);
        }
        for (index, cell) in cells.iter().enumerate() {
            self.audit_leashes(cell, &services[index])?;
            self.audit_moves(index, &cells, &services)?;
        }
        Ok(())
    }

    fn audit_leashes(&self, cell: &Cell<D>, services: &[Service]) -> Result<(), SteadyViolation> {
        let cost = cell.facility().weights.opening_cost();
        let mut clients =
            services.iter().map(|service| (service.nearest, service.demand)).collect();
        let core = fl_core::radius(CORE_SHARE * cost, &mut clients);
        let facility = cell.facility();
        let others = self.layout.cells.values().flat_map(|cell| &cell.members);
        let others = others.filter(|other| other.node != facility.node);
        let distances = others.map(|other| distance(&other.anchor, &facility.anchor));
        let solitude = distances.fold(0.5 * services[0].second, f64::min);
        let is_lone = services[0].demand * solitude * (1.0 + TOLERANCE) >= LONE_DISTANCE * cost;
        let (clearance, offset) = self.clearance_and_offset(cell);
        if offset > 0.5 * self.settings.leash * clearance && !self.is_stretched(facility) {
            return Err(SteadyViolation::Crowded(self.ids[facility.node]));
        }
        for (member, service) in cell.members.iter().zip(services) {
            let lone_scale = if is_lone && member.node == facility.node { solitude } else { 0.0 };
            let leash =
                self.settings.leash * core.max(service.nearest).min(service.second).max(lone_scale);
            let (node, course) = (self.ids[member.node], self.course(member));
            if member.frame != facility.frame {
                return Err(SteadyViolation::Misassigned(node));
            }
            let is_sheltered = lone_scale > 0.0 || SHELTER * core.max(service.nearest) <= clearance;
            let distance = distance(&course.position, &member.anchor)
                + if is_sheltered { 0.0 } else { offset };
            if distance > leash + TOLERANCE * leash + ROUNDING * course.true_position.coords.amax()
                && !self.is_stretched(member)
            {
                return Err(SteadyViolation::OffLeash { node, distance, leash });
            }
            let pending =
                cell.deadline.filter(|&(_, certificate)| self.simulator.is_pending(certificate));
            if pending.map_or(f64::INFINITY, |(time, _)| time) > member.certificate.expiry {
                return Err(SteadyViolation::Unscheduled(node));
            }
        }
        Ok(())
    }

    /// How far the cell is from the facilities outside its frame, and how far that has carried it.
    fn clearance_and_offset(&self, cell: &Cell<D>) -> (f64, f64) {
        let frame = cell.facility().frame;
        let Some(carrier) = self.layout.frames.carrier(frame) else { return (0.0, 0.0) };
        let outside = self.layout.cells.values().filter(|other| other.facility().frame != frame);
        let distances = outside.map(|other| distance(&other.centre(), &cell.centre()));
        let carry = carrier.carry(self.simulator.now());
        let offsets =
            cell.members.iter().map(|member| distance(&carry(member.anchor), &member.anchor));
        let offset = offsets.fold(0.0, f64::max);
        (distances.fold(f64::INFINITY, f64::min) * (1.0 + TOLERANCE), offset)
    }

    fn audit_moves(
        &self,
        own: usize,
        cells: &[&Cell<D>],
        services: &[Vec<Service>],
    ) -> Result<(), SteadyViolation> {
        let facility = cells[own].facility();
        let (close, cost) = (self.ids[facility.node], facility.weights.opening_cost());
        let total: f64 =
            services.iter().flatten().map(|service| service.demand * service.nearest).sum();
        let check = |step, saving: f64, opened: f64, closed: f64| {
            let gain = guard(self.settings.switch_cost).net_gain(saving, opened, closed);
            let noise = (LEAST_SHARE + TOLERANCE) * (total + opened + closed);
            if gain > noise { Err(SteadyViolation::Improvable { step, gain }) } else { Ok(()) }
        };
        check(Move::Close(close), -Savings::close_loss(services[own].iter().copied()), 0.0, cost)?;
        for site in &cells[own].members[1..] {
            let clients = |cell: usize| {
                let distances =
                    cells[cell].members.iter().map(|it| distance(&site.anchor, &it.anchor));
                services[cell].iter().copied().zip(distances)
            };
            let foreign = (0..cells.len()).filter(|&cell| cell != own).flat_map(clients);
            let savings = Savings::of(clients(own), foreign);
            let (open, opened) = (self.ids[site.node], site.weights.opening_cost());
            check(Move::Open(open), savings.open, opened, 0.0)?;
            check(Move::Swap { open, close }, savings.swap, opened, cost)?;
        }
        Ok(())
    }
}
