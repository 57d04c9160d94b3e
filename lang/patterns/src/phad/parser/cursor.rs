//! A place in Phad text, and the words and numbers that can be taken from it.

use std::sync::Arc;

use dacapo_core::{Diagnostic, Place, Source};

pub(super) type Parsed<T> = Result<T, Diagnostic>;

#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    source: &'a Arc<Source>,
    pub at: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(source: &'a Arc<Source>) -> Self {
        Self { source, at: 0 }
    }

    pub fn rest(&self) -> &'a str {
        &self.source.text()[self.at..]
    }

    /// Passes over spaces and comments.
    pub fn skip(&mut self) -> &mut Self {
        loop {
            self.take_while(char::is_whitespace);
            if !self.take("//") {
                return self;
            }
            self.take_while(|c| c != '\n');
        }
    }

    pub fn take(&mut self, text: &str) -> bool {
        let is_there = self.rest().starts_with(text);
        self.at += if is_there { text.len() } else { 0 };
        is_there
    }

    /// Takes `text` if it comes after any spaces, and otherwise stays where it is.
    pub fn take_next(&mut self, text: &str) -> bool {
        self.attempt(|cursor| cursor.skip().take(text).then_some(())).is_some()
    }

    /// Stays where it is unless `read` gives something.
    pub fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut ahead = *self;
        read(&mut ahead).inspect(|_| *self = ahead)
    }

    pub fn take_while(&mut self, mut belongs: impl FnMut(char) -> bool) -> &'a str {
        let rest = self.rest();
        let taken = &rest[..rest.find(|c| !belongs(c)).unwrap_or(rest.len())];
        self.at += taken.len();
        taken
    }

    /// The next word, which may be empty.
    pub fn word(&mut self) -> &'a str {
        self.skip().take_while(|c| c.is_alphanumeric() || c == '_' || c == '#')
    }

    /// The next name of a sound or an option, which may be empty.
    pub fn name(&mut self) -> &'a str {
        self.skip().take_while(|c| c.is_alphanumeric() || c == '_' || c == '-')
    }

    pub fn take_word(&mut self, wanted: &str) -> bool {
        self.attempt(|cursor| (cursor.word() == wanted).then_some(())).is_some()
    }

    pub fn since(&self, start: usize) -> Place {
        Place::new(self.source, start..self.at)
    }

    /// The place of `taken`, which it has just passed.
    pub fn behind(&self, taken: &str) -> Place {
        self.since(self.at - taken.len())
    }

    /// The next word or sign; at the end of the text, the last one.
    pub fn ahead(&self) -> Place {
        let mut ahead = *self;
        let start = ahead.skip().at;
        if ahead.word().is_empty() {
            let Some(sign) = ahead.rest().chars().next() else {
                let before = self.source.text()[..self.at].trim_end();
                return Place::new(self.source, before.char_indices().last().map_or(0, |(at, _)| at)..before.len());
            };
            ahead.at += sign.len_utf8();
        }
        ahead.since(start)
    }

    /// The error for when what comes next is not what is needed.
    pub fn refuse(&self, message: impl Into<String>, help: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(&self.ahead()).with_help(help)
    }

    /// Digits, right here.
    pub fn whole(&mut self) -> Parsed<Option<i64>> {
        let digits = self.take_while(|c| c.is_ascii_digit());
        let too_large = |_| Diagnostic::error("this number is too large").at(&self.behind(digits));
        (!digits.is_empty()).then(|| digits.parse().map_err(too_large)).transpose()
    }

    /// `+2` or `-3`, or a run of signs, which are added up. Right here.
    pub fn shift(&mut self) -> Parsed<i64> {
        let signs = self.take_while(|c| c == '+' || c == '-');
        let sum = signs.chars().map(|sign| if sign == '+' { 1 } else { -1 }).sum();
        Ok(if signs.len() == 1 { sum * self.whole()?.unwrap_or(1) } else { sum })
    }

    /// Such as `2`, `-.5` or `1/3`, with its place.
    pub fn number(&mut self) -> Option<(f64, Place)> {
        let decimal = |cursor: &mut Self| cursor.take_while(|c| c.is_ascii_digit() || c == '.').parse::<f64>().ok();
        self.attempt(|cursor| {
            let start = cursor.skip().at;
            let sign = if !cursor.take("+") && cursor.take("-") { -1.0 } else { 1.0 };
            let above = decimal(cursor)?;
            let below = cursor.attempt(|cursor| cursor.take_next("/").then(|| decimal(cursor.skip()))?);
            Some((sign * above / below.unwrap_or(1.0), cursor.since(start)))
        })
    }

    /// A number of times.
    pub fn count(&mut self, of: &str, example: &str) -> Parsed<u64> {
        let (mut ahead, help) = (*self, format!("For example: {example}"));
        let error = Diagnostic::error(format!("{of} needs a whole number of times, from 0 up")).with_help(help);
        let Some((_, place)) = ahead.number() else { return Err(error.at(&self.ahead())) };
        match self.skip().whole()? {
            Some(count) if self.at == ahead.at => Ok(count.unsigned_abs()),
            _ => Err(error.at(&place)),
        }
    }
}
