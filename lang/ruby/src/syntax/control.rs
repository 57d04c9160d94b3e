//! Lowers sequences, branches, loops, jumps and `rescue`.

use ruby_prism::{ArgumentsNode, BeginNode, CaseNode, ForNode, Node as Tree, StatementsNode};

use super::expressions::cases;
use super::{Lowered, Lowering, span};
use crate::ir::{Block, Call, Kind, Node, Parameters, Rescue, Span, Try, Variable};

impl Lowering<'_> {
    pub fn control(&mut self, tree: &Tree, at: Span) -> Lowered<Option<Kind>> {
        cases! { tree,
            as_statements_node(node) => Kind::Sequence(self.list(&node.body())?),
            as_parentheses_node(node) => match self.or_nil(node.body(), at)?.kind {
                Kind::Sequence(mut only) if only.len() == 1 => only.remove(0).kind,
                several => several,
            },
            as_if_node(node) => Kind::If {
                condition: self.boxed(&node.predicate())?,
                then: self.statements(node.statements(), at)?.into(),
                otherwise: self.or_nil(node.subsequent(), at)?.into(),
            },
            as_unless_node(node) => Kind::If {
                condition: self.boxed(&node.predicate())?,
                otherwise: self.statements(node.statements(), at)?.into(),
                then: self.or_nil(node.else_clause().map(|clause| clause.as_node()), at)?.into(),
            },
            as_else_node(node) => self.statements(node.statements(), at)?.kind,
            as_and_node(node) => Kind::And(self.boxed(&node.left())?, self.boxed(&node.right())?),
            as_or_node(node) => Kind::Or(self.boxed(&node.left())?, self.boxed(&node.right())?),
            as_while_node(node) => Kind::While {
                condition: self.boxed(&node.predicate())?,
                body: self.statements(node.statements(), at)?.into(),
                runs_once_first: node.is_begin_modifier(),
            },
            as_until_node(node) => Kind::While {
                condition: at.send(self.node(&node.predicate())?, "!", vec![]).into(),
                body: self.statements(node.statements(), at)?.into(),
                runs_once_first: node.is_begin_modifier(),
            },
            as_for_node(node) => self.for_loop(&node, at)?,
            as_case_node(node) => self.case(&node, at)?,
            as_begin_node(node) => self.begin(&node, at)?,
            as_rescue_modifier_node(node) => {
                let (body, fallback) = (self.node(&node.expression())?, self.node(&node.rescue_expression())?);
                let rescue = Rescue { classes: vec![at.constant("StandardError")], target: None, body: fallback };
                Kind::Try(Try { body, rescues: vec![rescue], otherwise: None, ensure: None }.into())
            },
            as_return_node(node) => Kind::Return(self.jump_value(node.arguments(), at)?),
            as_break_node(node) => Kind::Break(self.jump_value(node.arguments(), at)?),
            as_next_node(node) => Kind::Next(self.jump_value(node.arguments(), at)?),
            as_retry_node(_) => Kind::Retry,
        }
        self.pattern_match(tree, at)
    }

    pub fn statements(&mut self, statements: Option<StatementsNode>, at: Span) -> Lowered<Node> {
        self.or_nil(statements.map(|statements| statements.as_node()), at)
    }

    fn jump_value(&mut self, arguments: Option<ArgumentsNode>, at: Span) -> Lowered<Box<Node>> {
        let mut values = self.arguments(arguments)?;
        Ok(Box::new(match &values[..] {
            [] => at.node(Kind::Nil),
            [only] if !matches!(only.kind, Kind::Splat(_)) => values.remove(0),
            _ => at.node(Kind::Array(values)),
        }))
    }

    fn for_loop(&mut self, node: &ForNode, at: Span) -> Lowered<Kind> {
        let collection = self.node(&node.collection())?;
        self.open(true, std::iter::empty());
        let (element, index) = (self.temporary(), span(&node.index().location()));
        let steps = vec![
            index.assign(self.target(&node.index())?, index.local(element)),
            self.statements(node.statements(), at)?,
        ];
        let parameters = Parameters { required: vec![element], ..Parameters::default() };
        let block = Block::Literal(self.close(at, parameters, at.node(Kind::Sequence(steps))));
        Ok(Kind::Call(Call { block: Some(block), ..collection.span.message(Some(collection), "each", vec![]) }.into()))
    }

    fn case(&mut self, node: &CaseNode, at: Span) -> Lowered<Kind> {
        let (mut steps, mut arms) = (Vec::new(), Vec::new());
        let subject = self.optional(node.predicate())?.map(|subject| self.keep(subject, &mut steps));
        for arm in node.conditions().iter().filter_map(|arm| arm.as_when_node()) {
            let at = span(&arm.location());
            let tests = self.list(&arm.conditions())?.into_iter().map(|test| when(test, subject)).collect();
            arms.push((at.join(tests, Kind::Or), self.statements(arm.statements(), at)?));
        }
        let otherwise = self.or_nil(node.else_clause().map(|clause| clause.as_node()), at)?;
        steps.push(self.first_that_holds(arms, otherwise, at)?);
        Ok(Kind::Sequence(steps))
    }

    pub fn first_that_holds(&mut self, arms: Vec<(Node, Node)>, otherwise: Node, at: Span) -> Lowered<Node> {
        self.descend(at, arms.len())?;
        self.depth -= arms.len();
        Ok(arms.into_iter().rfold(otherwise, |rest, (test, body)| test.span.branch(test, body, rest)))
    }

    fn begin(&mut self, node: &BeginNode, at: Span) -> Lowered<Kind> {
        let body = self.statements(node.statements(), at)?;
        let (mut rescues, mut next) = (Vec::new(), node.rescue_clause());
        while let Some(clause) = next {
            let mut classes = self.list(&clause.exceptions())?;
            if classes.is_empty() {
                classes.push(at.constant("StandardError"));
            }
            let target = clause.reference().map(|target| self.target(&target)).transpose()?;
            rescues.push(Rescue { classes, target, body: self.statements(clause.statements(), at)? });
            next = clause.subsequent();
        }
        let otherwise = self.optional(node.else_clause().map(|clause| clause.as_node()))?;
        let ensure = node.ensure_clause().map(|clause| self.statements(clause.statements(), at)).transpose()?;
        if rescues.is_empty() && ensure.is_none() {
            return Ok(body.kind);
        }
        Ok(Kind::Try(Try { body, rescues, otherwise, ensure }.into()))
    }
}

fn when(test: Node, subject: Option<Variable>) -> Node {
    let at = test.span;
    match (subject, &test.kind) {
        (None, _) => test,
        (Some(subject), Kind::Splat(_)) => {
            at.send(at.node(Kind::Array(vec![test])), "__covers?", vec![at.local(subject)])
        }
        (Some(subject), _) => at.send(test, "===", vec![at.local(subject)]),
    }
}
