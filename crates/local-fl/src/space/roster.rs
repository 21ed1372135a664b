use std::collections::BTreeSet;
use std::ops::ControlFlow;

use ordered_float::OrderedFloat;
use smallvec::SmallVec;

use super::{Search, grown};
use crate::simulator::Slot;

/// Nodes at numbered places, each with a reach. Updates take O(log n).
#[derive(Clone, Debug, Default)]
pub struct Roster {
    entries: Vec<Option<(usize, f64)>>,
    by_place: Vec<SmallVec<[(Slot, f64); 1]>>,
    by_reach: BTreeSet<(OrderedFloat<f64>, Slot)>,
}

impl Roster {
    fn put(&mut self, node: Slot, entry: Option<(usize, f64)>) {
        let old = std::mem::replace(grown(&mut self.entries, node.index()), entry);
        if old == entry {
            return;
        }
        if let Some((place, reach)) = old {
            self.by_place[place].retain(|member| member.0 != node);
            self.by_reach.remove(&(reach.into(), node));
        }
        if let Some((place, reach)) = entry {
            let members = grown(&mut self.by_place, place);
            members.insert(members.partition_point(|member| member.0 < node), (node, reach));
            self.by_reach.insert((reach.into(), node));
        }
    }

    /// The members at `place` with their reaches, by rising slot.
    #[inline]
    fn at(&self, place: usize) -> &[(Slot, f64)] {
        self.by_place.get(place).map_or(&[], |members| members)
    }

    fn longest_reach(&self) -> f64 {
        self.by_reach.last().map_or(0.0, |(reach, _)| reach.0)
    }
}

/// A space of numbered places, which only has to list those near one of them.
pub trait Numbered {
    /// Visits the places at most `radius` from `centre`, which is finite, until `visit` breaks.
    fn near(&self, centre: usize, radius: f64, visit: impl FnMut(usize, f64) -> ControlFlow<()>);

    /// See [`Space::distance`](super::Space::distance).
    fn apart(&self, from: usize, to: usize) -> f64;

    /// See [`Search::transmissions`].
    fn hops(&self, from: usize, range: f64) -> u64;
}

impl<T: Numbered> Search<usize> for T {
    type Set = Roster;

    fn put(&self, set: &mut Roster, node: Slot, entry: Option<(usize, f64)>) {
        set.put(node, entry);
    }

    fn within(
        &self,
        set: &Roster,
        centre: usize,
        radius: f64,
        mut visit: impl FnMut(Slot, f64) -> ControlFlow<()>,
    ) {
        self.near(centre, radius.min(f64::MAX), |place, distance| {
            set.at(place).iter().try_for_each(|&(node, _)| visit(node, distance))
        });
    }

    fn reaching(&self, set: &Roster, centre: usize, mut visit: impl FnMut(Slot, f64)) {
        self.near(centre, set.longest_reach().min(f64::MAX), |place, distance| {
            let members = set.at(place).iter().filter(|member| distance <= member.1);
            members.for_each(|&(node, _)| visit(node, distance));
            ControlFlow::Continue(())
        });
    }

    fn transmissions(&self, from: usize, range: f64) -> u64 {
        self.hops(from, range.min(f64::MAX))
    }

    fn separation(&self, from: usize, to: usize) -> SmallVec<[f64; 3]> {
        smallvec::smallvec![self.apart(from, to)]
    }
}
