//! Warnings of skipped lines, of which there are only so many however long the feed.

use std::collections::HashMap;

use formats::{Feed, Fix};
use geoassign::live::{Counts, Skip};
use geoassign::{Observer, text};

use crate::console::Console;

/// So many lines are named for each reason.
const NAMED: usize = 3;

pub struct Skips<'a> {
    console: &'a Console,
    /// How many warnings there have been for each reason, and under `None` of the columns.
    given: HashMap<Option<Skip>, usize>,
    pub first_fault: Option<formats::Error>,
}

impl<'a> Skips<'a> {
    pub fn new(console: &'a Console) -> Self {
        Self { console, given: HashMap::new(), first_fault: None }
    }

    fn warn(&mut self, reason: Option<Skip>, message: impl FnOnce() -> String) {
        let given = self.given.entry(reason).or_default();
        *given = given.saturating_add(1);
        if *given <= NAMED {
            let last = if *given == NAMED && reason.is_some() {
                " (more of these are only counted)"
            } else {
                ""
            };
            self.console.warn(&(message() + last));
        }
    }

    pub fn remark(&mut self, message: &str) {
        self.warn(None, || message.into());
    }

    pub fn malformed(&mut self, fault: formats::Error) {
        self.warn(Some(Skip::Malformed), || format!("skipped {fault}"));
        self.first_fault.get_or_insert(fault);
    }

    pub fn skipped(&mut self, why: Skip, fix: &Fix, feed: &Feed) {
        let cause = match why {
            Skip::Late => "it is behind the feed; to allow that, give --max-lag",
            Skip::Repeated => "that node has a fix at this time or a later one",
            Skip::Ahead => {
                "it is far ahead of the feed, and the next fixes do not follow it; check that clock"
            }
            Skip::NoCost => "it is that node's first and has no cost; give --cost",
            _ => "a number in it is out of range, or there are too many nodes",
        };
        let (id, time) = (&fix.id, feed.form().clock().show(fix.time));
        self.warn(Some(why), || {
            let (name, line, id) = (Feed::NAME, feed.line(), text::shortened(id));
            format!("{name}, line {line}: skipped the fix of {id} at {time}, since {cause}")
        });
    }

    /// Gives the totals, if this run has skipped anything.
    pub fn sum_up(&self, Counts { malformed, late, repeated, ahead, .. }: Counts) {
        if self.given.keys().any(Option::is_some) {
            self.console.warn(&format!(
                "lines skipped since the feed began: {malformed} malformed, {late} late, {repeated} \
                 repeated, {ahead} far ahead"
            ));
        }
    }
}
