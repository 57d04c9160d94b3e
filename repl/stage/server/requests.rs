//! Answers what a page asks. Whatever could take long is answered from another thread.

use std::ops::Range;

use dacapo_editing::{Excerpt, Offsets, Stop};
use dacapo_lang::{Notation, Program, Source};
use serde_json::{Value as Json, json};

use super::access::Role;
use super::assistant::Question;
use super::hub::Hub;
use super::page::{Page, PageId, text};
use super::protocol::{Buffer, Envelope, Request};

/// None if the reply is left to another thread.
type Answer = Result<Option<Json>, String>;

const DONE: Answer = Ok(Some(Json::Null));

impl Hub {
    pub(super) fn answer(&mut self, asker: PageId, request: &str) {
        let Some(page) = self.visitors.get(&asker).map(|visitor| visitor.page.clone()) else { return };
        let Ok(Envelope { id, request }) = serde_json::from_str(request) else { return };
        let answer = match page.role == Role::Performer || request.is_for_the_audience() {
            true => self.obey(&page, id, request),
            false => Err("this link is only for watching".into()),
        };
        answer.transpose().into_iter().for_each(|answer| page.reply(id, answer));
    }

    fn obey(&mut self, page: &Page, id: u64, request: Request) -> Answer {
        let question = match request {
            Request::Evaluate { buffer, selection, force } => return self.evaluate(page, id, buffer, selection, force),
            Request::StopAt { buffer, selection, force } => return self.stop_at(page, id, buffer, selection, force),
            Request::Stop { name } => {
                self.evaluator.stop(name);
                return DONE;
            }
            Request::AutoDebug { on } => {
                self.remote.send(move |run| run.session.set_auto_debug(on));
                return DONE;
            }
            Request::Listen { on } => {
                self.visitors.entry(page.id).and_modify(|visitor| visitor.listens = on);
                return DONE;
            }
            Request::Open { song } => return self.open(page, song),
            Request::Create { name, text, renames } => {
                return self.songs.create(&name, &text, renames).map(|name| Some(name.into()));
            }
            Request::Source { source } => {
                let known = self.feed.sources.text_of(source).filter(|(buffer, _)| self.may_read(page, buffer));
                return Ok(Some(known.map(|(_, text)| text).into()));
            }
            Request::Check { mut buffer } => {
                if page.role == Role::Audience {
                    let song = self.songs.text(&buffer.name).filter(|_| self.may_read(page, &buffer.name));
                    buffer.text = song.ok_or("that song is not on the stage")?.into();
                }
                Question::Check(self.program(buffer)?)
            }
            Request::Complete { buffer, cursor } => Question::Complete(self.program(buffer)?, cursor),
            Request::Explain { buffer, cursor } => Question::Explain(self.program(buffer)?, cursor),
            Request::Reference => Question::Reference,
            Request::Rehearse { buffer } => {
                return self.assistant.rehearse(page.clone(), id, self.program(buffer)?).map(|()| None);
            }
        };
        self.assistant.ask(page.clone(), id, question).map(|()| None)
    }

    fn may_read(&self, page: &Page, song: &str) -> bool {
        page.role == Role::Performer || self.visitors.get(&page.id).is_some_and(|it| it.songs.contains_key(song))
    }

    /// The audience is shown only what the performers have brought on stage, and never the rest of the folder.
    fn open(&mut self, page: &Page, song: String) -> Answer {
        if page.role == Role::Audience && !self.is_in_focus(&song) {
            return Err("that song is not on the stage".into());
        }
        let saved = self.songs.load(&song)?;
        if self.has_no_focus() {
            self.focus_on(&song);
        }
        self.visitors.entry(page.id).and_modify(|visitor| _ = visitor.songs.entry(song).or_default());
        Ok(Some(json!({"saved": saved})))
    }

    fn program(&self, Buffer { name, notation, text }: Buffer) -> Result<Program, String> {
        let notation = Notation::named(&notation).ok_or_else(|| format!("there is no language called {notation}"))?;
        Ok(match self.songs.folder().path_of(&name) {
            Ok(path) => Program::file(Source::new(path.display().to_string(), text), notation, path),
            // As a file, a box of the tutorial can be played twice without sounding twice.
            Err(_) => Program::file(Source::new(&*name, text), notation, name.into()),
        })
    }

    fn evaluate(&mut self, page: &Page, id: u64, buffer: Buffer, selection: Option<[usize; 2]>, force: bool) -> Answer {
        let (name, whole) = (buffer.name.clone(), self.program(buffer)?);
        let (source, excerpt) = (whole.source.clone(), selection.map(|it| excerpt(&whole, it)).transpose()?);
        let program = excerpt.as_ref().map_or(whole, |excerpt| excerpt.program(force));
        self.evaluator.evaluate(program.clone(), page.clone(), id);

        let [from, to] = Offsets::of(source.text()).units(&excerpt.map_or(0..source.text().len(), |it| it.bytes));
        let flash = text(&json!({"type": "flash", "buffer": name, "from": from, "to": to}));
        page.send(&flash);
        self.pass_on(&name, &flash, Some(page.id));
        if self.songs.text(&name).is_some() {
            self.focus_on(&name);
        }
        self.feed.sources.add(&program.source, Some(name), source);
        self.assistant.remember(program);
        Ok(None)
    }

    fn stop_at(&mut self, page: &Page, id: u64, buffer: Buffer, selection: [usize; 2], force: bool) -> Answer {
        let (name, whole) = (buffer.name.clone(), self.program(buffer)?);
        match excerpt(&whole, selection)?.stop(force).ok_or("there is no recursion, loop or part at the cursor")? {
            Stop::Names(names) => {
                names.into_iter().for_each(|name| self.evaluator.stop(Some(name)));
                DONE
            }
            Stop::Order(program) => {
                self.feed.sources.add(&program.source, Some(name), whole.source);
                self.evaluator.evaluate(program, page.clone(), id);
                Ok(None)
            }
        }
    }
}

fn excerpt(program: &Program, [from, to]: [usize; 2]) -> Result<Excerpt, String> {
    let offsets = Offsets::of(program.source.text());
    let selection: Range<usize> = offsets.byte(from.min(to))..offsets.byte(from.max(to));
    Excerpt::of(program, selection).ok_or("there is no form at the cursor".into())
}
