//! Reading and rewriting the editor's text.

use std::ops::Range;
use std::sync::Arc;

use super::arguments::{name, span, text, truth};
use super::natives;
use super::strings::after;
use crate::data::{Answer, Val, string};
use crate::state::State;
use dacapo_core::{Diagnostic, Place, Source};

/// Each of these goes through all of a song at once.
const LONGEST_SONG: usize = 1 << 20;

natives! {
    "(editor:text [song])"
    "The text of an open song as it is now; by default, of the one that this call is written in."
    "(substring (editor:text) 0 10) ; => \"(substring\"" => |state, a| Ok(string(song(state, a.first())?.text()));
    "(editor:replace old new [song])"
    "Replaces the first `old` in a song's text, and says whether there was one. Nothing is evaluated by that, and \
     only on the stage does the file change."
    "(define root 57)\n(editor:replace \"57\" \"60\") ; => #t" => |state, a| {
        let (source, old) = (song(state, a.get(2))?, text(&a[0])?);
        let Some(start) = source.text().find(old) else { return truth(false) };
        rewrite(state, &source, start..start + old.len(), &a[1]).and(truth(true))
    };
    "(editor:splice start end new [song])" "Replaces a song's characters from `start` up to `end`, counted from 0."
    "(editor:splice 0 0 \";; A title\\n\")" => |state, a| {
        let source = song(state, a.get(3))?;
        let characters = span(&a[..2], source.text().chars().count())?;
        let byte = |index: usize| source.text().len() - after(source.text(), index).len();
        rewrite(state, &source, byte(characters.start)..byte(characters.end), &a[2])
    };
    "(editor:set-text new [song])" "Replaces the whole of a song's text."
    "(editor:set-text (string-append (editor:text) \"\\n;; The end\"))" => |state, a| {
        let source = song(state, a.get(1))?;
        rewrite(state, &source, 0..source.text().len(), &a[0])
    };
    "(editor:auto-debug on)"
    "While this is on, a name that a running recursion lacks is replaced by the nearest name, or else by a harmless \
     value. The stage writes the change into the song, and marks it."
    "(editor:auto-debug #t)" => |state, a| {
        state.context_mut().editor.auto_debugs = !matches!(a[0], Val::BoolV(false));
        Ok(Val::Void)
    };
}

fn song(state: &State, named: Option<&Val>) -> Answer<Arc<Source>> {
    let open = |name: &str| state.context().editor.text(name).cloned();
    let Some(named) = named.map(name).transpose()? else {
        let opening = || Some(state.lineage.borrow().as_ref()?.opening.form.place.clone());
        let own = state.callers_place().or_else(opening).map(|place| place.source().clone());
        let own = own.ok_or_else(|| Diagnostic::error("expects a song's name here"))?;
        return editable(open(own.name()).unwrap_or(own));
    };
    open(named).ok_or_else(|| Diagnostic::error(format!("no song called {named} is open"))).and_then(editable)
}

fn editable(song: Arc<Source>) -> Answer<Arc<Source>> {
    let too_long = || Diagnostic::error(format!("cannot work on a song of more than {} MB", LONGEST_SONG >> 20));
    Some(song).filter(|song| song.text().len() <= LONGEST_SONG).ok_or_else(too_long)
}

fn rewrite(state: &State, source: &Arc<Source>, bytes: Range<usize>, new: &Val) -> Answer {
    let new = text(new)?;
    if source.text().len() - bytes.len() + new.len() > LONGEST_SONG || new.contains('\0') {
        return Err(Diagnostic::error("would make the song too long, or no longer text"));
    }
    let new = if new.contains('\r') { new.replace("\r\n", "\n").replace('\r', "\n") } else { new.into() };
    let (place, mut context) = (Place::new(source, bytes), state.context_mut());
    context.editor.show(place.replaced_by(&new));
    context.rewrite(place, new, false);
    Ok(Val::Void)
}
