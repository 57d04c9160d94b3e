//! The top-level statements of a text, for an editor. Prism gives a tree even for text with faults.

use std::ops::Range;
use std::sync::Arc;

use ruby_prism::{CallNode, Location, Node, Visit};

use super::{on_a_deep_stack, text, text_for_prism};
use dacapo_core::{Form, Source};

pub fn forms(source: &Arc<Source>) -> Vec<Form> {
    let find = || {
        let rewritten = text_for_prism(source);
        let tree = ruby_prism::parse(&rewritten);
        let Some(program) = tree.node().as_program_node() else { return Vec::new() };
        let form = |statement: Node| {
            let mut form = Form::of(bytes(&statement.location()));
            Reader(&mut form).visit(&statement);
            form
        };
        program.statements().body().iter().map(form).collect()
    };
    let mut forms = on_a_deep_stack(find).unwrap_or_default();
    forms.retain(|form| source.text().get(form.bytes.clone()).is_some());
    forms
}

/// Finds a form's names, and its true end.
struct Reader<'a>(&'a mut Form);

impl<'pr> Visit<'pr> for Reader<'_> {
    fn visit_call_node(&mut self, call: &CallNode<'pr>) {
        self.0.names.extend(thread_name(call).map(|name| (name, bytes(&call.location()))));
        ruby_prism::visit_call_node(self, call);
    }

    fn visit_string_node(&mut self, string: &ruby_prism::StringNode<'pr>) {
        reach(self.0, string.closing_loc());
    }

    fn visit_interpolated_string_node(&mut self, string: &ruby_prism::InterpolatedStringNode<'pr>) {
        reach(self.0, string.closing_loc());
    }
}

/// A here-document lies beyond the end of its statement.
fn reach(form: &mut Form, closing: Option<Location>) {
    form.bytes.end = closing.map_or(0, |closing| bytes(&closing).end).max(form.bytes.end);
}

fn thread_name(call: &CallNode) -> Option<String> {
    let first = call.arguments()?.arguments().iter().next()?;
    match call.name().as_slice() {
        b"live_loop" => literal(&first),
        b"in_thread" => first.as_keyword_hash_node()?.elements().iter().find_map(|option| {
            let option = option.as_assoc_node()?;
            literal(&option.value()).filter(|_| literal(&option.key()).as_deref() == Some("name"))
        }),
        _ => None,
    }
}

fn literal(node: &Node) -> Option<String> {
    let symbol = node.as_symbol_node().map(|symbol| text(symbol.unescaped()));
    symbol.or_else(|| Some(text(node.as_string_node()?.unescaped()))).map(|name| name.to_string())
}

fn bytes(location: &Location) -> Range<usize> {
    location.start() as usize..location.end() as usize
}
