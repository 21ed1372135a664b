//! Exact arithmetic just after a time that is a float. It shares no code with the crate.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Sub};

use kds_core::FlightPlan;
use num_bigint::BigInt;

/// Σ `terms[k]` · εᵏ · 2^`exponent`, for an ε that is positive and infinitely small.
#[derive(Clone, Debug)]
pub struct Germ {
    terms: Vec<BigInt>,
    exponent: i32,
}

impl Germ {
    pub fn of(value: f64) -> Self {
        let (mut scaled, mut exponent) = (value, 0);
        while scaled.fract() != 0.0 {
            (scaled, exponent) = (scaled * 256.0, exponent - 8);
        }
        while scaled.abs() > 1e30 {
            (scaled, exponent) = (scaled / 256.0, exponent + 8);
        }
        Self { terms: vec![BigInt::from(scaled as i128)], exponent }
    }

    /// The position at `time` + ε.
    pub fn position<const D: usize>(plan: &FlightPlan<D>, time: f64) -> [Self; D] {
        let piece = plan.piece_at(time);
        let epsilon = Self { terms: vec![0.into(), 1.into()], exponent: 0 };
        let elapsed = &(&Self::of(time) - &Self::of(piece.start)) + &epsilon;
        std::array::from_fn(|axis| {
            let terms = piece.coefficients.iter().map(|term| Self::of(term[axis]));
            terms.rfold(Self::of(0.0), |sum, term| &(&sum * &elapsed) + &term)
        })
    }

    pub fn squared_distance<const D: usize>(a: &[Self; D], b: &[Self; D]) -> Self {
        a.iter().zip(b).fold(Self::of(0.0), |sum, (a, b)| &sum + &(&(a - b) * &(a - b)))
    }

    /// Positive for a left turn.
    pub fn turn(a: &[Self], b: &[Self], c: &[Self]) -> Ordering {
        (&(&b[0] - &a[0]) * &(&c[1] - &a[1])).compare(&(&(&b[1] - &a[1]) * &(&c[0] - &a[0])))
    }

    /// The value without ε, to within a unit in the last place.
    pub fn rounded(&self) -> f64 {
        let excess = self.terms[0].bits().saturating_sub(100) as i32;
        let digits = i128::try_from(&self.terms[0] >> excess).unwrap();
        digits as f64 * 2f64.powi(self.exponent + excess)
    }

    pub fn compare(&self, other: &Self) -> Ordering {
        let signs = (self - other).terms.into_iter().map(|term| term.cmp(&BigInt::ZERO));
        signs.fold(Ordering::Equal, Ordering::then)
    }
}

impl Add for &Germ {
    type Output = Germ;

    fn add(self, other: Self) -> Germ {
        let exponent = self.exponent.min(other.exponent);
        let mut terms = vec![BigInt::ZERO; self.terms.len().max(other.terms.len())];
        for part in [self, other] {
            for (sum, term) in terms.iter_mut().zip(&part.terms) {
                *sum += term << (part.exponent - exponent);
            }
        }
        Germ { terms, exponent }
    }
}

impl Sub for &Germ {
    type Output = Germ;

    fn sub(self, other: Self) -> Germ {
        self.add(&Germ { terms: other.terms.iter().map(|term| -term).collect(), ..*other })
    }
}

impl Mul for &Germ {
    type Output = Germ;

    fn mul(self, other: Self) -> Germ {
        let mut terms = vec![BigInt::ZERO; self.terms.len() + other.terms.len() - 1];
        for (power, factor) in self.terms.iter().enumerate() {
            terms[power..]
                .iter_mut()
                .zip(&other.terms)
                .for_each(|(sum, term)| *sum += factor * term);
        }
        Germ { terms, exponent: [self.exponent, other.exponent].iter().sum() }
    }
}
