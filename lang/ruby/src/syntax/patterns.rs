//! Lowers `case … in` to tests and assignments.

use ruby_prism::{ArrayPatternNode, HashPatternNode, Node as Tree};

use super::expressions::cases;
use super::{Lowered, Lowering, span};
use crate::ir::{Kind, Node, Span, Variable};

impl Lowering<'_> {
    pub fn pattern_match(&mut self, tree: &Tree, at: Span) -> Lowered<Option<Kind>> {
        cases! { tree,
            as_match_predicate_node(node) => {
                let value = self.node(&node.value())?;
                self.matches(value, &node.pattern())?.kind
            },
            as_match_required_node(node) => {
                let value = self.node(&node.value())?;
                at.branch(self.matches(value, &node.pattern())?, at.node(Kind::Nil), no_match(at)).kind
            },
            as_case_match_node(node) => {
                let (mut steps, mut arms) = (Vec::new(), Vec::new());
                let subject = self.or_nil(node.predicate(), at)?;
                let subject = self.keep(subject, &mut steps);
                for arm in node.conditions().iter().filter_map(|arm| arm.as_in_node()) {
                    let test = self.matches(at.local(subject), &arm.pattern())?;
                    arms.push((test, self.statements(arm.statements(), at)?));
                }
                let otherwise = self.optional(node.else_clause().map(|clause| clause.as_node()))?;
                steps.push(self.first_that_holds(arms, otherwise.unwrap_or_else(|| no_match(at)), at)?);
                Kind::Sequence(steps)
            },
        }
        Ok(None)
    }

    fn matches(&mut self, value: Node, pattern: &Tree) -> Lowered<Node> {
        let (at, mut steps) = (span(&pattern.location()), Vec::new());
        self.descend(at, 4)?;
        let subject = self.keep(value, &mut steps);
        let tests = self.tests(subject, pattern, at)?;
        self.depth -= 4;
        steps.push(at.join(tests, Kind::And));
        Ok(at.node(Kind::Sequence(steps)))
    }

    /// What must all hold for `subject` to match.
    fn tests(&mut self, subject: Variable, pattern: &Tree, at: Span) -> Lowered<Vec<Node>> {
        let value = at.local(subject);
        let guarded = |statements: Option<ruby_prism::StatementsNode<'_>>, this: &mut Self| {
            statements
                .iter()
                .flat_map(|inner| inner.body().iter())
                .map(|inner| this.matches(at.local(subject), &inner))
                .collect::<Lowered<Vec<_>>>()
        };
        cases! { pattern,
            as_local_variable_target_node(_) =>
                [at.node(Kind::Sequence(vec![at.assign(self.target(pattern)?, value), at.node(Kind::Bool(true))]))],
            as_implicit_node(node) => [self.matches(value, &node.value())?],
            as_if_node(node) => [at.join(guarded(node.statements(), self)?, Kind::And), self.node(&node.predicate())?],
            as_unless_node(node) => [
                at.join(guarded(node.statements(), self)?, Kind::And),
                at.send(self.node(&node.predicate())?, "!", vec![]),
            ],
            as_alternation_pattern_node(node) => {
                let sides = vec![self.matches(value, &node.left())?, self.matches(at.local(subject), &node.right())?];
                [at.join(sides, Kind::Or)]
            },
            as_capture_pattern_node(node) =>
                [self.matches(value, &node.value())?, self.matches(at.local(subject), &node.target().as_node())?],
            as_pinned_variable_node(node) => [at.send(self.node(&node.variable())?, "===", vec![value])],
            as_pinned_expression_node(node) => [at.send(self.node(&node.expression())?, "===", vec![value])],
            as_array_pattern_node(node) => self.array_tests(subject, &node, at)?,
            as_hash_pattern_node(node) => self.hash_tests(subject, &node, at)?,
        }
        Ok(vec![at.send(self.node(pattern)?, "===", vec![value])])
    }

    /// The tests that `subject` is of `class` and can be taken apart by `method`, and the variable for its parts.
    fn parts(
        &mut self,
        subject: Variable,
        class: Option<Tree>,
        method: &str,
        at: Span,
    ) -> Lowered<(Vec<Node>, Variable)> {
        let class = self.optional(class)?;
        let mut tests = Vec::from_iter(class.map(|class| at.send(class, "===", vec![at.local(subject)])));
        tests.push(at.send(at.local(subject), "respond_to?", vec![at.node(Kind::Symbol(method.into()))]));
        let keys = Vec::from_iter((method == "deconstruct_keys").then(|| at.node(Kind::Nil)));
        let parts = self.keep(at.send(at.local(subject), method, keys), &mut tests);
        Ok((tests, parts))
    }

    fn array_tests(&mut self, subject: Variable, node: &ArrayPatternNode, at: Span) -> Lowered<Vec<Node>> {
        let (mut tests, parts) = self.parts(subject, node.constant(), "deconstruct", at)?;
        let integer = |value| at.node(Kind::Integer(value));
        let (before, after) = (node.requireds().len() as i64, node.posts().len() as i64);
        let comparison = if node.rest().is_some() { ">=" } else { "==" };
        tests.push(at.send(at.send(at.local(parts), "size", vec![]), comparison, vec![integer(before + after)]));
        for (index, pattern) in (0..).zip(&node.requireds()).chain((-after..).zip(&node.posts())) {
            tests.push(self.matches(at.send(at.local(parts), "[]", vec![integer(index)]), &pattern)?);
        }
        if let Some(rest) = node.rest().and_then(|rest| rest.as_splat_node()?.expression()) {
            let middle =
                Kind::Range { first: integer(before).into(), last: integer(-1 - after).into(), excludes_last: false };
            tests.push(self.matches(at.send(at.local(parts), "[]", vec![at.node(middle)]), &rest)?);
        }
        Ok(tests)
    }

    fn hash_tests(&mut self, subject: Variable, node: &HashPatternNode, at: Span) -> Lowered<Vec<Node>> {
        let (mut tests, parts) = self.parts(subject, node.constant(), "deconstruct_keys", at)?;
        let mut keys = Vec::new();
        for pair in node.elements().iter().filter_map(|pair| pair.as_assoc_node()) {
            tests.push(at.send(at.local(parts), "key?", vec![self.node(&pair.key())?]));
            let value = at.send(at.local(parts), "[]", vec![self.node(&pair.key())?]);
            tests.push(self.matches(value, &pair.value())?);
            keys.push(self.node(&pair.key())?);
        }
        let others = at.send(at.local(parts), "except", keys);
        match node.rest().map(|rest| rest.as_assoc_splat_node().and_then(|splat| splat.value())) {
            Some(Some(rest)) => tests.push(self.matches(others, &rest)?),
            None if !node.elements().is_empty() => {}
            _ => tests.push(at.send(others, "empty?", vec![])),
        }
        Ok(tests)
    }
}

fn no_match(at: Span) -> Node {
    let arguments = vec![at.constant("NoMatchingPatternError"), at.node(Kind::String("no pattern fits".into()))];
    at.call(at.message(None, "raise", arguments))
}
