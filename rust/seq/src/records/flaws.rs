//! Finds text that the format counts as sequence although it is not, such as a name line that was
//! joined to the line before it. No rule tells one base from another, so a block that was decoded
//! without its bases has the same flaws as the real one.

use crate::letters::count_visible;

/// The numbers are those of `FlawKind` in Python.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FlawKind {
    /// `;` or `#` anywhere, or `!` at the start of a word.
    Comment = 0,
    /// A `>` that does not begin its line.
    MisplacedName = 1,
    /// A digit beside a blank, as in numbered lines. Colour-space reads have digits but no blanks.
    Number = 2,
    TerminalEscape = 3,
    NulByte = 4,
    /// An `@` that begins a line.
    FastqName = 5,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Flaw {
    /// The record that has the flaw, as an index into `Outline::lengths`.
    pub record: usize,
    /// How many characters of the block's sequence come before the flaw.
    pub position: usize,
    pub kind: FlawKind,
}

/// Finds the first comment and the first other flaw in `lines`, each with the number of sequence
/// characters before it. `lines` is the text of one record, without its name line.
pub(super) fn find(lines: &[u8], begins_line: bool) -> Vec<(usize, FlawKind)> {
    let mut found = Vec::new();
    if is_plain(lines) {
        return found;
    }
    let mut previous = if begins_line { b'\n' } else { b'N' };
    let mut in_comment = false;
    for (at, &byte) in lines.iter().enumerate() {
        let is_before_blank = || lines.get(at + 1).is_some_and(|&next| is_blank(next));
        let kind = match byte {
            b'\n' | b'\r' => {
                in_comment = false;
                None
            }
            0 => Some(FlawKind::NulByte),
            _ if in_comment || byte >= b'A' => None,
            b';' | b'#' => Some(FlawKind::Comment),
            b'!' if !previous.is_ascii_graphic() => Some(FlawKind::Comment),
            b'>' => Some(FlawKind::MisplacedName),
            b'0'..=b'9' if is_blank(previous) || is_before_blank() => Some(FlawKind::Number),
            0x1b => Some(FlawKind::TerminalEscape),
            b'@' if matches!(previous, b'\n' | b'\r') => Some(FlawKind::FastqName),
            _ => None,
        };
        previous = byte;
        let Some(kind) = kind else { continue };
        in_comment = kind == FlawKind::Comment;
        if !in_comment || found.is_empty() {
            // A number may have been recognised at its last digit, so its position is moved back to
            // its first digit.
            let before = &lines[..at];
            let digits = before.iter().rev().take_while(|byte| byte.is_ascii_digit());
            let back = if kind == FlawKind::Number {
                digits.count()
            } else {
                0
            };
            found.push((count_visible(before) - back, kind));
        }
        if !in_comment {
            break;
        }
    }
    found
}

/// Whether `lines` has no byte that could be a flaw, as is true of nearly all sequence. The fold
/// has no branch, so it vectorises.
fn is_plain(lines: &[u8]) -> bool {
    let is_suspect = |byte: u8| (byte < b'A') & (byte != b'\n') & (byte != b'\r') & (byte != b'-');
    lines
        .iter()
        .fold(0, |any, &byte| any | u8::from(is_suspect(byte)))
        == 0
}

/// Whether `byte` is a blank. Bytes outside ASCII count as blanks, since web pages put no-break
/// spaces between columns.
fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | 0x80..)
}

#[cfg(test)]
mod tests {
    use super::FlawKind::*;
    use super::*;

    #[test]
    fn gaps_blanks_and_colour_space_are_no_flaws() {
        assert_eq!(find(b"\nAC GT-.*?\r\nA!!C\nT0123.\n", true), []);
    }

    #[test]
    fn a_flaw_is_placed_by_the_characters_before_it() {
        assert_eq!(find(b"\nAC\n >b\n", true), [(2, MisplacedName)]);
        assert_eq!(find(b"\nAC\n61 GT\n", true), [(2, Number)]);
        assert_eq!(find(b"@r", true), [(0, FastqName)]);
        assert_eq!(find(b"@r", false), []);
    }

    #[test]
    fn the_search_goes_on_after_a_comment() {
        let found = find(b"A\n;a>b\n#c\nG\x1b", true);
        assert_eq!(found, [(1, Comment), (8, TerminalEscape)]);
    }
}
