//! Lowers calls of methods, of blocks and of `super`.

use ruby_prism::{ArgumentsNode, CallNode, Node as Tree};

use super::expressions::{cases, last_match};
use super::scopes::Passing;
use super::{Lowered, Lowering, span, text};
use crate::ir::{Block, Call, Kind, Node, Span, Target};

impl Lowering<'_> {
    pub fn call(&mut self, tree: &Tree, at: Span) -> Lowered<Option<Kind>> {
        cases! { tree,
            as_call_node(node) => self.plain_call(&node, at)?,
            as_yield_node(node) =>
                Kind::Yield { arguments: self.arguments(node.arguments())?, block: self.method_block() },
            as_super_node(node) => {
                let arguments = self.arguments(node.arguments())?;
                self.super_call(arguments, node.block(), at)?
            },
            as_forwarding_super_node(node) => {
                let arguments = self.forwarded_arguments(at);
                self.super_call(arguments, node.block().map(|block| block.as_node()), at)?
            },
            as_match_write_node(node) => {
                let (matched, mut steps) = (self.node(&node.call().as_node())?, Vec::new());
                let result = self.keep(matched, &mut steps);
                for group in node.targets().iter().filter_map(|target| target.as_local_variable_target_node()) {
                    let name = at.node(Kind::String(text(group.name().as_slice())));
                    steps.push(at.assign(self.target(&group.as_node())?, at.node(last_match("[]", vec![name], at))));
                }
                steps.push(at.local(result));
                Kind::Sequence(steps)
            },
        }
        Ok(None)
    }

    fn plain_call(&mut self, node: &CallNode, at: Span) -> Lowered<Kind> {
        let mut call = Call {
            receiver: self.optional(node.receiver())?,
            name: text(node.name().as_slice()),
            name_span: node.message_loc().map_or(at, |location| span(&location)),
            arguments: self.arguments(node.arguments())?,
            block: self.block(node.block())?,
            skips_nil: node.is_safe_navigation(),
        };
        if call.receiver.is_none() && &*call.name == "block_given?" {
            let block = at.local(self.method_block());
            return Ok(at.branch(block, at.node(Kind::Bool(true)), at.node(Kind::Bool(false))).kind);
        }
        Ok(match call.arguments.pop_if(|_| node.is_attribute_write()) {
            Some(value) => at.assign(Target::Setter(call.into()), value).kind,
            None => Kind::Call(call.into()),
        })
    }

    pub fn arguments(&mut self, arguments: Option<ArgumentsNode>) -> Lowered<Vec<Node>> {
        arguments.map_or(Ok(Vec::new()), |arguments| self.list(&arguments.arguments()))
    }

    fn block(&mut self, tree: Option<Tree>) -> Lowered<Option<Block>> {
        let Some(tree) = tree else { return Ok(None) };
        let at = span(&tree.location());
        cases! { tree,
            as_block_node(node) =>
                Block::Literal(self.function(true, &node.locals(), node.parameters(), node.body(), at)?),
            as_block_argument_node(node) =>
                Block::Passed(self.optional(node.expression())?.unwrap_or_else(|| at.local(self.method_block()))),
        }
        Ok(None)
    }

    fn super_call(&mut self, arguments: Vec<Node>, block: Option<Tree>, at: Span) -> Lowered<Kind> {
        let block = self.block(block)?.unwrap_or_else(|| Block::Passed(at.local(self.method_block())));
        Ok(Kind::Super(Call { block: Some(block), ..at.message(None, "super", arguments) }.into()))
    }

    fn forwarded_arguments(&mut self, at: Span) -> Vec<Node> {
        let (mut arguments, mut keywords) = (Vec::new(), Vec::new());
        for (passing, variable) in self.method_parameters() {
            let value = at.local(variable);
            match passing {
                Passing::Plain => arguments.push(value),
                Passing::Splat => arguments.push(at.node(Kind::Splat(value.into()))),
                Passing::Keyword => keywords.push((Some(at.node(Kind::Symbol(self.name_of(variable)))), value)),
                Passing::KeywordSplat => keywords.push((None, value)),
            }
        }
        if !keywords.is_empty() {
            arguments.push(at.node(Kind::Hash(keywords)));
        }
        arguments
    }
}
