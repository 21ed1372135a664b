//! An asynchronous network: frames between synchronisers, with random delays.

use std::collections::BTreeMap;
use std::rc::Rc;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::simulator::{Links, Meter};
use super::{Node, NodeId, Outbox, RunError, Synchroniser};

pub(super) fn run<N: Node>(
    nodes: &mut [N],
    links: &Links,
    meter: &mut Meter<'_>,
    seed: u64,
    longest: u32,
) -> Result<(), RunError> {
    let mut random = Pcg64::seed_from_u64(seed);
    let mut nodes: Vec<_> = nodes.iter_mut().map(Borrowed).map(Synchroniser::new).collect();
    let mut unstarted = 0..nodes.len();
    // By time of arrival, and a serial number.
    let mut in_flight = BTreeMap::new();
    loop {
        let (now, place) = if let Some(place) = unstarted.next() {
            (0u64, place)
        } else if let Some(((now, _), (place, frame))) = in_flight.pop_first() {
            let receiver: &mut Synchroniser<_> = &mut nodes[place];
            if !receiver.is_done() {
                receiver.handle_frame(Rc::as_ref(&frame)).expect("a frame comes once, over a link");
            }
            (now, place)
        } else {
            return Ok(());
        };
        while let Some(frame) = nodes[place].poll_frame() {
            meter.record(links, place, frame.round, &frame.messages, |_, _| ())?;
            let frame = Rc::new(frame);
            for &to in links.of(place).1 {
                let arrival = now + u64::from(random.random_range(0..=longest));
                meter.traffic.frames += 1;
                in_flight.insert((arrival, meter.traffic.frames), (to as usize, frame.clone()));
            }
        }
    }
}

struct Borrowed<'a, N>(&'a mut N);

impl<N: Node> Node for Borrowed<'_, N> {
    type Message = N::Message;

    fn id(&self) -> NodeId {
        self.0.id()
    }

    fn neighbours(&self) -> Vec<NodeId> {
        self.0.neighbours()
    }

    fn round(&mut self, inbox: &[(NodeId, N::Message)], outbox: &mut Outbox<N::Message>) {
        self.0.round(inbox, outbox);
    }

    fn is_done(&self) -> bool {
        self.0.is_done()
    }
}
