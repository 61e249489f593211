//! The paper's four methods. R stands for the two bits of the reference base.
//!
//! Each is written as a step that takes one base and gives the bits which that base completes.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Code {
    /// `0 R S` for a run of 2 to 9, with its length less 2 in the three bits S; `1 R` for one base.
    M1,
    /// `R`, a `1` for each repetition of it, and `0`.
    M2,
    /// `R 0` for two equal bases; `R 1` for one.
    M3,
    /// For each three bases, `0 R` if they are equal and `1 R R R` if not; then `R` for each left.
    M4,
}

const LONGEST_M1_RUN: u8 = 9;

/// A string of `count` bits, with the first in the highest place.
#[derive(Debug, Clone, Copy, Default)]
pub struct Bits {
    pub value: u64,
    pub count: u32,
}

impl Bits {
    #[inline(always)]
    pub fn then(self, more: Self) -> Self {
        Self {
            value: self.value << more.count | more.value,
            count: self.count + more.count,
        }
    }
}

fn bits(value: u8, count: u32) -> Bits {
    Bits {
        value: value.into(),
        count,
    }
}

/// The bases whose codeword is not complete yet.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Pending {
    /// The base that the run repeats or, in M4, up to two waiting bases, the first highest.
    bases: u8,
    count: u8,
}

impl Code {
    pub const ALL: [Self; 4] = [Self::M1, Self::M2, Self::M3, Self::M4];

    pub(crate) fn steps(
        self,
        pending: Pending,
        bases: impl IntoIterator<Item = u8>,
    ) -> (Bits, Pending) {
        bases
            .into_iter()
            .fold((Bits::default(), pending), |(written, pending), base| {
                let (bits, next) = self.step(pending, base);
                (written.then(bits), next)
            })
    }

    fn step(self, pending: Pending, base: u8) -> (Bits, Pending) {
        let Pending { bases, count } = pending;
        let repeats = count > 0 && bases == base;
        let holding = |bases, count| Pending { bases, count };
        let (nothing, done) = (Bits::default(), Pending::default());
        match self {
            Self::M1 if repeats && count < LONGEST_M1_RUN => (nothing, holding(base, count + 1)),
            Self::M1 => (self.close(pending), holding(base, 1)),
            Self::M2 if repeats => (bits(1, 1), pending),
            Self::M2 => (self.close(pending).then(bits(base, 2)), holding(base, 1)),
            Self::M3 if repeats => (bits(base, 2).then(bits(0, 1)), done),
            Self::M3 => (self.close(pending), holding(base, 1)),
            Self::M4 if count < 2 => (nothing, holding(bases << 2 | base, count + 1)),
            Self::M4 if bases == base << 2 | base => (bits(0, 1).then(bits(base, 2)), done),
            Self::M4 => (bits(1, 1).then(bits(bases << 2 | base, 6)), done),
        }
    }

    /// The bits that complete the pending codeword when its run, or the sequence, ends.
    pub(crate) fn close(self, Pending { bases, count }: Pending) -> Bits {
        match self {
            _ if count == 0 => Bits::default(),
            Self::M1 if count == 1 => bits(1, 1).then(bits(bases, 2)),
            Self::M1 => bits(0, 1).then(bits(bases, 2)).then(bits(count - 2, 3)),
            Self::M2 => bits(0, 1),
            Self::M3 => bits(bases, 2).then(bits(1, 1)),
            Self::M4 => bits(bases, 2 * u32::from(count)),
        }
    }

    /// Decodes one codeword. `read` returns the next so many bits, and `left` is the number of
    /// bases still to decode. Calls `run` with each decoded base and its number of repetitions.
    #[inline(always)]
    pub(crate) fn read_codeword(
        self,
        mut read: impl FnMut(u32) -> u8,
        left: usize,
        mut run: impl FnMut(u8, usize),
    ) {
        match self {
            Self::M1 => {
                let (single, base) = (read(1) == 1, read(2));
                run(base, if single { 1 } else { 2 + usize::from(read(3)) });
            }
            Self::M2 => {
                let (base, mut length) = (read(2), 1);
                while length <= left && read(1) == 1 {
                    length += 1;
                }
                run(base, length);
            }
            Self::M3 => run(read(2), 2 - usize::from(read(1))),
            Self::M4 if left < 3 => run(read(2), 1),
            Self::M4 if read(1) == 0 => run(read(2), 3),
            Self::M4 => (0..3).for_each(|_| run(read(2), 1)),
        }
    }
}
