//! What the built-ins make of the numbers that they are given. One that is not listed may give any number.

use super::bounds::Bounds;
use super::survey::{Holder, Survey, may_go_back};
use dacapo_core::Source;
use dacapo_ruby::ir::{Block, Call, Kind, Node, Slot};

/// The most arguments that a splat is followed into.
const SPLATTED: usize = 8;

impl<'p> Survey<'p> {
    pub fn call(&mut self, call: &'p Call) -> Bounds {
        let this = self.all(&call.receiver);
        let given: Vec<Bounds> = call.arguments.iter().map(|node| self.argument(call, node)).collect();
        if let Some(shift) = shift_among(call).and_then(|position| given.get(position)) {
            self.shifts = self.shifts.or(*shift);
        }
        let answer = self.block(call, this, &given);
        let own = self.own_function(call, &given);
        let known = if call.receiver.is_some() { self.method(call, this, &given, answer) } else { None };
        let known = known.or_else(|| self.function_of_sonic_pi(call, &given, answer));
        known.map_or_else(|| self.read(Holder::ResultOf(&call.name)), |known| known.or(own))
    }

    /// Notes the options that shift time.
    fn argument(&mut self, call: &Call, node: &'p Node) -> Bounds {
        let Kind::Hash(entries) = &node.kind else { return self.bounds(node) };
        let shifting: &[&str] = match &*call.name {
            "in_thread" | "live_loop" => &["delay"],
            "with_swing" => &["shift"],
            "tuplets" => &["swing", "duration"],
            _ => &[],
        };
        Bounds::around(entries.iter().map(|(key, value)| {
            let bounds = self.bounds(value);
            if !shifting.is_empty() && key.as_ref().and_then(name_in).is_none_or(|key| shifting.contains(&key)) {
                self.shifts = self.shifts.or(bounds);
            }
            bounds.or(self.all(key))
        }))
    }

    /// Gives what the block gives.
    fn block(&mut self, call: &'p Call, this: Bounds, given: &[Bounds]) -> Option<Bounds> {
        let function = match call.block.as_ref()? {
            Block::Literal(function) => function,
            Block::Passed(node) if matches!(name_in(node), Some("to_f" | "to_r")) => return Some(this),
            Block::Passed(node) => {
                self.bounds(node);
                return Some(self.call_a_lambda(this).or(Bounds::ANY));
            }
        };
        let item = Bounds::around(given.iter().copied()).or(this);
        let [first, others] = match &*call.name {
            "define" | "defonce" if let Some(name) = call.arguments.first().and_then(name_in) => {
                return Some(self.define(name, function));
            }
            name if matches!(name, "lambda" | "proc") || self.knows(Holder::ResultOf(name)) => {
                return Some(self.lambda(function));
            }
            "times" | "each_index" | "density" | "new" => [Bounds::FROM_ZERO; 2],
            "each_with_index" | "with_index" => [this, Bounds::FROM_ZERO.or(Bounds::around(given.iter().copied()))],
            "at" | "time_warp" => [item.or(Bounds::FROM_ZERO); 2],
            "inject" | "reduce" | "each_with_object" | "live_loop" => [Bounds::ANY; 2],
            _ if call.receiver.is_some() => [item; 2],
            _ => [Bounds::ANY; 2],
        };
        Some(self.function(function, &|_, position| match position {
            Some(0) => first,
            Some(_) => others,
            None => first.or(others),
        }))
    }

    /// Hands the arguments to the program's own function of this name, if it has one, and gives the result.
    fn own_function(&mut self, call: &'p Call, given: &[Bounds]) -> Bounds {
        let name = if &*call.name == "new" { "initialize" } else { &*call.name };
        if !self.knows(Holder::ResultOf(name)) {
            // It may yet be defined further down.
            self.put(Holder::Argument(name, None), Bounds::NONE);
            return Bounds::NONE;
        }
        let all = Bounds::around(given.iter().copied());
        self.put(Holder::Argument(name, None), all);
        let is_splat = |node: &Node| matches!(node.kind, Kind::Splat(_));
        // A block takes a single list apart.
        let is_spread = call.arguments.iter().any(is_splat) || given.len() == 1;
        let spread = vec![all; given.len().max(SPLATTED)];
        for (position, &bounds) in if is_spread { &spread } else { given }.iter().enumerate() {
            self.put(Holder::Argument(name, Some(position)), bounds);
        }
        self.read(Holder::ResultOf(name))
    }

