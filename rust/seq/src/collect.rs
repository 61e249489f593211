//! The bases of a reference genome. Archives hold a digest of them, so the rule is part of the
//! format: every `ACGTU`, in either case, except from a `>` or `;` to the end of its line.

use crate::BaseBuffer;
use crate::letters::{Alphabet, base_of, pack_prefix};

/// Collects the bases of a reference from its text, which may arrive in pieces of any size.
#[derive(Debug, Default)]
pub struct BaseCollector {
    bases: BaseBuffer,
    in_name: bool,
}

impl BaseCollector {
    pub fn push(&mut self, mut text: &[u8]) {
        while let Some(&first) = text.first() {
            let used = if self.in_name {
                let line_end = memchr::memchr2(b'\n', b'\r', text);
                self.in_name = line_end.is_none();
                line_end.unwrap_or(text.len())
            } else if base_of(first).is_some() {
                let alphabet = Alphabet {
                    lower_case: first.is_ascii_lowercase(),
                    uracil: first.eq_ignore_ascii_case(&b'U'),
                };
                pack_prefix(text, alphabet, &mut self.bases)
            } else {
                self.in_name = matches!(first, b'>' | b';');
                1
            };
            text = &text[used..];
        }
    }

    pub fn finish(self) -> BaseBuffer {
        self.bases
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_wrapping_case_and_piece_size_do_not_matter() {
        for size in 1..30 {
            let mut collector = BaseCollector::default();
            b">cat\r\nACnn\ngu\n;tag\nTUA"
                .chunks(size)
                .for_each(|piece| collector.push(piece));
            assert_eq!(
                collector.finish(),
                [0, 1, 2, 3, 3, 3, 0].into_iter().collect()
            );
        }
    }
}
