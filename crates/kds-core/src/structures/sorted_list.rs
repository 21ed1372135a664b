use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::order::check_item;
use super::{Order, Wrap, require};
use crate::{CertificateId, KdsError, Simulator, Violation};

/// A number that an item keeps while it is in the list.
type Member = u32;

/// An event for [`SortedList::handle`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ListEvent {
    member: Member,
    /// The member's rank when it was certified. Mostly it saves a look-up.
    rank: u32,
}

/// Items in [`Order`], with one certificate for each two neighbours.
///
/// An event is a swap of neighbours and costs O(log n). Tied items stay as they are.
///
/// ```
/// use kds_core::{Along, FlightPlan, Point, Simulator, SortedList, Vector};
///
/// let mut simulator = Simulator::new(0.0)?;
/// let mut runner = |place: f64, speed: f64| {
///     FlightPlan::linear(0.0, Point::from([place]), Vector::from([speed]))
///         .map(|plan| simulator.insert(plan))
/// };
/// let (fast, slow) = (runner(0.0, 3.0)?, runner(8.0, 1.0)?);
/// let mut list = SortedList::new(Along::Rising(0), |event| event);
/// list.extend(&mut simulator, [slow, fast])?;
/// assert_eq!(list.get(0), Some(fast));
///
/// simulator.advance_to(5.0, |simulator, event| list.handle(simulator, event).map(drop))?;
/// assert_eq!(list.get(0), Some(slow));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct SortedList<O: Order, E> {
    order: O,
    wrap: Wrap<ListEvent, E>,
    places: Vec<Place<O::Item>>,
    members: FxHashMap<O::Item, Member>,
    /// By member.
    ranks: Vec<u32>,
    vacant: Vec<Member>,
}

#[derive(Clone, Copy, Debug)]
struct Place<Item> {
    item: Item,
    member: Member,
    /// That the item precedes the next one.
    certificate: CertificateId,
}

impl<O: Order, E> SortedList<O, E> {
    /// An empty list. `wrap` turns its events into the simulator's.
    pub fn new(order: O, wrap: impl Fn(ListEvent) -> E + Send + Sync + 'static) -> Self {
        let (places, ranks, vacant) = (Vec::new(), Vec::new(), Vec::new());
        Self { order, wrap: Wrap::new(wrap), places, members: FxHashMap::default(), ranks, vacant }
    }

    /// The number of items.
    pub fn len(&self) -> usize {
        self.places.len()
    }

    /// Whether there are no items.
    pub fn is_empty(&self) -> bool {
        self.places.is_empty()
    }

    /// The item that has `rank` others before it, in O(1).
    #[inline]
    pub fn get(&self, rank: usize) -> Option<O::Item> {
        self.places.get(rank).map(|place| place.item)
    }

    /// How many items come before `item`, in O(1), or `None` if it is not in the list.
    #[inline]
    pub fn rank(&self, item: O::Item) -> Option<usize> {
        self.members.get(&item).map(|&member| self.ranks[member as usize] as usize)
    }

