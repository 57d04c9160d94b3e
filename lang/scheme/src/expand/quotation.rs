//! `quote` and `quasiquote`.

use super::{Expander, Use};
use crate::data::{Answer, nil};
use crate::ir::Expr;
use dacapo_core::reader::{Datum, Kind};

pub(super) fn quote(expander: &mut Expander, form: &Use) -> Answer<Expr> {
    let [datum] = form.args else { return Err(form.misshapen()) };
    Ok(Expr::Constant(expander.constant(datum)))
}

pub(super) fn quasiquote(expander: &mut Expander, form: &Use) -> Answer<Expr> {
    let [template] = form.args else { return Err(form.misshapen()) };
    let has_holes = || template.place.text().contains(',') || template.place.text().contains("unquote");
    // The text of what a macro or `eval` has made says nothing of it.
    let first = template.as_list().and_then(<[_]>::first).filter(|_| expander.macro_uses == 0);
    let is_as_read = first.is_some_and(|first| first.place.bytes().start > template.place.bytes().start);
    if template.is_large() && is_as_read && !has_holes() {
        return Ok(Expr::Constant(expander.constant(template)));
    }
    expander.fill(template, 1, form)
}

/// `(unquote x)` and its kin, as the word and `x`.
fn marked(items: &[Datum]) -> Option<(&str, &Datum)> {
    let [word, inner] = items else { return None };
    Some((word.as_name().filter(|word| matches!(*word, "quasiquote" | "unquote" | "unquote-splicing"))?, inner))
}

impl Expander<'_> {
    /// `level` counts the quasiquotes around `template` that no unquote has undone.
    fn fill(&mut self, template: &Datum, level: usize, form: &Use) -> Answer<Expr> {
        let place = &template.place;
        match &template.kind {
            Kind::List(items) => match marked(items) {
                Some(("unquote", inner)) if level == 1 => self.expand(inner, form.scope),
                Some(("unquote-splicing", _)) if level == 1 => Err(form.misshapen_at(template)),
                Some((word, _)) => {
                    let level = if word == "quasiquote" { level + 1 } else { level - 1 };
                    self.fill_items(items, Expr::Constant(nil()), level, form)
                }
                // `(a . ,b)` reads as `(a unquote b)`.
                None if items.len() > 2 && marked(&items[items.len() - 2..]).is_some() => {
                    let (items, tail) = items.split_at(items.len() - 2);
                    let tail = self.fill(&Datum::list(tail, place), level, form)?;
                    self.fill_items(items, tail, level, form)
                }
                None if level == 1 && self.is_taken_in_pieces(template, form.scope) => {
                    Ok(self.fill_in_pieces(template))
                }
                None => self.fill_items(items, Expr::Constant(nil()), level, form),
            },
            Kind::Dotted(items, tail) => {
                let tail = self.fill(tail, level, form)?;
                self.fill_items(items, tail, level, form)
            }
            Kind::Vector(items) => {
                let items = self.fill_items(items, Expr::Constant(nil()), level, form)?;
                Ok(self.call_built_in("list->vector", vec![items], place))
            }
            _ => Ok(Expr::Constant(self.constant(template))),
        }
    }

    fn fill_items(&mut self, items: &[Datum], tail: Expr, level: usize, form: &Use) -> Answer<Expr> {
        let place = &form.whole.place;
        let (mut lists, mut singles) = (Vec::new(), Vec::new());
        for item in items {
            match item.as_list().and_then(marked) {
                Some(("unquote-splicing", inner)) if level == 1 => {
                    lists.push(self.call_built_in("list", std::mem::take(&mut singles), place));
                    lists.push(self.expand(inner, form.scope)?);
                }
                _ => singles.push(self.fill(item, level, form)?),
            }
        }
        singles.push(tail);
        let last = self.call_built_in("cons*", singles, place);
        if lists.is_empty() {
            return Ok(last);
        }
        lists.push(last);
        Ok(self.call_built_in("append", lists, place))
    }
}
