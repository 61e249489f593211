//! Finds where the writer flushed, and puts a stretch before the blocks from each flush to the next.

use crate::deflate::{Token, WINDOW_BYTES};
use crate::segment::{Item, Kind, Segment};

impl Segment {
    /// The items with their stretches.
    pub(crate) fn stretched_items(&self) -> Vec<Item> {
        let mut items: Vec<Item> = Vec::with_capacity(2 * self.items.len());
        let mut member_bytes = self.member_offset;
        let mut open: Option<usize> = None;
        for (place, item) in self.items.iter().enumerate() {
            if item.kind == Kind::Header {
                member_bytes = 0;
            }
            // A flush leaves an empty block. pigz leaves none where a block happens to end with a
            // whole byte, but it flushes only at multiples of the window.
            let is_aligned = item.first_bit.is_multiple_of(8)
                && member_bytes.is_multiple_of(WINDOW_BYTES as u64);
            if item.content.is_empty() || is_aligned {
                open = None;
            }
            if !item.content.is_empty() {
                let stretch = *open.get_or_insert_with(|| {
                    let is_fresh = member_bytes == 0 || self.copies_nothing_from_before(place);
                    items.push(Item {
                        kind: if is_fresh {
                            Kind::FreshStretch
                        } else {
                            Kind::Stretch
                        },
                        content: item.content.clone(),
                        first_bit: item.first_bit,
                        ..Item::default()
                    });
                    items.len() - 1
                });
                items[stretch].content.end = item.content.end;
                member_bytes += item.content.len() as u64;
            }
            items.push(item.clone());
        }
        items
    }

    fn copies_nothing_from_before(&self, place: usize) -> bool {
        let start = self.items[place].content.start;
        let near = self.items[place..]
            .iter()
            .take_while(|item| item.kind.is_block() && item.content.start < start + WINDOW_BYTES);
        near.into_iter().all(|block| {
            let mut offset = block.content.start - start;
            let stays_inside = |token: &Token| {
                offset += token.length();
                !token.is_match() || token.distance() + token.length() <= offset
            };
            self.tokens[block.tokens.clone()].iter().all(stays_inside)
        })
    }
}
