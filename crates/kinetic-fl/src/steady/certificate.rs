//! How long a flight plan stays near a point, and where to put that point.

use geom::{FlightPlan, MAX_DEGREE, Point, Vector, distance};

/// The most legs that one certificate looks at, which bounds the work of renewing it.
const MOST_LEGS: usize = 256;

/// The share of a radius by which a straight leg may miss a curved piece.
const CURVE_SHARE: f64 = 0.125;

/// A node that crosses its leash in fewer ticks than this is too fast to follow.
const SHORTEST_STEP: f64 = 1.0 / 64.0;

/// How many ticks such a node keeps its anchor. Renewing it sooner would not restore the guarantee.
const STRETCHED_STEP: f64 = 1.0 / 16.0;

/// A node's certificate: until `expiry` it is at most `stray` from its anchor.
#[derive(Clone, Copy, Debug)]
pub(super) struct Certificate<const D: usize> {
    pub stray: f64,
    pub expiry: f64,
    /// The node is too fast for the shortest step, so `stray` may be exceeded.
    pub stretched: bool,
    /// A guess at the piece of the plan that holds at `expiry`.
    pub piece: u32,
    /// The node's velocity when the certificate was made.
    pub velocity: Vector<D>,
}

impl<const D: usize> Certificate<D> {
    /// The certificate of a node that needs a real one.
    pub fn expired() -> Self {
        let expiry = f64::NEG_INFINITY;
        Self { stray: 0.0, expiry, stretched: false, piece: 0, velocity: Vector::zeros() }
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
    /// A time after `now` that is not after `limit`, unless that is within the shortest step.
    fn round_down(self, now: f64, limit: f64) -> f64 {
        if limit > geom::MAX_MAGNITUDE {
            return f64::INFINITY;
        }
        let ticks = ((limit - now) / self.tick).min(f64::MAX);
        let (ticks, limit) =
            if ticks >= SHORTEST_STEP { (ticks, limit) } else { (STRETCHED_STEP, f64::INFINITY) };
        // Clearing the mantissa rounds down to a power of two.
        let step = self.tick * f64::from_bits(ticks.to_bits() & f64::INFINITY.to_bits());
        let steps = ((now - self.origin) / step).floor();
        let next = self.origin + (steps + 1.0) * step;
        let next = if next > now { next } else { self.origin + (steps + 2.0) * step };
        next.min(limit).max(now.next_up())
    }
}

/// A flight plan from the present on.
#[derive(Clone, Copy)]
pub(super) struct Course<'a, const D: usize> {
    plan: &'a FlightPlan<D>,
    now: f64,
    piece: usize,
    grid: Grid,
    pub position: Point<D>,
}

/// A straight stretch that follows the plan from `start` to `end`, to within `error`.
struct Leg<const D: usize> {
    start: f64,
    end: f64,
    position: Point<D>,
    velocity: Vector<D>,
    error: f64,
}

impl<const D: usize> Leg<D> {
    fn at(&self, time: f64) -> Point<D> {
        if time.is_finite() {
            self.position + self.velocity * (time - self.start)
        } else {
            self.position
        }
    }

    /// When the leg, if it went on for ever, would first be further than `radius` from `centre`.
    fn exit(&self, centre: &Point<D>, radius: f64) -> f64 {
        let offset = self.position - centre;
        let room = radius * radius - offset.norm_squared();
        let speed = self.velocity.norm();
        if room < 0.0 {
            return self.start;
        } else if speed == 0.0 {
            return f64::INFINITY;
        }
        let outward = offset.dot(&self.velocity) / speed;
        self.start + ((outward * outward + room).sqrt() - outward) / speed
    }
}

impl<'a, const D: usize> Course<'a, D> {
    /// Takes O(1) if `guess` is the piece that holds `now`.
    #[inline]
    pub fn new(plan: &'a FlightPlan<D>, guess: u32, now: f64, grid: Grid) -> Self {
        let guessed = plan.piece(guess as usize);
        let is_right = guessed.start <= now && now < guessed.end;
        let piece = if is_right { guess as usize } else { plan.piece_index(now) };
        Self { plan, now, piece, grid, position: plan.piece(piece).position(now) }
    }

