use fl_core::{Level, Role};
use serde::{Deserialize, Serialize};

use crate::node::role_of;
use crate::{Announcement, Audience, LocalError};

/// What a [`LocalNode`](crate::LocalNode) broadcasts, held as the bits that are sent.
///
/// From the lowest bit up: the role; whether a lot follows; whether a demand follows; the lot (16
/// bits); the demand (64 bits, left out if it is 1); and the radius's exponent e in Elias's gamma
/// code, of at most 2·log₂(2|e| + 1) + 1 bits. As |e| is O(log n), all this is O(log log n) bits
/// (theorem 9.5). It is serialised as its [bytes](Self::to_bytes).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Vec<u8>", into = "Vec<u8>")]
pub struct LocalAnnouncement(u128);

const FACILITY: u128 = 1;
const HAS_LOT: u128 = 2;
const HAS_DEMAND: u128 = 4;
const FLAG_BITS: u32 = 3;

impl LocalAnnouncement {
    pub(super) fn new(is_facility: bool, radius: Level, demand: f64, lot: Option<u16>) -> Self {
        let mut code = Self(if is_facility { FACILITY } else { 0 });
        if let Some(lot) = lot {
            code.0 |= HAS_LOT | u128::from(lot) << FLAG_BITS;
        }
        if demand != 1.0 {
            code.0 |= HAS_DEMAND | u128::from(demand.to_bits()) << code.demand_start();
        }
        // Exponents 0, −1, 1, −2, … become 1, 2, 3, 4, …
        let exponent = radius.exponent();
        let number = 2 * exponent.unsigned_abs() + u32::from(exponent >= 0);
        let digits = number.ilog2();
        let gamma = ((number ^ 1 << digits) << 1 | 1) << digits;
        Self(code.0 | u128::from(gamma) << code.radius_start())
    }

    /// The node's radius.
    #[inline]
    pub fn radius(&self) -> Level {
        let digits = self.radius_digits();
        let low = (self.0 >> self.radius_start() >> (digits + 1)) as i32 & ((1 << digits) - 1);
        let number = 1 << digits | low;
        Level::new(if number % 2 == 1 { number / 2 } else { -number / 2 })
    }

    /// The code, lowest bits first, padded with zeros to whole bytes.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.0.to_le_bytes()[..self.bits().div_ceil(8) as usize].to_vec()
    }

    /// Reads what [`to_bytes`](Self::to_bytes) wrote, and refuses anything else.
    ///
    /// # Errors
    /// If no node would announce these bytes.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, LocalError> {
        let mut padded = [0; 16];
        padded.get_mut(..bytes.len()).ok_or(LocalError::Malformed)?.copy_from_slice(bytes);
        let read = Self(u128::from_le_bytes(padded));
        let again = Self::new(read.is_facility(), read.radius(), read.demand(), read.lot());
        let demand_is_valid = (0.0..=geom::MAX_MAGNITUDE).contains(&read.demand());
        if demand_is_valid && again.to_bytes() == bytes {
            Ok(read)
        } else {
            Err(LocalError::Malformed)
        }
    }

    #[inline]
    pub(super) fn is_facility(&self) -> bool {
        self.0 & FACILITY != 0
    }

    /// The tie-breaker of a facility, or of a client that is about to open.
    #[inline]
    pub(super) fn lot(&self) -> Option<u16> {
        (self.0 & HAS_LOT != 0).then_some((self.0 >> FLAG_BITS) as u16)
    }

    #[inline]
    fn demand_start(&self) -> u32 {
        FLAG_BITS + if self.0 & HAS_LOT != 0 { u16::BITS } else { 0 }
    }

    #[inline]
    fn radius_start(&self) -> u32 {
        self.demand_start() + if self.0 & HAS_DEMAND != 0 { u64::BITS } else { 0 }
    }

    /// No valid code has more than 11. The limit keeps shifts in range while others are read.
    #[inline]
    fn radius_digits(&self) -> u32 {
        (self.0 >> self.radius_start()).trailing_zeros().min(12)
    }
}

impl Announcement for LocalAnnouncement {
    fn role(&self) -> Role {
        role_of(self.is_facility())
    }

    #[inline]
    fn demand(&self) -> f64 {
        let sent = || f64::from_bits((self.0 >> self.demand_start()) as u64);
        if self.0 & HAS_DEMAND != 0 { sent() } else { 1.0 }
    }

    #[inline]
    fn is_beacon(&self) -> bool {
        self.0 & (FACILITY | HAS_LOT) != 0
    }

    fn reach(&self) -> Option<f64> {
        None
    }

    fn bits(&self) -> u32 {
        self.radius_start() + 2 * self.radius_digits() + 1
    }

    fn audience(&self, before: &Self) -> Audience {
        Audience {
            demands: self.demand() != before.demand(),
            beacons: self.is_beacon() || before.is_beacon(),
            clients: false,
        }
    }
}

impl TryFrom<Vec<u8>> for LocalAnnouncement {
    type Error = LocalError;

    fn try_from(bytes: Vec<u8>) -> Result<Self, LocalError> {
        Self::from_bytes(&bytes)
    }
}

impl From<LocalAnnouncement> for Vec<u8> {
    fn from(announcement: LocalAnnouncement) -> Self {
        announcement.to_bytes()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_field_survives_the_code() {
        for exponent in -1023..=1024 {
            for (open, demand, lot) in
                [(true, 1.0, None), (false, 0.3, Some(65535)), (true, 0.0, Some(0))]
            {
                let sent = LocalAnnouncement::new(open, Level::new(exponent), demand, lot);
                let read = LocalAnnouncement::from_bytes(&sent.to_bytes()).unwrap();
                let fields =
                    (read.is_facility(), read.radius().exponent(), read.demand(), read.lot());
                assert_eq!(fields, (open, exponent, demand, lot));
            }
        }
    }

    #[test]
    fn other_bytes_are_refused() {
        let negative = LocalAnnouncement::new(true, Level::new(0), -1.0, None).to_bytes();
        for bytes in [&[][..], &[0], &[8, 0], &[255; 16], &[8; 17], &negative] {
            assert_eq!(LocalAnnouncement::from_bytes(bytes), Err(LocalError::Malformed));
        }
    }
}
