//! Definitions, with their signatures, clauses, guards and `where`.

use std::collections::HashMap;
use std::sync::Arc;

use indexmap::IndexMap;

use super::matchers::matcher;
use super::{Parsed, Parser};
use crate::hmusic::haskell::syntax::*;
use crate::hmusic::haskell::tokens::Kind;
use dacapo_core::{Diagnostic, Place};

/// A whole text.
#[derive(Default)]
pub(in crate::hmusic::haskell) struct Module {
    pub bindings: Vec<Arc<Binding>>,
    /// Signatures of built-ins, which the text only repeats.
    pub repeated: Vec<Arc<Binding>>,
    pub types: Vec<(Place, Arc<TypeDefinition>)>,
    /// Expressions that stand by themselves, as at a prompt.
    pub statements: Vec<Expression>,
    pub fixities: HashMap<Name, Fixity>,
}

pub(super) enum Declaration {
    Signature(Place, Type),
    Clause(Place, Clause),
    /// Such as `(a, b) = …`
    Destructuring(Matcher, Clause),
    Statement(Expression),
}

impl Parser {
    pub(super) fn module(mut self) -> Parsed<Module> {
        if self.take("module") {
            while self.peek().is_some() && !self.sees("where") {
                self.advance();
            }
            self.expect("where")?;
        }
        let mut module = Module::default();
        let declarations = self.block(|parser| parser.top_level(&mut module))?;
        if self.token().kind != Kind::End {
            (self.item, self.blocks) = (self.at, 0);
            return Err(self.missing("a new definition"));
        }
        let (statements, others) =
            declarations.into_iter().flatten().partition(|it| matches!(it, Declaration::Statement(_)));
        module.bindings = gather(others)?;
        let statement = |declaration| if let Declaration::Statement(it) = declaration { Some(it) } else { None };
        module.statements = Vec::into_iter(statements).filter_map(statement).collect();
        Ok(Module { fixities: self.fixities, ..module })
    }

    fn top_level(&mut self, module: &mut Module) -> Parsed<Vec<Declaration>> {
        if self.take("import") {
            // All that there is comes without asking.
            while self.peek().is_some() && !self.sees(";") {
                self.advance();
            }
            return Ok(Vec::new());
        }
        if self.sees("class") || self.sees("instance") {
            let error = Diagnostic::error("HMusic has no type classes").at(&self.token().place);
            return Err(error.with_help("Every value can be compared and shown without one."));
        }
        if self.sees("data") || self.sees("newtype") || self.sees("type") {
            return self.type_definition(module);
        }
        let start = self.at;
        if self.take("let") {
            let declarations = self.block(Self::declaration)?;
            if self.token().place.text() != "in" {
                return Ok(declarations.into_iter().flatten().collect());
            }
            self.at = start;
        }
        self.declaration()
    }

    fn declaration(&mut self) -> Parsed<Vec<Declaration>> {
        if self.fixity()? {
            return Ok(Vec::new());
        }
        let left = self.operations()?;
        if matches!(left.form, Form::Name(_) | Form::BuiltIn(_)) && (self.sees("::") || self.sees(",")) {
            let mut names = vec![left];
            while self.take(",") {
                names.push(self.atom()?.ok_or_else(|| self.missing("a name"))?);
            }
            self.expect("::")?;
            let signature = self.signature()?;
            return Ok(names
                .iter()
                .map(|name| Declaration::Signature(name.place.clone(), signature.clone()))
                .collect());
        }
        if !self.sees("=") && !self.sees("|") {
            return Ok(vec![Declaration::Statement(self.annotated(left)?)]);
        }
        let (mut head, mut parameters) = (&left, Vec::new());
        while let Form::Apply(function, arguments) = &head.form {
            parameters.splice(..0, arguments);
            head = function;
        }
        Ok(vec![match &head.form {
            Form::Name(name) if !is_constructor(name) => {
                let parameters = parameters.into_iter().map(matcher).collect::<Parsed<_>>()?;
                Declaration::Clause(head.place.clone(), self.clause(parameters, "=")?)
            }
            Form::Name(name) if parameters.is_empty() => {
                let error = Diagnostic::error(format!("{name} cannot be defined, since it begins with a capital"))
                    .at(&head.place);
                return Err(error.with_help("Capitals are for constructors, such as X and MakeTrack."));
            }
            _ => Declaration::Destructuring(matcher(&left)?, self.clause(Vec::new(), "=")?),
        }])
    }

