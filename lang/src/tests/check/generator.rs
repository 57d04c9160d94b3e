//! Makes up programs of threads, loops, branches, sleeps, cues and syncs, which print when each statement is reached.
//!
//! Each statement stands on a line of its own, between `puts line` and `puts -line`.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;

const LENGTHS: [&str; 9] = ["0.25", "0.5", "0.5", "1", "1", "1.5", "0.1", "1.0 / 3", "(ring 0.5, 0.25, 1).tick"];
const RANDOM_LENGTHS: [&str; 3] = ["rrand(0.25, 1)", "[0.5, 1].choose", "dice(3) * 0.25"];
const CONDITIONS: [&str; 4] = ["tick(:a) % 3 == 0", "(spread 3, 8).tick(:b)", "tick(:c) < 2", "look(:a).odd?"];

#[derive(Default)]
pub(super) struct Piece {
    pub lines: Vec<String>,
    pub has_chance: bool,
    pub marked: Vec<Marked>,
    pub threads: Vec<Thread>,
}

pub(super) struct Marked {
    pub line: usize,
    pub thread: usize,
    /// The name that it syncs on.
    pub awaits: Option<String>,
    /// No branch could keep the first pass from it.
    pub is_on_the_first_pass: bool,
}

#[derive(Default)]
pub(super) struct Thread {
    pub line: usize,
    /// The statement with which each of its passes begins.
    pub pass: Option<usize>,
    pub cues: Vec<String>,
    pub syncs: bool,
}

struct Generator {
    piece: Piece,
    chance: Pcg32,
    names: Vec<String>,
    branches: usize,
}

pub(super) fn piece(seed: u64) -> Piece {
    let mut chance = Pcg32::seed_from_u64(seed);
    let piece = Piece { has_chance: chance.random_bool(0.4), ..Piece::default() };
    let threads = chance.random_range(2..=4);
    let kinds: Vec<u32> = (0..threads).map(|_| chance.random_range(0..5)).collect();
    let live_loops = (0..threads).filter(|&thread| kinds[thread] < 2).map(|thread| format!("loop{thread}"));
    let names =
        ["x", "y", "z"].map(String::from).into_iter().take(chance.random_range(1..=3)).chain(live_loops).collect();
    let mut generator = Generator { piece, chance, names, branches: 0 };
    kinds.into_iter().for_each(|kind| generator.thread(kind));
    generator.piece
}

impl Generator {
    fn line(&mut self, text: impl Into<String>) -> usize {
        self.piece.lines.push(text.into());
        self.piece.lines.len()
    }

    fn one_of(&mut self, texts: &[&'static str]) -> &'static str {
        texts.choose(&mut self.chance).unwrap()
    }

    fn own(&mut self) -> &mut Thread {
        self.piece.threads.last_mut().unwrap()
    }

    fn thread(&mut self, kind: u32) {
        let between = self.one_of(&["", "", "", "", "", "sleep 0.5", "use_bpm 90", "use_bpm 120"]);
        self.line(between);
        let name = format!("loop{}", self.piece.threads.len());
        let line = self.line(if kind < 2 { format!("live_loop :{name} do") } else { "in_thread do".into() });
        self.piece.threads.push(Thread { line, cues: Vec::from_iter((kind < 2).then_some(name)), ..Thread::default() });
        if kind >= 3 {
            self.statements(0);
        }
        if kind < 4 {
            self.line(if kind < 2 { "begin" } else { "loop do" });
            self.own().pass = Some(self.piece.lines.len() + 2);
            let sleeps_first = self.chance.random_bool(0.5);
            self.marked(None, |this| if sleeps_first { this.sleep() } else { _ = this.line("play 50") });
            self.statements(0);
            self.marked(None, |this| if sleeps_first { _ = this.line("play 50") } else { this.sleep() });
            self.line("end");
        }
        self.line("end");
    }

    fn marked(&mut self, awaits: Option<String>, write: impl FnOnce(&mut Self)) {
        let (line, thread) = (self.piece.lines.len() + 2, self.piece.threads.len() - 1);
        self.piece.marked.push(Marked { line, thread, awaits, is_on_the_first_pass: self.branches == 0 });
        self.line(format!("puts {line}"));
        write(self);
        self.line(format!("puts(-{line})"));
    }

    fn sleep(&mut self) {
        let is_random = self.piece.has_chance && self.chance.random_bool(0.3);
        let length = self.one_of(if is_random { &RANDOM_LENGTHS } else { &LENGTHS });
        self.line(format!("sleep({length})"));
    }

    fn statements(&mut self, depth: usize) {
        for _ in 0..self.chance.random_range(1..=3) {
            let name = self.names.choose(&mut self.chance).unwrap().clone();
            match self.chance.random_range(0..if depth < 2 { 12 } else { 9 }) {
                0..=1 => self.marked(None, Self::sleep),
                2..=4 if !name.starts_with("loop") => {
                    self.own().cues.push(name.clone());
                    let call = self.one_of(&["cue", "cue", "cue", "set"]);
                    self.marked(None, |this| _ = this.line(format!("{call} :{name}, 1")));
                }
                5..=7 => {
                    self.own().syncs = true;
                    self.marked(Some(name.clone()), |this| _ = this.line(format!("sync :{name}")));
                }
                9 => self.marked(None, |this| {
                    let opening =
                        this.one_of(&["2.times do", "3.times do", "density 2 do", "with_bpm 80 do", "[1, 2].each do"]);
                    this.line(opening);
                    this.statements(depth + 1);
                    this.line("end");
                }),
                10..=11 => self.marked(None, |this| this.branch(depth)),
                _ => self.marked(None, |this| _ = this.line("play 60")),
            }
        }
    }

    fn branch(&mut self, depth: usize) {
        let is_random = self.piece.has_chance && self.chance.random_bool(0.6);
        let condition = self.one_of(if is_random { &["one_in(2)", "rand < 0.2"] } else { &CONDITIONS });
        self.line(format!("if {condition}"));
        self.branches += 1;
        self.statements(depth + 1);
        if self.chance.random_bool(0.5) {
            self.line("else");
            self.statements(depth + 1);
        }
        self.branches -= 1;
        self.line("end");
    }
}
