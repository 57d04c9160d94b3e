//! `dacapo-audio` 0.1.

use std::fmt::{Debug, Display};
use std::fs::File;
use std::hash::Hash;
use std::io;
use std::panic::UnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use dacapo_audio::graph::{Binary, Cell, Graph, LONGEST_DELAY, Line, NEVER, Rate, Role, Signal, TICK, Table, Unary};
use dacapo_audio::*;

use super::Auto;

const _: usize = BLOCK;
const _: usize = CHANNELS;
const _: fn() -> Vec<DeviceInfo> = devices;
const _: fn(Config) -> (Controller, Renderer) = engine;
const _: fn() -> Vec<DeviceInfo> = input_devices;
const _: fn() = silence_alsa;
const _: f64 = LONGEST_DELAY;
const _: f64 = NEVER;
const _: usize = TICK;

implements! { Bits: Clone + Copy + Debug + PartialEq + Eq + Auto }
variants! { Bits; Integer16, Integer24, Float32 }

implements! { BusId: Clone + Copy + Debug + PartialEq + Eq + Hash + Auto }
members! { BusId; MASTER: This; }

implements! { CompileError: Debug + std::error::Error + Display + Auto }

implements! { Config: Clone + Debug + Auto }
fields! { Config; sample_rate: u32, voice_limit: usize, seed: u64, channels: usize, threads: usize }
members! { Config; MOST_CHANNELS: usize; new: fn(u32) -> This; }

implements! { Controller: Send + Unpin }
members! { Controller;
    status: fn(&This) -> &Status;
    start: fn(&mut This, u64, Patch, BusId, Group) -> NodeId;
    patch: fn(&This, NodeId) -> Option<&Patch>;
    control: fn(&mut This, u64, NodeId, &str, f64, Slide);
    release: fn(&mut This, u64, NodeId);
    kill: fn(&mut This, u64, NodeId);
    reroute: fn(&mut This, u64, NodeId, BusId);
    swap: fn(&mut This, u64, NodeId, &Kernel);
    replace: fn(&mut This, u64, &Kernel, &Kernel);
    add_bus: fn(&mut This, u64, BusId, Group) -> BusId;
    connect: fn(&mut This, u64, BusId, BusId);
    retire_bus: fn(&mut This, u64, BusId, u64);
    fade: fn(&mut This, u64, Option<Group>, u64);
    set_volume: fn(&mut This, u64, f64, Slide);
    write: fn(&mut This, u64, &DataBlock, usize, f64);
    listen: fn(&mut This, u64, Input);
    poll: fn(&mut This) -> Vec<Notice>;
}

implements! { DataBlock: Clone + Debug + PartialEq + Auto }
members! { DataBlock;
    new: fn(usize) -> This;
    len: fn(&This) -> usize;
    is_empty: fn(&This) -> bool;
    get: fn(&This, usize) -> Option<f64>;
    set: fn(&This, usize, f64) -> bool;
}

implements! { DeviceError: Debug + std::error::Error + Display + Auto }
variants! { DeviceError;
    NoDevice, Unknown(String), Rate { name: String, sample_rate: u32 }, Channels { name: String, most: usize },
    Unusable { name: String, cause: String }
}

implements! { DeviceInfo: Clone + Debug + Auto }
fields! { DeviceInfo; name: String, description: String, is_default: bool }

implements! { FlacWriter: Auto }
members! { FlacWriter;
    MOST_CHANNELS: usize;
    new: fn(File, u32, usize, Bits) -> io::Result<This>;
    write: fn(&mut This, &[f32]) -> io::Result<()>;
    flush: fn(&mut This) -> io::Result<()>;
    finish: fn(This) -> io::Result<()>;
}

implements! { Group: Clone + Copy + Debug + Default + PartialEq + Eq + Hash + Auto }
const _: fn(u64) -> Group = Group;

implements! { Input: Send + Unpin }
members! { Input; device: fn(Option<&str>, u32, usize) -> Result<This, DeviceError>; sample: fn(&Sample, u32) -> This; }

