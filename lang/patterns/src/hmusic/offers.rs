//! HMusic's patterns and tracks, as values of other languages.

use std::any::Any;
use std::rc::Rc;

use dacapo_core::offer::{Answer, Argument, Call, Given, Opaque, quoted_error, quoted_text};
use dacapo_core::{Context, Diagnostic, NotationId, Source, offers};

use super::{Action, Effect, Hmusic, Lane, Layout, Master, Music, Pattern, Song, Track};

/// Listing them cannot be interrupted.
const MOST_HITS: usize = 30_000;

/// In one string or list. Joining them cannot be interrupted either.
const MOST_STEPS_WRITTEN: usize = 30_000;

offers! {
    "(hm:pattern steps)"
    "A pattern, from a string of `X` for hits and `O`, `.`, `-` or `_` for rests, or from a list in which `#f`, `0`, `_` \
     and `O` are rests. Either can also stand wherever a pattern is expected."
    "(hm:pattern \"x.. x\") ; => #<pattern X :| O :| O :| X>" => |call, a| pattern(call, &a[0]).map(Given::from);
    "(hm:track instrument pattern effect …)"
    "HMusic's `MakeTrack`: one lane. An effect is `'echo` or a list such as `'(reverb 0.5)`."
    "(hm:play 240 (hm:track \"snare\" \"x.xx\" '(amp 0.5) 'echo))" => |call, a| {
        let instrument = a[0].sound().map_or_else(|| a[0].name().map(Into::into), Ok)?;
        let (effects, pattern) = (effects(&a[2..])?, pattern(call, &a[1])?);
        Track::new(Layout::Lane(Lane { instrument, effects, pattern, place: call.place.clone() })).map(Given::from)
    };
    "(hm:master track effect …)" "HMusic's `Master`: effects for all the lanes of a track. `Fx` and `With` are written `(fx lpf cutoff 90)` and `(with note 40)`."
    "(hm:play 240 (hm:master (hm:track \"snare\" \"x\") '(reverb 0.6)))"
    => |_, a| Track::new(Layout::Master(Master { label: None, effects: effects(&a[1..])?, track: track(&a[0])? })).map(Given::from);
    "(hm:together track more …)" "HMusic's `:||`: tracks at the same time."
    "(hm:length (hm:together (hm:track \"kick\" \"x..\") (hm:track \"snare\" \".x\"))) ; => 3"
    => |_, a| a[1..].iter().try_fold(track(&a[0])?, |all, next| all.beside(&track(next)?)).map(Given::from);
    "(hm:then first more …)" "HMusic's `:|` and `|+`: patterns, or tracks, one after another."
    "(hm:hits (hm:then (hm:track \"kick\" \"x..\") (hm:track \"snare\" \".x\"))) ; => ((\"kick\" 0) (\"snare\" 4))"
    => |call, a| match music(call, &a[0])? {
        Music::Pattern(first) => a[1..].iter().try_fold(first, |all, next| all.then(&pattern(call, next)?)).map(Given::from),
        Music::Track(first) => a[1..].iter().try_fold(first, |all, next| all.then(&track(next)?)).map(Given::from),
    };
    "(hm:repeat times music)" "HMusic's `.*` and `|*`: a pattern or a track so many times over. Any count takes the same memory."
    "(hm:length (hm:repeat 1000000000 \"x.\")) ; => 2000000000" => |call, a| match music(call, &a[1])? {
        Music::Pattern(pattern) => pattern.repeated(a[0].count()? as u64).map(Given::from),
        Music::Track(track) => track.repeated(a[0].count()? as u64).map(Given::from),
    };
    "(hm:length music)" "The steps of a pattern, or of a track's longest lane." "(hm:length \"x..x\") ; => 4"
    => |call, a| Ok(Given::Integer(match music(call, &a[0])? {
        Music::Pattern(pattern) => pattern.steps(),
        Music::Track(track) => track.steps(),
    }));
    "(hm:take steps pattern)" "The first so many steps of a pattern." "(hm:take 2 \"x..x\") ; => #<pattern X :| O>"
    => |call, a| Ok(pattern(call, &a[1])?.split(a[0].count()? as u64)?.0.into());
    "(hm:drop steps pattern)" "All but the first so many steps of a pattern." "(hm:drop 2 \"x..x\") ; => #<pattern O :| X>"
    => |call, a| Ok(pattern(call, &a[1])?.split(a[0].count()? as u64)?.1.into());
    "(hm:substitute old new track)" "HMusic's `subsInstrument`: gives every lane of one instrument another."
    "(hm:hits (hm:substitute \"kick\" \"snare\" (hm:track \"kick\" \"x\"))) ; => ((\"snare\" 0))"
    => |_, a| track(&a[2])?.with_instrument(a[0].name()?, &a[1].name()?.into()).map(Given::from);
    "(hm:hits music)" "The steps of a pattern's hits, from 0. For a track, a list of each lane's instrument and its hits."
    "(hm:hits \"x..x\") ; => (0 3)" => |call, a| {
        let mut listed = 0;
        let mut hits = |pattern: &Pattern| {
            let steps: Vec<_> = pattern.hits().take(MOST_HITS + 1).map(|(step, _)| Given::Integer(step)).collect();
            listed += steps.len();
            (listed <= MOST_HITS).then_some(steps).ok_or_else(|| Diagnostic::error(format!("cannot list more than {MOST_HITS} hits")))
        };
        let lanes = match music(call, &a[0])? {
            Music::Pattern(pattern) => return hits(&pattern).map(Given::List),
            Music::Track(track) => track.lanes(),
        };
        let lane = |lane: &Lane| {
            Ok(Given::List([Given::Text(lane.instrument.to_string())].into_iter().chain(hits(&lane.pattern)?).collect()))
        };
        lanes.iter().map(lane).collect::<Answer<_>>().map(Given::List)
    };
    "(hm:play steps-a-minute track)" "Plays a track once, from the next beat." "(hm:play 240 (hm:track \"kick\" \"x.xx\"))"
    => |call, a| song(call, a).and_then(|song| perform(call, Action::Play(song)));
    "(hm:loop steps-a-minute track)"
    "Loops a track, as `loop` does at HMusic's prompt: it takes over at the end of the loop that is playing. \
     `(stop 'hmusic)` ends it."
    "(hm:loop 240 (hm:track \"kick\" \"x.xx\"))" => |call, a| song(call, a).and_then(|song| perform(call, Action::Loop(song)));
    "(hm:looping)" "The tempo and the track of HMusic's loop, as a list; or `#f` if there is none."
    "(hm:loop 240 (hm:track \"kick\" \"x\"))\n(car (hm:looping)) ; => 240.0" => |call, _| {
        let song = with_hmusic(call, |hmusic, _| Ok(hmusic.looping()))?;
        Ok(song.map_or(Given::Bool(false), |song| Given::List(vec![Given::Real(song.bpm), song.track.into()])))
    };
    "(hmusic text)"
    "Evaluates HMusic as if it were typed, so it knows what the HMusic files of the run define. Gives a pattern or a \
     track as such, and any other value as text."
    "(hm:length (hmusic \"2 |* MakeTrack \\\"kick\\\" (X :| O)\")) ; => 4" => |call, a| {
        let source = Source::new("hmusic", quoted_text(&a[0])?);
        let (music, shown) = with_hmusic(call, |hmusic, context| hmusic.evaluate_at_once(source, context)).map_err(quoted_error)?;
        Ok(match music {
            Some(Music::Pattern(pattern)) => pattern.into(),
            Some(Music::Track(track)) => track.into(),
            None => shown.map_or(Given::Nothing, Given::Text),
        })
    };
}

