//! The part of Haskell that is there, and what is said of mistakes in it.

use super::*;
use crate::Notation;

#[test]
fn haskell_means_what_it_does_in_ghc() {
    assert_shown(
        "",
        r#"
        (1 + 2 * 3 - 4, 2 ^ 3 ^ 2, 10 - 3 - 2, -2 ^ 2, 1.5e1, 7 `div` (-2)) ⇒ (3,512,5,-4,15,-4)
        map ($ 8) [(/ 2), (2 /), (`div` 3), (+ (-1)), (-) 1, \x -> -x] ⇒ [4,0.25,2,7,-7,-8]
        (\(a :| b) n -> n .* b :| a) (X :| O) 2 ⇒ O :| O :| X
        let (a, b : _) = (1, "xy"); f 0 = a; f n = n * f (n - 1) in (f 5, b) ⇒ (120,'x')
        case 3 .* X of { O -> 0; whole@(X :| _) | lengthMP whole > 5 -> 1 | otherwise -> 2 } ⇒ 2
        [x * y | x <- [1 .. 3], odd x, let y = x + 1] ⇒ [2,12]
        (take 3 [1, 3 ..], [5, 4 .. 3], [x | Just x <- [Nothing, Just 1]]) ⇒ ([1,3,5],[5,4,3],[1])
        let ones = 1 : ones in take 2 ones ⇒ [1,1]
        fst (1, error "never") {- a {- nested -} comment -} -- and another ⇒ 1
        "a\"\\\n\233" ++ show 1 ⇒ "a\"\\\10\&é1"
        f n | n < 0 = low⏎    | n > 0, even n = high⏎  where low = "low"⏎        high = "high"⏎f _ = "other"⏎map f [-1, 1, 2] ⇒ ["low","other","high"]
        a <+> b = a - b⏎infixr 5 <+>⏎10 <+> 3 <+> 2 ⇒ 9
        p `times` n = n .* p⏎X `times` 2 ⇒ X :| X
        isEven 0 = True⏎isEven n = isOdd (n - 1)⏎isOdd 0 = False⏎isOdd n = isEven (n - 1)⏎isEven 100000 ⇒ True
        twice f = f . f⏎(twice shiftPat (X :| O :| O), twice (* 2) 1) ⇒ (O :| X :| O,4)
        data Part a = Verse | Fill Int a deriving (Eq, Show)⏎(Fill (-1) (Just X), Verse < Fill 1 2) ⇒ (Fill (-1) (Just X),True)
        module Song where⏎import HMusic⏎import qualified Data.List as L⏎a, b :: Num n => n⏎a = 1⏎b = 2⏎(a + b :: Int) ⇒ 3
        steps = foldr1 (:|) . map (\c -> if c == 'x' then X else O)⏎steps "x.x" ⇒ X :| O :| X
        map = 3⏎(map, concatMap show [1, 2], [x | x <- [map]]) ⇒ (3,"12",[3])
        t = MakeTrack "k" X⏎:|| MakeTrack "s" O⏎lengthTrack t ⇒ 1
        :t \f -> applyToMusic (f 2) ⇒ \f -> applyToMusic (f 2) :: (Float -> Track -> Track) -> IO ()
        :{⏎f X = 1⏎f _ = 2⏎f O⏎:} ⇒ 2
        1000000000 .* (X :| O) :| X ⇒ 1000000000 .* (X :| O) :| X
        lengthMP (dropBeats 999999999 (1000000000 .* X :| 0 .* X)) ⇒ 1
        1000000000 .* X == 1000000000 .* X ⇒ True
        lengthMP (shiftMany 1000000000 2 (X :| O :| O)) ⇒ 6000000000"#,
    );
}

