//! The rules, the simulator and the peer, against brute force and the theorems of the thesis.

mod backups;
mod common;
mod crowd;
mod events;
mod on_radios;
mod peers;
mod radios;
mod settling;
mod simulator;
mod spaces;
mod theorems;
