//! Finding groups that travel together. This decides how many events there are, and nothing else:
//! the guarantee holds with any choice of groups.
//!
//! The *rate* of a node is its speed over its leash, which is about twice its events in a unit
//! of time.

use std::collections::{BTreeMap, BTreeSet};

use geom::{FlightPlan, Vector};

use super::Steady;
use super::carrier::{Carrier, Flow, Turn};
use super::cell::{Cell, CellKey, Member};
use super::certificate::SHORTEST_LEASH;
use super::course::MOST_LEGS;
use super::frame::{Footprint, Frame, FrameKey};

/// A group is sought around nodes with more events than this in a tick. Fewer cost about as much
/// as reading the fixes.
const BUSY: f64 = 2.0;

/// A group must cut the rate of its nodes by this factor, so that two cannot take turns.
const WORTHWHILE: f64 = 2.0;

/// A group spreads from a cell to this many of the nearest, which takes it all round a cell.
const NEIGHBOURS: usize = 8;

/// How often a group takes in its surroundings, to at least double its clearance.
const MOST_ROUNDS: usize = 8;

/// Searches are paid for, in nodes looked at, from a credit. An event earns 1. A new plan earns
/// this, enough to find each group afresh after every fix.
const CREDIT_FOR_A_PLAN: i64 = 4;

/// A search that finds nothing pays this many times over, which keeps such searches a small part
/// of the work.
const FAILURE_FACTOR: i64 = 8;

/// Cells that should share a frame.
pub(super) struct Group<const D: usize> {
    pub cells: BTreeSet<CellKey>,
    pub carrier: Carrier<D>,
    pub footprint: Footprint<D>,
    /// By how much it lowers the sum of the rates.
    saving: f64,
}

/// Where to look for groups, and how much looking has been paid for.
#[derive(Clone, Debug, Default)]
pub(super) struct Grouping {
    busy: Vec<CellKey>,
    credit: i64,
}

impl Grouping {
    pub fn count_plan(&mut self) {
        self.credit += CREDIT_FOR_A_PLAN;
    }

    pub fn count_events(&mut self, events: usize) {
        self.credit += events as i64;
    }

    /// Drops the busy cells that no search has taken up.
    pub fn forget_busy(&mut self) {
        self.busy.clear();
    }
}

/// A group as it grows.
#[derive(Default)]
struct Search {
    cells: BTreeSet<CellKey>,
    nodes: usize,
    /// How many nodes it takes from each frame.
    taken: BTreeMap<FrameKey, usize>,
    /// The sum of its nodes' rates as things are, and in the new frame.
    old_rate: f64,
    new_rate: f64,
    /// The nodes looked at.
    work: usize,
}

impl<const D: usize> Steady<D> {
    /// Counts a cell's events. Each time they equal its members, it is checked for being busy.
    pub(super) fn watch_cell(&mut self, key: CellKey, events: usize) {
        let (cell, now) = (&mut self.layout.cells[key], self.simulator.now());
        self.grouping.count_events(events);
        cell.events += events;
        if cell.events >= cell.members.len() {
            let ticks = (now - std::mem::replace(&mut cell.counted_since, now)) / self.grid.tick;
            if std::mem::take(&mut cell.events) as f64 > BUSY * ticks * cell.members.len() as f64 {
                self.grouping.busy.push(key);
            }
        }
    }

    /// A frame whose certificate is short may do better if it takes in what is near it.
    pub(super) fn watch_frame(&mut self, key: FrameKey, lasts: f64) {
        let frame = &self.layout.frames.all[key];
        if BUSY * lasts < self.grid.tick {
            let leash = |key: &&CellKey| self.layout.cells[**key].facility().leash;
            let tightest = frame.cells.iter().min_by(|a, b| leash(a).total_cmp(&leash(b)));
            self.grouping.busy.extend(tightest);
        }
    }

    /// Looks for a group around each busy cell, and gives those found a frame.
    pub(super) fn regroup(&mut self) {
        let mut seen = BTreeSet::<CellKey>::new();
        for seed in std::mem::take(&mut self.grouping.busy) {
            let is_free = self.layout.cells.contains_key(seed) && !seen.contains(&seed);
            if is_free && self.grouping.credit >= 0 {
                let (group, work) = self.best_group(seed);
                let factor = if group.is_some() { 1 } else { FAILURE_FACTOR };
                self.grouping.credit -= factor * work as i64;
                if let Some(group) = group {
                    seen.extend(&group.cells);
                    self.form_frame(group);
                    self.refresh();
                }
            }
        }
    }

