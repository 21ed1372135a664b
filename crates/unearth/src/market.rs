//! Finding the cheapest robots for a place, by distance plus price, without listing pairs.

use std::collections::BinaryHeap;
use std::ops::Range;

use geom::{Aabb, Euclidean, Point};

use crate::instance::{ROUNDING, within};
use crate::{Load, Skills};

/// A price that nobody pays.
pub(crate) const SOLD: i128 = i128::MAX / 2;

/// The most sellers in a leaf.
const LEAF: usize = 12;

/// A robot with what it brings, or a place with what it asks of one robot.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Party<const D: usize> {
    pub position: Point<D>,
    pub range: f64,
    pub load: Load,
}

impl<const D: usize> Party<D> {
    pub fn asking(position: Point<D>, load: Load) -> Self {
        Self { position, range: f64::INFINITY, load }
    }
}

/// Turns distances into whole costs, which can be summed without error.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Ruler {
    scale: f64,
}

impl Ruler {
    /// With more bits, costs would only show the rounding of the distances.
    pub const FINEST: u32 = 52;

    /// The distance `longest` costs 2^`bits`.
    pub fn new(longest: f64, bits: u32) -> Self {
        Self { scale: ((1u64 << bits) as f64 / longest).min(f64::MAX) }
    }

    #[inline]
    pub fn cost(self, distance: f64) -> i64 {
        (distance * self.scale) as i64
    }
}

/// A k-d tree of sellers, in which each subtree knows its lowest price, longest range and greatest
/// load. Unlike [`geom::NeighbourIndex`], it can skip those that are too dear or too weak.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Market<const D: usize> {
    pub ruler: Ruler,
    /// In the order of the leaves, with their numbers.
    sellers: Vec<(Party<D>, u32)>,
    prices: Vec<i128>,
    /// Where each seller is in that order.
    places: Vec<u32>,
    /// Node i has the children 2i + 1 and 2i + 2, which halve its sellers.
    nodes: Vec<Node<D>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Node<const D: usize> {
    bounds: Aabb<D>,
    price: i128,
    range: f64,
    load: Load,
}

/// A node, and where its sellers are.
type Subtree = (usize, Range<usize>);

#[inline]
fn children((node, span): &Subtree) -> Option<[Subtree; 2]> {
    let middle = span.start + span.len() / 2;
    (span.len() > LEAF)
        .then(|| [(2 * node + 1, span.start..middle), (2 * node + 2, middle..span.end)])
}

impl<const D: usize> Market<D> {
    /// The sellers, numbered from 0, at a price of 0. Takes O(n log n).
    pub fn new(sellers: impl Iterator<Item = Party<D>>, ruler: Ruler) -> Self {
        Self::sorted(sellers, ruler, 0)
    }

    /// Like [`new`](Self::new), but the first `levels` of the tree part sellers by their loads. That
    /// pays where prices depend on those, or the cheap and weak would hide among the dear and strong.
    pub fn sorted(sellers: impl Iterator<Item = Party<D>>, ruler: Ruler, levels: u32) -> Self {
        let sellers: Vec<_> = sellers.zip(0..).collect();
        let count = sellers.len();
        let empty = Node { bounds: Aabb::empty(), price: 0, range: 0.0, load: Load::default() };
        let nodes = vec![empty; 2 * count.div_ceil(LEAF).next_power_of_two()];
        let mut market =
            Self { ruler, sellers, prices: vec![0; count], places: vec![0; count], nodes };
        market.build(market.root(), levels);
        for (place, (_, seller)) in (0..).zip(&market.sellers) {
            market.places[*seller as usize] = place;
        }
        market
    }

    fn root(&self) -> Subtree {
        (0, 0..self.sellers.len())
    }

    fn build(&mut self, tree: Subtree, levels: u32) {
        let (node, sellers) = (&mut self.nodes[tree.0], &mut self.sellers[tree.1.clone()]);
        for (Party { position, range, load }, _) in sellers.iter() {
            node.bounds.include(position);
            node.range = node.range.max(*range);
            node.load.amount = node.load.amount.max(load.amount);
            node.load.skills = Skills(node.load.skills.0 | load.skills.0);
        }
        let Some(halves) = children(&tree) else { return };
        let axis = node.bounds.longest_axis();
        let kind = |it: &Party<D>| (levels > 0).then_some((it.load.amount, it.load.skills));
        sellers.select_nth_unstable_by(halves[0].1.len(), |a, b| {
            kind(&a.0).cmp(&kind(&b.0)).then(a.0.position[axis].total_cmp(&b.0.position[axis]))
        });
        halves.into_iter().for_each(|half| self.build(half, levels.saturating_sub(1)));
    }

