"""The `.dnac` container, which `docs/format.md` specifies."""
