use smallvec::SmallVec;

use super::CertificateId;

/// The certificates that name one object. Each keeps its place, so it leaves in O(1).
#[derive(Clone, Debug, Default)]
pub(super) struct Roster {
    len: u32,
    /// The start of a chain through the vacant places. It ends just past the last place.
    vacant: u32,
    places: SmallVec<[Place; 3]>,
}

#[derive(Clone, Copy, Debug)]
enum Place {
    Taken(CertificateId),
    Vacant { next: u32 },
}

impl Roster {
    #[inline]
    pub fn len(&self) -> usize {
        self.len as usize
    }

    /// Whether walking the places costs far more than walking the certificates.
    pub fn is_sparse(&self) -> bool {
        self.places.len() > 4 * self.len() + 4
    }

    #[inline]
    pub fn insert(&mut self, certificate: CertificateId) -> u32 {
        let index = self.vacant;
        match self.places.get_mut(index as usize) {
            Some(place @ &mut Place::Vacant { next }) => {
                (*place, self.vacant) = (Place::Taken(certificate), next);
            }
            _ => {
                self.places.push(Place::Taken(certificate));
                self.vacant += 1;
            }
        }
        self.len += 1;
        index
    }

    #[inline]
    pub fn remove(&mut self, index: u32) {
        self.places[index as usize] = Place::Vacant { next: self.vacant };
        (self.vacant, self.len) = (index, self.len - 1);
    }

    #[inline]
    pub fn fetch(&self, index: u32) {
        std::hint::black_box(self.places.get(index as usize).copied());
    }

    pub fn iter(&self) -> impl Iterator<Item = CertificateId> {
        self.places.iter().filter_map(|place| match *place {
            Place::Taken(certificate) => Some(certificate),
            Place::Vacant { .. } => None,
        })
    }
}
