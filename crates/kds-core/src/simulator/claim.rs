use std::sync::Arc;

use super::ObjectId;
use crate::Condition;
use crate::condition::{Gap, Op, Quantity, Sense};
use crate::figure::Figure;

/// What a certificate says. A condition comes with its place in the roster of each of its objects.
#[derive(Clone, Debug)]
pub(super) enum Claim {
    Gap(Gap, Sense, [u32; 2]),
    Figure(Figure, Sense, [u32; 4]),
    Formula(Arc<[Op]>, Sense, Box<[(ObjectId, u32)]>),
    Deadline(f64),
}

impl Claim {
    /// The condition, or else the deadline.
    #[inline]
    pub fn condition(&self) -> Result<Condition, f64> {
        match *self {
            Self::Gap(gap, sense, _) => Ok(Condition { quantity: Quantity::Gap(gap), sense }),
            Self::Figure(figure, sense, _) => {
                Ok(Condition { quantity: Quantity::Figure(figure), sense })
            }
            Self::Formula(ref formula, sense, _) => {
                Ok(Condition { quantity: Quantity::Formula(formula.clone()), sense })
            }
            Self::Deadline(time) => Err(time),
        }
    }

    pub fn names(&self, object: ObjectId) -> bool {
        match self {
            Self::Gap(gap, ..) => gap.low.object == object || gap.high.object == object,
            Self::Figure(figure, ..) => figure.objects.contains(&object),
            Self::Formula(.., places) => places.iter().any(|place| place.0 == object),
            Self::Deadline(_) => false,
        }
    }

    #[inline(always)]
    pub fn for_each_place(&mut self, mut visit: impl FnMut(ObjectId, &mut u32)) {
        match self {
            Self::Gap(gap, _, [low, high]) => {
                visit(gap.low.object, low);
                visit(gap.high.object, high);
            }
            Self::Figure(figure, _, places) => {
                let [a, b, c, d] = figure.objects;
                let are_new = [true, b != a, c != a && c != b, d != a && d != b && d != c];
                for index in (0..4).filter(|&index| are_new[index]) {
                    visit(figure.objects[index], &mut places[index]);
                }
            }
            Self::Formula(.., places) => {
                places.iter_mut().for_each(|(object, place)| visit(*object, place))
            }
            Self::Deadline(_) => {}
        }
    }
}
