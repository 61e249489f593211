//! Chooses the matcher for a segment, and makes and proves its recipe.
//!
//! The matchers race along the segment's tokens, and each drops out after a few wrong predictions.
//! The wrong matchers drop out almost at once, so a race costs little.

use dnacomp_entropy::range::Encoder;
use dnacomp_runtime::{Monitor, Result};

use crate::deflate::{MAX_MATCH, WINDOW_BYTES};
use crate::matcher::{Matcher, PADDING_BYTES, Settings, Stop};
use crate::replay::Replay;
use crate::segment::{Item, Kind, Recipe, Segment};

/// How many tokens a race goes over, and how many wrong predictions end a matcher's run.
#[derive(Clone, Copy)]
struct Race(usize, usize);

const SPRINT: Race = Race(20_000, 400);
/// For matchers that agree on the start of a segment, such as two levels of one writer.
const MARATHON: Race = Race(usize::MAX, 400);
/// A known writer needs at most a few corrections, around its flushes.
const TOKENS_PER_CORRECTION: usize = 2000;
/// How often the writer may change within a segment, as in files that were joined with `cat`.
const MAX_CHANGES: usize = 16;

/// Items of a segment that get one recipe, with the text that its decoder has.
struct Part<'a> {
    segment: &'a Segment,
    items: &'a [Item],
    /// The first bit after the items, or anywhere in that byte.
    end_bit: usize,
    /// Where `text` begins in the segment's text.
    origin: usize,
    text: Vec<u8>,
}

impl Segment {
    /// As a rule one recipe. End to end, they rebuild the segment's part of the file.
    pub fn recipes(&self, monitor: &Monitor) -> Result<Vec<Recipe>> {
        if self.items.is_empty() {
            return Ok(vec![as_it_is(&self.file, 0)]);
        }
        let items = self.stretched_items();
        let (mut rest, mut recipes) = (items.as_slice(), Vec::new());
        while !rest.is_empty() {
            let mut part = Part::new(self, rest, 8 * self.file.len());
            let (settings, stumble) = part.race(SPRINT, monitor)?;
            let mut attempt = part.encode(settings, monitor)?;
            if let Some(change) = attempt.change.filter(|_| recipes.len() < MAX_CHANGES) {
                part = Part::new(self, &rest[..change], rest[change].first_bit);
                attempt = part.encode(settings, monitor)?;
            } else if attempt.is_poor && !stumble {
                let (other, _) = part.race(MARATHON, monitor)?;
                if other != settings {
                    let second = part.encode(other, monitor)?;
                    attempt = std::cmp::min_by_key(attempt, second, |tried| size(&tried.recipe));
                }
            }
            rest = &rest[part.items.len()..];
            recipes.push(attempt.recipe);
        }
        Ok(recipes)
    }
}

struct Attempt {
    recipe: Recipe,
    is_poor: bool,
    /// The header of the first member with many corrections, if those before it have few.
    change: Option<usize>,
}

fn as_it_is(file: &[u8], content_bytes: usize) -> Recipe {
    Recipe {
        content_bytes,
        file_bytes: file.len(),
        coded: Vec::new(),
        verbatim: file.to_vec(),
    }
}

fn size(recipe: &Recipe) -> usize {
    recipe.coded.len() + recipe.verbatim.len()
}

impl<'a> Part<'a> {
    fn new(segment: &'a Segment, items: &'a [Item], end_bit: usize) -> Self {
        let (start, end) = (items[0].content.start, items[items.len() - 1].content.end);
        let origin = start.saturating_sub(WINDOW_BYTES);
        let text = [&segment.text[origin..end], &[0; PADDING_BYTES]].concat();
        Self {
            segment,
            items,
            end_bit,
            origin,
            text,
        }
    }

