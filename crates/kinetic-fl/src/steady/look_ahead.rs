//! Look-ahead: of the moves that lower the cost now, make one whose gain will last.

use fl_core::{Move, Savings, Service};
use geom::{Aabb, Point, Vector};

use super::appraise::{Appraisal, Offer};
use super::cell::{Cell, CellKey, Member, sift};
use super::layout::Layout;
use super::price::Price;
use super::reassign::nearest_two;
use super::savings::Clients;

/// The weight of the present in a move's worth.
const PRESENT_WEIGHT: f64 = 0.34;

/// The future instants, as shares of the horizon, and their weights.
const OUTLOOK: [(f64, f64); 2] = [(0.5, 0.4), (1.0, 0.26)];

/// The most offers that are judged. They are spread evenly over a longer list.
const MOST_OFFERS: usize = 48;

/// The offer with the best net gain on average over the near future, if that is positive or the
/// appraisal is urgent.
pub(super) fn choose<const D: usize>(
    layout: &Layout<D>,
    key: CellKey,
    appraisal: Appraisal,
    price: Price,
    look_ahead: f64,
) -> Option<Move<usize>> {
    let cell = layout.cells.get(key)?;
    let net_gain = |offer: &Offer| price.net_gain(cell, offer.step, offer.saving);
    let mut offers = appraisal.offers;
    if offers.len() > MOST_OFFERS {
        offers.sort_by(|a, b| net_gain(b).total_cmp(&net_gain(a)));
        offers = offers.iter().step_by(offers.len().div_ceil(MOST_OFFERS)).copied().collect();
    }
    let horizon = look_ahead * mixing_time(cell);
    if horizon > 0.0 && horizon.is_finite() && !offers.is_empty() {
        average_over(horizon, layout, key, &mut offers);
    }
    let best = offers.into_iter().reduce(|a, b| if net_gain(&b) > net_gain(&a) { b } else { a })?;
    (appraisal.urgent || net_gain(&best) > 0.0).then_some(best.step)
}

/// Replaces the saving of each offer by its weighted mean from now to `horizon`.
fn average_over<const D: usize>(
    horizon: f64,
    layout: &Layout<D>,
    key: CellKey,
    offers: &mut [Offer],
) {
    let cell = &layout.cells[key];
    let mut region = vec![cell];
    layout.neighbours(key, |other, _| region.push(&layout.cells[other]));
    offers.iter_mut().for_each(|offer| offer.saving *= PRESENT_WEIGHT);
    let mut clients = Clients::default();
    for (share, weight) in OUTLOOK {
        let site = |index: usize| ahead(&cell.members[index], share * horizon);
        let involved = offers.iter().filter_map(|offer| offer.step.opens()).chain([0]);
        foresee(&region, share * horizon, &Aabb::around(involved.map(site)), &mut clients);
        for offer in offers.iter_mut() {
            offer.saving += weight
                * match offer.step {
                    Move::Open(open) => clients.estimate(&site(open)).open,
                    Move::Swap { open, .. } => clients.estimate(&site(open)).swap,
                    Move::Close(_) => -Savings::close_loss(clients.own.iter().map(|own| own.1)),
                };
        }
    }
}

fn ahead<const D: usize>(member: &Member<D>, elapsed: f64) -> Point<D> {
    member.anchor + member.certificate.velocity * elapsed
}

/// The time in which a typical member, moving relative to the others, covers its distance to the
/// facility. It is infinite or NaN if they move as one.
fn mixing_time<const D: usize>(cell: &Cell<D>) -> f64 {
    let count = cell.members.len() as f64;
    let mean =
        cell.members.iter().map(|member| member.certificate.velocity).sum::<Vector<D>>() / count;
    let speeds: f64 =
        cell.members.iter().map(|member| (member.certificate.velocity - mean).norm()).sum();
    cell.members.iter().map(|member| member.nearest).sum::<f64>() / speeds
}

/// The members of `region` that a facility in `sites` could serve after `elapsed`, as clients of
/// its first cell or of the others.
fn foresee<const D: usize>(
    region: &[&Cell<D>],
    elapsed: f64,
    sites: &Aabb<D>,
    clients: &mut Clients<D>,
) {
    let facilities: Vec<_> =
        region.iter().map(|cell| (ahead(cell.facility(), elapsed), ())).collect();
    clients.clear();
    for (cell, (facility, ())) in region.iter().zip(&facilities) {
        let in_reach = |member: &Member<D>| {
            let point = ahead(member, elapsed);
            let nearest_site = point.sup(&sites.min).inf(&sites.max);
            (point - nearest_site).norm_squared() <= (point - facility).norm_squared()
        };
        for member in sift(&cell.members, in_reach) {
            let point = ahead(member, elapsed);
            let (server, nearest, second) = nearest_two(&point, &facilities);
            let list = if server == 0 { &mut clients.own } else { &mut clients.foreign };
            list.push((point, Service { demand: member.weights.demand(), nearest, second }));
        }
    }
    clients.pack(facilities[0].0);
}
