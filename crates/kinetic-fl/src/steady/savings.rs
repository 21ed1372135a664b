//! What opening a site saves a set of clients.
//!
//! This is the inner loop, so it runs in single precision, eight clients at a time, with a bound
//! on its error. The few decisions that the error could change are left to the model's [`Savings`].

use fl_core::{Savings, Service};
use geom::{Point, distance};
use wide::f32x8;

const LANES: usize = 8;

/// The rounding error of a sum in double precision, as a share of its terms' sizes.
const SUM_ERROR: f64 = 1e-12;

/// What a site saves in service if it opens beside one facility, and if it replaces it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Estimate {
    pub open: f64,
    pub swap: f64,
    /// Both are right to within this.
    pub error: f64,
}

/// Eight clients. Unused lanes have no demand.
#[derive(Clone, Copy, Debug)]
struct Pack<const D: usize> {
    coordinates: [f32x8; D],
    demand: f32x8,
    nearest: f32x8,
    second: f32x8,
}

impl<const D: usize> Pack<D> {
    #[inline]
    fn distances(&self, site: &[f32x8; D]) -> f32x8 {
        let gaps = self.coordinates.iter().zip(site).map(|(&client, &site)| client - site);
        gaps.fold(f32x8::ZERO, |sum, gap| sum + gap * gap).sqrt()
    }

    #[inline]
    fn open_savings(&self, distances: f32x8) -> f32x8 {
        self.demand * (self.nearest - distances).fast_max(f32x8::ZERO)
    }

    #[inline]
    fn swap_savings(&self, distances: f32x8) -> f32x8 {
        self.demand * (self.nearest - distances.fast_min(self.second))
    }
}

/// The clients of one facility, and those of others that a site near it can attract.
#[derive(Clone, Debug, Default)]
pub(super) struct Clients<const D: usize> {
    pub own: Vec<(Point<D>, Service)>,
    pub foreign: Vec<(Point<D>, Service)>,
    /// Own clients, then foreign ones: relative to `centre`, in units of `extent` and `demand`.
    packs: Vec<Pack<D>>,
    centre: Point<D>,
    extent: f64,
    demand: f64,
}

impl<const D: usize> Clients<D> {
    pub fn clear(&mut self) {
        self.own.clear();
        self.foreign.clear();
    }

    /// Gets ready for [`estimate`](Self::estimate), once the clients are in.
    pub fn pack(&mut self, centre: Point<D>) {
        // Starting above 0 keeps the reciprocals finite.
        let (mut extent, mut demand) = (1e-150, 1e-150);
        for (point, service) in self.own.iter().chain(&self.foreign) {
            let span = (point - centre).abs().sum() + service.nearest;
            extent = if span > extent { span } else { extent };
            demand += service.demand;
        }
        (self.centre, self.extent, self.demand) = (centre, extent, demand);
        let (per_length, per_demand) = (extent.recip(), demand.recip());
        self.packs.clear();
        for clients in self.own.chunks(LANES).chain(self.foreign.chunks(LANES)) {
            let (mut coordinates, mut fields) = ([[0.0; LANES]; D], [[0.0; LANES]; 3]);
            for (lane, (point, service)) in clients.iter().enumerate() {
                for (axis, lanes) in coordinates.iter_mut().enumerate() {
                    lanes[lane] = ((point[axis] - centre[axis]) * per_length) as f32;
                }
                fields[0][lane] = (service.demand * per_demand) as f32;
                fields[1][lane] = (service.nearest * per_length) as f32;
                fields[2][lane] = (service.second * per_length) as f32;
            }
            let [demand, nearest, second] = fields.map(f32x8::from);
            self.packs.push(Pack {
                coordinates: coordinates.map(f32x8::from),
                demand,
                nearest,
                second,
            });
        }
    }

    /// The total demand: savings change at most this fast as a site moves.
    pub fn demand(&self) -> f64 {
        self.demand
    }

    /// The savings of a site. The error bound holds if the site is one of the clients.
    #[inline]
    pub fn estimate(&self, site: &Point<D>) -> Estimate {
        let site = std::array::from_fn(|axis| {
            f32x8::splat(((site[axis] - self.centre[axis]) / self.extent) as f32)
        });
        let (own, foreign) = self.packs.split_at(self.own.len().div_ceil(LANES));
        let mut open = f32x8::ZERO;
        for pack in foreign {
            open += pack.open_savings(pack.distances(&site));
        }
        let mut swap = open;
        for pack in own {
            let distances = pack.distances(&site);
            open += pack.open_savings(distances);
            swap += pack.swap_savings(distances);
        }
        // Lengths are at most 2 and demands sum to 1. A term takes a few roundings per axis, and
        // the sum one per pack.
        let error = (self.packs.len() + 8 * (D + 2)) as f64 * f64::from(f32::EPSILON);
        let unit = self.extent * self.demand;
        let [open, swap] = [open, swap].map(|lanes| f64::from(lanes.reduce_add()) * unit);
        Estimate { open, swap, error: error * unit }
    }

    /// The savings of a site by the model.
    pub fn exact(&self, site: &Point<D>) -> Estimate {
        let apart = |&(point, service): &(Point<D>, Service)| (service, distance(&point, site));
        let (own, foreign) = (self.own.iter().map(apart), self.foreign.iter().map(apart));
        let Savings { open, swap, .. } = Savings::of(own, foreign);
        // What a swap saves some clients is in `open`, and the rest of it is what the others lose.
        let magnitude = open + (open - swap).abs();
        Estimate { open, swap, error: SUM_ERROR * magnitude }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn estimates_are_within_their_error_at_every_scale() {
        let mut random = rand_pcg::Pcg64::seed_from_u64(1);
        for round in 0..300 {
            let (length, weight) = (10f64.powi(round % 60 - 30), 10f64.powi(round % 90 - 45));
            let mut clients = Clients::<3>::default();
            for index in 0..1 + round {
                let point =
                    Point::from([(); 3].map(|()| length * random.random_range(999.0..1001.0)));
                let (demand, nearest) =
                    (weight * random.random::<f64>().powi(9), length * random.random::<f64>());
                let list = if index % 3 == 0 { &mut clients.own } else { &mut clients.foreign };
                list.push((
                    point,
                    Service { demand, nearest, second: nearest / random.random::<f64>() },
                ));
            }
            clients.pack(clients.own[0].0);
            for (site, _) in &clients.own {
                let (rough, exact) = (clients.estimate(site), clients.exact(site));
                assert!(
                    (rough.open - exact.open).abs().max((rough.swap - exact.swap).abs())
                        <= rough.error
                );
                assert!(rough.error <= 1e-4 * length * clients.demand());
            }
        }
    }
}
