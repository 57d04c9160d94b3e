//! The search, against that of `fancy-regex`.

use rand_mt::Mt;

use super::{Pattern, Search};

type Groups = Option<Vec<Option<[usize; 2]>>>;

/// With the steps that it took.
fn find(pattern: &Pattern, text: &str, from: usize) -> (Groups, usize) {
    let (mut search, mut all) = (Search::new(pattern, from), 0);
    loop {
        let (steps, ending) = search.go_on(text, 7);
        all += steps;
        if let Some(has_found) = ending {
            return (has_found.then(|| search.groups().collect()), all);
        }
    }
}

fn assert_same<T: AsRef<str>>(source: &str, texts: impl IntoIterator<Item = T>) {
    let (ours, theirs) = (Pattern::new(source).unwrap(), fancy_regex::Regex::new(source).unwrap());
    assert!(ours.group_names.iter().map(Option::as_deref).eq(theirs.capture_names()), "{source}");
    for text in texts {
        let text = text.as_ref();
        for from in [0, text.ceil_char_boundary(1)] {
            let groups = theirs.captures_from_pos(text, from).unwrap();
            let expected = groups.map(|it| it.iter().map(|group| group.map(|it| [it.start(), it.end()])).collect());
            assert_eq!(find(&ours, text, from).0, expected, "{source} in {text:?} from {from}");
        }
    }
}

/// Each that it deals matches at least one character, since the libraries differ over loops of nothing.
fn deal(random: &mut Mt, depth: u32) -> String {
    let mut pick = |from: &[&str]| from[random.next_u32() as usize % from.len()].to_owned();
    if depth == 0 {
        return pick(&["a", "b", "é", ".", "[ab]", "[^a]", r"\w", r"\s", "(?i:A)", "(?i:É)"]);
    }
    let shapes = [
        "XY",
        "XY",
        "(?:X|Y)",
        "(X|Y)",
        "(X)",
        "(?:X)+",
        "(?:X)+?",
        "(?:X)*Y",
        "(?:X)*?Y",
        "X(?:Y)?",
        "(?:X){1,3}",
        "(?=X)Y",
        "(?!X)Y",
        "(?<=a|b )X",
        "(?<![ab])X",
        "(?>X)",
        "^X",
        "X$",
        r"\bX",
        r"X\z",
    ];
    pick(&shapes).replace('X', &deal(random, depth - 1)).replace('Y', &deal(random, depth - 1))
}

#[test]
fn random_patterns_match_as_the_librarys_do() {
    let mut random = Mt::new(1);
    for round in 0..400 {
        let source = format!("(?m){}", deal(&mut random, 1 + round % 3));
        let mut text =
            |length| (0..length).map(|_| ['a', 'a', 'b', 'é', ' ', '\n'][random.next_u32() as usize % 6]).collect();
        assert_same::<String>(&source, [0, 3, 6, 12, 12, 40].map(&mut text));
    }
}

#[test]
fn the_rarer_features_match_as_the_librarys_do() {
    let texts = ["", "abab", "aAbB", "(a(b))c", "x\r\ny\n\n", "/* a */ b */", "c#4 Eb3", "ab b"];
    for source in [
        r"(a)(b)\1\2",
        r"(?i)(a)\1",
        r"(?<note>[a-g])(?<sign>#|b)?(?<octave>\d)",
        r"(?<all>\((?:[^()]|\g<all>)*\))",
        r"(a)?(?(1)b|c)",
        r"a\Kb",
        r"\Gb",
        r"\R",
        r"y\Z",
        r"/\*(?~\*/)\*/",
        r"\h+",
        r"[[:upper:]]\p{Ll}",
        r"(?x) a \s* b # comment",
        r"a*+b",
        r"(?:a*)*b",
        r"(?:|a)+b",
        r"(?<=a+)b",
    ] {
        assert_same(source, texts);
    }
}

#[test]
fn a_search_that_backtracks_takes_steps_in_proportion_to_its_text() {
    let text = "a".repeat(20_000);
    for source in ["(?=a)a*b", "(a*)*b", "(a|aa)+b", "a*a*a*b"] {
        let (groups, steps) = find(&Pattern::new(source).unwrap(), &text, 0);
        assert!(groups.is_none() && steps < 100 * text.len(), "{source}: {steps}");
    }
    assert_eq!(find(&Pattern::new("(a|aa)+b").unwrap(), &(text + " aab"), 0).0.unwrap()[0], Some([20_001, 20_004]));
}

#[test]
fn a_pattern_that_is_too_large_is_refused() {
    for source in ["(a{1000}){1000}", "((){60000}){60000}", r"(a\g<1>?\g<1>?\g<1>?)", r"(a)\2"] {
        assert!(Pattern::new(source).is_err(), "{source}");
    }
}
