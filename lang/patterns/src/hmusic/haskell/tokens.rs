//! Splits Haskell text into tokens, each with what the layout rule needs to know of it.

use std::sync::Arc;

use dacapo_core::text::{CURLY_QUOTES, curly_quote};
use dacapo_core::{Diagnostic, Place, Source};

const KEYWORDS: &str =
    "case class data deriving do else if import in infix infixl infixr instance let module newtype of then type where";
const RESERVED: [&str; 10] = ["..", "::", "=", "\\", "|", "<-", "->", "@", "=>", "~"];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Kind {
    Name,
    Operator,
    /// A keyword, a bracket or other punctuation.
    Sign,
    Number(f64),
    Text(String),
    Character(char),
    End,
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub place: Place,
    /// Counted from 1, with a tab stop every 8.
    pub column: usize,
    pub begins_line: bool,
}

pub(super) fn is_symbol(c: char) -> bool {
    "!#$%&*+./<=>?@\\^|-~:".contains(c)
}

struct Lexer<'a> {
    source: &'a Arc<Source>,
    at: usize,
}

/// The last is always [`Kind::End`], with the place of the one before it.
pub(super) fn tokens(source: &Arc<Source>) -> Result<Vec<Token>, Diagnostic> {
    let (mut lexer, mut tokens) = (Lexer { source, at: 0 }, Vec::<Token>::new());
    let (mut column, mut counted) = (1, 0);
    loop {
        lexer.skip()?;
        let (start, mut begins_line) = (lexer.at, tokens.is_empty());
        for c in source.text()[counted..start].chars() {
            begins_line |= c == '\n';
            column = match c {
                '\n' => 1,
                '\t' => (column - 1) / 8 * 8 + 9,
                _ => column + 1,
            };
        }
        counted = start;
        let Some(first) = lexer.rest().chars().next() else {
            let place = tokens.last().map_or_else(|| lexer.since(start), |last| last.place.clone());
            tokens.push(Token { kind: Kind::End, place, column: 0, begins_line: true });
            return Ok(tokens);
        };
        let kind = lexer.token(first)?;
        tokens.push(Token { kind, place: lexer.since(start), column, begins_line });
    }
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a str {
        &self.source.text()[self.at..]
    }

    fn since(&self, start: usize) -> Place {
        Place::new(self.source, start..self.at)
    }

    fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let taken = &rest[..rest.find(|c| !belongs(c)).unwrap_or(rest.len())];
        self.at += taken.len();
        taken
    }

    fn take(&mut self, text: &str) -> bool {
        let is_there = self.rest().starts_with(text);
        self.at += if is_there { text.len() } else { 0 };
        is_there
    }

    fn next(&mut self) -> Option<char> {
        self.rest().chars().next().inspect(|c| self.at += c.len_utf8())
    }

    fn skip(&mut self) -> Result<(), Diagnostic> {
        loop {
            self.take_while(char::is_whitespace);
            let start = self.at;
            if self.rest().starts_with("--") && !self.rest().trim_start_matches('-').starts_with(is_symbol) {
                self.take_while(|c| c != '\n');
            } else if self.take("{-") {
                let (opening, mut depth) = (self.since(start), 1);
                while depth > 0 {
                    if self.take("{-") {
                        depth += 1;
                    } else if self.take("-}") {
                        depth -= 1;
                    } else if self.next().is_none() {
                        return Err(Diagnostic::error("this comment is never closed")
                            .at(&opening)
                            .with_help("End it with -}."));
                    }
                }
            } else {
                return Ok(());
            }
        }
    }

    fn token(&mut self, first: char) -> Result<Kind, Diagnostic> {
        let start = self.at;
        if first.is_ascii_digit() {
            return Ok(Kind::Number(self.number()));
        }
        if first.is_alphabetic() || first == '_' {
            let word = self.take_while(|c| c.is_alphanumeric() || c == '_' || c == '\'');
            return Ok(if KEYWORDS.split(' ').any(|keyword| keyword == word) { Kind::Sign } else { Kind::Name });
        }
        if is_symbol(first) {
            return Ok(if RESERVED.contains(&self.take_while(is_symbol)) { Kind::Sign } else { Kind::Operator });
        }
        self.next();
        let opening = self.since(start);
        match first {
            '(' | ')' | '[' | ']' | '{' | '}' | ',' | ';' | '`' => Ok(Kind::Sign),
            '"' => self.quoted('"', &opening).map(Kind::Text),
            '\'' => self.quoted('\'', &opening)?.parse().map(Kind::Character).map_err(|_| {
                Diagnostic::error("single quotes hold one character")
                    .at(&self.since(start))
                    .with_help("A name goes in double quotes.")
            }),
            _ if CURLY_QUOTES.contains(&first) => Err(curly_quote(&opening)),
            _ => Err(Diagnostic::error(format!("{} has no meaning here", first.escape_debug())).at(&opening)),
        }
    }

    fn number(&mut self) -> f64 {
        let (start, is_digit) = (self.at, |c: char| c.is_ascii_digit());
        self.take_while(is_digit);
        for joints in [&["."][..], &["e", "e-", "e+", "E", "E-", "E+"]] {
            let goes_on =
                |joint: &&&str| self.rest().strip_prefix(**joint).is_some_and(|rest| rest.starts_with(is_digit));
            if let Some(joint) = joints.iter().find(goes_on) {
                self.at += joint.len();
                self.take_while(is_digit);
            }
        }
        self.since(start).text().parse().unwrap_or(f64::INFINITY)
    }

    fn quoted(&mut self, closing: char, opening: &Place) -> Result<String, Diagnostic> {
        let mut text = String::new();
        loop {
            match self.next() {
                Some(c) if c == closing => return Ok(text),
                Some('\\') => text.extend(self.escape()?),
                Some(c) if c != '\n' => text.push(c),
                _ => return Err(Diagnostic::error("this quote is not closed on its line").at(opening)),
            }
        }
    }

    /// What follows a backslash.
    fn escape(&mut self) -> Result<Option<char>, Diagnostic> {
        let start = self.at - 1;
        let radix = if self.take("x") { 16 } else { 10 };
        let meant = match self.take_while(|c| c.is_digit(radix)) {
            "" if self.take("&") => return Ok(None),
            "" => self.next().and_then(|c| "ntr\\\"'".find(c)).and_then(|index| "\n\t\r\\\"'".chars().nth(index)),
            digits => u32::from_str_radix(digits, radix).ok().and_then(char::from_u32),
        };
        let error = || Diagnostic::error("this backslash stands for nothing").at(&self.since(start));
        meant.map(Some).ok_or_else(|| error().with_help("A backslash itself is written \\\\."))
    }
}
