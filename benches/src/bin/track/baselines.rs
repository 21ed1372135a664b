//! What the field uses, and the command does not offer. Every node is present throughout.

use fl_core::NodeId;
use geoassign::Error;
use geoassign::track::{Sample, Sampler};
use geom::NeighbourIndex;

/// The same facilities at every sample.
pub struct Fixed(pub Vec<NodeId>);

impl Sampler<2> for Fixed {
    fn solve(&mut self, _: &Sample<2>) -> Result<Vec<NodeId>, Error> {
        Ok(self.0.clone())
    }
}

/// Lowest-id clustering with least cluster change (Chiang, Wu, Liu and Gerla, 1997). A head steps
/// down only when a head with a lower id comes within `range`, and a node steps up only when it
/// has no head within `range`.
pub struct LeastClusterChange {
    pub range: f64,
    /// By rising id.
    pub heads: Vec<NodeId>,
}

impl Sampler<2> for LeastClusterChange {
    fn solve(&mut self, Sample { instance, .. }: &Sample<2>) -> Result<Vec<NodeId>, Error> {
        let (mut places, mut heads) = (NeighbourIndex::new(), Vec::new());
        for node in self.heads.iter().copied().chain(instance.ids()) {
            let place = instance.points()[node.index()];
            if places.nearest(&place).is_none_or(|((), apart)| apart > self.range) {
                places.insert(place, ());
                heads.push(node);
            }
        }
        heads.sort_unstable();
        self.heads.clone_from(&heads);
        Ok(heads)
    }
}
