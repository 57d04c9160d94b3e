//! What the `pc:` library stands on. The rest of it is in the prelude.

use super::arguments::{finite, or_false, plain_number, truth, whole};
use super::natives;
use crate::data::{Answer, Val, display, expected, integer, items, list, symbol};
use dacapo_core::theory::pitch_classes::{self, Classes, Ties};
use dacapo_core::{Diagnostic, theory};

/// Far beyond any pitch, and small enough to count in.
const FARTHEST: f64 = 1e9;

natives! {
    "(midi2frq pitch)" "A pitch's frequency in hertz." "(midi2frq 69) ; => 440.0"
    => |a| Ok(Val::NumV(theory::frequency(finite(&a[0])?)));
    "(frq2midi hertz)" "A frequency's pitch." "(frq2midi 880) ; => 81.0" => |a| Ok(Val::NumV(theory::pitch(finite(&a[0])?)));
    "(pc:? pitch classes)" "Whether the pitch is in one of the classes." "(pc:? 62 '(0 2 4)) ; => #t"
    => |a| truth(finite(&a[0])?.fract() == 0.0 && classes(&a[1])?.contains(nearest(&a[0])?));
    "(pc:quantize pitch classes)" "The nearest pitch in the classes, the higher of two; `#f` if there is none."
    "(pc:quantize 61 '(0 2 4 5 7 9 11)) ; => 62" => |a| quantize(a, Ties::Up);
    "(pc:quantize-low pitch classes)" "As `pc:quantize`, but the lower of two." "(pc:quantize-low 61 '(0 2 4)) ; => 60"
    => |a| quantize(a, Ties::Down);
    "(pc:relative pitch steps classes)" "The pitch that lies so many members of the classes above or below."
    "(pc:relative 64 -2 '(0 2 4 5 7 9 11)) ; => 60" => |a| match nearest(&a[1])? {
        0 => finite(&a[0]).map(plain_number),
        steps => {
            let from = if steps > 0 { finite(&a[0])?.floor() } else { finite(&a[0])?.ceil() };
            let reached = classes(&a[2])?.relative(nearest(&Val::NumV(from))?, steps);
            reached.map(integer).ok_or_else(|| Diagnostic::error("cannot step through an empty list of classes"))
        }
    };
    "(pc:scale root name)" "The classes of a scale, from its root; `#f` for an unknown name. Sonic Pi's names work too."
    "(pc:scale 10 'ionian) ; => (10 0 2 3 5 7 9)" => |a| from_root(&a[0], pitch_classes::scale(&display(&a[1])));
    "(pc:chord root symbol)" "The classes of a chord, such as `^`, `-7`, `7` or `o`; `#f` for an unknown symbol."
    "(pc:chord 2 '-7) ; => (2 5 9 0)" => |a| from_root(&a[0], pitch_classes::chord(&display(&a[1])));
    "(pc:scale-from-pc classes)" "The name of the first scale with these steps, or else the classes."
    "(pc:scale-from-pc '(0 2 4 5 7 9 11)) ; => ionian" => |a| {
        let classes = items(&a[0])?.iter().map(whole).collect::<Answer<Vec<_>>>()?;
        Ok(pitch_classes::scale_named_for(&classes).map_or(a[0].clone(), symbol))
    };
}

fn nearest(number: &Val) -> Answer<i64> {
    let rounded = Some(finite(number)?.round()).filter(|rounded| rounded.abs() < FARTHEST);
    rounded.map(|rounded| rounded as i64).ok_or_else(|| expected("a smaller number", number))
}

fn classes(list: &Val) -> Answer<Classes> {
    items(list).map_err(|_| expected("a list of pitch classes", list))?.iter().map(whole).collect()
}

fn quantize(a: &[Val], ties: Ties) -> Answer {
    or_false(classes(&a[1])?.nearest(nearest(&a[0])?, ties).map(integer))
}

fn from_root(root: &Val, offsets: Option<Vec<i64>>) -> Answer {
    let root = nearest(root)?;
    or_false(offsets.map(|offsets| list(offsets.into_iter().map(|offset| integer((root + offset).rem_euclid(12))))))
}
