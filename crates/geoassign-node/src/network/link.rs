//! A Zenoh session that counts what it sends and hears.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use serde::{Deserialize, Serialize};
use zenoh::pubsub::{Publisher, Subscriber};
use zenoh::qos::CongestionControl;
use zenoh::sample::{Locality, Sample};
use zenoh::{Session, Wait};

use super::config::Config;
use super::wire::{Fault, MAX_BYTES};
use crate::event::Event;
use crate::stop;

/// How many messages may wait to be read.
const BACKLOG: usize = 8192;
/// The pause before a client that has reached no relay yet dials them all again.
const REDIAL: Duration = Duration::from_millis(250);

/// Counts since the start. Bytes are those of the payloads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Traffic {
    pub sent: u64,
    pub sent_bytes: u64,
    pub received: u64,
    pub received_bytes: u64,
    pub dropped: Drops,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Drops {
    pub malformed: u64,
    pub oversized: u64,
    pub foreign: u64,
    pub stale: u64,
    pub repeated: u64,
    pub impostor: u64,
    pub overflow: u64,
}

/// A message's length, and its bytes unless it is oversized.
type Arrival = (usize, Option<Vec<u8>>);

pub struct Link {
    session: Session,
    subscribers: BTreeMap<String, Subscriber<()>>,
    arrivals: (SyncSender<Arrival>, Receiver<Arrival>),
    overflow: Arc<AtomicU64>,
    traffic: Traffic,
    other_version: Option<u8>,
    has_heard_other_settings: bool,
}

impl Link {
    pub fn open(config: Config) -> Result<Self> {
        Ok(Self {
            session: open(config)?,
            subscribers: BTreeMap::new(),
            arrivals: mpsc::sync_channel(BACKLOG),
            overflow: Arc::default(),
            traffic: Traffic::default(),
            other_version: None,
            has_heard_other_settings: false,
        })
    }

    pub fn report_ready(&self) -> Result<()> {
        Event::Ready { listening: endpoints(&self.session) }.print()
    }

    /// Hears exactly `keys` from now on.
    pub fn tune(&mut self, keys: Vec<String>) -> Result<()> {
        let mut former = std::mem::take(&mut self.subscribers);
        for key in keys {
            let subscriber = former.remove(&key).map_or_else(|| self.subscribe(&key), Ok)?;
            self.subscribers.insert(key, subscriber);
        }
        Ok(())
    }

    fn subscribe(&self, key: &str) -> Result<Subscriber<()>> {
        let (arrivals, overflow) = (self.arrivals.0.clone(), self.overflow.clone());
        let queue = move |sample: Sample| {
            let payload = sample.payload();
            let bytes = (payload.len() <= MAX_BYTES).then(|| payload.to_bytes().into_owned());
            if arrivals.try_send((payload.len(), bytes)).is_err() {
                overflow.fetch_add(1, Ordering::Relaxed);
            }
        };
        let subscriber = self.session.declare_subscriber(key.to_owned());
        subscriber.allowed_origin(Locality::Remote).callback(queue).wait().map_err(failed)
    }

    /// Calls `take` with whatever is put on `key`, on another thread, for as long as the link is open.
    pub fn follow(&self, key: &str, take: impl Fn(&[u8]) + Send + Sync + 'static) -> Result<()> {
        let subscriber = self.session.declare_subscriber(key.to_owned());
        let take = move |sample: Sample| take(&sample.payload().to_bytes());
        subscriber.callback(take).background().wait().map_err(failed)
    }

    /// Gives `handle` the messages that have come, after waiting at most `patience` for the first,
    /// and counts those that it refuses. A flood cannot keep it from returning.
    pub fn receive(
        &mut self,
        patience: Duration,
        mut handle: impl FnMut(&[u8]) -> Result<(), Fault>,
    ) {
        let first = self.arrivals.1.recv_timeout(patience).ok();
        for (length, bytes) in first.into_iter().chain(self.arrivals.1.try_iter()).take(BACKLOG) {
            self.traffic.received += 1;
            self.traffic.received_bytes += length as u64;
            if let Err(fault) = bytes.ok_or(Fault::Oversized).and_then(|bytes| handle(&bytes)) {
                self.traffic.dropped.count(fault);
                self.has_heard_other_settings |= fault == Fault::Foreign;
                if let Fault::Version(version) = fault {
                    self.other_version = Some(version);
                }
            }
        }
    }

