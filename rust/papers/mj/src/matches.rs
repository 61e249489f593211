//! The longest earlier run at each position of a window, in linear time, from a suffix automaton.

/// An earlier occurrence, in the same window, of the bases from some position. It may overlap those
/// bases.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Match {
    pub source: usize,
    pub length: usize,
}

/// A state of the suffix automaton: a set of substrings that all end at the same positions.
#[derive(Debug, Clone, Copy, Default)]
struct State {
    next: [u32; 4],
    /// The state of the longest suffix that ends at more positions.
    link: u32,
    longest: u32,
    first_end: u32,
}

/// No transition leads to the root, so its number also stands for no transition.
const ROOT: u32 = 0;

/// Keeps its buffers from one window to the next.
#[derive(Debug, Default)]
pub struct Matcher {
    states: Vec<State>,
    matches: Vec<Match>,
}

impl Matcher {
    pub fn longest_matches(&mut self, window: &[u8]) -> &[Match] {
        self.states.clear();
        self.states.push(State::default());
        self.matches.clear();
        // `whole` is the state of all the bases read so far, and `repeated` that of their longest
        // suffix that also occurs earlier.
        let (mut whole, mut repeated) = (ROOT, State::default());
        for (end, &base) in window.iter().enumerate() {
            whole = self.append(whole, usize::from(base & 3));
            let now_repeated = self.state(self.state(whole).link);
            self.close_matches(end + 1 - now_repeated.longest as usize, end, repeated);
            repeated = now_repeated;
        }
        self.close_matches(window.len(), window.len(), repeated);
        &self.matches
    }

    /// Records the longest match of each remaining position before `start`. Each such match ends at
    /// `end`, and is a suffix of `repeated`.
    #[inline(always)]
    fn close_matches(&mut self, start: usize, end: usize, repeated: State) {
        for position in self.matches.len()..start {
            let length = end - position;
            let source = repeated.first_end as usize - length;
            self.matches.push(Match { source, length });
        }
    }

    #[inline(always)]
    fn state(&self, number: u32) -> State {
        self.states[number as usize]
    }

    /// Extends the string whose state is `whole`, and returns the new string's state.
    #[inline(always)]
    fn append(&mut self, whole: u32, base: usize) -> u32 {
        let (new, length) = (self.states.len() as u32, self.state(whole).longest + 1);
        self.states.push(State {
            longest: length,
            first_end: length,
            ..State::default()
        });
        let Some(suffix) = self.redirect(whole, base, ROOT, new) else {
            return new;
        };
        let (target, longest) = (
            self.state(suffix).next[base],
            self.state(suffix).longest + 1,
        );
        let mut link = target;
        if self.state(target).longest != longest {
            link = self.states.len() as u32;
            self.states.push(State {
                longest,
                ..self.state(target)
            });
            self.states[target as usize].link = link;
            self.redirect(suffix, base, target, link);
        }
        self.states[new as usize].link = link;
        new
    }

    /// Follows the suffix links from `suffix`, and changes each transition on `base` that leads to
    /// `from` so that it leads to `to`. Returns the first state whose transition leads elsewhere.
    #[inline(always)]
    fn redirect(&mut self, mut suffix: u32, base: usize, from: u32, to: u32) -> Option<u32> {
        loop {
            let state = &mut self.states[suffix as usize];
            if state.next[base] != from {
                return Some(suffix);
            }
            state.next[base] = to;
            if suffix == ROOT {
                return None;
            }
            suffix = state.link;
        }
    }
}
