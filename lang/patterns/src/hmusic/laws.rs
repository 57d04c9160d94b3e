//! The paper's algebraic laws and their kin, on random patterns and tracks, against a model that lays every step out.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use dacapo_core::{Place, Source};

use super::haskell::{Request, work_out};
use crate::hmusic::track::{Lane, Layout, Master};
use crate::hmusic::{Effect, Pattern, Track};

const CASES: u64 = 500;

/// What is heard: the hits, each as its step and its sound, in order; and the number of steps.
type Music = (Vec<(u64, String)>, u64);

fn shown(text: &str) -> Option<String> {
    dacapo_core::on_a_deep_stack(|| work_out(Request::typed(Source::new("", text)))).unwrap().shown
}

fn place() -> Place {
    Place::new(&Source::new("", ""), 0..0)
}

/// With the steps that it should have.
fn pattern(random: &mut Pcg64, depth: u32) -> (Pattern, Vec<bool>) {
    match random.random_range(if depth == 0 { 0..2 } else { 0..6 }) {
        0 => (Pattern::hit(place()), vec![true]),
        1 => (Pattern::rest(), vec![false]),
        2 => {
            let (times, (one, steps)) = (random.random_range(0..4), pattern(random, depth - 1));
            (one.repeated(times).unwrap(), steps.repeat(times as usize))
        }
        _ => {
            let [(first, early), (second, late)] = [(); 2].map(|()| pattern(random, depth - 1));
            (first.then(&second).unwrap(), [early, late].concat())
        }
    }
}

fn steps_of(pattern: &Pattern) -> Vec<bool> {
    let mut steps = vec![false; pattern.steps() as usize];
    pattern.hits().for_each(|(step, _)| steps[step as usize] = true);
    steps
}

fn track(random: &mut Pcg64, depth: u32) -> Track {
    let effects = vec![Effect::new("echo", None).unwrap(); usize::from(random.random_ratio(1, 4))];
    let layout = match random.random_range(if depth == 0 { 0..1 } else { 0..5 }) {
        0 => {
            let instrument = ["k", "s", "h"][random.random_range(0..3)].into();
            Layout::Lane(Lane { instrument, effects, pattern: pattern(random, 3).0, place: place() })
        }
        1 => Layout::Master(Master { label: None, effects, track: track(random, depth - 1) }),
        _ => Layout::Both(track(random, depth - 1), track(random, depth - 1)),
    };
    Track::new(layout).unwrap()
}

fn music(track: &Track) -> Music {
    let hits = |lane: Lane| {
        lane.pattern.hits().map(move |(step, _)| (step, format!("{} {:?}", lane.instrument, lane.effects)))
    };
    sorted(track.lanes().into_iter().flat_map(hits).collect(), track.steps())
}

fn sorted(mut hits: Vec<(u64, String)>, steps: u64) -> Music {
    hits.sort();
    (hits, steps)
}

fn in_turn((early, length): Music, (late, more): Music) -> Music {
    sorted(
        early.into_iter().chain(late.into_iter().map(|(step, sound)| (step + length, sound))).collect(),
        length + more,
    )
}

fn for_all(check: impl Fn(&mut Pcg64)) {
    (0..CASES).for_each(|seed| check(&mut Pcg64::seed_from_u64(seed)));
}

#[test]
fn sequential_composition_of_patterns_is_associative() {
    for_all(|random| {
        let [(a, first), (b, second), (c, third)] = [(); 3].map(|()| pattern(random, 4));
        let (right, left) = (a.then(&b.then(&c).unwrap()).unwrap(), a.then(&b).unwrap().then(&c).unwrap());
        assert_eq!([steps_of(&right), steps_of(&left)], [(); 2].map(|()| [&first[..], &second, &third].concat()));
        assert_eq!((right.sounds_like(&left, 10_000), a.sounds_like(&b, 10_000)), (Some(true), Some(first == second)));
    });
}

#[test]
fn parallel_composition_is_associative_and_commutative() {
    for_all(|random| {
        let [a, b, c] = [(); 3].map(|()| track(random, 3));
        let both = |one: &Track, other: &Track| one.beside(other).unwrap();
        assert_eq!(music(&both(&a, &both(&b, &c))), music(&both(&both(&a, &b), &c)));
        assert_eq!(music(&both(&a, &b)), music(&both(&b, &a)));
        assert_eq!(music(&both(&a, &b)), sorted([music(&a).0, music(&b).0].concat(), a.steps().max(b.steps())));
    });
}

#[test]
fn one_track_after_another_is_their_music_in_turn_and_is_associative() {
    for_all(|random| {
        let [a, b, c] = [(); 3].map(|()| track(random, 3));
        let then = |one: &Track, other: &Track| one.then(other).unwrap();
        assert_eq!(music(&then(&a, &b)), in_turn(music(&a), music(&b)));
        assert_eq!(music(&then(&a, &then(&b, &c))), music(&then(&then(&a, &b), &c)));
    });
}

#[test]
fn a_repeat_is_a_track_after_itself() {
    for_all(|random| {
        let (track, times) = (track(random, 3), random.random_range(0..5));
        assert_eq!(
            music(&track.repeated(times).unwrap()),
            (0..times).map(|_| music(&track)).fold((Vec::new(), 0), in_turn)
        );
    });
}

#[test]
fn a_pattern_splits_anywhere_and_its_halves_make_it_up() {
    for_all(|random| {
        let ((pattern, steps), at) = (pattern(random, 5), random.random_range(0..20));
        let (first, others, _) = pattern.split(at as u64).unwrap();
        assert_eq!((&steps_of(&first)[..], &steps_of(&others)[..]), steps.split_at(steps.len().min(at)));
        assert!(pattern.halves().map_or(steps.len() < 2, |(a, b)| [steps_of(&a), steps_of(&b)].concat() == steps));
    });
}

#[test]
fn a_grid_reads_back_as_the_track_that_it_shows() {
    for seed in 0..40 {
        let grid = track(&mut Pcg64::seed_from_u64(seed), 3).to_string();
        assert_eq!(shown(&grid).unwrap(), grid);
    }
}
