//! The range trees T1 and T2 of section 8.3.2, keyed by a node's ranks and its radius.

use fl_core::Role;
use kds_core::ObjectId;
use rangetree::{Handle, RangeTree};

use super::lists::Ranks;

/// The least and greatest exponent of a radius.
pub(super) type Radii = [i32; 2];

pub(super) const ANY_RADIUS: Radii = [i32::MIN, i32::MAX];

#[derive(Clone, Copy, Debug)]
pub(super) struct Entry<const D: usize> {
    pub node: ObjectId,
    pub ranks: [i32; D],
    pub radius: i32,
    pub demand: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Trees<const D: usize> {
    /// T1.
    pub facilities: Tree<D>,
    /// T2, which also has the nodes that have just arrived.
    pub clients: Tree<D>,
}

impl<const D: usize> Trees<D> {
    /// The trees, and the handle that each node has in its own.
    pub fn build(
        entries: impl IntoIterator<Item = (Role, Entry<D>)>,
    ) -> (Self, Vec<(ObjectId, Handle)>) {
        let (open, closed): (Vec<_>, _) =
            entries.into_iter().partition(|it| it.0 == Role::Facility);
        let mut handles = Vec::new();
        let [facilities, clients] = [open, closed].map(|entries| {
            let (tree, own) = Tree::build(entries.iter().map(|it| it.1));
            handles.extend(entries.iter().map(|it| it.1.node).zip(own));
            tree
        });
        (Self { facilities, clients }, handles)
    }

    pub fn of(&mut self, role: Role) -> &mut Tree<D> {
        if role == Role::Facility { &mut self.facilities } else { &mut self.clients }
    }

    /// The demand of all nodes in a box.
    pub fn demand(&self, ranks: Ranks<D>) -> f64 {
        self.facilities.demand(ranks) + self.clients.demand(ranks)
    }
}

/// A range tree of `D` + 1 dimensions, which a type cannot spell directly.
#[derive(Clone, Debug)]
pub(super) enum Tree<const D: usize> {
    Line(RangeTree<i32, ObjectId, f64, 2>),
    Plane(RangeTree<i32, ObjectId, f64, 3>),
    Space(RangeTree<i32, ObjectId, f64, 4>),
}

macro_rules! with {
    ($self:expr, $tree:ident => $call:expr) => {
        match $self {
            Tree::Line($tree) => $call,
            Tree::Plane($tree) => $call,
            Tree::Space($tree) => $call,
        }
    };
}

const ORDERED: &str = "integers are ordered";

impl<const D: usize> Tree<D> {
    fn build(entries: impl Iterator<Item = Entry<D>>) -> (Self, Vec<Handle>) {
        let mut built = match D {
            1 => Self::Line(RangeTree::new()),
            2 => Self::Plane(RangeTree::new()),
            _ => Self::Space(RangeTree::new()),
        };
        let handles;
        with!(&mut built, tree => {
            let items = entries.map(|it| (key(it.ranks, it.radius), it.node, it.demand));
            (*tree, handles) = RangeTree::build(items).expect(ORDERED);
        });
        (built, handles)
    }

    pub fn insert(&mut self, Entry { node, ranks, radius, demand }: Entry<D>) -> Handle {
        with!(self, tree => tree.insert(key(ranks, radius), node, demand).expect(ORDERED))
    }

    pub fn remove(&mut self, handle: Handle) {
        with!(self, tree => tree.remove(handle));
    }

    fn demand(&self, ranks: Ranks<D>) -> f64 {
        with!(self, tree => tree.sum(region(ranks, ANY_RADIUS)))
    }

    pub fn count(&self, ranks: Ranks<D>, radii: Radii) -> usize {
        with!(self, tree => tree.count(region(ranks, radii)))
    }

    pub fn any(&self, ranks: Ranks<D>, radii: Radii) -> Option<ObjectId> {
        with!(self, tree => tree.any(region(ranks, radii)).copied())
    }

    pub fn report(&self, ranks: Ranks<D>, radii: Radii) -> Vec<ObjectId> {
        with!(self, tree => tree.report(region(ranks, radii)).into_iter().copied().collect())
    }
}

fn key<const D: usize, const KEYS: usize>(ranks: [i32; D], radius: i32) -> [i32; KEYS] {
    std::array::from_fn(|axis| ranks.get(axis).copied().unwrap_or(radius))
}

fn region<const D: usize, const KEYS: usize>(
    ranks: Ranks<D>,
    radii: Radii,
) -> ([i32; KEYS], [i32; KEYS]) {
    [0, 1].map(|end| key(ranks.map(|ends| ends[end]), radii[end])).into()
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64;
    use slotmap::SlotMap;

    use super::*;

    fn assert_matches_brute_force<const D: usize>() {
        let (random, mut ids) = (&mut Pcg64::seed_from_u64(D as u64), SlotMap::with_key());
        let draw = |node, random: &mut Pcg64| {
            let (ranks, radius) =
                ([(); D].map(|()| random.random_range(0..8)), random.random_range(-3..3));
            let role = if random.random() { Role::Facility } else { Role::Client };
            (role, Entry { node, ranks, radius, demand: random.random_range(1..99).into() })
        };
        let mut nodes: Vec<_> = (0..60).map(|_| draw(ids.insert(()), random)).collect();
        let (mut trees, mut handles) = Trees::build(nodes.iter().copied());
        handles.sort_by_key(|handle| handle.0);
        for step in 0..300 {
            let (moved, (node, handle)) = (&mut nodes[step % 60], &mut handles[step % 60]);
            trees.of(moved.0).remove(*handle);
            *moved = draw(*node, random);
            *handle = trees.of(moved.0).insert(moved.1);

            let ranks = [(); D].map(|()| [random.random_range(0..4), random.random_range(2..8)]);
            let radii = [random.random_range(-3..1), random.random_range(-1..3)];
            let holds = |[least, most]: [i32; 2], value| (least..=most).contains(&value);
            let inside =
                nodes.iter().filter(|it| (0..D).all(|at| holds(ranks[at], it.1.ranks[at])));
            assert_eq!(trees.demand(ranks), inside.clone().map(|it| it.1.demand).sum::<f64>());
            for (role, tree) in
                [(Role::Facility, &trees.facilities), (Role::Client, &trees.clients)]
            {
                let wanted = inside.clone().filter(|it| it.0 == role && holds(radii, it.1.radius));
                let wanted: Vec<_> = wanted.map(|it| it.1.node).collect();
                let mut found = tree.report(ranks, radii);
                found.sort();
                assert_eq!((tree.count(ranks, radii), &found), (wanted.len(), &wanted));
                assert!(tree.any(ranks, radii).map_or(found.is_empty(), |it| found.contains(&it)));
            }
        }
    }

    #[test]
    fn both_trees_match_brute_force() {
        assert_matches_brute_force::<1>();
        assert_matches_brute_force::<2>();
        assert_matches_brute_force::<3>();
    }
}
