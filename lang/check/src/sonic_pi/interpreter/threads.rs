//! The functions that start threads, and those by which threads signal to each other.

use super::calls::Request;
use super::store::Cell;
use super::value::Value;
use super::{Flow, Interpreter, Thread};
use crate::sonic_pi::names;
use crate::sonic_pi::plan::{Cause, Cue, CueKind, Origin, Plan, Step, Steps, Wait};
use dacapo_core::NotationId;
use dacapo_ruby::ir::{Name, Span, Variable};

impl<'p> Interpreter<'p> {
    pub fn thread_function(&mut self, request: &Request<'p>) -> Option<Flow<'p>> {
        let (first, span) = (request.argument(0), request.span);
        Some(match request.name {
            "in_thread" => {
                let name = request.option(0, "name").name().cloned();
                self.spawn(span, name, Origin::InThread, |this| {
                    this.begin_thread(request, 0)?;
                    this.run_block(request, Some(&[]))
                })
            }
            "live_loop" => self.spawn(span, first.name().cloned(), Origin::LiveLoop, |this| this.live_loop(request)),
            "with_afx" => self.spawn(span, None, Origin::Implied, |this| this.run_block(request, None)),
            "on_late" => self.spawn(span, None, Origin::Implied, |this| {
                this.endless(span, true, &mut |this| {
                    this.sync(&Value::Text("/dacapo/late".into()), span, false, false)?;
                    this.run_block(request, None)
                })
            }),
            "at" => self.each_time(request, |this, time, arguments| {
                this.spawn(span, None, Origin::Implied, |this| {
                    this.sleep(time).and_then(|_| this.run_block(request, arguments))
                })
            }),
            "play" | "play_chord" | "sample" | "synth" | "midi" | "midi_note_on" => {
                match request.name {
                    "play" | "play_chord" => self.sound_on_the_synth(),
                    name => {
                        self.check_sound(if name == "synth" { &first } else { &Value::Nil }, false, span);
                        self.steps.push(Step::Sound);
                    }
                }
                // A rest starts no thread.
                self.either(request.block.is_none().then_some(false), |this, sounds| match sounds {
                    true => this.spawn(span, None, Origin::Implied, |this| this.run_block(request, None)),
                    false => Some(Value::Unknown),
                })
            }
            "cue" => self.cue(&first, CueKind::Cue, span),
            "set" => {
                match &first {
                    Value::Symbol(key) => self.write_shared(Cell::State(key.clone()), request.argument(1)),
                    _ => self.doubt.met_opaque_code = true,
                }
                self.cue(&first, CueKind::Set, span)
            }
            "get" => Some(match &first {
                Value::Symbol(key) if request.arguments.len() == 1 && !self.background.is_present() => {
                    self.read_shared(Cell::State(key.clone()))
                }
                _ => Value::Unknown,
            }),
            "sync" | "sync_bpm" | "sync_event" => {
                let takes_tempo = request.name == "sync_bpm" || request.option(1, "bpm_sync") != Value::Nil;
                let is_choosy = request.option(1, "arg_matcher") != Value::Nil;
                self.sync(if is_choosy { &Value::Unknown } else { &first }, span, takes_tempo, false)
            }
            _ => return None,
        })
    }

    /// Another program may have defined the sound, in a language of its own.
    pub fn check_sound(&mut self, name: &Value<'p>, is_effect: bool, span: Span) {
        if let Value::Symbol(name) = name
            && !self.background.defines(NotationId::Scheme, name)
            && !self.survey.defines_unseen
            && !names::is_sound(name, is_effect)
        {
            self.fault(span, Cause::NoSuchSound { name: name.clone(), is_effect });
        }
    }

    /// The thread's synth is looked for when it is first played, and the fault lies where it was chosen.
    pub fn sound_on_the_synth(&mut self) {
        if let Value::Chosen(name, span) = self.store.get(&Cell::Synth) {
            self.check_sound(&Value::Symbol(name), false, span);
        }
        self.steps.push(Step::Sound);
    }

    pub fn spawn(
        &mut self,
        span: Span,
        name: Option<Name>,
        origin: Origin,
        body: impl FnOnce(&mut Self) -> Flow<'p>,
    ) -> Flow<'p> {
        let steps = self.as_thread(body);
        self.steps.push(Step::Spawn(Plan { span, name, origin, steps }.into()));
        Some(Value::Unknown)
    }

    /// The steps of `body` in a thread of its own, which begins with this one's settings and changes none of them.
    pub fn as_thread(&mut self, body: impl FnOnce(&mut Self) -> Flow<'p>) -> Steps {
        let thread = Thread { number: self.threads, is_loose: self.thread.is_loose, ..Thread::default() };
        self.threads += 1;
        let (mark, parent) = (self.mark(), std::mem::replace(&mut self.thread, thread));
        let (spent, unroll_until) = (self.spent, self.unroll_until.take());
        self.store.set(Cell::Density, Value::float(1.0));
        let (steps, _) = self.record(body);
        self.store.undo(mark);
        self.unroll_until = unroll_until.map(|limit| limit + (self.spent - spent) * 15 / 16);
        for (cell, wrote) in std::mem::replace(&mut self.thread, parent).accesses {
            *self.sharing.elsewhere.entry(cell).or_default() |= wrote;
        }
        steps
    }

