//! Taking vertices out: those that leave, and those that have overturned a face.

use super::geometry::{first_facing, is_upright};
use super::mesh::{Corner, FaceIndex, Side};
use super::triangulation::Triangulation;
use crate::{KdsError, ObjectId, Simulator};

/// Once one object in so many waits, besides the first `FEW`, it is quicker to start from nothing.
const SHARE: usize = 4;
const FEW: usize = 16;

impl<E> Triangulation<E> {
    /// Makes all touched faces upright. Every step leaves fewer vertices, or as many and fewer
    /// faces overturned, so it ends.
    pub(super) fn untangle<const D: usize>(
        &mut self,
        simulator: &mut Simulator<E, D>,
    ) -> Result<(), KdsError> {
        // Without the objects that have jumped, the others are where they were.
        let (mut jumpers, mut open, mut stuck) = (Vec::new(), Vec::new(), Vec::new());
        for &face in &self.mesh.touched {
            if self.is_overturned(simulator, face)? {
                let objects = self.mesh.corners(face).into_iter().filter_map(Corner::object);
                jumpers.extend(objects.filter(|&object| simulator.has_jumped(object)));
                open.push(face);
            }
        }
        let most = self.waiting.len() + FEW + self.len() / SHARE;
        while self.waiting.len() <= most {
            let seen = self.mesh.touched.len();
            if let Some(object) = jumpers.pop() {
                self.evict(simulator, object)?;
            } else if let Some(face) = open.pop() {
                if self.is_overturned(simulator, face)? {
                    match self.righting_flip(simulator, face)? {
                        // It may make way for the next, as when a row turns through the vertical.
                        Some(side) => {
                            open.extend(self.mesh.flip(side).map(|it| self.mesh.twin(it).face()))
                        }
                        None => stuck.push(face),
                    }
                }
            } else if let Some(face) = stuck.pop() {
                if self.is_overturned(simulator, face)? {
                    self.evict(simulator, self.suspect(simulator, face))?;
                }
            } else {
                return Ok(());
            }
            open.extend(&self.mesh.touched[seen..]);
        }
        self.evict_all(simulator);
        Ok(())
    }

    fn is_overturned<const D: usize>(
        &self,
        simulator: &Simulator<E, D>,
        face: FaceIndex,
    ) -> Result<bool, KdsError> {
        Ok(self.mesh.is_live(face) && !is_upright(simulator, self.mesh.corners(face))?)
    }

    /// Makes an object wait, with its guests. It never asks where the object is.
    pub(super) fn evict<const D: usize>(
        &mut self,
        simulator: &mut Simulator<E, D>,
        object: ObjectId,
    ) -> Result<(), KdsError> {
        self.dislodge(simulator, object);
        let Some(spoke) = self.mesh.spoke(object) else { return Ok(()) };
        if self.mesh.vertices().len() == 1 {
            self.mesh.clear();
        } else {
            let spoke = self.cut_ears(simulator, object, spoke)?;
            self.mesh.merge(spoke);
        }
        self.waiting.push(object);
        Ok(())
    }

    pub(super) fn evict_all<const D: usize>(&mut self, simulator: &mut Simulator<E, D>) {
        let objects = self.objects();
        objects.iter().for_each(|&object| self.dislodge(simulator, object));
        self.mesh.clear();
        self.waiting = objects;
    }

    /// Flips edges away from a vertex until three are left, and returns one of those. If the ring
    /// around it is a simple polygon, all the faces that this cuts off are upright.
    fn cut_ears<const D: usize>(
        &mut self,
        simulator: &Simulator<E, D>,
        object: ObjectId,
        mut spoke: Side,
    ) -> Result<Side, KdsError> {
        let ring: Vec<_> = self.mesh.ring(object).collect();
        // An ear that holds any corner of the ring holds one that points inwards.
        let mut dents = Vec::new();
        for index in 0..ring.len() {
            let ear = [0, 1, 2].map(|step| ring[(index + step) % ring.len()]);
            if !is_upright(simulator, ear)? {
                dents.extend(ear[1].object());
            }
        }
        let (mut degree, mut refused, mut is_simple) = (ring.len(), 0, true);
        while degree != 3 {
            let [_, tip, next, last] = self.mesh.quad(spoke);
            if self.mesh.can_flip(spoke)
                && (!is_simple || is_ear(simulator, [last, tip, next], &dents)?)
            {
                // Going on beyond the next corner keeps any one from collecting all the edges.
                let [_, to_last, ..] = self.mesh.flip(spoke);
                (spoke, degree, refused) = (self.mesh.turned(to_last), degree - 1, 0);
            } else if refused < degree {
                refused += 1;
            } else if is_simple {
                (is_simple, refused) = (false, 0);
            } else {
                // Some flip is always possible, unless a lost event has doubled an edge.
                return Err(KdsError::StaleEvent);
            }
            spoke = self.mesh.turned(spoke);
        }
        Ok(spoke)
    }

    /// A side of an overturned face whose flip makes two upright ones, as when a vertex has
    /// crossed the hull.
    fn righting_flip<const D: usize>(
        &self,
        simulator: &Simulator<E, D>,
        face: FaceIndex,
    ) -> Result<Option<Side>, KdsError> {
        for side in Side::all(face) {
            let [a, b, c, d] = self.mesh.quad(side);
            if is_upright(simulator, [c, a, d])?
                && is_upright(simulator, [d, b, c])?
                && self.mesh.can_flip(side)
            {
                return Ok(Some(side));
            }
        }
        Ok(None)
    }

    /// The corner that is likeliest to have overturned a face: after a collision, an end of its
    /// shortest side. Nothing relies on the guess.
    fn suspect<const D: usize>(&self, simulator: &Simulator<E, D>, face: FaceIndex) -> ObjectId {
        let sides = Side::all(face).into_iter().filter_map(|side| {
            let [a, b, _] = self.mesh.seen_from(side).map(Corner::object);
            Some((a?, geom::distance(&simulator.position(a?)?, &simulator.position(b?)?)))
        });
        sides.min_by(|a, b| a.1.total_cmp(&b.1)).expect("it has been judged by two objects").0
    }
}

/// Whether a triangle is upright, and none of `dents` is in it or on it but its corners.
fn is_ear<E, const D: usize>(
    simulator: &Simulator<E, D>,
    ear @ [a, b, c]: [Corner; 3],
    dents: &[ObjectId],
) -> Result<bool, KdsError> {
    let mut others = dents.iter().filter(|&&dent| !ear.contains(&Corner::Object(dent)));
    others.try_fold(is_upright(simulator, ear)?, |is_ear, &dent| {
        Ok(is_ear && first_facing(simulator, [[c, a], [a, b], [b, c]], dent)?.is_some())
    })
}
