//! The times at which the tracker may act by itself.

/// A tick has at least 10³ marks, and fewer than 10⁴.
const DIGITS: i32 = 3;

/// Beyond so many marks from 0, floats cannot count them, and every float is a mark.
const COUNTABLE: f64 = (1u64 << 51) as f64;

/// The multiples of a power of ten. They are written in a few digits and read back exactly, and
/// there are only so many in a tick, however a node grazes the range.
#[derive(Clone, Copy, Debug)]
pub(super) struct Marks {
    /// The marks are the whole numbers times the first, over the second. One of them is 1.
    scale: (f64, f64),
}

impl Marks {
    pub fn new(tick: f64) -> Self {
        let exponent = tick.log10().floor() as i32 - DIGITS;
        let power = 10f64.powi(exponent.abs());
        Self { scale: if exponent < 0 { (1.0, power) } else { (power, 1.0) } }
    }

    fn mark(self, count: f64) -> f64 {
        count * self.scale.0 / self.scale.1
    }

    /// The number of the last mark that is not after `time`.
    fn count(self, time: f64) -> Option<f64> {
        let count = (time * self.scale.1 / self.scale.0).round();
        (count.abs() < COUNTABLE).then(|| if self.mark(count) > time { count - 1.0 } else { count })
    }

    /// The last mark that is not after `time`.
    pub fn floor(self, time: f64) -> f64 {
        self.count(time).map_or(time, |count| self.mark(count))
    }

    /// The first mark after `time`.
    pub fn after(self, time: f64) -> f64 {
        self.count(time).map_or(time, |count| self.mark(count + 1.0)).max(time.next_up())
    }

    /// The first of the times `origin + k · step` that is after `now`, on the next mark.
    pub fn next_multiple(self, origin: f64, step: f64, now: f64) -> f64 {
        // A multiple that passes a mark by rounding alone is on that mark.
        let (steps, rounding) = (((now - origin) / step).floor(), self.mark(0.01));
        let marked =
            |more: f64| self.after((origin + (steps + more) * step - rounding).next_down());
        let mut times = [1.0, 2.0].into_iter().map(marked);
        times.find(|&time| time > now).unwrap_or_else(|| self.after(now))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_are_short_decimals_on_either_side_of_a_time() {
        let cases = [
            (1.0, 0.3, 0.3, 0.301),
            (60.0, 1_593_475_200.567, 1_593_475_200.56, 1_593_475_200.57),
            (86_400.0, -15.0, -20.0, -10.0),
            (1e-9, 1.7e9, 1.7e9, 1.7e9f64.next_up()),
        ];
        for (tick, time, floor, after) in cases {
            assert_eq!(
                (Marks::new(tick).floor(time), Marks::new(tick).after(time)),
                (floor, after)
            );
        }
        assert_eq!(Marks::new(0.1).next_multiple(0.0, 0.1, 0.2), 0.3);
        assert_eq!(Marks::new(0.1).next_multiple(0.0, 0.1, 0.3), 0.4);
    }
}
