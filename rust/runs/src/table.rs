//! A code's step, tabulated for the four bases of a packed byte.

use std::sync::LazyLock;

use crate::codes::{Bits, Code, Pending};

/// What four bases do in one state. They complete at most 18 bits.
#[derive(Debug, Clone, Copy)]
pub struct Entry(u32);

impl Entry {
    #[inline(always)]
    pub fn next_state(self) -> usize {
        self.0 as usize & 63
    }

    #[inline(always)]
    pub fn bits(self) -> Bits {
        Bits {
            value: self.0 >> 11,
            count: self.0 >> 6 & 31,
        }
    }
}

pub struct Table {
    /// What each state stands for. The first is the start.
    pub states: Vec<Pending>,
    pub entries: Vec<[Entry; 256]>,
}

impl Table {
    pub fn of(code: Code) -> &'static Self {
        static TABLES: LazyLock<[Table; 4]> = LazyLock::new(|| Code::ALL.map(Table::new));
        &TABLES[code as usize]
    }

    fn new(code: Code) -> Self {
        let (mut states, mut entries) = (vec![Pending::default()], Vec::new());
        while let Some(&from) = states.get(entries.len()) {
            entries.push(std::array::from_fn(|byte| {
                let (mut written, mut pending) = (Bits::default(), from);
                for shift in [0, 2, 4, 6] {
                    let (bits, next) = code.step(pending, byte as u8 >> shift & 3);
                    (written, pending) = (written.then(bits), next);
                }
                let state = states.iter().position(|&known| known == pending);
                let state = state.unwrap_or_else(|| {
                    states.push(pending);
                    states.len() - 1
                });
                Entry(written.value << 11 | written.count << 6 | state as u32)
            }));
        }
        Self { states, entries }
    }
}
