//! `dacapo-lang` 0.1.

use std::borrow::Cow;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io;
use std::io::Write;
use std::ops::{Add, Div, Mul, Neg, Range, Sub};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use dacapo_lang::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Auto;

const _: usize = STACK_SIZE;
const _: fn(&[u8]) -> String = decode;
const _: fn(&Program, &Options) -> Result<Export, Diagnostic> = export_to_sonic_pi;
const _: fn() -> Vec<Entry> = reference;
const _: fn(&[JournalEntry]) -> Option<JournalEntry> = resumption;
const _: fn(&str) -> Vec<(Token, Range<usize>)> = |text| scheme_tokens(text).collect();

implements! { Analysis: Clone + Debug + Default + Serialize + Auto }
fields! { Analysis;
    statements: Vec<Statement>, threads: Vec<Thread>, global_type: Option<String>, findings: Vec<Finding>,
    svg: Option<String>
}
members! { Analysis; has_errors: fn(&This) -> bool; }

implements! { AudioInput: Clone + Debug + Default + Auto }
variants! { AudioInput; Silence, Sample(dacapo_audio::Sample), Device { name: Option<String>, channels: usize } }

implements! { Awaited: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Auto }
variants! { Awaited; Time { seconds: f64 }, WallTime { unix_seconds: f64 }, Cue { name: Option<String> }, Turn }

implements! { Checker: Clone + Debug + Default + Auto }
members! { Checker;
    new: fn(Options) -> This;
    strict: fn(This, bool) -> This;
    drawing: fn(This, f64) -> This;
    remember: fn(&mut This, &Program);
    check: fn(&This, &Program) -> Analysis;
}

implements! { Code: Clone + Copy + Debug + PartialEq + Eq + Hash + Display + Auto }
variants! { Code;
    Syntax, Deadlock, NoSleep, NeverCued, MissedCue, DeadCode, Drift, UnknownName, UsedBeforeDefined, NotTypable,
    Multiplies, Arity, Unschedulable, Undecided
}

implements! { Diagnostic: Clone + Debug + Display + std::error::Error + Auto }
members! { Diagnostic;
    severity: fn(&This) -> Severity;
    message: fn(&This) -> &str;
    place: fn(&This) -> Option<&Place>;
    labels: fn(&This) -> &[(Place, String)];
    help: fn(&This) -> Option<&str>;
}
generic! { Diagnostic;
    error(message: impl Into<String>) -> Diagnostic;
    warning(message: impl Into<String>) -> Diagnostic;
    note(message: impl Into<String>) -> Diagnostic;
    with_help(it: Diagnostic, help: impl Into<String>) -> Diagnostic;
}

implements! { Effect: Debug + Auto }
fields! { Effect; name: Arc<str>, node: Node, outer: Option<Arc<Effect>> }

implements! { EngineClock: Clone + Debug + dacapo_runtime::Clock + Auto }
members! { EngineClock; new: fn(dacapo_audio::Status) -> This; start: fn(&This); }

implements! { Entry: Clone + Debug + Auto }
fields! { Entry;
    notation: Notation, page: &'static str, subject: &'static str, name: Cow<'static, str>, signature: Cow<'static,
    str>, help: Cow<'static, str>, example: Cow<'static, str>, source: Option<Cow<'static, str>>
}

implements! { Evaluation: Clone + Copy + Debug + PartialEq + Eq + Hash + Auto }

implements! { Event: Clone + Debug + Auto }
fields! { Event;
    time: dacapo_runtime::Samples, seconds: f64, kind: EventKind, name: Arc<str>, args: Vec<(Arc<str>, Value)>,
    fx: Option<Arc<Effect>>, node: Option<Node>, file: Option<Arc<Path>>, to: Option<Arc<str>>, values: Vec<Value>,
    recursion: Option<Arc<str>>, place: Option<Place>
}
members! { Event; number: fn(&This, &str) -> Option<f64>; effects: fn(&This) -> Vec<&Effect>; }

