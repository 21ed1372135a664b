use slotmap::SecondaryMap;

use super::links::LinkLog;
use super::{Along, Link, ListEvent, SortedList, Wrap, pair};
use crate::{KdsError, ObjectId, Simulator};

/// The pairs of objects that span an empty box, kept by sorted lists on all axes. Ranks alone
/// decide what is in a box, so ties and collisions are no special cases.
#[derive(Clone, Debug)]
pub(super) struct Rivals<E, const D: usize> {
    lists: [SortedList<Along, E>; D],
    members: SecondaryMap<ObjectId, Member<D>>,
    log: LinkLog,
}

#[derive(Clone, Debug)]
struct Member<const D: usize> {
    ranks: [u32; D],
    rivals: Vec<ObjectId>,
}

impl<E: 'static, const D: usize> Rivals<E, D> {
    /// `wrap` gets the axis of each event too.
    pub fn new(wrap: Wrap<(usize, ListEvent), E>) -> Self {
        let lists = std::array::from_fn(|axis| {
            let wrap = wrap.clone();
            SortedList::new(Along::Rising(axis), move |event| wrap.event((axis, event)))
        });
        Self { lists, members: SecondaryMap::new(), log: LinkLog::default() }
    }

    pub fn objects(&self) -> impl Iterator<Item = ObjectId> {
        self.members.keys()
    }

    pub fn insert(
        &mut self,
        simulator: &mut Simulator<E, D>,
        object: ObjectId,
    ) -> Result<Vec<Link>, KdsError> {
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
        for rival in rivals {
            self.link([object, rival]);
            self.unlink_across(rival, object);
        }
        Ok(self.log.take())
    }

    pub fn remove(
        &mut self,
        simulator: &mut Simulator<E, D>,
        object: ObjectId,
    ) -> Result<Vec<Link>, KdsError> {
        let rivals = self.members.get(object).ok_or(KdsError::NotAMember)?.rivals.clone();
        rivals.iter().for_each(|&rival| self.unlink([object, rival]));
        for &rival in &rivals {
            let hidden = self.hidden_by(rival, object, &rivals);
            self.link_if_clear(rival, &hidden, &rivals);
        }
        self.members.remove(object);
        self.lists.iter_mut().try_for_each(|list| list.remove(simulator, object))?;
        self.renumber();
        Ok(self.log.take())
    }

    pub fn swap(
        &mut self,
        simulator: &mut Simulator<E, D>,
        axis: usize,
        event: ListEvent,
    ) -> Result<Vec<Link>, KdsError> {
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
            self.link_if_clear(*one, hidden, rivals);
        }
        for (one, other, ..) in sides {
            self.unlink_across(one, other);
        }
        Ok(self.log.take())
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
    fn link_if_clear(&mut self, object: ObjectId, candidates: &[ObjectId], suspects: &[ObjectId]) {
        for &other in candidates {
            let rivals = &self.members[object].rivals;
            if self.is_clear([object, other], rivals.iter().chain(suspects))
                && !rivals.contains(&other)
            {
                self.link([object, other]);
            }
        }
    }

    /// Ends the rivalries of `object` whose box holds `blocker`.
    fn unlink_across(&mut self, object: ObjectId, blocker: ObjectId) {
        let hidden = self.hidden_by(object, blocker, &self.members[object].rivals);
        hidden.into_iter().for_each(|other| self.unlink([object, other]));
    }

    fn link(&mut self, [a, b]: [ObjectId; 2]) {
        self.members[a].rivals.push(b);
        self.members[b].rivals.push(a);
        self.log.push(Link::Made(pair(a, b)));
    }

    fn unlink(&mut self, [a, b]: [ObjectId; 2]) {
        self.members[a].rivals.retain(|&rival| rival != b);
        self.members[b].rivals.retain(|&rival| rival != a);
        self.log.push(Link::Broken(pair(a, b)));
    }
}
