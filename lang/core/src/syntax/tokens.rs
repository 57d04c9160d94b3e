//! Enough of most languages to colour them by: brackets, comments, strings and words.

use std::ops::Range;

use crate::Token;

/// A `comment` runs to the end of its line, and a string from one of the `quotes` to the next of the same.
pub fn rough_tokens(text: &str, comment: &str, quotes: &[char]) -> Vec<(Token, Range<usize>)> {
    let is_in_a_word = |c: char| c.is_alphanumeric() || "_?!".contains(c);
    let (mut tokens, mut characters) = (Vec::new(), text.char_indices().peekable());
    while let Some((start, first)) = characters.next() {
        let mut take_while = |belongs: &mut dyn FnMut(char) -> bool| {
            while characters.next_if(|&(_, c)| belongs(c)).is_some() {}
        };
        let token = match first {
            '(' | '[' | '{' => Token::Open,
            ')' | ']' | '}' => Token::Close,
            _ if text[start..].starts_with(comment) => {
                take_while(&mut |c| c != '\n');
                Token::Comment
            }
            _ if quotes.contains(&first) => {
                let mut is_escaped = false;
                take_while(&mut |c| {
                    let belongs = is_escaped || c != first;
                    is_escaped = !is_escaped && c == '\\';
                    belongs
                });
                characters.next();
                Token::String
            }
            _ if first == ':' || is_in_a_word(first) => {
                take_while(&mut |c| is_in_a_word(c));
                Token::Word
            }
            _ => continue,
        };
        tokens.push((token, start..characters.peek().map_or(text.len(), |&(end, _)| end)));
    }
    tokens
}
