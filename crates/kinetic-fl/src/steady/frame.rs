//! Moving frames: the anchors of a group that travels together move along with it.

use std::collections::BTreeSet;

use geom::{IndexHandle, NeighbourIndex, Point, distance};
use kds_core::CertificateId;
use slotmap::SlotMap;

use super::carrier::Carrier;
use super::cell::{Cell, CellKey};
use super::certificate::Certificate;

slotmap::new_key_type! {
    pub(super) struct FrameKey;
}

/// Other facilities may come to this share of their distance from a footprint, and the frame's own
/// may leave it by the rest of that, before the distance is measured again.
const ZONE_SHARE: f64 = 0.9;

/// Where the facilities of a group were when it was last measured.
#[derive(Clone, Debug)]
pub(super) struct Footprint<const D: usize> {
    places: NeighbourIndex<(), D>,
    /// A ball around the places.
    centre: Point<D>,
    radius: f64,
    /// The distance from the places to the nearest facility outside the group.
    pub gap: f64,
}

impl<const D: usize> Footprint<D> {
    /// Measures a group that is not empty, in time about linear in the facilities in its ball.
    pub fn new(
        group: &BTreeSet<CellKey>,
        cells: &SlotMap<CellKey, Cell<D>>,
        index: &NeighbourIndex<CellKey, D>,
    ) -> Self {
        let places = || group.iter().map(|&key| cells[key].centre());
        let centre = places().next().expect("the group is not empty");
        let radius = places().map(|place| distance(&place, &centre)).fold(0.0, f64::max);
        let places = places().map(|place| (place, ())).collect();
        let mut footprint = Self { places, centre, radius, gap: f64::INFINITY };
        index.closer_than(&centre, f64::INFINITY, |key, _| {
            if !group.contains(&key) {
                footprint.gap = footprint.gap.min(footprint.distance(&cells[key].centre()));
            }
            footprint.gap + radius
        });
        footprint
    }

    /// A lower bound on the distance between the group's facilities and the others, for as long
    /// as [`Frames::check`] finds nothing.
    pub fn clearance(&self) -> f64 {
        ZONE_SHARE * self.zone()
    }

    /// The cells whose facilities are within `reach` of the footprint.
    pub fn cells_within(
        &self,
        reach: f64,
        cells: &SlotMap<CellKey, Cell<D>>,
        index: &NeighbourIndex<CellKey, D>,
    ) -> Vec<CellKey> {
        let mut found = Vec::new();
        index.within(&self.centre, self.radius + reach, |key, _| {
            found.extend((self.distance(&cells[key].centre()) <= reach).then_some(key));
        });
        found
    }

    /// No facility outside the group is nearer to the footprint than this.
    fn zone(&self) -> f64 {
        ZONE_SHARE * self.gap
    }

    fn distance(&self, place: &Point<D>) -> f64 {
        self.places.nearest(place).map_or(f64::INFINITY, |((), apart)| apart)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Frame<const D: usize> {
    pub carrier: Carrier<D>,
    pub cells: BTreeSet<CellKey>,
    /// The number of nodes when the footprint was measured.
    pub nodes: usize,
    pub footprint: Footprint<D>,
    /// How far it may carry an anchor before they catch up.
    pub leash: f64,
    /// If it turns, no anchor is further than this from its origin.
    pub reach: f64,
    pub certificate: Certificate<D>,
    /// The event for the certificate.
    pub event: Option<CertificateId>,
    zone: IndexHandle,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Frames<const D: usize> {
    pub all: SlotMap<FrameKey, Frame<D>>,
    /// A ball around each frame's zone.
    zones: NeighbourIndex<FrameKey, D>,
    /// Frames whose clearance or certificate may not hold.
    pub due: BTreeSet<FrameKey>,
}

impl<const D: usize> Frames<D> {
    /// Adds a frame without cells, which is due.
    pub fn insert(&mut self, carrier: Carrier<D>, footprint: Footprint<D>) -> FrameKey {
        let key = self.all.insert_with_key(|key| {
            let zone = self.zones.insert(footprint.centre, key);
            let (cells, certificate) = (BTreeSet::new(), Certificate::expired());
            Frame {
                carrier,
                cells,
                nodes: 0,
                footprint,
                leash: 0.0,
                reach: 0.0,
                certificate,
                event: None,
                zone,
            }
        });
        self.due.insert(key);
        key
    }

    pub fn remove(&mut self, key: FrameKey) -> Option<Frame<D>> {
        let frame = self.all.remove(key)?;
        self.zones.remove(frame.zone);
        Some(frame)
    }

    pub fn carrier(&self, key: Option<FrameKey>) -> Option<&Carrier<D>> {
        key.map(|key| &self.all[key].carrier)
    }

    pub fn set_footprint(&mut self, key: FrameKey, footprint: Footprint<D>) {
        let frame = &mut self.all[key];
        self.zones.relocate(frame.zone, footprint.centre);
        self.zones.set_reach(frame.zone, footprint.radius + footprint.zone());
        frame.footprint = footprint;
    }

    /// Notes that a cell goes from one frame, or none, to another.
    pub fn transfer(&mut self, cell: CellKey, from: Option<FrameKey>, to: Option<FrameKey>) {
        if let Some(from) = from {
            self.all[from].cells.remove(&cell);
            self.due.extend(self.all[from].cells.is_empty().then_some(from));
        }
        if let Some(to) = to {
            self.all[to].cells.insert(cell);
        }
    }

    /// Fits a cell that has just been summarised to its frame, and makes each frame due whose
    /// clearance or leash the change may have broken.
    pub fn check(&mut self, cell: &mut Cell<D>, leash_share: f64) {
        if self.all.is_empty() {
            return;
        }
        let (place, own) = (cell.centre(), cell.facility().frame);
        if let Some(key) = own {
            let Frame { footprint, leash, reach, carrier, .. } = &self.all[key];
            cell.share_leashes(footprint.clearance());
            if cell.frame_leash(footprint.clearance(), leash_share) < *leash
                || distance(&place, &carrier.origin) + cell.spread > *reach
                || footprint.distance(&place) > (1.0 - ZONE_SHARE) * footprint.zone()
            {
                self.due.insert(key);
            }
        }
        self.zones.within_or_reached(&place, -1.0, |key, _| {
            let footprint = &self.all[key].footprint;
            if Some(key) != own && footprint.distance(&place) < footprint.zone() {
                self.due.insert(key);
            }
        });
    }
}