    /// Waits out congestion, where Zenoh's default is to drop the message.
    pub fn send(&mut self, key: &str, bytes: Vec<u8>) -> Result<()> {
        self.traffic.sent += 1;
        self.traffic.sent_bytes += bytes.len() as u64;
        let put = self.session.put(key, bytes).congestion_control(CongestionControl::Block);
        put.wait().map_err(failed)
    }

    /// A key for onlookers. What is put there leaves the process only while somebody subscribes.
    pub fn notice_board(&self, key: String) -> Result<NoticeBoard> {
        let publisher = self.session.declare_publisher(key);
        publisher
            .congestion_control(CongestionControl::Block)
            .wait()
            .map(NoticeBoard)
            .map_err(failed)
    }

    pub fn traffic(&self) -> Traffic {
        let mut traffic = self.traffic;
        traffic.dropped.overflow += self.overflow.load(Ordering::Relaxed);
        traffic
    }

    /// The wire version of the last message that had another than this program.
    pub fn other_version(&self) -> Option<u8> {
        self.other_version
    }

    pub fn has_heard_other_settings(&self) -> bool {
        self.has_heard_other_settings
    }

    /// Whether it has a link to any relay or node.
    pub fn is_connected(&self) -> bool {
        self.session.info().transports().wait().next().is_some()
    }

    /// Sends what is still queued, and prints the counts.
    pub fn close(self) -> Result<()> {
        close(&self.session);
        Event::Stopped { traffic: self.traffic() }.print()
    }
}

pub struct NoticeBoard(Publisher<'static>);

impl NoticeBoard {
    pub fn post(&self, event: &Event) -> Result<()> {
        self.0.put(event.to_json()).wait().map_err(failed)
    }
}

impl Drops {
    fn count(&mut self, fault: Fault) {
        *match fault {
            Fault::Malformed => &mut self.malformed,
            Fault::Oversized => &mut self.oversized,
            Fault::Foreign | Fault::Version(_) => &mut self.foreign,
            Fault::Stale => &mut self.stale,
            Fault::Repeated => &mut self.repeated,
            Fault::Impostor => &mut self.impostor,
            Fault::Overflow => &mut self.overflow,
        } += 1;
    }
}

pub fn open(Config { zenoh, patience }: Config) -> Result<Session> {
    let started = Instant::now();
    let mut opened = zenoh::open(zenoh.clone()).wait();
    while opened.is_err() && started.elapsed() < patience && !stop::is_requested() {
        stop::pause(REDIAL);
        opened = zenoh::open(zenoh.clone()).wait();
    }
    opened.map_err(|error| {
        let tls =
            if cfg!(feature = "tls") { "" } else { " (TLS needs a build with --features tls)" };
        let remedy = "check that the relay runs and that the port to listen on is free";
        anyhow!("cannot open the Zenoh session: {}; {remedy}{tls}", cause(&error))
    })
}

/// Where `session` listens.
pub fn endpoints(session: &Session) -> Vec<String> {
    session.info().locators().wait().iter().map(ToString::to_string).collect()
}

pub fn close(session: &Session) {
    // It fails only if the other side is gone already.
    let _ = session.close().wait();
}

fn failed(error: zenoh::Error) -> anyhow::Error {
    anyhow!("Zenoh failed: {}", cause(&error))
}

/// The text of a Zenoh error, without the places in Zenoh's source that it cites.
pub(super) fn cause(error: &zenoh::Error) -> String {
    let text = error.to_string();
    let mut words: Vec<&str> = Vec::new();
    for word in text.split_whitespace() {
        if word.contains(".rs:") {
            words.pop_if(|before| *before == "at");
        } else {
            words.push(word);
        }
    }
    words.join(" ")
}
