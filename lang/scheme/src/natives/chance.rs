//! Random choices, from one seeded stream.

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use super::arguments::{finite, whole};
use super::natives;
use crate::data::{Answer, Object, Val, expected, integer, is_nil, is_number, items, list, object, split};
use crate::state::State;
use dacapo_core::Diagnostic;

natives! {
    "(random choice …)"
    "With nothing, a number from 0 up to 1. With `n`, an integer below it; with `low high`, one from low up to high. \
     With a list, one of its items. With pairs of a chance and a value, one of the values; the chances are to add up to 1."
    "(random '(1/2 . 60) '(1/2 . 60)) ; => 60" => |state, a| random(state, a);
    "(random-real low high)" "A number from low up to high." "(<= 2 (random-real 2 3) 3) ; => #t" => |state, a| {
        let (low, high) = (finite(&a[0])?, finite(&a[1])?);
        Ok(Val::NumV(low + (high - low) * state.random.borrow_mut().random::<f64>()))
    };
    "(random-seed seed)" "Starts the random numbers again from a seed."
    "(random-seed 7)\n(define drawn (random))\n(random-seed 7)\n(= drawn (random)) ; => #t" => |state, a| {
        state.random.replace(Pcg64::seed_from_u64(whole(&a[0])? as u64));
        Ok(Val::Void)
    };
    "(jumble list)" "The items in a random order." "(apply + (jumble '(1 2 3))) ; => 6" => |state, a| {
        let mut items = items(&a[0])?;
        items.shuffle(&mut *state.random.borrow_mut());
        Ok(list(items))
    };
}

fn random(state: &State, a: &[Val]) -> Answer {
    let unit: f64 = state.random.borrow_mut().random();
    let between =
        |low: f64, high: f64| Ok(integer((low.trunc() + (unit * (high.trunc() - low.trunc())).floor()) as i64));
    let one_of = |items: &[Val]| {
        let chosen = items.get((unit * items.len() as f64) as usize).cloned();
        chosen.ok_or_else(|| Diagnostic::error("cannot choose from an empty list"))
    };
    match a {
        [] => Ok(Val::NumV(unit)),
        [high] if is_number(high) => between(0.0, finite(high)?),
        [low, high] if is_number(low) => between(finite(low)?, finite(high)?),
        [only] if is_nil(only) => one_of(&[]),
        [only] => match (object(only).as_deref(), items(only)) {
            (Some(Object::Vector(items)), _) => one_of(items),
            (_, Ok(items)) => one_of(&items),
            _ => weighted(unit, a),
        },
        _ => weighted(unit, a),
    }
}

fn weighted(unit: f64, choices: &[Val]) -> Answer {
    let mut total = 0.0;
    for choice in choices {
        let (chance, value) =
            split(choice).ok_or_else(|| expected("numbers, a list, or chances paired with values", choice))?;
        total += finite(&chance)?;
        // Chances such as ten times 0.1 fall a hair short of 1.
        if unit < total * (1.0 + 1e-12) {
            return Ok(value);
        }
    }
    Err(Diagnostic::error(format!("expects chances that add up to 1, not {total}")))
}
