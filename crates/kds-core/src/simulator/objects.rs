use std::ops::Index;

use geom::{FlightPlan, Point, Vector};
use slotmap::{SecondaryMap, SlotMap};

use super::roster::Roster;
use super::{CertificateId, ObjectId, Simulator};
use crate::KdsError;
use crate::condition::Coordinate;
use crate::time::{Drift, Instant, Motions, piece_after};

/// What events need of each object is kept apart from its plan, so that more of it fits the cache.
#[derive(Clone, Debug, Default)]
pub(super) struct Objects<const D: usize> {
    states: SlotMap<ObjectId, State<D>>,
    plans: SecondaryMap<ObjectId, FlightPlan<D>>,
}

#[derive(Clone, Debug)]
struct State<const D: usize> {
    /// The piece that certificates were last made for. It saves searching the plan.
    leg: Leg<D>,
    roster: Roster,
}

/// A copy of a piece, good for instants from when it was taken until `end`.
#[derive(Clone, Copy, Debug)]
struct Leg<const D: usize> {
    start: f64,
    end: f64,
    position: Vector<D>,
    /// NaN on the axes along which the piece is curved.
    velocity: Vector<D>,
}

impl<const D: usize> Leg<D> {
    #[inline(never)]
    fn after(plan: &FlightPlan<D>, instant: &Instant) -> Self {
        let piece = piece_after(plan, instant);
        let velocity = Vector::from_fn(|axis, _| {
            let mut terms = piece.coefficients[1..].iter().map(|term| term[axis]);
            let velocity = terms.next().unwrap_or(0.0);
            if terms.all(|term| term == 0.0) { velocity } else { f64::NAN }
        });
        Self { start: piece.start, end: piece.end, position: piece.coefficients[0], velocity }
    }

    #[inline]
    fn drift(&self, axis: usize) -> (Drift, f64) {
        let (position, velocity) = (self.position[axis], self.velocity[axis]);
        (Drift { position, velocity, start: self.start }, self.end)
    }
}

const ZERO: (Drift, f64) = (Drift { position: 0.0, velocity: 0.0, start: 0.0 }, f64::INFINITY);

impl<const D: usize> Objects<D> {
    #[inline]
    pub fn check(&self, object: ObjectId) -> Result<(), KdsError> {
        if self.states.contains_key(object) { Ok(()) } else { Err(KdsError::UnknownObject(object)) }
    }

    /// The stand-in for zero has none.
    #[inline]
    pub fn roster(&mut self, object: ObjectId) -> Option<&mut Roster> {
        self.states.get_mut(object).map(|state| &mut state.roster)
    }

    /// Gives a certificate a place in the object's roster, and keeps `most` the greatest length.
    #[inline(always)]
    pub fn enrol(&mut self, object: ObjectId, id: CertificateId, most: &mut usize) -> u32 {
        let Some(roster) = self.roster(object) else { return 0 };
        *most = (roster.len() + 1).max(*most);
        roster.insert(id)
    }

    #[inline(always)]
    pub fn withdraw(&mut self, object: ObjectId, place: u32) {
        if let Some(roster) = self.roster(object) {
            roster.remove(place);
        }
    }

    /// A certificate that names the object twice may come twice.
    pub fn certificates_of(&self, object: ObjectId) -> impl Iterator<Item = CertificateId> {
        self.states[object].roster.iter()
    }

    /// Replaces a plan, and leaves the certificates to the caller.
    pub fn put(&mut self, object: ObjectId, plan: FlightPlan<D>, now: &Instant) {
        self.states[object].leg = Leg::after(&plan, now);
        self.plans.insert(object, plan);
    }

    #[inline]
    pub fn check_coordinate(&self, coordinate: Coordinate) -> Result<(), KdsError> {
        match coordinate.axis as usize {
            axis if axis < D => self.check(coordinate.object),
            _ if coordinate.is_zero() => Ok(()),
            axis => Err(KdsError::Axis { axis, dimensions: D }),
        }
    }

