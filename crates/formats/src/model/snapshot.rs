use crate::{Coordinates, Space};

/// One facility location problem. It has at least one node, and no id is repeated in a list,
/// except that a mere site may share its id with a customer.
#[derive(Clone, Debug, PartialEq)]
pub enum Snapshot {
    /// Nodes with positions.
    Points(Points),
    /// Nodes with a distance for each ordered pair. It need be neither symmetric nor metric.
    Distances {
        /// The nodes.
        nodes: Vec<Node>,
        /// Row `i`, column `j` is the distance from client `i` to facility `j`. The diagonal is 0.
        matrix: Matrix,
    },
    /// Nodes whose distances are the lengths of shortest paths.
    Network(Network),
    /// Sites apart from customers.
    Costs {
        /// The places that may open. Their demand is 0.
        sites: Vec<Node>,
        /// Those to be served. They are barred from opening.
        customers: Vec<Node>,
        /// Row `i`, column `j` is the cost of serving a unit of customer `i`'s demand from site
        /// `j`.
        matrix: Matrix,
    },
}

/// A node of a [`Snapshot`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Node {
    /// The id in the input, or else the node's number from 1.
    pub id: String,
    /// The opening cost, if the input gives one.
    pub cost: Option<f64>,
    /// The demand: 1 unless the input gives one.
    pub demand: f64,
    /// Whether it may be a facility.
    pub opening: Opening,
    /// Whether it is to be served. If not it is a mere site or junction, and its demand is 0.
    pub client: bool,
    /// The most load that it may carry as a facility, if the input gives that and
    /// [`Options::capacities`](crate::Options::capacities) asks for it.
    pub capacity: Option<f64>,
    /// What it adds to its facility's load, if the input gives that beside the demand and
    /// [`Options::loads`](crate::Options::loads) asks for it.
    pub load: Option<f64>,
}

impl Node {
    pub(crate) fn named(id: impl ToString) -> Self {
        let (id, opening) = (id.to_string(), Opening::Free);
        Self { id, cost: None, demand: 1.0, opening, client: true, capacity: None, load: None }
    }

    pub(crate) fn stop_being_client(&mut self) {
        (self.client, self.demand, self.load) = (false, 0.0, None);
    }
}

/// Whether a node may be a facility.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Opening {
    /// It may.
    Free,
    /// It must not.
    Barred,
    /// It must.
    Forced,
}

/// Nodes with positions.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Points {
    /// What the coordinates mean.
    pub space: Space,
    /// The nodes.
    pub nodes: Vec<Node>,
    /// The position of each node. [`Space::point`] makes it Euclidean.
    pub positions: Vec<Coordinates>,
    /// For a TSPLIB file, the rule that gives its distances.
    pub rounding: Option<Rounding>,
}

impl Points {
    /// The distance between two nodes, by the file's own rule. Takes constant time.
    pub fn distance(&self, from: usize, to: usize) -> f64 {
        let [a, b] = [from, to].map(|node| self.positions[node]);
        match self.rounding {
            _ if from == to => 0.0,
            Some(Rounding::Geo) => geo_kilometres(a, b),
            rounding => {
                let exact = geom::distance::<3>(&self.space.point(a), &self.space.point(b));
                match rounding {
                    Some(Rounding::Nearest) => (exact + 0.5).floor(),
                    Some(Rounding::Up) => exact.ceil(),
                    Some(Rounding::Att) => att_distance(a, b),
                    _ => exact,
                }
            }
        }
    }
}

/// How TSPLIB turns two positions into a whole number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    /// `EUC_2D` and `EUC_3D`: the Euclidean distance, to the nearest whole number.
    Nearest,
    /// `CEIL_2D`: the Euclidean distance, rounded up.
    Up,
    /// `ATT`: the Euclidean distance over √10, rounded up.
    Att,
    /// `GEO`: kilometres along a sphere of radius 6378.388, plus 1, rounded down. The positions
    /// are converted to decimal longitude and latitude.
    Geo,
}

/// One square root, so that a whole result comes out whole and is not rounded up.
fn att_distance(a: Coordinates, b: Coordinates) -> f64 {
    let (across, up) = (a[0] - b[0], a[1] - b[1]);
    ((across * across + up * up) / 10.0).sqrt().ceil()
}

fn geo_kilometres(a: Coordinates, b: Coordinates) -> f64 {
    #[expect(clippy::approx_constant, reason = "TSPLIB's distances are defined with this value")]
    const PI: f64 = 3.141592;
    let [lon_a, lat_a, lon_b, lat_b] = [a[0], a[1], b[0], b[1]].map(|angle| PI * angle / 180.0);
    let turn = (lon_a - lon_b).cos();
    let cosine =
        0.5 * ((1.0 + turn) * (lat_a - lat_b).cos() - (1.0 - turn) * (lat_a + lat_b).cos());
    (6378.388 * cosine.clamp(-1.0, 1.0).acos() + 1.0).floor()
}

/// A table of numbers, none negative or NaN. Infinity keeps a pair apart.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Matrix {
    /// The length of a row.
    pub columns: usize,
    /// The cells, row after row.
    pub cells: Vec<f64>,
}

impl Matrix {
    /// One cell.
    pub fn get(&self, row: usize, column: usize) -> f64 {
        self.cells[row * self.columns..][..self.columns][column]
    }
}

/// Nodes and the links between them. It need not be connected.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Network {
    /// The nodes.
    pub nodes: Vec<Node>,
    /// The links. There are no loops, and no two join the same nodes the same way.
    pub links: Vec<Link>,
    /// Whether a link leads only from `from` to `to`.
    pub directed: bool,
    /// A position for each node, if the file has them, for drawing.
    pub layout: Option<(Space, Vec<Coordinates>)>,
}

/// A link of a [`Network`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Link {
    /// The index of one end.
    pub from: usize,
    /// The index of the other end.
    pub to: usize,
    /// Its length, which is not negative.
    pub length: f64,
}
