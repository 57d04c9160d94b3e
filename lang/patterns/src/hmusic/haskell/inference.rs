//! Infers types, after Hindley and Milner, so that a mistake is found before anything is played.
//!
//! A definition is inferred when it is first met. All numbers have one type, and there are no classes.

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use super::definitions::{Definitions, PRELUDE, PRIMITIVE_TYPES};
use super::syntax::{Binding, Clause, Expression, Form, Matcher, Name, Shape, Type, is_constructor};
use super::unification::{Term, Terms};
use dacapo_core::text::did_you_mean;
use dacapo_core::{Diagnostic, Place};

type Checked<T = ()> = Result<T, Diagnostic>;

/// Of synonyms inside each other.
const DEEPEST_SYNONYM: usize = 50;

/// The local names, innermost first.
type Scope = Option<Rc<Frame>>;

#[derive(Default)]
struct Frame {
    parameters: Vec<(Name, Term)>,
    bindings: HashMap<Name, Arc<Binding>>,
    outer: Scope,
}

pub(super) struct Inference<'a> {
    definitions: &'a Definitions,
    terms: Terms,
    /// Of the definitions that have been met.
    met: HashMap<*const Binding, Term>,
}

impl<'a> Inference<'a> {
    pub fn new(definitions: &'a Definitions) -> Self {
        Self { definitions, terms: Terms::default(), met: HashMap::new() }
    }

    pub fn check_definition(&mut self, binding: &Arc<Binding>) -> Checked {
        self.type_of_binding(binding, &None, true).map(drop)
    }

    /// Holds a signature that a text gives for a built-in against the built-in's own.
    pub fn check_repetition(&mut self, repeated: &Binding) -> Checked {
        let Some((signature, own)) = repeated.signature.as_ref().zip(PRELUDE.built_in(&repeated.name)) else {
            return Ok(());
        };
        let (claimed, own) = (self.rigid(signature)?, self.type_of_binding(own, &None, false)?);
        self.agree(own, claimed, &repeated.place)
    }

    pub fn check_main(&mut self, main: &Arc<Binding>) -> Checked {
        let found = self.type_of_binding(main, &None, true)?;
        let result = self.terms.unknown();
        let action = self.terms.known("IO", vec![result]);
        self.agree(found, action, &main.place)
    }

    /// Gives its type as text, and whether it is an action.
    pub fn check_statement(&mut self, statement: &Expression) -> Checked<(String, bool)> {
        let term = self.terms.unknown();
        self.check(statement, term, &None)?;
        Ok((self.terms.show(term, &mut Vec::new()), self.terms.is_called(term, "IO")))
    }

    fn plain(&mut self, name: &str) -> Term {
        self.terms.known(name, Vec::new())
    }

    /// A copy of its type. The prelude's signatures are trusted unless `is_suspect`.
    fn type_of_binding(&mut self, binding: &Arc<Binding>, scope: &Scope, is_suspect: bool) -> Checked<Term> {
        if let Some(&term) = self.met.get(&Arc::as_ptr(binding)) {
            return Ok(self.terms.instantiate(term));
        }
        self.terms.level += 1;
        let (declared, inferred) = match &binding.signature {
            Some(signature) => {
                (self.written(signature, &mut HashMap::new(), &|terms, _| terms.any(), 0)?, self.rigid(signature)?)
            }
            None => (self.terms.unknown(), self.terms.unknown()),
        };
        if binding.signature.is_none() {
            self.terms.unify(declared, inferred);
        }
        self.met.insert(Arc::as_ptr(binding), declared);
        if is_suspect || binding.signature.is_none() {
            self.check_clauses(&binding.clauses, inferred, scope, &binding.place)?;
        }
        self.terms.level -= 1;
        self.terms.generalize(declared);
        Ok(self.terms.instantiate(declared))
    }

