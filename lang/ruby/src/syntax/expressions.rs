//! Lowers any node: literals and variables here, the rest by way of the neighbouring files.

use std::collections::HashMap;

use num_bigint::{BigInt, Sign};
use num_rational::BigRational;
use ruby_prism::{Node as Tree, NodeList};

use super::{Lowered, Lowering, span, text};
use crate::ir::{DEEPEST, Kind, Node, Slot, Span};

/// Tries each of Prism's `as_…_node` views in turn, and returns from the function with the first that fits.
macro_rules! cases {
    ($tree:expr, $($view:ident($node:pat) => $result:expr,)*) => {
        $(if let Some($node) = $tree.$view() { return Ok($result.into()); })*
    };
}
pub(super) use cases;

impl Lowering<'_> {
    pub fn node(&mut self, tree: &Tree) -> Lowered<Node> {
        let at = span(&tree.location());
        self.descend(at, 1)?;
        let families = [Self::call, Self::literal, Self::read, Self::control, Self::assignment, Self::definition];
        let kind = families.iter().find_map(|family| family(self, tree, at).transpose());
        self.depth -= 1;
        Ok(at.node(kind.unwrap_or_else(|| Err(self.left_out(at, describe(tree))))?))
    }

    pub fn descend(&mut self, at: Span, levels: usize) -> Lowered<()> {
        self.depth += levels;
        if self.depth > DEEPEST {
            let message = format!("this is nested more than {DEEPEST} levels deep");
            return Err(self.error(at, message).with_help("Give a part of it a name."));
        }
        Ok(())
    }

    pub fn boxed(&mut self, tree: &Tree) -> Lowered<Box<Node>> {
        self.node(tree).map(Box::new)
    }

    pub fn optional(&mut self, tree: Option<Tree>) -> Lowered<Option<Node>> {
        tree.map(|tree| self.node(&tree)).transpose()
    }

    pub fn or_nil(&mut self, tree: Option<Tree>, at: Span) -> Lowered<Node> {
        Ok(self.optional(tree)?.unwrap_or(at.node(Kind::Nil)))
    }

    pub fn list(&mut self, trees: &NodeList) -> Lowered<Vec<Node>> {
        trees.iter().map(|tree| self.node(&tree)).collect()
    }

    fn literal(&mut self, tree: &Tree, at: Span) -> Lowered<Option<Kind>> {
        cases! { tree,
            as_integer_node(node) => match i64::try_from(integer(&node.value())) {
                Ok(small) => Kind::Integer(small),
                Err(big) => Kind::BigInteger(big.into_original().into()),
            },
            as_float_node(node) => Kind::Float(node.value()),
            as_symbol_node(node) => Kind::Symbol(text(node.unescaped())),
            as_string_node(node) => Kind::String(text(node.unescaped())),
            as_rational_node(node) =>
                Kind::Rational(BigRational::new(integer(&node.numerator()), integer(&node.denominator())).into()),
            as_imaginary_node(node) => at.send(self.node(&node.numeric())?, "i", vec![]).kind,
            as_nil_node(_) => Kind::Nil,
            as_true_node(_) => Kind::Bool(true),
            as_false_node(_) => Kind::Bool(false),
            as_self_node(_) => Kind::This,
            as_array_node(node) => Kind::Array(self.list(&node.elements())?),
            as_hash_node(node) => self.hash(&node.elements())?,
            as_keyword_hash_node(node) => self.hash(&node.elements())?,
            as_implicit_node(node) => self.node(&node.value())?.kind,
            as_splat_node(node) => Kind::Splat(self.or_forwarded(node.expression(), "*", at)?.into()),
            as_range_node(node) => Kind::Range {
                first: self.or_nil(node.left(), at)?.into(),
                last: self.or_nil(node.right(), at)?.into(),
                excludes_last: node.is_exclude_end(),
            },
            as_interpolated_string_node(node) => Kind::Interpolation(self.list(&node.parts())?),
            as_interpolated_symbol_node(node) =>
                at.send(at.node(Kind::Interpolation(self.list(&node.parts())?)), "to_sym", vec![]).kind,
            as_embedded_statements_node(node) => self.statements(node.statements(), at)?.kind,
            as_embedded_variable_node(node) => self.node(&node.variable())?.kind,
            as_regular_expression_node(node) => {
                let flags = [node.is_ignore_case(), node.is_extended(), node.is_multi_line()];
                regexp(Kind::String(text(node.unescaped())), flags, at)
            },
            as_interpolated_regular_expression_node(node) => {
                let flags = [node.is_ignore_case(), node.is_extended(), node.is_multi_line()];
                regexp(Kind::Interpolation(self.list(&node.parts())?), flags, at)
            },
            as_source_file_node(_) => Kind::String(self.source.name().into()),
            as_source_line_node(_) => Kind::Integer(at.place(self.source).line() as i64),
        }
        Ok(None)
    }

    fn hash(&mut self, entries: &NodeList) -> Lowered<Kind> {
        let mut lowered = Vec::new();
        for entry in entries {
            lowered.push(match entry.as_assoc_node() {
                Some(pair) => (Some(self.node(&pair.key())?), self.node(&pair.value())?),
                None => {
                    let other = entry.as_assoc_splat_node().and_then(|splat| splat.value());
                    (None, self.or_forwarded(other, "**", span(&entry.location()))?)
                }
            });
        }
        Ok(Kind::Hash(without_repeated_keys(lowered)))
    }

    /// What follows a `*` or `**`: if nothing does, the parameter that was declared the same way.
    fn or_forwarded(&mut self, tree: Option<Tree>, sign: &str, at: Span) -> Lowered<Node> {
        Ok(self.optional(tree)?.unwrap_or_else(|| at.local(self.variable(sign.as_bytes()))))
    }

    fn read(&mut self, tree: &Tree, at: Span) -> Lowered<Option<Kind>> {
        cases! { tree,
            as_local_variable_read_node(node) => Kind::Read(Slot::Local(self.variable(node.name().as_slice()))),
            as_it_local_variable_read_node(_) => Kind::Read(Slot::Local(self.variable(b"_1"))),
            as_instance_variable_read_node(node) => Kind::Read(Slot::Instance(text(node.name().as_slice()))),
            as_class_variable_read_node(node) => Kind::Read(Slot::ClassVariable(text(node.name().as_slice()))),
            as_global_variable_read_node(node) => Kind::Read(Slot::Global(text(node.name().as_slice()))),
            as_constant_read_node(node) => Kind::Read(Slot::Constant(None, text(node.name().as_slice()))),
            as_constant_path_node(node) => Kind::Read(self.constant_path(node.parent(), node.name(), at)?),
            as_numbered_reference_read_node(node) =>
                last_match("[]", vec![at.node(Kind::Integer(node.number().into()))], at),
            as_back_reference_read_node(node) => match node.name().as_slice() {
                b"$`" => last_match("pre_match", vec![], at),
                b"$'" => last_match("post_match", vec![], at),
                _ => last_match("to_s", vec![], at),
            },
            as_defined_node(node) => Kind::Defined(self.boxed(&node.value())?),
        }
        Ok(None)
    }

    pub fn constant_path(
        &mut self,
        scope: Option<Tree>,
        name: Option<ruby_prism::ConstantId>,
        at: Span,
    ) -> Lowered<Slot> {
        let scope = self.optional(scope)?.unwrap_or_else(|| at.constant("Object"));
        Ok(Slot::Constant(Some(scope.into()), text(name.map_or(b"", |name| name.as_slice()))))
    }
}

