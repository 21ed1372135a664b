/// Hears how planning is going, and can hurry or stop it. Calls may come from any thread.
///
/// Every method has a default, and `()` is the watch that keeps them all.
pub trait Watch: Sync {
    /// The share of the time limit that is over. It is asked often, and must not fall. Search and
    /// bound are paced so as to end when it reaches 1.
    fn time_used(&self) -> f64 {
        0.0
    }

    /// Whether to give up without a schedule. It is asked often, and once true it must stay so.
    fn should_stop(&self) -> bool {
        false
    }

    /// This share of the work is done, from 0 to 1.
    fn progress(&self, _share: f64) {}
}

impl Watch for () {}

/// The part of the time limit, and of the progress, that belongs to one piece of work.
#[derive(Clone, Copy)]
pub(crate) struct Allowance<'a> {
    watch: &'a dyn Watch,
    time: [f64; 2],
    work: [f64; 2],
}

impl<'a> Allowance<'a> {
    pub fn whole(watch: &'a dyn Watch) -> Self {
        Self { watch, time: [0.0, 1.0], work: [0.0, 1.0] }
    }

    /// The allowance of the work from share `from` to share `to`, which starts now. It gets its part
    /// of the time that is left.
    pub fn part(self, from: f64, to: f64) -> Self {
        let now = self.watch.time_used();
        let end =
            now + (self.time[1] - now) * if to < 1.0 { (to - from) / (1.0 - from) } else { 1.0 };
        Self { time: [now, end], work: [from, to].map(|share| self.work_at(share)), ..self }
    }

    /// The share of its time that is over, which is 1 or more once the work should end.
    pub fn used(self) -> f64 {
        let [start, end] = self.time;
        match self.watch.should_stop() || end <= start {
            true => 1.0,
            false => (self.watch.time_used() - start) / (end - start),
        }
    }

    pub fn is_over(self) -> bool {
        self.used() >= 1.0
    }

    pub fn report(self, share: f64) {
        self.watch.progress(self.work_at(share));
    }

    fn work_at(self, share: f64) -> f64 {
        self.work[0] + share * (self.work[1] - self.work[0])
    }
}
