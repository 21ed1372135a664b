use serde::{Deserialize, Serialize};
use slotmap::SecondaryMap;

use super::{
    Along, ListEvent, Order, SortedList, Tournament, TournamentEvent, Wrap, pair, require,
};
use crate::{Condition, KdsError, ObjectId, Simulator, Term, Violation};

/// An event for [`ClosestPair::handle`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ClosestPairEvent(Cause);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
enum Cause {
    Swap(usize, ListEvent),
    Match(TournamentEvent),
}

/// The two objects with the least Euclidean distance.
///
/// An object in the box that two others span is at least as near to each as they are to each
/// other. So only *rivals*, pairs whose box is empty, can be closest. Sorted lists on all axes keep
/// track of them, and a [`Tournament`] picks the winner. Ranks alone decide what is in a box, so
/// ties and collisions are no special cases.
///
/// With k rivals an object, there are O(nk) certificates. A swap costs O(k²), plus O(log² n) for
/// each pair that it makes or breaks, and an insertion or removal O(nk + k³). For objects in
/// random order k is O(logᴰ⁻¹ n); on two facing diagonals it is n/2.
///
/// ```
/// use kds_core::{ClosestPair, FlightPlan, Point, Simulator, Vector};
///
/// let mut simulator = Simulator::new(0.0)?;
/// let mut closest = ClosestPair::new(|event| event);
/// let west = simulator.insert(FlightPlan::stationary(Point::from([0.0, 0.0]))?);
/// let east = simulator.insert(FlightPlan::stationary(Point::from([9.0, 0.0]))?);
/// let ferry = FlightPlan::linear(0.0, Point::from([0.0, 1.0]), Vector::from([1.0, 0.0]))?;
/// let ferry = simulator.insert(ferry);
/// for object in [west, east, ferry] {
///     closest.insert(&mut simulator, object)?;
/// }
/// simulator.advance_to(5.0, |simulator, event| closest.handle(simulator, event).map(drop))?;
/// assert_eq!(closest.pair(), Some([east, ferry]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct ClosestPair<E, const D: usize> {
    lists: [SortedList<Along, E>; D],
    members: SecondaryMap<ObjectId, Member<D>>,
    tournament: Tournament<Nearer<D>, E>,
}

#[derive(Clone, Debug)]
struct Member<const D: usize> {
    ranks: [u32; D],
    rivals: Vec<ObjectId>,
}

#[derive(Clone, Debug)]
struct Nearer<const D: usize>;

impl<const D: usize> Order for Nearer<D> {
    type Item = [ObjectId; 2];

    fn precedes(&self, [a, b]: Self::Item, [c, d]: Self::Item) -> Condition {
        Term::squared_distance::<D>(a, b).at_most(Term::squared_distance::<D>(c, d))
    }
}

