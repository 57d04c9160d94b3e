//! Reads tokens into a tree. This file has the layout rule; the others have the grammar.

mod declarations;
mod expressions;
mod matchers;
mod types;

use std::collections::HashMap;
use std::sync::Arc;

pub(super) use self::declarations::Module;
use super::syntax::{Fixity, Name, Side, span};
use super::tokens::{Kind, Token, tokens};
use dacapo_core::{Diagnostic, Place, Source};

type Parsed<T> = Result<T, Diagnostic>;

/// Of brackets and blocks inside each other.
const DEEPEST: usize = 500;

/// Bounds the depth of a tree, which long chains of operators add to.
const MOST_TOKENS: usize = 200_000;

const ENDS_TOO_SOON: &str = "the text ends where";

struct Parser {
    tokens: Vec<Token>,
    at: usize,
    fixities: HashMap<Name, Fixity>,
    /// The column of the innermost block, and the token with which its present item began.
    margin: usize,
    item: usize,
    blocks: usize,
    depth: usize,
}

/// `fixities` are those that hold unless the text says otherwise.
pub(super) fn parse(source: &Arc<Source>, fixities: HashMap<Name, Fixity>) -> Parsed<Module> {
    let tokens = tokens(source)?;
    if let Some(extra) = tokens.get(MOST_TOKENS) {
        return Err(
            Diagnostic::error(format!("a piece can have {MOST_TOKENS} words and signs at most")).at(&extra.place)
        );
    }
    let mut parser = Parser { tokens, at: 0, fixities, margin: 0, item: 0, blocks: 0, depth: 0 };
    // An operator can be used above the line that says how it binds.
    for start in 0..parser.tokens.len() {
        (parser.at, parser.item) = (start, start);
        parser.fixity()?;
    }
    (parser.at, parser.item) = (0, 0);
    parser.module()
}

pub(super) fn ends_too_soon(error: &Diagnostic) -> bool {
    error.message().starts_with(ENDS_TOO_SOON) || error.message() == "this comment is never closed"
}

impl Parser {
    fn token(&self) -> &Token {
        &self.tokens[self.at]
    }

    /// The next token, unless it lies outside the present item.
    fn peek(&self) -> Option<&Token> {
        let token = self.token();
        // At the top level, what cannot begin a definition goes on with the last, however it is indented.
        let goes_on = self.blocks == 1
            && (token.kind == Kind::Operator || ["|", "=", "->", ")", "]", ","].contains(&token.place.text()));
        let is_outside = token.begins_line && token.column <= self.margin && self.at != self.item && !goes_on;
        (token.kind != Kind::End && !is_outside).then_some(token)
    }

    fn advance(&mut self) -> Place {
        self.at += 1;
        self.tokens[self.at - 1].place.clone()
    }

    fn sees(&self, sign: &str) -> bool {
        self.peek().is_some_and(|token| matches!(token.kind, Kind::Sign | Kind::Operator) && token.place.text() == sign)
    }

    fn take(&mut self, sign: &str) -> bool {
        let is_there = self.sees(sign);
        self.at += usize::from(is_there);
        is_there
    }

    fn take_kind(&mut self, kind: &Kind) -> Option<Place> {
        self.peek().is_some_and(|token| token.kind == *kind).then(|| self.advance())
    }

    /// Takes a sign that has to come, even from the margin, where `then`, `else` and `in` may stand.
    fn expect(&mut self, sign: &str) -> Parsed<()> {
        if self.token().kind == Kind::Sign && self.token().place.text() == sign {
            self.at += 1;
            return Ok(());
        }
        Err(self.missing(&format!("`{sign}`")))
    }

    fn close(&mut self, sign: &str, opening: &Place) -> Parsed<Place> {
        self.expect(sign).map_err(|error| error.with_label(opening, "to close this"))?;
        Ok(self.since(opening))
    }

    fn missing(&self, wanted: &str) -> Diagnostic {
        let (token, last) = (self.token(), &self.tokens[self.at.saturating_sub(1)]);
        match self.peek() {
            _ if token.kind == Kind::End => {
                Diagnostic::error(format!("{ENDS_TOO_SOON} {wanted} has to come")).at(&token.place)
            }
            None => Diagnostic::error(format!("{wanted} has to come after this"))
                .at(&last.place)
                .with_help("A line that goes on with the one above has to be indented further."),
            Some(_) => {
                let error = Diagnostic::error(format!("{wanted} has to come here, and not `{}`", token.place.text()))
                    .at(&token.place);
                error.with_optional_help(
                    (token.place.text() == "|").then(|| "Steps are joined by :| and lanes by :||.".into()),
                )
            }
        }
    }

    /// From `first` to the last token that was taken.
    fn since(&self, first: &Place) -> Place {
        span(first, &self.tokens[self.at - 1].place)
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == DEEPEST {
            return Err(Diagnostic::error(format!("more than {DEEPEST} things are inside each other here"))
                .at(&self.token().place));
        }
        self.depth += 1;
        read(self).inspect(|_| self.depth -= 1)
    }

    fn separated<T>(&mut self, sign: &str, mut read: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![read(self)?];
        while self.take(sign) {
            items.push(read(self)?);
        }
        Ok(items)
    }

    /// Items that line up under each other, or stand in braces with semicolons between them.
    fn block<T>(&mut self, mut read: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let (outer, mut items) = ((self.margin, self.item, self.blocks), Vec::new());
        let brace = self.take("{").then(|| self.tokens[self.at - 1].place.clone());
        let mut has_more = brace.is_some() || self.peek().is_some();
        (self.margin, self.blocks) = (if brace.is_some() { 0 } else { self.token().column }, self.blocks + 1);
        while has_more {
            self.item = self.at;
            if self.take(";") {
                continue;
            }
            if self.peek().is_none() || ["}", ")", "where", "in", "then", "else"].iter().any(|end| self.sees(end)) {
                break;
            }
            items.push(self.nested(&mut read)?);
            let is_next = self.token().begins_line && (self.token().column == self.margin || outer.2 == 0);
            has_more = self.sees(";") || is_next && self.peek().is_none();
        }
        (self.margin, self.item, self.blocks) = outer;
        brace.map(|brace| self.close("}", &brace)).transpose()?;
        Ok(items)
    }

    /// An operator, or a name in backquotes.
    fn operator(&mut self) -> Parsed<Option<Place>> {
        if !self.take("`") {
            return Ok(self.take_kind(&Kind::Operator));
        }
        let name = self.take_kind(&Kind::Name).ok_or_else(|| self.missing("a name"))?;
        self.expect("`").map(|()| Some(name))
    }

    /// Takes note of `infixl 6 |+` and the like, and says whether that came.
    fn fixity(&mut self) -> Parsed<bool> {
        let sides = [("infixl", Side::Left), ("infixr", Side::Right), ("infix", Side::Neither)];
        let Some((_, side)) = sides.into_iter().find(|(word, _)| self.take(word)) else { return Ok(false) };
        let level = (0..=9).find(|level| self.take_kind(&Kind::Number(f64::from(*level))).is_some()).unwrap_or(9);
        for operator in self.separated(",", |parser| parser.operator()?.ok_or_else(|| parser.missing("an operator")))? {
            self.fixities.insert(operator.text().into(), (level, side));
        }
        Ok(true)
    }
}
