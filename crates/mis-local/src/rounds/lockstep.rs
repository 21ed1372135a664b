//! Synchronous rounds.

use super::simulator::{Links, Meter};
use super::{Node, Outbox, RunError};

pub(super) fn run<N: Node>(
    nodes: &mut [N],
    links: &Links,
    meter: &mut Meter<'_>,
) -> Result<(), RunError> {
    // Nodes step in order of id, so every inbox fills in order of sender.
    let mut running = links.by_id.clone();
    let mut done = vec![false; nodes.len()];
    let mut inboxes = vec![Vec::new(); nodes.len()];
    let mut next_inboxes = inboxes.clone();
    let mut outbox = Outbox::default();
    let mut round = 0;
    while !running.is_empty() {
        for &place in &running {
            let place = place as usize;
            nodes[place].round(&inboxes[place], &mut outbox);
            inboxes[place].clear();
            done[place] = nodes[place].is_done();
            meter.record(links, place, round, &outbox, |to, message| {
                if !done[to] {
                    next_inboxes[to].push((links.ids[place], message.clone()));
                }
            })?;
            outbox.clear();
        }
        running.retain(|&place| !done[place as usize]);
        std::mem::swap(&mut inboxes, &mut next_inboxes);
        round += 1;
    }
    Ok(())
}
