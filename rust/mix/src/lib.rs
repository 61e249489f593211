//! The context-mixing engine.