implements! { EventKind: Clone + Copy + Debug + PartialEq + Eq + Auto }
variants! { EventKind;
    Synth, Sample, Fx, FxEnd, Connect, Control, Release, Kill, Mixer, Cue, Print, Error, Midi, Osc, Graphics, Late,
    Overrun
}

implements! { Export: Clone + Debug + Auto }
fields! { Export; text: String, warnings: Vec<Diagnostic> }

implements! { Finding: Clone + Debug + Auto }
fields! { Finding; code: Code, diagnostic: Diagnostic, fix: Option<Fix>, is_immediate: bool }
members! { Finding; is_error: fn(&This) -> bool; }

implements! { Fix: Clone + Debug + Auto }
fields! { Fix; title: String, place: Place, text: String }

implements! { Form: Clone + Debug + PartialEq + Eq + Auto }
fields! { Form; bytes: Range<usize>, names: Vec<(String, Range<usize>)>, is_definition: bool }

implements! { Input: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Auto }
variants! { Input;
    Cue { name: Arc<str>, value: Value, is_setting: bool }, Osc { from: Arc<str>, port: u16, path: Arc<str>,
    values: Arc<[Value]> }, Midi { port: Arc<str>, bytes: Arc<[u8]> }
}

implements! { Interval:
    Serialize + Clone + Copy + Debug + PartialEq + Display + Add<Output = Interval> + Neg<Output = Interval> +
    Sub<Output = Interval> + Mul<Output = Interval> + Div<Output = Interval> + Auto
}
fields! { only Interval; min: f64, max: f64 }
members! { Interval; exact: fn(This) -> Option<f64>; }

implements! { JournalEntry: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Auto }
members! { JournalEntry;
    time: fn(&This) -> dacapo_runtime::Samples;
    first_effect: fn(&This) -> dacapo_runtime::Samples;
    is_input: fn(&This) -> bool;
    is_resumption: fn(&This) -> bool;
    as_end: fn(&This) -> Option<u64>;
}

implements! { Message: Clone + Debug + Auto }
variants! { Message;
    Print { text: String, from: Option<Evaluation> }, Diagnostic { diagnostic: Diagnostic, from: Option<Evaluation>
    }, Evaluated { evaluation: Evaluation, outcome: Outcome }, Edit { place: Place, text: String, is_repair: bool }
}

implements! { Node: Clone + Copy + Debug + PartialEq + Eq + Hash + Auto }

implements! { Notation: Clone + Copy + Debug + Default + PartialEq + Eq + Hash + Display + Auto }
variants! { Notation; Scheme, SonicPi, Phad, Hmusic }
members! { Notation;
    forms: fn(This, &Arc<Source>) -> Vec<Form>;
    ALL: &[This];
    name: fn(This) -> &'static str;
    extensions: fn(This) -> &'static [&'static str];
    named: fn(&str) -> Option<This>;
    of_file: fn(&Path) -> Option<This>;
    is_unfinished: fn(This, &str) -> bool;
}

implements! { Options: Clone + Debug + Default + Auto }
fields! { Options;
    settings: dacapo_runtime::Settings, seed: u64, date: Option<dacapo_runtime::WallTime>,
    evaluation_budget: Duration, samples: SampleFolders, sound_font: Option<dacapo_audio::SoundFont>,
    input: AudioInput
}

implements! { Outcome: Clone + Debug + PartialEq + Eq + Auto }
variants! { Outcome; Done(Option<String>), Waiting, Failed }

implementable! { Outlet;
    required { fn take(&mut self, _: &Event); }
    provided { fn reach(&mut self, _: dacapo_runtime::Samples); fn hush(&mut self, _: dacapo_runtime::Samples); fn
        close(&mut self) -> io::Result<()>; }
}
const _: Option<&dyn Outlet> = None;

implements! { Outlook: Clone + Copy + Debug + PartialEq + Eq + Auto }
variants! { Outlook; EndsAt(dacapo_runtime::Samples), GoesOn, Unknown }

implements! { PartState: Clone + Copy + Debug + PartialEq + Eq + Auto }
variants! { PartState; Starting, Playing, Stopping, Stopped }

