//! A first division into classes, for training to improve on.

use dnacomp_entropy::rans::{GROUP_SYMBOLS, Group, group_bits};

use super::Layout;

/// The number of groups that are classified together: enough for a wrong reading frame to contain a
/// stop codon, and shorter than most genes.
const WINDOW_GROUPS: usize = 24;

/// Which kind of two-bit symbols a stream holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Content {
    Bases,
    /// The exclusive or of a copy and its source.
    Residuals,
}

#[derive(Debug, Clone, Copy)]
struct Window {
    /// The window's count of C and G or, for residuals, of mismatches.
    richness: u32,
    /// If the window seems to lie in a gene: the gene's strand, and the codon position of the
    /// window's first symbol.
    frame: Option<(usize, usize)>,
}

/// Guesses the table for the first symbol of each group. Windows with a reading frame get periodic
/// classes and the others flat ones. Within each kind, the windows are sorted by richness and
/// divided evenly among the classes.
pub fn guess(groups: &[Group], layout: Layout, content: Content) -> Vec<u8> {
    let survey = |groups| match content {
        Content::Bases => survey_bases(groups),
        Content::Residuals => survey_residuals(groups),
    };
    let windows: Vec<Window> = groups.chunks(WINDOW_GROUPS).map(survey).collect();
    let mut order: Vec<usize> = (0..windows.len()).collect();
    order.sort_by_key(|&index| windows[index].richness);
    let frame = |index: usize| windows[index].frame.filter(|_| layout.periodic > 0);
    let (periodic, flat): (Vec<_>, Vec<_>) =
        order.iter().partition(|&&index| frame(index).is_some());

    let mut tables = vec![0; windows.len()];
    for (rank, &index) in flat.iter().enumerate() {
        tables[index] = 3 * layout.periodic + rank * layout.flat / flat.len();
    }
    for (rank, &index) in periodic.iter().enumerate() {
        let (strand, position) = frame(index).unwrap_or_default();
        let class = match content {
            Content::Bases => rank * (layout.periodic / 2) / periodic.len() * 2 + strand,
            Content::Residuals => rank * layout.periodic / periodic.len(),
        };
        tables[index] = 3 * class + position;
    }
    (0..groups.len())
        .map(|group| tables[group / WINDOW_GROUPS] as u8)
        .collect()
}

fn symbols(groups: &[Group]) -> impl Iterator<Item = usize> {
    let of_group =
        |&group| (0..GROUP_SYMBOLS).map(move |step| (group_bits(group) >> (2 * step) & 3) as usize);
    groups.iter().flat_map(of_group)
}

/// Looks for a reading frame without a stop codon. Of several, it takes the one whose codons most
/// often begin with G, as those of most organisms do.
fn survey_bases(groups: &[Group]) -> Window {
    const fn codon(letters: &[u8; 3]) -> u64 {
        let [first, second, third] = *letters;
        const fn base(letter: u8) -> u8 {
            (letter >> 1 ^ letter >> 2) & 3
        }
        1 << (base(first) | base(second) << 2 | base(third) << 4)
    }
    const STOPS: [u64; 2] = [
        codon(b"TAA") | codon(b"TAG") | codon(b"TGA"),
        codon(b"TTA") | codon(b"CTA") | codon(b"TCA"),
    ];
    // Indexed by position modulo 3: the set of codons that end there, and the count of each base
    // there.
    let (mut met, mut counts, mut last) = ([0u64; 3], [[0; 4]; 3], 0);
    for (index, base) in symbols(groups).enumerate() {
        last = last >> 2 | base << 4;
        met[index % 3] |= 1 << last;
        counts[index % 3][base] += 1;
    }
    let frames = (0..2).flat_map(|strand| (0..3).map(move |end| (strand, end)));
    let open = frames.filter(|&(strand, end)| met[end] & STOPS[strand] == 0);
    let leading_g =
        |&(strand, end): &(usize, usize)| [counts[(end + 1) % 3][2], counts[end][1]][strand];
    Window {
        richness: counts.iter().map(|counts| counts[1] + counts[2]).sum(),
        frame: open
            .max_by_key(leading_g)
            .map(|(strand, end)| (strand, 2 - end)),
    }
}

/// Looks for a reading frame in residuals: copies of a gene differ mostly in the third base of a
/// codon.
fn survey_residuals(groups: &[Group]) -> Window {
    let mut counts = [0; 3];
    for (index, difference) in symbols(groups).enumerate() {
        counts[index % 3] += u32::from(difference != 0);
    }
    let richness: u32 = counts.iter().sum();
    let end = (0..3).find(|&end| 5 * counts[end] > 3 * richness && richness >= 4);
    Window {
        richness,
        frame: end.map(|end| (0, 2 - end)),
    }
}
