//! The lines of a feed, as soon as they have come.

use std::io::{self, BufRead, BufReader, Read};

use super::returns::Returns;
use crate::limits::FEED_LINE_BYTES;

/// The most bytes that are read at once, and about the most in a batch.
const BATCH_BYTES: usize = 1 << 16;

/// See [`Feed::batches`](crate::Feed::batches).
pub(crate) fn batches(input: impl Read) -> impl Iterator<Item = io::Result<Vec<u8>>> {
    let input = LineFeeds { input, returns: Returns::default() };
    let mut input = BufReader::with_capacity(BATCH_BYTES, input);
    std::iter::from_fn(move || next_batch(&mut input).transpose())
}

fn next_batch(input: &mut BufReader<impl Read>) -> io::Result<Option<Vec<u8>>> {
    let mut lines = Vec::new();
    while next_line(input, &mut lines)? && input.buffer().contains(&b'\n') {}
    Ok((!lines.is_empty()).then_some(lines))
}

/// Appends the next line, and says whether there was one.
fn next_line(input: &mut impl BufRead, lines: &mut Vec<u8>) -> io::Result<bool> {
    let kept = input.take(FEED_LINE_BYTES + 1).read_until(b'\n', lines)?;
    if kept > 0 && lines.last() != Some(&b'\n') {
        if kept as u64 > FEED_LINE_BYTES {
            input.skip_until(b'\n')?;
        }
        lines.push(b'\n');
    }
    Ok(kept > 0)
}

/// The input, with LF for each line end.
struct LineFeeds<R> {
    input: R,
    returns: Returns,
}

impl<R: Read> Read for LineFeeds<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.input.read(buffer)?;
            let kept = self.returns.replace(&mut buffer[..count]);
            if kept > 0 || count == 0 {
                return Ok(kept);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_end_of_a_line_is_one_wherever_the_input_pauses() {
        let text = b"a\r\nb\rc\n\r\r\n\nd\r";
        for cut in 0..text.len() - 1 {
            let input = text[..cut].chain(&text[cut..=cut]).chain(&text[cut + 1..]);
            let lines: Vec<_> = batches(input).flat_map(Result::unwrap).collect();
            assert_eq!(lines, b"a\nb\nc\n\n\n\nd\n");
        }
    }
}
