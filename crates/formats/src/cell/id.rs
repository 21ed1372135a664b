use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

/// The spelling under which ids are compared: `7`, `7.0` and `7E+00` name one node. `007`, `7.10`
/// and the hexadecimal `7e0` are names of their own. An accent is the same however it is encoded.
pub(crate) fn canonical_id(id: &str) -> Cow<'_, str> {
    // Beyond this, different whole numbers share an `f64`.
    const EXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
    let padded = matches!(id.as_bytes(), [b'0', b'0'..=b'9', ..]);
    if !padded
        && id.contains(['.', '+'])
        && !id.starts_with('+')
        && let Ok(number) = id.parse::<f64>()
        && number.fract() == 0.0
        && number.abs() < EXACT
    {
        return (number as i64).to_string().into();
    }
    if id.is_ascii() { id.into() } else { id.nfc().collect() }
}