    /// A signature whose variables match nothing but themselves.
    fn rigid(&mut self, signature: &Type) -> Checked<Term> {
        self.written(signature, &mut HashMap::new(), &|terms, name| terms.known(name.clone(), Vec::new()), 0)
    }

    fn written(
        &mut self,
        written: &Type,
        variables: &mut HashMap<Name, Term>,
        variable: &dyn Fn(&mut Terms, &Name) -> Term,
        depth: usize,
    ) -> Checked<Term> {
        let (name, refuse) = (&written.name, |message| Err(Diagnostic::error(message).at(&written.place)));
        if depth > DEEPEST_SYNONYM || self.terms.is_exhausted() {
            return refuse(format!("{name} has no end, or is too large"));
        }
        let arguments = written.arguments.iter().map(|argument| self.written(argument, variables, variable, depth));
        let (arguments, definition) =
            (arguments.collect::<Checked<Vec<_>>>()?, self.definitions.type_called(name, &written.place));
        let primitive = PRIMITIVE_TYPES.iter().find(|(known, _)| **known == **name).map(|(_, count)| *count);
        let count = match definition.map(|definition| definition.parameters.len()).or(primitive) {
            Some(count) => count,
            None if name.starts_with(['-', '[', '(']) => arguments.len(),
            None if !is_constructor(name) => 0,
            None => {
                let guess = did_you_mean(name, self.definitions.type_names());
                return refuse(format!("there is no type {name}")).map_err(|error| error.with_optional_help(guess));
            }
        };
        if count != arguments.len() {
            return refuse(format!("{name} takes {count} types after it, and has {}", arguments.len()));
        }
        match definition.and_then(|definition| Some((&definition.parameters, definition.meaning.as_ref()?))) {
            Some((parameters, meaning)) => {
                self.written(meaning, &mut parameters.iter().cloned().zip(arguments).collect(), variable, depth + 1)
            }
            None if is_constructor(name) || &**name == "->" => Ok(self.terms.known(name.clone(), arguments)),
            None => Ok(*variables.entry(name.clone()).or_insert_with(|| variable(&mut self.terms, name))),
        }
    }

    fn type_of_name(&mut self, name: &str, place: &Place, scope: &Scope) -> Checked<Term> {
        let frames = || std::iter::successors(scope.as_ref(), |frame| frame.outer.as_ref());
        for frame in frames() {
            if let Some((_, term)) = frame.parameters.iter().find(|(known, _)| **known == *name) {
                return Ok(*term);
            }
            if let Some(binding) = frame.bindings.get(name) {
                return self.type_of_binding(binding, &Some(frame.clone()), true);
            }
        }
        if let Some(binding) = self.definitions.binding(name, place) {
            return self.type_of_binding(binding, &None, !binding.place.source().is_built_in());
        }
        let locals =
            frames().flat_map(|frame| frame.parameters.iter().map(|(name, _)| name).chain(frame.bindings.keys()));
        let known = locals.map(|name| name.to_string()).chain(self.definitions.names()).chain(PRELUDE.names());
        let help = match name {
            "x" | "o" => Some("Hits and rests are capitals: X and O.".into()),
            _ => did_you_mean(name, known),
        };
        Err(Diagnostic::error(format!("{name} is not defined")).at(place).with_optional_help(help))
    }

    fn with_bindings(&mut self, bindings: &[Arc<Binding>], outer: Scope) -> Checked<Scope> {
        let by_name = bindings.iter().map(|binding| (binding.name.clone(), binding.clone())).collect();
        let scope = Some(Rc::new(Frame { bindings: by_name, outer, ..Frame::default() }));
        for binding in bindings {
            if binding.clauses.is_empty() {
                return Err(Diagnostic::error(format!("{} has a signature, but no definition", binding.name))
                    .at(&binding.place));
            }
            self.type_of_binding(binding, &scope, true)?;
        }
        Ok(scope)
    }

