//! The nodes that are present, and their tracker.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use fl_core::{NodeId, Role, Weights};
use formats::{Fix, Space};
use kinetic_fl::{Limited, Link, TrackError, Tracker};
use ordered_float::OrderedFloat;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::estimate::Estimate;
use super::{Counts, Settings};
use crate::text;
use crate::track::tracker_settings;

/// The pace of the feed is a mean over about so many fixes.
const MEMORY: f64 = 1000.0;

/// The tracker's tick follows the pace once they differ by this factor.
const RETUNING: f64 = 1.7;

const SOUND: &str = "fixes are checked, and each node is inserted once";

/// A node arrives, leaves, or gets another role or link.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Change {
    /// From when it holds.
    pub time: f64,
    /// The node.
    pub id: Arc<str>,
    /// Its role.
    pub role: Role,
    /// Its facility, unless it is absent or unserved. A facility names itself.
    pub facility: Option<Arc<str>>,
    /// Its second facility, where backups are asked for.
    pub backup: Option<Arc<str>>,
    /// Whether the role is another than before.
    pub is_new_role: bool,
    /// Whether the facility or the backup is.
    pub is_new_link: bool,
}

/// What a node's fixes have said of it. The demand is without any rate.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Node {
    pub number: NodeId,
    pub estimate: Estimate,
    pub cost: f64,
    pub demand: f64,
    pub capacity: Option<f64>,
    pub load: Option<f64>,
}

/// How often nodes report.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Pace {
    /// The mean logarithm of the time between two fixes of a node, and how many it is a mean of.
    mean_log: f64,
    count: f64,
    /// The time of the first fix.
    start: f64,
}

#[derive(Debug)]
pub(super) struct Fleet {
    pub tracker: Limited<3>,
    pub nodes: FxHashMap<Arc<str>, Node>,
    /// The id of each number. One stays until the changes of its departure are taken.
    ids: Vec<Option<Arc<str>>>,
    /// The numbers without an id. The lowest is used first, so they depend only on who is present.
    free: BTreeSet<NodeId>,
    departed: Vec<NodeId>,
    /// The nodes by the time of their last fix, if they can expire.
    by_age: BTreeSet<(OrderedFloat<f64>, NodeId)>,
    pub pace: Pace,
}

impl Fleet {
    pub fn new(time: f64, settings: &Settings, space: Space) -> Self {
        let tracker = Limited::new(time, tracker_settings(&settings.of_track(), space, 1.0));
        let (nodes, ids, free, departed, by_age) = Default::default();
        let pace = Pace { mean_log: 0.0, count: 0.0, start: time };
        Self {
            tracker: tracker.expect("settings are checked"),
            nodes,
            ids,
            free,
            departed,
            by_age,
            pace,
        }
    }

    /// The typical time between a node's fixes. Until one has two, it is the age of the feed, if any.
    pub fn pace(&self) -> Option<f64> {
        self.pace_at(self.tracker.now())
    }

    fn pace_at(&self, time: f64) -> Option<f64> {
        let Pace { mean_log, count, start } = self.pace;
        Some(if count > 0.0 { mean_log.exp() } else { time - start }).filter(|&pace| pace > 0.0)
    }

    pub fn last_fix(&self, id: &str) -> Option<f64> {
        self.nodes.get(id).map(|node| node.estimate.time)
    }

    /// Moves the clock to `time`, and applies the fixes that count from then on.
    pub fn apply(&mut self, time: f64, fixes: Vec<Fix>, settings: &Settings, space: Space) {
        if let Some(pace) = self.pace_at(time).map(|it| it.clamp(1e-99, 1e99)) {
            let tick = self.tracker.schedule().tick;
            if !(1.0 / RETUNING..RETUNING).contains(&(pace / tick)) {
                self.tracker.set_tick(text::rounded(pace, 2)).expect("it is in range");
            }
        }
        while let Some((&(last, number), gap)) = self.by_age.first().zip(settings.max_gap)
            && last.0 + gap < time
        {
            self.tracker.advance_to((last.0 + gap).max(self.tracker.now())).expect(SOUND);
            self.remove(&self.id(number));
        }
        self.tracker.advance_to(time).expect(SOUND);
        for fix in fixes {
            match fix.position {
                Some(position) => self.update(&fix, space.point(position), settings).expect(SOUND),
                None => self.remove(&fix.id),
            }
        }
    }

