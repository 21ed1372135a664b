use super::geometry::{coincide, legal, upright};
use super::mesh::{Corner, Side};
use super::triangulation::Triangulation;
use crate::structures::require;
use crate::{CertificateId, Condition, Simulator, Violation};

impl<E> Triangulation<E> {
    /// Checks that the mesh is a sphere, and all that [`geometry`](super::geometry) asks of it.
    pub fn audit<const D: usize>(&self, simulator: &Simulator<E, D>) -> Result<(), Violation> {
        let certified = |condition: Condition, ids: &[CertificateId], fault| {
            if !ids.iter().any(|&id| simulator.is_pending(id)) {
                return Err(Violation::new("a certificate is missing", condition.objects()));
            }
            require(simulator, condition, fault)
        };
        let mesh = &self.mesh;
        let sides: usize = mesh.vertices().map(|vertex| mesh.ring(vertex).count()).sum();
        let corners = mesh.faces().flat_map(|face| mesh.corners(face)).filter_map(Corner::object);
        if !self.waiting.is_empty() {
            return Err(Violation::new("objects are left out", self.waiting.clone()));
        } else if mesh.faces().count() != 2 * mesh.vertices().len() || corners.count() != sides {
            return Err(Violation::new("the faces do not make a sphere", []));
        }
        for face in mesh.faces() {
            let objects =
                || Vec::from_iter(mesh.corners(face).into_iter().filter_map(Corner::object));
            let proof = self.proof(face);
            let conditions = upright(simulator, mesh.corners(face))
                .map_err(|error| Violation::new(error.to_string(), objects()))?;
            for condition in conditions.into_iter().flatten() {
                certified(condition, &proof.upright, "a face is overturned")?;
            }
            for side in Side::all(face) {
                let (twin, [a, b, _]) = (mesh.twin(side), mesh.seen_from(side));
                if mesh.twin(twin) != side || mesh.seen_from(twin)[..2] != [b, a] {
                    return Err(Violation::new("two faces do not fit together", objects()));
                } else if let Some(condition) = legal(mesh.quad(side)).filter(|_| side < twin) {
                    certified(condition, &[proof.legal[side.corner()]], "an edge is not Delaunay")?;
                }
            }
        }
        self.hosts.iter().try_for_each(|(&guest, &(host, id))| {
            certified(coincide(guest, host), &[id], "objects that share a vertex are apart")
        })
    }
}