implements! { Kernel: Clone + PartialEq + Debug + Auto }
members! { Kernel;
    compile: fn(&str, Graph) -> Result<This, CompileError>;
    name: fn(&This) -> &str;
    role: fn(&This) -> Role;
    listens: fn(&This) -> bool;
}
generic! { Kernel; parameters(it: &Kernel) -> impl Iterator<Item = (&str, f64)>; }

implements! { NodeId: Clone + Copy + Debug + PartialEq + Eq + Hash + PartialOrd + Ord + Auto }

implements! { Notice: Clone + Debug + PartialEq + Eq + Display + Auto }
variants! { Notice;
    VoiceLimit { limit: usize }, NotFinite { kernel: String }, BusLimit { limit: usize }, ChainLimit { limit: usize
    }, NoOutput { channel: usize, channels: usize }, DeviceLost, DeviceBack
}

implements! { Output: Send + Unpin }
members! { Output;
    device: fn(Option<&str>, Option<u32>, usize) -> Result<This, DeviceError>;
    none: fn(u32) -> This;
    name: fn(&This) -> &str;
    sample_rate: fn(&This) -> u32;
    attach: fn(&mut This, Renderer);
    attach_and_record: fn(&mut This, Renderer) -> Recording;
    tap: fn(&mut This) -> Option<Recording>;
    go: fn(&This);
}

implements! { Patch: Clone + Debug + Auto }
members! { Patch;
    kernel: fn(&Kernel) -> This;
    sample: fn(&Sample) -> This;
    sound_font: fn(&SoundFont) -> This;
    set: fn(&mut This, &str, f64) -> bool;
    with: fn(This, &str, f64) -> This;
    as_kernel: fn(&This) -> Option<&Kernel>;
}
generic! { Patch; parameters(it: &Patch) -> impl Iterator<Item = (&str, f64)>; }

implements! { Recording: Send + Unpin + UnwindSafe }
members! { Recording;
    channels: fn(&This) -> usize;
    end_at: fn(&mut This, u64);
    read: fn(&mut This, &mut Vec<f32>);
    is_finished: fn(&This) -> bool;
    lost_frames: fn(&This) -> u64;
}

implements! { Renderer: Send + Unpin }
members! { Renderer;
    channels: fn(&This) -> usize;
    status: fn(&This) -> &Status;
    position: fn(&This) -> u64;
    render: fn(&mut This, &mut [f32]);
}

implements! { Sample: Clone + Debug + Auto }
members! { Sample;
    facts: fn(&Path) -> Result<SampleFacts, SampleError>;
    load: fn(&Path) -> Result<This, SampleError>;
    new: fn(u32, Vec<f32>, Option<Vec<f32>>) -> This;
    sample_rate: fn(&This) -> u32;
    frames: fn(&This) -> usize;
    seconds: fn(&This) -> f64;
    planes: fn(&This) -> (&[f32], Option<&[f32]>);
}

implements! { SampleError: Debug + std::error::Error + Display + Auto }

implements! { SampleFacts: Clone + Copy + Debug + PartialEq + Eq + Auto }
fields! { SampleFacts; frames: usize, channels: usize, sample_rate: u32 }

implements! { Shape: Clone + Copy + Debug + Default + PartialEq + Auto }
variants! { Shape; Step, Linear, Exponential, Sine, Welch, Curve(f64), Squared, Cubed }
members! { Shape; numbered: fn(f64, f64) -> Option<This>; }

implements! { Slide: Clone + Copy + Debug + Default + PartialEq + Auto }
fields! { only Slide; frames: u64, shape: Shape }
members! { Slide; JUMP: This; linear: fn(u64) -> This; }

implements! { SoundFont: Clone + Debug + Auto }
members! { SoundFont; of_the_system: fn() -> Option<PathBuf>; load: fn(&Path) -> Result<This, SampleError>; }

implements! { Status: Clone + Debug + Auto }
members! { Status;
    sample_rate: fn(&This) -> u32;
    frames: fn(&This) -> u64;
    largest_callback: fn(&This) -> usize;
    voices: fn(&This) -> usize;
    is_idle: fn(&This) -> bool;
    late_commands: fn(&This) -> u64;
    underruns: fn(&This) -> u64;
    load: fn(&This) -> f32;
    heard: fn(&This) -> Option<(u64, Instant)>;
    latency: fn(&This) -> Duration;
    is_device_lost: fn(&This) -> bool;
}