/// When a symbol comes a second time, Ruby 3.1 drops its first entry, and works that value out just before the last
/// value up to there. That decides which option gets which random number.
fn without_repeated_keys(entries: Vec<(Option<Node>, Node)>) -> Vec<(Option<Node>, Node)> {
    // A key, and the values to work out for it, of which the last counts. A dropped entry has none.
    let (mut rows, mut places) = (Vec::<(Option<Node>, Vec<Node>)>::new(), HashMap::new());
    for (key, value) in entries {
        let mut values = vec![value];
        if let Some(Node { kind: Kind::Symbol(name), .. }) = &key
            && let Some(earlier) = places.insert(name.clone(), rows.len())
        {
            let dropped = std::mem::take(&mut rows[earlier].1);
            let last = rows.last_mut().map(|(_, values)| values).filter(|values| !values.is_empty());
            last.unwrap_or(&mut values).splice(..0, dropped);
        }
        rows.push((key, values));
    }
    let entry = |(key, mut values): (_, Vec<Node>)| match values.len() {
        0 | 1 => Some((key, values.pop()?)),
        _ => Some((key, values[0].span.node(Kind::Sequence(values)))),
    };
    rows.into_iter().filter_map(entry).collect()
}

pub(super) fn last_match(method: &str, arguments: Vec<Node>, at: Span) -> Kind {
    let mut call = at.message(Some(at.node(Kind::Read(Slot::Global("$~".into())))), method, arguments);
    call.skips_nil = true;
    Kind::Call(call.into())
}

fn integer(value: &ruby_prism::Integer) -> BigInt {
    let (is_negative, digits) = value.to_u32_digits();
    BigInt::from_slice(if is_negative { Sign::Minus } else { Sign::Plus }, digits)
}

/// `flags` are the bits of `Regexp.new`'s options, lowest first.
fn regexp(source: Kind, flags: [bool; 3], at: Span) -> Kind {
    let options = flags.iter().rev().fold(0, |bits, &flag| bits * 2 + i64::from(flag));
    at.send(at.constant("Regexp"), "new", vec![at.node(source), at.node(Kind::Integer(options))]).kind
}

fn describe(tree: &Tree) -> &'static str {
    match tree {
        Tree::XStringNode { .. } | Tree::InterpolatedXStringNode { .. } => "backticks, which run other programs",
        Tree::FlipFlopNode { .. } => "a range as a condition",
        Tree::RedoNode { .. } => "redo",
        Tree::UndefNode { .. } => "undef",
        Tree::PreExecutionNode { .. } | Tree::PostExecutionNode { .. } => "BEGIN and END",
        Tree::ForwardingArgumentsNode { .. } => "passing arguments on with ...",
        _ => "this kind of expression",
    }
}
