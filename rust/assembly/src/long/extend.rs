//! Gapped extension from a known point, until read and genome have parted.
//!
//! Edit distances of 64 × 64 windows come from Myers, "A fast bit-vector algorithm for approximate
//! string matching based on dynamic programming". As in Senol Cali et al., "GenASM", a window is
//! filled backwards and traced forwards, and only the start of the trace is kept.

use dnacomp_placement::words::{self, ALL};
use dnacomp_placement::{Edit, Genome};

const WINDOW: usize = 64;
const KEPT: usize = 48;
// What a matching base saves and what an edit costs, in half bits.
pub const MATCH: i32 = 3;
const EDIT: i32 = 6;

#[derive(Debug, Clone, Copy, Default)]
pub struct Extension {
    pub read_len: usize,
    pub genome_len: usize,
    pub score: i32,
    edits: usize,
}

/// Aligns up to `len` bases of a read with the genome from `place`, until the score falls `drop`
/// below its best. `read` returns the 32 bases from any offset. Returns the best-scoring alignment,
/// and appends its edits to `edits`.
#[inline(always)]
pub fn extend(
    read: impl Fn(usize) -> u64,
    len: usize,
    genome: &Genome,
    place: usize,
    drop: i32,
    edits: &mut Vec<Edit>,
) -> Extension {
    let room = genome.room(place);
    let mut now = Extension {
        edits: edits.len(),
        ..Extension::default()
    };
    let mut best = now;
    // `window` has the offsets in read and genome at which the current window begins. For each read
    // base in the window, `columns` has two masks of genome bases, the first base highest: where an
    // insertion is on a cheapest path, and where a deletion is.
    let (mut window, mut columns) = (None::<(usize, usize)>, [[0u64; 2]; WINDOW]);
    loop {
        let left = (len - now.read_len).min(room - now.genome_len);
        let run = words::lowest(words::differences(
            read(now.read_len),
            genome.word(place + now.genome_len),
        ))
        .min(left);
        now.read_len += run;
        now.genome_len += run;
        now.score += MATCH * run as i32;
        if now.score > best.score {
            best = now;
        }
        if run == left || now.score < best.score - drop {
            edits.truncate(best.edits);
            return best;
        }
        if run == 32 {
            continue;
        }
        let (column, row) = match window {
            Some((column, row)) if (now.read_len - column).max(now.genome_len - row) < KEPT => {
                (now.read_len - column, now.genome_len - row)
            }
            _ => {
                let text = [0, 32].map(|offset| read(now.read_len + offset));
                let pattern = [0, 32].map(|offset| {
                    genome.word(place + now.genome_len + offset.min(room - now.genome_len))
                });
                fill(
                    text,
                    (len - now.read_len).min(WINDOW),
                    pattern,
                    &mut columns,
                );
                window = Some((now.read_len, now.genome_len));
                (0, 0)
            }
        };
        let [inserts, deletes] = columns[column].map(|rows| rows << row >> 63 == 1);
        let edit = if inserts {
            Edit::Insertion
        } else if deletes {
            Edit::Deletion
        } else {
            Edit::Substitution
        };
        edits.push(edit);
        now.read_len += usize::from(edit != Edit::Deletion);
        now.genome_len += usize::from(edit != Edit::Insertion);
        now.score -= EDIT;
        now.edits += 1;
    }
}

/// Computes the first `len` columns of a window. A path may end anywhere on the window's far edges
/// at no cost.
#[inline(always)]
fn fill(text: [u64; 2], len: usize, pattern: [u64; 2], columns: &mut [[u64; 2]; WINDOW]) {
    let [low, high] = [0, 1]
        .map(|bit| (gather(pattern[0] >> bit) | gather(pattern[1] >> bit) << 32).reverse_bits());
    let rows_of = [!high & !low, !high & low, high & !low, high & low];
    let (mut vertical_plus, mut vertical_minus) = (0u64, 0);
    for column in (0..len).rev() {
        let equal = rows_of[words::base_at(text[column / 32 % 2], column % 32)];
        let diagonal = ((equal & vertical_plus).wrapping_add(vertical_plus) ^ vertical_plus)
            | equal
            | vertical_minus;
        let horizontal_plus = vertical_minus | !(diagonal | vertical_plus);
        let horizontal_minus = vertical_plus & diagonal;
        vertical_plus = horizontal_minus << 1 | !(diagonal | horizontal_plus << 1);
        vertical_minus = horizontal_plus << 1 & diagonal;
        columns[column % WINDOW] = [horizontal_plus, vertical_plus];
    }
}

/// Packs the even bits of `word` into its low half.
#[inline(always)]
fn gather(word: u64) -> u64 {
    const MASKS: [u64; 5] = [
        0x3333_3333_3333_3333,
        0x0f0f_0f0f_0f0f_0f0f,
        0x00ff_00ff_00ff_00ff,
        0x0000_ffff_0000_ffff,
        0xffff_ffff,
    ];
    (0..5).fold(word & ALL, |bits, step| {
        (bits | bits >> (1 << step)) & MASKS[step]
    })
}
