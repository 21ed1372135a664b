//! Standard input, read on a thread of its own so that a signal or a save need not wait for a line.

use std::io::{self, BufReader, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::time::Duration;

use anyhow::{Context, Result};
use formats::Feed;

/// The most bytes that are read at once, and about the most that are handed over at once.
const BATCH_BYTES: usize = 1 << 16;

/// So many batches may wait. Then the feed has to.
const WAITING: usize = 4;

pub enum Next {
    /// Whole lines, each with its end.
    Lines(Vec<u8>),
    /// The wait is over, and nothing has come.
    Quiet,
    /// The input has ended, or a signal says to stop.
    End,
}

pub struct Input {
    batches: Receiver<io::Result<Next>>,
    is_stopped: Arc<AtomicBool>,
}

impl Input {
    pub fn open() -> Result<Self> {
        let ((sender, batches), is_stopped) =
            (mpsc::sync_channel(WAITING), Arc::new(AtomicBool::new(false)));
        let (alarm, stop) = (sender.clone(), is_stopped.clone());
        let on_signal = move || {
            stop.store(true, SeqCst);
            // If there is no room, nobody is waiting.
            alarm.try_send(Ok(Next::Quiet)).ok();
        };
        ctrlc::set_handler(on_signal).context("cannot listen for signals")?;
        std::thread::spawn(move || sender.send(read(&sender).map(|()| Next::End)));
        Ok(Self { batches, is_stopped })
    }

    /// Waits for at most `patience`, if that is given.
    pub fn next(&mut self, patience: Option<Duration>) -> Result<Next> {
        let next = match patience {
            _ if self.is_stopped.load(SeqCst) => return Ok(Next::End),
            Some(patience) => self.batches.recv_timeout(patience),
            None => self.batches.recv().map_err(RecvTimeoutError::from),
        };
        next.unwrap_or(Ok(Next::Quiet)).context("cannot read the feed")
    }
}

fn read(sender: &SyncSender<io::Result<Next>>) -> io::Result<()> {
    let input = LineFeeds { input: io::stdin(), after_return: false };
    let (mut input, mut lines) = (BufReader::with_capacity(BATCH_BYTES, input), Vec::new());
    while Feed::next_line(&mut input, &mut lines)? {
        // A line that was cut short has lost its end.
        lines.extend((lines.last() != Some(&b'\n')).then_some(b'\n'));
        let must_wait = !input.buffer().contains(&b'\n');
        if must_wait && sender.send(Ok(Next::Lines(std::mem::take(&mut lines)))).is_err() {
            break;
        }
    }
    Ok(())
}

/// Turns CR and CR LF into LF, without waiting to see which of the two it is.
struct LineFeeds<R> {
    input: R,
    after_return: bool,
}

impl<R: Read> Read for LineFeeds<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let (count, mut kept) = (self.input.read(buffer)?, 0);
            if !self.after_return && !buffer[..count].contains(&b'\r') {
                return Ok(count);
            }
            for at in 0..count {
                let byte = buffer[at];
                buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                kept += usize::from(!(self.after_return && byte == b'\n'));
                self.after_return = byte == b'\r';
            }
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
            let lines = io::read_to_string(LineFeeds { input, after_return: false }).unwrap();
            assert_eq!(lines, "a\nb\nc\n\n\n\nd\n");
        }
    }
}
