use super::{Dyadic, Poly, Ring, Sign};

/// A real root of a polynomial, held exactly.
#[derive(Clone, Debug)]
pub(crate) enum Algebraic {
    /// The denominator is positive.
    Ratio { numerator: Dyadic, denominator: Dyadic },
    /// The only root of `poly` from `low` to `high`. It is simple, and at neither end.
    Root { poly: Poly<Dyadic>, low: Dyadic, high: Dyadic },
}

impl Algebraic {
    pub fn point(value: Dyadic) -> Self {
        Self::Ratio { numerator: value, denominator: Dyadic::of(1.0) }
    }

    /// The root of `constant` + `slope` · x, where the slope is not zero.
    pub fn root_of_line(constant: &Dyadic, slope: &Dyadic) -> Self {
        if slope.sign().is_gt() {
            Self::Ratio { numerator: constant.negated(), denominator: slope.clone() }
        } else {
            Self::Ratio { numerator: constant.clone(), denominator: slope.negated() }
        }
    }

    /// The one simple root that `poly` has between `low` and `high`.
    pub fn root(poly: Poly<Dyadic>, low: Dyadic, high: Dyadic) -> Self {
        match poly.coefficients() {
            [constant, slope] => Self::root_of_line(constant, slope),
            _ => Self::Root { poly, low, high },
        }
    }

    /// The distinct roots of `poly` strictly between two floats, in rising order.
    pub fn roots(poly: &Poly<Dyadic>, low: f64, high: f64) -> Vec<Self> {
        let mut roots = Vec::new();
        if poly.degree() == 0 {
            return roots;
        }
        let (poly, bound) = (poly.square_free(), root_bound(poly));
        let low = std::cmp::max_by(Dyadic::of(low), bound.negated(), Dyadic::compare);
        let high = std::cmp::min_by(Dyadic::of(high), bound, Dyadic::compare);
        let mut pending = if low.compare(&high).is_lt() { vec![(low, high)] } else { Vec::new() };
        while let Some((low, high)) = pending.pop() {
            if low.compare(&high).is_eq() {
                roots.push(Self::point(low));
                continue;
            }
            match most_roots(&poly, &low, &high) {
                0 => {}
                1 if !poly.at(&low).is_zero() && !poly.at(&high).is_zero() => {
                    roots.push(Self::root(poly.clone(), low, high));
                }
                _ => {
                    let middle = low.midpoint(&high);
                    pending.push((middle.clone(), high));
                    if poly.at(&middle).is_zero() {
                        pending.push((middle.clone(), middle.clone()));
                    }
                    pending.push((low, middle));
                }
            }
        }
        roots
    }

    pub fn minus(&self, amount: &Dyadic) -> Self {
        match self {
            Self::Ratio { numerator, denominator } => Self::Ratio {
                numerator: numerator.minus(&amount.times(denominator)),
                denominator: denominator.clone(),
            },
            Self::Root { poly, low, high } => Self::Root {
                poly: poly.clone().shifted(amount),
                low: low.minus(amount),
                high: high.minus(amount),
            },
        }
    }

    pub fn compare(&self, other: &Self) -> Sign {
        match (self, other) {
            (
                Self::Ratio { numerator: a, denominator: b },
                Self::Ratio { numerator, denominator },
            ) => a.times(denominator).compare(&numerator.times(b)),
            (Self::Root { .. }, Self::Ratio { .. }) => other.compare(self).reverse(),
            (_, Self::Root { low, .. }) if self.compare_point(low).is_le() => Sign::Less,
            (_, Self::Root { high, .. }) if self.compare_point(high).is_ge() => Sign::Greater,
            (_, Self::Root { poly, low, .. }) => side_of_root(self.sign_of(poly), poly, low),
        }
    }

    pub fn compare_point(&self, point: &Dyadic) -> Sign {
        match self {
            Self::Ratio { numerator, denominator } => numerator.compare(&point.times(denominator)),
            Self::Root { low, .. } if point.compare(low).is_le() => Sign::Greater,
            Self::Root { high, .. } if point.compare(high).is_ge() => Sign::Less,
            Self::Root { poly, low, .. } => {
                side_of_root(poly.at(point).sign(), poly, low).reverse()
            }
        }
    }

