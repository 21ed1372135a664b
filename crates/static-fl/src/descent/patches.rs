//! Bounds what a box of sites can save, from patches of neighbouring clients.
//!
//! Distance from a box is convex, so it is at least its tangent plane at a patch's centre. Each
//! member's saving is then at most a number whose mean and range are known.

use std::ops::Range;

use fl_core::space::DistanceRule;
use geom::{Aabb, Euclidean};

use crate::group::{Group, Offer};
use crate::space::{Places, Space};

/// The most bulk of a patch, in typical opening costs. It gives about 100 patches a facility, which
/// overstate a saving by a few percent.
const PATCH_BULK: f64 = 0.004;

pub(super) struct Patch {
    pub members: Range<usize>,
    group: Group,
    /// The members' mean distance from their facilities, and the most by which one differs from it.
    nearest: (f64, f64),
}

impl Patch {
    /// Cuts the clients into runs. Under a distance rule, which need not be convex, each is alone.
    pub fn all(space: &Space, places: &Places) -> Vec<Self> {
        let mut costs = space.opening_costs.clone();
        let typical = *costs.select_nth_unstable_by(space.sites.len() / 2, f64::total_cmp).1;
        let clients: Vec<_> = places.clients.iter().copied().zip(space.demands.clone()).collect();
        let longest = if places.rule.is_euclidean() { clients.len().isqrt() } else { 1 };
        let (mut patches, mut runs) = (Vec::new(), Vec::from_iter(Some(0..clients.len())));
        while let Some(members) = runs.pop() {
            let group = (members.len() <= longest).then(|| Group::of(&clients[members.clone()]));
            if let Some(group) = group.filter(|group| group.bulk() <= PATCH_BULK * typical) {
                patches.push(Self { members, group, nearest: (0.0, 0.0) });
            } else {
                let middle = members.start + members.len() / 2;
                runs.extend([middle..members.end, members.start..middle]);
            }
        }
        patches
    }

    /// Takes in each client's distance from its facility.
    pub fn update(&mut self, demands: &[f64], nearest: &[f64]) {
        let share = |client: usize| demands[client] / self.group.demand * nearest[client];
        let mean: f64 = self.members.clone().map(share).sum();
        let deviations = self.members.clone().map(|client| (nearest[client] - mean).abs());
        self.nearest = (mean, deviations.fold(0.0, f64::max));
    }

    /// The most that a site within `bounds` saves the members.
    #[inline]
    pub fn most_saving(&self, bounds: &Aabb<3>, rule: &DistanceRule) -> f64 {
        let (Group { centre, demand, radius }, (nearest, deviation)) = (self.group, self.nearest);
        let apart = bounds.distance(&centre, &Euclidean);
        // Under any rule, a client in the box may be at no distance from its own site.
        let apart = if apart > 0.0 { rule.apply(apart) } else { 0.0 };
        Offer { demand, mean: nearest - apart, range: deviation + radius }.value()
    }
}
