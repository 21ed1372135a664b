//! Decimal numbers that are summed and compared without rounding.

use super::{NumberStyle, from_full_width, non_negative};
use crate::error::Result;

/// The digits that are kept. No sum has room for more.
const DIGITS: usize = 20;

/// `digits` × 10^`exponent`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Decimal {
    digits: u128,
    exponent: i32,
}

impl Decimal {
    pub const ONE: Self = Self { digits: 1, exponent: 0 };

    /// A number of 0 or more, as it is written.
    pub fn parse(cell: &str, style: NumberStyle) -> Result<Self> {
        let number = non_negative(style.parse(cell)?)?;
        if number == 0.0 {
            return Ok(Self { digits: 0, exponent: 0 });
        }
        let letters = cell.chars().map(from_full_width).take_while(|it| !matches!(it, 'e' | 'E'));
        let digits = letters.filter_map(|letter| letter.to_digit(10)).skip_while(|&it| it == 0);
        let mut digits = digits.take(DIGITS).fold(0, |sum, digit| 10 * sum + u128::from(digit));
        while digits >= 10 && digits % 10 == 0 {
            digits /= 10;
        }
        // The style knows which mark starts the fraction, so its number tells the magnitude.
        Ok(Self { digits, exponent: (number.log10() - (digits as f64).log10()).round() as i32 })
    }

    /// How many decimals it needs.
    pub fn decimals(self) -> u32 {
        self.exponent.min(0).unsigned_abs()
    }

    /// The nearest number of units of 10^−`decimals`, but 0 only for 0. It saturates.
    pub fn units(self, decimals: u32) -> u64 {
        let shift = self.exponent + decimals as i32;
        let power = 10u128.saturating_pow(shift.unsigned_abs());
        let units = match shift {
            0.. => self.digits.saturating_mul(power),
            _ => ((self.digits + power / 2) / power).max(self.digits.min(1)),
        };
        units.try_into().unwrap_or(u64::MAX)
    }
}
