//! The `fcm` method: finite-context (Markov) models that compete block by block, after Pinho,
//! Neves, Bastos and Ferreira, "DNA coding using finite-context models and arithmetic coding".
//!
//! ```text
//! bases ──▶ models ──Encoder::score──▶ costs by model and block ──▶ Python picks winners
//!                                      bytes ◀──Encoder::code── winners ◀──┘
//! ```
//!
//! A model counts which base follows each context in a table from `counts`, and [`lidstone`] turns
//! those counts into probabilities. [`sample`] estimates costs for the search for the best orders.

#![forbid(unsafe_code)]

pub mod codec;
pub mod cost;
mod counts;
pub mod lidstone;
mod model;
pub mod sample;
#[cfg(test)]
mod tests;
mod word;

pub use model::{MAX_ORDER, Parameters};
