/// `text` without spaces of any width, byte-order marks or the DOS end-of-file mark around it.
#[inline]
pub(crate) fn trimmed(text: &str) -> &str {
    let bytes = text.as_bytes();
    if bytes
        .first()
        .zip(bytes.last())
        .is_some_and(|(a, z)| a.is_ascii_graphic() && z.is_ascii_graphic())
    {
        return text;
    }
    text.trim_matches(|letter: char| {
        letter.is_whitespace() || matches!(letter, '\u{feff}' | '\u{200b}' | '\x1a')
    })
}