implements! { PartStatus: Clone + Debug + Auto }
fields! { PartStatus; name: Arc<str>, line: Place, instrument: Place, beats: f64, state: PartState }

implements! { Place: Clone + Display + Debug + Auto }
members! { Place;
    source: fn(&This) -> &Arc<Source>;
    bytes: fn(&This) -> Range<usize>;
    text: fn(&This) -> &str;
    line: fn(&This) -> usize;
    column: fn(&This) -> usize;
}

implements! { Box<dyn Ports>: Send + Sync }
implementable! { Ports;
    required { fn listen_for_osc(&self, _: u16) -> Result<(), String>; fn listen_for_midi(&self); fn midi_sources(&self)
        -> Vec<String>; fn midi_destinations(&self) -> Vec<String>; }
    provided {  }
}
const _: Option<&dyn Ports> = None;

implements! { Program: Clone + Debug + Auto }
fields! { Program;
    source: Arc<Source>, notation: Notation, file: Option<PathBuf>, process: Option<Arc<str>>,
    whole: Option<Arc<Source>>
}
members! { Program; typed: fn(Arc<Source>, Notation) -> This; file: fn(Arc<Source>, Notation, PathBuf) -> This; }

implements! { RecursionReport: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Auto }
fields! { RecursionReport;
    name: String, calls: u64, late: u64, worst_ms: f64, pending: usize, overruns: u64, period_ms: Option<f64>,
    slack_ms: Option<f64>, waits_for: Option<Awaited>
}

implements! { Report: Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned + Auto }
fields! { Report;
    dispatched: u64, late: u64, overruns: u64, underruns: u64, errors: u64, recursions: Vec<RecursionReport>
}

implements! { SampleFolders: Clone + Debug + Default + PartialEq + Eq + Auto }
members! { SampleFolders;
    own_place: fn() -> Option<PathBuf>;
    folders: fn(&This) -> &[PathBuf];
    files: fn(&This) -> Vec<PathBuf>;
}
generic! { SampleFolders;
    only(folders: impl IntoIterator<Item = PathBuf>) -> SampleFolders;
    with_usual(folders: impl IntoIterator<Item = PathBuf>) -> SampleFolders;
}

implements! { Score: Unpin + Clone + Outlet }
members! { Score; new: fn(dacapo_runtime::Rate) -> This; is_empty: fn(&This) -> bool; }
generic! { Score;
    write_midi(it: &Score, end: dacapo_runtime::Samples, out: impl Write) -> io::Result<()>;
    write_piano_roll(it: &Score, end: dacapo_runtime::Samples, out: impl Write) -> io::Result<()>;
}

