//! Where a node learns its position.

use std::io::{self, BufRead, Read};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::SystemTime;

use anyhow::{Result, bail, ensure};
use fl_core::NodeId;
use geoassign::track::Itinerary;
use geom::{LonLat, Point};
use serde::Deserialize;

use crate::event::warn;
use crate::network::Link;
use crate::stop;

const MAX_LINE_BYTES: usize = 4096;
const EXPECTED: &str =
    r#"give {"x":1,"y":2}, with "z" if need be; {"lon":4.4,"lat":50.8}; or null"#;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Whereabouts {
    /// No position has come yet.
    #[default]
    Unknown,
    At(Point<3>),
    Absent,
    /// Absent for good.
    Gone,
}

pub enum Source {
    Fixed(Point<3>),
    Told(Arc<Mutex<Told>>),
    /// The recording is at `origin` at the time `start`, in seconds since 1970.
    Replay {
        itinerary: Itinerary<3>,
        origin: f64,
        start: f64,
        speed: f64,
    },
}

/// The latest that another thread has been told.
#[derive(Default)]
pub struct Told {
    whereabouts: Whereabouts,
    deaf_to: Vec<NodeId>,
    messages: u64,
    refused: u64,
    ended: bool,
}

/// A line of standard input that rehearses one-way links.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Deafness {
    deaf_to: Vec<NodeId>,
}

impl Source {
    pub fn standard_input(stop_at_end: bool) -> Self {
        let told = Arc::<Mutex<Told>>::default();
        let shared = told.clone();
        thread::spawn(move || {
            let mut input = io::stdin().lock();
            while let Some(line) = next_line(&mut input) {
                let mut told = shared.lock().expect("no holder panics");
                match serde_json::from_slice(&line) {
                    Ok(Deafness { deaf_to }) => {
                        (told.deaf_to, told.messages) = (deaf_to, told.messages + 1)
                    }
                    Err(_) => told.take(&line, "standard input, line"),
                }
            }
            if stop_at_end {
                stop::request();
            }
            shared.lock().expect("no holder panics").ended = true;
        });
        Self::Told(told)
    }

    pub fn key(link: &Link, key: &str) -> Result<Self> {
        let told = Arc::<Mutex<Told>>::default();
        let (shared, origin) = (told.clone(), format!("{key}, message"));
        link.follow(key, move |text| shared.lock().expect("no holder panics").take(text, &origin))?;
        Ok(Self::Told(told))
    }

    /// The nodes that this one has been told not to hear.
    pub fn deaf_to(&self) -> Vec<NodeId> {
        let Self::Told(told) = self else { return Vec::new() };
        told.lock().expect("no holder panics").deaf_to.clone()
    }

    pub fn now(&self) -> Result<Whereabouts> {
        Ok(match self {
            Self::Fixed(position) => Whereabouts::At(*position),
            Self::Told(told) => {
                let Told { whereabouts, ended, .. } = *told.lock().expect("no holder panics");
                ensure!(
                    !ended || whereabouts != Whereabouts::Unknown,
                    "standard input ended without a position; send JSON lines such as \
                     {{\"x\":1,\"y\":2}}, or use --at, --position-key or --track"
                );
                if ended && whereabouts == Whereabouts::Absent {
                    Whereabouts::Gone
                } else {
                    whereabouts
                }
            }
            Self::Replay { itinerary, origin, start, speed } => {
                let time = origin + (unix_seconds() - start) * speed;
                let away =
                    if itinerary.is_over(time) { Whereabouts::Gone } else { Whereabouts::Absent };
                itinerary.position(time).map_or(away, Whereabouts::At)
            }
        })
    }
}

impl Told {
    /// A bad position leaves the last one standing. Warnings thin out, so that a broken sensor
    /// cannot fill a disk.
    fn take(&mut self, text: &[u8], origin: &str) {
        self.messages += 1;
        match parse(text) {
            Ok(whereabouts) => self.whereabouts = whereabouts,
            Err(_) if text.trim_ascii().is_empty() => {}
            Err(cause) => {
                self.refused += 1;
                if self.refused < 8 || self.refused.is_power_of_two() {
                    let Self { messages, refused, .. } = self;
                    warn(format!("{origin} {messages}: {cause}; {EXPECTED} ({refused} ignored)"));
                }
            }
        }
    }
}

