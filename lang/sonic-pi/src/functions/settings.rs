//! Reading and writing the thread's settings, and what else the `.rb` files need of Rust in general.

use std::rc::Rc;

use super::natives;
use crate::options::Options;
use crate::settings::{Setting, Settings};
use dacapo_core::random::Stream;
use dacapo_core::{Diagnostic, EventKind};
use dacapo_ruby::Value;

natives! {
    /// Puts the thread's settings, random numbers and ticks back to what it started with. The tempo stays.
    ///
    ///     use_transpose 12; reset; assert_equal current_transpose, 0
    "reset" => |pi, _| {
        (pi.thread.own.settings, pi.thread.own.stream) = pi.thread.at_birth.clone();
        pi.thread.own.ticks.clear();
        Ok(Value::Nil)
    },

    /// Puts the thread's settings, random numbers, ticks and tempo back to those of a new run.
    ///
    ///     use_bpm 90; clear; assert_equal current_bpm, 60
    "clear" => |pi, _| {
        let own = &mut pi.thread.own;
        (own.settings, own.stream) = (Rc::new(Settings::initial()), Stream::default());
        own.ticks.clear();
        pi.thread.own.pace = Some(1.0);
        pi.thread.own.ride(pi.shared.link_beat, pi.context);
        Ok(Value::Nil)
    },

    /// Detunes every thread by so many hundredths of a semitone.
    ///
    ///     set_cent_tuning! -30; play 69
    "set_cent_tuning!(cents)" => |pi, a| {
        pi.shared.cents = a[0].number()?;
        Ok(a[0].clone())
    },

    "__setting(name)" => |pi, a| Ok(pi.setting(Setting::named(&a[0])?).clone()),
    "__use(name, value)" => |pi, a| {
        let (setting, settings) = (Setting::named(&a[0])?, pi.thread.settings());
        if let Setting::Synth = setting {
            settings.synth_place = a.place();
        }
        settings[setting] = a[1].clone();
        Ok(a[1].clone())
    },
    "__options(*options)" => |_, a| Ok(Options::read(a.values)?.entries().into()),
    "__is_yes?(value)" => |pi, a| Ok(pi.is_yes(&a[0])?.into()),
    "__warn(message)" => |pi, a| {
        pi.warn(Diagnostic::warning(a[0].text()?), a.place());
        Ok(Value::Nil)
    },
    // What Sonic Pi would write to its console, which is no part of the piece's events.
    "__show(text)" => |pi, a| {
        if !pi.is_replaying() {
            pi.context.show(a[0].text()?);
        }
        Ok(Value::Nil)
    },
    "__print(text)" => |pi, a| {
        let text = a[0].text()?;
        pi.emit(pi.event(EventKind::Print, &*text, a.place()))?;
        if !pi.is_replaying() {
            pi.context.show(text + "\n");
        }
        Ok(Value::Nil)
    },
}
