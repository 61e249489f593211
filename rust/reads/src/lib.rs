//! dnacomp-seq.
