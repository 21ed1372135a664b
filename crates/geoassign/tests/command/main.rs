//! The built command, run as a user runs it.

mod compare;
mod failure;
mod generate;
mod input;
mod inspect;
mod limits;
mod links;
mod live;
mod place;
mod plan;
mod radios;
mod sandbox;
mod track;
mod unearth;
