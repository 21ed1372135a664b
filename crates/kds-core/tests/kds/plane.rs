//! What triangulations, nearest neighbours and spanning trees must be, by brute force.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Add, Mul, Sub};

use kds_core::{Delaunay, NearestNeighbours, ObjectId, SpanningTree};

use crate::oracle::Germ;
use crate::runs::Places;

pub type Pair = [ObjectId; 2];

/// The in-circle determinant, expanded along the column of ones.
pub fn circle<T>([a, b, c, d]: [&[T; 2]; 4]) -> T
where
    for<'a> &'a T: Add<Output = T> + Sub<Output = T> + Mul<Output = T>,
{
    let minor = |[x, y]: &[T; 2], p: &[T; 2], q: &[T; 2], r: &[T; 2]| {
        let area = &(&(&q[0] - &p[0]) * &(&r[1] - &p[1])) - &(&(&q[1] - &p[1]) * &(&r[0] - &p[0]));
        &(&(x * x) + &(y * y)) * &area
    };
    &(&minor(a, b, c, d) - &minor(b, a, c, d)) + &(&minor(c, a, b, d) - &minor(d, a, b, c))
}

/// Exact tests. Floats decide those that are a thousand times clearer than their rounding.
pub struct Plane<'a> {
    exact: &'a Places<2>,
    rounded: BTreeMap<ObjectId, [f64; 2]>,
    /// The largest coordinate.
    size: f64,
}

impl<'a> Plane<'a> {
    pub fn new(exact: &'a Places<2>) -> Self {
        let rounded: BTreeMap<_, _> =
            exact.iter().map(|(&object, at)| (object, at.each_ref().map(Germ::rounded))).collect();
        let size = rounded.values().flatten().fold(1e-50, |most, it| it.abs().max(most));
        Self { exact, rounded, size }
    }

    fn sign(&self, rounded: f64, degree: i32, exact: impl FnOnce() -> Ordering) -> Ordering {
        if rounded.abs() > 1e-10 * self.size.powi(degree) {
            rounded.total_cmp(&0.0)
        } else {
            exact()
        }
    }