impl<E: 'static, const D: usize> ClosestPair<E, D> {
    /// An empty structure. `wrap` turns its events into the simulator's.
    pub fn new(wrap: impl Fn(ClosestPairEvent) -> E + Send + Sync + 'static) -> Self {
        const { assert!(D > 0, "a distance needs an axis") };
        let wrap = Wrap::new(move |cause| wrap(ClosestPairEvent(cause)));
        let lists = std::array::from_fn(|axis| {
            let wrap = wrap.clone();
            SortedList::new(Along::Rising(axis), move |event| wrap.event(Cause::Swap(axis, event)))
        });
        let tournament = Tournament::new(Nearer, move |event| wrap.event(Cause::Match(event)));
        Self { lists, members: SecondaryMap::new(), tournament }
    }

    /// The closest pair, the lesser handle first, in O(1), or `None` without two objects.
    pub fn pair(&self) -> Option<[ObjectId; 2]> {
        self.tournament.winner()
    }

    /// Adds an object.
    ///
    /// # Errors
    /// [`KdsError::AlreadyMember`] or [`KdsError::UnknownObject`].
    pub fn insert(
        &mut self,
        simulator: &mut Simulator<E, D>,
        object: ObjectId,
    ) -> Result<(), KdsError> {
        self.lists.iter_mut().try_for_each(|list| list.insert(simulator, object))?;
        self.members.insert(object, Member { ranks: [0; D], rivals: Vec::new() });
        self.renumber();
        let (list, rank) = (&self.lists[0], self.members[object].ranks[0] as usize);
        let mut rivals = Vec::new();
        // Whatever is in a box is met before the box's far corner.
        for other in (0..rank).rev().chain(rank + 1..list.len()).filter_map(|at| list.get(at)) {
            if self.is_clear([object, other], rivals.iter().rev()) {
                rivals.push(other);
            }
        }
        for &rival in &rivals {
            self.link(simulator, [object, rival])?;
            self.unlink_across(simulator, rival, object)?;
        }
        Ok(())
    }

    /// Takes an object out.
    ///
    /// # Errors
    /// [`KdsError::NotAMember`] if it is not in the structure.
    pub fn remove(
        &mut self,
        simulator: &mut Simulator<E, D>,
        object: ObjectId,
    ) -> Result<(), KdsError> {
        let rivals = self.members.get(object).ok_or(KdsError::NotAMember)?.rivals.clone();
        rivals.iter().try_for_each(|&rival| self.unlink(simulator, [object, rival]))?;
        for &rival in &rivals {
            let hidden = self.hidden_by(rival, object, &rivals);
            self.link_if_clear(simulator, rival, &hidden, &rivals)?;
        }
        self.members.remove(object);
        self.lists.iter_mut().try_for_each(|list| list.remove(simulator, object))?;
        self.renumber();
        Ok(())
    }

    /// Handles an event. Returns whether another pair is now the closest.
    ///
    /// # Errors
    /// [`KdsError::StaleEvent`] if the structure does not expect the event.
    pub fn handle(
        &mut self,
        simulator: &mut Simulator<E, D>,
        event: ClosestPairEvent,
    ) -> Result<bool, KdsError> {
        let (axis, event) = match event.0 {
            Cause::Match(event) => return self.tournament.handle(simulator, event),
            Cause::Swap(axis, event) => (axis, event),
        };
        let before = self.pair();
        let [a, b] =
            self.lists.get_mut(axis).ok_or(KdsError::StaleEvent)?.swap(simulator, event)?;
        // A box that is empty now held only `b` if it is one of `a`, and the other way round.
        let sides = [(a, b), (b, a)].map(|(one, other)| {
            let rivals = self.members[other].rivals.clone();
            (one, other, self.hidden_by(one, other, &rivals), rivals)
        });
        self.members[a].ranks[axis] -= 1;
        self.members[b].ranks[axis] += 1;
        for (one, _, hidden, rivals) in &sides {
            self.link_if_clear(simulator, *one, hidden, rivals)?;
        }
        for (one, other, ..) in sides {
            self.unlink_across(simulator, one, other)?;
        }
        if self.pair() != before {
            simulator.mark_external();
        }
        Ok(self.pair() != before)
    }

    /// Checks the closest pair against every pair, in O(n²).
    ///
    /// # Errors
    /// The first pair that is closer.
    pub fn audit(&self, simulator: &Simulator<E, D>) -> Result<(), Violation> {
        let pairs = self.members.keys().flat_map(|a| self.members.keys().map(move |b| [a, b]));
        pairs.filter(|[a, b]| a < b).try_for_each(|other| {
            let closest = self.pair().ok_or(Violation::new("no pair is closest", other))?;
            require(simulator, Nearer::<D>.precedes(closest, other), "another pair is closer")
        })
    }

    fn renumber(&mut self) {
        for (axis, list) in self.lists.iter().enumerate() {
            list.iter().zip(0..).for_each(|(object, rank)| self.members[object].ranks[axis] = rank);
        }
    }

    /// Whether none of `others` is strictly inside the box of two objects.
    fn is_clear<'a>(
        &self,
        corners: [ObjectId; 2],
        others: impl IntoIterator<Item = &'a ObjectId>,
    ) -> bool {
        let [a, b] = corners.map(|corner| self.members[corner].ranks);
        !others.into_iter().any(|&other| {
            let at = self.members[other].ranks;
            (0..D).all(|axis| a[axis].min(b[axis]) < at[axis] && at[axis] < a[axis].max(b[axis]))
        })
    }

    /// Those of `others` whose box with `object` holds `blocker`.
    fn hidden_by(&self, object: ObjectId, blocker: ObjectId, others: &[ObjectId]) -> Vec<ObjectId> {
        others
            .iter()
            .copied()
            .filter(|&other| !self.is_clear([object, other], &[blocker]))
            .collect()
    }

    /// Makes rivals of `object` and those `candidates` whose box is empty. A box that is not
    /// holds one of the object's rivals or of `suspects`.
    fn link_if_clear(
        &mut self,
        simulator: &mut Simulator<E, D>,
        object: ObjectId,
        candidates: &[ObjectId],
        suspects: &[ObjectId],
    ) -> Result<(), KdsError> {
        for &other in candidates {
            let rivals = &self.members[object].rivals;
            if self.is_clear([object, other], rivals.iter().chain(suspects))
                && !rivals.contains(&other)
            {
                self.link(simulator, [object, other])?;
            }
        }
        Ok(())
    }

    /// Ends the rivalries of `object` whose box holds `blocker`.
    fn unlink_across(
        &mut self,
        simulator: &mut Simulator<E, D>,
        object: ObjectId,
        blocker: ObjectId,
    ) -> Result<(), KdsError> {
        let hidden = self.hidden_by(object, blocker, &self.members[object].rivals);
        hidden.into_iter().try_for_each(|other| self.unlink(simulator, [object, other]))
    }

    fn link(
        &mut self,
        simulator: &mut Simulator<E, D>,
        [a, b]: [ObjectId; 2],
    ) -> Result<(), KdsError> {
        self.members[a].rivals.push(b);
        self.members[b].rivals.push(a);
        self.tournament.insert(simulator, pair(a, b))
    }

    fn unlink(
        &mut self,
        simulator: &mut Simulator<E, D>,
        [a, b]: [ObjectId; 2],
    ) -> Result<(), KdsError> {
        self.members[a].rivals.retain(|&rival| rival != b);
        self.members[b].rivals.retain(|&rival| rival != a);
        self.tournament.remove(simulator, pair(a, b))
    }
}
