//! Chooses the cheapest name for each match's source, and codes the segments.

use dnacomp_entropy::cost::log2;
use dnacomp_entropy::stored_rans::{self, ALPHABET_SIZE, Histogram, Tables, Token};
use dnacomp_runtime::{Monitor, Result, parallel};

use super::{CONTEXT_COUNT, Kind, NUMBER_CONTEXTS, Name, RANK_CONTEXTS, State};
use crate::matches::Match;

/// How often a sample is coded to learn prices. The names of sources chosen in one pass set the
/// prices of the next.
const PRICING_ROUNDS: usize = 2;
/// Prices are learned from about this many segments.
const SAMPLE_SEGMENTS: usize = 64;

/// The cost in bits of each symbol in each context.
struct Prices(Vec<[f32; ALPHABET_SIZE]>);

/// Takes the first position and the matches of each segment. Returns the stored frequency tables
/// and the coded segments.
pub fn encode(
    segments: &[(usize, &[Match])],
    threads: usize,
    monitor: &Monitor,
) -> Result<(Vec<u8>, Vec<Vec<u8>>)> {
    let spell_every = |stride: usize, prices: &Prices| {
        parallel::map(threads, segments.iter().step_by(stride), |segment| {
            monitor.check()?;
            Ok(spell(segment.0, segment.1, prices))
        })
    };
    let mut prices = Prices::first_guess();
    for _ in 0..PRICING_ROUNDS {
        let sample = spell_every(segments.len() / SAMPLE_SEGMENTS + 1, &prices)?;
        prices = Prices::learned(&histograms(&sample));
    }
    let spelled = spell_every(1, &prices)?;
    let stored = Tables::fit(&histograms(&spelled));
    let tables = Tables::parse(&stored, CONTEXT_COUNT)?;
    let encode = |tokens: Vec<Token>| Ok(stored_rans::encode(&tables, &tokens));
    Ok((stored, parallel::map(threads, spelled, encode)?))
}

fn histograms(segments: &[Vec<Token>]) -> Vec<Histogram> {
    let mut histograms = vec![[0; ALPHABET_SIZE]; CONTEXT_COUNT];
    for token in segments.iter().flatten() {
        histograms[usize::from(token.context)][usize::from(token.symbol)] += 1;
    }
    histograms
}

fn spell(mut end: usize, matches: &[Match], prices: &Prices) -> Vec<Token> {
    let (mut tokens, mut state) = (Vec::with_capacity(5 * matches.len()), State::default());
    for found in matches {
        let (gap, length) = (found.span.start - end, found.span.len());
        let name = cheapest_name(&state, found, gap, prices);
        tokens.push(Token::number(state.gap_context(), gap as u64));
        name_tokens(&state, name, gap, found.is_exact, |token| {
            tokens.push(token)
        });
        let context = state.length_context(name, found.is_exact);
        tokens.push(Token::number(context, length as u64 - 1));
        state.remember(name, found.diagonal, length, found.is_exact);
        end = found.span.end;
    }
    tokens
}

#[inline(always)]
fn name_tokens(state: &State, name: Name, gap: usize, is_exact: bool, mut put: impl FnMut(Token)) {
    let kind = Kind::ALL.len() * usize::from(is_exact) + name.kind as usize;
    put(Token::symbol(state.kind_context(gap), kind));
    if let Some(context) = State::rank_context(name.kind, gap) {
        put(Token::symbol(context, name.rank));
    }
    if let Some(context) = State::number_context(name.kind, name.rank, gap) {
        put(Token::number(context, name.number));
    }
}

fn cheapest_name(state: &State, found: &Match, gap: usize, prices: &Prices) -> Name {
    let (start, diagonal) = (found.span.start, found.diagonal);
    let name = |kind, rank, number| Name { kind, rank, number };
    if diagonal == state.recent[0] {
        return name(Kind::Same, 0, 0);
    }
    if diagonal == state.recent[0].shifted(-(gap as i64)) {
        return name(Kind::Resumed, 0, 0);
    }
    let mut best = (f32::MAX, name(Kind::Same, 0, 0));
    let mut consider = |name: Name| {
        let mut bits = 0.0;
        name_tokens(state, name, gap, found.is_exact, |token| {
            bits += prices.of(token)
        });
        if bits < best.0 {
            best = (bits, name);
        }
    };
    let (source, distance) = (diagonal.source(start), diagonal.distance(start));
    let [by_distance, by_position] = if diagonal.is_reverse() {
        [Kind::ReverseDistance, Kind::ReversePosition]
    } else {
        [Kind::ForwardDistance, Kind::ForwardPosition]
    };
    consider(name(by_distance, 0, distance as u64));
    consider(name(by_position, 0, source as u64));
    // An older diagonal is priced only if its shift is smaller than that of every more recent
    // diagonal.
    let mut nearest = distance.unsigned_abs();
    for (rank, &recent) in state.recent.iter().enumerate() {
        let (kind, shift) = match diagonal.shift_from(recent) {
            0 => (Kind::Same, 0),
            shift if diagonal.is_reverse() == recent.is_reverse() => (Kind::Shifted, shift),
            _ => (Kind::Inverted, source - recent.source(start)),
        };
        if shift.unsigned_abs() < nearest {
            nearest = shift.unsigned_abs() + u64::from(kind == Kind::Inverted);
            consider(name(kind, rank, (shift << 1 ^ shift >> 63) as u64));
        }
    }
    best.1
}

impl Prices {
    /// Prices to start from, in which older diagonals cost more than recent ones.
    fn first_guess() -> Self {
        let bits = |context, symbol: usize| match context {
            RANK_CONTEXTS..NUMBER_CONTEXTS => 1.0 + 1.5 * log2(1.0 + symbol as f32),
            _ => 4.0,
        };
        let row = |context| std::array::from_fn(|symbol| bits(context, symbol));
        Self((0..CONTEXT_COUNT).map(row).collect())
    }

    fn learned(histograms: &[Histogram]) -> Self {
        let row = |histogram: &Histogram| {
            let total = histogram.iter().sum::<u32>() as f32 + 8.0;
            histogram.map(|count| log2(total / (count as f32 + 0.25)))
        };
        Self(histograms.iter().map(row).collect())
    }

    #[inline(always)]
    fn of(&self, token: Token) -> f32 {
        self.0[usize::from(token.context)][usize::from(token.symbol)] + f32::from(token.plain_count)
    }
}
