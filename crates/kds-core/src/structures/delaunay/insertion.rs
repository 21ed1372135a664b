//! Putting objects into a mesh that is Delaunay.

use geom::Point;

use super::geometry::{first_facing, is_upright};
use super::mesh::{Corner, FaceIndex, Side};
use super::triangulation::Triangulation;
use crate::{KdsError, ObjectId, Simulator};

/// 2³² over the golden ratio. Its multiples are spread evenly, in no pattern that input is likely
/// to share.
const GOLDEN: u32 = 0x9e37_79b9;

/// An object and its rounded place.
type Placed<const D: usize> = (ObjectId, Point<D>);

impl<E> Triangulation<E> {
    pub(super) fn insert_waiting<const D: usize>(
        &mut self,
        simulator: &mut Simulator<E, D>,
    ) -> Result<(), KdsError> {
        let place =
            |&it| simulator.position(it).map(|at| (it, at)).ok_or(KdsError::UnknownObject(it));
        let queue = in_rounds(self.waiting.iter().map(place).collect::<Result<_, _>>()?);
        self.waiting.clear();
        self.waiting.extend(queue.iter().map(|&(object, _)| object));
        let mut sides = Vec::new();
        for (object, place) in queue.iter().rev() {
            let samples = ((self.mesh.face_count() as usize / queue.len()) as f64).cbrt() as u32;
            match self.nearby_face(simulator, place, samples) {
                Some(face) => {
                    let face = self.walk(simulator, face, *object)?;
                    sides.extend(self.put(simulator, face, *object)?);
                }
                None => self.mesh.start(*object),
            }
            self.waiting.pop();
            self.legalise(simulator, &mut sides)?;
        }
        Ok(())
    }

    /// The nearest of some faces: that which changed last, and `samples` others.
    fn nearby_face<const D: usize>(
        &self,
        simulator: &Simulator<E, D>,
        place: &Point<D>,
        samples: u32,
    ) -> Option<FaceIndex> {
        let mesh = &self.mesh;
        if mesh.vertices().len() == 0 {
            return None;
        }
        let latest = mesh.touched.iter().copied().rfind(|&face| mesh.is_live(face));
        let others = (0..samples).map(|sample| sample * (mesh.face_count() / samples));
        let faces = latest.into_iter().chain(others).filter(|&face| mesh.is_live(face));
        let distances = faces.filter_map(|face| {
            let corner = mesh.corners(face).into_iter().find_map(Corner::object)?;
            Some((face, geom::distance(&simulator.position(corner)?, place)))
        });
        let nearest = distances.min_by(|a, b| a.1.total_cmp(&b.1));
        nearest.map(|(face, _)| face).or_else(|| mesh.faces().next())
    }

    /// Crosses sides that face `object` until it is in or on a face.
    fn walk<const D: usize>(
        &self,
        simulator: &Simulator<E, D>,
        start: FaceIndex,
        object: ObjectId,
    ) -> Result<FaceIndex, KdsError> {
        let (mut sides, mut open) = (Side::all(start), 3);
        // In a Delaunay mesh no face comes twice. If one does, an event was lost.
        for _ in 0..self.mesh.face_count() {
            let ends = sides.map(|side| self.mesh.seen_from(side)).map(|[a, b, _]| [a, b]);
            let Some(exit) = first_facing(simulator, ends.into_iter().take(open), object)? else {
                return Ok(sides[0].face());
            };
            let entry = self.mesh.twin(sides[exit]);
            (sides, open) = ([entry.next(), entry.previous(), entry], 2);
        }
        Err(KdsError::StaleEvent)
    }

    /// Adds an object that is in or on `face`. Returns the sides that may be illegal now.
    fn put<const D: usize>(
        &mut self,
        simulator: &mut Simulator<E, D>,
        face: FaceIndex,
        object: ObjectId,
    ) -> Result<Vec<Side>, KdsError> {
        let mut on = Vec::new();
        for side in Side::all(face) {
            let [a, b, _] = self.mesh.seen_from(side);
            if !is_upright(simulator, [a, b, Corner::Object(object)])? {
                on.push(side.corner());
            }
        }
        if let [first, second] = on[..] {
            let shared = if first + 1 == second { second } else { first };
            let host = self.mesh.corners(face)[shared].object().ok_or(KdsError::StaleEvent)?;
            return self.lodge(simulator, object, host).map(|()| Vec::new());
        }
        let mut sides = self.mesh.split(face, object).to_vec();
        if let [flat] = on[..] {
            sides.extend(self.mesh.flip(sides[flat]));
        }
        Ok(sides)
    }
}

/// Orders objects to be inserted from the back: in rounds that double, each a fair sample, which
/// keeps flips few, and each from one place to the next, which keeps walks short.
fn in_rounds<const D: usize>(objects: Vec<Placed<D>>) -> Vec<Placed<D>> {
    let mut numbered: Vec<_> = objects.into_iter().zip(0_u32..).collect();
    numbered.sort_unstable_by_key(|&(_, number)| number.wrapping_mul(GOLDEN));
    let mut objects: Vec<_> = numbered.into_iter().map(|(object, _)| object).collect();
    let mut rest = objects.as_mut_slice();
    while rest.len() > 1 {
        let round;
        (round, rest) = rest.split_at_mut(rest.len() / 2);
        sort_by_place(round);
    }
    objects
}

/// The order of the leaves of a k-d tree.
fn sort_by_place<const D: usize>(objects: &mut [Placed<D>]) {
    if objects.len() > 2 {
        let (first, middle) = (objects[0].1, objects.len() / 2);
        let reach =
            objects.iter().fold(first.coords * 0.0, |most, it| most.sup(&(it.1 - first).abs()));
        let axis = usize::from(reach[1] > reach[0]);
        objects.select_nth_unstable_by(middle, |a, b| a.1[axis].total_cmp(&b.1[axis]));
        let (low, high) = objects.split_at_mut(middle);
        sort_by_place(low);
        sort_by_place(high);
    }
}
