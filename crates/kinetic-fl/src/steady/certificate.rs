//! How long a node stays near its anchor, and where to put that anchor.

use geom::{Point, Vector, distance};

use super::course::Course;

/// Positions are known to this share of their size, some 16 roundings. No leash is used that is
/// shorter, as noise alone would break it.
const RESOLUTION: f64 = 1.0 / (1u64 << 48) as f64;

/// Nor is one used whose square would round to 0.
pub(super) const SHORTEST_LEASH: f64 = 1e-150;

/// A node may have this many events between two fixes, or in a tick if that is longer, for ever.
/// That takes it right across a field of 100,000 nodes.
const SUSTAINED_EVENTS: f64 = 4096.0;

/// It may have this many more in a burst. Parting from another node takes some 20 events for each
/// tenfold distance, so this covers the whole range of `f64`.
const BURST_EVENTS: u16 = 16_384;

/// Beyond both, it gets this many until it slows down.
const STRETCHED_EVENTS: f64 = 64.0;

/// An anchor that would hold for fewer ticks than this is replaced at once. That saves a repair.
const WORTH_KEEPING: f64 = 1.0 / 64.0;

/// Until `expiry`, the node is at most `stray` from its anchor.
#[derive(Clone, Copy, Debug)]
pub(super) struct Certificate<const D: usize> {
    pub stray: f64,
    pub expiry: f64,
    /// It lasts longer than the leash allows, so `stray` may be exceeded.
    pub stretched: bool,
    /// How much of its burst of events the node has used.
    pub burst: u16,
    /// A guess at the piece of the plan that holds at `expiry`.
    pub piece: u32,
    /// The node's velocity in its frame when the certificate was made.
    pub velocity: Vector<D>,
}

impl<const D: usize> Certificate<D> {
    /// The certificate of a node that needs a real one.
    pub fn expired() -> Self {
        let (expiry, velocity) = (f64::NEG_INFINITY, Vector::zeros());
        Self { stray: 0.0, expiry, stretched: false, burst: 0, piece: 0, velocity }
    }
}

/// The times `origin + k · tick · 2ʲ`. Certificates end on the coarsest of them that they can, so
/// that neighbours' certificates end together and share one repair.
#[derive(Clone, Copy, Debug)]
pub(super) struct Grid {
    pub origin: f64,
    pub tick: f64,
}

impl Grid {
    /// A time after `now`. It is not after `limit`, unless no such `f64` exists.
    fn round_down(self, now: f64, limit: f64) -> f64 {
        if limit > geom::MAX_MAGNITUDE {
            return f64::INFINITY;
        }
        let ticks = ((limit - now) / self.tick).min(f64::MAX);
        // Clearing the mantissa rounds down to a power of two.
        let step = self.tick * f64::from_bits(ticks.to_bits() & f64::INFINITY.to_bits());
        let steps = ((now - self.origin) / step).floor();
        let mut times = [1.0, 2.0].into_iter().map(|more| self.origin + (steps + more) * step);
        times.find(|&time| time > now).unwrap_or(limit).min(limit).max(now.next_up())
    }
}

/// Makes the next certificate of a node.
#[derive(Clone, Copy)]
pub(super) struct Certifier<'a, const D: usize> {
    pub course: Course<'a, D>,
    pub grid: Grid,
    /// That of the last certificate.
    pub burst: u16,
}

impl<const D: usize> Certifier<'_, D> {
    /// An anchor that the node stays within `radius` of for long. It lies ahead, so that the node
    /// crosses the whole ball and not half of it.
    pub fn anchor_ahead(&self, radius: f64) -> (Point<D>, Certificate<D>) {
        let (course, here) = (&self.course, self.course.position);
        let limit = course.exit(&here, 2.0 * radius, radius);
        let (expiry, burst) = self.expiry(limit);
        if expiry <= limit && expiry.is_finite() && radius >= self.resolution() {
            let last = course.legs(radius, expiry).last();
            let anchor = last.map_or(here, |leg| here.lerp(&leg.at(expiry), 0.5));
            let stray = course.farthest(&anchor, radius, expiry);
            if stray <= radius {
                return (anchor, self.certificate(stray, expiry, burst, false));
            }
        }
        (here, self.certify(&here, radius))
    }

    /// The certificate that the node stays within `radius` of `anchor`, if it is there now
    /// and not about to leave.
    pub fn certify_if_near(&self, anchor: &Point<D>, radius: f64) -> Option<Certificate<D>> {
        let is_near = distance(&self.course.position, anchor) <= radius;
        let lasts = |certificate: &Certificate<D>| {
            let is_exact = self.course.position == *anchor;
            let ticks = (certificate.expiry - self.course.now) / self.grid.tick;
            is_exact || (!certificate.stretched && ticks >= WORTH_KEEPING)
        };
        is_near.then(|| self.certify(anchor, radius)).filter(lasts)
    }

    /// The certificate that the node stays within `radius` of `anchor`, where it must be now.
    pub fn certify(&self, anchor: &Point<D>, radius: f64) -> Certificate<D> {
        self.certify_until(anchor, radius, f64::INFINITY)
    }

    /// The same, where something else holds only until `latest`.
    pub fn certify_until(&self, anchor: &Point<D>, radius: f64, latest: f64) -> Certificate<D> {
        if radius == f64::INFINITY {
            return self.certificate(radius, f64::INFINITY, 0, false);
        }
        let (course, used) = (&self.course, radius.max(self.resolution()));
        let limit = course.exit(anchor, used, used).min(latest);
        let (expiry, burst) = self.expiry(limit);
        let stray = course.farthest(anchor, used, expiry.min(limit));
        let stray = stray.max(distance(&course.position, anchor)).min(used);
        let stretched = stray > radius || (expiry > limit && expiry.is_finite());
        self.certificate(stray.min(radius), expiry, burst, stretched)
    }

    fn resolution(&self) -> f64 {
        (RESOLUTION * self.course.true_position.coords.amax()).max(SHORTEST_LEASH)
    }

    /// When a certificate that holds until `limit` ends, and how much of the burst is used then.
    fn expiry(&self, limit: f64) -> (f64, u16) {
        let (now, period) = (self.course.now, self.course.time_between_fixes().max(self.grid.tick));
        // The cast saturates.
        let earned = ((limit - now) / period * SUSTAINED_EVENTS) as u16;
        let burst = (self.burst + 1).saturating_sub(earned).min(BURST_EVENTS);
        let is_endless = burst == BURST_EVENTS;
        let limit = if is_endless { now + period / STRETCHED_EVENTS } else { limit };
        (self.grid.round_down(now, limit), burst)
    }

    fn certificate(&self, stray: f64, expiry: f64, burst: u16, stretched: bool) -> Certificate<D> {
        let (piece, velocity) = (self.course.guess_piece(expiry), self.course.velocity());
        Certificate { stray, expiry, stretched, burst, piece, velocity }
    }
}