    fn check_clauses(&mut self, clauses: &[Clause], expected: Term, scope: &Scope, place: &Place) -> Checked {
        for clause in clauses {
            let (mut result, mut parameters) = (expected, Vec::new());
            for parameter in &clause.parameters {
                let Some((from, to)) = self.terms.as_function(result) else {
                    let message =
                        format!("this takes more parameters than {} does", self.describe(expected, &mut Vec::new()));
                    return Err(Diagnostic::error(message)
                        .at(place)
                        .with_label(&parameter.place, "this is one too many"));
                };
                self.check_matcher(parameter, from, &mut parameters)?;
                result = to;
            }
            let scope = Some(Rc::new(Frame { parameters, outer: scope.clone(), ..Frame::default() }));
            let (scope, truth) = (self.with_bindings(&clause.locals, scope)?, self.plain("Bool"));
            for (conditions, value) in &clause.branches {
                conditions.iter().try_for_each(|condition| self.check(condition, truth, &scope))?;
                self.check(value, result, &scope)?;
            }
        }
        Ok(())
    }

    fn check_matcher(&mut self, matcher: &Matcher, expected: Term, names: &mut Vec<(Name, Term)>) -> Checked {
        let found = match &matcher.shape {
            Shape::Anything => return Ok(()),
            Shape::Named(name, _) if names.iter().any(|(earlier, _)| earlier == name) => {
                return Err(Diagnostic::error(format!("two parameters are called {name}")).at(&matcher.place));
            }
            Shape::Named(name, inner) => {
                names.push((name.clone(), expected));
                return inner.iter().try_for_each(|inner| self.check_matcher(inner, expected, names));
            }
            Shape::Number(_) => self.plain("Float"),
            Shape::Character(_) => self.plain("Char"),
            Shape::Constructor(name, parts) => {
                let mut whole = self.type_of_name(name, &matcher.place, &None)?;
                let arity = self.definitions.binding(name, &matcher.place).map_or(0, |binding| binding.arity());
                if arity != parts.len() {
                    let error =
                        Diagnostic::error(format!("{name} has {arity} parts, and is matched with {}", parts.len()));
                    return Err(error
                        .at(&matcher.place)
                        .with_help("A constructor and its parts go in brackets together."));
                }
                for part in parts {
                    let Some((from, to)) = self.terms.as_function(whole) else { break };
                    self.check_matcher(part, from, names)?;
                    whole = to;
                }
                whole
            }
        };
        self.agree(found, expected, &matcher.place)
    }

    fn check(&mut self, expression: &Expression, expected: Term, scope: &Scope) -> Checked {
        let place = &expression.place;
        let found = match &expression.form {
            Form::Name(name) => self.type_of_name(name, place, scope)?,
            Form::BuiltIn(name) => {
                let missing =
                    || Diagnostic::error(if &**name == "@" { "@ belongs left of =" } else { "this tuple is too long" });
                self.type_of_binding(PRELUDE.built_in(name).ok_or_else(|| missing().at(place))?, &None, false)?
            }
            Form::Number(_) => self.plain("Float"),
            Form::Character(_) => self.plain("Char"),
            Form::Text(_) => {
                let character = self.plain("Char");
                self.terms.known("[]", vec![character])
            }
            Form::List(items) => {
                let item = self.terms.unknown();
                let list = self.terms.known("[]", vec![item]);
                self.agree(list, expected, place)?;
                return items.iter().try_for_each(|each| self.check(each, item, scope));
            }
            Form::Apply(function, arguments) => self.check_application(function, arguments, scope)?,
            Form::Function(clauses) => return self.check_clauses(clauses, expected, scope, place),
            Form::Let(bindings, body) => {
                return self
                    .with_bindings(bindings, scope.clone())
                    .and_then(|scope| self.check(body, expected, &scope));
            }
            Form::Typed(inner, signature) => {
                let declared = self.written(signature, &mut HashMap::new(), &|terms, _| terms.unknown(), 0)?;
                self.check(inner, declared, scope).map(|()| declared)?
            }
        };
        self.agree(found, expected, place)
    }

