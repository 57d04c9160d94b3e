//! `dacapo-runtime` 0.1.

use std::cmp::Ordering;
use std::collections::HashMap;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io;
use std::net::SocketAddr;
use std::ops::{Add, Sub};
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use dacapo_runtime::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Auto;

const _: &str = PRIMARY;

implements! { Allowance: Clone + Copy + Debug + Auto }
members! { Allowance; per_second: fn(f64) -> This; spend: fn(&mut This, f64, Steady) -> bool; }

implements! { Announcement: Clone + Debug + Auto }
fields! { only Announcement; name: Arc<str>, value: Data, is_setting: bool, time: Samples }

implements! { Beats: Clone + Copy + Debug + Default + PartialEq + PartialOrd + Serialize + DeserializeOwned + Auto }
const _: fn(f64) -> Beats = Beats;

implements! { Card: Clone + Debug + Auto }
members! { Card;
    new: fn(Rate, f64) -> This;
    rate: fn(&This) -> Rate;
    observe: fn(&This, u64, Steady) -> bool;
    start_afresh: fn(&This, u64, Steady);
    is_running: fn(&This) -> bool;
    drift: fn(&This) -> f64;
    time_of: fn(&This, f64) -> Steady;
    sample_at: fn(&This, Steady) -> f64;
}

implements! { Cause: Clone + Copy + Debug + PartialEq + Auto }
variants! { Cause; TooSlow { run_time: Duration, period: Samples }, Standstill, Multiplied { tasks: usize } }

implementable! { Clock;
    required { fn now(&self) -> Samples; fn wall_time(&self) -> WallTime; fn stopwatch(&self) -> Duration; }
    provided { fn stride(&self) -> Samples; fn is_running(&self) -> bool; fn jump_to(&self, _: Samples) -> bool; }
}
const _: Option<&dyn Clock> = None;

implements! { Comparison: Clone + Copy + Debug + Serialize + DeserializeOwned + Auto }
variants! { only Comparison; Below, AtMost, AtLeast, Above }

implements! { Cues: Debug + Default + Auto }
generic! { Cues;
    sync[J: Job](it: &mut Cues, scheduler: &mut Scheduler<J>, name: &str, task: Task<J>);
    cue[J: Job](it: &mut Cues, scheduler: &mut Scheduler<J>, name: &str, tell: impl FnMut(&mut J));
}

implements! { Data: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Auto }
variants! { Data;
    Nothing, Bool(bool), Integer(i64), Real(f64), Text(Arc<str>), Symbol(Arc<str>), List(Vec<Data>), Other(Arc<str>,
    Vec<Data>)
}
members! { Data; DEEPEST: usize; HEAVIEST: usize; as_f64: fn(&This) -> Option<f64>; weight: fn(&This) -> usize; }

implements! { Delivery: Send + Unpin }
members! { Delivery; tuple: fn(&This) -> &Data; keep: fn(This); }

