//! The loop of a node: hear, step, speak.

use std::time::{Duration, Instant};

use anyhow::Result;
use fl_core::{NodeId, Role, Weights};
use geom::Point;
use local_fl::{Peer, Rule};

use super::Arguments;
use super::cells::Cells;
use super::member::{Member, STEPS_PER_HEARTBEAT};
use super::position::{Source, Whereabouts, unix_seconds};
use super::warnings::{Lack, Warnings};
use crate::event::{Event, Health, Standing};
use crate::network::wire::Kind;
use crate::network::{Link, NoticeBoard};
use crate::stop;

pub struct Process<'a, R: Rule> {
    rule: R,
    kind: Kind,
    weights: Weights,
    arguments: &'a Arguments,
    cells: Cells,
    link: Link,
    board: NoticeBoard,
    /// `None` while the node is absent.
    member: Option<Member<R>>,
    incarnation: u64,
    started: Instant,
    steps: u64,
    /// The role, facility and backup that were last printed.
    shown: (Role, Option<NodeId>, Option<NodeId>),
    warnings: Warnings,
}

impl<'a, R: Rule> Process<'a, R> {
    pub fn new(
        rule: R,
        kind: Kind,
        weights: Weights,
        arguments: &'a Arguments,
        link: Link,
    ) -> Result<Self> {
        let Arguments { swarm, id, view, .. } = arguments;
        Ok(Self {
            rule,
            kind,
            weights,
            arguments,
            cells: Cells::new(swarm, *view),
            board: link.notice_board(format!("{swarm}/role/{id}"))?,
            link,
            member: None,
            incarnation: 0,
            started: Instant::now(),
            steps: 0,
            shown: (Role::Absent, None, None),
            warnings: Warnings::default(),
        })
    }

    pub fn run(mut self, source: &Source) -> Result<()> {
        self.link.report_ready()?;
        let outcome = self.live(source);
        let farewell = self.leave().and_then(|()| self.report(false));
        outcome.and(farewell).and(self.link.close())
    }

    /// Time is counted in steps, and late steps are not made up for. So a node that was held up does
    /// not take its neighbours for silent.
    fn live(&mut self, source: &Source) -> Result<()> {
        let pace = self.arguments.heartbeat / STEPS_PER_HEARTBEAT;
        let (mut due, mut now) = (Instant::now(), Duration::ZERO);
        while !stop::is_requested() {
            if Instant::now() < due {
                stop::pause(due.saturating_duration_since(Instant::now()));
                continue;
            }
            (due, now) = ((due + pace).max(Instant::now()), now + pace);
            // A node bids only after a step in which its distances held, so it moves once a heartbeat.
            let beats = self.steps.is_multiple_of(STEPS_PER_HEARTBEAT.into());
            if beats {
                let whereabouts = source.now()?;
                match whereabouts {
                    Whereabouts::At(position) => self.go_to(position)?,
                    Whereabouts::Unknown | Whereabouts::Absent => self.leave()?,
                    Whereabouts::Gone => break,
                }
                self.member.iter_mut().for_each(|member| member.deaf_to = source.deaf_to());
                self.warnings.review(self.lack(whereabouts), &self.link, self.arguments);
            }
            self.step(now, beats)?;
            self.report(beats)?;
            self.steps += 1;
        }
        Ok(())
    }

    fn step(&mut self, now: Duration, beats: bool) -> Result<()> {
        let Some(member) = &mut self.member else {
            self.link.receive(Duration::ZERO, |_| Ok(()));
            return Ok(());
        };
        self.link.receive(Duration::ZERO, |bytes| member.receive(bytes, now));
        if member.step(now) || beats || member.is_due(self.steps) {
            self.link.send(&self.cells.key(&member.position()), member.heartbeat())?;
        }
        Ok(())
    }

    fn go_to(&mut self, position: Point<3>) -> Result<()> {
        match &mut self.member {
            Some(member) if member.position() == position => return Ok(()),
            Some(member) => {
                let former = self.cells.key(&member.position());
                member.move_to(position);
                // Those who hear only the former cell learn at once that the node has left it.
                if former != self.cells.key(&position) {
                    self.link.send(&former, member.heartbeat())?;
                }
            }
            None => {
                let Arguments { id, view, heartbeat, expiry, .. } = *self.arguments;
                self.incarnation = ((unix_seconds() * 1e3) as u64).max(self.incarnation + 1);
                let (id, expiry) = (NodeId(id), heartbeat * expiry);
                let peer = Peer::new(&self.rule, id, self.weights, self.incarnation, expiry);
                self.member = Some(Member::new(id, peer, self.kind, view, position));
            }
        }
        self.link.tune(self.cells.keys_in_view(&position))
    }

    fn leave(&mut self) -> Result<()> {
        let Some(member) = self.member.take() else { return Ok(()) };
        self.link.send(&self.cells.key(&member.position()), member.farewell())?;
        self.link.tune(Vec::new())
    }

    /// Prints the standing if it has changed, and publishes it then and at every heartbeat.
    fn report(&mut self, beats: bool) -> Result<()> {
        let member = self.member.as_ref().filter(|member| member.is_active());
        let [server, backup] = member.map_or([None; 2], |it| it.facilities(self.arguments.range()));
        let (facility, distance) = server.unzip();
        let backup = backup.filter(|_| self.arguments.backup).map(|(backup, _)| backup);
        let (id, role) = (NodeId(self.arguments.id), member.map_or(Role::Absent, Member::role));
        let heartbeat = self.steps / u64::from(STEPS_PER_HEARTBEAT);
        let standing = Standing { id, role, facility, distance, backup, heartbeat };
        let shown = (role, facility, backup);
        let changed = std::mem::replace(&mut self.shown, shown) != shown;
        if changed {
            Event::Role(standing).print()?;
        }
        if changed || beats {
            self.board.post(&Event::Role(standing))?;
        }
        if beats && self.arguments.health {
            let (state, seconds) =
                (member.map(Member::state), self.started.elapsed().as_secs_f64());
            Event::Health(Health { standing, state, seconds, traffic: self.link.traffic() })
                .print()?;
        }
        Ok(())
    }

    fn lack(&self, whereabouts: Whereabouts) -> Option<Lack> {
        let Some(member) = &self.member else {
            let has_key = self.arguments.position.position_key.is_some();
            return (has_key && whereabouts == Whereabouts::Unknown).then_some(Lack::Position);
        };
        if member.hears_nobody() {
            return Some(Lack::Company);
        }
        member.unmet_sight().filter(|_| member.state().calm).map(|_| Lack::Sight)
    }
}
