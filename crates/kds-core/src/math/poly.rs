use smallvec::{SmallVec, smallvec};

/// The numbers that a [`Poly`] can have as coefficients.
pub(crate) trait Ring: Clone {
    /// The finite `value`, without error.
    fn of(value: f64) -> Self;
    /// Whether this is known to be zero.
    fn is_zero(&self) -> bool;
    fn plus(&self, other: &Self) -> Self;
    fn times(&self, other: &Self) -> Self;
    fn negated(&self) -> Self;

    #[inline]
    fn minus(&self, other: &Self) -> Self {
        self.plus(&other.negated())
    }
}

/// A polynomial, lowest power first, whose highest coefficient is not known to be zero.
#[derive(Clone, Debug)]
pub(crate) struct Poly<R>(SmallVec<[R; 3]>);

impl<R: Ring> FromIterator<R> for Poly<R> {
    fn from_iter<I: IntoIterator<Item = R>>(coefficients: I) -> Self {
        Self::trimmed(coefficients.into_iter().collect())
    }
}

impl<R: Ring> Poly<R> {
    fn trimmed(mut coefficients: SmallVec<[R; 3]>) -> Self {
        while coefficients.last().is_some_and(R::is_zero) {
            coefficients.pop();
        }
        Self(coefficients)
    }

    pub fn coefficients(&self) -> &[R] {
        &self.0
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// The degree, which is 0 for the zero polynomial too.
    pub fn degree(&self) -> usize {
        self.0.len().saturating_sub(1)
    }

    pub fn at(&self, x: &R) -> R {
        let Some((highest, rest)) = self.0.split_last() else { return R::of(0.0) };
        rest.iter().rfold(highest.clone(), |sum, term| sum.times(x).plus(term))
    }

    pub fn derivative(&self) -> Self {
        let terms = self.0.iter().enumerate().skip(1);
        terms.map(|(power, term)| term.times(&R::of(power as f64))).collect()
    }

    pub fn plus(mut self, other: &Self) -> Self {
        self.0.resize(self.0.len().max(other.0.len()), R::of(0.0));
        self.0.iter_mut().zip(&other.0).for_each(|(sum, term)| *sum = sum.plus(term));
        Self::trimmed(self.0)
    }

    pub fn negated(mut self) -> Self {
        self.0.iter_mut().for_each(|term| *term = term.negated());
        self
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut product = smallvec![R::of(0.0); (self.0.len() + other.0.len()).saturating_sub(1)];
        for (power, factor) in self.0.iter().enumerate() {
            for (sum, term) in product[power..].iter_mut().zip(&other.0) {
                *sum = R::plus(sum, &factor.times(term));
            }
        }
        Self::trimmed(product)
    }

    /// The polynomial x ↦ p(x + `shift`).
    pub fn shifted(mut self, shift: &R) -> Self {
        if !shift.is_zero() {
            for done in 0..self.degree() {
                for power in (done..self.degree()).rev() {
                    self.0[power] = self.0[power].plus(&self.0[power + 1].times(shift));
                }
            }
        }
        self
    }
}

/// Polynomials as coefficients give polynomials in two variables.
impl<R: Ring> Ring for Poly<R> {
    fn of(value: f64) -> Self {
        Self::from_iter([R::of(value)])
    }

    fn is_zero(&self) -> bool {
        Poly::is_zero(self)
    }

    fn plus(&self, other: &Self) -> Self {
        Poly::plus(self.clone(), other)
    }

    fn times(&self, other: &Self) -> Self {
        Poly::times(self, other)
    }

    fn negated(&self) -> Self {
        Poly::negated(self.clone())
    }
}
