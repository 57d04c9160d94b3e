//! Expressions: operators by their fixity, sections, lambdas, `let`, `if`, `case`, `do`, lists and tuples.

use std::sync::Arc;

use super::matchers::{ALIAS, matcher};
use super::{Parsed, Parser};
use crate::hmusic::haskell::syntax::*;
use crate::hmusic::haskell::tokens::Kind;
use dacapo_core::{Diagnostic, Place};

const MINUS: Fixity = (6, Side::Left);

/// A line of a `do`, or what follows the bar of a list comprehension.
enum Step {
    Draw(Matcher, Expression),
    Let(Vec<Arc<Binding>>),
    Plain(Expression),
}

impl Parser {
    pub(super) fn expression(&mut self) -> Parsed<Expression> {
        self.nested(|parser| parser.operations().and_then(|whole| parser.annotated(whole)))
    }

    pub(super) fn annotated(&mut self, whole: Expression) -> Parsed<Expression> {
        if !self.take("::") {
            return Ok(whole);
        }
        let (place, signature) = (whole.place.clone(), self.signature()?);
        Ok(expression(Form::Typed(whole, signature), &place))
    }

    /// Operands with operators between them. It leaves an operator that a `)` follows, for that is a section.
    pub(super) fn operations(&mut self) -> Parsed<Expression> {
        let (mut operands, mut operators) = (Vec::new(), Vec::<(Place, Fixity, bool)>::new());
        loop {
            while self.sees("-") {
                operators.push((self.advance(), MINUS, true));
            }
            operands.push(self.operand()?);
            let before = self.at;
            let Some(operator) = self.operator()?.filter(|_| !self.sees(")")) else {
                self.at = before;
                operators
                    .into_iter()
                    .rev()
                    .for_each(|(operator, _, is_minus)| reduce(&mut operands, &operator, is_minus));
                return Ok(operands.remove(0));
            };
            let (level, side) = self.fixities.get(operator.text()).copied().unwrap_or((9, Side::Left));
            while let Some((earlier, fixity, is_minus)) = operators.pop_if(|(_, fixity, _)| fixity.0 >= level) {
                if fixity == (level, Side::Right) && side == Side::Right {
                    operators.push((earlier, fixity, is_minus));
                    break;
                }
                if fixity.0 == level && (fixity.1, side) != (Side::Left, Side::Left) {
                    let error = Diagnostic::error(format!(
                        "{} and {} cannot be mixed without brackets",
                        earlier.text(),
                        operator.text()
                    ));
                    return Err(error.at(&operator).with_label(&earlier, "this binds as tightly"));
                }
                reduce(&mut operands, &earlier, is_minus);
            }
            operators.push((operator, (level, side), false));
        }
    }

    fn operand(&mut self) -> Parsed<Expression> {
        let start = self.token().place.clone();
        let form = if self.take("\\") {
            let parameters = self.atoms()?.iter().map(matcher).collect::<Parsed<_>>()?;
            self.expect("->")?;
            Form::Function([Clause::plain(parameters, self.expression()?)].into())
        } else if self.take("let") {
            let bindings = self.bindings()?;
            self.expect("in")?;
            Form::Let(bindings, self.expression()?)
        } else if self.take("if") {
            let condition = self.expression()?;
            let (yes, no) = (
                self.expect("then").and_then(|()| self.expression())?,
                self.expect("else").and_then(|()| self.expression())?,
            );
            choice(condition, yes, no, &self.since(&start))
        } else if self.take("case") {
            let value = self.expression()?;
            self.expect("of")?;
            let clauses =
                self.block(|parser| matcher(&parser.operations()?).and_then(|shape| parser.clause(vec![shape], "->")))?;
            if clauses.is_empty() {
                return Err(self.missing("a case"));
            }
            Form::Apply(expression(Form::Function(clauses.into()), &self.since(&start)), vec![value])
        } else if self.take("do") {
            return self.actions();
        } else {
            let mut atoms = self.atoms()?;
            let function = atoms.remove(0);
            if atoms.is_empty() {
                return Ok(function);
            }
            Form::Apply(function, atoms)
        };
        Ok(expression(form, &self.since(&start)))
    }

    /// One or more.
    fn atoms(&mut self) -> Parsed<Vec<Expression>> {
        let atoms = std::iter::from_fn(|| self.atom().transpose()).collect::<Parsed<Vec<_>>>()?;
        if atoms.is_empty() { Err(self.missing("a value")) } else { Ok(atoms) }
    }

    pub(super) fn atom(&mut self) -> Parsed<Option<Expression>> {
        let Some(token) = self.peek() else { return Ok(None) };
        let form = match (&token.kind, token.place.text()) {
            (Kind::Name, name) => Form::Name(name.into()),
            (Kind::Number(number), _) => Form::Number(*number),
            (Kind::Character(c), _) => Form::Character(*c),
            (Kind::Text(text), _) => Form::Text(text.as_str().into()),
            (Kind::Sign, "(") => return self.nested(Self::in_brackets).map(Some),
            (Kind::Sign, "[") => return self.nested(Self::list).map(Some),
            _ => return Ok(None),
        };
        let atom = expression(form, &self.advance());
        if !self.take("@") {
            return Ok(Some(atom));
        }
        let inner = self.nested(Self::atom)?.ok_or_else(|| self.missing("a pattern"))?;
        let place = self.since(&atom.place);
        Ok(Some(call(ALIAS, vec![atom, inner], &place)))
    }

