//! A thread's tempo, which is its own or the linked one, and its place on a beat that others lead.

use super::natives;
use crate::link::Link;
use dacapo_ruby::{Object, Value};

/// A thread's beat in seconds, and how that hangs on the linked tempo.
type Tempo = (f64, bool, Option<Link>);

natives! {
    "__is_adrift?" => |pi, _| Ok((pi.thread.own.link.is_some() && !pi.thread.own.is_in_phase(pi.context)).into()),
    "__sleep_to_the_bar" => |pi, _| {
        pi.thread.own.go_to_the_bar(pi.context);
        pi.catch_up(Value::Nil)
    },
    "__speed_up(factor)" => |pi, a| {
        let (own, factor) = (&mut pi.thread.own, a[0].number()?);
        (own.beat_length, own.is_linked) = (own.beat_length / factor, false);
        own.link.iter_mut().for_each(|link| link.pace /= factor);
        Ok(Value::Nil)
    },
    "__tempo" => |pi, _| {
        let tempo: Tempo = (pi.thread.own.beat_length, pi.thread.own.is_linked, pi.thread.own.link);
        Ok(Object::holding(&pi.world.classes.object, tempo).into())
    },
    "__return_to_tempo(tempo)" => |pi, a| {
        let &(beat_length, is_linked, link): &Tempo = a[0].held().ok_or_else(|| a[0].is_not("a tempo"))?;
        let own = &mut pi.thread.own;
        // It may have slept since, so the present link knows its beat better.
        own.link = link.map(|saved| own.link.unwrap_or(saved).at_pace(saved.pace));
        (own.beat_length, own.is_linked) = (beat_length, is_linked);
        if is_linked {
            pi.take_the_linked_tempo();
        }
        Ok(Value::Nil)
    },
}