    fn begin_thread(&mut self, request: &Request<'p>, positional: usize) -> Flow<'p> {
        let [delay, sync, sync_bpm] = ["delay", "sync", "sync_bpm"].map(|name| request.option(positional, name));
        self.either(delay.is_truthy(), |this, is_given| if is_given { this.sleep(&delay) } else { Some(Value::Nil) })?;
        let (name, takes_tempo) = if sync_bpm == Value::Nil { (sync, false) } else { (sync_bpm, true) };
        self.either(name.is_truthy(), |this, is_given| match is_given {
            true => this.sync(&name, request.span, takes_tempo, true),
            false => Some(Value::Nil),
        })
    }

    fn live_loop(&mut self, request: &Request<'p>) -> Flow<'p> {
        // A loop that is playing does not start again, and has counted its ticks already.
        if request.argument(0).name().is_some_and(|name| self.background.runs(name)) {
            self.thread.has_lost_ticks = true;
        } else {
            self.begin_thread(request, 1)?;
        }
        let (name, cues) = (request.argument(0), request.option_or(1, "auto_cue", Value::Bool(true)).is_truthy());
        self.thread.is_supervised = request.option(1, "supervise").is_truthy() != Some(false);
        // No program has a variable with this number.
        let carried = Cell::Local(self.frame, Variable(u32::MAX));
        self.store.set(
            carried.clone(),
            if self.thread.has_lost_ticks { Value::Unknown } else { request.option_or(1, "init", Value::whole(0)) },
        );
        self.endless(request.span, true, &mut |this| {
            this.either(
                cues,
                |this, cues| if cues { this.cue(&name, CueKind::LiveLoop, request.span) } else { Some(Value::Nil) },
            )?;
            let result = this.run_block(request, Some(&[this.store.get(&carried)]))?;
            if request.block_arity() != Some(0) {
                this.store.set(carried.clone(), result);
            }
            Some(Value::Nil)
        })
    }

    fn cue(&mut self, name: &Value<'p>, kind: CueKind, span: Span) -> Flow<'p> {
        self.branch(name.alternatives(), |this, name| {
            let folder = match (kind, name) {
                (CueKind::LiveLoop, _) => "live_loop",
                (CueKind::Set, Value::Symbol(_)) => "set",
                _ => "cue",
            };
            match name.name() {
                Some(name) => {
                    this.write_shared(Cell::BeatOfCue(name.clone()), this.store.get(&Cell::Beat));
                    // `get` gives what was last cued under a name as well as what was set.
                    if kind != CueKind::Set {
                        this.write_shared(Cell::State(name.clone()), Value::Unknown);
                    }
                }
                None => this.doubt.met_opaque_code = true,
            }
            let path = name.name().map(|name| path(folder, &name.replace(is_special, "_")));
            this.steps.push(Step::Cue(Cue { span, path, kind, is_loose: this.thread.is_loose }));
            Some(Value::Unknown)
        })
    }

    pub fn sync(&mut self, name: &Value<'p>, span: Span, takes_tempo: bool, is_option: bool) -> Flow<'p> {
        self.branch(name.alternatives(), |this, name| {
            if takes_tempo {
                let beat = name.name().filter(|_| !this.background.is_present()).map(|name| {
                    this.sharing.shared.insert(Cell::BeatOfCue(name.clone()));
                    this.read_shared(Cell::BeatOfCue(name.clone()))
                });
                // By way of the tempo, which rounds.
                let tempo = this.plain_method(&Value::float(60.0), "/", &[beat.unwrap_or_default()]);
                let beat = this.plain_method(&Value::float(60.0), "/", &[tempo]);
                this.store.set(Cell::Beat, beat);
            }
            let name = match name {
                Value::Symbol(name) => Some(name.replace(|c| is_special(c) || c == '/', "_").into()),
                Value::Text(name) if !name.contains(is_special) => Some(path("cue", name)),
                _ => None,
            };
            this.steps.push(Step::Sync(Wait { span, name, is_option, is_loose: this.thread.is_loose }));
            Some(Value::Unknown)
        })
    }
}

fn path(folder: &str, name: &str) -> Name {
    if name.starts_with('/') { name.into() } else { format!("/{folder}/{name}").into() }
}

/// What has a meaning in a pattern of names, and so cannot be in a name.
fn is_special(c: char) -> bool {
    c.is_whitespace() || "#*,?[]{}".contains(c)
}
