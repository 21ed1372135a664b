//! A triangulated sphere that knows no geometry.
//!
//! Two poles close the plane. The upper hull is joined to one, the lower hull to the other, and the
//! poles to each other. So there is no boundary, and even one object has faces around it.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::structures::links::LinkLog;
use crate::structures::{Pair, pair};
use crate::{Link, ObjectId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Corner {
    Object(ObjectId),
    Pole { is_up: bool },
}

impl Corner {
    pub fn object(self) -> Option<ObjectId> {
        if let Self::Object(object) = self { Some(object) } else { None }
    }
}

pub(super) type FaceIndex = u32;

/// An edge as one of its faces has it, anticlockwise: 3 · the face + the corner that it starts at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Side(u32);

impl Side {
    pub fn all(face: FaceIndex) -> [Self; 3] {
        [Self(3 * face), Self(3 * face + 1), Self(3 * face + 2)]
    }

    pub fn face(self) -> FaceIndex {
        self.0 / 3
    }

    pub fn corner(self) -> usize {
        self.0 as usize % 3
    }

    pub fn next(self) -> Self {
        Self(if self.corner() == 2 { self.0 - 2 } else { self.0 + 1 })
    }

    pub fn previous(self) -> Self {
        Self(if self.corner() == 0 { self.0 + 2 } else { self.0 - 1 })
    }
}

#[derive(Clone, Copy, Debug)]
struct Face {
    corners: [Corner; 3],
    /// Each side as the face beyond has it.
    twins: [Side; 3],
}

const VACANT: Face = Face { corners: [Corner::Pole { is_up: true }; 3], twins: [Side(0); 3] };

#[derive(Clone, Debug, Default)]
pub(super) struct Mesh {
    faces: Vec<Face>,
    vacant: Vec<FaceIndex>,
    /// One face at each vertex.
    vertices: FxHashMap<ObjectId, FaceIndex>,
    /// The faces that were written or vacated, with repeats, until the owner clears the list.
    pub touched: Vec<FaceIndex>,
    pub log: LinkLog,
}

impl Mesh {
    pub fn vertices(&self) -> impl ExactSizeIterator<Item = ObjectId> {
        self.vertices.keys().copied()
    }

    /// The number of faces, vacant ones included.
    pub fn face_count(&self) -> u32 {
        self.faces.len() as u32
    }

    pub fn is_live(&self, face: FaceIndex) -> bool {
        self.faces.get(face as usize).is_some_and(|face| face.twins != VACANT.twins)
    }

    pub fn faces(&self) -> impl Iterator<Item = FaceIndex> {
        (0..self.face_count()).filter(|&face| self.is_live(face))
    }

    /// The edges between objects.
    pub fn edges(&self) -> impl Iterator<Item = Pair> {
        self.faces().flat_map(Side::all).filter_map(|side| {
            let [a, b, _] = self.seen_from(side).map(Corner::object);
            Some([a?, b?]).filter(|[a, b]| a < b)
        })
    }

    pub fn corners(&self, face: FaceIndex) -> [Corner; 3] {
        self.faces[face as usize].corners
    }

    /// The start and the end of a side, and the third corner of its face.
    pub fn seen_from(&self, side: Side) -> [Corner; 3] {
        let corners = &self.faces[side.face() as usize].corners;
        [corners[side.corner()], corners[side.next().corner()], corners[side.previous().corner()]]
    }

    /// The same, and the third corner of the face beyond.
    pub fn quad(&self, side: Side) -> [Corner; 4] {
        let [a, b, c] = self.seen_from(side);
        [a, b, c, self.seen_from(self.twin(side))[2]]
    }

    pub fn twin(&self, side: Side) -> Side {
        self.faces[side.face() as usize].twins[side.corner()]
    }

    /// A side that starts at `object`, if that is a vertex.
    pub fn spoke(&self, object: ObjectId) -> Option<Side> {
        let sides = Side::all(*self.vertices.get(&object)?);
        sides.into_iter().find(|&side| self.seen_from(side)[0] == Corner::Object(object))
    }

    /// The next side with the same start, anticlockwise.
    pub fn turned(&self, spoke: Side) -> Side {
        self.twin(spoke.previous())
    }

    /// The corners that `object` is joined to, anticlockwise.
    pub fn ring(&self, object: ObjectId) -> impl Iterator<Item = Corner> {
        let first = self.spoke(object);
        let next = move |&spoke: &Side| Some(self.turned(spoke)).filter(|&it| Some(it) != first);
        std::iter::successors(first, next).map(|spoke| self.seen_from(spoke)[1])
    }

    /// Whether a flip would make an edge that is neither a loop nor there already.
    pub fn can_flip(&self, side: Side) -> bool {
        match self.quad(side) {
            [.., Corner::Object(object), other] | [.., other, Corner::Object(object)] => {
                other != Corner::Object(object) && self.ring(object).all(|it| it != other)
            }
            _ => false,
        }
    }

    /// Replaces the edge ab of the quad a, b, c, d by cd. Returns the sides ca, ad, db and bc.
    pub fn flip(&mut self, side: Side) -> [Side; 4] {
        let (twin, [a, b, c, d]) = (self.twin(side), self.quad(side));
        let [ca, ad, db, bc] =
            [side.previous(), twin.next(), twin.previous(), side.next()].map(|it| self.twin(it));
        let [left, right] = [side, twin].map(|it| Side::all(it.face()));
        self.write(side.face(), [c, a, d], [ca, ad, right[2]]);
        self.write(twin.face(), [d, b, c], [db, bc, left[2]]);
        self.settle(a, side.face());
        self.settle(b, twin.face());
        self.note(Link::Broken, a, b);
        self.note(Link::Made, c, d);
        [left[0], left[1], right[0], right[1]]
    }

    /// Gives an empty mesh its first vertex.
    pub fn start(&mut self, object: ObjectId) {
        let [down, up] = [false, true].map(|is_up| Corner::Pole { is_up });
        let (corner, [left, right]) = (Corner::Object(object), [(); 2].map(|()| self.allocate()));
        for (face, corners, other) in
            [(left, [corner, up, down], right), (right, [corner, down, up], left)]
        {
            let [a, b, c] = Side::all(other);
            self.write(face, corners, [c, b, a]);
        }
        self.settle(corner, left);
    }

    /// Joins a new vertex to the corners of a face. Returns the sides that the face had, in order.
    pub fn split(&mut self, face: FaceIndex, object: ObjectId) -> [Side; 3] {
        let (Face { corners, twins }, centre) = (self.faces[face as usize], Corner::Object(object));
        let parts = [face, self.allocate(), self.allocate()];
        for (index, part) in parts.into_iter().enumerate() {
            let [next, last] = [1, 2].map(|step| (index + step) % 3);
            let twins = [twins[index], Side::all(parts[next])[2], Side::all(parts[last])[1]];
            self.write(part, [corners[index], corners[next], centre], twins);
            self.settle(corners[index], part);
            self.note(Link::Made, corners[index], centre);
        }
        self.settle(centre, face);
        parts.map(|part| Side::all(part)[0])
    }

    /// Takes out the vertex that `spoke` starts at, which has three edges.
    pub fn merge(&mut self, spoke: Side) {
        let spokes = [spoke, self.turned(spoke), self.turned(self.turned(spoke))];
        let (centre, corners) = (self.seen_from(spoke)[0], spokes.map(|it| self.seen_from(it)[1]));
        self.write(spoke.face(), corners, spokes.map(|it| self.twin(it.next())));
        spokes[1..].iter().for_each(|it| self.vacate(it.face()));
        for corner in corners {
            self.settle(corner, spoke.face());
            self.note(Link::Broken, corner, centre);
        }
        centre.object().and_then(|object| self.vertices.remove(&object));
    }

    /// Takes out every vertex.
    pub fn clear(&mut self) {
        for edge in self.edges().collect::<Vec<_>>() {
            self.log.push(Link::Broken(edge));
        }
        self.touched.extend(0..self.face_count());
        self.faces.clear();
        self.vacant.clear();
        self.vertices.clear();
    }

    fn write(&mut self, face: FaceIndex, corners: [Corner; 3], twins: [Side; 3]) {
        self.faces[face as usize] = Face { corners, twins };
        for (side, twin) in Side::all(face).into_iter().zip(twins) {
            self.faces[twin.face() as usize].twins[twin.corner()] = side;
        }
        self.touched.push(face);
    }

    fn settle(&mut self, corner: Corner, face: FaceIndex) {
        corner.object().and_then(|object| self.vertices.insert(object, face));
    }

    fn note(&mut self, change: fn(Pair) -> Link, a: Corner, b: Corner) {
        if let (Corner::Object(a), Corner::Object(b)) = (a, b) {
            self.log.push(change(pair(a, b)));
        }
    }

    fn allocate(&mut self) -> FaceIndex {
        self.vacant.pop().unwrap_or_else(|| {
            self.faces.push(VACANT);
            self.face_count() - 1
        })
    }

    fn vacate(&mut self, face: FaceIndex) {
        self.faces[face as usize] = VACANT;
        self.vacant.push(face);
        self.touched.push(face);
    }
}
