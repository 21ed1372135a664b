use dashu_int::ops::{BitTest, Gcd};
use dashu_int::{IBig, UBig};

use super::modular::{self, BITS, PRIME};
use super::{Poly, Ring, Sign};

/// The number `mantissa` · 2^`exponent`. Sums and products of floats are such numbers.
#[derive(Clone, Debug)]
pub(crate) struct Dyadic {
    mantissa: IBig,
    exponent: i64,
}

impl Dyadic {
    pub fn power_of_two(exponent: i64) -> Self {
        Self { mantissa: IBig::ONE, exponent }
    }

    pub fn sign(&self) -> Sign {
        self.mantissa.cmp(&IBig::ZERO)
    }

    pub fn compare(&self, other: &Self) -> Sign {
        self.minus(other).sign()
    }

    pub fn midpoint(&self, other: &Self) -> Self {
        let sum = self.plus(other);
        Self { exponent: sum.exponent - 1, ..sum }
    }

    /// A `k` with 2^(k − 1) ≤ |self| ≤ 2^k, for a number other than zero.
    pub fn magnitude(&self) -> i64 {
        self.mantissa.bit_len() as i64 + self.exponent
    }

    /// A float less than a unit in the last place away. It may be infinite.
    pub fn rounded(&self) -> f64 {
        // Scaling in two halves keeps each factor within the range of floats.
        let excess = self.mantissa.bit_len().saturating_sub(u128::BITS as usize);
        let exponent = (self.exponent + excess as i64).clamp(-2000, 2000) as i32;
        let digits = (&self.mantissa >> excess).to_f64().value();
        digits * 2f64.powi(exponent / 2) * 2f64.powi(exponent - exponent / 2)
    }

    fn residue(&self) -> u64 {
        let remainder: i64 = &self.mantissa % PRIME as i64;
        modular::product(
            remainder.rem_euclid(PRIME as i64) as u64,
            1 << self.exponent.rem_euclid(BITS),
        )
    }

    fn with_odd_mantissa(&self) -> Self {
        let zeros = self.mantissa.trailing_zeros().unwrap_or(0);
        Self { mantissa: &self.mantissa >> zeros, exponent: self.exponent + zeros as i64 }
    }
}

impl Ring for Dyadic {
    fn of(value: f64) -> Self {
        if value == 0.0 {
            return Self { mantissa: IBig::ZERO, exponent: 0 };
        }
        let (biased, fraction) = ((value.to_bits() >> 52) & 0x7ff, value.to_bits() % (1 << 52));
        let digits = (if biased == 0 { fraction } else { fraction | 1 << 52 }) as i64;
        let zeros = digits.trailing_zeros();
        let odd = digits >> zeros;
        Self {
            mantissa: IBig::from(if value < 0.0 { -odd } else { odd }),
            exponent: biased.max(1) as i64 - 1075 + i64::from(zeros),
        }
    }

    fn is_zero(&self) -> bool {
        self.mantissa.is_zero()
    }

    fn plus(&self, other: &Self) -> Self {
        if self.is_zero() {
            return other.clone();
        } else if other.is_zero() {
            return self.clone();
        }
        let (fine, coarse) =
            if self.exponent <= other.exponent { (self, other) } else { (other, self) };
        let aligned = &coarse.mantissa << (coarse.exponent - fine.exponent) as usize;
        Self { mantissa: aligned + &fine.mantissa, exponent: fine.exponent }
    }

    fn times(&self, other: &Self) -> Self {
        let exponent = self.exponent + other.exponent;
        Self { mantissa: &self.mantissa * &other.mantissa, exponent }
    }

    fn negated(&self) -> Self {
        Self { mantissa: -&self.mantissa, exponent: self.exponent }
    }
}

/// The results of these divisions are right up to a constant factor, which moves no root.
impl Poly<Dyadic> {
    /// The greatest common divisor.
    pub fn gcd(&self, other: &Self) -> Self {
        let residues = |poly: &Self| poly.coefficients().iter().map(Dyadic::residue).collect();
        if modular::are_coprime(residues(self), residues(other)) {
            return Self::from_iter([Dyadic::of(1.0)]);
        }
        let (mut dividend, mut divisor) = (self.clone(), other.clone());
        while !divisor.is_zero() {
            let remainder = dividend.divide(&divisor).1.primitive();
            dividend = std::mem::replace(&mut divisor, remainder);
        }
        dividend
    }

    /// The polynomial with the same roots, all of them simple.
    pub fn square_free(&self) -> Self {
        let repeated = self.gcd(&self.derivative());
        if repeated.degree() == 0 { self.clone() } else { self.divide(&repeated).0.primitive() }
    }

    /// The quotient and the remainder, for a divisor other than zero.
    fn divide(&self, divisor: &Self) -> (Self, Self) {
        let (lead, lower) = divisor.coefficients().split_last().expect("the divisor is not zero");
        let mut remainder = self.coefficients().to_vec();
        let mut quotient: Vec<Dyadic> = Vec::new();
        while remainder.len() > lower.len() {
            let factor = remainder.pop().expect("it is longer than `lower`");
            remainder.iter_mut().chain(&mut quotient).for_each(|term| *term = term.times(lead));
            for (term, part) in remainder.iter_mut().rev().zip(lower.iter().rev()) {
                *term = term.minus(&part.times(&factor));
            }
            quotient.push(factor);
        }
        (quotient.into_iter().rev().collect(), remainder.into_iter().collect())
    }

    /// Divides out the common factor, without which remainders would grow exponentially.
    fn primitive(&self) -> Self {
        let terms: Vec<_> = self.coefficients().iter().map(Dyadic::with_odd_mantissa).collect();
        let nonzero = terms.iter().filter(|term| !term.is_zero());
        let common = nonzero.fold(UBig::ZERO, |common, term| common.gcd(&term.mantissa));
        let scale = terms.last().map_or(0, |lead| lead.exponent);
        let reduced = |term: Dyadic| Dyadic {
            mantissa: term.mantissa / &common,
            exponent: term.exponent - scale,
        };
        terms.into_iter().map(reduced).collect()
    }
}