implements! { WavWriter: Auto }
members! { WavWriter;
    create: fn(&Path, u32) -> io::Result<This>;
    new: fn(File, u32, usize, Bits) -> io::Result<This>;
    write: fn(&mut This, &[f32]) -> io::Result<()>;
    flush: fn(&mut This) -> io::Result<()>;
    finish: fn(This) -> io::Result<()>;
}

implements! { Binary: Clone + Copy + Debug + PartialEq + Eq + Hash + Auto }
variants! { Binary; Add, Subtract, Multiply, Divide, Min, Max, Less, LessOrEqual, Equal }

implements! { Cell: Clone + Copy + Debug + PartialEq + Eq + Hash + Auto }

implements! { Graph: Clone + Debug + PartialEq + Auto }
members! { Graph;
    unary: fn(&mut This, Unary, Signal) -> Signal;
    binary: fn(&mut This, Binary, Signal, Signal) -> Signal;
    select: fn(&mut This, Signal, Signal, Signal) -> Signal;
    modulo: fn(&mut This, Signal, Signal) -> Signal;
    last_until: fn(&mut This, Signal) -> bool;
    has_lifetime: fn(&This) -> bool;
    time: fn(&mut This) -> Signal;
    frame: fn(&mut This) -> Signal;
    released: fn(&mut This) -> Signal;
    slowly: fn(&mut This, Signal) -> Signal;
    new: fn(Role, u32) -> This;
    role: fn(&This) -> Role;
    sample_rate: fn(&This) -> u32;
    size: fn(&This) -> usize;
    cost: fn(&This, Signal) -> usize;
    rate: fn(&This, Signal) -> Rate;
    constant: fn(&mut This, f64) -> Signal;
    as_constant: fn(&This, Signal) -> Option<f64>;
    parameter: fn(&mut This, &str, f64) -> Signal;
    input: fn(&mut This) -> [Signal; 2];
    listen: fn(&mut This, Signal) -> Option<Signal>;
    send: fn(&mut This, Signal, Signal) -> bool;
    noise: fn(&mut This) -> Signal;
    random: fn(&mut This) -> Signal;
    cell: fn(&mut This) -> Cell;
    previous: fn(&mut This, Cell) -> Signal;
    feed_cell: fn(&mut This, Cell, Signal);
    line: fn(&mut This, Signal) -> Option<Line>;
    tap: fn(&mut This, Line, Signal) -> Signal;
    feed_line: fn(&mut This, Line, Signal);
    table: fn(&mut This, Arc<[f32]>) -> Table;
    table_values: fn(&This, Table) -> &[f32];
    index: fn(&mut This) -> Signal;
    tabulate: fn(&This, Signal, Signal, usize) -> Option<Arc<[f32]>>;
    lookup: fn(&mut This, Table, Signal) -> Signal;
    share: fn(&mut This, &DataBlock);
    load: fn(&mut This, Signal) -> Signal;
    store: fn(&mut This, Signal, Signal, Signal);
    set_output: fn(&mut This, Signal, Signal);
    has_room_for_its_lines: fn(&This) -> bool;
}
generic! { Graph; parameters(it: &Graph) -> impl Iterator<Item = (&str, f64)>; }

implements! { Line: Clone + Copy + Debug + PartialEq + Eq + Hash + Auto }

implements! { Rate: Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Auto }
variants! { only Rate; Constant, Note, Control, Audio }

implements! { Role: Clone + Copy + Debug + PartialEq + Eq + Auto }
variants! { only Role; Synth, Effect }

implements! { Signal: Clone + Copy + Debug + PartialEq + Eq + Hash + PartialOrd + Ord + Auto }

implements! { Table: Clone + Copy + Debug + PartialEq + Eq + Hash + Auto }

implements! { Unary: Clone + Copy + Debug + PartialEq + Eq + Hash + Auto }
variants! { Unary; Negate, Abs, Floor, Nearest, Sqrt, Sine, Exp2, Log2, Steady }
