//! Reads into the cache what the next events are likely to need.
//!
//! One event after another would wait for each of these reads in turn. Here each kind of read has a
//! short loop of its own, with no branch that is hard to predict, so that many are under way at once.

use std::hint::black_box;

use smallvec::SmallVec;

use super::claim::Claim;
use super::queue::are_far;
use super::radix_heap::{FITS_CACHE, Key};
use super::{CertificateId, Certificates, ObjectId, Objects, Simulator};

type Few<T> = SmallVec<[T; 256]>;

/// Drops the void entries of a batch that is about to come up. Reads the objects of the others,
/// and where those have but two certificates, as in a list, these and their objects too.
#[inline(never)]
pub(super) fn prefetch<E, const D: usize>(
    batch: &mut Vec<(Key, CertificateId)>,
    certificates: &Certificates<E>,
    objects: &Objects<D>,
) {
    let is_large = certificates.len() >= FITS_CACHE;
    if is_large {
        read_certificates(batch.iter().map(|&(_, id)| id), certificates);
    }
    batch.retain(|&(key, id)| are_far(certificates)(key, id));
    if !is_large {
        return;
    }
    let (mut named, mut others) = (Few::new(), Few::new());
    read_objects(batch.iter().map(|&(_, id)| id), certificates, objects, &mut named);
    for roster in named.drain(..).filter_map(|it| objects.fetch(it)).filter(|it| it.len() <= 2) {
        roster.iter().take(2).for_each(|id| others.push(id));
    }
    read_certificates(others.iter().copied(), certificates);
    read_objects(others.iter().copied(), certificates, objects, &mut named);
}

impl<E, const D: usize> Simulator<E, D> {
    /// Reads the certificates, their objects, and their places in the rosters of those.
    pub(crate) fn prefetch(&self, ids: &[CertificateId]) {
        let Self { certificates, objects, .. } = self;
        read_certificates(ids.iter().copied(), certificates);
        read_objects(ids.iter().copied(), certificates, objects, &mut Few::new());
        for found in ids.iter().filter_map(|&id| certificates.get(id)) {
            if let Claim::Figure(figure, _, places) = &found.claim {
                for (&object, &place) in figure.objects.iter().zip(places) {
                    objects.fetch(object).inspect(|roster| roster.fetch(place));
                }
            }
        }
    }
}

#[inline]
fn read_certificates<E>(ids: impl Iterator<Item = CertificateId>, certificates: &Certificates<E>) {
    for found in ids.filter_map(|id| certificates.get(id)) {
        black_box((found.stamp, std::mem::discriminant(&found.claim)));
    }
}

#[inline]
fn read_objects<E, const D: usize>(
    ids: impl Iterator<Item = CertificateId>,
    certificates: &Certificates<E>,
    objects: &Objects<D>,
    named: &mut Few<ObjectId>,
) {
    for found in ids.filter_map(|id| certificates.get(id)) {
        match &found.claim {
            Claim::Gap(gap, ..) => [gap.low, gap.high].iter().for_each(|it| named.push(it.object)),
            Claim::Figure(figure, ..) => named.extend_from_slice(&figure.objects),
            _ => {}
        }
    }
    named.iter().for_each(|&object| _ = objects.fetch(object));
}