    fn matcher(&self, settings: Settings) -> Matcher<'_> {
        let start = self.items[0].content.start - self.origin;
        Matcher::new(&self.text, start, settings)
    }

    /// The best matcher, and whether even that one dropped out.
    fn race(&self, race: Race, monitor: &Monitor) -> Result<(Settings, bool)> {
        let mut best = None;
        let mut allowed = race.1;
        for settings in Settings::all() {
            monitor.check()?;
            let (bytes, wrong) = self.run(settings, Race(race.0, allowed));
            let has_finished = wrong < allowed;
            if best.is_none_or(|(_, farthest)| has_finished || bytes > farthest) {
                best = Some((settings, if has_finished { usize::MAX } else { bytes }));
            }
            if has_finished {
                allowed = wrong;
            }
            if allowed == 0 {
                break;
            }
        }
        let (settings, farthest) = best.expect("there are matchers");
        Ok((settings, farthest < usize::MAX))
    }

    /// How many bytes that count a matcher gets through, and how many tokens there it gets wrong.
    fn run(&self, settings: Settings, Race(max_tokens, allowed): Race) -> (usize, usize) {
        let mut matcher = self.matcher(settings);
        let (mut tokens, mut wrong, mut predicted) = (0, 0, Vec::new());
        // What a matcher skipped before the segment is not known, so its first window may not count.
        let mut counted_from = matcher.position + settings.skipping.map_or(0, |_| WINDOW_BYTES);
        // Where a segment ends inside a stretch, the writer saw further than the matcher does.
        let ends_member = !self.items[self.items.len() - 1].kind.is_block();
        let counted_to =
            (self.text.len()).saturating_sub(if ends_member { 0 } else { 2 * MAX_MATCH });
        for item in self.items {
            match item.kind {
                Kind::Header if tokens > 0 && wrong == 0 && tokens >= max_tokens / 4 => break,
                Kind::Stretch => matcher.begin_stretch(item.content.len(), false),
                Kind::FreshStretch => {
                    matcher.begin_stretch(item.content.len(), true);
                    counted_from = counted_from.min(matcher.position);
                }
                Kind::StoredBlock => _ = matcher.pass(item.content.len()),
                Kind::FixedBlock | Kind::DynamicBlock => matcher.begin_block(),
                _ => {}
            }
            let truth = &self.segment.tokens[item.tokens.clone()];
            let (count, peeks) = (truth.len().min(max_tokens - tokens), false);
            predicted.clear();
            while (matcher.predict(
                &mut predicted,
                Stop {
                    count,
                    peeks,
                    truth,
                },
            ))
            .is_some()
            {
                wrong += usize::from((counted_from..counted_to).contains(&matcher.position));
                if wrong == allowed {
                    return (matcher.position.saturating_sub(counted_from), wrong);
                }
                matcher.accept(truth[predicted.len()], false);
                predicted.push(truth[predicted.len()]);
            }
            tokens += count;
            if tokens == max_tokens {
                break;
            }
        }
        (matcher.position.saturating_sub(counted_from), wrong)
    }

    fn encode(&self, settings: Settings, monitor: &Monitor) -> Result<Attempt> {
        let first_bit = self.items[0].first_bit;
        let file = &self.segment.file[first_bit / 8..self.end_bit / 8];
        let lead_mark = 1 << (first_bit % 8);
        let lead = lead_mark | self.segment.first_byte & (lead_mark - 1);
        let matcher = self.matcher(settings);
        let content_bytes = self.text.len() - PADDING_BYTES - matcher.position;
        let mut replay = Replay::new(Encoder::default(), matcher, lead, monitor)?;
        replay.out.bytes.reserve(file.len() + 8);

        let is_poor = |corrections, tokens| corrections > 16 + tokens / TOKENS_PER_CORRECTION;
        let (mut tokens, mut header, mut change) = (0, None, None);
        for (place, item) in self.items.iter().enumerate() {
            if item.kind == Kind::Header && tokens > 0 {
                header = (!is_poor(replay.corrections, tokens)).then_some(place);
            }
            let content = item.content.start - self.origin..item.content.end - self.origin;
            let given = Item {
                content,
                ..item.clone()
            };
            replay.item(&given, &self.segment.tokens[item.tokens.clone()])?;
            tokens += item.tokens.len();
            if change.is_none() && is_poor(replay.corrections / 8, tokens / 8) {
                change = header;
            }
        }
        replay.item(&Item::default(), &[])?;

        let is_poor = is_poor(replay.corrections, tokens);
        let coded = [vec![settings.number, lead], replay.counters.coder.finish()].concat();
        // The bits differ where a writer had two ways to say one thing, and took the unusual one.
        let recipe = if replay.out.bytes == file && coded.len() + replay.verbatim.len() < file.len()
        {
            Recipe {
                content_bytes,
                file_bytes: file.len(),
                coded,
                verbatim: replay.verbatim,
            }
        } else {
            as_it_is(file, content_bytes)
        };
        Ok(Attempt {
            recipe,
            is_poor,
            change,
        })
    }
}
