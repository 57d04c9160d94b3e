//! What a tuple has to be like.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::Arc;

use regex_automata::meta::Regex;
use serde::{Deserialize, Serialize};

use crate::Data;

/// Bytes of a compiled expression.
const LARGEST_EXPRESSION: usize = 1 << 18;
const REMEMBERED_EXPRESSIONS: usize = 64;
/// Bytes. A store holds the patterns of all who wait.
const HEAVIEST: usize = 1 << 14;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Comparison {
    Below,
    AtMost,
    AtLeast,
    Above,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Test {
    /// Numbers are equal if they have the same value, whatever their kind.
    Equal(Data),
    /// Holds for a number that compares so with this one.
    Compare(Comparison, Data),
    /// Holds for a text or a symbol in which this regular expression is found. Finding takes linear time.
    Expression(Arc<str>),
}

type Tests = Vec<Vec<Test>>;

/// Matches a tuple that has a field for each list of tests, and passes them all.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "Tests", into = "Tests")]
pub struct Pattern {
    fields: Arc<Tests>,
    expressions: Arc<HashMap<Arc<str>, Arc<Regex>>>,
}

impl TryFrom<Tests> for Pattern {
    type Error = String;

    fn try_from(fields: Tests) -> Result<Self, String> {
        let (mut expressions, mut weight) = (HashMap::new(), fields.len() * size_of::<Vec<Test>>());
        for test in fields.iter().flatten() {
            weight += match test {
                Test::Equal(data) | Test::Compare(_, data) => data.weight(),
                Test::Expression(text) => HEAVIEST / 16 + text.len(),
            };
            if weight > HEAVIEST {
                break;
            } else if let Test::Expression(text) = test {
                expressions.insert(text.clone(), compile(text)?);
            }
        }
        if weight > HEAVIEST {
            return Err("cannot look for so large a pattern".into());
        }
        Ok(Self { fields: fields.into(), expressions: expressions.into() })
    }
}

impl From<Pattern> for Tests {
    fn from(pattern: Pattern) -> Self {
        Arc::unwrap_or_clone(pattern.fields)
    }
}

impl Pattern {
    pub(super) fn matches(&self, tuple: &Data) -> bool {
        let Data::List(fields) = tuple else { return false };
        let passes = |(tests, field): (&Vec<Test>, &Data)| tests.iter().all(|test| self.holds(test, field));
        fields.len() == self.fields.len() && self.fields.iter().zip(fields).all(passes)
    }

    fn holds(&self, test: &Test, field: &Data) -> bool {
        let order = |other: &Data| match (field, other) {
            (Data::Integer(one), Data::Integer(other)) => Some(one.cmp(other)),
            _ => field.as_f64()?.partial_cmp(&other.as_f64()?),
        };
        match (test, field) {
            (Test::Equal(wanted), _) => wanted == field || order(wanted).is_some_and(|order| order.is_eq()),
            (Test::Compare(comparison, limit), _) => order(limit).is_some_and(|order| match comparison {
                Comparison::Below => order.is_lt(),
                Comparison::AtMost => order.is_le(),
                Comparison::AtLeast => order.is_ge(),
                Comparison::Above => order.is_gt(),
            }),
            (Test::Expression(source), Data::Text(text) | Data::Symbol(text)) => {
                self.expressions[source].is_match(&**text)
            }
            (Test::Expression(_), _) => false,
        }
    }
}

fn compile(text: &Arc<str>) -> Result<Arc<Regex>, String> {
    thread_local! {
        static COMPILED: RefCell<HashMap<Arc<str>, Arc<Regex>>> = RefCell::default();
    }
    COMPILED.with_borrow_mut(|compiled| {
        if let Some(known) = compiled.get(text) {
            return Ok(known.clone());
        }
        let limit = Regex::config().nfa_size_limit(Some(LARGEST_EXPRESSION));
        let expression = Regex::builder().configure(limit).build(text).map_err(|error| {
            let cause = error.syntax_error().map_or("it is too large".into(), ToString::to_string);
            let cause = cause.lines().last().unwrap_or_default().trim_start_matches("error: ");
            format!("cannot use the regular expression {text:?}: {cause}")
        })?;
        if compiled.len() >= REMEMBERED_EXPRESSIONS {
            compiled.clear();
        }
        Ok(compiled.entry(text.clone()).or_insert(expression.into()).clone())
    })
}