    /// The sellers and their numbers, in an order in which neighbours are mostly close together.
    pub fn sellers(&self) -> &[(Party<D>, u32)] {
        &self.sellers
    }

    /// Takes O(log n).
    pub fn set_price(&mut self, seller: usize, price: i128) {
        let place = self.places[seller] as usize;
        self.prices[place] = price;
        self.renew(self.root(), &(place..place + 1));
    }

    /// Takes O(n).
    pub fn set_prices(&mut self, price: impl Fn(usize) -> i128) {
        self.prices = self.sellers.iter().map(|seller| price(seller.1 as usize)).collect();
        self.renew(self.root(), &self.root().1);
    }

    /// Returns the lowest price in `tree`, after those at `changed` have changed.
    fn renew(&mut self, tree: Subtree, changed: &Range<usize>) -> i128 {
        if tree.1.start < changed.end && changed.start < tree.1.end {
            self.nodes[tree.0].price = match children(&tree) {
                Some([low, high]) => self.renew(low, changed).min(self.renew(high, changed)),
                None => self.prices[tree.1].iter().copied().fold(SOLD, i128::min),
            };
        }
        self.nodes[tree.0].price
    }

    /// The `count` cheapest [`offers`](Self::offers) below `limit`, with their totals, in no order.
    pub fn cheapest(&self, buyer: &Party<D>, count: usize, limit: i128) -> Vec<(i128, u32)> {
        let mut best = BinaryHeap::with_capacity(count.min(self.sellers.len()));
        self.offers(buyer, limit, |seller, total| {
            if best.len() == count {
                best.pop();
            }
            best.push((total, seller));
            best.peek().filter(|_| best.len() == count).map_or(limit, |dearest| dearest.0)
        });
        best.into_vec()
    }

    /// Calls `visit(seller, total)` for those in range that cover the buyer's load, and whose price
    /// and distance total less than a limit. Each call returns the new limit, which must not rise.
    pub fn offers(
        &self,
        buyer: &Party<D>,
        mut limit: i128,
        mut visit: impl FnMut(u32, i128) -> i128,
    ) {
        if self.least_total(0, buyer) < limit {
            self.descend(self.root(), buyer, &mut limit, &mut visit);
        }
    }

    #[inline(always)]
    fn least_total(&self, node: usize, buyer: &Party<D>) -> i128 {
        let Node { bounds, price, range, load } = &self.nodes[node];
        let distance = bounds.distance(&buyer.position, &Euclidean);
        let serves =
            distance <= range.min(buyer.range) * (1.0 + ROUNDING) && load.covers(buyer.load);
        if serves { price + i128::from(self.ruler.cost(distance)) } else { SOLD }
    }

    fn descend(
        &self,
        tree: Subtree,
        buyer: &Party<D>,
        limit: &mut i128,
        visit: &mut impl FnMut(u32, i128) -> i128,
    ) {
        if let Some([low, high]) = children(&tree) {
            let low = (self.least_total(low.0, buyer), low);
            let high = (self.least_total(high.0, buyer), high);
            for (least, half) in if low.0 <= high.0 { [low, high] } else { [high, low] } {
                if least < *limit {
                    self.descend(half, buyer, limit, visit);
                }
            }
            return;
        }
        for ((seller, number), price) in
            self.sellers[tree.1.clone()].iter().zip(&self.prices[tree.1])
        {
            let distance = geom::distance(&seller.position, &buyer.position);
            let (total, range) =
                (price + i128::from(self.ruler.cost(distance)), seller.range.min(buyer.range));
            if total < *limit
                && seller.load.covers(buyer.load)
                && (distance <= range || within(&seller.position, &buyer.position, range))
            {
                *limit = visit(*number, total);
            }
        }
    }
}
