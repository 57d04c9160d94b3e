//! Makes new inputs from old ones, mostly by whole words, so that many of them get past a tokeniser.

use std::ops::Range;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

const LONGEST: usize = 4096;

const NUMBERS: &str = "0 1 -1 2 7 24 60 255 256 0.5 -0.0 0.000001 1/3 1/0 65536 2147483648 4294967296 1e9 1e18 1e308 1e999 \
    1e-320 9007199254740993 9223372036854775807 -9223372036854775808 18446744073709551615 99999999999999999999999";
const MARKS: [&str; 16] =
    ["\n", "\r", "\t", " ", "\0", "\\", "\"", "é", "İ", "\u{a0}", "\u{200b}", "\u{feff}", "“", "’", "–", "𝄞"];

pub struct Mutator {
    random: Pcg64,
    /// Those of the examples.
    words: Vec<Vec<u8>>,
}

impl Mutator {
    pub fn new(seed: u64, examples: &[Vec<u8>]) -> Self {
        let words = examples.iter().flat_map(|example| words(example).into_iter().map(|word| example[word].to_vec()));
        let mut words: Vec<_> = words.chain(MARKS.map(Vec::from)).collect();
        words.sort();
        words.dedup();
        Self { random: Pcg64::seed_from_u64(seed), words }
    }

    pub fn mutant(&mut self, parents: &[Vec<u8>]) -> Vec<u8> {
        let mut input = self.one_of(parents).clone();
        for _ in 0..*self.one_of(&[1, 1, 1, 2, 2, 3, 6]) {
            let (place, replacement) = self.change(&input, parents);
            input.splice(place, replacement);
            input.truncate(LONGEST);
        }
        input
    }

    fn change(&mut self, input: &[u8], parents: &[Vec<u8>]) -> (Range<usize>, Vec<u8>) {
        let all = words(input);
        let (word, phrase, at) = (self.word(&all), self.phrase(input), self.random.random_range(0..=input.len()));
        let (byte, before) = (at..input.len().min(at + 1), word.start..word.start);
        let starting_with = |is_wanted: fn(&u8) -> bool| -> Vec<_> {
            all.iter().filter(|word| is_wanted(&input[word.start])).cloned().collect()
        };
        match self.random.random_range(0..16) {
            0..3 => {
                let numbers: Vec<_> = NUMBERS.split(' ').collect();
                (self.word(&starting_with(u8::is_ascii_digit)), self.one_of(&numbers).as_bytes().to_vec())
            }
            3..5 => (self.word(&starting_with(u8::is_ascii_alphabetic)), self.known_word()),
            5 => (word, self.known_word()),
            6 => (before, [self.known_word(), b" ".to_vec()].concat()),
            7 => (before, self.one_of(&MARKS).as_bytes().to_vec()),
            8 => (phrase, Vec::new()),
            9 => (phrase.start..phrase.start, input[phrase].repeat(*self.one_of(&[1, 1, 2, 30, 600]))),
            kind @ 10..13 => {
                let other = self.one_of(parents);
                (if kind == 10 { before } else { phrase }, other[self.phrase(other)].to_vec())
            }
            13 => (input.len()..input.len(), [b"\n", &self.one_of(parents)[..]].concat()),
            14 => (byte, vec![self.random.random()]),
            _ if self.random.random() => (at..input.len(), Vec::new()),
            _ => (byte, vec![*self.one_of(&[0, 0x7f, 0x80, 0xff])]),
        }
    }

    fn one_of<'a, T>(&mut self, all: &'a [T]) -> &'a T {
        all.choose(&mut self.random).expect("there is an example")
    }

    fn word(&mut self, words: &[Range<usize>]) -> Range<usize> {
        words.choose(&mut self.random).cloned().unwrap_or_default()
    }

    fn known_word(&mut self) -> Vec<u8> {
        self.words.choose(&mut self.random).cloned().unwrap_or_default()
    }

    /// A few words, and then as many more as close their brackets.
    fn phrase(&mut self, input: &[u8]) -> Range<usize> {
        let all = words(input);
        let (first, least) = (self.random.random_range(0..all.len().max(1)), *self.one_of(&[1, 1, 2, 3, 5]));
        let (start, mut depth) = (all.get(first).map_or(0, |word| word.start), 0);
        for (count, word) in (1..).zip(&all[first..]) {
            depth += i32::from(b"([{".contains(&input[word.start])) - i32::from(b")]}".contains(&input[word.start]));
            if depth <= 0 && count >= least {
                return start..word.end;
            }
        }
        start..input.len()
    }
}

/// Runs of letters and digits with what may join them, and each other byte by itself.
fn words(input: &[u8]) -> Vec<Range<usize>> {
    let is_part = |byte: &u8| byte.is_ascii_alphanumeric() || b"_-!?".contains(byte);
    let lengths = input.chunk_by(|one, next| is_part(one) && is_part(next)).map(<[u8]>::len);
    lengths.scan(0, |end, length| Some(std::mem::replace(end, *end + length)..*end)).collect()
}