#[test]
fn a_mistake_is_shown_at_its_place_with_the_way_on() {
    assert_shown(
        "k = MakeTrack \"k\" X",
        r#"
        X :| 0 ⇒ :1:6: a pattern is needed here, but this is a number (A rest is the letter O.)
        p = X | O ⇒ :1:7: a new definition has to come here, and not `|` (Steps are joined by :|
        MakeTrack "k" X :| O ⇒ :1:1: a pattern is needed here, but this is a track (:| joins patterns
        MakeTrack "k" (X O) ⇒ :1:16: X takes no arguments, and is given 1
        loop 120 X ⇒ :1:10: a track is needed here, but this is a pattern (Give it an instrument
        2 .* k ⇒ :1:6: a pattern is needed here, but this is a track (.* repeats a pattern, and |* a track.)
        lop 120 k ⇒ :1:1: lop is not defined (did you mean loop?)
        p :: Track⏎p = X ⇒ :2:5: a track is needed here, but this is a pattern
        p :: Trak⏎p = k ⇒ :1:6: there is no type Trak (did you mean Track?)
        f :: a -> a⏎f x = X ⇒ :2:7: a value of type a is needed here
        f x = x x ⇒ :1:9: a value of type
        p :: Track⏎q = 1 ⇒ :1:1: p has a signature, but no definition
        play :: Track -> IO ()⏎q = 1 ⇒ :1:1: a function of type Track -> IO () is needed here
        a = 1⏎a = 2 ⇒ :2:1: a is defined twice
        f X = 1⏎f O O = 2 ⇒ :2:1: f has 2 parameters here, and 1 above
        f (MakeTrack i) = i ⇒ :1:4: MakeTrack has 2 parts, and is matched with 1
        Beat = X ⇒ :1:1: Beat cannot be defined
        a = (X :| O⏎b = 1 ⇒ :1:11: `)` has to come after this
        a = "kick ⇒ :1:5: this quote is not closed
        1 == 1 == True ⇒ :1:8: == and == cannot be mixed without brackets
        instance Show Track ⇒ :1:1: HMusic has no type classes
        f X = 1⏎f O ⇒ :2:1: f has no case for the value that it is given
        1 + head [] ⇒ :1:5: head has no case
        (-1) .* X ⇒ :1:2: a count has to be a whole number from 0 up, not -1
        1 `mod` 0 ⇒ :1:1: this divides by 0
        loop 0 k ⇒ :1:1: a tempo has to be from 0.001 to 60000
        loop 120 (0 |* k) ⇒ :1:1: this track has no steps
        MakeTrackE "k" [Reverb 2] X ⇒ :1:17: Reverb takes a number from 0 to 1
        applyToMusic id ⇒ :1:1: nothing is looping
        shiftPat ⇒ :1:1: a function cannot be shown"#,
    );
}

#[test]
fn what_would_never_end_or_never_fit_is_refused() {
    assert_shown(
        "k = MakeTrack \"k\" X",
        r#"
        p = X :| p⏎p ⇒ :1:10: this is defined by itself
        f n = f (n + 1)⏎f 0 ⇒ :1:7: this takes too long to work out
        1 .* p = p⏎n .* p = p :| (n - 1) .* p⏎1000000000 .* X ⇒ :2:
        1000000000 .* (1000000000 .* X) ⇒ :1:1: this pattern has too many steps to count
        iterate (\t -> t :|| t) k !! 60 ⇒ :1:16: a track can have 1024 lanes at most
        f = play 60 k >> f⏎f ⇒ :1:5: a program can have 10000 actions at most"#,
    );
    assert!(shown(&"(".repeat(100_000)).contains("inside each other"));
    let doubling: String = (1..9).map(|n| format!("f{n} = f{0} . f{0}\n", n - 1)).collect();
    assert!(
        shown(&format!("f0 x = (x, x)\n{}", doubling.replace(" = f", " y = (f").replace('\n', ") y\n")))
            .contains("too large")
    );
}

#[test]
fn at_the_prompt_a_redefinition_reaches_its_users_and_a_function_can_be_typed_clause_by_clause() {
    assert_eq!(shown_after(&["let p = X", "q = p :| O", "p = O", "q"]), "O :| O");
    assert_eq!(shown_after(&["f X = 1", "f O = 2", "f (a :| b) = f a + f b", "f (X :| O)"]), "3");
    assert_eq!(shown_after(&["f x = 1", "f x = 2", "f 0"]), "2");
}

#[test]
fn the_prompt_waits_only_for_text_that_more_could_mend() {
    for text in ["a =", "a = (X", "a = X :|", "kick :: MPattern", "main = do", "f x = y where", "{- a", ":{\na = 1"] {
        assert!(Notation::Hmusic.is_unfinished(text), "{text}");
    }
    for text in ["", "a = X", "a = X)", "a :: Int\na = 1", "\"a", ":t loop", ":{\n:}", "data A = B | C"] {
        assert!(!Notation::Hmusic.is_unfinished(text), "{text}");
    }
}

#[test]
fn no_beginning_of_a_program_and_no_program_with_a_sign_missing_breaks_anything() {
    let text = "infixl 5 <+\ndata A = B Int | C\nf :: Eq a => [a] -> (Int, ())\nf w@(_:r) | True = (-1, ()) where q = 'é'\n\
                a <+ b = case a of { B n -> [x | x <- [1,2..n]]; _ -> [] }\n\
                main = do\n  let t = MakeTrackE \"k\\n\" [Amp 1] (2 .* X)\n  if 1 `elem` (C <+ 2) then play 9 t else (`loop` t) 9";
    assert_eq!(shown_after(&[text, "main"]), "");
    for (at, sign) in text.char_indices() {
        shown_after(&[&text[..at], "main"]);
        shown_after(&[&format!("{}{}", &text[..at], &text[at + sign.len_utf8()..]), "main"]);
    }
}
