//! A code's step, tabulated for the four bases of a packed byte.

use std::sync::LazyLock;

use crate::codes::{Bits, Code, Pending};

/// The limit on a code's number of states; M1 has the most, 37. A power of two spares the bounds
/// check.
const STATES: usize = 64;
const STATE_MASK: u32 = (STATES as u32 - 1) << 8;

/// The result of coding four bases in some state. Bits 0–7 have the number of code bits, at most
/// 15; bits 8–13 the next state; and bits 16–31 the code bits.
#[derive(Debug, Clone, Copy, Default)]
pub struct Entry(u32);

impl Entry {
    pub const START: Self = Self(0);

    #[inline(always)]
    pub fn bits(self) -> Bits {
        Bits {
            value: u64::from(self.0 >> 16),
            count: self.0 & 0xff,
        }
    }
}

pub struct Table {
    states: Vec<Pending>,
    entries: Box<[Entry; STATES << 8]>,
}

impl Table {
    pub fn of(code: Code) -> &'static Self {
        static TABLES: LazyLock<[Table; 4]> = LazyLock::new(|| Code::ALL.map(Table::new));
        &TABLES[code as usize]
    }

    #[inline(always)]
    pub fn after(&self, last: Entry, byte: u8) -> Entry {
        self.entries[(last.0 & STATE_MASK) as usize | usize::from(byte)]
    }

    pub fn pending(&self, last: Entry) -> Pending {
        self.states[(last.0 & STATE_MASK) as usize >> 8]
    }

    fn new(code: Code) -> Self {
        let mut states = vec![Pending::default()];
        let mut entries = Box::new([Entry::START; STATES << 8]);
        for (index, entry) in entries.iter_mut().enumerate() {
            let Some(&from) = states.get(index >> 8) else {
                break;
            };
            let (bits, pending) =
                code.steps(from, [0, 2, 4, 6].map(|shift| index as u8 >> shift & 3));
            let state = states.iter().position(|&known| known == pending);
            let state = state.unwrap_or_else(|| {
                states.push(pending);
                states.len() - 1
            });
            *entry = Entry((bits.value as u32) << 16 | (state as u32) << 8 | bits.count);
        }
        Self { states, entries }
    }
}
