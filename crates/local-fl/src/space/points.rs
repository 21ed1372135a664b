use std::ops::ControlFlow;

use fl_core::NodeId;
use fl_core::space::halve;
use geom::{IndexHandle, NeighbourIndex, Point};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::{Search, Space, grown};
use crate::simulator::Slot;

/// The most nodes that keep their own order when nodes are arranged by place. So few share the
/// cache in any order.
const PATCH: usize = 64;

/// Euclidean space of `D` dimensions. A look typically takes O(log n) plus the nodes seen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Points<const D: usize>;

#[derive(Clone, Debug, Default)]
pub struct PointSet<const D: usize> {
    index: NeighbourIndex<Slot, D>,
    members: Vec<Option<(IndexHandle, Point<D>, f64)>>,
}

impl<const D: usize> Space for Points<D> {
    type Place = Point<D>;

    fn contains(&self, place: Point<D>) -> bool {
        geom::point_in_range(&place)
    }

    #[inline]
    fn distance(&self, from: Point<D>, to: Point<D>) -> f64 {
        geom::distance(&from, &to)
    }
}

impl<const D: usize> Search<Point<D>> for Points<D> {
    type Set = PointSet<D>;

    fn put(&self, set: &mut PointSet<D>, node: Slot, entry: Option<(Point<D>, f64)>) {
        let (index, member) = (&mut set.index, grown(&mut set.members, node.index()));
        let Some((point, reach)) = entry else {
            member.take().map(|(handle, ..)| index.remove(handle));
            return;
        };
        let (handle, old_point, old_reach) =
            member.unwrap_or_else(|| (index.insert(point, node), point, 0.0));
        if old_point != point {
            index.relocate(handle, point);
        }
        if old_reach != reach {
            index.set_reach(handle, reach);
        }
        *member = Some((handle, point, reach));
    }

    #[inline]
    fn within(
        &self,
        set: &PointSet<D>,
        centre: Point<D>,
        radius: f64,
        mut visit: impl FnMut(Slot, f64) -> ControlFlow<()>,
    ) {
        let limit = radius.next_up();
        set.index.closer_than(&centre, limit, |node, distance| {
            if visit(node, distance).is_break() { 0.0 } else { limit }
        });
    }

    #[inline]
    fn reaching(&self, set: &PointSet<D>, centre: Point<D>, visit: impl FnMut(Slot, f64)) {
        set.index.within_or_reached(&centre, 0.0, visit);
    }

    fn arrange(&self, nodes: &mut [(NodeId, Point<D>)]) {
        if nodes.len() <= PATCH {
            return nodes.sort_unstable_by_key(|(id, _)| *id);
        }
        halve(nodes, |node| node.1, |node| node.0);
        let (low, high) = nodes.split_at_mut(nodes.len() / 2);
        self.arrange(low);
        self.arrange(high);
    }

    fn separation(&self, from: Point<D>, to: Point<D>) -> SmallVec<[f64; 3]> {
        (to - from).iter().copied().collect()
    }
}
