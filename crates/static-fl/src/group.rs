//! Clients as seen from afar, and a bound on what they offer a site.

use geom::{Point, Vector};

use crate::prices::positive;

/// A position and a demand.
pub(crate) type Client = (Point<3>, f64);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Group {
    /// The mean position, weighted by demand.
    pub centre: Point<3>,
    pub demand: f64,
    /// No member is farther from the centre.
    pub radius: f64,
}

impl Group {
    pub fn of(clients: &[Client]) -> Self {
        let (origin, demand) = (clients[0].0, clients.iter().map(|client| client.1).sum());
        let shift: Vector<3> = clients.iter().map(|(at, own)| (at - origin) * (own / demand)).sum();
        let centre = origin + shift;
        let squares = clients.iter().map(|(at, _)| (at - centre).norm_squared());
        Self { centre, demand, radius: squares.fold(0.0, f64::max).sqrt() }
    }

    /// In the plane the clients of one facility have a bulk of about 4 opening costs, so bulk over
    /// opening cost measures size at any density.
    pub fn bulk(&self) -> f64 {
        self.demand * self.radius
    }
}

/// What a group offers a site at most, if each member offers a number where that is positive.
#[derive(Clone, Copy)]
pub(crate) struct Offer {
    pub demand: f64,
    /// The mean of those numbers, for each unit of demand.
    pub mean: f64,
    /// How far from the mean a member can be.
    pub range: f64,
}

impl Offer {
    /// The offers add up to no more than if half the demand sat at each end of the range.
    #[inline]
    pub fn value(&self) -> f64 {
        let ends = positive(self.mean - self.range) + positive(self.mean + self.range);
        0.5 * self.demand * ends
    }
}
