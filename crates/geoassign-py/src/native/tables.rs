//! The columns of a result as buffers, with the places in the caller's frames that ids came from.

use geoassign::formats::{Description, Frame, Key, Keys, Options, Source};
use geoassign::{Members, Values};
use pyo3::prelude::*;
use rustc_hash::FxHashMap;

/// A part of a frame: the frame's name, and the number of a column or one of the two below.
pub type Part = (String, isize);
const INDEX: isize = -1;
const NAMES: isize = -2;

const BILLION: i128 = 1_000_000_000;

/// A column on its way to Python. Each buffer holds 64-bit numbers in the machine's byte order.
#[derive(IntoPyObject)]
pub enum Sent {
    Numbers {
        numbers: Vec<u8>,
    },
    Times {
        times: Vec<u8>,
        part: Option<Part>,
    },
    Dates {
        seconds: Vec<u8>,
        nanoseconds: Vec<u8>,
        part: Option<Part>,
    },
    /// A code is the number of a text, or −1 for none.
    Texts {
        codes: Vec<u8>,
        texts: Vec<String>,
    },
    /// The same, where the codes number the cells of all `cells` in turn.
    Cells {
        codes: Vec<u8>,
        cells: Vec<(Part, Vec<u8>)>,
    },
}

/// The sources that are frames, each with the members that it lists if those are not all.
#[derive(Default)]
pub struct Origins(Vec<(Option<Members>, Source, Keys)>);

impl Origins {
    pub fn new(sources: &[Source], options: &Options, description: &Description) -> Self {
        use Members::*;
        let lists = [
            (Sites, &options.sites),
            (Clients, &options.customers),
            (Robots, &options.robots),
            (Treasures, &options.treasures),
        ];
        let lists =
            lists.into_iter().filter_map(|(members, list)| Some((Some(members), list.as_ref()?)));
        let all = lists.chain(sources.iter().map(|source| (None, source)));
        let frames = all.filter(|(_, source)| source.as_frame().is_some()).filter_map(
            |(members, source)| {
                let file = description.files.iter().find(|file| file.name == source.name())?;
                Some((members, source.clone(), file.keys.clone()))
            },
        );
        Self(frames.collect())
    }

    pub fn send(&self, values: &Values<'_>) -> Sent {
        let time =
            self.0.iter().find_map(|(_, source, keys)| Some(part(source.name(), keys.time?)));
        match values {
            Values::Ids(members, ids) => {
                let (codes, ids) = coded(ids);
                self.find(*members, &codes, &ids).unwrap_or_else(|| texts(codes, ids))
            }
            _ => send_plain(values, time),
        }
    }

    /// The cells that hold the ids, unless some are in none.
    fn find(&self, members: Members, codes: &[i64], ids: &[&str]) -> Option<Sent> {
        // Customers without sites may open.
        let lists = |list: Members| {
            list == members || (list, members) == (Members::Clients, Members::Sites)
        };
        let mut parts: Vec<(&str, &Frame, Key)> = Vec::new();
        for (_, source, keys) in self.0.iter().filter(|it| it.0.is_none_or(lists)) {
            let (first, frame) = (parts.len(), source.as_frame()?);
            parts.extend(keys.ids.iter().map(|&key| (source.name(), frame, key)));
            if members == Members::Sites {
                parts[first..].reverse();
            }
        }
        let (mut numbers, mut count, mut cells) = (vec![-1; ids.len()], 0, Vec::new());
        for (name, frame, key) in parts {
            let (open, wanted): (Vec<_>, Vec<_>) =
                ids.iter().copied().enumerate().filter(|it| numbers[it.0] < 0).unzip();
            let mut rows = Vec::new();
            for (id, row) in open
                .into_iter()
                .zip(frame.find(key, &wanted))
                .filter_map(|(id, row)| Some((id, row?)))
            {
                (numbers[id], count) = (count, count + 1);
                rows.push(row as i64);
            }
            // Even a column without ids has the type of the first part.
            if !rows.is_empty() || ids.is_empty() && cells.is_empty() {
                cells.push((part(name, key), integers(rows)));
            }
        }
        let codes =
            codes.iter().map(|&code| usize::try_from(code).map_or(-1, |code| numbers[code]));
        (count as usize == ids.len() && !cells.is_empty())
            .then(|| Sent::Cells { codes: integers(codes), cells })
    }
}

pub fn part(frame: &str, key: Key) -> Part {
    let number = match key {
        Key::Column(column) => column as isize,
        Key::Index => INDEX,
        Key::Names => NAMES,
    };
    (frame.into(), number)
}

/// A column whose ids stay text. `part` is where the input's times came from.
pub fn send_plain(values: &Values<'_>, part: Option<Part>) -> Sent {
    let floats = |all: &[f64]| all.iter().flat_map(|it| it.to_ne_bytes()).collect();
    match values {
        Values::Ids(_, words) | Values::Words(words) => {
            let (codes, words) = coded(words);
            texts(codes, words)
        }
        Values::Numbers(numbers) => Sent::Numbers { numbers: floats(numbers) },
        Values::Times(clock, times) => {
            // Rows come in time order, and many share a time.
            let runs = times
                .chunk_by(|a, b| a == b)
                .map(|run| Some(std::iter::repeat_n(clock.nanoseconds(run[0])?, run.len())));
            match runs.collect::<Option<Vec<_>>>().filter(|_| clock.nanoseconds(0.0).is_some()) {
                Some(runs) => {
                    let all = || runs.iter().cloned().flatten();
                    let seconds = integers(all().map(|it| it.div_euclid(BILLION) as i64));
                    Sent::Dates {
                        seconds,
                        nanoseconds: integers(all().map(|it| it.rem_euclid(BILLION) as i64)),
                        part,
                    }
                }
                None => Sent::Times { times: floats(times), part },
            }
        }
        _ => unreachable!("the library is of this release"),
    }
}

/// The number of each word, or −1 if it is empty, and the different words.
fn coded<'a>(words: &[&'a str]) -> (Vec<i64>, Vec<&'a str>) {
    let (mut numbers, mut different) = (FxHashMap::from_iter([("", -1)]), Vec::new());
    let code = |&word: &&'a str| {
        *numbers.entry(word).or_insert_with(|| {
            different.push(word);
            different.len() as i64 - 1
        })
    };
    (words.iter().map(code).collect(), different)
}

fn texts(codes: Vec<i64>, words: Vec<&str>) -> Sent {
    Sent::Texts { codes: integers(codes), texts: words.into_iter().map(Into::into).collect() }
}

fn integers(all: impl IntoIterator<Item = i64>) -> Vec<u8> {
    all.into_iter().flat_map(i64::to_ne_bytes).collect()
}