    /// The items in order.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = O::Item> + ExactSizeIterator {
        self.places.iter().map(|place| place.item)
    }

    /// The length of the run of items at the start that pass `test`, by binary search.
    pub fn partition_point(&self, mut test: impl FnMut(O::Item) -> bool) -> usize {
        self.places.partition_point(|place| test(place.item))
    }

    /// Adds an item after those that it ties with. Takes O(log n) comparisons and shifts the ranks
    /// of O(n) items.
    ///
    /// # Errors
    /// [`KdsError::AlreadyMember`], or what [`Simulator::holds`] says of a condition on the item.
    pub fn insert<const D: usize>(
        &mut self,
        simulator: &mut Simulator<E, D>,
        item: O::Item,
    ) -> Result<(), KdsError> {
        self.extend(simulator, [item])
    }

    /// Adds k items, in O(n + k log n) for the n that the list then has.
    ///
    /// # Errors
    /// As for [`insert`](Self::insert). No item is added then.
    pub fn extend<const D: usize>(
        &mut self,
        simulator: &mut Simulator<E, D>,
        items: impl IntoIterator<Item = O::Item>,
    ) -> Result<(), KdsError> {
        let (items, mut seen): (Vec<_>, _) = (items.into_iter().collect(), FxHashSet::default());
        seen.reserve(items.len());
        self.members.reserve(items.len());
        for &item in &items {
            check_item(simulator, &self.order, item)?;
            if self.members.contains_key(&item) || !seen.insert(item) {
                return Err(KdsError::AlreadyMember);
            }
        }
        // Only new items are sorted. Old ones that are out of order are owed their swap events.
        let mut new: Vec<_> =
            items.into_iter().map(|item| self.register(item)).zip(0_u32..).collect();
        let precedes = |a: &Place<_>, b: &Place<_>| self.precedes(simulator, a.item, b.item);
        // Ties keep the order in which they were given, so one test decides.
        new.sort_by(|(a, i), (b, j)| {
            let (earlier, later) = if i < j { (a, b) } else { (b, a) };
            if precedes(earlier, later) { i.cmp(j) } else { j.cmp(i) }
        });
        let mut old = self.places.as_slice();
        let mut merged = Vec::with_capacity(old.len() + new.len());
        let mut changed = Vec::new();
        for (place, _) in &new {
            let before = old.partition_point(|other| precedes(other, place));
            merged.extend(old[..before].iter().chain([place]));
            changed.extend(merged.len().saturating_sub(2)..merged.len());
            old = &old[before..];
        }
        merged.extend(old);
        self.places = merged;
        self.renumber(0);
        changed.dedup();
        changed.into_iter().try_for_each(|rank| self.recertify(simulator, rank))
    }

    /// Takes an item out. Takes O(log n) and shifts the ranks of O(n) items.
    ///
    /// # Errors
    /// [`KdsError::NotAMember`] if it is not in the structure.
    pub fn remove<const D: usize>(
        &mut self,
        simulator: &mut Simulator<E, D>,
        item: O::Item,
    ) -> Result<(), KdsError> {
        let rank = self.rank(item).ok_or(KdsError::NotAMember)?;
        self.vacant.extend(self.members.remove(&item));
        simulator.cancel(self.places.remove(rank).certificate);
        self.renumber(rank);
        rank.checked_sub(1).map_or(Ok(()), |before| self.recertify(simulator, before))
    }

    /// Takes all items out, and cancels their certificates.
    pub fn clear<const D: usize>(&mut self, simulator: &mut Simulator<E, D>) {
        for place in self.places.drain(..) {
            simulator.cancel(place.certificate);
        }
        self.members.clear();
        self.ranks.clear();
        self.vacant.clear();
    }

    /// Swaps the two neighbours that the event is about, and returns them in their new order.
    ///
    /// # Errors
    /// [`KdsError::StaleEvent`] if the structure does not expect the event, or what
    /// [`Simulator::certify`] says of a new condition.
    #[inline]
    pub fn handle<const D: usize>(
        &mut self,
        simulator: &mut Simulator<E, D>,
        event: ListEvent,
    ) -> Result<[O::Item; 2], KdsError> {
        let swapped = self.swap(simulator, event)?;
        simulator.mark_external();
        Ok(swapped)
    }

    /// Checks the order against the positions, in O(n).
    ///
    /// # Errors
    /// The first neighbours that are out of order or lack a certificate.
    pub fn audit<const D: usize>(&self, simulator: &Simulator<E, D>) -> Result<(), Violation> {
        self.places.windows(2).try_for_each(|two| {
            let condition = self.order.precedes(two[0].item, two[1].item);
            if !simulator.is_pending(two[0].certificate) {
                return Err(Violation::new("neighbours lack a certificate", condition.objects()));
            }
            require(simulator, condition, "neighbours are out of order")
        })
    }

    #[inline]
    pub(super) fn swap<const D: usize>(
        &mut self,
        simulator: &mut Simulator<E, D>,
        ListEvent { member, rank }: ListEvent,
    ) -> Result<[O::Item; 2], KdsError> {
        let has_failed = |&rank: &usize| {
            matches!(self.places.get(rank..rank + 2), Some([place, _])
                if place.member == member && !simulator.is_pending(place.certificate))
        };
        let moved =
            || self.ranks.get(member as usize).map(|&rank| rank as usize).filter(has_failed);
        let rank =
            Some(rank as usize).filter(has_failed).or_else(moved).ok_or(KdsError::StaleEvent)?;
        self.places.swap(rank, rank + 1);
        let [first, second] = [self.places[rank], self.places[rank + 1]];
        (self.ranks[first.member as usize], self.ranks[second.member as usize]) =
            (rank as u32, rank as u32 + 1);
        // Each certificate keeps its rank, so that those of neighbours stay close in memory.
        (self.places[rank].certificate, self.places[rank + 1].certificate) =
            (second.certificate, first.certificate);
        for rank in [rank.wrapping_sub(1), rank + 1, rank].into_iter().skip(usize::from(rank == 0))
        {
            self.recertify(simulator, rank)?;
        }
        Ok([first.item, second.item])
    }

    fn precedes<const D: usize>(
        &self,
        simulator: &Simulator<E, D>,
        a: O::Item,
        b: O::Item,
    ) -> bool {
        simulator.holds(&self.order.precedes(a, b)) == Ok(true)
    }

    fn register(&mut self, item: O::Item) -> Place<O::Item> {
        let member = self.vacant.pop().unwrap_or_else(|| {
            self.ranks.push(0);
            self.ranks.len() as Member - 1
        });
        self.members.insert(item, member);
        Place { item, member, certificate: CertificateId::default() }
    }

    fn renumber(&mut self, from: usize) {
        for (rank, place) in self.places.iter().enumerate().skip(from) {
            self.ranks[place.member as usize] = rank as u32;
        }
    }

    #[inline]
    fn recertify<const D: usize>(
        &mut self,
        simulator: &mut Simulator<E, D>,
        rank: usize,
    ) -> Result<(), KdsError> {
        let Place { item, member, certificate } = self.places[rank];
        let Some(next) = self.get(rank + 1) else {
            simulator.cancel(certificate);
            return Ok(());
        };
        let event = self.wrap.event(ListEvent { member, rank: rank as u32 });
        self.places[rank].certificate =
            simulator.recertify(certificate, self.order.precedes(item, next), event)?;
        Ok(())
    }
}