    fn method(&mut self, call: &'p Call, this: Bounds, given: &[Bounds], answer: Option<Bounds>) -> Option<Bounds> {
        let (receiver, all) = (call.receiver.as_ref()?, Bounds::around(given.iter().copied()));
        // What is not written as a number may be a list, which keeps its items.
        let is_number = matches!(receiver.kind, Kind::Integer(_) | Kind::Float(_));
        Some(match &*call.name {
            "+" if is_number => this.combined(all, |a, b| a + b),
            "*" if is_number => this.combined(all, |a, b| a * b),
            "+" => this.combined(all, |a, b| a + b).or(this).or(all),
            "*" | "scale" => this.combined(all, |a, b| a * b).or(this),
            "-" if matches!(receiver.kind, Kind::Array(_)) => this,
            "-" => this.combined(all, |a, b| a - b).or(if all.may_be_negative() { this } else { Bounds::NONE }),
            "-@" => this.combined(Bounds::exactly(-1.0), |a, b| a * b),
            "/" | "fdiv" | "div" | "quo" if all.low > 0.0 => this.combined(all, |a, b| a / b).rounded(),
            "/" | "fdiv" | "div" | "quo" => this.or(all).loosened(),
            "%" | "modulo" => all.or(Bounds::exactly(0.0)),
            "**" | "pow" | "succ" | "next" => this.loosened(),
            "round" | "floor" | "ceil" | "to_i" | "truncate" => this.rounded().or(Bounds::exactly(0.0)),
            "abs" | "size" | "length" | "count" | "index" | "find_index" | "sqrt" | "exp" | "times" => {
                Bounds::FROM_ZERO
            }
            "each_with_index" | "with_index" if answer.is_none() => this.or(Bounds::FROM_ZERO),
            "map" | "collect" | "flat_map" | "filter_map" | "then" | "with_index" => answer.unwrap_or(this),
            "sum" => answer.unwrap_or(this).or(all).loosened(),
            "[]" if matches!(&receiver.kind, Kind::Call(get) if &*get.name == "get" && get.arguments.is_empty()) => {
                self.state(call)
            }
            "call" | "yield" => self.call_a_lambda(all),
            "<<" | "push" | "append" | "unshift" | "prepend" | "insert" | "concat" | "replace" | "fill" | "store"
            | "merge!" | "map!" | "collect!" => {
                let added = all.or(answer.unwrap_or_default());
                self.put_into(receiver, added);
                this.or(added)
            }
            "zip" | "fetch" | "merge" | "upto" | "downto" | "step" | "max" | "min" | "clamp" | "|" | "product" => {
                this.or(all)
            }
            "new" if matches!(&receiver.kind, Kind::Read(Slot::Constant(_, name)) if &**name == "Array") => {
                all.or(answer.unwrap_or_default())
            }
            "[]" | "at" | "dig" | "slice" | "tick" | "look" | "choose" | "pick" | "sample" | "shuffle" | "first"
            | "last" | "take" | "drop" | "take_last" | "drop_last" | "butlast" | "reverse" | "rotate" | "sort"
            | "sort_by" | "uniq" | "flatten" | "compact" | "select" | "filter" | "reject" | "find" | "mirror"
            | "reflect" | "repeat" | "stretch" | "ring" | "ramp" | "to_a" | "to_f" | "to_r" | "dup" | "clone"
            | "freeze" | "values" | "keys" | "values_at" | "each" | "each_slice" | "each_cons" | "cycle" | "pop"
            | "shift" | "delete_at" | "transpose" | "+@" => this,
            name if name.ends_with('?') || matches!(name, "==" | "!=" | "<" | "<=" | ">" | ">=" | "!" | "to_s") => {
                Bounds::NONE
            }
            _ => return None,
        })
    }

