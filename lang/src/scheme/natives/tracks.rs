//! HMusic's patterns and tracks, as Scheme's values.

use super::arguments::{count, finite, name, or_false, shared_name, text};
use super::natives;
use crate::hmusic::{Action, Effect, Lane, Layout, Master, Music, Pattern, Song, Track};
use crate::scheme::context::Context;
use crate::scheme::data::{
    Answer, MOST_ITEMS, Object, Val, bounded, expected, integer, items, list, object, split, string,
};
use crate::{Diagnostic, Place, Source};

natives! {
    "(hm:pattern steps)"
    "A pattern, from a string of `X` for hits and `O`, `.`, `-` or `_` for rests, or from a list in which `#f`, `0`, `_` \
     and `O` are rests. Either can also stand wherever a pattern is expected."
    "(hm:pattern \"x.. x\") ; => #<pattern X :| O :| O :| X>" => |context, a| pattern(context, &a[0]).map(Val::from);
    "(hm:track instrument pattern effect …)"
    "HMusic's `MakeTrack`: one lane. An effect is `'echo` or a list such as `'(reverb 0.5)`."
    "(hm:play 240 (hm:track \"snare\" \"x.xx\" '(amp 0.5) 'echo))" => |context, a| {
        let instrument = match object(&a[0]).as_deref() {
            Some(Object::Sound(name)) => name.clone(),
            _ => shared_name(&a[0])?,
        };
        let (effects, pattern) = (effects(&a[2..])?, pattern(context, &a[1])?);
        Track::new(Layout::Lane(Lane { instrument, effects, pattern, place: here(context) })).map(Val::from)
    };
    "(hm:master track effect …)" "HMusic's `Master`: effects for all the lanes of a track. `Fx` and `With` are written `(fx lpf cutoff 90)` and `(with note 40)`."
    "(hm:play 240 (hm:master (hm:track \"snare\" \"x\") '(reverb 0.6)))"
    => |a| Track::new(Layout::Master(Master { label: None, effects: effects(&a[1..])?, track: track(&a[0])? })).map(Val::from);
    "(hm:together track more …)" "HMusic's `:||`: tracks at the same time."
    "(hm:length (hm:together (hm:track \"kick\" \"x..\") (hm:track \"snare\" \".x\"))) ; => 3"
    => |a| a[1..].iter().try_fold(track(&a[0])?, |all, next| all.beside(&track(next)?)).map(Val::from);
    "(hm:then first more …)" "HMusic's `:|` and `|+`: patterns, or tracks, one after another."
    "(hm:hits (hm:then (hm:track \"kick\" \"x..\") (hm:track \"snare\" \".x\"))) ; => ((\"kick\" 0) (\"snare\" 4))"
    => |context, a| match music(context, &a[0])? {
        Music::Pattern(first) => a[1..].iter().try_fold(first, |all, next| all.then(&pattern(context, next)?)).map(Val::from),
        Music::Track(first) => a[1..].iter().try_fold(first, |all, next| all.then(&track(next)?)).map(Val::from),
    };
    "(hm:repeat times music)" "HMusic's `.*` and `|*`: a pattern or a track so many times over. Any count takes the same memory."
    "(hm:length (hm:repeat 1000000000 \"x.\")) ; => 2000000000" => |context, a| match music(context, &a[1])? {
        Music::Pattern(pattern) => pattern.repeated(count(&a[0])? as u64).map(Val::from),
        Music::Track(track) => track.repeated(count(&a[0])? as u64).map(Val::from),
    };
    "(hm:length music)" "The steps of a pattern, or of a track's longest lane." "(hm:length \"x..x\") ; => 4"
    => |context, a| Ok(integer(match music(context, &a[0])? {
        Music::Pattern(pattern) => pattern.steps(),
        Music::Track(track) => track.steps(),
    }));
    "(hm:take steps pattern)" "The first so many steps of a pattern." "(hm:take 2 \"x..x\") ; => #<pattern X :| O>"
    => |context, a| Ok(pattern(context, &a[1])?.split(count(&a[0])? as u64)?.0.into());
    "(hm:drop steps pattern)" "All but the first so many steps of a pattern." "(hm:drop 2 \"x..x\") ; => #<pattern O :| X>"
    => |context, a| Ok(pattern(context, &a[1])?.split(count(&a[0])? as u64)?.1.into());
    "(hm:substitute old new track)" "HMusic's `subsInstrument`: gives every lane of one instrument another."
    "(hm:hits (hm:substitute \"kick\" \"snare\" (hm:track \"kick\" \"x\"))) ; => ((\"snare\" 0))"
    => |a| track(&a[2])?.with_instrument(name(&a[0])?, &shared_name(&a[1])?).map(Val::from);
    "(hm:hits music)" "The steps of a pattern's hits, from 0. For a track, a list of each lane's instrument and its hits."
    "(hm:hits \"x..x\") ; => (0 3)" => |context, a| {
        let mut listed = 0;
        let mut hits = |pattern: &Pattern| {
            let steps: Vec<_> = pattern.hits().take(MOST_ITEMS + 1).map(|(step, _)| integer(step)).collect();
            listed += steps.len();
            bounded(listed).map(|_| steps).map_err(|_| Diagnostic::error(format!("cannot list more than {MOST_ITEMS} hits")))
        };
        let lanes = match music(context, &a[0])? {
            Music::Pattern(pattern) => return hits(&pattern).map(list),
            Music::Track(track) => track.lanes(),
        };
        let lane = |lane: &Lane| Ok(list([string(&*lane.instrument)].into_iter().chain(hits(&lane.pattern)?)));
        lanes.iter().map(lane).collect::<Answer<Vec<_>>>().map(list)
    };
    "(hm:play steps-a-minute track)" "Plays a track once, from the next beat." "(hm:play 240 (hm:track \"kick\" \"x.xx\"))"
    => |context, a| perform(context, Action::Play(song(context, a)?));
    "(hm:loop steps-a-minute track)"
    "Loops a track, as `loop` does at HMusic's prompt: it takes over at the end of the loop that is playing. \
     `(stop 'hmusic)` ends it."
    "(hm:loop 240 (hm:track \"kick\" \"x.xx\"))" => |context, a| perform(context, Action::Loop(song(context, a)?));
    "(hm:looping)" "The tempo and the track of HMusic's loop, as a list; or `#f` if there is none."
    "(hm:loop 240 (hm:track \"kick\" \"x\"))\n(car (hm:looping)) ; => 240.0" => |context, _| {
        let song = context.perform().with_hmusic(|hmusic, _| hmusic.looping());
        or_false(song.map(|song| list([Val::NumV(song.bpm), song.track.into()])))
    };
    "(hmusic text)"
    "Evaluates HMusic as if it were typed, so it knows what the HMusic files of the run define. Gives a pattern or a \
     track as such, and any other value as text."
    "(hm:length (hmusic \"2 |* MakeTrack \\\"kick\\\" (X :| O)\")) ; => 4" => |context, a| {
        let source = Source::new("hmusic", text(&a[0])?);
        let (music, shown) = context.perform().with_hmusic(|hmusic, performance| hmusic.evaluate_at_once(source, performance)).map_err(quoted_error)?;
        Ok(match music {
            Some(Music::Pattern(pattern)) => pattern.into(),
            Some(Music::Track(track)) => track.into(),
            None => shown.map_or(Val::Void, string),
        })
    };
}

