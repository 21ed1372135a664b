//! A node as the search sees it.

use fl_core::{Limits, NodeId};
use geom::{MAX_MAGNITUDE, Point, Vector, distance};
use rayon::prelude::*;

use super::temper::Temper;
use super::{CHUNK, Place, Scope};
use crate::LimitedSettings;
use crate::limited::fleet::{Fleet, Node};
use crate::limited::reach::position;
use crate::steady::price::{self, LEAST_SHARE, NEWCOMER_DISCOUNT, TypicalCost};

/// Going unserved costs this many times the node's opening cost, so that opening it always gains.
const PENALTY: f64 = 4.0;

/// Where a node may be unable to open, typical demand that goes unserved costs this many times as
/// much as any node could cost.
const GRAVE_PENALTY: f64 = 1e3;

pub(super) struct Spot<'a, const D: usize> {
    pub at: Point<D>,
    pub velocity: Vector<D>,
    pub demand: f64,
    pub load: f64,
    /// What it costs to leave it unserved now, beyond a link as long as the range.
    pub penalty: f64,
    /// The same at a later time, when something can still be done about it.
    pub risk: f64,
    /// Its facility and its backup before the search.
    pub held: [Option<Place>; 2],
    /// It keeps its velocity until then.
    pub straight: f64,
    pub opening_cost: f64,
    pub capacity: f64,
    /// The load of its clients that are not in the patch.
    pub outside_load: f64,
    /// The price of changing its role, and the gain that is never passed up.
    pub price: f64,
    pub guard: f64,
    pub is_new: bool,
    /// How many more times its role may change in this search, which therefore ends.
    pub changes_left: u8,
    pub id: NodeId,
    pub node: &'a Node<D>,
}

impl<const D: usize> Spot<'_, D> {
    pub fn apart(&self, other: &Self) -> f64 {
        distance(&self.at, &other.at)
    }

    /// Where its present velocity takes it.
    pub fn ahead(&self, elapsed: f64) -> Point<D> {
        self.at + self.velocity * elapsed
    }

    pub fn can_open(&self) -> bool {
        Limits::fits(self.load, self.capacity)
    }

    pub fn unserved_cost(&self, settings: &LimitedSettings) -> f64 {
        self.penalty + self.demand * settings.range.unwrap_or(0.0)
    }
}

pub(super) fn spots<'a, const D: usize>(
    fleet: &'a Fleet<D>,
    now: f64,
    scope: &Scope,
) -> Vec<Spot<'a, D>> {
    let spot = |(place, &id): (Place, &NodeId)| {
        let node = &fleet.nodes[&id];
        let (piece, is_open) = (node.plan.piece_at(now), node.link.facility == Some(id));
        let is_curved = piece.coefficients.iter().skip(2).any(|term| *term != Vector::<D>::zeros());
        let is_fixed = is_open && scope.movable.as_ref().is_some_and(|it| !it.contains(&id));
        let is_outside = |other: &NodeId| !scope.places.contains_key(other);
        let outside =
            || fleet.members(id).filter(is_outside).map(|it| fleet.nodes[&it].load()).sum();
        let is_new = node.is_new;
        Spot {
            at: position(&piece, now),
            velocity: piece.velocity(now).map(|it| it.clamp(-MAX_MAGNITUDE, MAX_MAGNITUDE)),
            demand: node.weights.demand(),
            load: node.load(),
            penalty: 0.0,
            risk: 0.0,
            held: [node.link.facility, node.link.backup].map(|it| scope.places.get(&it?).copied()),
            straight: if is_curved { now } else { piece.end },
            opening_cost: node.weights.opening_cost(),
            capacity: node.capacity,
            outside_load: if is_fixed && node.capacity.is_finite() { outside() } else { 0.0 },
            price: 0.0,
            guard: 0.0,
            is_new,
            changes_left: if is_fixed || place >= scope.inner {
                0
            } else {
                2 + 4 * u8::from(is_new)
            },
            id,
            node,
        }
    };
    scope.nodes.par_iter().enumerate().with_min_len(CHUNK).map(spot).collect()
}

/// No two spots are further apart than `extent`.
pub(super) fn set_prices<const D: usize>(
    spots: &mut [Spot<'_, D>],
    settings: &LimitedSettings,
    extent: f64,
) {
    let (mut typical, temper) = (TypicalCost::default(), Temper::of(settings));
    for equal in spots.chunk_by(|a, b| a.opening_cost == b.opening_cost) {
        typical.count(equal[0].opening_cost, equal.len() as f64);
    }
    let longest = settings.range.unwrap_or(extent);
    let dearest = spots.iter().map(|it| it.opening_cost + it.demand * longest).fold(0.0, f64::max);
    let mean_demand = spots.iter().map(|spot| spot.demand).sum::<f64>() / spots.len() as f64;
    let (guard, mut last) = (price::guard(settings.switch_cost).share(), (f64::NAN, 0.0));
    for spot in spots {
        let cost = spot.opening_cost;
        if cost != last.0 {
            last = (cost, typical.share(cost, settings.switch_cost));
        }
        let factor = temper.price * if spot.is_new { NEWCOMER_DISCOUNT } else { 1.0 };
        (spot.price, spot.guard) =
            ((LEAST_SHARE + factor * last.1) * cost, (LEAST_SHARE + temper.price * guard) * cost);
        if spot.demand > 0.0 {
            let may_fail = settings.max_facilities.is_some() || !spot.can_open();
            let grave = if may_fail { GRAVE_PENALTY * (spot.demand / mean_demand) } else { 0.0 };
            spot.penalty = PENALTY * cost + grave * dearest.max(1e-100);
            spot.risk = temper.risk * cost.min(typical.mean());
        }
    }
}
