//! Gathers rows from any format and any number of files, and applies the rules that they share.

mod bins;
mod dig;
mod gaps;
mod interner;
mod jumps;
mod links;
mod pairs;
mod points;
mod queue;
mod strays;
mod tracks;
mod weights;
mod window;

pub(crate) use dig::{DigSet, MemberRow};
pub(crate) use links::LinkSet;
pub(crate) use pairs::{PairRow, PairSet};
pub(crate) use points::PointSet;
pub(crate) use queue::{FixRow, Queue};
pub(crate) use tracks::TrackSet;

use geom::LonLat;

use crate::columns::Field;
use crate::error::Result;
use crate::log::Log;
use crate::{
    Content, Coordinates, Error, ErrorKind, Opening, Options, Snapshot, Space, WarningKind,
};

#[derive(Debug, Default)]
pub(crate) enum Collected {
    #[default]
    Nothing,
    Tracks(Box<TrackSet>),
    Points(PointSet),
    Dig(DigSet),
    Pairs(PairSet),
    /// From a format that holds a whole problem.
    Whole(Snapshot),
}

impl Collected {
    pub fn tracks(&mut self, space: Space, options: &Options) -> Result<&mut TrackSet> {
        match self.or_start(|| Self::Tracks(TrackSet::new(space, options).into())) {
            Self::Tracks(tracks) => same_space(tracks.space, space).map(|()| &mut **tracks),
            _ => Err(cannot_join()),
        }
    }

    pub fn points(&mut self, space: Space) -> Result<&mut PointSet> {
        match self.or_start(|| Self::Points(PointSet::new(space))) {
            Self::Points(points) => same_space(points.space, space).map(|()| points),
            _ => Err(cannot_join()),
        }
    }

    pub fn dig(&mut self, space: Space) -> Result<&mut DigSet> {
        match self.or_start(|| Self::Dig(DigSet::new(space))) {
            Self::Dig(dig) => same_space(dig.space, space).map(|()| dig),
            _ => Err(cannot_join()),
        }
    }

    pub fn pairs(&mut self, options: &Options) -> Result<&mut PairSet> {
        match self.or_start(|| Self::Pairs(PairSet::new(options))) {
            Self::Pairs(pairs) => Ok(pairs),
            _ => Err(cannot_join()),
        }
    }

    pub fn whole(&mut self, snapshot: Snapshot) -> Result<()> {
        match std::mem::replace(self, Self::Whole(snapshot)) {
            Self::Nothing => Ok(()),
            _ => Err(cannot_join()),
        }
    }

    fn or_start(&mut self, start: impl FnOnce() -> Self) -> &mut Self {
        if matches!(self, Self::Nothing) {
            *self = start();
        }
        self
    }

    pub fn finish(self, options: &Options, log: &mut Log) -> Result<Content> {
        Ok(match self {
            Self::Nothing => return Err(log.nothing_usable()),
            Self::Tracks(tracks) => Content::Tracks(tracks.finish(options, log)?),
            Self::Points(points) => Content::Snapshot(Snapshot::Points(points.finish(log)?)),
            Self::Dig(dig) => Content::Dig(dig.finish(log)?),
            Self::Pairs(pairs) => Content::Snapshot(pairs.finish(log)?),
            Self::Whole(snapshot) => Content::Snapshot(snapshot),
        })
    }
}

fn cannot_join() -> Error {
    let remedy = "Run them apart, or name lists of nodes with --customers and --sites";
    ErrorKind::Format.because("it cannot be joined to the files before it").advise(remedy)
}

fn same_space(earlier: Space, space: Space) -> Result<()> {
    let cause = || format!("its coordinates are {space}, but those of earlier files are {earlier}");
    let remedy = "Run them apart, or name the same coordinates in each with --columns";
    (earlier == space)
        .then_some(())
        .ok_or_else(|| ErrorKind::Format.because(cause()).advise(remedy))
}

/// A place on the Earth, or `None` for the values that receivers write when they have no fix.
#[inline]
pub(crate) fn on_earth(
    [lon, lat, altitude]: Coordinates,
    line: u64,
    log: &mut Log,
) -> Result<Option<Coordinates>> {
    let reason = if lon == 0.0 && lat == 0.0 {
        WarningKind::NullIsland
    } else if lon == 181.0 || lat == 91.0 {
        WarningKind::AisUnavailable
    } else {
        let place = LonLat::new(lon, lat).map_err(|error| ErrorKind::Row.because(error))?;
        return Ok(Some([place.lon(), place.lat(), altitude]));
    };
    log.skip(reason, line);
    Ok(None)
}

/// Whether a node may open. `says` gives `None` for a column that the input lacks, and `Some(None)`
/// for an empty cell, which among ticked candidates means no.
pub(crate) fn opening(says: impl Fn(Field) -> Result<Option<Option<bool>>>) -> Result<Opening> {
    let ticked = |field| says(field).map(|answer| answer.map(|cell| cell == Some(true)));
    Ok(match (ticked(Field::Forced)?, ticked(Field::Barred)?, ticked(Field::Candidate)?) {
        (Some(true), Some(true), _) => {
            return Err(ErrorKind::Row.because("the node is both forced and barred"));
        }
        (Some(true), ..) => Opening::Forced,
        (_, Some(true), _) | (.., Some(false)) => Opening::Barred,
        _ => Opening::Free,
    })
}
