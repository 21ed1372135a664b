//! The rule with backups. It has types of its own, since its announcements are longer.

use std::ops::ControlFlow;

use fl_core::{NodeId, Role, Weights};
use serde::{Deserialize, Serialize};

use super::cover::Cover;
use super::{LocalSteady, REACH, SteadyAnnouncement, SteadyNode};
use crate::{Announcement, Audience, LocalError, Neighbour, Node, Reweigh, Rule, View};

/// [`LocalSteady`] where each client also needs a second facility in range. Make one with
/// [`LocalSteady::with_backup`].
///
/// The nodes settle as under `LocalSteady`, and every client then has two facilities in range. No
/// bound on the cost is proved. Every node looks as far as the range, and an activation takes time
/// linear in the nodes within it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SteadyBackup(pub(super) LocalSteady);

/// A node that follows [`SteadyBackup`].
#[derive(Clone, Debug, PartialEq)]
pub struct BackupNode(SteadyNode);

/// What a [`BackupNode`] broadcasts: a [`SteadyAnnouncement`], and at most 98 bits more.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Parts", into = "Parts")]
pub struct BackupAnnouncement(SteadyAnnouncement);

type Parts = (SteadyAnnouncement, Cover);

impl Rule for SteadyBackup {
    type Announcement = BackupAnnouncement;
    type Node = BackupNode;

    fn start(&self, id: NodeId, weights: Weights, seed: u64) -> BackupNode {
        let mut node = self.0.start(id, weights, seed);
        let penalty = Cover::penalty(weights);
        node.says.cover = Some(Cover { backup: None, has_spare: false, penalty });
        BackupNode(node)
    }
}

impl Reweigh for BackupNode {
    fn set_weights(&mut self, weights: Weights) {
        self.0.set_weights(weights);
    }
}

impl Node for BackupNode {
    type Announcement = BackupAnnouncement;

    fn step(&mut self, view: &mut impl View<BackupAnnouncement>) {
        self.0.step(&mut Unwrapped(view));
    }

    fn announcement(&self) -> BackupAnnouncement {
        BackupAnnouncement(self.0.says)
    }

    fn view_radius(&self) -> f64 {
        self.0.view_radius()
    }

    fn sight(&self) -> f64 {
        self.0.sight()
    }

    fn is_busy(&self) -> bool {
        self.0.is_busy()
    }

    fn corrupt(&mut self, seed: u64) {
        self.0.corrupt(seed);
    }
}

impl Announcement for BackupAnnouncement {
    fn role(&self) -> Role {
        self.0.role()
    }

    fn demand(&self) -> f64 {
        self.0.demand()
    }

    fn is_beacon(&self) -> bool {
        self.0.is_beacon()
    }

    fn reach(&self) -> Option<f64> {
        self.0.reach()
    }

    fn bits(&self) -> u32 {
        self.0.bits() + 2 + 64 + self.0.cover.and_then(|cover| cover.backup).map_or(0, |_| 32)
    }

    fn audience(&self, before: &Self) -> Audience {
        self.0.audience(&before.0)
    }
}

impl TryFrom<Parts> for BackupAnnouncement {
    type Error = LocalError;

    fn try_from((says, cover): Parts) -> Result<Self, LocalError> {
        let is_valid = (0.0..=REACH * geom::MAX_MAGNITUDE).contains(&cover.penalty);
        let whole = Self(SteadyAnnouncement { cover: Some(cover), ..says });
        is_valid.then_some(whole).ok_or(LocalError::Malformed)
    }
}

impl From<BackupAnnouncement> for Parts {
    fn from(BackupAnnouncement(says): BackupAnnouncement) -> Self {
        (says, says.cover.expect("it is made only with a cover"))
    }
}

/// A view as the node inside a [`BackupNode`] reads it.
struct Unwrapped<'a, V>(&'a mut V);

fn unwrapped(other: Neighbour<'_, BackupAnnouncement>) -> Neighbour<'_, SteadyAnnouncement> {
    Neighbour { id: other.id, distance: other.distance, says: &other.says.0 }
}

impl<V: View<BackupAnnouncement>> View<SteadyAnnouncement> for Unwrapped<'_, V> {
    fn demands(&mut self, radius: f64, visit: impl FnMut(f64, f64)) {
        self.0.demands(radius, visit);
    }

    fn beacons(
        &mut self,
        radius: f64,
        mut visit: impl FnMut(Neighbour<'_, SteadyAnnouncement>) -> ControlFlow<()>,
    ) {
        self.0.beacons(radius, |other| visit(unwrapped(other)));
    }

    fn clients(&mut self, mut visit: impl FnMut(Neighbour<'_, SteadyAnnouncement>)) {
        self.0.clients(|other| visit(unwrapped(other)));
    }

    fn neighbour(&mut self, id: NodeId) -> Option<Neighbour<'_, SteadyAnnouncement>> {
        self.0.neighbour(id).map(unwrapped)
    }

    fn lapse(&self) -> Option<f64> {
        self.0.lapse()
    }

    fn loss(&self) -> f64 {
        self.0.loss()
    }
}