    fn check_application(&mut self, function: &Expression, arguments: &[Expression], scope: &Scope) -> Checked<Term> {
        let mut whole = self.terms.unknown();
        self.check(function, whole, scope)?;
        for (count, argument) in arguments.iter().enumerate() {
            let Some((from, to)) = self.terms.as_function(whole) else {
                let name = if let Form::Name(name) = &function.form { name } else { "this" };
                let takes = ["no arguments".into(), "1 argument".into()]
                    .into_iter()
                    .nth(count)
                    .unwrap_or(format!("{count} arguments"));
                let error = Diagnostic::error(format!("{name} takes {takes}, and is given {}", arguments.len()))
                    .at(&function.place);
                let help =
                    "Steps are joined by :| and lanes by :||, and an argument of several words goes in brackets.";
                return Err(error.with_label(&argument.place, "this is one too many").with_help(help));
            };
            self.check(argument, from, scope).map_err(|error| {
                let is_here = error.help().is_none()
                    && error.place().is_some_and(|place| place.bytes() == argument.place.bytes());
                error.with_optional_help(bracket_advice(function, count).filter(|_| is_here).map(Into::into))
            })?;
            whole = to;
        }
        Ok(whole)
    }

    fn agree(&mut self, found: Term, expected: Term, place: &Place) -> Checked {
        let agrees = self.terms.unify(found, expected);
        if self.terms.is_exhausted() {
            return Err(Diagnostic::error("the types here are too large to work out").at(place));
        }
        if agrees {
            return Ok(());
        }
        let mut letters = Vec::new();
        let (wanted, given) = (self.describe(expected, &mut letters), self.describe(found, &mut letters));
        let is = |term, name| self.terms.is_called(term, name);
        let help = match () {
            () if is(expected, "MPattern") && place.text() == "0" => Some("A rest is the letter O."),
            () if is(expected, "Track") && is(found, "MPattern") => {
                Some("Give it an instrument: MakeTrack \"kick\" (X :| O)")
            }
            () if is(expected, "IO") && is(found, "Track") => {
                Some("To hear a track, write loop 120 (…) or play 120 (…).")
            }
            () if is(found, "->") && !is(expected, "->") => {
                Some("It may lack an argument, or brackets around it and its arguments.")
            }
            () => None,
        };
        let error = Diagnostic::error(format!("{wanted} is needed here, but this is {given}")).at(place);
        Err(error.with_optional_help(help.map(Into::into)))
    }

    fn describe(&self, term: Term, letters: &mut Vec<Term>) -> String {
        let text = self.terms.show(term, letters);
        let words = [
            ("Float", "a number"),
            ("MPattern", "a pattern"),
            ("Track", "a track"),
            ("IO", "an action"),
            ("Effect", "an effect"),
        ];
        match words.iter().find(|(name, _)| self.terms.is_called(term, name)) {
            Some((_, words)) => (*words).into(),
            None if self.terms.is_called(term, "->") => format!("a function of type {text}"),
            None => format!("a value of type {text}"),
        }
    }
}

/// For when an operand of one of HMusic's operators has the wrong type, which is most often for want of brackets.
fn bracket_advice(function: &Expression, operand: usize) -> Option<&'static str> {
    let Form::Name(name) = &function.form else { return None };
    match (&**name, operand) {
        ("|+", 1) | ("|*", 0) => Some("|+ and |* bind equally tightly, from the left, so write a |+ (2 |* b)."),
        (":|", _) => {
            Some(":| joins patterns and :|| joins tracks. After MakeTrack and its name, a pattern goes in brackets.")
        }
        (".*", 1) => Some(".* repeats a pattern, and |* a track."),
        ("|*", 1) => Some("|* repeats a track, and .* a pattern."),
        _ => None,
    }
}