pub fn unix_seconds() -> f64 {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64()
}

/// Of a line that is too long, only enough is kept to tell that.
fn next_line(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let mut line = Vec::new();
    input.take(MAX_LINE_BYTES as u64 + 1).read_until(b'\n', &mut line).ok()?;
    if line.len() > MAX_LINE_BYTES && !line.ends_with(b"\n") {
        input.skip_until(b'\n').ok()?;
    }
    (!line.is_empty()).then_some(line)
}

fn parse(text: &[u8]) -> Result<Whereabouts> {
    #[derive(Deserialize)]
    struct Fix {
        x: Option<f64>,
        y: Option<f64>,
        z: Option<f64>,
        lon: Option<f64>,
        lat: Option<f64>,
    }
    ensure!(text.len() <= MAX_LINE_BYTES, "it is longer than {MAX_LINE_BYTES} bytes");
    let position = match serde_json::from_slice(text)? {
        None => return Ok(Whereabouts::Absent),
        Some(Fix { x: Some(x), y: Some(y), z, lon: None, lat: None }) => {
            [x, y, z.unwrap_or(0.0)].into()
        }
        Some(Fix { x: None, y: None, z: None, lon: Some(lon), lat: Some(lat) }) => {
            ensure!((lon, lat) != (0.0, 0.0), "lon and lat are both 0, which stands for no fix");
            LonLat::new(lon, lat)?.to_point()
        }
        Some(_) => bail!("it has neither x and y alone nor lon and lat alone"),
    };
    ensure!(geom::point_in_range(&position), "a coordinate is beyond 1e100");
    Ok(Whereabouts::At(position))
}

/// Parses `X,Y` or `X,Y,Z`.
pub fn coordinates(text: &str) -> Result<Point<3>, &'static str> {
    let number = |part: &str| part.trim().parse().ok().filter(|&at| geom::in_range(at));
    match text.split(',').map(number).collect::<Option<Vec<f64>>>().as_deref() {
        Some(&[x, y]) => Ok([x, y, 0.0].into()),
        Some(&[x, y, z]) => Ok([x, y, z].into()),
        _ => Err("give two or three numbers of at most 1e100, such as 3,4"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_are_plane_space_earth_or_absent() {
        let at = |text: &str| parse(text.as_bytes()).ok();
        assert_eq!(at(r#"{"x":1,"y":2,"speed":9}"#), Some(Whereabouts::At([1.0, 2.0, 0.0].into())));
        assert_eq!(at(r#"{"x":1,"y":2,"z":3}"#), Some(Whereabouts::At([1.0, 2.0, 3.0].into())));
        let brussels = LonLat::new(4.4, 50.8).unwrap().to_point();
        assert_eq!(at(r#"{"lat":50.8,"lon":4.4}"#), Some(Whereabouts::At(brussels)));
        assert_eq!(at("null\r\n"), Some(Whereabouts::Absent));
        for bad in [
            "1,2",
            r#"{"x":1}"#,
            r#"{"x":1e101,"y":0}"#,
            r#"{"lon":181,"lat":91}"#,
            r#"{"lon":0,"lat":0}"#,
            r#"{"x":1,"y":2,"lon":3,"lat":4}"#,
        ] {
            assert_eq!(at(bad), None, "{bad}");
        }
    }

    #[test]
    fn an_endless_line_is_not_kept_and_spares_the_next() {
        let text = format!("null{}x\nnull", " ".repeat(3 * MAX_LINE_BYTES));
        let input = &mut text.as_bytes();
        let first = next_line(input).unwrap();
        assert!(first.len() == MAX_LINE_BYTES + 1 && parse(&first).is_err());
        assert_eq!((next_line(input), next_line(input)), (Some(b"null".to_vec()), None));
    }
}
