//! From text to the [IR](super::ir), by way of Prism, Ruby's own parser.

mod assignments;
mod calls;
mod control;
mod expressions;
mod forms;
mod functions;
mod pasted;
mod patterns;
mod ring_calls;
mod scopes;

use std::sync::Arc;

use super::ir::{Name, Program, Span};
use dacapo_core::text::{Diagnostic, Source};
pub use forms::forms;
use scopes::Lowering;

/// Prism recurses up to 10,000 levels deep. Only the part of this stack that is used takes up memory.
const PARSER_STACK: usize = 128 << 20;

type Lowered<T> = Result<T, Diagnostic>;

/// Reads a Sonic Pi program, or says what the first fault in it is.
pub fn parse(source: &Arc<Source>) -> Result<Program, Diagnostic> {
    parse_after(source, &[])
}

/// As [`parse`], for text that follows other text at the prompt and so knows its `variables`.
pub fn parse_after(source: &Arc<Source>, variables: &[Name]) -> Result<Program, Diagnostic> {
    on_a_deep_stack(|| {
        let text = text_for_prism(source);
        let names = variables.iter().map(|name| name.as_bytes().to_vec()).collect();
        let options = ruby_prism::Options::default();
        let options = match variables {
            [] => options.build(),
            _ => options.scope(ruby_prism::Scope::default().locals(names)).build(),
        };
        let lower = |tree: &ruby_prism::ParseResult| match syntax_error(source, tree) {
            Some(error) => Err(pasted::explain(source, error)),
            None => Lowering::new(source).program(&tree.node(), variables),
        };
        let tree = ruby_prism::parse_with_options(&text, &options);
        let program = lower(&tree)?;
        match pasted::vet(source, &text, &tree)? {
            Some(restored) => lower(&ruby_prism::parse_with_options(&restored, &options)),
            None => Ok(program),
        }
    })?
}

/// Places in it are places in the source.
fn text_for_prism(source: &Source) -> Vec<u8> {
    let mut text = source.text().as_bytes().to_vec();
    if !source.is_built_in() {
        pasted::blank_odd_spaces(source, &mut text);
        ring_calls::rewrite(source, &mut text);
    }
    text
}

/// Whether the text ends too early, and has no other fault that more text could not mend.
pub fn is_unfinished(text: &str) -> bool {
    const SIGNS: [&str; 4] = ["end-of-input", "end of file", "unterminated", "expected a closing delimiter"];
    let judge = || {
        let text = text_for_prism(&Source::new("", text));
        let tree = ruby_prism::parse(&text);
        let is_about_the_end = |error: &ruby_prism::Diagnostic| {
            error.location().start() as usize >= text.trim_ascii_end().len()
                || SIGNS.iter().any(|sign| error.message().windows(sign.len()).any(|words| words == sign.as_bytes()))
        };
        let is_stray = |error: &ruby_prism::Diagnostic| error.message().ends_with(b"ignoring it");
        let errors: Vec<_> = tree.errors().collect();
        errors.iter().any(is_about_the_end) && errors.iter().all(|error| !is_stray(error) || is_about_the_end(error))
    };
    on_a_deep_stack(judge).unwrap_or(false)
}

fn on_a_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> Result<T, Diagnostic> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(PARSER_STACK).spawn_scoped(scope, work);
        let thread = thread.map_err(|error| Diagnostic::error(format!("the parser could not start: {error}")))?;
        thread.join().map_err(|_| Diagnostic::error("the parser failed on this program"))
    })
}

/// The first error. Where the text ends too early, the construct that is left open says more than the end does.
fn syntax_error(source: &Arc<Source>, tree: &ruby_prism::ParseResult) -> Option<Diagnostic> {
    let errors: Vec<_> = tree.errors().map(|error| (text(error.message()), span(&error.location()))).collect();
    let (message, at) = errors.iter().find(|(message, _)| !message.contains("assuming it is")).or(errors.first())?;
    Some(Diagnostic::error(message.to_string()).at(&at.place(source)))
}

fn span(location: &ruby_prism::Location) -> Span {
    Span { start: location.start(), end: location.end() }
}

fn text(bytes: &[u8]) -> Name {
    String::from_utf8_lossy(bytes).into()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::{Block, Kind, Slot};

    fn parsed(text: &str) -> Result<Program, Diagnostic> {
        parse(&Source::new("song.rb", text))
    }

    #[test]
    fn a_block_shares_the_variables_around_it() {
        let program = parsed("n = 1\nloop do\n  n\nend").unwrap();
        let Kind::Sequence(statements) = &program.main.body.kind else { panic!() };
        let Kind::Call(call) = &statements[1].kind else { panic!() };
        let Some(Block::Literal(block)) = &call.block else { panic!() };
        let Kind::Sequence(inner) = &block.body.kind else { panic!() };
        let Kind::Read(Slot::Local(variable)) = inner[0].kind else { panic!() };
        assert_eq!(program.main.locals, [variable]);
        assert!(program.declaration(variable).is_captured);
        assert_eq!(program.place(inner[0].span).line(), 3);
    }

    #[test]
    fn a_bracketed_ring_is_one_argument() {
        let program = parsed("play_pattern_timed (ring 1, 2), (scale :e3, :minor)").unwrap();
        let Kind::Sequence(statements) = &program.main.body.kind else { panic!() };
        let Kind::Call(call) = &statements[0].kind else { panic!() };
        assert_eq!(call.arguments.len(), 2);
    }

    #[test]
    fn a_fault_is_told_with_its_place() {
        assert_eq!(parsed("play 60\nplay 60,, 2").unwrap_err().place().unwrap().line(), 2);
        assert!(parsed("scale = 3").unwrap_err().message().contains("scale"));
    }

    #[test]
    fn endless_nesting_is_an_error_and_no_crash() {
        for text in ["[".repeat(100_000), "1+".repeat(100_000) + "1", "(".repeat(900) + &")".repeat(900)] {
            assert!(parsed(&text).is_err());
        }
    }
}
