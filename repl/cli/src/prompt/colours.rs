//! Colours what is being typed, and marks the bracket that matches the one at the cursor.

use std::ops::Range;

use dacapo_lang::{Notation, Token};
use nu_ansi_term::{Color, Style};
use reedline::{Highlighter, StyledText};

use super::commands::is_command;
use super::completion::Names;

type Tokens = Vec<(Token, Range<usize>)>;

pub(super) struct Colours(pub Names);

impl Highlighter for Colours {
    fn highlight(&self, text: &str, cursor: usize) -> StyledText {
        let mut styled = StyledText::new();
        if is_command(text) {
            styled.push((Color::Cyan.normal(), text.into()));
            return styled;
        }
        let notation = self.0.notation();
        let tokens = notation.syntax().tokens(text);
        let (marked, strays) = brackets(&tokens, cursor);
        let mut done = 0;
        for (index, (token, bytes)) in tokens.into_iter().enumerate() {
            let style = match token {
                _ if marked.contains(&Some(index)) => Style::new().bold().reverse(),
                _ if strays.contains(&index) => Color::Red.bold(),
                Token::Comment | Token::UnclosedComment | Token::Skip => Color::DarkGray.normal(),
                Token::String | Token::UnclosedString | Token::Char => Color::Green.normal(),
                Token::Word => self.of_word(&text[bytes.clone()], notation),
                _ => Style::new(),
            };
            styled.push((Style::new(), text[done..bytes.start].into()));
            done = bytes.end;
            styled.push((style, text[bytes].into()));
        }
        styled.push((Style::new(), text[done..].into()));
        styled
    }
}

impl Colours {
    fn of_word(&self, word: &str, notation: Notation) -> Style {
        let is_number = word.trim_start_matches(['-', '+', '.']).starts_with(|c: char| c.is_ascii_digit());
        if is_number || word.starts_with([':', '#']) {
            Color::Yellow.normal()
        } else if notation.syntax().is_keyword(word) {
            Color::Magenta.normal()
        } else if self.0.built_in(word).is_some() {
            Color::Cyan.normal()
        } else {
            Style::new()
        }
    }
}

/// The pair of brackets that the cursor is just after or on, and the closing ones that close nothing.
fn brackets(tokens: &Tokens, cursor: usize) -> ([Option<usize>; 2], Vec<usize>) {
    let (mut open, mut pairs, mut strays) = (Vec::new(), Vec::new(), Vec::new());
    for (index, (token, _)) in tokens.iter().enumerate() {
        match token {
            Token::Open => open.push(index),
            Token::Close => match open.pop() {
                Some(opening) => pairs.push([opening, index]),
                None => strays.push(index),
            },
            _ => {}
        }
    }
    let just_closed = pairs.iter().find(|[_, closing]| tokens[*closing].1.end == cursor);
    let under = || pairs.iter().find(|pair| pair.iter().any(|&index| tokens[index].1.contains(&cursor)));
    (just_closed.or_else(under).map_or([None; 2], |pair| pair.map(Some)), strays)
}
