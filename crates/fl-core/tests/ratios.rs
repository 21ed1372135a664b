//! The proved ratios against the thesis. Random inputs stay far below them, and so cannot tell.

use fl_core::Invariant;

#[test]
fn cubes_promise_the_ratio_of_theorem_8_20() {
    assert_eq!(
        [1, 2, 3].map(|dimensions| Invariant::cubes(dimensions).ratio()),
        [65.0, 129.0, 193.0]
    );
}
