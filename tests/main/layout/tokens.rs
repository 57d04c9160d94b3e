//! Rust source as words and signs, without comments, literals or what only tests compile.

pub struct Token {
    /// A word, `::`, `->`, one sign, or a whole line of `///`.
    pub text: String,
    pub line: usize,
}

pub fn of(source: &str) -> Vec<Token> {
    let (mut tokens, mut rest, mut line) = (Vec::new(), source, 1);
    while !rest.is_empty() {
        let (length, is_kept) = first(rest);
        let (text, after) = rest.split_at(length);
        tokens.extend(is_kept.then(|| Token { text: text.into(), line }));
        (rest, line) = (after, line + text.matches('\n').count());
    }
    without_tests(tokens)
}

/// Empty past the end.
pub fn text(tokens: &[Token], index: usize) -> &str {
    tokens.get(index).map_or("", |token| &token.text)
}

pub fn is_word(text: &str) -> bool {
    text.starts_with(is_of_a_word)
}

fn is_of_a_word(sign: char) -> bool {
    sign.is_alphanumeric() || sign == '_'
}

/// The length of what `text` begins with, and whether that is a token.
fn first(text: &str) -> (usize, bool) {
    let through = |from: usize, end: &str| text[from..].find(end).map_or(text.len(), |at| from + at + end.len());
    let word = text.find(|sign| !is_of_a_word(sign)).unwrap_or(text.len());
    let hashes = text[word..].bytes().take_while(|&byte| byte == b'#').count();
    let mut signs = text.chars();
    match (signs.next().unwrap(), signs.next(), signs.next()) {
        ('/', Some('/'), third) => (text.find('\n').unwrap_or(text.len()), third == Some('/')),
        ('/', Some('*'), _) => {
            let is_closed = |end: &usize| text[..*end].matches("/*").count() == text[..*end].matches("*/").count();
            (text.match_indices("*/").map(|(at, _)| at + 2).find(is_closed).unwrap_or(text.len()), false)
        }
        ('"', ..) => {
            let mut is_escaped = true;
            let is_the_end = |sign| {
                let was_escaped = is_escaped;
                is_escaped = !was_escaped && sign == '\\';
                !was_escaped && sign == '"'
            };
            (text.find(is_the_end).map_or(text.len(), |at| at + 1), false)
        }
        ('\'', Some('\\'), _) => (through(3, "'"), false),
        ('\'', Some(sign), Some('\'')) => (2 + sign.len_utf8(), false),
        (':', Some(':'), _) | ('-', Some('>'), _) => (2, true),
        _ if matches!(&text[..word], "r" | "br") && text[word + hashes..].starts_with('"') => {
            (through(word + hashes + 1, &format!("\"{}", "#".repeat(hashes))), false)
        }
        (sign, ..) => (word.max(sign.len_utf8()), !sign.is_whitespace()),
    }
}

fn without_tests(mut tokens: Vec<Token>) -> Vec<Token> {
    const MARK: [&str; 7] = ["#", "[", "cfg", "(", "test", ")", "]"];
    while let Some(start) = tokens.windows(MARK.len()).position(|run| run.iter().map(|it| &it.text).eq(MARK)) {
        tokens.drain(start..end_of_item(&tokens, start + MARK.len()));
    }
    tokens
}

/// The index after the `;` or the `}` that ends the item at `start`.
pub fn end_of_item(tokens: &[Token], start: usize) -> usize {
    let mut depth = 0;
    for (index, token) in tokens.iter().enumerate().skip(start) {
        match &*token.text {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" if depth == 0 => return index,
            ")" | "]" | "}" => depth -= 1,
            _ => {}
        }
        if depth == 0 && matches!(&*token.text, ";" | "}") {
            return index + 1;
        }
    }
    tokens.len()
}
