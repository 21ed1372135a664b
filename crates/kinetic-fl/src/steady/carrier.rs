//! How a frame moves: along one member's path, and perhaps turning with the line to another.

use geom::nalgebra::SMatrix;
use geom::{FlightPlan, Point, Vector};

pub(super) type Matrix<const D: usize> = SMatrix<f64, D, D>;

/// A rigid motion. It is the identity at the time `since`, when its path is at `origin`.
#[derive(Clone, Debug)]
pub(super) struct Carrier<const D: usize> {
    pub path: FlightPlan<D>,
    pub origin: Point<D>,
    since: f64,
    /// By rising start, or none. The last is at rest.
    turns: Vec<Turn<D>>,
    /// The inverse of all turning until `since`.
    undo: Matrix<D>,
}

/// Turning at an even speed in one plane, from `start` until the next turn starts.
#[derive(Clone, Copy, Debug)]
pub(super) struct Turn<const D: usize> {
    start: f64,
    /// In radians a unit of time.
    pub speed: f64,
    /// A quarter turn in the plane, and zero across it.
    quarter: Matrix<D>,
    /// All turning before `start`.
    before: Matrix<D>,
}

impl<const D: usize> Turn<D> {
    /// The turn that takes the direction of `from` to that of `to` between two times.
    pub fn between([start, end]: [f64; 2], [from, to]: [Vector<D>; 2]) -> Self {
        let unit = |vector: Vector<D>| vector.try_normalize(0.0).unwrap_or_else(Vector::zeros);
        let (from, to) = (unit(from), unit(to));
        // Removing the common part twice leaves a right angle even between nearly equal lines.
        let square_off = |vector: Vector<D>| vector - from * from.dot(&vector);
        let across = unit(square_off(square_off(to)));
        let is_square = from.dot(&across).abs() < 1e-12 && from != Vector::<D>::zeros();
        let speed = to.dot(&across).atan2(to.dot(&from)) / (end - start);
        let speed = if is_square && across != Vector::<D>::zeros() && geom::in_range(speed) {
            speed
        } else {
            0.0
        };
        let quarter = across * from.transpose() - from * across.transpose();
        Self { start, speed: speed.max(0.0), quarter, before: Matrix::identity() }
    }

    /// The velocity that it gives a point at `offset` from its centre.
    pub fn velocity(&self, offset: &Vector<D>) -> Vector<D> {
        self.quarter * offset * self.speed
    }

    /// All turning until `time`, by Rodrigues's formula.
    fn at(&self, time: f64) -> Matrix<D> {
        let (sin, cos) = (self.speed * (time - self.start)).sin_cos();
        (Matrix::identity() + self.quarter * sin + self.quarter * self.quarter * (1.0 - cos))
            * self.before
    }
}

impl<const D: usize> Carrier<D> {
    /// Follows `path` from `now`. With a `companion`, it keeps the direction to that at each
    /// corner of the path.
    pub fn new(path: FlightPlan<D>, companion: Option<&FlightPlan<D>>, now: f64) -> Self {
        let mut turns = Vec::<Turn<D>>::new();
        if let Some(companion) = companion {
            let corners = path.pieces().map(|piece| piece.start).filter(|&time| time > now);
            let times: Vec<_> = [now].into_iter().chain(corners).collect();
            for (index, &start) in times.iter().enumerate() {
                let span = [start, times.get(index + 1).copied().unwrap_or(start)];
                let turn =
                    Turn::between(span, span.map(|at| companion.position(at) - path.position(at)));
                let before = turns.last().map_or(turn.before, |last| last.at(start));
                turns.push(Turn { before, ..turn });
            }
        }
        Self { origin: path.position(now), path, since: now, turns, undo: Matrix::identity() }
    }

    pub fn turns(&self) -> bool {
        !self.turns.is_empty()
    }

    /// The turn under way at `time`. It lasts at least until the path's next corner.
    pub fn turn_at(&self, time: f64) -> Option<&Turn<D>> {
        self.turns[..self.turns.partition_point(|turn| turn.start <= time)].last()
    }

    /// How it has turned since it was the identity.
    pub fn rotation(&self, time: f64) -> Option<Matrix<D>> {
        self.turn_at(time).map(|turn| turn.at(time) * self.undo)
    }

    /// Where the frame sees a point that is truly at `position` at `time`.
    pub fn sees(&self, position: Point<D>, time: f64) -> Point<D> {
        // No rounding keeps a frame that has caught up from agreeing with the ground, or a node on
        // the frame's own path from being at rest.
        if time == self.since {
            return position;
        }
        let offset = position - self.path.position(time);
        self.origin + self.rotation(time).map_or(offset, |rotation| rotation.tr_mul(&offset))
    }

    /// Where each point that rests in the frame truly is at `time`.
    pub fn carry(&self, time: f64) -> impl Fn(Point<D>) -> Point<D> + use<D> {
        let (origin, here, rotation) = (self.origin, self.path.position(time), self.rotation(time));
        move |point| here + rotation.map_or(point - origin, |rotation| rotation * (point - origin))
    }

    /// Makes it the identity at `time`. Returns false if it was already.
    pub fn restart(&mut self, time: f64) -> bool {
        self.origin = self.path.position(time);
        self.undo = self.turn_at(time).map_or(self.undo, |turn| turn.at(time).transpose());
        std::mem::replace(&mut self.since, time) != time
    }

    /// When its turns since it was the identity first add up to `angle`.
    pub fn time_to_turn(&self, mut angle: f64) -> f64 {
        for pair in self.turns.windows(2).filter(|pair| pair[1].start > self.since) {
            let start = pair[0].start.max(self.since);
            let whole = pair[0].speed * (pair[1].start - start);
            if whole > angle {
                return start + angle / pair[0].speed;
            }
            angle -= whole;
        }
        f64::INFINITY
    }
}

/// The velocities that a frame gives to the points around it, at one instant.
#[derive(Clone, Copy)]
pub(super) struct Flow<const D: usize> {
    pub centre: Point<D>,
    pub velocity: Vector<D>,
    pub turn: Option<Turn<D>>,
}

impl<const D: usize> Flow<D> {
    pub fn of(carrier: Option<&Carrier<D>>, time: f64) -> Self {
        let ground = Self { centre: Point::origin(), velocity: Vector::zeros(), turn: None };
        carrier.map_or(ground, |it| Self {
            centre: it.path.position(time),
            velocity: it.path.velocity(time),
            turn: it.turn_at(time).copied(),
        })
    }

    pub fn at(&self, point: &Point<D>) -> Vector<D> {
        self.turn
            .map_or(self.velocity, |turn| self.velocity + turn.velocity(&(point - self.centre)))
    }
}
