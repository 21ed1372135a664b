//! Draws a swarm as an animated SVG: its Delaunay triangulation, its minimum spanning tree, and the
//! longest edge of that. Run it with `cargo run -p kds-core --example swarm > swarm.svg`.

use std::collections::BTreeMap;
use std::error::Error;
use std::io::{self, Write};

use kds_core::{
    Delaunay, DelaunayEvent, FlightPlan, Link, ObjectId, Point, Simulator, SpanningTree,
    SpanningTreeEvent,
};

const DRONES: usize = 18;
/// The drones turn at these times, and are back at their start at the last.
const TURNS: [f64; 4] = [0.0, 8.0, 16.0, 24.0];
const END: f64 = TURNS[3];

enum Event {
    Mesh(DelaunayEvent),
    Tree(SpanningTreeEvent),
}

/// For each edge, the times at which it appears and disappears, by turns.
#[derive(Default)]
struct Layer(BTreeMap<[ObjectId; 2], Vec<f64>>);

impl Layer {
    fn note(&mut self, time: f64, links: impl IntoIterator<Item = Link>) {
        for Link::Made(edge) | Link::Broken(edge) in links {
            self.0.entry(edge).or_default().push(time);
        }
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let (mut sky, mut count) = (Simulator::new(0.0)?, 0.0);
    // Squares times an irrational number scatter as random numbers would.
    let mut between = |low: f64, high: f64| {
        count += 1.0;
        low + (high - low) * (count * count * std::f64::consts::SQRT_2).fract()
    };
    for _ in 0..DRONES {
        let home = [between(80.0, 560.0), between(80.0, 240.0)];
        let stops = [(); 3].map(|()| Point::from(home.map(|at| at + between(-70.0, 70.0))));
        sky.insert(FlightPlan::through(TURNS.into_iter().zip(stops.into_iter().cycle()))?);
    }
    let drones: Vec<_> = sky.objects().collect();

    let (mut delaunay, mut tree) = (Delaunay::new(Event::Mesh), SpanningTree::new(Event::Tree));
    let [mut mesh, mut branches, mut longest] = [(); 3].map(|()| Layer::default());
    mesh.note(0.0, delaunay.extend(&mut sky, drones.clone())?);
    branches.note(0.0, tree.extend(&mut sky, drones.clone())?);
    longest.note(0.0, tree.longest_edge().map(Link::Made));
    while let Some(event) = sky.step_until(END)? {
        let before = tree.longest_edge();
        match event.payload {
            Event::Mesh(own) => mesh.note(event.time, delaunay.handle(&mut sky, own)?),
            Event::Tree(own) => branches.note(event.time, tree.handle(&mut sky, own)?),
        }
        if let Some((old, new)) = before.zip(tree.longest_edge()).filter(|(old, new)| old != new) {
            longest.note(event.time, [Link::Broken(old), Link::Made(new)]);
        }
    }
    tree.audit(&sky)?;

    let out = &mut io::stdout().lock();
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 640 320" stroke-linecap="round">"#
    )?;
    writeln!(out, r#"<rect width="640" height="320" fill="white"/>"#)?;
    let dots = Layer(drones.iter().map(|&drone| ([drone; 2], vec![0.0])).collect());
    for (layer, colour, width) in [
        (mesh, "silver", 1),
        (branches, "steelblue", 3),
        (longest, "orangered", 4),
        (dots, "black", 8),
    ] {
        writeln!(out, r#"<g stroke="{colour}" stroke-width="{width}">"#)?;
        layer.0.iter().try_for_each(|(&edge, times)| draw(out, &sky, edge, times))?;
        writeln!(out, "</g>")?;
    }
    Ok(writeln!(out, "</svg>")?)
}

/// A line that follows the ends of `edge`, and is shown and hidden by turns at `times`.
fn draw(
    out: &mut impl Write,
    sky: &Simulator<Event, 2>,
    edge: [ObjectId; 2],
    times: &[f64],
) -> io::Result<()> {
    let shapes = TURNS.map(|time| {
        let [a, b] = edge.map(|end| sky.plan(end).expect("no drone leaves").position(time));
        format!("M{:.1} {:.1}L{:.1} {:.1}", a.x, a.y, b.x, b.y)
    });
    let mut steps = if times[0] == 0.0 { vec![] } else { vec![(0.0, "0")] };
    steps.extend(times.iter().copied().zip(["1", "0"].into_iter().cycle()));
    let (shares, shown): (Vec<_>, Vec<_>) =
        steps.into_iter().map(|(time, shown)| (format!("{:.4}", time / END), shown)).unzip();
    let animate = format!(r#"<animate dur="{END}s" repeatCount="indefinite" attributeName="#);
    write!(out, r#"<path d="{}" opacity="{}">"#, shapes[0], shown[0])?;
    write!(out, r#"{animate}"d" values="{}"/>"#, shapes.join(";"))?;
    let (shares, shown) = (shares.join(";"), shown.join(";"));
    writeln!(
        out,
        r#"{animate}"opacity" calcMode="discrete" keyTimes="{shares}" values="{shown}"/></path>"#
    )
}
