//! The certificates of faces and edges.

use super::geometry::{legal, upright};
use super::mesh::{FaceIndex, Side};
use super::triangulation::Triangulation;
use super::{Cause, DelaunayEvent};
use crate::{CertificateId, KdsError, Simulator};

/// A face's certificates, or handles that name nothing. Both faces of an edge have that of the edge.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Proof {
    pub upright: [CertificateId; 2],
    pub legal: [CertificateId; 3],
}

impl Proof {
    fn all(self) -> [CertificateId; 5] {
        let Self { upright: [a, b], legal: [c, d, e] } = self;
        [a, b, c, d, e]
    }
}

impl<E> Triangulation<E> {
    pub(super) fn proof(&self, face: FaceIndex) -> Proof {
        self.proofs.get(face as usize).copied().unwrap_or_default()
    }

    /// Replaces the certificates of the touched faces and their edges.
    pub(super) fn certify_touched<const D: usize>(
        &mut self,
        simulator: &mut Simulator<E, D>,
    ) -> Result<(), KdsError> {
        let Self { mesh, proofs, ledger, .. } = self;
        mesh.touched.sort_unstable();
        mesh.touched.dedup();
        let needed = mesh.touched.last().map_or(0, |&face| face as usize + 1);
        proofs.resize(proofs.len().max(needed), Proof::default());
        for id in
            mesh.touched.iter().flat_map(|&face| std::mem::take(&mut proofs[face as usize]).all())
        {
            simulator.cancel(id);
        }
        for &face in mesh.touched.iter().filter(|&&face| mesh.is_live(face)) {
            let conditions = upright(simulator, mesh.corners(face))?.into_iter().flatten();
            for (id, condition) in proofs[face as usize].upright.iter_mut().zip(conditions) {
                *id = ledger.certify(simulator, condition, DelaunayEvent(Cause::Face(face)))?;
            }
            for side in Side::all(face) {
                if proofs[face as usize].legal[side.corner()] == CertificateId::default() {
                    let event = DelaunayEvent(Cause::Edge(side));
                    let id = legal(mesh.quad(side)).map(|it| ledger.certify(simulator, it, event));
                    let id = id.transpose()?.unwrap_or_default();
                    for side in [side, mesh.twin(side)] {
                        proofs[side.face() as usize].legal[side.corner()] = id;
                    }
                }
            }
        }
        mesh.touched.clear();
        Ok(())
    }

    /// Reads into the cache all at once what a flip would wait for piece by piece.
    pub(super) fn prefetch_flip<const D: usize>(&self, simulator: &Simulator<E, D>, side: Side) {
        if self.mesh.is_live(side.face()) {
            let faces = [side.face(), self.mesh.twin(side).face()];
            let ids = faces.map(|face| self.proof(face).all());
            for side in faces.into_iter().flat_map(Side::all) {
                let beyond = self.mesh.twin(side).face();
                std::hint::black_box((self.mesh.corners(beyond), self.proof(beyond)));
            }
            self.ledger.prefetch(simulator, ids.as_flattened());
        }
    }
}
