//! Types as they are written: signatures, `type` and `data`.

use std::sync::Arc;

use super::declarations::{Declaration, Module};
use super::{Parsed, Parser};
use crate::hmusic::haskell::syntax::{Type, TypeDefinition, is_constructor, span};
use crate::hmusic::haskell::tokens::Kind;
use dacapo_core::Place;

fn named(name: &str, arguments: Vec<Type>, place: &Place) -> Type {
    Type { name: name.into(), arguments, place: place.clone() }
}

fn function(from: Type, to: Type) -> Type {
    let place = span(&from.place, &to.place);
    named("->", vec![from, to], &place)
}

impl Parser {
    /// Every value can be compared and shown, and all numbers are alike. So of a context such as `Num a =>`, it only
    /// matters which variables are numbers.
    pub(super) fn signature(&mut self) -> Parsed<Type> {
        let first = self.function_type()?;
        if !self.take("=>") {
            return Ok(first);
        }
        let classes = if first.name.starts_with('(') { first.arguments } else { vec![first] };
        let numeric = ["Num", "Integral", "Fractional", "Floating", "Real", "RealFrac", "Enum"];
        let numbers = classes.iter().filter(|class| numeric.contains(&&*class.name)).flat_map(|class| &class.arguments);
        let mut whole = self.function_type()?;
        let mut pending = vec![&mut whole];
        while let Some(part) = pending.pop() {
            if numbers.clone().any(|number| number.name == part.name) {
                part.name = "Float".into();
            }
            pending.extend(&mut part.arguments);
        }
        Ok(whole)
    }

    fn function_type(&mut self) -> Parsed<Type> {
        let from = self.applied_type()?;
        Ok(if self.take("->") { function(from, self.nested(Self::function_type)?) } else { from })
    }

    fn applied_type(&mut self) -> Parsed<Type> {
        let mut first = self.plain_type()?.ok_or_else(|| self.missing("a type"))?;
        first.arguments.extend(self.plain_types()?);
        Ok(first)
    }

    fn plain_types(&mut self) -> Parsed<Vec<Type>> {
        std::iter::from_fn(|| self.plain_type().transpose()).collect()
    }

    fn plain_type(&mut self) -> Parsed<Option<Type>> {
        let opening = self.token().place.clone();
        if self.take("[") {
            let item = self.nested(Self::function_type)?;
            return Ok(Some(named("[]", vec![item], &self.close("]", &opening)?)));
        }
        if !self.take("(") {
            return Ok(self.take_kind(&Kind::Name).map(|name| named(name.text(), Vec::new(), &name)));
        }
        let mut items =
            if self.sees(")") { Vec::new() } else { self.separated(",", |parser| parser.nested(Self::function_type))? };
        let (place, name) = (self.close(")", &opening)?, format!("({})", ",".repeat(items.len().saturating_sub(1))));
        Ok(Some(if items.len() == 1 { items.remove(0) } else { named(&name, items, &place) }))
    }

    /// A `data` gives a signature for each of its constructors.
    pub(super) fn type_definition(&mut self, module: &mut Module) -> Parsed<Vec<Declaration>> {
        let is_synonym = self.advance().text() == "type";
        if !self.peek().is_some_and(|name| name.kind == Kind::Name && is_constructor(name.place.text())) {
            return Err(self.missing("a name with a capital"));
        }
        let whole = self.applied_type()?;
        self.expect("=")?;
        let meaning = is_synonym.then(|| self.function_type()).transpose()?;
        let constructors =
            if is_synonym { Vec::new() } else { self.separated("|", |parser| parser.constructor(&whole))? };
        if self.take("deriving") {
            self.plain_type()?;
        }
        let parameters = whole.arguments.iter().map(|parameter| parameter.name.clone()).collect();
        module.types.push((whole.place, Arc::new(TypeDefinition { parameters, meaning })));
        Ok(constructors)
    }

    fn constructor(&mut self, of: &Type) -> Parsed<Declaration> {
        let start = self.at;
        let first = self.applied_type()?;
        let (name, fields) = match self.operator()? {
            Some(operator) => (operator, vec![first, self.applied_type()?]),
            None => (first.place, first.arguments),
        };
        if !is_constructor(name.text()) || name.text().starts_with(['(', '[']) {
            self.at = start;
            return Err(self.missing("a constructor"));
        }
        Ok(Declaration::Signature(name, fields.into_iter().rev().fold(of.clone(), |rest, field| function(field, rest))))
    }
}