    fn update(
        &mut self,
        fix: &Fix,
        point: geom::Point<3>,
        settings: &Settings,
    ) -> Result<(), TrackError> {
        let Some(node) = self.nodes.get_mut(&*fix.id) else {
            let number = self.free.first().copied().unwrap_or(NodeId(self.ids.len() as u32));
            let (cost, demand) =
                (fix.cost.or(settings.cost).unwrap_or(0.0), fix.demand.unwrap_or(1.0));
            let (estimate, capacity, load) =
                (Estimate::new(fix.time, point), fix.capacity, fix.load);
            return self.insert(
                fix.id.as_str().into(),
                Node { number, estimate, cost, demand, capacity, load },
                settings,
            );
        };
        if self.by_age.remove(&(OrderedFloat(node.estimate.time), node.number)) {
            self.by_age.insert((OrderedFloat(fix.time), node.number));
        }
        self.pace.count = (self.pace.count + 1.0).min(MEMORY);
        self.pace.mean_log +=
            ((fix.time - node.estimate.time).ln() - self.pace.mean_log) / self.pace.count;
        node.estimate.update(fix.time, point);
        self.tracker
            .jump(node.number, node.estimate.plan().ok_or(geom::PlanError::OutOfRange(0))?)?;
        let before = (node.cost, node.demand, node.capacity, node.load);
        (node.cost, node.demand) =
            (fix.cost.unwrap_or(node.cost), fix.demand.unwrap_or(node.demand));
        (node.capacity, node.load) = (fix.capacity.or(node.capacity), fix.load.or(node.load));
        if before != (node.cost, node.demand, node.capacity, node.load) {
            self.tracker.set_weights(node.number, node.weights(settings)?)?;
            node.limit(&mut self.tracker, settings)?;
        }
        Ok(())
    }

    pub fn insert(
        &mut self,
        id: Arc<str>,
        node: Node,
        settings: &Settings,
    ) -> Result<(), TrackError> {
        let (number, plan) =
            (node.number, node.estimate.plan().ok_or(geom::PlanError::OutOfRange(0))?);
        if self.nodes.contains_key(&id) || number.index() as u64 > formats::limits::NODES {
            return Err(TrackError::DuplicateNode(number));
        }
        self.tracker.insert(number, node.weights(settings)?, plan)?;
        node.limit(&mut self.tracker, settings)?;
        self.free.extend((self.ids.len() as u32..number.0).map(NodeId));
        self.free.remove(&number);
        self.ids.resize(self.ids.len().max(number.index() + 1), None);
        self.ids[number.index()] = Some(id.clone());
        self.by_age.extend(settings.max_gap.map(|_| (OrderedFloat(node.estimate.time), number)));
        self.nodes.insert(id, node);
        Ok(())
    }

    fn remove(&mut self, id: &str) {
        if let Some(node) = self.nodes.remove(id) {
            self.tracker.remove(node.number).expect(SOUND);
            self.by_age.remove(&(OrderedFloat(node.estimate.time), node.number));
            self.departed.push(node.number);
        }
    }

    fn id(&self, number: NodeId) -> Arc<str> {
        self.ids[number.index()].clone().expect("the tracker names only nodes that it was given")
    }

    fn change(
        &self,
        (time, number): (f64, NodeId),
        role: Option<Role>,
        link: Option<Link>,
    ) -> Change {
        let (facility, backup) = link.map_or((None, None), |link| (link.facility, link.backup));
        Change {
            time,
            id: self.id(number),
            role: role.unwrap_or(if facility == Some(number) {
                Role::Facility
            } else {
                Role::Client
            }),
            facility: facility.map(|it| self.id(it)),
            backup: backup.map(|it| self.id(it)),
            is_new_role: role.is_some(),
            is_new_link: link.is_some(),
        }
    }

    /// Settles the tracker's instant, and appends one change for each node and time.
    pub fn take_changes(&mut self, changes: &mut Vec<Change>, counts: &mut Counts) {
        let mut both = BTreeMap::<_, (Option<Role>, Option<Link>)>::new();
        for change in self.tracker.take_changes() {
            counts.role_changes += u64::from(change.is_change());
            both.entry((OrderedFloat(change.time), change.node)).or_default().0 = Some(change.role);
        }
        for change in self.tracker.take_links() {
            counts.handovers += u64::from(change.is_handover());
            both.entry((OrderedFloat(change.time), change.node)).or_default().1 = Some(change.link);
        }
        changes.extend(
            both.into_iter()
                .map(|((time, node), (role, link))| self.change((time.0, node), role, link)),
        );
        for number in self.departed.drain(..) {
            self.ids[number.index()] = None;
            self.free.insert(number);
        }
    }

    /// The nodes by rising number, each with its id and its link.
    pub fn linked(&mut self) -> Vec<(Arc<str>, Link)> {
        let present =
            (0..).map(NodeId).zip(&self.ids).filter_map(|(number, id)| Some((number, id.clone()?)));
        present.map(|(number, id)| (id, self.tracker.link(number))).collect()
    }

    pub fn present(&mut self) -> Vec<Change> {
        let (linked, now) = (self.linked(), self.tracker.now());
        let change = |(id, link): (Arc<str>, Link)| Change {
            is_new_role: true,
            ..self.change((now, self.nodes[&id].number), None, Some(link))
        };
        linked.into_iter().map(change).collect()
    }
}

impl Node {
    fn weights(&self, settings: &Settings) -> Result<Weights, TrackError> {
        let demand = self.demand * settings.rate.unwrap_or(1.0);
        Weights::new(self.cost, demand).map_err(|_| TrackError::UnsupportedWeights(self.number))
    }

    /// Gives the tracker the node's capacity and load, if those are limited.
    fn limit(&self, tracker: &mut Limited<3>, settings: &Settings) -> Result<(), TrackError> {
        let Some(capacity) = settings.limits.capacity else { return Ok(()) };
        tracker.set_capacity(self.number, capacity.of(self.capacity))?;
        tracker.set_load(self.number, self.load.unwrap_or(self.demand))
    }
}
