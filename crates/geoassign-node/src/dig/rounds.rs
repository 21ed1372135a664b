//! Carries the frames of an α-synchroniser over Zenoh.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use anyhow::{Result, bail, ensure};
use mis_local::{Frame, NodeId, Rejected, Synchroniser};
use serde::Serialize;
use serde::de::DeserializeOwned;
use unearth::{Decider, Decision};

use super::{Arguments, Map};
use crate::event::{Event, Outcome, warn};
use crate::network::Link;
use crate::network::wire::{Fault, Kind, MAX_BYTES, Round};
use crate::stop;

/// The longest wait between looks at the clock and at Ctrl-C.
const GLANCE: Duration = Duration::from_millis(100);
/// How many nodes a time-out names.
const NAMED: usize = 8;

pub struct Rounds<'a> {
    pub arguments: &'a Arguments,
    pub map: &'a Map,
    pub terms: u32,
    pub link: Link,
}

impl Rounds<'_> {
    pub fn run<N>(mut self, node: N, kind: Kind) -> Result<()>
    where
        N: Decider<Message: Serialize + DeserializeOwned>,
    {
        self.link.tune(node.neighbours().into_iter().map(|id| self.key(id)).collect())?;
        self.link.report_ready()?;
        let outcome = self.exchange(&mut Synchroniser::new(node), kind);
        outcome.and(self.link.close())
    }

    fn exchange<N>(&mut self, node: &mut Synchroniser<N>, kind: Kind) -> Result<()>
    where
        N: Decider<Message: Serialize + DeserializeOwned>,
    {
        let Arguments { heartbeat, timeout, .. } = *self.arguments;
        let (mut advanced, mut spoke) = (Instant::now(), Instant::now());
        let mut heard = BTreeMap::new();
        loop {
            while let Some(frame) = node.poll_frame() {
                self.send(&frame, kind)?;
                (advanced, spoke) = (Instant::now(), Instant::now());
                if let Some(decision) = node.node().decision() {
                    self.announce(frame.from, decision, node.rounds())?;
                }
            }
            // A session opens before its peers subscribe, so any frame may have gone unheard. That
            // includes the last ones of a node that is about to leave.
            if node.is_released() || spoke.elapsed() >= heartbeat {
                node.recent_frames().try_for_each(|frame| self.send(frame, kind))?;
                spoke = Instant::now();
            }
            if node.is_released() || (node.is_done() && stop::is_requested()) {
                return Ok(());
            } else if advanced.elapsed() >= timeout {
                return self.time_out(node, &heard);
            }
            stop::check()?;
            let terms = self.terms;
            self.link.receive(heartbeat.min(GLANCE), |bytes| {
                let frame = open(bytes, kind, terms)?;
                let taken = node.handle_frame(&frame);
                if taken != Err(Rejected::Stranger) {
                    heard.insert(frame.from, Instant::now());
                }
                taken.map_err(|rejected| match rejected {
                    Rejected::Repeated => Fault::Repeated,
                    Rejected::Impossible => Fault::Stale,
                    _ => Fault::Foreign,
                })
            });
        }
    }

    fn key(&self, id: NodeId) -> String {
        format!("{}/frame/{id}", self.arguments.swarm)
    }

    fn send<M: Serialize>(&mut self, frame: &Frame<M>, kind: Kind) -> Result<()> {
        let bytes = kind.encode(&Round { terms: self.terms, frame });
        ensure!(
            bytes.len() <= MAX_BYTES,
            "a frame is longer than {MAX_BYTES} bytes, as there are too many neighbours; \
             use a shorter --range"
        );
        self.link.send(&self.key(frame.from), bytes)
    }

    fn announce(&mut self, id: NodeId, decision: Decision, rounds: u32) -> Result<()> {
        let (decision, treasure) = match decision {
            Decision::Dig(treasure) => (Outcome::Dig, Some(treasure)),
            Decision::Idle => (Outcome::Idle, None),
            Decision::Unearthed => (Outcome::Unearthed, None),
            Decision::Buried => (Outcome::Buried, None),
        };
        let treasure_name = treasure.and_then(|id| self.map.name(id)).cloned();
        let (id, treasure) = (id.0, treasure.map(|id| id.0));
        let event = Event::Decision { id, decision, treasure, treasure_name, rounds };
        let key = format!("{}/decision/{id}", self.arguments.swarm);
        self.link.send(&key, event.to_json().into_bytes())?;
        event.print()
    }

    /// Tells the neighbours that are silent from those that are held up themselves.
    fn time_out<N: Decider>(
        &self,
        node: &Synchroniser<N>,
        heard: &BTreeMap<NodeId, Instant>,
    ) -> Result<()> {
        let (me, timeout) = (self.map.describe(node.node().id()), self.arguments.timeout);
        if node.is_done() {
            warn(format!("{me}: not every neighbour confirmed its decision within {timeout:?}"));
            return Ok(());
        }
        let is_silent = |id: &NodeId| heard.get(id).is_none_or(|at| at.elapsed() > timeout / 2);
        let (silent, held_up): (Vec<_>, Vec<_>) = node.waiting_for().partition(is_silent);
        let cause = match (silent.is_empty(), self.link.traffic().dropped.foreign) {
            (true, _) => format!("it waits for {}, held up in turn", self.list(&held_up)),
            (false, _) if let Some(version) = self.link.other_version() => {
                format!(
                    "no answer from {}, but frames of wire version {version}",
                    self.list(&silent)
                )
            }
            (false, 0) => format!("no answer from {}", self.list(&silent)),
            (false, foreign) => {
                format!(
                    "no answer from {}, but {foreign} frames of other settings",
                    self.list(&silent)
                )
            }
        };
        bail!(
            "{me} timed out after {timeout:?} in round {}: {cause}; check that every node runs, is \
             connected and has the same input and flags, or raise --timeout",
            node.rounds()
        )
    }

    fn list(&self, ids: &[NodeId]) -> String {
        let names: Vec<_> = ids.iter().take(NAMED).map(|&id| self.map.describe(id)).collect();
        match ids.len() - names.len() {
            0 => names.join(", "),
            more => format!("{} and {more} more", names.join(", ")),
        }
    }
}

fn open<M: DeserializeOwned>(bytes: &[u8], kind: Kind, terms: u32) -> Result<Frame<M>, Fault> {
    let round: Round<_> = kind.decode(bytes)?;
    if round.terms == terms { Ok(round.frame) } else { Err(Fault::Foreign) }
}
