//! The lengths of Huffman code words, as zlib and as libdeflate choose them.
//!
//! Both build Huffman's tree. They differ in how they break ties, and in how they shorten words
//! that are too long.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Builder {
    /// Also GNU gzip, pigz and zlib-ng.
    Zlib,
    Libdeflate,
}

/// How many words have each length.
type Tally = [usize; 16];

impl Builder {
    pub fn longest_literal_word(self) -> usize {
        match self {
            Self::Zlib => 15,
            Self::Libdeflate => 14,
        }
    }

    pub fn lengths<const N: usize>(self, counts: &[u32; N], longest: usize) -> [u8; N] {
        let mut leaves: Vec<(u32, usize)> = (counts.iter().copied().zip(0..))
            .filter(|&(count, _)| count > 0)
            .collect();
        // A code has at least two words.
        while leaves.len() < 2 {
            let symbol = match (self, leaves.first()) {
                (_, Some((_, 0))) => 1,
                (Self::Zlib, Some((_, 1))) => 2,
                _ => 0,
            };
            leaves.push((1, symbol));
        }
        let mut lengths = [0; N];
        match self {
            Self::Zlib => by_heap(&leaves, longest, &mut lengths),
            Self::Libdeflate => by_queues(leaves, longest, &mut lengths),
        }
        lengths
    }
}

/// Gives the longest words to the first of `symbols`.
fn deal(tally: &Tally, symbols: impl Iterator<Item = usize>, lengths: &mut [u8]) {
    let descending = (1..16u8).rev();
    let words = descending.flat_map(|length| std::iter::repeat_n(length, tally[length as usize]));
    symbols
        .zip(words)
        .for_each(|(symbol, length)| lengths[symbol] = length);
}

/// Makes two words of the longest word that is shorter than `limit`.
fn split_word_below(tally: &mut Tally, limit: usize) {
    let length = (1..limit).rfind(|&length| tally[length] > 0);
    let length = length.expect("the alphabet is smaller than the longest words allow");
    tally[length] -= 1;
    tally[length + 1] += 2;
}

#[derive(Clone, Copy)]
struct Node {
    /// The count in the high bits, and the height of the subtree in the low eight.
    key: u64,
    number: usize,
}

/// Lets the node at `place` sink in a binary heap. Of equal children, the second rises.
fn sink(heap: &mut [Node], mut place: usize) {
    let node = heap[place];
    while let Some(first) = heap.get(2 * place + 1) {
        let second = heap.get(2 * place + 2);
        let child = 2 * place + 1 + usize::from(second.is_some_and(|s| s.key <= first.key));
        if node.key <= heap[child].key {
            break;
        }
        heap[place] = heap[child];
        place = child;
    }
    heap[place] = node;
}

fn by_heap(leaves: &[(u32, usize)], longest: usize, lengths: &mut [u8]) {
    let leaf = |(&(count, _), number): (&(u32, usize), usize)| {
        let key = u64::from(count) << 8;
        Node { key, number }
    };
    let mut heap: Vec<Node> = leaves.iter().zip(0..).map(leaf).collect();
    (0..heap.len() / 2).rev().for_each(|at| sink(&mut heap, at));
    // The children of the inner node `leaves.len() + i` are at 2i and 2i + 1.
    let mut children = Vec::with_capacity(2 * leaves.len());
    while heap.len() > 1 {
        let first = heap.swap_remove(0);
        sink(&mut heap, 0);
        let second = heap[0];
        let height = (first.key & 0xff).max(second.key & 0xff) + 1;
        heap[0] = Node {
            key: ((first.key >> 8) + (second.key >> 8)) << 8 | height,
            number: leaves.len() + children.len() / 2,
        };
        children.extend([first.number, second.number]);
        sink(&mut heap, 0);
    }

    let mut depths = vec![0; children.len() + 1];
    let (mut tally, mut too_deep): (Tally, usize) = ([0; 16], 0);
    for (place, &child) in children.iter().enumerate().rev() {
        let depth = depths[leaves.len() + place / 2] + 1;
        too_deep += usize::from(depth > longest);
        depths[child] = depth.min(longest);
        if let Some(&(_, symbol)) = leaves.get(child) {
            lengths[symbol] = depths[child] as u8;
            tally[depths[child]] += 1;
        }
    }
    if too_deep > 0 {
        for _ in 0..too_deep / 2 {
            split_word_below(&mut tally, longest);
            tally[longest] -= 1;
        }
        let rarest_first = children.iter().filter_map(|&child| leaves.get(child));
        deal(&tally, rarest_first.map(|&(_, symbol)| symbol), lengths);
    }
}

fn by_queues(mut leaves: Vec<(u32, usize)>, longest: usize, lengths: &mut [u8]) {
    leaves.sort_unstable();
    let inner_count = leaves.len() - 1;
    let (mut sums, mut parents) = (Vec::with_capacity(inner_count), Vec::new());
    let mut waiting = leaves.iter().map(|&(count, _)| count).peekable();
    for parent in 0..inner_count {
        let mut sum = 0;
        for _ in 0..2 {
            let inner = sums.get(parents.len()).copied().unwrap_or(u32::MAX);
            sum += waiting.next_if(|&count| count <= inner).unwrap_or_else(|| {
                parents.push(parent);
                inner
            });
        }
        sums.push(sum);
    }

    let (mut depths, mut tally) = (vec![0; inner_count], [0; 16]);
    tally[1] = 2;
    for (node, &parent) in parents.iter().enumerate().rev() {
        depths[node] = depths[parent] + 1;
        split_word_below(&mut tally, (depths[node] + 1).min(longest));
    }
    deal(&tally, leaves.iter().map(|&(_, symbol)| symbol), lengths);
}
