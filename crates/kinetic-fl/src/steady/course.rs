//! A flight plan from the present on, as seen from the ground or from a moving frame.

use std::ops::Range;

use geom::{FlightPlan, MAX_DEGREE, Piece, Point, Vector, distance};

use super::carrier::{Carrier, Flow};

/// The most legs that one certificate looks at, which bounds the work of renewing it.
pub(super) const MOST_LEGS: usize = 256;

/// The share of a radius by which a straight leg may miss a curved piece.
const CURVE_SHARE: f64 = 0.125;

/// How many pieces ahead [`Course::guess_piece`] looks. Beyond that a binary search is cheaper.
const PIECES_TO_SCAN: usize = 32;

#[derive(Clone, Copy)]
pub(super) struct Course<'a, const D: usize> {
    plan: &'a FlightPlan<D>,
    piece: usize,
    carrier: Option<&'a Carrier<D>>,
    pub now: f64,
    /// Where the node is, whatever the frame.
    pub true_position: Point<D>,
    /// Where it is in the frame.
    pub position: Point<D>,
}

/// A straight stretch that follows the course from `start` to `end`, to within `error`.
pub(super) struct Leg<const D: usize> {
    start: f64,
    end: f64,
    position: Point<D>,
    velocity: Vector<D>,
    error: f64,
}

impl<const D: usize> Leg<D> {
    pub fn at(&self, time: f64) -> Point<D> {
        if time.is_finite() {
            self.position + self.velocity * (time - self.start)
        } else {
            self.position
        }
    }

    /// Takes a leg relative to the carrier's path into its turning frame, where it is curved, and
    /// cuts it where that adds `error`.
    fn turn_back(&mut self, carrier: &Carrier<D>, error: f64) {
        let Some((turn, rotation)) = carrier.turn_at(self.start).zip(carrier.rotation(self.start))
        else {
            return;
        };
        let (offset, speed) = (self.position - carrier.origin, self.velocity.norm());
        if turn.speed > 0.0 {
            // The Coriolis and the centrifugal acceleration, until the end of the leg.
            let farthest = offset.norm() + speed * (self.end - self.start);
            let acceleration = turn.speed * (2.0 * speed + turn.speed * farthest);
            if acceleration > 0.0 {
                self.end = self.end.min(self.start + (2.0 * error / acceleration).sqrt());
                self.error += error;
            }
        }
        self.position = carrier.origin + rotation.tr_mul(&offset);
        self.velocity = rotation.tr_mul(&(self.velocity - turn.velocity(&offset)));
    }

    /// When the leg is first further than `radius` from `centre`, if that is before its end.
    #[inline]
    fn exit(&self, centre: &Point<D>, radius: f64) -> Option<f64> {
        let offset = self.position - centre;
        let room = radius * radius - offset.norm_squared();
        if room < 0.0 {
            return Some(self.start).filter(|&start| start < self.end);
        } else if self.end.is_finite()
            && (self.at(self.end) - centre).norm_squared() < radius * radius
        {
            return None;
        }
        let speed = Some(self.velocity.norm()).filter(|&speed| speed > 0.0)?;
        let outward = offset.dot(&self.velocity) / speed;
        let exit = self.start + ((outward * outward + room).sqrt() - outward) / speed;
        (exit < self.end).then_some(exit)
    }
}

impl<'a, const D: usize> Course<'a, D> {
    /// On the ground it takes O(1) if `guess` is the piece that holds `now`.
    #[inline]
    pub fn new(
        plan: &'a FlightPlan<D>,
        guess: u32,
        carrier: Option<&'a Carrier<D>>,
        now: f64,
    ) -> Self {
        let guessed = plan.piece(guess as usize);
        let is_right = guessed.start <= now && now < guessed.end;
        let piece = if is_right { guess as usize } else { plan.piece_index(now) };
        let true_position = plan.piece(piece).position(now);
        let position = carrier.map_or(true_position, |it| it.sees(true_position, now));
        Self { plan, piece, carrier, now, true_position, position }
    }

    /// The velocity now, whatever the frame.
    pub fn true_velocity(&self) -> Vector<D> {
        self.plan.piece(self.piece).velocity(self.now)
    }

    /// The velocity now, less that of the frame.
    pub fn velocity(&self) -> Vector<D> {
        let velocity = self.true_velocity();
        self.carrier.map_or(velocity, |_| {
            velocity - Flow::of(self.carrier, self.now).at(&self.true_position)
        })
    }

    /// The time between the fixes on either side of now, or 0 if there is no later one.
    pub fn time_between_fixes(&self) -> f64 {
        let length = |piece: Piece<'_, D>| piece.end - piece.start;
        let carried = self.carrier.map_or(f64::INFINITY, |it| length(it.path.piece_at(self.now)));
        let shorter = length(self.plan.piece(self.piece)).min(carried);
        if shorter.is_finite() { shorter } else { 0.0 }
    }

