"""The public functions. `dnacomp` re-exports them."""