    fn in_brackets(&mut self) -> Parsed<Expression> {
        let opening = self.advance();
        if self.sees(")") || self.sees(",") {
            let commas = std::iter::from_fn(|| self.take(",").then_some(",")).collect::<String>();
            return Ok(expression(Form::BuiltIn(format!("({commas})").into()), &self.close(")", &opening)?));
        }
        let is_negative = self.sees("-") && self.tokens[self.at + 1].place.text() != ")";
        if !is_negative && let Some(operator) = self.operator()? {
            let function = expression(Form::Name(operator.text().into()), &operator);
            if self.take(")") {
                return Ok(function);
            }
            // `(op right)` is `\left -> left op right`.
            let (right, left): (_, Name) = (self.operations()?, "the left side".into());
            let place = self.close(")", &opening)?;
            let whole =
                expression(Form::Apply(function, vec![expression(Form::Name(left.clone()), &place), right]), &place);
            let parameter = Matcher { shape: Shape::Named(left, None), place: place.clone() };
            return Ok(expression(Form::Function([Clause::plain(vec![parameter], whole)].into()), &place));
        }
        let mut items = self.separated(",", Self::expression)?;
        let section = if items.len() == 1 { self.operator()? } else { None };
        let place = self.close(")", &opening)?;
        Ok(match section {
            Some(operator) => {
                expression(Form::Apply(expression(Form::Name(operator.text().into()), &operator), items), &place)
            }
            None if items.len() == 1 => items.remove(0),
            None => call(&format!("({})", ",".repeat(items.len() - 1)), items, &place),
        })
    }

    fn list(&mut self) -> Parsed<Expression> {
        let opening = self.advance();
        if self.take("]") {
            return Ok(expression(Form::BuiltIn("[]".into()), &self.since(&opening)));
        }
        let mut items = self.separated(",", Self::expression)?;
        if items.len() <= 2 && self.take("..") {
            let name = if items.len() == 1 { "enumFrom" } else { "enumFromThen" };
            let last = if self.sees("]") { None } else { Some(self.expression()?) };
            let name = format!("{name}{}", if last.is_some() { "To" } else { "" });
            items.extend(last);
            return Ok(call(&name, items, &self.close("]", &opening)?));
        }
        let steps = if items.len() == 1 && self.take("|") { self.separated(",", Self::step)? } else { Vec::new() };
        let place = self.close("]", &opening)?;
        let nothing = expression(Form::List(Vec::new()), &place);
        Ok(steps.into_iter().rev().fold(expression(Form::List(items), &place), |rest, step| match step {
            Step::Draw(shape, list) => {
                let other = Matcher { shape: Shape::Anything, place: place.clone() };
                let clauses = [Clause::plain(vec![shape], rest), Clause::plain(vec![other], nothing.clone())];
                call("eachOf", vec![list, expression(Form::Function(clauses.into()), &place)], &place)
            }
            Step::Let(bindings) => expression(Form::Let(bindings, rest), &place),
            Step::Plain(condition) => expression(choice(condition, rest, nothing.clone(), &place), &place),
        }))
    }

    fn actions(&mut self) -> Parsed<Expression> {
        let mut steps = self.block(Self::step)?;
        let Some(Step::Plain(last)) = steps.pop() else { return Err(self.missing("an action to end the `do`")) };
        Ok(steps.into_iter().rev().fold(last, |rest, step| {
            let place = rest.place.clone();
            match step {
                Step::Draw(shape, action) => {
                    let then = expression(Form::Function([Clause::plain(vec![shape], rest)].into()), &place);
                    call(">>=", vec![action, then], &place)
                }
                Step::Let(bindings) => expression(Form::Let(bindings, rest), &place),
                Step::Plain(action) => call(">>", vec![action, rest], &place),
            }
        }))
    }

    fn step(&mut self) -> Parsed<Step> {
        let start = self.token().place.clone();
        if self.take("let") {
            let bindings = self.bindings()?;
            if !self.take("in") {
                return Ok(Step::Let(bindings));
            }
            return Ok(Step::Plain(expression(Form::Let(bindings, self.expression()?), &self.since(&start))));
        }
        let first = self.expression()?;
        Ok(if self.take("<-") { Step::Draw(matcher(&first)?, self.expression()?) } else { Step::Plain(first) })
    }
}

/// Applies an operator to the last operands.
fn reduce(operands: &mut Vec<Expression>, operator: &Place, is_minus: bool) {
    let arguments = operands.split_off(operands.len() - if is_minus { 1 } else { 2 });
    let place = span(if is_minus { operator } else { &arguments[0].place }, &arguments[arguments.len() - 1].place);
    operands.push(match arguments[0].form {
        Form::Number(number) if is_minus => expression(Form::Number(-number), &place),
        _ if is_minus => call("negate", arguments, &place),
        _ => expression(Form::Apply(expression(Form::Name(operator.text().into()), operator), arguments), &place),
    });
}

/// `if` is a function of no parameters, with guards.
fn choice(condition: Expression, yes: Expression, no: Expression, place: &Place) -> Form {
    let branches = vec![(vec![condition], yes), (Vec::new(), no)];
    let clause = Clause { parameters: Vec::new(), branches, locals: Vec::new() };
    Form::Apply(expression(Form::Function([clause].into()), place), Vec::new())
}
