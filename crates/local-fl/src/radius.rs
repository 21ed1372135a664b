use crate::View;

/// The share of its largest possible radius at which a new node starts to look. Looking too
/// near costs a few more looks, and looking too far a whole crowd.
pub(crate) const FIRST_LOOK: f64 = 1.0 / 1024.0;
/// With fewer nodes in sight than this, a longer stride risks little.
const HARDLY_ANYONE: usize = 4;
/// After this many looks the strides grow too, as a guess can be off by hundreds of octaves.
const EVEN_STRIDES: usize = 12;

/// Finds a node's radius without looking much farther than that radius.
///
/// `radius_among` gives the radius among some `(distance, demand)` pairs, which more pairs can only
/// shrink. The look widens from `guess` until it takes the radius in, or is at `limit`.
pub(crate) fn find_radius<A>(
    view: &mut impl View<A>,
    own_demand: f64,
    (guess, limit): (f64, f64),
    radius_among: impl Fn(&mut Vec<(f64, f64)>) -> f64,
) -> f64 {
    let mut clients = Vec::with_capacity(64);
    let (mut look, mut growth, mut looks) = (guess.max(f64::MIN_POSITIVE).min(limit), 2.0, 0);
    loop {
        clients.clear();
        clients.push((0.0, own_demand));
        view.demands(look, |distance, demand| clients.push((distance, demand)));
        let radius = radius_among(&mut clients);
        if radius <= look || look >= limit {
            return radius;
        }
        let stride = if clients.len() < HARDLY_ANYONE { 2.0 * growth } else { growth };
        look = (look * stride).min(radius).min(limit);
        looks += 1;
        if looks > EVEN_STRIDES {
            growth *= growth;
        }
    }
}