implements! { Session: Unpin }
members! { Session;
    metronome: fn(&This) -> dacapo_runtime::Metronome;
    lead: fn(&mut This, dacapo_runtime::Metronome);
    take_tempo_changes: fn(&mut This) -> Vec<(dacapo_runtime::Beats, dacapo_runtime::Tempo)>;
    show_text: fn(&mut This, Arc<Source>);
    set_auto_debug: fn(&mut This, bool);
    is_auto_debugging: fn(&This) -> bool;
    soonest: fn(&This) -> dacapo_runtime::Samples;
    hear: fn(&mut This, Input, dacapo_runtime::Samples);
    has_handlers: fn(&This) -> bool;
    resume: fn(&mut This, &JournalEntry);
    settle: fn(&mut This, dacapo_runtime::Samples);
    set_wall_origin: fn(&mut This, dacapo_runtime::WallTime);
    quit: fn(&mut This);
    note_progress: fn(&mut This, dacapo_runtime::Samples);
    close_journal: fn(&mut This, dacapo_runtime::Samples);
    foresee: fn(&mut This, &[JournalEntry]);
    reenact: fn(&mut This, &JournalEntry);
    parts: fn(&This) -> Vec<PartStatus>;
    run_until: fn(&mut This, dacapo_runtime::Samples);
    share: fn(&mut This) -> dacapo_runtime::Post;
    take_announcements: fn(&mut This) -> Vec<dacapo_runtime::Announcement>;
    processes: fn(&This) -> Vec<String>;
    knows_process: fn(&This, &str) -> bool;
    play_through: fn(&mut This, dacapo_audio::Controller);
    render: fn(&mut This, &mut dacapo_audio::Renderer, dacapo_runtime::Samples, &mut [f32]);
    run_ahead: fn(&mut This, dacapo_runtime::Samples) -> Outlook;
    keep_stems: fn(&mut This);
    help_of_own_sound: fn(&This, &str) -> Option<Entry>;
    now: fn(&This) -> dacapo_runtime::Samples;
    eval: fn(&mut This, Program) -> Evaluation;
    decline: fn(&mut This) -> Evaluation;
    idle_for: fn(&This) -> Option<Duration>;
    is_finished: fn(&This) -> bool;
    names: fn(&This) -> Vec<String>;
    interrupt: fn(&mut This) -> bool;
    stop: fn(&mut This, &str) -> Result<(), Diagnostic>;
    stop_all: fn(&mut This);
    report: fn(&This) -> Report;
    totals: fn(&This) -> dacapo_runtime::Totals;
    timings: fn(&This) -> dacapo_runtime::Timings;
    close: fn(&mut This) -> io::Result<()>;
}
generic! { Session;
    keep_journal(it: &mut Session, keeper: impl FnMut(JournalEntry) + 'static);
    go_live(it: &mut Session, clock: EngineClock, ports: Arc<dyn Ports>, ring: impl Fn() + Send + Sync + 'static);
    take_stems(it: &mut Session, config: dacapo_audio::Config) -> impl Iterator<Item = (Arc<str>, Stem)> + use<>;
    new(options: Options, clock: impl dacapo_runtime::Clock + 'static, listener: impl FnMut(Message) + 'static) ->
        io::Result<Session>;
    add_outlet(it: &mut Session, outlet: impl Outlet + 'static);
}

implements! { Severity: Clone + Copy + Debug + PartialEq + Eq + Auto }
variants! { Severity; Note, Warning, Error }

implements! { Source: Debug + PartialEq + Eq + Auto }
members! { Source;
    LARGEST: usize;
    read: fn(&Path) -> Result<Arc<This>, Diagnostic>;
    name: fn(&This) -> &str;
    text: fn(&This) -> &str;
}
generic! { Source; new(name: impl Into<String>, text: impl Into<String>) -> Arc<Source>; }

implements! { Statement: Clone + Debug + Auto }
fields! { Statement;
    place: Place, line: usize, con_vt: Option<Interval>, cum_vt: Option<Interval>, is_call: bool, in_function: bool
}

implements! { Stem: Unpin }
members! { Stem; render: fn(&mut This, &mut [f32]); }

implements! { Thread: Clone + Debug + Auto }
fields! { Thread;
    name: String, role: Option<String>, place: Place, line: usize, period: Option<Interval>,
    period_in_beats: Option<Interval>, period_in_samples: Option<Interval>, local_type: Option<String>
}

implements! { Token: Clone + Copy + Debug + PartialEq + Eq + Auto }
variants! { Token; Open, Close, Prefix, Skip, Comment, UnclosedComment, String, UnclosedString, Char, Word }

implements! { Trace<Vec<u8>>: Send + Sync + Unpin + Outlet }
generic! { Trace;
    new[W: Write](out: W, delay: dacapo_runtime::Samples) -> Trace<W>;
    has_failed[W: Write](it: &Trace<W>) -> bool;
}

implements! { dacapo_runtime::Data: for<'a> From<&'a Value> }
implements! { dacapo_runtime::Data: From<Value> }
implements! { Value:
    Clone + Debug + PartialEq + Serialize + DeserializeOwned + From<dacapo_runtime::Data> + for<'a> From<&'a
    dacapo_runtime::Data> + Auto
}
variants! { Value;
    Nothing, Bool(bool), Integer(i64), Real(f64), Text(Arc<str>), Symbol(Arc<str>), List(Arc<[Value]>),
    Ring(Arc<[Value]>), Map(Arc<[(Value, Value)]>)
}
members! { Value; as_f64: fn(&This) -> Option<f64>; }