    fn turn(&self, corners: [ObjectId; 3]) -> Ordering {
        let [a, b, c] = corners.map(|it| self.rounded[&it]);
        self.sign((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]), 2, || {
            let [a, b, c] = corners.map(|it| &self.exact[&it]);
            Germ::turn(a, b, c)
        })
    }

    fn is_inside(&self, objects: [ObjectId; 4]) -> bool {
        let exact = || circle(objects.map(|it| &self.exact[&it])).compare(&Germ::of(0.0));
        self.sign(circle::<f64>(objects.map(|it| &self.rounded[&it])), 4, exact).is_gt()
    }

    fn by_length(&self, one: Pair, other: Pair) -> Ordering {
        let rounded = |[a, b]: Pair| {
            (0..2)
                .map(|axis| (self.rounded[&a][axis] - self.rounded[&b][axis]).powi(2))
                .sum::<f64>()
        };
        let exact = |[a, b]: Pair| Germ::squared_distance(&self.exact[&a], &self.exact[&b]);
        self.sign(rounded(one) - rounded(other), 2, || exact(one).compare(&exact(other)))
    }

    fn by_place(&self, a: ObjectId, b: ObjectId) -> Ordering {
        let along = |axis: usize| {
            let exact = || self.exact[&a][axis].compare(&self.exact[&b][axis]);
            self.sign(self.rounded[&a][axis] - self.rounded[&b][axis], 1, exact)
        };
        along(0).then_with(|| along(1))
    }

    fn objects(&self) -> impl Iterator<Item = ObjectId> {
        self.exact.keys().copied()
    }

    pub fn assert_delaunay<E>(&self, delaunay: &Delaunay<E>) {
        let (mut sides, mut expected) = (BTreeSet::new(), Vec::new());
        for [a, b, c] in delaunay.triangles() {
            assert!(self.turn([a, b, c]).is_gt(), "a triangle is not anticlockwise");
            let mut others = self.objects().filter(|d| ![a, b, c].contains(d));
            assert!(!others.any(|d| self.is_inside([a, b, c, d])), "a circle is not empty");
            assert!([[a, b], [b, c], [c, a]].iter().all(|&it| sides.insert(it)), "two overlap");
        }
        for &[a, b] in sides.iter().filter(|&&[a, b]| !sides.contains(&[b, a])) {
            let mut others = self.objects().filter(|c| ![a, b].contains(c));
            assert!(others.all(|c| self.turn([a, b, c]).is_ge()), "the hull is not covered");
        }

        // Of the objects at one place, the one with the most edges is the corner.
        let mut objects: Vec<_> = self.objects().collect();
        objects.sort_by(|&a, &b| self.by_place(a, b));
        let mut corners = Vec::new();
        for twins in objects.chunk_by(|&a, &b| self.by_place(a, b).is_eq()) {
            let corner = *twins.iter().max_by_key(|&&it| delaunay.neighbours(it).count()).unwrap();
            expected.extend(twins.iter().filter(|&&it| it != corner).map(|&it| [corner, it]));
            corners.push(corner);
        }
        if sides.is_empty() {
            assert!(corners.array_windows().all(|&three| self.turn(three).is_eq()));
            expected.extend(corners.array_windows::<2>());
        } else {
            assert_eq!(BTreeSet::from_iter(corners), sides.iter().map(|side| side[0]).collect());
        }
        let expected = expected.into_iter().chain(sides).map(|[a, b]| [a.min(b), a.max(b)]);
        self.assert_graph(&expected.collect(), delaunay.edges(), |it| delaunay.neighbours(it));
        assert_eq!(delaunay.len(), objects.len());
    }

    fn assert_graph<I: Iterator<Item = ObjectId>>(
        &self,
        expected: &BTreeSet<Pair>,
        edges: impl Iterator<Item = Pair>,
        neighbours: impl Fn(ObjectId) -> I,
    ) {
        let mut edges: Vec<_> = edges.collect();
        edges.sort_unstable();
        assert!(edges.iter().eq(expected), "the edges are {edges:?}, and not {expected:?}");
        let ends = self.objects().flat_map(|a| neighbours(a).map(move |b| [a.min(b), a.max(b)]));
        let mut ends: Vec<_> = ends.collect();
        ends.sort_unstable();
        assert!(ends.into_iter().eq(edges.into_iter().flat_map(|edge| [edge; 2])));
    }

    pub fn assert_nearest<E: 'static>(&self, neighbours: &NearestNeighbours<E>) {
        for a in self.objects() {
            let nearest = neighbours.nearest(a);
            assert_eq!(nearest.is_some_and(|it| it != a), self.exact.len() > 1);
            for b in self.objects().filter(|&b| b != a && Some(b) != nearest) {
                assert!(self.by_length([a, nearest.unwrap()], [a, b]).is_le());
            }
        }
    }

    /// Grows a tree by Prim's method. The shortest way out must always be an edge of `tree`.
    pub fn assert_spanning<E: 'static>(&self, tree: &SpanningTree<E>) {
        let (edges, mut grown) = (BTreeSet::from_iter(tree.edges()), BTreeSet::new());
        let mut inside = BTreeSet::from_iter(self.objects().take(1));
        while inside.len() < self.exact.len() {
            let outside = |&a: &ObjectId| {
                self.objects().filter(|b| !inside.contains(b)).map(move |b| [a.min(b), a.max(b)])
            };
            let shortest = inside.iter().flat_map(outside).min_by(|&a, &b| {
                self.by_length(a, b).then(edges.contains(&b).cmp(&edges.contains(&a)))
            });
            inside.extend(shortest.unwrap());
            grown.extend(shortest);
        }
        self.assert_graph(&grown, tree.edges(), |it| tree.neighbours(it));
        let longest = tree.longest_edge();
        assert_eq!(longest.is_some_and(|it| edges.contains(&it)), !edges.is_empty());
        assert!(edges.iter().all(|&edge| self.by_length(edge, longest.unwrap()).is_le()));
    }
}
