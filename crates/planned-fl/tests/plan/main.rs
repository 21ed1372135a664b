//! Schedules and bounds against brute force.

mod guarantees;
mod interface;
mod optimum;
mod world;
