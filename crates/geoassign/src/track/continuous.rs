//! Plays a recording to a method that follows flight plans.

use fl_core::{NodeId, Role};
use kinetic_fl::{RoleChange, RoleLog, Tracker};

use super::recording::Recording;
use crate::error::{Error, Result};
use crate::observer::{Observer, check_stop};

/// How many times the clock stops to tell the observer.
const PAUSES: u32 = 200;

/// Inserts each node with its whole path when it arrives, and removes it when it leaves. At the
/// end all leave together, so nobody changes role for that.
pub fn follow<const D: usize>(
    recording: Recording<D>,
    tracker: &mut impl Tracker<D>,
    observer: &dyn Observer,
) -> Result<Vec<RoleChange>> {
    let (mut changes, end, weights) = (Vec::new(), recording.end, recording.weights().to_vec());
    let pauses = (1..=PAUSES).map(|pause| f64::from(pause) / f64::from(PAUSES));
    let pauses: Vec<_> = pauses.map(|share| (recording.time_at(share), share)).collect();
    let mut passages = recording.passages().into_iter().peekable();
    // Visits and arrivals are in the same order.
    let mut visits = recording.visits.into_iter();
    for (pause, share) in pauses {
        while let Some(passage) = passages.next_if(|passage| passage.time <= pause) {
            if passage.time > tracker.now() {
                tracker.advance_to(passage.time).map_err(Error::input)?;
            }
            let done = if passage.arrives {
                let (node, visit) = visits.next().expect("one for each arrival");
                tracker.insert(node, weights[node.index()], visit.plan)
            } else {
                tracker.remove(passage.node)
            };
            done.map_err(Error::input)?;
        }
        tracker.advance_to(pause).map_err(Error::input)?;
        changes.append(&mut tracker.take_changes());
        observer.progress(share);
        check_stop(observer)?;
    }
    let mut last = RoleLog::default();
    for node in (0..weights.len() as u32).map(NodeId) {
        last.record(end, node, tracker.role(node), Role::Absent);
    }
    changes.append(&mut last.take());
    Ok(changes)
}