    /// What follows the parameters. `sign` is `=` in a definition and `->` in a `case`.
    pub(super) fn clause(&mut self, parameters: Vec<Matcher>, sign: &str) -> Parsed<Clause> {
        let mut branches = Vec::new();
        loop {
            let bar = self.take("|").then(|| self.tokens[self.at - 1].place.clone());
            let conditions = if bar.is_some() { self.separated(",", Self::operations)? } else { Vec::new() };
            self.expect(sign).map_err(|error| match &bar {
                Some(bar) => error.with_label(bar, "a lone | begins a guard").with_help("Steps are joined by :|."),
                None => error,
            })?;
            branches.push((conditions, self.expression()?));
            if bar.is_none() || !self.sees("|") {
                break;
            }
        }
        let locals = if self.take("where") { self.bindings()? } else { Vec::new() };
        Ok(Clause { parameters, branches, locals })
    }

    /// The block after `let` or `where`.
    pub(super) fn bindings(&mut self) -> Parsed<Vec<Arc<Binding>>> {
        let declarations = self.block(Self::declaration)?;
        if declarations.is_empty() && self.token().kind == Kind::End {
            return Err(self.missing("a definition"));
        }
        gather(declarations.into_iter().flatten().collect())
    }
}

/// Puts the clauses and the signature of each name together.
fn gather(declarations: Vec<Declaration>) -> Parsed<Vec<Arc<Binding>>> {
    let mut all: IndexMap<Name, (Place, Option<Type>, Vec<Clause>)> = IndexMap::new();
    let mut last: Option<Name> = None;
    for declaration in declarations {
        let clauses = match declaration {
            Declaration::Signature(place, signature) => {
                let entry = all.entry(name_at(&place)).or_insert_with(|| (place.clone(), None, Vec::new()));
                if entry.1.replace(signature).is_some() {
                    return Err(twice(&place, &entry.0));
                }
                continue;
            }
            Declaration::Clause(place, clause) => vec![(name_at(&place), place, clause)],
            Declaration::Destructuring(whole, clause) => destructure(&whole, clause),
            Declaration::Statement(stray) => {
                return Err(Diagnostic::error("a definition has to come here")
                    .at(&stray.place)
                    .with_help("Write name = value."));
            }
        };
        for (name, place, clause) in clauses {
            let (first_place, _, earlier) =
                all.entry(name.clone()).or_insert_with(|| (place.clone(), None, Vec::new()));
            match earlier.first().map(|first| (first.parameters.len(), clause.parameters.len())) {
                Some((0, _)) => return Err(twice(&place, first_place)),
                Some(_) if last.as_ref() != Some(&name) => return Err(twice(&place, first_place)),
                Some((before, now)) if before != now => {
                    let error = Diagnostic::error(format!("{name} has {now} parameters here, and {before} above"));
                    return Err(error.at(&place).with_label(first_place, "first defined here"));
                }
                _ => earlier.push(clause),
            }
            last = Some(name);
        }
    }
    let binding = |(name, (place, signature, clauses)): (Name, (_, _, Vec<_>))| {
        Arc::new(Binding { name, signature, clauses: clauses.into(), place })
    };
    Ok(all.into_iter().map(binding).collect())
}

fn name_at(place: &Place) -> Name {
    place.text().into()
}

fn twice(place: &Place, first: &Place) -> Diagnostic {
    Diagnostic::error(format!("{} is defined twice", place.text())).at(place).with_label(first, "first here")
}

/// One hidden definition for the whole value, and one for each name in it.
fn destructure(whole: &Matcher, clause: Clause) -> Vec<(Name, Place, Clause)> {
    let hidden: Name = format!("the value at {}", whole.place.bytes().start).into();
    let pick = |(name, place): (&Name, &Place)| {
        let picker =
            Form::Function([Clause::plain(vec![whole.clone()], expression(Form::Name(name.clone()), place))].into());
        let picked =
            Form::Apply(expression(picker, &whole.place), vec![expression(Form::Name(hidden.clone()), &whole.place)]);
        (name.clone(), place.clone(), Clause::plain(Vec::new(), expression(picked, &whole.place)))
    };
    whole.names().into_iter().map(pick).chain([(hidden.clone(), whole.place.clone(), clause)]).collect()
}
