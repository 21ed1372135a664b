//! What the sites around one node would gain by opening, in one step.

use geom::{Point, distance};
use wide::f32x8;

use crate::serving::{Cell, Member};
use crate::step::{Entry, Step};

const LANES: usize = 8;

/// The most sites that a move looks at in one step.
const MOST_SITES: usize = 24;

/// What a client pays that no facility serves, beyond the longest way.
#[derive(Clone, Copy, Debug)]
pub struct Penalty {
    /// The price of a role change.
    pub price: f64,
    /// Above 1, it is cheaper for the client to open for this step alone.
    pub factor: f64,
}

impl Penalty {
    /// What a client pays in `step` if its facility is `nearest` away.
    #[inline]
    pub fn pay<const D: usize>(self, step: &Step<D>, client: &Entry<D>, nearest: f64) -> f64 {
        match nearest < f64::INFINITY {
            true => client.demand * nearest,
            false => client.demand * step.farthest + self.factor * (client.cost + 2.0 * self.price),
        }
    }
}

/// Which sites a move looks at.
#[derive(Clone, Copy, Debug)]
pub struct Scope {
    /// They are within this share of the way from the focus to the next facility, or of the range.
    pub share: f64,
    /// Where they are too many, this picks the same ones in every step, and more of the near ones.
    pub salt: u32,
}

/// A site, and by how much opening it lowers the cost of the step.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    pub entry: u32,
    pub gain: f64,
    /// From the focus.
    apart: f64,
}

#[derive(Clone, Copy, Debug, Default)]
struct Client {
    entry: u32,
    /// From the focus, and from its facility if the focus is closed.
    apart: f64,
    nearest: f64,
}

/// Eight clients. Unused lanes pay nothing.
#[derive(Clone, Copy, Debug)]
struct Pack<const D: usize> {
    coordinates: [[f32; LANES]; D],
    demands: [f32; LANES],
    pays: [f32; LANES],
}

/// Surveys steps, and keeps its buffers between them.
#[derive(Debug, Default)]
pub struct Surveyor<const D: usize> {
    pub sites: Vec<Site>,
    pub cell: Cell<D>,
    clients: Vec<Client>,
    packs: Vec<Pack<D>>,
}

impl<const D: usize> Surveyor<D> {
    /// Finds the [`sites`](Self::sites) around `focus`, which is one of them, as if it were closed.
    pub fn survey(&mut self, step: &Step<D>, focus: u32, scope: Scope, penalty: Penalty) {
        let (centre, gap) = (step.entry(focus).point, step.gap(focus));
        let radius = scope.share * gap.min(step.ways.range);
        self.gather(step, focus, radius);
        if step.is_open(focus) {
            step.find_fallbacks(focus, gap, &mut self.cell);
            self.clients.extend(self.cell.members.iter().map(
                |&Member { entry, nearest, .. }| Client {
                    entry,
                    apart: step.entry(entry).nearest,
                    nearest,
                },
            ));
        }
        self.choose_sites(step, focus, radius, scope.salt);
        let radius = self.sites.iter().map(|site| site.apart).fold(0.0, f64::max);
        keep(&mut self.clients, |it| it.apart <= it.nearest.min(step.ways.range) + radius);
        match step.ways.range < f64::INFINITY {
            true => self.add_up_exactly(step, penalty),
            false => self.add_up_roughly(step, &centre, penalty),
        }
        for site in &mut self.sites {
            let entry = step.entry(site.entry);
            if !entry.is_whole {
                let own = self.clients.iter().find(|client| client.entry == site.entry);
                site.gain = own.map_or(0.0, |own| penalty.pay(step, entry, own.nearest));
            }
            site.gain -= entry.cost;
        }
    }

    /// Collects the members of the focus, and the other clients that a site within `radius` can attract.
    fn gather(&mut self, step: &Step<D>, focus: u32, radius: f64) {
        let (centre, Self { clients, cell, .. }) = (step.entry(focus).point, self);
        let (mut others, mut members) = (0, 0);
        step.blocks.near(&centre, radius, &mut |run| {
            // Who is in reach is too irregular to branch on.
            if clients.len() < others + run.len() {
                clients.resize(others + 4 * run.len(), Client::default());
            }
            if cell.members.len() < members + run.len() {
                cell.members.resize(members + 4 * run.len(), Member::new(0));
            }
            for (client, entry) in step.entries[run.clone()].iter().zip(run.start as u32..) {
                let (apart, nearest) = (distance(&client.point, &centre), client.nearest);
                (clients[others], cell.members[members].entry) =
                    (Client { entry, apart, nearest }, entry);
                members += usize::from(client.server == focus);
                others += usize::from(
                    (client.server != focus) & !client.is_open & (apart <= nearest + radius),
                );
            }
        });
        clients.truncate(others);
        cell.members.truncate(members);
    }