    /// Whether the frame's nodes have fewer events in it than they would have on the ground.
    pub(super) fn saves_events(&self, frame: &Frame<D>, leash: f64) -> bool {
        let [flow, ground] =
            [Some(&frame.carrier), None].map(|it| Flow::of(it, self.simulator.now()));
        let saving = |cell| self.rate(cell, &ground) - self.rate_in_frame(cell, &flow, leash);
        frame.cells.iter().map(|&key| saving(&self.layout.cells[key])).sum::<f64>() >= 0.0
    }

    /// The better of the groups that move with a member of `seed`, and that turn as well; and the
    /// number of nodes looked at.
    fn best_group(&self, seed: CellKey) -> (Option<Group<D>>, usize) {
        let (cell, mut searches) = (&self.layout.cells[seed], [(); 2].map(|()| Search::default()));
        let leader = self.leader(cell);
        let straight = self.find_group(seed, leader, None, &mut searches[0]);
        // A long line to the companion turns least by its noise.
        let apart = |member: &&Member<D>| (member.anchor - leader.anchor).norm();
        let farthest = cell
            .members
            .iter()
            .max_by(|a, b| apart(a).total_cmp(&apart(b)))
            .filter(|it| apart(it) > 0.0);
        let companion = farthest.or_else(|| {
            let (nearest, _) =
                self.layout.index.nearest_where(&cell.centre(), |key| key != seed)?;
            Some(self.layout.cells[nearest].facility())
        });
        let left = |search: &Search, group: &Group<D>| search.old_rate - group.saving;
        let is_calm = straight.as_ref().is_some_and(|group| {
            left(&searches[0], group) * self.grid.tick < searches[0].nodes as f64
        });
        let turning = companion
            .filter(|_| !is_calm)
            .and_then(|companion| self.find_group(seed, leader, Some(companion), &mut searches[1]));
        let best = match (straight, turning) {
            (Some(straight), Some(turning)) if turning.saving <= straight.saving => Some(straight),
            (straight, turning) => turning.or(straight),
        };
        (best, searches.iter().map(|search| search.work).sum())
    }

    /// Grows a group that moves with `leader` and turns with the line to `companion`. Returns it at
    /// the size that saves most, if that is worthwhile.
    fn find_group(
        &self,
        seed: CellKey,
        leader: &Member<D>,
        companion: Option<&Member<D>>,
        search: &mut Search,
    ) -> Option<Group<D>> {
        let (layout, now) = (&self.layout, self.simulator.now());
        let plan = self.simulator.plan(leader.node)?;
        let companion = companion.and_then(|member| self.simulator.plan(member.node));
        let turn = companion.map(|other| {
            let span = [now, plan.piece_at(now).end];
            Turn::between(span, span.map(|time| other.position(time) - plan.position(time)))
        });
        if turn.is_some_and(|turn| turn.speed == 0.0) {
            return None;
        }
        let (centre, velocity) = (plan.position(now), plan.velocity(now));
        let flow = Flow { centre, velocity, turn };
        let (mut best, mut best_saving, mut next) = (None, 0.0, vec![seed]);
        for _ in 0..MOST_ROUNDS {
            self.spread(search, next, &flow);
            if WORTHWHILE * search.new_rate >= search.old_rate {
                break;
            }
            let footprint = Footprint::new(&search.cells, &layout.cells, &layout.index);
            let leash = self.frame_leash(&search.cells, &footprint).max(SHORTEST_LEASH);
            let catch_ups = velocity.norm() / leash * self.grid.tick;
            let rate = search.new_rate + self.frame_rates(search, velocity.norm(), leash);
            let is_final = footprint.gap == f64::INFINITY || catch_ups < 1.0;
            next = match is_final {
                true => Vec::new(),
                false => footprint.cells_within(2.0 * footprint.gap, &layout.cells, &layout.index),
            };
            search.work += next.len();
            if WORTHWHILE * rate < search.old_rate && search.old_rate - rate > best_saving {
                best_saving = search.old_rate - rate;
                best = Some((search.cells.clone(), footprint));
            }
            if is_final {
                break;
            }
        }
        let (cells, footprint) = best?;
        // A copy of the near future lets the frame outlive its leader, at a bounded cost.
        let pieces = (plan.piece_index(now)..plan.piece_count()).take(MOST_LEGS);
        let pieces = pieces.map(|index| plan.piece(index));
        let path = FlightPlan::piecewise(pieces.map(|it| (it.start, it.coefficients))).ok()?;
        Some(Group {
            cells,
            carrier: Carrier::new(path, companion, now),
            footprint,
            saving: best_saving,
        })
    }

