//! Random runs under random limits. The log of links is played back to the verifier.

use std::collections::BTreeMap;

use fl_core::{Allocation, Assignment, Count, Instance, Limits, Problem};
use kinetic_fl::{
    FlightPlan, Limited, LimitedSettings, Link, NodeId, Point, Role, Roles, Tracker, Vector,
    Weights,
};
use lifelike::Crowd;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

#[derive(Clone, Copy)]
enum Motion {
    /// Each node wanders by itself.
    Free,
    /// Clusters move as one, and fast.
    Convoys,
    /// Steps between points one range apart, so that links graze it, and all at the same times.
    Lattice,
    /// Curves of degree 2 to 4.
    Curved,
}

struct Node<const D: usize> {
    plan: FlightPlan<D>,
    weights: Weights,
    load: f64,
    capacity: f64,
}

pub struct World<const D: usize> {
    tracker: Limited<D>,
    settings: LimitedSettings,
    crowd: Crowd<D>,
    motion: Motion,
    nodes: BTreeMap<NodeId, Node<D>>,
    /// As the logs tell them.
    links: BTreeMap<NodeId, Link>,
    roles: BTreeMap<NodeId, Role>,
    seed: u64,
    random: Pcg64,
}

impl<const D: usize> World<D> {
    pub fn new(seed: u64, nodes: usize) -> Self {
        let (mut crowd, mut random) = (Crowd::<D>::draw(seed, nodes), Pcg64::seed_from_u64(seed));
        let motions = [Motion::Free, Motion::Convoys, Motion::Lattice, Motion::Curved];
        let motion = *motions.choose(&mut random).unwrap();
        if let Motion::Lattice = motion {
            crowd.length = 1.0;
        }
        let mut settings = LimitedSettings::default();
        let ranges = [0.0, 1.0, 1.0, 1.0, 3.0].map(|share| Some(share * crowd.length));
        settings.range = ranges.choose(&mut random).unwrap().filter(|_| random.random_bool(0.8));
        settings.backup = settings.range.is_some() && random.random_bool(0.4);
        settings.capacity = random.random_bool(0.5).then(|| random.random_range(1..8).into());
        settings.max_facilities =
            random.random_bool(0.4).then(|| random.random_range(1..=1 + nodes / 3));
        let roles =
            [Roles::Searched, Roles::Searched, Roles::Searched, Roles::Mended, Roles::Given];
        settings.roles = *roles.choose(&mut random).unwrap();
        let start = *[0.0, -7.5, 1.7e9].choose(&mut random).unwrap();
        let (tracker, (nodes, links, roles)) =
            (Limited::new(start, settings).unwrap(), Default::default());
        Self { tracker, settings, crowd, motion, nodes, links, roles, seed, random }
    }

    /// Returns how many links changed.
    pub fn run(&mut self, steps: usize) -> usize {
        let mut changes = 0;
        for step in 0..steps {
            let disturbed =
                if step == 0 { 0.9 } else { *[0.0, 0.02, 0.3].choose(&mut self.random).unwrap() };
            for id in (0..self.crowd.points.len() as u32).map(NodeId) {
                if self.random.random_bool(disturbed) {
                    self.disturb(id);
                }
            }
            let (start, pause) =
                (self.tracker.now(), *[0.25, 1.0, 0.377].choose(&mut self.random).unwrap());
            // The changes of one instant at a time, of which those that the caller caused come first.
            changes += self.play_back(start, start);
            self.tracker.advance_to(start + pause).unwrap();
            changes += self.play_back(start, start + pause);
        }
        changes
    }

    fn plan(&mut self, id: NodeId) -> FlightPlan<D> {
        let (now, length) = (self.tracker.now(), self.crowd.length);
        let (home, random) = (Point::from(self.crowd.points[id.index()]), &mut self.random);
        let vector =
            |random: &mut Pcg64| Vector::<D>::from_fn(|_, _| random.random_range(-length..length));
        let times = (0..6).map(|step| now.floor() + f64::from(step));
        match self.motion {
            Motion::Free => FlightPlan::through(times.map(|time| (time, home + vector(random)))),
            Motion::Convoys => {
                let cluster = &mut Pcg64::seed_from_u64(self.crowd.clusters[id.index()] as u64);
                FlightPlan::linear(now.floor(), home, 20.0 * vector(cluster))
            }
            Motion::Lattice => {
                let mut corner =
                    || Vector::<D>::from_fn(|_, _| f64::from(random.random_range(0..3)));
                FlightPlan::through(times.map(|time| (time, corner().into())))
            }
            Motion::Curved => {
                let terms = (1..=random.random_range(2..=4))
                    .map(|power| vector(random) / f64::from(power).powi(3));
                FlightPlan::polynomial(now, &Vec::from_iter([home.coords].into_iter().chain(terms)))
            }
        }
        .unwrap()
    }

