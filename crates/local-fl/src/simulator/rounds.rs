//! Running the nodes.

use super::medium::Window;
use super::{Activation, Affected, Radio, Report, Resident, Simulator, Slot};
use crate::{Announcement, Audience, Node, Rule, Space};

/// Once a round's messages have been checked against each node this often, it is cheaper to wake
/// them all.
const CHECKS_PER_NODE: usize = 64;

impl<R: Rule, S: Space> Simulator<R, S> {
    /// Runs until the nodes have settled, or the [patience](crate::Conditions::patience) is spent.
    #[must_use = "the nodes may not have settled"]
    pub fn settle(&mut self) -> Report {
        self.run(self.conditions.patience)
    }

    /// Runs at most `rounds` rounds, and stops early if the nodes settle. A later call carries on,
    /// so disturbances can come faster than the nodes settle.
    #[must_use = "the nodes may not have settled"]
    pub fn run(&mut self, rounds: u64) -> Report {
        self.run_until(rounds, Self::is_settled)
    }

    /// Runs [so many heartbeats](Radio::ROUNDS_PER_HEARTBEAT), settled or not. On radios a link may
    /// fail at any time, and this shows what comes of that.
    pub fn run_heartbeats(&mut self, heartbeats: u64) -> Report {
        self.run_until(heartbeats.saturating_mul(Radio::ROUNDS_PER_HEARTBEAT), |_| false)
    }

    fn run_until(&mut self, rounds: u64, is_over: impl Fn(&Self) -> bool) -> Report {
        let mut done = 0;
        while done < rounds && !is_over(self) {
            done += 1;
            if self.run_round() {
                self.report.rounds = done;
            }
        }
        let flips = std::mem::take(&mut self.flips).into_iter();
        let mut affected: Vec<_> =
            flips.map(|(slot, changes)| self.affected(slot, changes)).collect();
        affected.sort_unstable_by_key(|affected| affected.node);
        let report = Report { affected, ..std::mem::take(&mut self.report) };
        if !self.is_settled() {
            return Report { rounds: done, ..report };
        }
        self.disturbances.clear();
        self.epoch += 1;
        Report { settled: true, ..report }
    }

    fn is_settled(&self) -> bool {
        self.crashed.is_empty()
            && match &self.air {
                Some(air) => self.agenda.round >= air.calm_from,
                None => self.agenda.awake == 0 && self.repeating.is_empty(),
            }
    }

    fn affected(&self, slot: Slot, changes: u32) -> Affected {
        let (resident, place) = (&self.residents[slot.index()], self.medium.places[slot.index()]);
        let distances = self.disturbances.iter().map(|&other| self.space().distance(place, other));
        let distance = if resident.disturbed == self.epoch {
            0.0
        } else {
            distances.fold(f64::INFINITY, f64::min)
        };
        Affected { node: resident.id, changes, distance }
    }

    /// Returns whether an announcement changed.
    fn run_round(&mut self) -> bool {
        while let Some((_, slot)) = self.crashed.pop_front_if(|(due, _)| *due <= self.agenda.round)
        {
            self.vacate(slot);
        }
        self.begin_round_on_radios();
        self.checked = 0;
        let messages = self.report.messages;
        let mut withheld = Vec::new();
        for &is_partial in self.agenda.sweeps() {
            self.agenda.begin_sweep(is_partial);
            while let Some(slot) = self.agenda.next() {
                match (self.activate(slot), self.conditions.activation) {
                    (false, _) => {}
                    (true, Activation::Simultaneous) => withheld.push(slot),
                    (true, _) => self.publish(slot),
                }
            }
        }
        withheld.into_iter().for_each(|slot| self.publish(slot));
        let changed = self.report.messages > messages;
        self.repeat_announcements();
        self.agenda.round += 1;
        changed
    }

