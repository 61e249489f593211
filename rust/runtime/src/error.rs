use std::fmt;

/// Why a coder stopped. Each variant becomes its own Python exception.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Error {
    /// The coded data contradicts itself; the text says how.
    Corrupt(&'static str),
    /// The caller passed an unusable argument; the text names it.
    Invalid(String),
    /// The system refused an allocation of this many bytes.
    OutOfMemory(usize),
    /// The [`Monitor`](crate::Monitor) asked for a stop.
    Cancelled,
}

pub type Result<T> = std::result::Result<T, Error>;

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Corrupt(cause) => write!(f, "damaged archive: {cause}"),
            Self::Invalid(cause) => f.write_str(cause),
            Self::OutOfMemory(bytes) => write!(f, "not enough memory for {bytes} more bytes"),
            Self::Cancelled => f.write_str("cancelled"),
        }
    }
}

impl std::error::Error for Error {}
