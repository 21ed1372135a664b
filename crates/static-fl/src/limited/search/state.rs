//! An answer on a table that is being changed, move by move.

use fl_core::Move;
use rand::RngExt;
use rand_pcg::Pcg64;

use super::cover::Cover;
use super::need::Need;
use super::packing::Packing;
use super::repair::Repair;
use super::set::draw;
use crate::limited::answer::Answer;
use crate::limited::table::Table;
use crate::limited::task::{NONE, Task, Way};

/// The facilities that are drawn to find one that is cheap to close.
const SPARE_DRAWS: usize = 24;
/// Under capacities, one in this many moves only opens, and one closes a facility anywhere.
const TURNS: u32 = 8;
/// A client is forced into one of this many nearest facilities.
const NEAREST: usize = 3;
/// Packing from scratch may look at this many ways for each of the table's.
const PACKING_WORK: usize = 100;

pub(super) struct State<'a> {
    pub cover: Cover<'a>,
    /// Only under capacities.
    packing: Option<(Packing<'a>, Repair)>,
    /// The room that the open sites have beyond all loads.
    surplus: f64,
    /// A facility that is cheap to close, for a site that opens far from it.
    spare: u32,
    pub random: Pcg64,
}

/// A state as it was.
pub(super) struct Snapshot {
    /// The unserved demand, and the value of the rest.
    pub rank: (f64, f64),
    open: Vec<u32>,
    ways: Option<Vec<Way>>,
}

impl Snapshot {
    pub fn answer(&self, task: &Task, table: &Table) -> Answer {
        table.answer(task, &self.open, self.ways.as_deref())
    }
}

impl<'a> State<'a> {
    /// Opens the columns `open`. Under capacities, clients keep their ways in `earlier` if it has
    /// these facilities.
    pub fn new(
        mut cover: Cover<'a>,
        open: &[u32],
        earlier: Option<&Answer>,
        random: Pcg64,
    ) -> Self {
        let (task, table) = (cover.task, cover.table);
        open.iter().for_each(|&site| cover.flip(site));
        let packing = task.has_capacities().then(|| {
            let (mut packing, mut repair) = (Packing::new(&cover), Repair::new(&cover));
            for (client, row) in (0..).zip(&table.rows) {
                let kept = earlier.and_then(|answer| answer.served[client as usize]);
                let kept = kept.and_then(|way| table.column_of(way.to));
                let mut options = cover.options[client as usize].iter();
                let way = options.find(|way| way.to == row.own_column || Some(way.to) == kept);
                if let Some(&way) = way.filter(|_| !cover.lacking.contains(client)) {
                    packing.assign(&cover, client, way);
                }
            }
            let homeless = packing.unserved.members().to_vec();
            let budget = (PACKING_WORK * table.ways, f64::INFINITY);
            repair.place((&mut cover, &mut packing), homeless, budget);
            packing.commit();
            (packing, repair)
        });
        let mut state = Self { cover, packing, surplus: 0.0, spare: NONE, random };
        if task.has_capacities() {
            let room: f64 = open.iter().map(|&site| state.capacity(site)).sum();
            state.surplus = room - task.loads.iter().sum::<f64>();
        }
        state
    }

    fn capacity(&self, site: u32) -> f64 {
        self.cover.task.capacity(self.cover.table.columns[site as usize].site as usize)
    }

    /// The clients that pay a penalty.
    pub fn unserved(&self) -> &[u32] {
        self.packing.as_ref().map_or(&self.cover.lacking, |it| &it.0.unserved).members()
    }

    /// The unserved demand, and the value of the rest.
    pub fn rank(&self) -> (f64, f64) {
        let demands = &self.cover.task.space.demands;
        let unserved =
            self.unserved().iter().fold(0.0, |sum, &client| sum + demands[client as usize]);
        let service = self.packing.as_ref().map_or(self.cover.service, |it| it.0.service);
        (unserved, self.cover.opening + service)
    }

    pub fn snapshot(&self) -> Snapshot {
        let ways = self.packing.as_ref().map(|it| it.0.ways.clone());
        Snapshot { rank: self.rank(), open: self.cover.open.members().to_vec(), ways }
    }

    pub fn set_need(&mut self, client: u32, need: Need) {
        self.cover.set_need(client as usize, need);
        if let Some((packing, repair)) = &mut self.packing
            && packing.unserved.contains(client)
        {
            repair.reconsider(&mut self.cover, packing, client);
            packing.commit();
        }
    }

