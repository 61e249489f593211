"""The codings of side streams."""