    fn choose_sites(&mut self, step: &Step<D>, focus: u32, radius: f64, salt: u32) {
        self.sites.clear();
        self.sites.extend(self.clients.iter().map(|it| Site {
            entry: it.entry,
            gain: 0.0,
            apart: it.apart,
        }));
        keep(&mut self.sites, |site| site.apart <= radius);
        if self.sites.len() > MOST_SITES {
            // For now the gain holds the order of choice.
            for site in &mut self.sites {
                let hash = (step.entry(site.entry).visit ^ salt).wrapping_mul(0x9E37_79B9);
                let luck = f64::from((hash ^ hash >> 15).wrapping_mul(0x85EB_CA6B));
                site.gain =
                    if site.entry == focus { 0.0 } else { site.apart * luck + f64::MIN_POSITIVE };
            }
            self.sites.select_nth_unstable_by_key(MOST_SITES, |site| site.gain.to_bits());
            self.sites.truncate(MOST_SITES);
        }
    }

    /// Sets each gain to what the site saves the clients that it can serve.
    fn add_up_exactly(&mut self, step: &Step<D>, penalty: Penalty) {
        self.sites.iter_mut().for_each(|site| site.gain = 0.0);
        for &Client { entry, nearest, .. } in &self.clients {
            let client = step.entry(entry);
            let (pay, reach) = (penalty.pay(step, client, nearest), nearest.min(step.ways.range));
            for site in &mut self.sites {
                let squared = (client.point - step.entry(site.entry).point).norm_squared();
                if squared <= reach * reach {
                    let apart = squared.sqrt();
                    if entry == site.entry || step.ways.connect(entry, site.entry, apart) {
                        site.gain += pay - client.demand * apart;
                    }
                }
            }
        }
    }

    /// The same without a range. This is the inner loop, so it runs in single precision, around
    /// `centre` and in units of the largest values. Its errors cost the search only luck.
    fn add_up_roughly(&mut self, step: &Step<D>, centre: &Point<D>, penalty: Penalty) {
        let pay = |client: &Client| penalty.pay(step, step.entry(client.entry), client.nearest);
        // Starting above 0 keeps the reciprocals finite.
        let (mut length, mut unit) = (1e-300, 1e-300);
        for client in &self.clients {
            length = if client.apart > length { client.apart } else { length };
            unit = if pay(client) > unit { pay(client) } else { unit };
        }
        let (per_length, per_unit) = (length.recip(), unit.recip());
        let local =
            |point: &Point<D>, axis: usize| ((point[axis] - centre[axis]) * per_length) as f32;
        self.packs.clear();
        for clients in self.clients.chunks(LANES) {
            let mut pack =
                Pack { coordinates: [[0.0; LANES]; D], demands: [0.0; LANES], pays: [0.0; LANES] };
            for (lane, client) in clients.iter().enumerate() {
                let Entry { point, demand, .. } = step.entry(client.entry);
                (0..D).for_each(|axis| pack.coordinates[axis][lane] = local(point, axis));
                pack.demands[lane] = (demand * length * per_unit).min(1e30) as f32;
                pack.pays[lane] = (pay(client) * per_unit) as f32;
            }
            self.packs.push(pack);
        }
        for site in &mut self.sites {
            let place: [_; D] = std::array::from_fn(|axis| {
                f32x8::splat(local(&step.entry(site.entry).point, axis))
            });
            let mut saved = f32x8::ZERO;
            for pack in &self.packs {
                let gaps =
                    pack.coordinates.iter().zip(place).map(|(&lanes, at)| f32x8::from(lanes) - at);
                let apart = gaps.fold(f32x8::ZERO, |sum, gap| sum + gap * gap).sqrt();
                saved += (f32x8::from(pack.pays) - f32x8::from(pack.demands) * apart)
                    .fast_max(f32x8::ZERO);
            }
            site.gain = f64::from(saved.reduce_add()) * unit;
        }
    }
}

/// Like `Vec::retain`, without a branch on each answer.
fn keep<T: Copy>(items: &mut Vec<T>, is_wanted: impl Fn(&T) -> bool) {
    let mut count = 0;
    for index in 0..items.len() {
        let item = items[index];
        items[count] = item;
        count += usize::from(is_wanted(&item));
    }
    items.truncate(count);
}
