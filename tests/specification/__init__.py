"""A second decoder, written from docs/format.md and its pages to show that they suffice.

It shares nothing with dnacomp but zstd and XXH3. It favours the pages' wording over speed, and it
is not hardened: where a page says that something holds, it asserts so.
"""
