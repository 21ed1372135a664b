use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::bracket::{Bracket, NodeIndex};
use super::{Wrap, require};
use crate::{CertificateId, Condition, KdsError, ObjectId, Simulator, Violation};

/// An event for [`ConvexHull::handle`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct HullEvent(NodeIndex);

/// The convex hull of objects in the plane.
///
/// Each node of a balanced tree holds the hull of its children's corners, and certifies the answer
/// to each test that finding it took. When an answer changes, the node is worked out again from
/// the answers that stand. So collinear and coincident objects and jumps are no special cases.
///
/// With at most h corners on any of these hulls, an event, insertion or removal takes O(h log n)
/// steps. There are O(n log h) certificates, which is O(n) for objects spread over an area.
///
/// ```
/// use kds_core::{ConvexHull, FlightPlan, Point, Simulator, Vector};
///
/// let mut simulator = Simulator::new(0.0)?;
/// let mut hull = ConvexHull::new(|event| event);
/// for post in [[0.0, 0.0], [4.0, 0.0], [0.0, 4.0]] {
///     let post = simulator.insert(FlightPlan::stationary(Point::from(post))?);
///     hull.insert(&mut simulator, post)?;
/// }
/// let sheep = FlightPlan::linear(0.0, Point::from([1.0, 1.0]), Vector::from([1.0, 1.0]))?;
/// let sheep = simulator.insert(sheep);
/// hull.insert(&mut simulator, sheep)?;
/// assert_eq!(hull.corners().len(), 3);
///
/// simulator.advance_to(1.0, |simulator, event| hull.handle(simulator, event).map(drop))?;
/// assert_eq!(hull.corners()[2], sheep);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct ConvexHull<E> {
    wrap: Wrap<HullEvent, E>,
    bracket: Bracket<ObjectId, Hull>,
}

#[derive(Clone, Debug, Default)]
struct Hull {
    /// The corners by x, then by y.
    sorted: Vec<ObjectId>,
    anticlockwise: Vec<ObjectId>,
    answers: Answers,
}

type Answers = FxHashMap<Test, (bool, CertificateId)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Test {
    Less(ObjectId, ObjectId, usize),
    LeftTurn(ObjectId, ObjectId, ObjectId),
}

impl Test {
    fn condition(self) -> Condition {
        match self {
            Self::Less(a, b, axis) => a.coordinate(axis).less_than(b.coordinate(axis)),
            Self::LeftTurn(a, b, c) => Condition::left_turn(a, b, c),
        }
    }
}

impl<E> ConvexHull<E> {
    /// An empty hull. `wrap` turns its events into the simulator's.
    pub fn new(wrap: impl Fn(HullEvent) -> E + Send + Sync + 'static) -> Self {
        Self { wrap: Wrap::new(wrap), bracket: Bracket::new() }
    }

    /// The corners anticlockwise, from the lowest of the leftmost, in O(1). Objects inside an edge
    /// are no corners, and one object stands for all that coincide with it.
    pub fn corners(&self) -> &[ObjectId] {
        self.bracket.root().map_or(&[], |hull| &hull.anticlockwise)
    }

    /// Adds an object.
    ///
    /// # Errors
    /// [`KdsError::AlreadyMember`] or [`KdsError::UnknownObject`].
    pub fn insert(
        &mut self,
        simulator: &mut Simulator<E, 2>,
        object: ObjectId,
    ) -> Result<(), KdsError> {
        simulator.plan(object).ok_or(KdsError::UnknownObject(object))?;
        let alone = Hull { sorted: vec![object], anticlockwise: vec![object], ..Hull::default() };
        let leaf = self.bracket.insert(object, alone)?;
        self.rework(simulator, self.bracket.parent(leaf))
    }

    /// Takes an object out.
    ///
    /// # Errors
    /// [`KdsError::NotAMember`] if it is not in the structure.
    pub fn remove(
        &mut self,
        simulator: &mut Simulator<E, 2>,
        object: ObjectId,
    ) -> Result<(), KdsError> {
        let leaf = self.bracket.remove(object)?;
        self.rework(simulator, self.bracket.parent(leaf))
    }

    /// Handles an event. Returns whether [`corners`](Self::corners) has changed.
    ///
    /// # Errors
    /// [`KdsError::StaleEvent`] if the structure does not expect the event.
    pub fn handle(
        &mut self,
        simulator: &mut Simulator<E, 2>,
        event: HullEvent,
    ) -> Result<bool, KdsError> {
        let before = self.corners().to_vec();
        self.rework(simulator, Some(event.0))?;
        if self.corners() != before {
            simulator.mark_external();
        }
        Ok(self.corners() != before)
    }

