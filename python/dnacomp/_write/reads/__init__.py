"""Writes reads as contigs, and as blocks whose reads are placed on them.

    batch -> split -> assembler (in order) -> side streams coded -> spool
                          | once the contigs are complete, or the input ends
                          v
                    CONTIGS frames;  spool -> reads placed -> PLACED frames

    encoder   runs the two steps of each block on the threads, and keeps the frames in order
    rounds    decides which blocks the assembler sees
    steps     what is done to one block before and after its contigs are known
    trial     lets placing compete with `copy` on a sample
    spool     where blocks wait in between

The input is read once. Blocks that come after the contigs are complete do not wait.
"""
