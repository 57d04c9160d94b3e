//! Lowers methods, blocks, lambdas and classes, with their parameters.

use ruby_prism::{ConstantId, ConstantList, Node as Tree, ParametersNode};

use super::expressions::cases;
use super::scopes::Passing;
use super::{Lowered, Lowering, span, text};
use crate::ir::{Class, Function, Header, Kind, Node, Parameters, Span, Variable};

impl Lowering<'_> {
    pub fn definition(&mut self, tree: &Tree, at: Span) -> Lowered<Option<Kind>> {
        cases! { tree,
            as_lambda_node(node) =>
                Kind::Lambda(self.function(true, &node.locals(), node.parameters(), node.body(), at)?.into()),
            as_def_node(node) => {
                let parameters = node.parameters().map(|list| list.as_node());
                Kind::Def {
                    owner: self.optional(node.receiver())?.map(Box::new),
                    name: text(node.name().as_slice()),
                    function: self.function(false, &node.locals(), parameters, node.body(), at)?.into(),
                }
            },
            as_class_node(node) => {
                let (scope, superclass) = (self.scope_of(&node.constant_path())?, self.optional(node.superclass())?);
                let header = Header::Class { scope, name: text(node.name().as_slice()), superclass };
                self.class(header, &node.locals(), node.body(), at)?
            },
            as_module_node(node) => {
                let scope = self.scope_of(&node.constant_path())?;
                let header = Header::Module { scope, name: text(node.name().as_slice()) };
                self.class(header, &node.locals(), node.body(), at)?
            },
            as_singleton_class_node(node) => {
                let object = self.node(&node.expression())?;
                self.class(Header::Singleton(object), &node.locals(), node.body(), at)?
            },
            as_alias_method_node(node) => {
                let names = vec![self.node(&node.new_name())?, self.node(&node.old_name())?];
                Kind::Call(at.message(None, "alias_method", names).into())
            },
        }
        Ok(None)
    }

    fn scope_of(&mut self, path: &Tree) -> Lowered<Option<Node>> {
        let Some(path) = path.as_constant_path_node() else { return Ok(None) };
        Ok(self.optional(path.parent())?.or_else(|| Some(span(&path.location()).constant("Object"))))
    }

    fn class(&mut self, header: Header, locals: &ConstantList, body: Option<Tree>, at: Span) -> Lowered<Kind> {
        Ok(Kind::Class(Class { header, body: self.function(false, locals, None, body, at)? }.into()))
    }

    pub fn function(
        &mut self,
        is_block: bool,
        locals: &ConstantList,
        parameters: Option<Tree>,
        body: Option<Tree>,
        at: Span,
    ) -> Lowered<Function> {
        self.open(is_block, locals.iter().map(|name| text(name.as_slice())));
        let mut steps = Vec::new();
        let parameters = parameters.map_or(Ok(Parameters::default()), |tree| self.any_parameters(&tree, &mut steps))?;
        let mut body = self.or_nil(body, at)?;
        if !steps.is_empty() {
            steps.push(body);
            body = at.node(Kind::Sequence(steps));
        }
        Ok(self.close(at, parameters, body))
    }

    fn any_parameters(&mut self, tree: &Tree, steps: &mut Vec<Node>) -> Lowered<Parameters> {
        if let Some(list) = tree.as_parameters_node().or_else(|| tree.as_block_parameters_node()?.parameters()) {
            return self.parameters(&list, steps);
        }
        let implicit = u8::from(tree.as_it_parameters_node().is_some());
        let count = tree.as_numbered_parameters_node().map_or(implicit, |numbered| numbered.maximum());
        Ok(Parameters {
            required: (1..=count).map(|n| self.own(format!("_{n}").into())).collect(),
            ..Parameters::default()
        })
    }

    fn parameters(&mut self, list: &ParametersNode, steps: &mut Vec<Node>) -> Lowered<Parameters> {
        let mut parameters = Parameters::default();
        for tree in &list.requireds() {
            parameters.required.push(self.required(&tree, steps)?);
        }
        for optional in list.optionals().iter().filter_map(|tree| tree.as_optional_parameter_node()) {
            parameters
                .optional
                .push((self.parameter(Some(optional.name()), Passing::Plain), self.node(&optional.value())?));
        }
        if let Some(rest) = list.rest() {
            parameters.rest =
                Some(self.parameter(rest.as_rest_parameter_node().and_then(|rest| rest.name()), Passing::Splat));
        }
        for tree in &list.posts() {
            parameters.trailing.push(self.required(&tree, steps)?);
        }
        for tree in &list.keywords() {
            let optional = tree.as_optional_keyword_parameter_node();
            let name = optional
                .as_ref()
                .map(|node| node.name())
                .or(tree.as_required_keyword_parameter_node().map(|node| node.name()));
            parameters
                .keywords
                .push((self.parameter(name, Passing::Keyword), self.optional(optional.map(|node| node.value()))?));
        }
        if let Some(rest) = list.keyword_rest().and_then(|rest| rest.as_keyword_rest_parameter_node()) {
            parameters.keyword_rest = Some(self.parameter(rest.name(), Passing::KeywordSplat));
        }
        if let Some(name) = list.block().and_then(|block| block.as_block_parameter_node()?.name()) {
            parameters.block = Some(self.own(text(name.as_slice())));
            self.scope().block = parameters.block;
        }
        Ok(parameters)
    }

    fn required(&mut self, tree: &Tree, steps: &mut Vec<Node>) -> Lowered<Variable> {
        let plain = tree.as_required_parameter_node();
        let name = plain.as_ref().filter(|plain| !plain.is_repeated_parameter()).map(|plain| plain.name());
        let variable = self.parameter(name, Passing::Plain);
        if plain.is_none() {
            let at = span(&tree.location());
            steps.push(at.assign(self.target(tree)?, at.local(variable)));
        }
        Ok(variable)
    }

    fn parameter(&mut self, name: Option<ConstantId>, passing: Passing) -> Variable {
        let variable = match (name, passing) {
            (Some(name), _) => self.own(text(name.as_slice())),
            (None, Passing::Splat) => self.own("*".into()),
            (None, Passing::KeywordSplat) => self.own("**".into()),
            (None, _) => self.temporary(),
        };
        self.scope().forwarded.push((passing, variable));
        variable
    }
}
