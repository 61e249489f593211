"""Pictures for `--plot`. Only drawing imports matplotlib, which is an extra."""