impl Opaque for Music {}

impl From<Pattern> for Given {
    fn from(pattern: Pattern) -> Self {
        Self::Opaque(Rc::new(Music::Pattern(pattern)))
    }
}

impl From<Track> for Given {
    fn from(track: Track) -> Self {
        Self::Opaque(Rc::new(Music::Track(track)))
    }
}

fn held(value: &Argument) -> Option<Music> {
    (value.opaque()? as Rc<dyn Any>).downcast_ref().cloned()
}

fn music(call: &Call, value: &Argument) -> Answer<Music> {
    if let Some(music) = held(value) {
        return Ok(music);
    }
    let step = |c: char| match c {
        'x' | 'X' => Ok(true),
        'o' | 'O' | '.' | '-' | '_' => Ok(false),
        _ => Err(value.expected("only X and O, or x and ., in a pattern")),
    };
    let is_rest = |item: &Argument| item.is_off() || matches!(item.name(), Ok("_" | "O" | "o"));
    let too_many = || {
        value
            .expected(&format!("at most {MOST_STEPS_WRITTEN} steps"))
            .with_help("hm:then and hm:repeat make longer patterns.")
    };
    let steps: Vec<bool> = match value.text() {
        Ok(text) if text.len() > 4 * MOST_STEPS_WRITTEN => return Err(too_many()),
        Ok(text) => text.chars().filter(|c| !c.is_whitespace() && *c != '|').map(step).collect::<Answer<_>>()?,
        Err(_) => {
            let items = value.items().map_err(|_| value.expected("a pattern or a track"))?;
            items.iter().map(|item| !is_rest(item)).collect()
        }
    };
    if steps.len() > MOST_STEPS_WRITTEN {
        return Err(too_many());
    }
    let (hit, rest) = (Pattern::hit(call.place.clone()), Pattern::rest());
    steps
        .iter()
        .rev()
        .try_fold(Pattern::empty(), |later, is_hit| if *is_hit { &hit } else { &rest }.then(&later))
        .map(Music::Pattern)
}

