//! Arithmetic on terms, references to terms and numbers.

use std::ops::{Add, Mul, Neg, Sub};

use super::{Form, Term};
use crate::condition::Op;
use crate::math::Ring;

impl From<f64> for Term {
    #[inline]
    fn from(constant: f64) -> Self {
        Self(Form::Constant(constant))
    }
}

impl From<&Term> for Term {
    #[inline]
    fn from(term: &Term) -> Self {
        term.clone()
    }
}

impl<T: Into<Term>> Add<T> for Term {
    type Output = Self;

    #[inline]
    fn add(self, other: T) -> Self {
        match (self, other.into()) {
            (Self(Form::Shifted(coordinate, 0.0)), Self(Form::Constant(offset)))
            | (Self(Form::Constant(offset)), Self(Form::Shifted(coordinate, 0.0))) => {
                Self(Form::Shifted(coordinate, offset))
            }
            (a, b) => a.combined(b, Op::Add),
        }
    }
}

impl<T: Into<Term>> Sub<T> for Term {
    type Output = Self;

    #[inline]
    fn sub(self, other: T) -> Self {
        match other.into() {
            Self(Form::Constant(constant)) => self + -constant,
            other => self.combined(other, Op::Subtract),
        }
    }
}

impl<T: Into<Term>> Mul<T> for Term {
    type Output = Self;

    fn mul(self, other: T) -> Self {
        self.combined(other.into(), Op::Multiply)
    }
}

impl Neg for Term {
    type Output = Self;

    fn neg(self) -> Self {
        Self::from(0.0) - self
    }
}

impl Neg for &Term {
    type Output = Term;

    fn neg(self) -> Term {
        -self.clone()
    }
}

/// An operator with a reference or a number on its left.
macro_rules! forward {
    ($($operator:ident $method:ident),*) => {$(
        forward!($operator $method: [T: Into<Term>] &Term, T);
        forward!($operator $method: [] f64, Term);
        forward!($operator $method: [] f64, &Term);
    )*};
    ($operator:ident $method:ident: [$($generics:tt)*] $left:ty, $right:ty) => {
        impl<$($generics)*> $operator<$right> for $left {
            type Output = Term;

            #[inline]
            fn $method(self, other: $right) -> Term {
                Term::from(self).$method(other)
            }
        }
    };
}

forward!(Add add, Sub sub, Mul mul);

/// So a figure can be written out as a formula.
impl Ring for Term {
    fn of(value: f64) -> Self {
        value.into()
    }

    fn is_zero(&self) -> bool {
        matches!(self.0, Form::Constant(0.0))
    }

    fn plus(&self, other: &Self) -> Self {
        self + other
    }

    fn minus(&self, other: &Self) -> Self {
        self - other
    }

    fn times(&self, other: &Self) -> Self {
        self * other
    }

    fn negated(&self) -> Self {
        -self
    }
}