    /// An anchor that the node stays within `radius` of for long. It lies ahead, so that the node
    /// crosses the whole ball and not half of it.
    pub fn anchor_ahead(&self, radius: f64) -> (Point<D>, Certificate<D>) {
        let here = self.position;
        let limit = self.exit(&here, 2.0 * radius, radius);
        let expiry = self.grid.round_down(self.now, limit);
        if expiry <= limit && expiry.is_finite() {
            let (last, legs) = (self.legs(radius, expiry).last(), self.legs(radius, expiry));
            let anchor = last.map_or(here, |leg| here.lerp(&leg.at(expiry), 0.5));
            let stray = farthest(legs, &anchor);
            if stray <= radius {
                return (anchor, self.certificate(stray, expiry, false));
            }
        }
        (here, self.certify(&here, radius))
    }

    /// The certificate that the node stays within `radius` of `anchor`, if it is there now
    /// and not about to leave.
    pub fn certify_if_near(&self, anchor: &Point<D>, radius: f64) -> Option<Certificate<D>> {
        let is_near = distance(&self.position, anchor) <= radius;
        is_near.then(|| self.certify(anchor, radius)).filter(|certificate| !certificate.stretched)
    }

    /// The certificate that the node stays within `radius` of `anchor`, where it must be now.
    pub fn certify(&self, anchor: &Point<D>, radius: f64) -> Certificate<D> {
        if radius == f64::INFINITY {
            return self.certificate(radius, f64::INFINITY, false);
        }
        let limit = self.exit(anchor, radius, radius);
        let expiry = self.grid.round_down(self.now, limit);
        let stray = farthest(self.legs(radius, expiry.min(limit)), anchor);
        let stray = stray.max(distance(&self.position, anchor)).min(radius);
        self.certificate(stray, expiry, expiry > limit && expiry.is_finite())
    }

    fn certificate(&self, stray: f64, expiry: f64, stretched: bool) -> Certificate<D> {
        let velocity = self.plan.piece(self.piece).velocity(self.now);
        let mut soon = (self.piece..self.plan.piece_count()).take(32);
        let piece = soon.find(|&piece| expiry < self.plan.piece(piece).end).unwrap_or(0);
        Certificate { stray, expiry, stretched, piece: piece.try_into().unwrap_or(0), velocity }
    }

    /// A time until which the node is within `radius` of `centre`, by legs fit for `scale`.
    fn exit(&self, centre: &Point<D>, radius: f64, scale: f64) -> f64 {
        if radius == f64::INFINITY {
            return f64::INFINITY;
        }
        let mut reached = self.now;
        for leg in self.legs(scale, f64::INFINITY) {
            let exit = leg.exit(centre, radius - leg.error);
            if exit < leg.end {
                return exit;
            }
            reached = leg.end;
        }
        reached
    }

    /// Legs up to `until`, with errors that are small beside `scale`.
    #[inline]
    fn legs(&self, scale: f64, until: f64) -> impl Iterator<Item = Leg<D>> {
        let (mut start, mut index) = (self.now, self.piece);
        let next = move || {
            if start >= until {
                return None;
            }
            let piece = self.plan.piece(index);
            let (mut end, mut error) = (piece.end.min(until), 0.0);
            if piece.coefficients.iter().skip(2).flatten().any(|&term| term != 0.0) {
                error = CURVE_SHARE * scale;
                end = end.min(start + straight_for(piece.coefficients, start - piece.start, error));
            }
            let (position, velocity) = (piece.position(start), piece.velocity(start));
            let leg = Leg { start, end, position, velocity, error };
            index += usize::from(end == piece.end);
            start = end;
            Some(leg)
        };
        std::iter::from_fn(next).take(MOST_LEGS)
    }
}

/// How far from `centre` the plan can be during `legs`. Distance is convex along a leg.
fn farthest<const D: usize>(legs: impl Iterator<Item = Leg<D>>, centre: &Point<D>) -> f64 {
    let ends =
        |leg: &Leg<D>| distance(&leg.position, centre).max(distance(&leg.at(leg.end), centre));
    legs.map(|leg| ends(&leg) + leg.error).fold(0.0, f64::max)
}

/// For how long after `elapsed` a polynomial stays within `error` of its tangent there.
fn straight_for<const D: usize>(coefficients: &[Vector<D>], elapsed: f64, error: f64) -> f64 {
    let count = coefficients.len();
    let mut shifted = [Vector::zeros(); MAX_DEGREE + 1];
    shifted[..count].copy_from_slice(coefficients);
    for done in 0..count {
        for power in (done..count - 1).rev() {
            shifted[power] += shifted[power + 1] * elapsed;
        }
    }
    // Each term above the linear one gets an equal part of the error.
    let part = error / (count - 2) as f64;
    let lasts = |power: usize| (part / shifted[power].norm()).powf(1.0 / power as f64);
    (2..count).map(lasts).fold(f64::INFINITY, f64::min)
}
