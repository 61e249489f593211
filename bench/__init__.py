"""Benchmarks: reports that run as modules, and pytest-benchmark suites."""
