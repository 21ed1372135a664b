//! The state file. `docs/live.md` has its format.

use std::io::{self, Write};
use std::sync::Arc;

use formats::FeedForm;
use kinetic_fl::{Link, Schedule, TrackError, Tracker};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::fleet::{Fleet, Node, Pace};
use super::gate::Gate;
use super::{Counts, Live, Settings};
use crate::error::Error;
use crate::observer::Observer;

const FORMAT: &str = "geoassign live state";
const VERSION: u32 = 1;

/// The first line.
#[derive(Serialize, Deserialize)]
struct Head {
    format: String,
    version: u32,
    /// Of the second line, without its end.
    crc32: u32,
}

/// The second line.
#[derive(Serialize, Deserialize)]
struct State {
    settings: Map<String, Value>,
    form: FeedForm,
    on_earth: bool,
    counts: Counts,
    unsettled: Gate,
    settled: Option<Settled>,
}

#[derive(Serialize, Deserialize)]
struct Settled {
    time: f64,
    schedule: Schedule,
    pace: Pace,
    nodes: Vec<SavedNode>,
}

#[derive(Serialize, Deserialize)]
struct SavedNode {
    id: String,
    node: Node,
    link: Link,
}

impl Live {
    /// Writes all that [`resume`](Self::resume) needs, in O(n), with the `form` of a
    /// [`Feed`](formats::Feed) if one is read. Changes that have not been taken are not in it.
    ///
    /// # Errors
    /// If `out` fails.
    pub fn save(&mut self, form: &FeedForm, out: &mut dyn Write) -> io::Result<()> {
        let settled = self.fleet.as_mut().map(|fleet| {
            let linked = fleet.linked().into_iter();
            let saved = |(id, link): (Arc<str>, _)| SavedNode {
                id: id.to_string(),
                node: fleet.nodes[&id].clone(),
                link,
            };
            let (time, schedule) = (fleet.tracker.now(), fleet.tracker.schedule());
            Settled { time, schedule, pace: fleet.pace, nodes: linked.map(saved).collect() }
        });
        let Self { on_earth, counts, .. } = *self;
        let (settings, form, unsettled) = (self.settings.named(), form.clone(), self.gate.clone());
        let body =
            serde_json::to_string(&State { settings, form, on_earth, counts, unsettled, settled })?;
        let head = Head {
            format: FORMAT.into(),
            version: VERSION,
            crc32: crc32fast::hash(body.as_bytes()),
        };
        writeln!(out, "{}\n{body}", serde_json::to_string(&head)?)
    }

    /// Goes on from a saved state, of this release or an earlier one. In the same release, the fixes
    /// that follow give the changes that they would have given without the break.
    ///
    /// # Errors
    /// If a setting is outside its range, or the state is damaged, of a later version, or from other
    /// settings.
    pub fn resume(
        saved: &[u8],
        settings: Settings,
        observer: &dyn Observer,
    ) -> Result<(Self, FeedForm), Error> {
        let mut live = Self::new(settings, observer)?;
        let State { settings, form, on_earth, counts, mut unsettled, settled } = parse(saved)?;
        let given = live.settings.named();
        let other =
            settings.keys().chain(given.keys()).find(|&it| settings.get(it) != given.get(it));
        // Before the first fix, nothing depends on the settings.
        if let Some(name) = other.filter(|_| unsettled.time.is_some()) {
            let then =
                settings.get(name).map_or("without it".into(), |value| format!("with {value}"));
            let (setting, remedy) =
                (observer.spell(name), "give the same settings, or another state file");
            return Err(Error::setting(format!(
                "{setting} differs: it was saved {then}; {remedy}"
            )));
        }
        (live.on_earth, live.counts) = (on_earth, counts);
        let earliest = settled.as_ref().map_or(f64::NEG_INFINITY, |it| it.time);
        let is_timely =
            unsettled.time.map_or(settled.is_none(), |it| geom::in_range(it) && it >= earliest);
        if !(is_timely
            && unsettled.waiting.iter().chain(&unsettled.held).all(|fix| live.is_sound(fix)))
        {
            return Err(damaged());
        }
        unsettled.claimed = unsettled.waiting.iter().map(|fix| fix.id.clone()).collect();
        live.gate = unsettled;
        live.fleet =
            settled.map(|it| live.restore(it)).transpose().map_err(|it| damaged().because(it))?;
        Ok((live, form))
    }

    fn restore(
        &self,
        Settled { time, schedule, pace, nodes }: Settled,
    ) -> Result<Fleet, TrackError> {
        if !geom::in_range(time) {
            return Err(TrackError::Time { now: time, requested: time });
        }
        let mut fleet = Fleet::new(time, &self.settings, self.space());
        for SavedNode { id, node, link } in nodes {
            let number = node.number;
            fleet.insert(id.into(), node, &self.settings)?;
            fleet.tracker.assign(number, link)?;
        }
        fleet.pace = pace;
        fleet.tracker.resume(schedule).map(|()| fleet)
    }
}

fn damaged() -> Error {
    Error::input(
        "it is damaged, or is no state file; restore a copy, or name another file to start afresh",
    )
}

fn parse(saved: &[u8]) -> Result<State, Error> {
    let (head, body) =
        str::from_utf8(saved).ok().and_then(|it| it.split_once('\n')).ok_or_else(damaged)?;
    let head = serde_json::from_str::<Head>(head)
        .ok()
        .filter(|it| it.format == FORMAT)
        .ok_or_else(damaged)?;
    if head.version != VERSION {
        return Err(Error::input(format!(
            "it has version {}, and this release knows {VERSION}; use the release that saved it, or a later one",
            head.version,
        )));
    } else if head.crc32 != crc32fast::hash(body.trim_end().as_bytes()) {
        return Err(damaged());
    }
    serde_json::from_str(body).map_err(|cause| damaged().because(cause))
}
