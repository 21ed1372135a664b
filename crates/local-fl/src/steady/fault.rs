use fl_core::{Move, NodeId};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

use super::SteadyNode;
use super::bid::{Bid, Part, Stance};

impl SteadyNode {
    /// Overwrites all but the settings and the timers. Ids, ranks and serials come from small sets, so that the
    /// faults of several nodes often refer to one another.
    pub(super) fn scramble(&mut self, seed: u64) {
        let random = &mut Pcg32::seed_from_u64(seed);
        let known = [self.id, self.says.server.unwrap_or(self.id), NodeId(0), NodeId(1), NodeId(2)];
        let [open, close, server, other] =
            [(); 4].map(|()| known[random.random_range(0..known.len())]);
        let change = [Move::Open(open), Move::Close(close), Move::Swap { open, close }];
        let bid = Bid {
            change: change[random.random_range(0..change.len())],
            rank: if random.random() { u32::MAX } else { 0 },
            serial: random.random_range(0..2),
        };
        let pledged = Part::Pledged { opener: random.random(), closer: random.random() };
        let part = [pledged, Part::Asking, Part::Ready, Part::Refused][random.random_range(0..4)];
        let scale = self.horizon.max(self.lone_radius() / 64.0).min(self.lone_radius());
        let says = &mut self.says;
        for length in [
            &mut self.horizon,
            &mut says.reach,
            &mut says.service.nearest,
            &mut says.service.second,
        ] {
            *length = scale * random.random_range(0.0..2.0);
        }
        says.service.demand = self.weights.demand() * random.random::<f64>();
        says.is_facility = random.random();
        says.server = random.random::<bool>().then_some(server);
        says.closing_gain = Some(self.weights.opening_cost() * random.random_range(-2.0..2.0));
        says.stance = random.random::<bool>().then_some(Stance { bid, part });
        self.obstacle = random.random::<bool>().then_some((bid, other));
        self.is_hopeful = random.random();
        self.serial = random.random_range(0..2);
        if let Some(cover) = &mut says.cover {
            (cover.backup, cover.has_spare) =
                (random.random::<bool>().then_some(other), random.random());
        }
    }
}