    fn begin_round_on_radios(&mut self) {
        let (Some(air), round) = (&mut self.air, self.agenda.round) else { return };
        // Before a node has heard anyone its sight says nothing, so it starts with the true one.
        for slot in air.newcomers(round) {
            let mut node = self.residents[slot.index()].node.clone();
            node.step(&mut Window::new(&self.medium, slot, node.view_radius(), round));
            air.tune(&self.medium, slot, node.sight());
        }
        air.begin_round(&self.medium, &mut self.agenda);
    }

    /// Returns whether the node's announcement changed.
    fn activate(&mut self, slot: Slot) -> bool {
        let (medium, round, former_role) = (&self.medium, self.agenda.round, self.role_at(slot));
        let node = &mut self.residents[slot.index()].node;
        let is_behind = match &mut self.air {
            Some(air) => air.step(medium, slot, node, round),
            None => {
                let mut window = Window::new(medium, slot, node.view_radius(), round);
                node.step(&mut window);
                self.attention.record(
                    &medium.space,
                    slot,
                    medium.places[slot.index()],
                    window.looks,
                );
                window.is_behind
            }
        };
        self.report.activations += 1;

        let Resident { id, node, .. } = &self.residents[slot.index()];
        let (before, now) = (medium.latest[slot.index()], node.announcement());
        let has_flipped = former_role.is_change_to(self.role_at(slot));
        if has_flipped {
            self.former_roles.entry(*id).or_insert(former_role);
            *self.flips.entry(slot).or_default() += 1;
        }
        let is_unfinished = has_flipped || node.is_busy() || is_behind;
        if let Some(air) = self.air.as_mut().filter(|_| is_unfinished) {
            air.stir(round);
        }
        let is_busy = before != now || is_unfinished;
        self.agenda.finish(slot, node.sight(), is_busy);
        before != now
    }

    /// Broadcasts a node's announcement, and wakes those whom it concerns.
    pub(super) fn publish(&mut self, slot: Slot) {
        let (says, round) = (self.residents[slot.index()].node.announcement(), self.agenda.round);
        let before = self.medium.publish(slot, says, round);
        self.count_message(slot);
        if let Some(air) = &mut self.air {
            return air.send(&self.medium, slot, Some(says), &mut self.agenda);
        }
        if self.medium.lag > 0 {
            self.repeating.push(slot);
        }
        let budget = CHECKS_PER_NODE * self.slots.len();
        if self.checked <= budget {
            let reach = before.reach().into_iter().chain(says.reach()).reduce(f64::max);
            self.checked += self.wake_around(slot, reach, says.audience(&before));
            if self.checked > budget {
                self.agenda.wake_all(round + 1);
            }
        }
    }

    /// Wakes the nodes that a change at `slot` concerns. Returns how many it checked.
    pub(super) fn wake_around(
        &mut self,
        slot: Slot,
        reach: Option<f64>,
        audience: Audience,
    ) -> usize {
        let mut checked = 0;
        self.attention.take_watchers(slot).for_each(|watcher| self.agenda.wake(watcher));
        self.attention.around(&self.medium, (slot, reach), audience, |node, is_concerned| {
            checked += 1;
            if is_concerned {
                self.agenda.wake(node);
            }
        });
        checked
    }

    /// Counts the repeats of announcements that some may not have heard.
    fn repeat_announcements(&mut self) {
        let (mut slots, round) = (std::mem::take(&mut self.repeating), self.agenda.round);
        slots.sort_unstable();
        slots.dedup();
        for slot in slots {
            let Some(changed) = self.medium.age(slot, round) else { continue };
            self.repeating.push(slot);
            if changed < round {
                self.count_message(slot);
            }
        }
    }

    pub(super) fn count_message(&mut self, slot: Slot) {
        let (place, bits) =
            (self.medium.places[slot.index()], self.medium.latest[slot.index()].bits());
        self.report.messages += 1;
        self.report.transmissions += self.medium.space.transmissions(place, self.range);
        self.report.bits += u64::from(bits);
        self.report.longest_message = self.report.longest_message.max(bits);
    }
}
