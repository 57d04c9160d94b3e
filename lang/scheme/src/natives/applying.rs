//! What `apply` stands on. However long its list is, only so many arguments pass through Steel's stack.

use std::rc::Rc;
use std::sync::LazyLock;

use dacapo_core::Diagnostic;
use rustc_hash::FxHashMap;

use super::arguments::truth;
use super::{Native, lists, natives, numbers, output, passed_on, strings, text, vectors};
use crate::data::{Answer, Handle, Object, Val, discard, expected, handle, is_nil, items, list_onto, nil, split};
use crate::steps::{Body, counted};

const MOST_ARGUMENTS: usize = 4096;

/// Stands last among a procedure's arguments for all further ones, and becomes the tail of its rest.
struct Surplus(Val);

impl Handle for Surplus {}

impl std::fmt::Display for Surplus {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("…")
    }
}

natives! {
    "(%native? procedure)" "" => |a| truth(matches!(a[0], Val::FuncV(_) | Val::BuiltIn(_)));
    "(%spread arguments)" "One of Steel's lists, from single arguments and a last list." => |a| {
        let (mut arguments, last) = single_and_last(&a[0])?;
        let mut rest = last.clone();
        while let Some((head, tail)) = split(&rest) {
            if arguments.len() >= MOST_ARGUMENTS {
                arguments.push(Object::Handle(Rc::new(Surplus(std::mem::replace(&mut rest, nil())))).into());
                break;
            }
            arguments.push(head);
            rest = tail;
        }
        if is_nil(&rest) { Ok(Val::ListV(arguments.into_iter().collect())) } else { Err(expected("a list", &last)) }
    };
    "(%rest arguments)" "One of our lists from one of Steel's." => |a| match &a[0] {
        Val::ListV(items) if !items.is_empty() => {
            let mut items: Vec<_> = items.iter().cloned().collect();
            let surplus = items.last().filter(|_| items.len() > MOST_ARGUMENTS / 2).and_then(handle::<Surplus>);
            items.truncate(items.len() - usize::from(surplus.is_some()));
            Ok(list_onto(items, surplus.map_or_else(nil, |surplus| surplus.0.clone())))
        }
        empty => Ok(empty.clone()),
    };
    "(%apply-native procedure arguments)" "" => stepwise |a| {
        let (single, last) = single_and_last(&a[1])?;
        let arguments = if single.is_empty() { items(&last)? } else { counted(single).chain(counted(items(&last)?)).collect() };
        let outcome = body_of(&a[0], arguments.len()).map(|body| body(&arguments));
        discard(arguments);
        outcome?.map_err(passed_on)
    };
}

fn single_and_last(arguments: &Val) -> Answer<(Vec<Val>, Val)> {
    let mut single = items(arguments)?;
    let last = single.pop().unwrap_or_else(nil);
    Ok((single, last))
}

fn address(procedure: &Val) -> usize {
    match procedure {
        Val::FuncV(body) => *body as usize,
        Val::BuiltIn(body) => *body as usize,
        _ => 0,
    }
}

fn body_of(procedure: &Val, arguments: usize) -> Answer<Body> {
    /// The stepwise ones and others that count their work, and so take any number of arguments.
    static COUNTING: LazyLock<FxHashMap<usize, Body>> = LazyLock::new(|| {
        let plain =
            [lists::ALL, numbers::ALL, output::ALL, strings::ALL, text::ALL, vectors::ALL].into_iter().flatten();
        let stepwise = super::all().flat_map(|(_, all)| all).filter(|native| native.stepwise.is_some());
        plain.chain(stepwise).map(|native: &Native| (address(&native.procedure()), native.call)).collect()
    });
    match procedure {
        Val::FuncV(body) if arguments <= MOST_ARGUMENTS => Ok(*body),
        _ => COUNTING.get(&address(procedure)).copied().ok_or_else(|| {
            Diagnostic::error(format!("cannot give more than {MOST_ARGUMENTS} arguments to this built-in"))
        }),
    }
}
