//! Checks the solvers against brute force, and against each other where that is too slow.

mod budget;
mod crowded;
mod greedy;
mod inputs;
mod limits;
mod local_optimum;
mod oracle;
mod small;
mod stopping;
