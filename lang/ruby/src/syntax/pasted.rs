//! Characters that come with code from a web page or a word processor. Ruby would take them for letters of a name.
//!
//! Outside strings and comments, an odd space counts as a plain one, and a curly quote is an error.

use std::ops::Range;
use std::sync::Arc;

use ruby_prism::{Location, ParseResult, RegularExpressionNode, StringNode, SymbolNode, Visit};

use dacapo_core::text::{CURLY_QUOTES, Diagnostic, Place, Source, curly_quote};

fn odd_spaces(source: &Source) -> impl Iterator<Item = Range<usize>> {
    let is_odd = |c: char| !c.is_ascii() && (c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}'));
    source.text().match_indices(is_odd).map(|(start, space)| start..start + space.len())
}

/// `text` is the source's, or a rewriting of the same length. It keeps that length.
pub(super) fn blank_odd_spaces(source: &Source, text: &mut [u8]) {
    odd_spaces(source).for_each(|space| text[space].fill(b' '));
}

/// For a `tree` of bounded depth, which was read from the blanked `text`. Gives the text to read in its place, if a
/// literal has lost a space that it should have kept.
pub(super) fn vet(source: &Arc<Source>, text: &[u8], tree: &ParseResult) -> Result<Option<Vec<u8>>, Diagnostic> {
    if source.text().is_ascii() {
        return Ok(None);
    }
    let mut literals = Literals::default();
    literals.visit(&tree.node());
    tree.comments().for_each(|comment| literals.add(comment.location()));
    tree.data_loc().into_iter().for_each(|data| literals.add(data));
    literals.0.sort_by_key(|literal| literal.start);
    if let Some((at, _)) = source.text().match_indices(CURLY_QUOTES).find(|(at, _)| !literals.hold(*at)) {
        return Err(quote_at(source, at));
    }
    let mut restored = None;
    for space in odd_spaces(source).filter(|space| literals.hold(space.start)) {
        restored.get_or_insert_with(|| text.to_vec())[space.clone()].copy_from_slice(&source.text().as_bytes()[space]);
    }
    Ok(restored)
}

/// A curly quote on the line of a syntax error is its likely cause, unless it follows a straight one or a `#`.
pub(super) fn explain(source: &Arc<Source>, error: Diagnostic) -> Diagnostic {
    let Some(at) = error.place().map(|place| place.bytes().start) else { return error };
    let start = source.text()[..at].rfind('\n').map_or(0, |end| end + 1);
    let code = source.text()[start..].split(['\n', '#', '"', '\'']).next().unwrap_or_default();
    code.find(CURLY_QUOTES).map_or(error, |offset| quote_at(source, start + offset))
}

fn quote_at(source: &Arc<Source>, at: usize) -> Diagnostic {
    curly_quote(&Place::new(source, at..source.text().ceil_char_boundary(at + 1)))
}

#[derive(Default)]
struct Literals(Vec<Range<usize>>);

impl Literals {
    fn add(&mut self, location: Location) {
        self.0.push(location.start() as usize..location.end() as usize);
    }

    /// Once they are in order.
    fn hold(&self, at: usize) -> bool {
        self.0[..self.0.partition_point(|literal| literal.start <= at)].last().is_some_and(|last| at < last.end)
    }
}

impl<'a> Visit<'a> for Literals {
    fn visit_string_node(&mut self, node: &StringNode<'a>) {
        self.add(node.content_loc());
    }

    fn visit_regular_expression_node(&mut self, node: &RegularExpressionNode<'a>) {
        self.add(node.content_loc());
    }

    fn visit_symbol_node(&mut self, node: &SymbolNode<'a>) {
        if node.opening_loc().is_some() && node.closing_loc().is_some() {
            self.add(node.location());
        }
    }
}
