"""Benchmarks. `docs/benchmarks.md` has their results.

Reports run as `bench/run REPORT`, and print tables:

    compare    size, speed and memory of every level beside the peers (the default)
    chart      draws what `compare --json` has recorded
    default    the default level on genomes: speed, threads, regions and gigabase genomes
    fast       levels 1 and 2
    reads      FASTQ, short records and odd files
    deep_reads deep and paired reads, beside SPRING and fqxv
    collection many genomes in one archive, beside MBGC and AGC
    overheads  starting up, --memory, and opening millions of records
    analysis   the commands that measure a sequence
    window     level 9 with a window the size of a human genome
    simd       decoding on the 128-bit path, beside AVX2
    arm64      ARM64 instructions of the main loops, counted under qemu
    short      simulated input for a few seconds, which the wheels workflow runs on each platform
    papers     the papers' methods beside their published figures, with `papers_grammar`

A report takes its files from `inputs` and its peers from PATH, and runs commands through `measure`.
The `test_*` modules are pytest-benchmark suites, for kernels and whole calls.
"""
