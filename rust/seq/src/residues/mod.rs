//! Residues are the bytes of sequence lines, end to end. They split into bases, the places where
//! the spelling changes, and exceptions: everything that is not one of `ACGTU`.

mod exceptions;
mod join;
mod map;
mod split;

pub use exceptions::{BaseCounter, Exception, Exceptions};
pub use join::ResidueJoiner;
pub use map::ResidueMap;
pub use split::ResidueSplitter;

/// The side streams that turn bases back into residues. All distances count bases.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct ResidueStreams<T> {
    /// Distances between changes of case, starting in upper case.
    pub case: T,
    /// Distances between changes from T to U and back.
    pub uracil: T,
    /// For each exception, the distance from the one before.
    pub gaps: T,
    /// For each exception, twice its length, plus one if it is literal text and not a run.
    pub runs: T,
    /// The byte of each run and the bytes of each literal.
    pub symbols: T,
}

impl<T> ResidueStreams<T> {
    pub fn into_array(self) -> [T; 5] {
        [self.case, self.uracil, self.gaps, self.runs, self.symbols]
    }

    pub fn from_array([case, uracil, gaps, runs, symbols]: [T; 5]) -> Self {
        Self {
            case,
            uracil,
            gaps,
            runs,
            symbols,
        }
    }
}
