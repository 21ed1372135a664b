//! The quantities of plane geometry that structures ask for most. They have a path of their own,
//! which needs no formula.

use slotmap::{Key, KeyData};

use crate::ObjectId;
use crate::condition::Coordinate;
use crate::math::Ring;

/// A polynomial in the first two coordinates of four objects.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Figure {
    pub shape: Shape,
    pub objects: [ObjectId; 4],
}

/// What is measured on objects a, b, c and d.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shape {
    /// Twice the signed area of a, b, c. Here d repeats c.
    Area,
    /// The in-circle determinant.
    Circle,
    /// |cd|² − |ab|².
    Lengths,
}

impl Figure {
    /// The figure for an area, and the sign that it is to be taken with.
    #[inline]
    pub fn area(mut corners: [ObjectId; 3]) -> (Self, f64) {
        let sign = sort(&mut corners);
        let [a, b, c] = corners;
        (Self { shape: Shape::Area, objects: [a, b, c, c] }, sign)
    }

    /// The same for an in-circle determinant.
    #[inline]
    pub fn circle(mut objects: [ObjectId; 4]) -> (Self, f64) {
        let sign = sort(&mut objects);
        (Self { shape: Shape::Circle, objects }, sign)
    }

    /// The same for the squared length of the second pair less that of the first.
    #[inline]
    pub fn lengths([one, other]: [[ObjectId; 2]; 2]) -> (Self, f64) {
        let (sign, [[a, b], [c, d]]) =
            if one > other { (-1.0, [other, one]) } else { (1.0, [one, other]) };
        (Self { shape: Shape::Lengths, objects: [a, b, c, d] }, sign)
    }

    pub fn coordinates(&self) -> [[Coordinate; 2]; 4] {
        self.objects.map(|object| [0, 1].map(|axis| Coordinate { object, axis }))
    }
}

impl Shape {
    /// The value at these places.
    #[inline]
    pub fn value<R: Ring>(self, [a, b, c, d]: &[[R; 2]; 4]) -> R {
        let side = |from: &[R; 2], to: &[R; 2]| [to[0].minus(&from[0]), to[1].minus(&from[1])];
        let square = |[x, y]: &[R; 2]| x.times(x).plus(&y.times(y));
        let cross = |p: &[R; 2], q: &[R; 2]| p[0].times(&q[1]).minus(&p[1].times(&q[0]));
        match self {
            Self::Area => cross(&side(a, b), &side(a, c)),
            Self::Lengths => square(&side(c, d)).minus(&square(&side(a, b))),
            Self::Circle => {
                let [a, b, c] = [a, b, c].map(|corner| side(d, corner));
                let term = |p, q, r| square(p).times(&cross(q, r));
                term(&a, &b, &c).plus(&term(&b, &c, &a)).plus(&term(&c, &a, &b))
            }
        }
    }
}

/// Sorts, so that every order of the same objects gives one figure. Returns the permutation's sign.
#[inline]
fn sort<const N: usize>(objects: &mut [ObjectId; N]) -> f64 {
    // As numbers they sort without branches, which could not be predicted.
    let (mut keys, mut swaps) = (objects.map(|object| object.data().as_ffi()), 0);
    for next in 1..N {
        for index in 0..next {
            let (a, b) = (keys[index], keys[next]);
            (keys[index], keys[next]) = (a.min(b), a.max(b));
            swaps += i32::from(a > b);
        }
    }
    *objects = keys.map(|key| KeyData::from_ffi(key).into());
    f64::from(1 - 2 * (swaps % 2))
}
