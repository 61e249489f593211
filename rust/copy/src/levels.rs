//! How hard the encoders work. Nothing here is part of the format.

use dnacomp_runtime::{Error, Result};

use crate::search::{self, ApproximateEffort, ExactEffort};
use crate::{Effort, tables};

/// The training effort of level 2, which codes with tables and has no matches.
pub const TABLES_ALONE: tables::Effort = training(100_000, 1_200_000, 1, 5);

const EXACT: search::Effort = search::Effort {
    exact: exact(8, 1, 2, 2),
    approximate: None,
};
/// The search with few seeds: [`THOROUGH`] builds its consensus with it, and [`FAST`] is its greedy
/// form.
const SPARSE: search::Effort = search::Effort {
    exact: exact(16, 1, 2, 2),
    approximate: approximate(3, 1, 3),
};
const FAST: search::Effort = search::Effort {
    exact: SPARSE.exact,
    approximate: Some(ApproximateEffort {
        is_greedy: true,
        ..SPARSE.approximate.unwrap()
    }),
};
const NORMAL: search::Effort = search::Effort {
    exact: exact(24, 1, 3, 2),
    approximate: approximate(2, 1, 4),
};
const THOROUGH: search::Effort = search::Effort {
    exact: exact(32, 1, 3, 3),
    approximate: approximate(2, 2, 6),
};
const EXHAUSTIVE: search::Effort = search::Effort {
    exact: exact(512, 6, 8, 16),
    approximate: approximate(2, 4, 12),
};

/// The effort that Python's table of levels names.
pub fn effort(name: &str, max_seed_bytes: usize) -> Result<Effort> {
    let (search, consensus, tables) = match name {
        "exact" => (EXACT, None, training(50_000, 1_000_000, 1, 4)),
        "fast" => (FAST, None, training(100_000, 1_200_000, 1, 4)),
        "normal" => (NORMAL, None, training(300_000, 4_000_000, 2, 5)),
        "thorough" => (THOROUGH, Some(SPARSE), training(300_000, 16_000_000, 3, 5)),
        "exhaustive" => (
            EXHAUSTIVE,
            Some(THOROUGH),
            training(600_000, 32_000_000, 5, 5),
        ),
        _ => return Err(Error::Invalid(format!("no effort is named {name:?}"))),
    };
    Ok(Effort {
        search,
        consensus,
        tables,
        max_seed_bytes,
    })
}

const fn exact(places: usize, candidates: usize, recent: usize, paths: usize) -> ExactEffort {
    ExactEffort {
        places,
        candidates,
        recent,
        paths,
    }
}

const fn approximate(
    sparseness: u32,
    proposals: usize,
    tracks: usize,
) -> Option<ApproximateEffort> {
    Some(ApproximateEffort {
        sparseness,
        proposals,
        tracks,
        is_greedy: false,
    })
}

const fn training(
    first_sample: usize,
    last_sample: usize,
    rounds: usize,
    order: usize,
) -> tables::Effort {
    tables::Effort {
        first_sample,
        last_sample,
        rounds,
        order,
    }
}
