//! Information profiles: the bits that a model spends at each position, and NaN where there is no
//! base.
//!
//! The `mix` crate measures bits for the bases alone. [`spread`] moves them to their positions in
//! the record, [`intervals`] averages them over windows, and [`bedgraph`] prints those for a genome
//! browser.

#![forbid(unsafe_code)]

use std::io::Write;

/// Moves the bits of `count` bases from the front of `profile` to their places among `residues`.
pub fn spread(profile: &mut [f32], residues: &[u8], count: usize) {
    let mut left = count;
    for (position, residue) in residues.iter().enumerate().rev() {
        profile[position] = if matches!(residue, b'A' | b'C' | b'G' | b'T') && left > 0 {
            left -= 1;
            profile[left]
        } else {
            f32::NAN
        };
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Interval {
    pub start: usize,
    pub end: usize,
    pub mean: f64,
}

/// The runs of bases in each `window` positions, of a profile that begins at position `offset`.
pub fn intervals(profile: &[f32], offset: usize, window: usize) -> impl Iterator<Item = Interval> {
    let mut position = offset;
    profile
        .chunks(window)
        .flat_map(|chunk| chunk.chunk_by(|one, next| one.is_nan() == next.is_nan()))
        .filter_map(move |run| {
            let start = position;
            position += run.len();
            (!run[0].is_nan()).then(|| Interval {
                start,
                end: position,
                mean: run.iter().copied().map(f64::from).sum::<f64>() / run.len() as f64,
            })
        })
}

/// One line for each interval, with four decimals.
pub fn bedgraph(name: &str, intervals: impl Iterator<Item = Interval>) -> Vec<u8> {
    let mut text = Vec::new();
    for Interval { start, end, mean } in intervals {
        // Integers print several times faster than floats.
        let scaled = (mean * 1e4).round() as u64;
        let (whole, part) = (scaled / 10_000, scaled % 10_000);
        writeln!(text, "{name}\t{start}\t{end}\t{whole}.{part:04}").expect("a vector takes all");
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn intervals_end_at_windows_and_leave_out_what_is_no_base() {
        let mut profile = [1.0, 2.0, 0.5, 4.0, 0.03125, 0.0, 0.0, 0.0, 0.0];
        spread(&mut profile, b"NACGNTNNA", 5);
        let text = bedgraph("x", intervals(&profile, 30, 3));
        assert_eq!(
            String::from_utf8(text).unwrap(),
            "x\t31\t33\t1.5000\nx\t33\t34\t0.5000\nx\t35\t36\t4.0000\nx\t38\t39\t0.0313\n"
        );
    }
}
