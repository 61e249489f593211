//! What only archives of earlier releases need. Nothing here is used to encode.

pub mod name_fields;
pub(crate) mod tree_walk;
