//! The Python tests try the files of zlib, GNU gzip, pigz and ISA-L.

use dnacomp_runtime::Monitor;
use libdeflater::{CompressionLvl, Compressor};

use crate::deflate::bits::BitWriter;
use crate::{Recipe, Splitter, WINDOW_BYTES, rebuild};

fn fastq(records: usize, seed: u64) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(seed);
    let genome: Vec<u8> = (0..5000).map(|_| b"ACGT"[random.usize(..4)]).collect();
    let mut text = Vec::new();
    for number in 0..records {
        text.extend(format!("@run.{number} {}\n", random.u16(..)).bytes());
        text.extend(&genome[random.usize(..4900)..][..100]);
        text.extend(b"\n+\n");
        text.extend((0..100).map(|_| b"FFFFFF:,"[random.usize(..8)]));
        text.push(b'\n');
    }
    text
}

fn gzip(content: &[u8], level: i32) -> Vec<u8> {
    let mut compressor = Compressor::new(CompressionLvl::new(level).unwrap());
    let mut file = vec![0; compressor.gzip_compress_bound(content.len())];
    let size = compressor.gzip_compress(content, &mut file).unwrap();
    file[..size].to_vec()
}

#[derive(Debug, PartialEq)]
struct Found {
    content: Vec<u8>,
    recipes: Vec<Recipe>,
    damage: Option<&'static str>,
}

impl Found {
    fn cost(&self) -> usize {
        let size = |recipe: &Recipe| recipe.coded.len() + recipe.verbatim.len();
        self.recipes.iter().map(size).sum()
    }
}

/// Also checks that the recipes rebuild the file.
fn find(file: &[u8], mut splitter: Splitter, piece_bytes: usize) -> Found {
    let (monitor, mut content, mut recipes) = (Monitor::default(), Vec::new(), Vec::new());
    for piece in file.chunks(piece_bytes).chain([&[][..]]) {
        splitter.feed(piece);
        while let Some(segment) = splitter.next_segment() {
            content.extend(segment.content());
            recipes.extend(segment.recipes(&monitor).unwrap());
        }
    }
    let (mut start, mut rebuilt) = (0usize, Vec::new());
    for recipe in &recipes {
        let text = &content[start.saturating_sub(WINDOW_BYTES)..start + recipe.content_bytes];
        rebuilt.extend(rebuild(recipe, &[text], &monitor).unwrap());
        start += recipe.content_bytes;
    }
    assert!(start == content.len() && rebuilt == file);
    let damage = splitter.damage();
    Found {
        content,
        recipes,
        damage,
    }
}

fn find_whole(file: &[u8]) -> Found {
    find(file, Splitter::new(1 << 20), 1 << 20)
}

#[test]
fn libdeflate_needs_no_corrections_up_to_level_9() {
    let content = fastq(1500, 1);
    for level in 0..=12 {
        let file = gzip(&content, level);
        let found = find_whole(&file);
        assert!(found.content == content && found.damage.is_none());
        let most = if level <= 9 { 60 } else { file.len() / 2 };
        assert!(found.cost() < most, "level {level}: {}", found.cost());
    }
}

#[test]
fn segments_may_end_inside_blocks_and_do_not_depend_on_the_reads() {
    let file = gzip(&fastq(2500, 2), 6);
    let found = find(&file, Splitter::new(20_000), 1 << 20);
    assert!(found.recipes.len() > 6);
    assert!(found.recipes.iter().all(|recipe| !recipe.coded.is_empty()));
    assert!(found == find(&file, Splitter::new(20_000), 777));
}

#[test]
fn each_writer_of_a_joined_file_gets_its_own_recipe() {
    let file = [1, 6, 3].map(|level| gzip(&fastq(600, level as u64), level));
    let found = find_whole(&file.concat());
    let matchers: Vec<u8> = found.recipes.iter().map(|recipe| recipe.coded[0]).collect();
    assert_eq!(matchers, [0x31, 0x36, 0x33]);
}

#[test]
fn a_length_in_its_unusual_spelling_is_kept_as_it_is() {
    // A fixed block of `A`, then 258 bytes at distance 1 as symbol 284 with all its extra bits set.
    let mut bits = BitWriter::default();
    let word = |word: u8| u64::from(word.reverse_bits());
    let fields = [(3, 3), (word(0x30 + b'A'), 8), (word(0xc4), 8), (31, 5)];
    fields
        .iter()
        .for_each(|&(value, count)| bits.put(value, count));
    bits.put(0, 5 + 7);
    let (content, mut file) = ([b'A'; 259], gzip(b"", 1)[..10].to_vec());
    file.extend(bits.into_padded());
    file.extend(libdeflater::crc32(&content).to_le_bytes());
    file.extend(259u32.to_le_bytes());
    let found = find_whole(&file);
    assert_eq!((found.content, found.damage), (content.to_vec(), None));
    assert!(found.recipes[0].coded.is_empty());
}

#[test]
fn any_damage_to_a_file_is_kept_and_reported() {
    let content = fastq(40, 3);
    let file = [gzip(&content, 6), gzip(&content[..300], 0)].concat();
    let mut random = fastrand::Rng::with_seed(4);
    for _ in 0..150 {
        let mut damaged = file.clone();
        damaged[random.usize(10..1500)] ^= 1 << random.u8(..8);
        let found = find_whole(&damaged);
        assert!(found.damage.is_some() || found.content.starts_with(&content));
        let end = random.usize(2..1500);
        assert!(find_whole(&file[..end]).damage.is_some());
    }
}

#[test]
fn a_changed_recipe_fails_or_gives_a_file_of_its_size() {
    let content = fastq(30, 5);
    let mut random = fastrand::Rng::with_seed(6);
    let mut failures = 0;
    for level in [0, 1, 6, 12] {
        let recipe = find_whole(&gzip(&content, level)).recipes.remove(0);
        for _ in 0..200 {
            let mut forged = recipe.clone();
            let place = random.usize(..forged.coded.len());
            forged.coded[place] = random.u8(..);
            match rebuild(&forged, &[&content], &Monitor::default()) {
                Ok(file) => assert_eq!(file.len(), recipe.file_bytes),
                Err(_) => failures += 1,
            }
        }
    }
    assert!(failures > 400);
}
