"""The codecs of bases. Each gives a list of numbers from 0 to 3."""
