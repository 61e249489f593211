//! Finds the windows that pointers compress significantly (sections 2 and 3).

use dnacomp_fcm::cost::{cost_of, in_bits};
use dnacomp_runtime::{Error, Monitor, Result};
use dnacomp_seq::letters::base_of;

use crate::parse::{Parser, Scoring};

#[derive(Debug, Clone, Copy)]
pub struct Scan {
    pub window: usize,
    /// How far each window starts after the one before.
    pub step: usize,
    pub scoring: Scoring,
    /// A window is significant if its parse costs more than this many bits less than two bits a
    /// base.
    pub threshold: f64,
}

#[derive(Debug, Clone)]
pub struct Significant {
    pub start: usize,
    pub end: usize,
    pub bits: f64,
    /// The window with a dash between tokens, and each pointer spelled out.
    pub dashed: String,
}

impl Scan {
    /// Finds the significant windows. No window contains a letter other than A, C, G or T; the
    /// windows start again after such a letter.
    pub fn run(self, residues: &[u8], monitor: &Monitor) -> Result<Vec<Significant>> {
        if !(1..=self.window).contains(&self.step) {
            return Err(Error::Invalid("step must be from 1 to window".into()));
        }
        let mut parser = Parser::new(self.scoring, None, self.window)?;
        // A, C, G, T and P are equally likely.
        let codeword = cost_of(1.0 / 5.0);
        let (mut found, mut window, mut start) = (Vec::new(), Vec::new(), 0);
        while start < residues.len() {
            window.clear();
            window.extend(
                residues[start..]
                    .iter()
                    .take(self.window)
                    .map_while(|&one| base_of(one)),
            );
            if window.is_empty() {
                start += 1;
                continue;
            }
            let end = start + window.len();
            let bits = in_bits(parser.parse(&window, |_| codeword, codeword, monitor)?);
            if 2.0 * window.len() as f64 - bits > self.threshold {
                let lengths = parser.tokens().map(|(_, token)| token.length());
                let dashed = dashed(&residues[start..end], lengths);
                found.push(Significant {
                    start,
                    end,
                    bits,
                    dashed,
                });
            }
            let bases_go_on = residues.get(end).copied().and_then(base_of).is_some();
            let advance = if bases_go_on { self.step } else { window.len() };
            start += advance;
            monitor.advance(advance)?;
        }
        Ok(found)
    }
}

pub(crate) fn dashed(letters: &[u8], token_lengths: impl Iterator<Item = usize>) -> String {
    let mut letters = letters.iter().copied().map(char::from);
    let mut text = String::new();
    for length in token_lengths {
        text.extend(letters.by_ref().take(length));
        text.push('-');
    }
    text.pop();
    text
}
