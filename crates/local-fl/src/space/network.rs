//! Section 9.3.3: shortest paths in a network, and broadcasts of limited range.

use std::cell::{Ref, RefCell};
use std::ops::ControlFlow;

use fl_core::Level;
use fl_core::space::Reached;
use petgraph::Direction::Outgoing;
use petgraph::visit::{EdgeRef, IntoEdgeReferences, NodeIndexable};
use rustc_hash::FxHashMap;

use super::roster::Numbered;
use super::{Space, checked_length, numbered};
use crate::LocalError;

/// All latencies together make at most 2 to this power of quanta, so that a path and one more link
/// still have an exact sum.
const QUANTUM_BITS: i32 = 51;

/// Vertices numbered from 0, whose distance is the latency of the shortest path between them.
///
/// A broadcast carries the range that it has left. Each vertex passes the first copy on, over the
/// links that this range still covers. So a look costs Dijkstra's algorithm within its radius
/// only, and it is remembered until a latency changes.
///
/// ```
/// use local_fl::{Network, Space};
/// use local_fl::petgraph::graph::UnGraph;
///
/// let ring = UnGraph::<(), f64>::from_edges([(0, 1, 2.0), (1, 2, 2.0), (2, 0, 9.0)]);
/// let mut network = Network::new(&ring, |link| *link.weight())?;
/// assert_eq!(network.distance(0, 2), 4.0);
/// network.set_latency(2, 0, 3.0)?;
/// assert_eq!(network.distance(0, 2), 3.0);
/// # Ok::<(), local_fl::LocalError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Network {
    /// Two ends and a latency, as they were given.
    links: Vec<(usize, usize, f64)>,
    /// The same links, in quanta.
    rounded: fl_core::space::Network,
    /// Latencies count in multiples of this, so that every sum along a path is exact and both ends
    /// measure the same distance.
    quantum: f64,
    floods: RefCell<FxHashMap<usize, Flood>>,
    /// For a source, the range of its last broadcast and the transmissions that it took.
    traffic: RefCell<FxHashMap<usize, (f64, u64)>>,
}

#[derive(Clone, Debug)]
struct Flood {
    range: f64,
    /// Nearest first.
    reached: Vec<(usize, f64)>,
}

impl Network {
    /// Copies any petgraph graph, whose node indices become the places. Links work in both
    /// directions, and one of infinite latency is down. Latencies are rounded by at most 2⁻⁵¹ of
    /// their total.
    ///
    /// # Errors
    /// If a latency is negative, NaN, or finite and above 1e100.
    pub fn new<G: IntoEdgeReferences + NodeIndexable>(
        source: G,
        mut latency: impl FnMut(G::EdgeRef) -> f64,
    ) -> Result<Self, LocalError> {
        let links = source.edge_references().map(|link| {
            let (from, to) = (source.to_index(link.source()), source.to_index(link.target()));
            Ok((from, to, checked_length(from, to, latency(link))?))
        });
        Ok(Self::of_links(source.node_bound(), links.collect::<Result<_, _>>()?))
    }

    fn of_links(vertices: usize, links: Vec<(usize, usize, f64)>) -> Self {
        let total: f64 = links.iter().map(|link| link.2).filter(|it| it.is_finite()).sum();
        let quantum = Level::covering(total).shifted(-QUANTUM_BITS).length().max(f64::MIN_POSITIVE);
        let edges = links.iter().flat_map(|&(from, to, latency)| {
            let (from, to, quanta) = (numbered(from), numbered(to), (latency / quantum).round());
            // A loop carries a broadcast once.
            [(from, to, quanta)].into_iter().chain((from != to).then_some((to, from, quanta)))
        });
        let rounded = fl_core::space::Network::new(vertices, edges, true)
            .expect("a count of quanta is in range");
        Self { links, rounded, quantum, floods: RefCell::default(), traffic: RefCell::default() }
    }

    /// Sets the latency of every link between two vertices. Takes time linear in the network.
    ///
    /// # Errors
    /// If no link joins them, or [`new`](Self::new) would refuse the latency.
    pub fn set_latency(&mut self, from: usize, to: usize, latency: f64) -> Result<(), LocalError> {
        let latency = checked_length(from, to, latency)?;
        let joins = |&(a, b, _): &(usize, usize, f64)| (a, b) == (from, to) || (b, a) == (from, to);
        if !self.links.iter().any(joins) {
            return Err(LocalError::UnknownLink { from, to });
        }
        let mut links = std::mem::take(&mut self.links);
        links.iter_mut().filter(|link| joins(link)).for_each(|link| link.2 = latency);
        *self = Self::of_links(self.rounded.nodes(), links);
        Ok(())
    }

    /// Visits the vertices within `range` of `source`, nearest first and with distances in quanta.
    fn broadcast(&self, source: usize, range: f64, visit: impl FnMut(Reached) -> ControlFlow<()>) {
        let is_in_range = |_, quanta| quanta * self.quantum <= range;
        self.rounded.explore([numbered(source)], Outgoing, is_in_range, visit);
    }

    /// Broadcasts from `source`, and stops early on reaching `goal`.
    fn flood(&self, source: usize, range: f64, goal: Option<usize>) -> Flood {
        let mut reached = Vec::new();
        self.broadcast(source, range, |Reached { node, distance, .. }| {
            reached.push((node.index(), distance * self.quantum));
            if goal == Some(node.index()) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        Flood { range, reached }
    }

    /// How many links a broadcast crosses. No vertex sends it back to where it came from.
    fn crossings(&self, source: usize, range: f64) -> u64 {
        let mut count = 0;
        self.broadcast(source, range, |Reached { node, distance, previous, .. }| {
            let onward = self.rounded.edges(node, Outgoing).filter(|&(next, quanta)| {
                next != previous && (distance + quanta) * self.quantum <= range
            });
            count += onward.count() as u64;
            ControlFlow::Continue(())
        });
        count
    }

    /// A remembered broadcast from `source` of at least this range.
    fn remembered(&self, source: usize, range: f64) -> Ref<'_, Flood> {
        if self.floods.borrow().get(&source).is_none_or(|flood| flood.range < range) {
            self.floods.borrow_mut().insert(source, self.flood(source, range, None));
        }
        Ref::map(self.floods.borrow(), |floods| &floods[&source])
    }
}

impl Space for Network {
    type Place = usize;

    fn contains(&self, place: usize) -> bool {
        place < self.rounded.nodes()
    }

    fn distance(&self, from: usize, to: usize) -> f64 {
        self.apart(from, to)
    }
}

impl Numbered for Network {
    fn near(
        &self,
        centre: usize,
        radius: f64,
        mut visit: impl FnMut(usize, f64) -> ControlFlow<()>,
    ) {
        let flood = self.remembered(centre, radius);
        let mut near = flood.reached.iter().take_while(|(_, distance)| *distance <= radius);
        let _ = near.try_for_each(|&(place, distance)| visit(place, distance));
    }

    fn apart(&self, from: usize, to: usize) -> f64 {
        let find =
            |flood: &Flood| flood.reached.iter().find(|found| found.0 == to).map(|found| found.1);
        let known = self.floods.borrow().get(&from).and_then(find);
        known.or_else(|| find(&self.flood(from, f64::MAX, Some(to)))).unwrap_or(f64::INFINITY)
    }

    fn hops(&self, from: usize, range: f64) -> u64 {
        let mut traffic = self.traffic.borrow_mut();
        let known = traffic.get(&from).copied().filter(|known| known.0 == range);
        let count = known.map_or_else(|| self.crossings(from, range), |known| known.1);
        traffic.insert(from, (range, count));
        count
    }
}
