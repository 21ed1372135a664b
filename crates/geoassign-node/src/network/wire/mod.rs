//! The wire format: four bytes of header, and a body in postcard's encoding.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

const MAGIC: [u8; 2] = *b"GA";
/// Rises with any change to the bytes of a body, including those that other crates define.
pub const VERSION: u8 = 1;

/// The longest message of any kind.
pub const MAX_BYTES: usize = 32 * 1024;
const MAX_HEARTBEAT_BYTES: usize = 256;

/// The method that a message belongs to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    SteadyHeartbeat = 1,
    LocalHeartbeat = 2,
    GreedyFrame = 3,
    LocalFrame = 4,
    BackupHeartbeat = 5,
}

/// Why a message is dropped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    Malformed,
    Oversized,
    /// Of another method or setting.
    Foreign,
    /// Of this other version.
    Version(u8),
    Stale,
    Repeated,
    /// It bears the receiver's own id.
    Impostor,
    /// There is no room for it.
    Overflow,
}

/// The body of a heartbeat.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Heartbeat<M> {
    pub view: f64,
    pub position: [f64; 3],
    pub message: M,
}

/// The body of a frame.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Round<F> {
    /// A checksum of what all nodes of one assignment must share.
    pub terms: u32,
    pub frame: F,
}

impl Kind {
    pub fn encode(self, body: &impl Serialize) -> Vec<u8> {
        let header = vec![MAGIC[0], MAGIC[1], VERSION, self as u8];
        postcard::to_extend(body, header).expect("every sequence has a known length")
    }

    pub fn decode<B: DeserializeOwned>(self, bytes: &[u8]) -> Result<B, Fault> {
        let is_frame = matches!(self, Self::GreedyFrame | Self::LocalFrame);
        let body = match bytes.strip_prefix(&MAGIC) {
            // Another version may have longer messages.
            Some(&[version, ..]) if version != VERSION => return Err(Fault::Version(version)),
            _ if bytes.len() > if is_frame { MAX_BYTES } else { MAX_HEARTBEAT_BYTES } => {
                return Err(Fault::Oversized);
            }
            Some([_, kind, body @ ..]) if *kind == self as u8 => body,
            Some([_, _, ..]) => return Err(Fault::Foreign),
            _ => return Err(Fault::Malformed),
        };
        match postcard::take_from_bytes(body) {
            Ok((body, [])) => Ok(body),
            _ => Err(Fault::Malformed),
        }
    }
}

/// The CRC-32 of a value's encoding, which is the same on every machine.
pub fn checksum(value: &impl Serialize) -> u32 {
    crc32fast::hash(&postcard::to_stdvec(value).expect("every sequence has a known length"))
}

#[cfg(test)]
mod tests;