    /// The piece that holds at `time` if that comes soon, and otherwise any.
    pub fn guess_piece(&self, time: f64) -> u32 {
        let mut soon = (self.piece..self.plan.piece_count()).take(PIECES_TO_SCAN);
        let piece = soon.find(|&piece| time < self.plan.piece(piece).end).unwrap_or(0);
        piece.try_into().unwrap_or(0)
    }

    /// A time until which the node is within `radius` of `centre`, by legs fit for `scale`.
    pub fn exit(&self, centre: &Point<D>, radius: f64, scale: f64) -> f64 {
        if radius == f64::INFINITY {
            return f64::INFINITY;
        }
        let mut reached = self.now;
        for leg in self.legs(scale, f64::INFINITY) {
            if let Some(exit) = leg.exit(centre, radius - leg.error) {
                return exit;
            }
            reached = leg.end;
        }
        reached
    }

    /// How far from `centre` the node can be until `until`, by legs fit for `scale`.
    pub fn farthest(&self, centre: &Point<D>, scale: f64, until: f64) -> f64 {
        // Distance is convex along a leg.
        let ends =
            |leg: &Leg<D>| distance(&leg.position, centre).max(distance(&leg.at(leg.end), centre));
        self.legs(scale, until).map(|leg| ends(&leg) + leg.error).fold(0.0, f64::max)
    }

    /// Legs up to `until`, with errors that are small beside `scale`.
    #[inline]
    pub fn legs(&self, scale: f64, until: f64) -> impl Iterator<Item = Leg<D>> {
        let (mut start, mut index) = (self.now, self.piece);
        let next = move || {
            if start >= until {
                return None;
            }
            let piece = self.plan.piece(index);
            let end = piece.end.min(until);
            let leg = match (piece.coefficients, self.carrier) {
                (&[place, velocity], None) => {
                    let position = (place + velocity * (start - piece.start)).into();
                    Leg { start, end, position, velocity, error: 0.0 }
                }
                _ => self.any_leg(&piece, start..end, scale),
            };
            index += usize::from(leg.end == piece.end);
            start = leg.end;
            Some(leg)
        };
        std::iter::from_fn(next).take(MOST_LEGS)
    }

    /// The first leg of a part of a piece, which may be curved or carried.
    #[inline(never)]
    fn any_leg(
        &self,
        piece: &Piece<'_, D>,
        Range { start, end }: Range<f64>,
        scale: f64,
    ) -> Leg<D> {
        let (position, velocity) = (piece.position(start), piece.velocity(start));
        let mut leg = Leg { start, end, position, velocity, error: 0.0 };
        let carried = self.carrier.map(|carrier| {
            let carried = carrier.path.piece_at(start);
            leg.position = carrier.origin + (position - carried.position(start));
            leg.velocity -= carried.velocity(start);
            leg.end = leg.end.min(carried.end);
            carried
        });
        if is_curved(piece) || carried.as_ref().is_some_and(is_curved) {
            let lasts = straight_for(piece, carried.as_ref(), start, CURVE_SHARE * scale);
            if lasts.is_finite() {
                (leg.end, leg.error) = (leg.end.min(start + lasts), CURVE_SHARE * scale);
            }
        }
        if let Some(carrier) = self.carrier.filter(|carrier| carrier.turns()) {
            leg.turn_back(carrier, CURVE_SHARE * scale);
        }
        leg
    }
}

#[inline]
fn is_curved<const D: usize>(piece: &Piece<'_, D>) -> bool {
    piece.coefficients.iter().skip(2).flatten().any(|&term| term != 0.0)
}

/// For how long after `time` the difference of two pieces stays within `error` of its tangent.
fn straight_for<const D: usize>(
    piece: &Piece<'_, D>,
    carried: Option<&Piece<'_, D>>,
    time: f64,
    error: f64,
) -> f64 {
    let (own, other) = (expanded(piece, time), carried.map(|piece| expanded(piece, time)));
    let count = piece.coefficients.len().max(carried.map_or(0, |piece| piece.coefficients.len()));
    let term = |power: usize| other.map_or(own[power], |other| own[power] - other[power]);
    // Each term above the linear one gets an equal part of the error.
    let part = error / (count - 2) as f64;
    let lasts = |power: usize| (part / term(power).norm()).powf(1.0 / power as f64);
    (2..count).map(lasts).fold(f64::INFINITY, f64::min)
}

/// The coefficients of a piece in the time since `time`.
fn expanded<const D: usize>(piece: &Piece<'_, D>, time: f64) -> [Vector<D>; MAX_DEGREE + 1] {
    let count = piece.coefficients.len();
    let mut terms = [Vector::zeros(); MAX_DEGREE + 1];
    terms[..count].copy_from_slice(piece.coefficients);
    for done in 0..count {
        for power in (done..count - 1).rev() {
            terms[power] += terms[power + 1] * (time - piece.start);
        }
    }
    terms
}
