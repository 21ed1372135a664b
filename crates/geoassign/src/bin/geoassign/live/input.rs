//! Standard input, read on a thread of its own so that a signal or a save need not wait for a line.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::time::Duration;

use anyhow::{Context, Result};
use formats::Feed;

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
    for lines in Feed::batches(io::stdin()) {
        if sender.send(Ok(Next::Lines(lines?))).is_err() {
            break;
        }
    }
    Ok(())
}
