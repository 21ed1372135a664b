//! Warnings of skipped lines.

use formats::{Clock, Feed, Fix};
use rustc_hash::FxHashMap;

use super::{Counts, Skip};
use crate::observer::Observer;
use crate::text;

/// So many lines are named for each reason.
const NAMED: usize = 3;

/// Warns of what a feed skips: three times for each reason, however long the feed.
#[derive(Debug, Default)]
pub struct Skips {
    /// How many warnings there have been for each reason, and under `None` of the columns.
    given: FxHashMap<Option<Skip>, usize>,
}

impl Skips {
    fn warn(
        &mut self,
        reason: Option<Skip>,
        message: impl FnOnce() -> String,
        observer: &dyn Observer,
    ) {
        let given = self.given.entry(reason).or_default();
        *given = given.saturating_add(1);
        if *given <= NAMED {
            let is_last = *given == NAMED && reason.is_some();
            observer.warn(
                &(message() + if is_last { " (more of these are only counted)" } else { "" }),
            );
        }
    }

    /// Passes on what the reader has assumed.
    pub fn assumed(&mut self, feed: &mut Feed, observer: &dyn Observer) {
        feed.take_warnings().iter().for_each(|it| self.warn(None, || it.to_string(), observer));
    }

    /// Warns of a line that gave no fix.
    pub fn malformed(&mut self, fault: &formats::Error, observer: &dyn Observer) {
        self.warn(Some(Skip::Malformed), || format!("skipped {fault}"), observer);
    }

    /// Warns of a fix that was skipped when the feed had come to `line`.
    pub fn skipped(
        &mut self,
        (why, fix): &(Skip, Fix),
        line: u64,
        clock: Clock,
        observer: &dyn Observer,
    ) {
        let cause = || match why {
            Skip::Late => {
                format!("it is behind the feed; to allow that, give {}", observer.spell("max_lag"))
            }
            Skip::Repeated => "that node has a fix at this time or a later one".into(),
            Skip::Ahead => {
                "it is far ahead of the feed, and the next fixes do not follow it; check that clock"
                    .into()
            }
            Skip::NoCost => {
                format!("it is that node's first and has no cost; give {}", observer.spell("cost"))
            }
            Skip::Malformed => "a number in it is out of range, or there are too many nodes".into(),
        };
        let message = || {
            let (name, id, time) = (Feed::NAME, text::shortened(&fix.id), clock.show(fix.time));
            format!("{name}, line {line}: skipped the fix of {id} at {time}, since {}", cause())
        };
        self.warn(Some(*why), message, observer);
    }

    /// Gives the totals, if it has warned of any skipped line.
    pub fn sum_up(
        &self,
        Counts { malformed, late, repeated, ahead, .. }: Counts,
        observer: &dyn Observer,
    ) {
        if self.given.keys().any(Option::is_some) {
            observer.warn(&format!(
                "lines skipped since the feed began: {malformed} malformed, {late} late, {repeated} \
                 repeated, {ahead} far ahead"
            ));
        }
    }
}
