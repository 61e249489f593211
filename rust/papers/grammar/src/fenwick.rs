//! A Fenwick tree.

/// A list of numbers with prefix sums, each operation in logarithmic time. Sums wrap, so negative
/// numbers are allowed as long as [`search`](Self::search) is not used.
#[derive(Debug, Clone, Default)]
pub struct Fenwick {
    /// Entry `i` sums the numbers from `i & (i + 1)` to `i`.
    sums: Vec<u32>,
}

impl Fenwick {
    pub fn zeros(len: usize) -> Self {
        Self { sums: vec![0; len] }
    }

    pub fn push(&mut self, mut value: u32) {
        let index = self.sums.len();
        for level in 0..index.trailing_ones() {
            value = value.wrapping_add(self.sums[index - (1 << level)]);
        }
        self.sums.push(value);
    }

    #[inline]
    pub fn add(&mut self, mut index: usize, change: i32) {
        while let Some(sum) = self.sums.get_mut(index) {
            *sum = sum.wrapping_add_signed(change);
            index |= index + 1;
        }
    }

    #[inline]
    pub fn sum_before(&self, mut index: usize) -> u32 {
        let mut sum = 0u32;
        while index > 0 {
            sum = sum.wrapping_add(self.sums[index - 1]);
            index &= index - 1;
        }
        sum
    }

    /// The first index at which the running sum passes `target`, or the length if it never does,
    /// and the sum before that index.
    #[inline]
    pub fn search(&self, target: u32) -> (usize, u32) {
        let (mut index, mut before) = (0, 0);
        let mut step = self.sums.len().next_power_of_two();
        while step > 0 {
            if let Some(&sum) = self.sums.get(index + step - 1)
                && before + sum <= target
            {
                index += step;
                before += sum;
            }
            step /= 2;
        }
        (index, before)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_and_searches_agree_with_a_plain_list() {
        let mut rng = fastrand::Rng::with_seed(1);
        let (mut tree, mut plain) = (Fenwick::default(), Vec::new());
        for _ in 0..300 {
            plain.push(rng.u32(0..3));
            tree.push(plain[plain.len() - 1]);
            let index = rng.usize(..plain.len());
            plain[index] += 2;
            tree.add(index, 2);
            let before: u32 = plain[..index].iter().sum();
            assert_eq!(tree.sum_before(index), before);
            assert_eq!(
                tree.search(before + rng.u32(..plain[index])),
                (index, before)
            );
            assert_eq!(tree.search(plain.iter().sum()).0, plain.len());
        }
    }
}
