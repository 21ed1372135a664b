//! The certificate of a link: how long two nodes stay within range.

use geom::{FlightPlan, MAX_MAGNITUDE, Piece, Point, distance};

use super::marks::Marks;

/// The share by which rounding may take a link past the range. Without it, a pair that travels at
/// exactly that distance would lose its link at random.
const ROUNDING: f64 = 1e-10;

#[derive(Clone, Copy, Debug)]
pub(super) struct Reach {
    /// The longest link. It is infinite without a range.
    pub limit: f64,
    pub marks: Marks,
}

/// Where a piece puts its node. Squares of distances between such points stay finite.
pub(super) fn position<const D: usize>(piece: &Piece<'_, D>, time: f64) -> Point<D> {
    piece.position(time).map(|at| at.clamp(-MAX_MAGNITUDE, MAX_MAGNITUDE))
}

impl Reach {
    pub fn new(range: Option<f64>, tick: f64) -> Self {
        let limit = range.map_or(f64::INFINITY, |range| range * (1.0 + ROUNDING));
        Self { limit, marks: Marks::new(tick) }
    }

    /// Whether a link between the two may be made: it holds from now to the next mark.
    pub fn allows<const D: usize>(self, plans: [&FlightPlan<D>; 2], now: f64) -> bool {
        self.lapse(plans, now, self.marks.after(now)).is_none()
    }

    /// When a link that is allowed now must be looked at again, if that is before `until`. It holds
    /// up to that mark.
    pub fn expiry<const D: usize>(
        self,
        plans: [&FlightPlan<D>; 2],
        now: f64,
        until: f64,
    ) -> Option<f64> {
        let lapse = self.lapse(plans, now, until.min(MAX_MAGNITUDE))?;
        Some(self.marks.floor(lapse).max(self.marks.after(now)))
    }

    /// The time up to which the two are sure to be in range, unless they are so until `until`.
    fn lapse<const D: usize>(
        self,
        plans: [&FlightPlan<D>; 2],
        from: f64,
        until: f64,
    ) -> Option<f64> {
        if self.limit == f64::INFINITY {
            return None;
        }
        let (mut indices, mut start) = (plans.map(|plan| plan.piece_index(from)), from);
        loop {
            let pieces = [0, 1].map(|side| plans[side].piece(indices[side]));
            let end = pieces[0].end.min(pieces[1].end).min(until);
            let ends = [start, end].map(|time| (time, apart(&pieces, time)));
            let lapse = self.bisect(&pieces, ends);
            if lapse.is_some() || end >= until {
                return lapse;
            }
            indices = [0, 1].map(|side| indices[side] + usize::from(pieces[side].end == end));
            start = end;
        }
    }

    /// The same within two pieces, between two times that come with their distances.
    fn bisect<const D: usize>(
        self,
        pieces: &[Piece<'_, D>; 2],
        [first, last]: [(f64, f64); 2],
    ) -> Option<f64> {
        // Along a straight line, distance is greatest at one end.
        if first.1.max(last.1) + bulge(pieces, first.0, last.0) <= self.limit {
            return None;
        }
        let middle = self.marks.floor(first.0.midpoint(last.0)).max(self.marks.after(first.0));
        if first.1 > self.limit || middle >= last.0 {
            return Some(first.0);
        }
        let middle = (middle, apart(pieces, middle));
        self.bisect(pieces, [first, middle]).or_else(|| self.bisect(pieces, [middle, last]))
    }
}

fn apart<const D: usize>(pieces: &[Piece<'_, D>; 2], time: f64) -> f64 {
    distance(&position(&pieces[0], time), &position(&pieces[1], time))
}

/// How far the path of one node, seen from the other, can be from its chord between two times: the
/// greatest acceleration times an eighth of the squared time.
fn bulge<const D: usize>(pieces: &[Piece<'_, D>; 2], start: f64, end: f64) -> f64 {
    let terms = pieces[0].coefficients.len().max(pieces[1].coefficients.len());
    // Only terms in the same variable cancel, and the square's is the same for any start.
    let is_aligned = pieces[0].start == pieces[1].start;
    let mut acceleration = 0.0;
    for power in 2..terms {
        let [a, b] =
            pieces.map(|it| it.coefficients.get(power).copied().unwrap_or(geom::Vector::zeros()));
        let sizes =
            if is_aligned || power == 2 { [(a - b).norm(), 0.0] } else { [a.norm(), b.norm()] };
        for (size, piece) in sizes.into_iter().zip(pieces).filter(|it| it.0 > 0.0) {
            let elapsed = (start - piece.start).abs().max((end - piece.start).abs());
            acceleration += (power * (power - 1)) as f64 * size * elapsed.powi(power as i32 - 2);
        }
    }
    if acceleration > 0.0 { acceleration * (end - start).powi(2) / 8.0 } else { 0.0 }
}