    fn disturb(&mut self, id: NodeId) {
        let (plan, random, tracker) = (self.plan(id), &mut self.random, &mut self.tracker);
        let Some(node) = self.nodes.get_mut(&id) else {
            let [cost, demand] = [&self.crowd.costs, &self.crowd.demands]
                .map(|all| if random.random_bool(0.03) { 0.0 } else { all[id.index()] });
            let (weights, capacity) = (Weights::new(cost, demand).unwrap(), self.settings.capacity);
            tracker.insert(id, weights, plan.clone()).unwrap();
            tracker.set_load(id, 1.0).unwrap();
            let capacity = capacity.unwrap_or(f64::INFINITY);
            self.nodes.insert(id, Node { plan, weights, load: 1.0, capacity });
            return;
        };
        match random.random_range(0..7) {
            0 => tracker.remove(id).map(|()| drop(self.nodes.remove(&id))),
            1 => {
                node.load = *[0.0, 0.1, 0.2, 2.0, 9.0].choose(random).unwrap();
                tracker.set_load(id, node.load)
            }
            2 if self.settings.capacity.is_some() => {
                node.capacity = *[0.0, 0.3, 4.0, f64::INFINITY].choose(random).unwrap();
                tracker.set_capacity(id, node.capacity)
            }
            3 => {
                let [other, backup] = [(); 2].map(|()| NodeId(random.random_range(0..=id.0 + 1)));
                let links = [Link::new(id, None), Link::new(other, Some(backup)), Link::default()];
                tracker.assign(id, *links.choose(random).unwrap())
            }
            4 => {
                let [cost, demand] = [node.weights.opening_cost(), node.weights.demand()];
                node.weights = Weights::new(cost * 3.0, demand / 2.0).unwrap();
                tracker.set_weights(id, node.weights)
            }
            _ => {
                node.plan = plan.clone();
                tracker.jump(id, plan)
            }
        }
        .unwrap();
    }

    /// Checks the links at both ends and inside of each stretch in which they last.
    fn play_back(&mut self, start: f64, end: f64) -> usize {
        let (changes, mut since) = (self.tracker.take_links(), start);
        let stretches = changes.chunk_by(|a, b| a.time == b.time).map(|it| (it[0].time, it));
        for (until, instant) in stretches.chain([(end, &[][..])]) {
            if since < until {
                let inside = since + self.random.random::<f64>() * (until - since);
                [inside, until].into_iter().for_each(|time| self.verify(time));
            }
            for change in instant {
                assert_eq!(
                    self.links.insert(change.node, change.link).unwrap_or_default(),
                    change.before
                );
            }
            since = until;
            self.verify(until);
        }
        assert_eq!(self.tracker.audit(), Ok(()), "seed {}", self.seed);
        self.roles
            .extend(self.tracker.take_changes().iter().map(|change| (change.node, change.role)));
        for (&id, &role) in &self.roles {
            let link = self.links.get(&id).copied().unwrap_or_default();
            assert_eq!((role, link), (self.tracker.role(id), self.tracker.link(id)));
            assert_eq!(role == Role::Facility, link.facility == Some(id));
        }
        changes.len()
    }

    fn verify(&self, time: f64) {
        let (ids, nodes): (Vec<_>, Vec<_>) =
            self.nodes.iter().map(|(&id, node)| (id, node)).unzip();
        let instance =
            Instance::new(nodes.iter().map(|it| (it.plan.position(time), it.weights))).unwrap();
        let (mut problem, mut limits) = (Problem::points(&instance), Limits::default());
        (limits.range, limits.backup) =
            (self.settings.range.map(|it| it * (1.0 + 1e-9)), self.settings.backup);
        limits.count = self.settings.max_facilities.map(Count::AtMost);
        limits.capacities = Some(nodes.iter().map(|node| node.capacity).collect());
        limits.loads = Some(nodes.iter().map(|node| node.load).collect());
        problem.set_limits(limits).unwrap();

        let place = |id: NodeId| NodeId(ids.binary_search(&id).expect("it is present") as u32);
        let links =
            Vec::from_iter(ids.iter().map(|id| self.links.get(id).copied().unwrap_or_default()));
        let assign = |(link, point): (&Link, &Point<D>)| {
            let facility = place(link.facility?);
            Some(Assignment {
                facility,
                distance: (instance.points()[facility.index()] - point).norm(),
            })
        };
        let open = instance.ids().filter(|it| links[it.index()].facility == Some(ids[it.index()]));
        let mut allocation = Allocation::new(
            open.collect(),
            links.iter().zip(instance.points()).map(assign).collect(),
        );
        allocation.backups = links.iter().map(|link| link.backup.map(place)).collect();
        assert_eq!(problem.verify(&allocation).err(), None, "seed {} at {time}", self.seed);

        let is_full = Some(allocation.facilities.len()) == self.settings.max_facilities;
        for (node, _) in nodes.iter().zip(&links).filter(|(_, link)| link.facility.is_none()) {
            let cannot_open =
                is_full || node.load > node.capacity || self.settings.roles == Roles::Given;
            assert!(cannot_open || node.weights.demand() == 0.0, "seed {} at {time}", self.seed);
        }
    }
}