    fn function_of_sonic_pi(&mut self, call: &'p Call, given: &[Bounds], answer: Option<Bounds>) -> Option<Bounds> {
        let (all, first) = (Bounds::around(given.iter().copied()), given.first().copied().unwrap_or_default());
        let key = call.arguments.first().and_then(name_in);
        Some(match &*call.name {
            _ if call.receiver.as_ref().is_some_and(|receiver| !matches!(receiver.kind, Kind::This)) => return None,
            "ring" | "ramp" | "vector" | "knit" | "stretch" | "choose" | "pick" | "shuffle" | "rrand" | "rrand_i"
            | "line" | "range" | "Float" => all,
            "rand" | "rand_i" | "dice" if given.is_empty() => {
                Bounds { low: 0.0, high: if &*call.name == "dice" { 6.0 } else { 1.0 } }
            }
            "rand" | "rand_i" | "dice" => all.or(Bounds::exactly(0.0)),
            "rdist" => {
                let centre = given.get(1).copied().unwrap_or(Bounds::exactly(0.0));
                centre.combined(first, |a, b| a - b).or(centre.combined(first, |a, b| a + b))
            }
            "bt" | "rt" | "quantise" | "doubles" | "halves" | "inc" => first.loosened(),
            "tick" | "look" | "Rational" | "Integer" | "note" | "scale" | "chord" => all.loosened(),
            "sample_duration"
            | "current_beat_duration"
            | "current_bpm"
            | "beat"
            | "vt"
            | "block_duration"
            | "midi_to_hz"
            | "pitch_to_ratio" => Bounds::FROM_ZERO,
            "spread" | "bools" | "one_in" | "define" | "play" | "sample" | "synth" | "sleep" | "puts" => Bounds::NONE,
            "lambda" | "proc" => answer?,
            "set" => {
                self.put(Holder::State(key.unwrap_or_default()), all);
                all
            }
            "get" if given.is_empty() => Bounds::NONE,
            "get" => self.state(call).or(all),
            "sync" if key.is_some_and(|path| path.starts_with("/midi")) => Bounds::FROM_ZERO,
            "run_code" => {
                let code = key.and_then(|code| dacapo_ruby::parse(&Source::new("", code)).ok());
                self.shifts = if code.is_some_and(|code| may_go_back(&code)) { Bounds::ANY } else { self.shifts };
                Bounds::NONE
            }
            _ => return None,
        })
    }

    /// What `get` gives. A key that is computed is kept as the empty one, and may be any.
    fn state(&self, call: &'p Call) -> Bounds {
        let Some(key) = call.arguments.first().and_then(name_in) else { return Bounds::ANY };
        let computed = Some(Holder::State("")).filter(|&any| self.knows(any)).map(|any| self.read(any));
        self.read(Holder::State(key)).or(computed.unwrap_or_default())
    }
}

/// The position of the argument by which a function moves the thread's time.
fn shift_among(call: &Call) -> Option<usize> {
    let position = match &*call.name {
        _ if call.receiver.as_ref().is_some_and(|receiver| !matches!(receiver.kind, Kind::This)) => return None,
        "sleep" | "wait" | "time_warp" | "at" | "with_swing" => 0,
        "play_pattern_timed" => 1,
        _ => return None,
    };
    let before = call.arguments.iter().take(position).position(|node| matches!(node.kind, Kind::Splat(_)));
    before.or(Some(position)).filter(|&at| call.arguments.get(at).is_some_and(|it| !matches!(it.kind, Kind::Hash(_))))
}

fn name_in(node: &Node) -> Option<&str> {
    if let Kind::Symbol(name) | Kind::String(name) = &node.kind { Some(name) } else { None }
}