    /// Checks a coordinate, and gives its drift now. It copies a new piece if the last has ended.
    #[inline(always)]
    pub fn catch_up(
        &mut self,
        coordinate: Coordinate,
        now: &Instant,
    ) -> Result<(Drift, f64), KdsError> {
        let axis = coordinate.axis as usize;
        let Some(State { leg, .. }) = self.states.get_mut(coordinate.object).filter(|_| axis < D)
        else {
            return self.check_coordinate(coordinate).map(|()| ZERO);
        };
        if now.high >= leg.end {
            *leg = Leg::after(&self.plans[coordinate.object], now);
        }
        Ok(leg.drift(axis))
    }

    /// The object's roster, with all of its state read into the cache.
    #[inline]
    pub fn fetch(&self, object: ObjectId) -> Option<&Roster> {
        let State { leg, roster } = self.states.get(object)?;
        std::hint::black_box((leg.end, roster.len()));
        Some(roster)
    }
}

impl<const D: usize> Index<ObjectId> for Objects<D> {
    type Output = FlightPlan<D>;

    fn index(&self, object: ObjectId) -> &FlightPlan<D> {
        &self.plans[object]
    }
}

impl<const D: usize> Motions<D> for Objects<D> {
    fn plan(&self, object: ObjectId) -> &FlightPlan<D> {
        &self.plans[object]
    }

    #[inline(always)]
    fn drift(&self, Coordinate { object, axis }: Coordinate, from: &Instant) -> (Drift, f64) {
        match self.states.get(object) {
            Some(State { leg, .. }) if from.high < leg.end => leg.drift(axis as usize),
            Some(_) => Leg::after(&self.plans[object], from).drift(axis as usize),
            None => ZERO,
        }
    }

    #[inline(always)]
    fn drifts(&self, object: ObjectId, from: &Instant) -> ([Drift; 2], f64) {
        let drifts = |leg: &Leg<D>| ([leg.drift(0).0, leg.drift(1).0], leg.end);
        match &self.states[object].leg {
            leg if from.high < leg.end => drifts(leg),
            _ => drifts(&Leg::after(&self.plans[object], from)),
        }
    }
}

impl<E, const D: usize> Simulator<E, D> {
    /// Adds an object that follows `plan`, in O(log pieces).
    pub fn insert(&mut self, plan: FlightPlan<D>) -> ObjectId {
        let state = State { leg: Leg::after(&plan, &self.instant), roster: Roster::default() };
        let object = self.objects.states.insert(state);
        self.objects.plans.insert(object, plan);
        self.counters.most_objects = self.counters.most_objects.max(self.objects.states.len());
        object
    }

    /// Removes an object, cancels its certificates in O(1) each, and returns its plan.
    ///
    /// # Errors
    /// [`KdsError::UnknownObject`] if there is no such object.
    pub fn remove(&mut self, object: ObjectId) -> Result<FlightPlan<D>, KdsError> {
        for certificate in self.objects.roster(object).cloned().unwrap_or_default().iter() {
            self.cancel(certificate);
        }
        self.present.forget(object);
        self.objects.states.remove(object);
        self.objects.plans.remove(object).ok_or(KdsError::UnknownObject(object))
    }

    /// The object's plan, in O(1), or `None` if there is no such object.
    #[inline]
    pub fn plan(&self, object: ObjectId) -> Option<&FlightPlan<D>> {
        self.objects.plans.get(object)
    }

    /// Where the object is now, rounded, or `None` if there is no such object. Takes
    /// O(log pieces).
    #[inline]
    pub fn position(&self, object: ObjectId) -> Option<Point<D>> {
        self.plan(object).map(|plan| plan.position(self.now))
    }

    /// All objects, in an order that depends only on the calls made so far.
    pub fn objects(&self) -> impl ExactSizeIterator<Item = ObjectId> {
        self.objects.states.keys()
    }
}
