//! Plays a recording to a method that follows flight plans.

use fl_core::{NodeId, Role};
use kinetic_fl::{Link, LinkChange, RoleLog, Tracker};

use super::recording::Recording;
use super::run::Run;
use crate::error::{Error, Result};
use crate::observer::{Observer, check_stop};

/// How many times the clock stops to tell the observer.
const PAUSES: u32 = 200;

/// What else happens to a tracker while it follows a recording. With `()`, nothing does.
pub trait Script<T> {
    /// The node has just been inserted, or been given other weights.
    fn welcome(&self, _node: NodeId, _tracker: &mut T) -> Result<()> {
        Ok(())
    }

    /// When it next has something to do.
    fn next_time(&self) -> Option<f64> {
        None
    }

    /// Does that, after the arrivals and departures of the instant.
    fn act(&mut self, _tracker: &mut T) -> Result<()> {
        Ok(())
    }
}

impl<T> Script<T> for () {}

/// Inserts each node with its whole path when it arrives, and removes it when it leaves. At the
/// end all leave together, so nobody changes role for that. The run has the roles, and the links if
/// the tracker keeps any.
pub fn follow<T: Tracker<D>, const D: usize>(
    mut recording: Recording<D>,
    (tracker, script): (&mut T, &mut impl Script<T>),
    observer: &dyn Observer,
) -> Result<Run> {
    let mut links: Vec<LinkChange> = Vec::new();
    let (mut changes, end) = (Vec::new(), recording.end);
    let pauses = (1..=PAUSES).map(|pause| f64::from(pause) / f64::from(PAUSES));
    let pauses: Vec<_> = pauses.map(|share| (recording.time_at(share), share)).collect();
    let mut passages = recording.passages().into_iter().peekable();
    let mut reweighings = recording.reweighings().into_iter().peekable();
    // Visits and arrivals are in the same order.
    let mut visits = std::mem::take(&mut recording.visits).into_iter();
    for (pause, share) in pauses {
        loop {
            let times = passages.peek().map(|it| it.time).into_iter().chain(script.next_time());
            let times = times.chain(reweighings.peek().map(|it| it.0));
            let Some(time) = times.reduce(f64::min).filter(|&time| time <= pause) else { break };
            tracker.advance_to(time).map_err(Error::input)?;
            match passages.next_if(|passage| passage.time == time) {
                Some(passage) if passage.arrives => {
                    let (node, visit) = visits.next().expect("one for each arrival");
                    tracker
                        .insert(node, recording.weights_at(node, time), visit.plan)
                        .map_err(Error::input)?;
                    script.welcome(node, tracker)?;
                }
                Some(passage) => tracker.remove(passage.node).map_err(Error::input)?,
                None if let Some((_, node)) = reweighings.next_if(|it| it.0 == time) => {
                    tracker
                        .set_weights(node, recording.weights_at(node, time))
                        .map_err(Error::input)?;
                    script.welcome(node, tracker)?;
                }
                None => script.act(tracker)?,
            }
        }
        tracker.advance_to(pause).map_err(Error::input)?;
        changes.append(&mut tracker.take_changes());
        links.append(&mut tracker.take_links());
        observer.progress(share);
        check_stop(observer)?;
    }
    let (mut last, mut held) =
        (RoleLog::default(), vec![Link::default(); recording.weights().len()]);
    links.iter().for_each(|change| held[change.node.index()] = change.link);
    for (node, link) in (0..).map(NodeId).zip(held) {
        last.record(end, node, tracker.role(node), Role::Absent);
        links.extend(link.facility.map(|_| LinkChange::new(end, node, link, Link::default())));
    }
    changes.append(&mut last.take());
    Ok(Run { roles: changes, links: Some(links).filter(|it| !it.is_empty()), ..Run::default() })
}