    /// Adds `cells` to the group, and goes on from each to the neighbours that gain by joining.
    fn spread(&self, search: &mut Search, cells: Vec<CellKey>, flow: &Flow<D>) {
        let mut open: Vec<_> = cells.into_iter().map(|key| (key, true)).collect();
        let mut refused = BTreeSet::new();
        while let Some((key, must_join)) = open.pop() {
            if search.cells.contains(&key) || (!must_join && refused.contains(&key)) {
                continue;
            }
            let cell = &self.layout.cells[key];
            let (old_rate, new_rate) = (self.present_rate(cell), self.rate(cell, flow));
            let gains = WORTHWHILE * new_rate < old_rate;
            search.work += cell.members.len();
            if !(gains || must_join) {
                refused.insert(key);
                continue;
            }
            search.cells.insert(key);
            search.nodes += cell.members.len();
            if let Some(frame) = cell.facility().frame {
                *search.taken.entry(frame).or_default() += cell.members.len();
            }
            search.old_rate += old_rate;
            search.new_rate += new_rate;
            if gains {
                let nearest = self.layout.index.nearest_few(&cell.centre(), NEIGHBOURS + 1);
                open.extend(nearest.into_iter().map(|(key, _)| (key, false)));
            }
        }
    }

    /// What it costs that anchors must catch up with the new frame, and with what is left of the
    /// frames that it takes from. Those are as near to it as it is to them.
    fn frame_rates(&self, search: &Search, speed: f64, leash: f64) -> f64 {
        let left = search.taken.iter().map(|(&key, &taken)| {
            let frame = &self.layout.frames.all[key];
            frame.nodes.saturating_sub(taken) as f64
                * frame.carrier.path.velocity(self.simulator.now()).norm()
        });
        (search.nodes as f64 * speed + left.sum::<f64>()) / leash
    }

    /// The member whose velocity is nearest to the mean, in which short leashes count most.
    fn leader<'a>(&self, cell: &'a Cell<D>) -> &'a Member<D> {
        let velocity = |member| self.course(member).true_velocity();
        let (mut sum, mut weight) = (Vector::zeros(), 0.0);
        for member in &cell.members {
            sum += velocity(member) / member.leash.max(SHORTEST_LEASH);
            weight += member.leash.max(SHORTEST_LEASH).recip();
        }
        let offsets = cell.members.iter().map(|it| ((velocity(it) - sum / weight).norm(), it));
        offsets.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(cell.facility(), |(_, member)| member)
    }

    /// The rate of a cell's members in their frame, with their share of the frame's own.
    fn present_rate(&self, cell: &Cell<D>) -> f64 {
        let frame = cell.facility().frame.map(|key| &self.layout.frames.all[key]);
        let flow = Flow::of(frame.map(|frame| &frame.carrier), self.simulator.now());
        self.rate_in_frame(cell, &flow, frame.map_or(f64::INFINITY, |frame| frame.leash))
    }

    fn rate_in_frame(&self, cell: &Cell<D>, flow: &Flow<D>, leash: f64) -> f64 {
        let speed = flow.at(&self.course(cell.facility()).true_position).norm();
        self.rate(cell, flow) + cell.members.len() as f64 * speed / leash.max(SHORTEST_LEASH)
    }

    /// The rate of a cell's members in a frame with this flow.
    fn rate(&self, cell: &Cell<D>, flow: &Flow<D>) -> f64 {
        let rate = |member: &Member<D>| {
            let course = self.course(member);
            let speed = (course.true_velocity() - flow.at(&course.true_position)).norm();
            speed / member.leash.max(SHORTEST_LEASH)
        };
        cell.members.iter().map(rate).sum()
    }
}
