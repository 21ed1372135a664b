//! What must hold of faces and edges.
//!
//! The poles lie infinitely far up and down, in a direction that leans infinitely little, so that
//! they see the objects in order of x, and then of y. If every face is *upright*, that is,
//! anticlockwise, both halves of the hull run in that order. Then the faces cover the plane just
//! once. If every edge is *legal* as well, the hull is convex and the circles are empty.

use super::mesh::Corner::{self, Object, Pole};
use crate::{Condition, KdsError, ObjectId, Simulator};

/// Conditions that prove a face upright. They all hold now if it is.
#[inline]
pub(super) fn upright<E, const D: usize>(
    simulator: &Simulator<E, D>,
    corners: [Corner; 3],
) -> Result<[Option<Condition>; 2], KdsError> {
    match corners {
        [Object(a), Object(b), Object(c)] => Ok([Some(Condition::left_turn(a, b, c)), None]),
        [Object(a), Object(b), Pole { is_up }]
        | [Object(b), Pole { is_up }, Object(a)]
        | [Pole { is_up }, Object(a), Object(b)] => {
            let (a, b) = if is_up { (a, b) } else { (b, a) };
            let before = |axis| a.coordinate(axis).less_than(b.coordinate(axis));
            Ok(match simulator.holds(&before(0))? {
                true => [Some(before(0)), None],
                false => [Some(a.coordinate(0).at_most(b.coordinate(0))), Some(before(1))],
            })
        }
        _ => Ok([None, None]),
    }
}

pub(super) fn is_upright<E, const D: usize>(
    simulator: &Simulator<E, D>,
    corners: [Corner; 3],
) -> Result<bool, KdsError> {
    let conditions = upright(simulator, corners)?;
    conditions.iter().flatten().try_fold(true, |all, it| Ok(all && simulator.holds(it)?))
}

/// The first of `sides`, each given by its ends, that has `object` strictly on its right.
pub(super) fn first_facing<E, const D: usize>(
    simulator: &Simulator<E, D>,
    sides: impl IntoIterator<Item = [Corner; 2]>,
    object: ObjectId,
) -> Result<Option<usize>, KdsError> {
    for (index, [a, b]) in sides.into_iter().enumerate() {
        // Nothing is beyond the edge between the poles.
        if a.object().or(b.object()).is_some() && is_upright(simulator, [b, a, Object(object)])? {
            return Ok(Some(index));
        }
    }
    Ok(None)
}

/// The condition that the edge ab between the faces abc and bad is legal, unless it always is.
#[inline]
pub(super) fn legal(quad: [Corner; 4]) -> Option<Condition> {
    match quad {
        [Object(a), Object(b), Object(c), Object(d)] => Some(!Condition::in_circle(a, b, c, d)),
        [Pole { .. }, Object(b), Object(c), Object(d)] => Some(!Condition::left_turn(d, b, c)),
        [Object(a), Pole { .. }, Object(c), Object(d)] => Some(!Condition::left_turn(c, a, d)),
        _ => None,
    }
}

pub(super) fn coincide(a: ObjectId, b: ObjectId) -> Condition {
    Condition::within::<2>(a, b, 0.0)
}
