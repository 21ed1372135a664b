//! Every flow against its certificate and against brute force.

mod max_flow;
mod min_cost;