implements! { Ensemble: Send + Sync + Unpin }
members! { Ensemble;
    status: fn(&This) -> EnsembleStatus;
    await_beat: fn(&This);
    has_company: fn(&This) -> bool;
    is_linked: fn(&This) -> bool;
    metronome: fn(&This, f64) -> Metronome;
    change_tempo: fn(&This, Beats, Tempo);
    announce: fn(&This, Announcement) -> bool;
    next_happening: fn(&This) -> Option<Happening>;
}
generic! { Ensemble;
    open(membership: &Membership, post: Post, clocks: (Card, WallClock, Option<NtpClient>), ring: impl Fn() + Send +
        Sync + 'static) -> Result<Ensemble, String>;
}

implements! { EnsembleStatus: Clone + Debug + Serialize + DeserializeOwned + Auto }
fields! { EnsembleStatus;
    name: String, tempo: f64, beat: f64, members: Vec<MemberStatus>, tuples: usize, tuples_set_aside: usize,
    traffic: Traffic
}

implements! { Errand: Clone + Debug + Auto }
fields! { only Errand; work: Data, time: Samples, is_punctual: bool, budget: Option<Duration> }

implements! { Fate: Clone + Copy + Debug + PartialEq + Eq + Auto }
variants! { Fate; Accepted, Malformed, Oversized, Flooding, Refused }

implements! { Follower: Clone + Debug + Default + Auto }
members! { Follower;
    jump: fn(&mut This, &mut Metronome, &Metronome, f64);
    steer: fn(&mut This, &mut Metronome, &Metronome, f64, bool);
    shift: fn(&This) -> Beats;
    lag: fn(&This) -> f64;
}

implements! { Happening: Clone + Debug + Auto }
variants! { Happening; Announcement(Announcement), Joined(Arc<str>), Left(Arc<str>) }

implements! { Histogram: Clone + Copy + Debug + Default + PartialEq + Auto }
members! { Histogram; count: fn(&This) -> u64; sum: fn(&This) -> f64; }
generic! { Histogram; cumulative(it: &Histogram) -> impl Iterator<Item = (f64, u64)>; }

implements! { Incident: Clone + Copy + Debug + PartialEq + Auto }
variants! { Incident;
    Late { recursion: RecursionId, time: Samples, by: Samples, is_first: bool }, Stopped { recursion: RecursionId,
    cause: Cause }
}

implementable! { Job; required {  } provided { fn rank(&self, _: &Self) -> Ordering; } }
implements! { (): Job }

implements! { Letter: Send + Unpin }
variants! { Letter;
    Request(Request), Reply { number: u64, outcome: Result<Data, String>, time: Samples }, Tuple { number: u64,
    delivery: Delivery, time: Samples }
}

implements! { MemberStatus: Clone + Debug + Serialize + DeserializeOwned + Auto }
fields! { MemberStatus; name: String, is_source: bool, error: f64, delay: f64, skew: f64, processes: Vec<String> }

implements! { Membership: Clone + Default + Auto }
fields! { Membership;
    ensemble: String, name: String, secret: Vec<u8>, listen: Vec<SocketAddr>, join: Vec<String>, discovers: bool,
    folder: PathBuf, opening_tempo: Tempo
}
members! { Membership; link_password: fn(&[u8]) -> (String, String); }

implements! { Metronome: Clone + Debug + PartialEq + Serialize + DeserializeOwned + Auto }
members! { Metronome;
    new: fn(Rate, Tempo) -> This;
    tempo: fn(&This) -> Tempo;
    tempo_at: fn(&This, Beats) -> Tempo;
    anchor: fn(&This) -> (f64, Beats);
    set_anchor: fn(&mut This, f64, Beats);
    set_tempo: fn(&mut This, Tempo, f64);
    bend: fn(&mut This, Beats, Tempo);
    bends: fn(&This) -> &[(Beats, Tempo)];
    nudge: fn(&mut This, Samples);
    length_of: fn(&This, Beats) -> f64;
    sample_of: fn(&This, Beats) -> f64;
    beat_at: fn(&This, f64) -> Beats;
    quanta_until_after: fn(&This, Samples, Beats) -> f64;
}

implements! { NtpClient: Clone + Auto }
members! { NtpClient;
    start: fn(&str, WallClock) -> io::Result<This>;
    ask: fn(&str, u32) -> Result<NtpReading, NtpError>;
    await_first_answer: fn(&This, Duration);
    status: fn(&This) -> NtpStatus;
}

implements! { NtpError: Clone + Debug + PartialEq + Eq + std::error::Error + Display + Auto }
variants! { NtpError; Silent, Unreachable(String), Unsynchronised, Uncertain, TooOften, Denied, Kiss(String) }

implements! { NtpReading: Clone + Copy + Debug + Serialize + Auto }
fields! { NtpReading; offset: f64, delay: f64 }

implements! { NtpServer: Auto }
members! { NtpServer;
    start: fn(SocketAddr, WallClock, Option<NtpClient>) -> io::Result<This>;
    address: fn(&This) -> SocketAddr;
    traffic: fn(&This) -> Traffic;
}

implements! { NtpStatus: Clone + Debug + Default + Serialize + DeserializeOwned + Auto }
fields! { NtpStatus;
    server: String, stratum: Option<u8>, delay: f64, error: f64, skew: f64, trouble: Option<String>,
    traffic: Traffic
}

implements! { Occasion: Clone + Copy + Debug + PartialEq + Eq + Auto }
variants! { Occasion; Start, Open, Closed }

implements! { OnLate: Clone + Copy + Debug + Default + PartialEq + Eq + Auto }
variants! { only OnLate; Mute, Drop, Run }

implements! { Vec<Vec<Test>>: From<Pattern> }
implements! { Pattern: Clone + Debug + Serialize + DeserializeOwned + TryFrom<Vec<Vec<Test>>, Error = String> + Auto }

implements! { Post: Clone + Default + Auto }
members! { Post;
    withdraw: fn(&This, &str);
    processes: fn(&This) -> Vec<String>;
    members: fn(&This) -> Vec<Arc<str>>;
    knows: fn(&This, &str) -> bool;
}
generic! { Post;
    open(it: &Post, name: &str, deliver: impl Fn(Letter) + Send + Sync + 'static) -> Result<Postbox, String>;
}

implements! { Postbox: Send + Sync + Unpin }
members! { Postbox;
    write: fn(&This, Vec<Data>, Samples) -> Result<(), String>;
    search: fn(&This, Pattern, bool, Samples) -> Result<Search, String>;
    name: fn(&This) -> &Arc<str>;
    post: fn(&This) -> &Post;
    call: fn(&This, &str, Errand, bool) -> Result<u64, String>;
}

implements! { Pulse: Debug + Auto }
members! { Pulse; start: fn() -> io::Result<This>; take: fn(&This) -> bool; }

implements! { Rate: Clone + Copy + Debug + PartialEq + Eq + Default + Auto }
const _: fn(u32) -> Rate = Rate;
members! { Rate;
    hz: fn(This) -> f64;
    samples: fn(This, f64) -> Samples;
    seconds: fn(This, Samples) -> f64;
    samples_in: fn(This, Duration) -> Samples;
    duration: fn(This, Samples) -> Duration;
}

implements! { Recursion: Clone + Debug + Default + Auto }
fields! { Recursion;
    name: Arc<str>, calls: u64, late: u64, overruns: u64, worst: Duration, latest: Duration,
    period: Option<Samples>, slack: Option<Samples>, pending: usize
}

implements! { RecursionId: Clone + Copy + Debug + PartialEq + Eq + Hash + Auto }

implements! { Request: Auto }
fields! { Request; errand: Errand }
members! { Request; is_awaited: fn(&This) -> bool; answer: fn(&mut This, Result<Data, String>, Samples); }

implements! { Start: From<Samples> }
implements! { Samples:
    Clone + Copy + Debug + Default + PartialEq + Eq + PartialOrd + Ord + Hash + Serialize + DeserializeOwned +
    Add<Output = Samples> + Sub<Output = Samples> + Auto
}
const _: fn(i64) -> Samples = Samples;
members! { Samples; ZERO: This; NEVER: This; nearest: fn(f64) -> This; }

implements! { Scheduler<()>: Unpin }
generic! { Scheduler;
    begin_next[J: Job](it: &mut Scheduler<J>, end: Samples) -> Option<J>;
    forgive[J: Job](it: &mut Scheduler<J>, time: Samples);
    next_time[J: Job](it: &Scheduler<J>) -> Option<Samples>;
    has_queued_before[J: Job](it: &Scheduler<J>, end: Samples) -> bool;
    foretell_lateness[J: Job](it: &mut Scheduler<J>, recursion: RecursionId, time: Samples, by: Samples);
    running[J: Job](it: &Scheduler<J>) -> Option<RecursionId>;
    mutes[J: Job](it: &Scheduler<J>, time: Samples) -> bool;
    move_on_to[J: Job](it: &mut Scheduler<J>, time: Samples);
    renew_budget[J: Job](it: &mut Scheduler<J>, budget: Duration);
    check_in[J: Job](it: &mut Scheduler<J>) -> Verdict;
    suspend[J: Job](it: &mut Scheduler<J>, rest: J);
    step_aside[J: Job](it: &mut Scheduler<J>, rest: J);
    finish[J: Job](it: &mut Scheduler<J>);
    take_a_break[J: Job](it: &mut Scheduler<J>);
    waits[J: Job](it: &Scheduler<J>) -> HashMap<RecursionId, Wait>;
    note_awaited[J: Job](it: &mut Scheduler<J>, recursion: RecursionId, what: &str);
    wall_offset[J: Job](it: &Scheduler<J>) -> f64;
    set_wall_offset[J: Job](it: &mut Scheduler<J>, seconds: f64);
    set_wall_origin[J: Job](it: &mut Scheduler<J>, origin: WallTime, now: Samples);
    wall_time_of[J: Job](it: &Scheduler<J>, time: Samples) -> WallTime;
    sample_of[J: Job](it: &Scheduler<J>, time: WallTime) -> Samples;
    schedule_by[J: Job](it: &mut Scheduler<J>, timetable: Timetable, occasion: Occasion, task: Task<J>);
    new[J: Job](settings: Settings, clock: impl Clock + 'static) -> Scheduler<J>;
    settings[J: Job](it: &Scheduler<J>) -> &Settings;
    clock[J: Job](it: &Scheduler<J>) -> &dyn Clock;
    now[J: Job](it: &Scheduler<J>) -> Samples;
    horizon[J: Job](it: &Scheduler<J>) -> Samples;
    recursion[J: Job](it: &mut Scheduler<J>, name: &str) -> RecursionId;
    find_recursion[J: Job](it: &Scheduler<J>, name: &str) -> Option<RecursionId>;
    describe[J: Job](it: &Scheduler<J>, recursion: RecursionId) -> &Recursion;
    recursions[J: Job](it: &Scheduler<J>) -> impl Iterator<Item = &Recursion>;
    totals[J: Job](it: &Scheduler<J>) -> Totals;
    timings[J: Job](it: &Scheduler<J>) -> &Timings;
    take_incidents[J: Job](it: &mut Scheduler<J>) -> Vec<Incident>;
    has_incidents[J: Job](it: &Scheduler<J>) -> bool;
    schedule[J: Job](it: &mut Scheduler<J>, task: Task<J>);
    park[J: Job](it: &mut Scheduler<J>, task: Task<J>) -> Ticket;
    is_parked[J: Job](it: &Scheduler<J>, ticket: Ticket) -> bool;
    wake[J: Job](it: &mut Scheduler<J>, ticket: Ticket, time: Samples, tell: impl FnOnce(&mut J)) -> bool;
    stop[J: Job](it: &mut Scheduler<J>, recursion: RecursionId) -> usize;
    cancel[J: Job](it: &mut Scheduler<J>, doomed: impl FnMut(RecursionId, &J) -> bool) -> usize;
    jobs[J: Job](it: &Scheduler<J>) -> impl Iterator<Item = (RecursionId, &J)>;
    parked[J: Job](it: &Scheduler<J>) -> usize;
}

implements! { Search: Auto }
members! { Search; number: fn(&This) -> u64; is_over: fn(&This) -> bool; }

implements! { Settings: Clone + Copy + Debug + Default + Auto }
fields! { Settings;
    rate: Rate, lookahead: Duration, tolerance: Duration, on_late: OnLate, budget: Duration, most_tasks: usize
}

implements! { Start: Clone + Copy + Debug + PartialEq + From<Samples> + From<WallTime> + Auto }
variants! { only Start; Sample(Samples), Wall(WallTime) }

implements! { Steady: Clone + Copy + Debug + Default + PartialEq + PartialOrd + From<Instant> + Auto }
const _: fn(f64) -> Steady = Steady;
members! { Steady;
    now: fn() -> This;
    plus: fn(This, f64) -> This;
    since: fn(This, This) -> f64;
    time_left: fn(This) -> Duration;
}

implements! { SystemClock: Clone + Debug + Clock + Auto }
members! { SystemClock; start: fn(Rate) -> This; }

implements! { Tally: Clone + Debug + Default + Auto }
members! { Tally; count: fn(&This, Fate); traffic: fn(&This) -> Traffic; }

implements! { Task<()>: Debug + Auto }
generic! { Task;
    new[J](start: impl Into<Start>, recursion: RecursionId, job: J) -> Task<J>;
    with_budget[J](it: Task<J>, budget: Duration) -> Task<J>;
    essential[J](it: Task<J>) -> Task<J>;
}

implements! { Tempo:
    Clone + Copy + Debug + PartialEq + PartialOrd + Serialize + DeserializeOwned + TryFrom<f64, Error = &'static
    str> + Default + Auto
}
members! { Tempo; from_bpm: fn(f64) -> Option<This>; bpm: fn(This) -> f64; }

implements! { Test: Clone + Debug + Serialize + DeserializeOwned + Auto }
variants! { Test; Equal(Data), Compare(Comparison, Data), Expression(Arc<str>) }

implements! { Ticket: Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + Auto }

implements! { Timeline<()>: Debug + Default + Auto }
generic! { Timeline;
    len[T](it: &Timeline<T>) -> usize;
    is_empty[T](it: &Timeline<T>) -> bool;
    push[T](it: &mut Timeline<T>, time: Samples, item: T);
    push_ranked[T](it: &mut Timeline<T>, time: Samples, item: T, rank: impl Fn(&T, &T) -> Ordering);
    first[T](it: &Timeline<T>) -> Option<(Samples, &T)>;
    pop_through[T](it: &mut Timeline<T>, latest: Samples) -> Option<(Samples, T)>;
    iter[T](it: &Timeline<T>) -> impl Iterator<Item = (Samples, &T)>;
    retain[T](it: &mut Timeline<T>, keep: impl FnMut(&T) -> bool);
}

implements! { Timetable: FromStr<Err = TimetableError> + Clone + Debug + PartialEq + Auto }
members! { Timetable;
    has_hours: fn(&This) -> bool;
    is_open: fn(&This, WallTime) -> bool;
    next: fn(&This, Occasion, WallTime) -> Option<WallTime>;
}

implements! { TimetableError: Clone + Debug + PartialEq + Eq + Display + std::error::Error + Auto }

implements! { Timings: Clone + Copy + Debug + Default + PartialEq + Auto }
fields! { Timings; slack: Histogram, run_time: Histogram }

implements! { Totals: Clone + Copy + Debug + Default + PartialEq + Eq + Auto }
fields! { Totals; dispatched: u64, late: u64, overruns: u64, gave_way: u64 }

implements! { Traffic: Clone + Copy + Debug + Default + PartialEq + Eq + Serialize + DeserializeOwned + Auto }
fields! { Traffic; accepted: u64, malformed: u64, oversized: u64, flooding: u64, refused: u64 }

implements! { Verdict: Clone + Copy + Debug + PartialEq + Eq + Auto }
variants! { Verdict; GoOn, GiveWay, Overrun(Duration) }

implements! { VirtualClock: Clone + Debug + Clock + Auto }
members! { VirtualClock;
    jumping: fn(Rate) -> This;
    driven: fn(Rate) -> This;
    starting_at: fn(This, WallTime) -> This;
    advance: fn(&This, Samples);
}

implements! { Wait: Clone + Debug + PartialEq + Auto }
variants! { Wait; Turn, Time(Samples), WallTime(WallTime), Wake(Option<Arc<str>>) }

implements! { WallClock: Clone + Debug + Default + Auto }
members! { WallClock;
    at: fn(&This, Steady) -> WallTime;
    when: fn(&This, WallTime) -> Steady;
    gap: fn(&This) -> f64;
    step: fn(&This);
}

implements! { Start: From<WallTime> }
implements! { WallTime: Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Auto }
members! { WallTime;
    from_ntp_timestamp: fn(u64, This) -> This;
    now: fn() -> This;
    from_unix_seconds: fn(f64) -> This;
    unix_seconds: fn(This) -> f64;
    ntp_timestamp: fn(This) -> u64;
    plus_seconds: fn(This, f64) -> This;
    seconds_since: fn(This, This) -> f64;
}
