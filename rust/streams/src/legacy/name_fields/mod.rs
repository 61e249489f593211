//! Decodes names whose fields were coded bit by bit with adaptive counters. The template and its
//! fields are as in [`name_columns`](crate::name_columns), which has replaced this coding.

mod decode;
mod model;

pub use decode::decode;
