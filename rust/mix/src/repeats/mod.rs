//! Finding earlier copies of what a lane is coding, on either strand.

pub mod candidates;
pub mod index;
mod local;
mod realign;
pub mod search;
mod seeker;