    /// The sign that `poly` has just after this number. It is zero only for the zero polynomial.
    pub fn sign_after(&self, poly: &Poly<Dyadic>) -> Sign {
        let sign = self.sign_of(poly);
        if sign.is_ne() || poly.is_zero() { sign } else { self.sign_after(&poly.derivative()) }
    }

    pub fn sign_of(&self, other: &Poly<Dyadic>) -> Sign {
        match self {
            Self::Ratio { numerator, denominator } => {
                let (mut sum, mut scale) = (Dyadic::of(0.0), Dyadic::of(1.0));
                for term in other.coefficients().iter().rev() {
                    sum = sum.times(numerator).plus(&term.times(&scale));
                    scale = scale.times(denominator);
                }
                sum.sign()
            }
            Self::Root { poly, low, high } => {
                let (mut low, mut high) = (low.clone(), high.clone());
                let mut may_vanish = true;
                while most_roots(other, &low, &high) > 0 {
                    if std::mem::take(&mut may_vanish) {
                        // A divisor of `poly` has no root here, or this one, where it changes sign.
                        let common = poly.gcd(other);
                        if common.at(&low).sign() != common.at(&high).sign() {
                            return Sign::Equal;
                        }
                    }
                    let middle = low.midpoint(&high);
                    match self.compare_point(&middle) {
                        Sign::Less => high = middle,
                        Sign::Equal => return other.at(&middle).sign(),
                        Sign::Greater => low = middle,
                    }
                }
                other.at(&low.midpoint(&high)).sign()
            }
        }
    }

    /// The floats next below and above, given two that enclose the number. They are equal if the
    /// number is a float.
    pub fn enclose(&self, low: f64, high: f64) -> (f64, f64) {
        // This involution sorts the bits of floats as integers.
        let flip = |bits: i64| if bits < 0 { i64::MIN.wrapping_sub(bits) } else { bits };
        let float = |rank: i64| f64::from_bits(flip(rank) as u64);
        let (mut low, mut high) = (flip(low.to_bits() as i64), flip(high.to_bits() as i64) + 1);
        while low + 1 < high {
            let middle = low.midpoint(high);
            match self.compare_point(&Dyadic::of(float(middle))) {
                Sign::Less => high = middle,
                _ => low = middle,
            }
        }
        let exact = self.compare_point(&Dyadic::of(float(low))).is_eq();
        (float(low), float(if exact { low } else { high }))
    }
}

/// Where a number lies from the root of `poly`, given the sign of `poly` at that number. Both are
/// in an isolating interval that starts at `low`.
fn side_of_root(sign: Sign, poly: &Poly<Dyadic>, low: &Dyadic) -> Sign {
    if poly.at(low).sign().is_lt() { sign } else { sign.reverse() }
}

/// Descartes' bound on the number of roots strictly between `low` and `high`. It is right if it
/// is 0 or 1, and it becomes so on short intervals around simple roots.
fn most_roots(poly: &Poly<Dyadic>, low: &Dyadic, high: &Dyadic) -> usize {
    let (width, mut scale) = (high.minus(low), Dyadic::of(1.0));
    let mut on_unit_interval = Vec::new();
    for term in poly.clone().shifted(low).coefficients() {
        on_unit_interval.push(term.times(&scale));
        scale = scale.times(&width);
    }
    let inverted: Poly<Dyadic> = on_unit_interval.into_iter().rev().collect();
    let on_half_line = inverted.shifted(&Dyadic::of(1.0));
    let signs = on_half_line.coefficients().iter().map(Dyadic::sign).filter(|sign| sign.is_ne());
    signs.clone().zip(signs.skip(1)).filter(|(before, after)| before != after).count()
}

/// A number above the magnitude of every root (Fujiwara's bound), for a degree of 1 or more.
fn root_bound(poly: &Poly<Dyadic>) -> Dyadic {
    let lead = poly.coefficients()[poly.degree()].magnitude();
    let lower = poly.coefficients().iter().rev().zip(0..).skip(1);
    let exponents = lower
        .filter(|(term, _)| !term.is_zero())
        .map(|(term, depth)| (term.magnitude() - lead + 1).div_euclid(depth));
    Dyadic::power_of_two(exponents.max().unwrap_or(0) + 3)
}
