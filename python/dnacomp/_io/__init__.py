"""Files and streams: what the container reads from and writes to."""