impl From<Pattern> for Val {
    fn from(pattern: Pattern) -> Self {
        Object::Music(Box::new(Music::Pattern(pattern))).into()
    }
}

impl From<Track> for Val {
    fn from(track: Track) -> Self {
        Object::Music(Box::new(Music::Track(track))).into()
    }
}

/// An error in a string of another notation, to be shown at the call that holds the string.
pub(super) fn quoted_error(error: Diagnostic) -> Diagnostic {
    let words = error.place().map(|place| format!(" at `{}`", place.text().lines().next().unwrap_or_default()));
    let quoted = Diagnostic::error(format!("cannot go on{}: {}", words.unwrap_or_default(), error.message()));
    quoted.with_optional_help(error.help().map(Into::into))
}

fn here(context: &Context) -> Place {
    context.callers_place().unwrap_or_else(|| Place::new(&Source::new("prompt", ""), 0..0))
}

fn music(context: &Context, value: &Val) -> Answer<Music> {
    if let Some(Object::Music(music)) = object(value).as_deref() {
        return Ok((**music).clone());
    }
    let step = |c: char| match c {
        'x' | 'X' => Ok(true),
        'o' | 'O' | '.' | '-' | '_' => Ok(false),
        _ => Err(expected("only X and O, or x and ., in a pattern", value)),
    };
    let is_rest =
        |item: &Val| matches!(item, Val::BoolV(false) | Val::IntV(0)) || matches!(name(item), Ok("_" | "O" | "o"));
    let steps: Vec<bool> = match value {
        Val::StringV(text) => {
            text.chars().filter(|c| !c.is_whitespace() && *c != '|').map(step).collect::<Answer<_>>()?
        }
        _ => items(value)
            .map_err(|_| expected("a pattern or a track", value))?
            .iter()
            .map(|item| !is_rest(item))
            .collect(),
    };
    let (hit, rest) = (Pattern::hit(here(context)), Pattern::rest());
    steps
        .iter()
        .rev()
        .try_fold(Pattern::empty(), |later, is_hit| if *is_hit { &hit } else { &rest }.then(&later))
        .map(Music::Pattern)
}

fn pattern(context: &Context, value: &Val) -> Answer<Pattern> {
    if let Music::Pattern(pattern) = music(context, value)? { Ok(pattern) } else { Err(expected("a pattern", value)) }
}

fn track(value: &Val) -> Answer<Track> {
    match object(value).as_deref() {
        Some(Object::Music(music)) if let Music::Track(track) = &**music => Ok(track.clone()),
        _ => Err(expected("a track", value).with_help("hm:track makes one of an instrument and a pattern.")),
    }
}

fn effects(values: &[Val]) -> Answer<Vec<Effect>> {
    let effect = |value: &Val| match split(value).map(|_| items(value)).transpose()?.as_deref() {
        None => Effect::new(name(value)?, None),
        Some([kind]) => Effect::new(name(kind)?, None),
        Some([kind, option, amount]) if name(kind)? == "with" => {
            Ok(Effect::With(shared_name(option)?, finite(amount)?))
        }
        Some([kind, effect, options @ ..]) if name(kind)? == "fx" && options.len() % 2 == 0 => {
            let options = options.chunks(2).map(|pair| Ok((shared_name(&pair[0])?, finite(&pair[1])?)));
            Ok(Effect::Fx(shared_name(effect)?, options.collect::<Answer<_>>()?))
        }
        Some([kind, amount]) => Effect::new(name(kind)?, Some(finite(amount)?)),
        Some(_) => Err(expected("an effect and one number", value)),
    };
    values.iter().map(effect).collect()
}

fn song(context: &Context, a: &[Val]) -> Answer<Song> {
    Song::new(finite(&a[0])?, track(&a[1])?, here(context))
}

fn perform(context: &Context, action: Action) -> Answer {
    context.perform().with_hmusic(|hmusic, performance| hmusic.perform(action, performance));
    Ok(Val::Void)
}