fn pattern(call: &Call, value: &Argument) -> Answer<Pattern> {
    if let Music::Pattern(pattern) = music(call, value)? { Ok(pattern) } else { Err(value.expected("a pattern")) }
}

fn track(value: &Argument) -> Answer<Track> {
    match held(value) {
        Some(Music::Track(track)) => Ok(track),
        _ => Err(value.expected("a track").with_help("hm:track makes one of an instrument and a pattern.")),
    }
}

fn effects(values: &[Argument]) -> Answer<Vec<Effect>> {
    let effect = |value: &Argument| match value.has_items().then(|| value.items()).transpose()?.as_deref() {
        None => Effect::new(value.name()?, None),
        Some([kind]) => Effect::new(kind.name()?, None),
        Some([kind, option, amount]) if kind.name()? == "with" => {
            Ok(Effect::With(option.name()?.into(), amount.finite()?))
        }
        Some([kind, effect, options @ ..]) if kind.name()? == "fx" && options.len() % 2 == 0 => {
            let options = options.chunks(2).map(|pair| Ok((pair[0].name()?.into(), pair[1].finite()?)));
            Ok(Effect::Fx(effect.name()?.into(), options.collect::<Answer<_>>()?))
        }
        Some([kind, amount]) => Effect::new(kind.name()?, Some(amount.finite()?)),
        Some(_) => Err(value.expected("an effect and one number")),
    };
    values.iter().map(effect).collect()
}

fn song(call: &Call, a: &[Argument]) -> Answer<Song> {
    Song::new(a[0].finite()?, track(&a[1])?, call.place.clone())
}

fn perform(call: &mut Call, action: Action) -> Answer {
    with_hmusic(call, |hmusic, context| {
        hmusic.perform(action, context);
        Ok(Given::Nothing)
    })
}

fn with_hmusic<T>(call: &mut Call, act: impl FnOnce(&mut Hmusic, &mut Context) -> Answer<T>) -> Answer<T> {
    call.context.with_player(NotationId::Hmusic, act)
}
