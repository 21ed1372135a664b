/// A pseudo-random number that depends on `words` alone, so that draws can be made in any order.
#[inline]
pub(crate) fn draw<const N: usize>(words: [u64; N]) -> u64 {
    // SplitMix64's finaliser, once per word.
    words.into_iter().fold(0, |state: u64, word| {
        let mixed = (state ^ word).wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (mixed ^ (mixed >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    })
}

/// The same as a number from 0 to below 1.
#[inline]
pub(crate) fn share<const N: usize>(words: [u64; N]) -> f64 {
    (draw(words) >> 11) as f64 / (1u64 << 53) as f64
}