    /// Checks that the corners turn left and enclose every object, in O(nh).
    ///
    /// # Errors
    /// The first corner or object that is out of place.
    pub fn audit(&self, simulator: &Simulator<E, 2>) -> Result<(), Violation> {
        let (corners, objects) = (self.corners(), self.bracket.items());
        if corners.is_empty() != objects.is_empty() || corners.iter().any(|c| !objects.contains(c))
        {
            return Err(Violation::new("the corners are not among the objects", corners));
        }
        for (index, &a) in corners.iter().enumerate() {
            let [b, c] = [1, 2].map(|step| corners[(index + step) % corners.len()]);
            if corners.len() > 2 {
                require(simulator, Condition::left_turn(a, b, c), "a corner does not turn left")?;
            }
            for &object in &objects {
                require(simulator, !Condition::left_turn(b, a, object), "an object is outside")?;
                // A segment or a point has no edges at its ends.
                for axis in (0..2).filter(|_| corners.len() <= 2) {
                    let between = |end: ObjectId| object.coordinate(axis) - end.coordinate(axis);
                    let inside = (between(a) * between(b)).at_most(0.0);
                    require(simulator, inside, "an object is beyond the ends")?;
                }
            }
        }
        Ok(())
    }

    /// Works out hulls from `next` up while their corners change.
    fn rework(
        &mut self,
        simulator: &mut Simulator<E, 2>,
        mut next: Option<NodeIndex>,
    ) -> Result<(), KdsError> {
        while let Some(here) = next {
            let (hull, parts) = self.bracket.family(here)?;
            let mut builder = HullBuilder {
                simulator,
                event: &|| self.wrap.event(HullEvent(here)),
                new: Answers::with_capacity_and_hasher(hull.answers.len(), Default::default()),
                old: std::mem::take(&mut hull.answers),
            };
            let right = parts.get(1).map_or(&[][..], |part| &part.sorted);
            let mut sorted = builder.merge(&parts[0].sorted, right)?;
            hull.anticlockwise = builder.enclose(&mut sorted)?;
            hull.answers = builder.finish();
            if sorted == hull.sorted {
                break;
            }
            hull.sorted = sorted;
            next = self.bracket.parent(here);
        }
        Ok(())
    }
}

/// Finds one hull, and certifies every answer that it relies on.
struct HullBuilder<'a, E> {
    simulator: &'a mut Simulator<E, 2>,
    event: &'a dyn Fn() -> E,
    old: Answers,
    new: Answers,
}

impl<E> HullBuilder<'_, E> {
    /// An old answer whose event is due is wrong, but that event will bring the work back here.
    fn ask(&mut self, test: Test) -> Result<bool, KdsError> {
        let known = self.old.remove(&test).or_else(|| self.new.get(&test).copied());
        let answer = match known.filter(|&(_, certificate)| self.simulator.is_pending(certificate))
        {
            Some(answer) => answer,
            None => {
                let condition = test.condition();
                let holds = self.simulator.holds(&condition)?;
                let condition = if holds { condition } else { !condition };
                (holds, self.simulator.certify(condition, (self.event)())?)
            }
        };
        self.new.insert(test, answer);
        Ok(answer.0)
    }

    /// Merges two sorted runs, and keeps one of two objects that coincide.
    fn merge(
        &mut self,
        mut left: &[ObjectId],
        mut right: &[ObjectId],
    ) -> Result<Vec<ObjectId>, KdsError> {
        let mut merged = Vec::with_capacity(left.len() + right.len());
        'runs: while let ([a, after_a @ ..], [b, after_b @ ..]) = (left, right) {
            for axis in 0..2 {
                if self.ask(Test::Less(*a, *b, axis))? {
                    merged.push(*a);
                    left = after_a;
                    continue 'runs;
                } else if self.ask(Test::Less(*b, *a, axis))? {
                    merged.push(*b);
                    break;
                }
            }
            right = after_b;
        }
        merged.extend(left.iter().chain(right));
        Ok(merged)
    }

    /// Andrew's monotone chain. Keeps only the corners in `sorted`, and returns them anticlockwise.
    fn enclose(&mut self, sorted: &mut Vec<ObjectId>) -> Result<Vec<ObjectId>, KdsError> {
        if sorted.len() <= 2 {
            return Ok(sorted.clone());
        }
        let mut places = self.chain(sorted, 0..sorted.len())?;
        places.extend(self.chain(sorted, (0..sorted.len()).rev())?);
        let anticlockwise = places.iter().map(|&place| sorted[place]).collect();
        places.sort_unstable();
        places.dedup();
        *sorted = places.into_iter().map(|place| sorted[place]).collect();
        Ok(anticlockwise)
    }

    /// The places, but for the last, that a walk visits if it only turns left.
    fn chain(
        &mut self,
        objects: &[ObjectId],
        walk: impl Iterator<Item = usize>,
    ) -> Result<Vec<usize>, KdsError> {
        let mut chain = Vec::new();
        for next in walk {
            while let [.., a, b] = chain[..]
                && !self.ask(Test::LeftTurn(objects[a], objects[b], objects[next]))?
            {
                chain.pop();
            }
            chain.push(next);
        }
        chain.pop();
        Ok(chain)
    }

    /// Cancels the answers that were not needed again, and returns the others.
    fn finish(self) -> Answers {
        let mut unused: Vec<_> =
            self.old.into_values().map(|(_, certificate)| certificate).collect();
        unused.sort_unstable();
        for certificate in unused {
            self.simulator.cancel(certificate);
        }
        self.new
    }
}