    /// A facility that is cheap to close and `may` do so, or [`NONE`].
    pub fn spare(&mut self, may: impl Fn(u32) -> bool) -> u32 {
        let cover = &self.cover;
        let allowed = |site: u32| site != NONE && cover.may_close(site) && may(site);
        let draws = if allowed(self.spare) { 1 } else { SPARE_DRAWS };
        let drawn = (0..draws).filter_map(|_| draw(cover.open.members(), &mut self.random));
        let rivals = drawn.chain([self.spare]).filter(|&site| allowed(site));
        let best = rivals.max_by(|&a, &b| cover.close_gain(a).total_cmp(&cover.close_gain(b)));
        self.spare = best.unwrap_or(NONE);
        self.spare
    }

    /// Makes the best move that changes `site`, if it loses less than `affordable`. Returns whether
    /// it did.
    pub fn try_site(&mut self, site: u32, affordable: f64) -> bool {
        let (task, count) = (self.cover.task, self.cover.open.members().len());
        let best = if !self.cover.open.contains(site) {
            self.opening(site, count < task.most)
        } else {
            let may_close = count > task.fewest && self.cover.may_close(site);
            may_close.then(|| (self.cover.close_gain(site), Move::Close(site)))
        };
        match best {
            Some(best) if self.packing.is_some() => self.try_packed(best, affordable),
            Some((gain, step)) if gain > -affordable => {
                self.cover.make(step);
                true
            }
            _ => false,
        }
    }

    /// The best move that opens `site`, and its gain at nearest distances. Those misjudge what room
    /// is worth, so under capacities each kind of move has its turn.
    fn opening(&mut self, site: u32, may_add: bool) -> Option<(f64, Move<u32>)> {
        let turn = self.packing.is_some().then(|| self.random.random_range(0..TURNS));
        let (is_far, adds) = (turn == Some(0), turn == Some(1) && may_add);
        let spare = match turn {
            None if !may_add => self.spare(|_| true),
            _ if is_far => draw(self.cover.open.members(), &mut self.random).unwrap_or(NONE),
            _ => NONE,
        };
        let mut best = None::<(f64, Move<u32>)>;
        let open_gain = self.cover.judge(site, spare, |close, gain| {
            if best.is_none_or(|best| gain > best.0) && (!is_far || close == spare) {
                best = Some((gain, Move::Swap { open: site, close }));
            }
        });
        let is_best = may_add && best.is_none_or(|best| turn.is_none() && open_gain > best.0);
        if adds || is_best { Some((open_gain, Move::Open(site))) } else { best }
    }

    /// Makes `step`, which gains `gain` at nearest distances, packs again, and takes it back unless
    /// it loses less than `affordable`.
    fn try_packed(&mut self, (gain, step): (f64, Move<u32>), affordable: f64) -> bool {
        let capacity = |site: Option<u32>| site.map_or(0.0, |site| self.capacity(site));
        let surplus = self.surplus + capacity(step.opens()) - capacity(step.closes());
        let Self { cover, packing: Some((packing, repair)), .. } = self else { return false };
        let near = &cover.table.columns[step.opens().or(step.closes()).unwrap_or(0) as usize].ways;
        let detour = |way: &Way| packing.paid[way.to as usize] - cover.paid(way.to as usize);
        let hope = gain + near.iter().map(detour).sum::<f64>();
        cover.work += near.len();
        if hope <= -affordable || surplus < self.surplus.min(0.0) && cover.task.allowance == 0.0 {
            return false;
        }
        let before = cover.opening;
        cover.make(step);
        let affordable = affordable - (cover.opening - before);
        repair.follow((cover, packing), (step, self.random.random()), affordable);
        let is_made = packing.change < affordable;
        if is_made {
            packing.commit();
            self.surplus = surplus;
        } else {
            cover.make(step);
            packing.undo(cover);
        }
        is_made
    }

    /// Forces `client` into another facility nearby, and takes that back unless it loses less than
    /// `affordable`. Only unequal loads call for this.
    pub fn try_client(&mut self, client: u32, affordable: f64) -> bool {
        let Self { cover, packing: Some((packing, repair)), random, .. } = self else {
            return false;
        };
        let (at, options) = (client as usize, &cover.options[client as usize]);
        let home = packing.ways[at].to;
        let Some(way) = draw(&options[..options.len().min(NEAREST)], random) else { return false };
        let is_facility = home != NONE && home == cover.table.rows[at].own_column;
        let rise = cover.cost(at, way.distance) - packing.paid[at];
        let fits = cover.task.loads[at] <= cover.table.columns[way.to as usize].room;
        if way.to == home
            || is_facility
            || !fits
            || rise > affordable
            || cover.lacking.contains(client)
        {
            return false;
        }
        repair.force((cover, packing), (client, way), affordable, random);
        let is_made = packing.change < affordable;
        if is_made {
            packing.commit()
        } else {
            packing.undo(cover)
        }
        is_made
    }
}
