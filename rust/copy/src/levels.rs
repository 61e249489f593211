//! How hard the encoders work. Nothing here is part of the format.

use crate::{copies, tables};

/// Level 2.
pub const TABLES_ALONE: tables::Effort = tables::Effort {
    first_sample: 100_000,
    last_sample: 3_000_000,
    rounds: 2,
    order: 5,
};

/// Level 3.
pub const QUICK: copies::Effort = copies::Effort {
    sparseness: 3,
    proposals: 1,
    tracks: 3,
    tables: tables::Effort {
        first_sample: 150_000,
        last_sample: 2_000_000,
        rounds: 2,
        order: 4,
    },
};

/// Level 4.
pub const THOROUGH: copies::Effort = copies::Effort {
    sparseness: 2,
    proposals: 2,
    tracks: 6,
    tables: tables::Effort {
        first_sample: 300_000,
        last_sample: 8_000_000,
        rounds: 3,
        order: 5,
    },
};
