//! Which fixes are used, and when an instant is settled.

use std::mem;

use formats::Fix;

use super::{Live, Skip};

/// A fix that is more ticks than this ahead of the feed is held until others follow it.
const LEAP: f64 = 10.0;

/// So many such fixes in a row are believed, whatever they say.
const MOST_HELD: usize = 4;

/// In a fleet of up to so many, a node may vouch for its own leap.
const FEW: usize = 3;

impl Live {
    /// Settles the last instant, as at the end of a feed that will not go on.
    pub fn finish(&mut self) {
        let held = mem::take(&mut self.gate.held);
        for fix in held {
            // Without a pace, a leap cannot be told from a step.
            let step = fix.time - self.gate.time.unwrap_or(fix.time);
            match self.pace().is_none() && self.settings.max_gap.is_none_or(|gap| step <= gap) {
                true => self.accept(fix),
                false => self.skip(Skip::Ahead, fix),
            }
        }
        self.settle();
    }

    fn pace(&self) -> Option<f64> {
        self.fleet.as_ref()?.pace()
    }

    /// The longest step in time that a single fix may cause.
    fn leap(&self) -> Option<f64> {
        let paced = self.pace().map(|tick| LEAP * tick);
        paced.into_iter().chain(self.settings.max_gap).reduce(f64::min)
    }

    pub(super) fn admit(&mut self, fix: Fix) {
        let time = self.gate.time.unwrap_or(fix.time);
        let is_near = |live: &Self| fix.time <= time + live.leap().unwrap_or(0.0);
        if !is_near(self) {
            // That may show the pace for the first time.
            self.settle();
        }
        if is_near(self) {
            return self.accept(fix);
        }
        let (leap, present) =
            (self.leap(), self.fleet.as_ref().map_or(0, |fleet| fleet.nodes.len()));
        let is_followed = self.gate.held.last().is_some_and(|last| {
            let agrees = leap.is_none_or(|leap| (fix.time - last.time).abs() <= leap);
            agrees && (fix.id != last.id || present <= FEW && fix.time != last.time)
        });
        self.gate.held.push(fix);
        if is_followed || self.gate.held.len() >= MOST_HELD {
            let mut held = mem::take(&mut self.gate.held);
            let earliest = (0..held.len()).min_by(|&a, &b| held[a].time.total_cmp(&held[b].time));
            self.accept(held.remove(earliest.expect("there is one")));
            held.into_iter().for_each(|fix| self.admit(fix));
        }
    }

    fn accept(&mut self, fix: Fix) {
        let lag = self.settings.max_lag.unwrap_or(0.0);
        let is_late = self.gate.time.is_some_and(|time| fix.time < time - lag);
        if is_late && self.fleet.is_none() && self.gate.waiting.len() == 1 {
            // Nothing vouches for the very first fix.
            self.gate.take_waiting().into_iter().for_each(|first| self.skip(Skip::Ahead, first));
            self.gate.time = None;
        } else if is_late {
            return self.skip(Skip::Late, fix);
        }
        if self.gate.time.is_none_or(|time| fix.time > time) {
            self.settle();
            self.gate.time = Some(fix.time);
            self.gate.silent = self.fleet.as_ref().map_or(0, |fleet| fleet.nodes.len());
        }
        let (time, fleet) = (self.gate.time.unwrap_or(fix.time), self.fleet.as_ref());
        let last = fleet.and_then(|fleet| fleet.last_fix(&fix.id));
        let is_expired = |last: f64| self.settings.max_gap.is_some_and(|gap| last + gap < time);
        let is_new = last.is_none_or(is_expired) && fix.position.is_some();
        let present = fleet.map_or(0, |fleet| fleet.nodes.len()) + self.gate.waiting.len();
        if last.is_some_and(|last| last >= fix.time) || self.gate.claimed.contains(&fix.id) {
            return self.skip(Skip::Repeated, fix);
        } else if is_new && fix.cost.or(self.settings.cost).is_none() {
            return self.skip(Skip::NoCost, fix);
        } else if is_new && present as u64 >= formats::limits::NODES {
            return self.skip(Skip::Malformed, fix);
        }
        mem::take(&mut self.gate.held).into_iter().for_each(|held| self.skip(Skip::Ahead, held));
        self.gate.claimed.insert(fix.id.clone());
        self.gate.waiting.push(fix);
        if last.is_some() && self.gate.silent > 0 {
            self.gate.silent -= 1;
            if self.gate.silent == 0 {
                self.settle();
            }
        }
    }
}
