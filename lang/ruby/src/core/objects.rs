//! What every object can do, and the little that Proc, Range and Fiber need of Rust.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::MANY;
use super::arrays::copy_as;
use super::classes::check_room;
use crate::machine::{Arguments, Fiber, Native, Ruby};
use crate::values::{Fault, Key, Object, Outcome, Range, Signal, Symbol, Value};

/// They are looked through one by one.
const MOST_FIELDS: usize = 1000;

pub(super) const OBJECT: &[Native] = &[
    Native("==", 1, 1, |ruby, a| match a.this {
        Value::Object(_) => Ok((a.this.address() == a[0].address()).into()),
        this => Ok(ruby.equal(this, &a[0])?.into()),
    }),
    Native("!=", 1, 1, |ruby, a| match a.this {
        Value::Object(_) => Ok((!ruby.send(a.this, "==", a.values)?.is_truthy()).into()),
        this => Ok((!ruby.equal(this, &a[0])?).into()),
    }),
    Native("===", 1, 1, |ruby, a| Ok(ruby.equal(a.this, &a[0])?.into())),
    Native("<=>", 1, 1, |ruby, a| match a.this {
        Value::Object(_) => Ok((a.this.address() == a[0].address()).then_some(0i64).into()),
        this => Ok(ruby.order(this, &a[0], 0)?.map(|order| order as i64).into()),
    }),
    Native("eql?", 1, 1, |ruby, a| Ok(ruby.alike(a.this, &a[0])?.into())),
    Native("equal?", 1, 1, |_, a| Ok((identity(a.this) == identity(&a[0])).into())),
    Native("object_id", 0, 0, |_, a| Ok(identity(a.this).into())),
    Native("hash", 0, 0, |ruby, a| ruby.spend(32).map(|()| digest(a.this).into())),
    Native("!", 0, 0, |_, a| Ok((!a.this.is_truthy()).into())),
    Native("nil?", 0, 0, |_, a| Ok(a.this.is_nil().into())),
    Native("class", 0, 0, |ruby, a| Ok(Value::Class(ruby.world.class_of(a.this)))),
    Native("singleton_class", 0, 0, |ruby, a| ruby.world.singleton_class(a.this).map(Value::Class)),
    Native("is_a? kind_of?", 1, 1, |ruby, a| Ok(ruby.world.is_a(a.this, a[0].class()?).into())),
    Native("respond_to?", 1, 2, |ruby, a| match ruby.world.method_of(a.this, &a[0].name()?) {
        None if matches!(a.this, Value::Object(_)) => Err(Signal::HandOver(Symbol::new("__responds_anyway?"))),
        method => Ok(method.is_some().into()),
    }),
    Native("to_s", 0, 0, |ruby, a| Ok(ruby.plain_string_of(a.this)?.into())),
    Native("inspect __inspect", 0, 0, |ruby, a| Ok(ruby.inspect_contents(a.this)?.into())),
    Native("freeze", 0, 0, |_, a| {
        frozen_flag(a.this).inspect(|flag| flag.set(true));
        Ok(a.this.clone())
    }),
    Native("frozen?", 0, 0, |_, a| Ok(frozen_flag(a.this).is_none_or(Cell::get).into())),
    Native("__copy", 0, 0, |ruby, a| copy(ruby, a.this)),
    Native("instance_variable_get", 1, 1, |ruby, a| Ok(ruby.world.field(a.this, &a[0].name()?))),
    Native("instance_variable_set", 2, 2, |ruby, a| {
        let name = a[0].name()?;
        match a.this {
            Value::Object(object) if object.field_count() >= MOST_FIELDS && object.field(&name).is_none() => {
                return Err(Fault::argument(format!("an object cannot have more than {MOST_FIELDS} variables")).into());
            }
            Value::Class(class) => check_room(class)?,
            _ => {}
        }
        ruby.world.set_field(a.this, &name, a[1].clone()).map(|()| a[1].clone())
    }),
    Native("instance_variables", 0, 0, |_, a| {
        let fields = if let Value::Object(object) = a.this { object.fields() } else { Vec::new() };
        Ok(Value::list(fields.into_iter().map(|(name, _)| name).filter(|name| !name.starts_with("@__"))))
    }),
    Native("proc", 0, 0, |_, a| Ok(Value::Proc(a.needed_block()?.clone()))),
    Native("lambda", 0, 0, |_, a| Ok(Value::Proc(Rc::new(a.needed_block()?.as_lambda())))),
    Native("format sprintf", 1, MANY, |ruby, a| {
        let pattern = ruby.text_of(&a[0])?;
        Ok(super::format::format(ruby, &pattern, &a.values[1..])?.into())
    }),
    Native("__method__", 0, 0, |_, a| Ok(a.calling_method().into())),
    Native("__raise", 1, 1, |_, a| match &a[0] {
        Value::Object(exception) => Err(Signal::Raise(exception.clone())),
        other => Err(other.is_not("an exception")),
    }),
    Native("__range", 3, 3, |_, a| Ok(Range::between(a[0].clone(), a[1].clone(), a[2].is_truthy()))),
    Native("__yield_fiber", 1, 1, |ruby, a| match ruby.world.can_park() {
        true => Err(Fault::new("FiberError", "Fiber.yield belongs in a Fiber").into()),
        false => Err(Signal::Yield(Box::new(a[0].clone()))),
    }),
];

fn digest(value: &Value) -> i64 {
    (Key(value.clone()).digest() >> 2) as i64
}

fn identity(value: &Value) -> i64 {
    match value {
        Value::Nil => 8,
        Value::False => 0,
        Value::True => 20,
        other => other.address().map_or_else(|| digest(other), |address| address as i64),
    }
}

fn frozen_flag(value: &Value) -> Option<&Cell<bool>> {
    match value {
        Value::String(text) => Some(&text.is_frozen),
        Value::Array(array) => Some(&array.is_frozen),
        Value::Hash(hash) => Some(&hash.is_frozen),
        Value::Object(object) => Some(&object.is_frozen),
        _ => None,
    }
}

fn copy(ruby: &mut Ruby, value: &Value) -> Outcome {
    Ok(match value {
        Value::String(_) => ruby.text_of(value)?.into(),
        Value::Array(array) => Value::Array(Rc::new(copy_as(ruby, value, array.class.clone())?)),
        Value::Hash(hash) => {
            let copy = Rc::new(ruby.copy_of_hash(hash, hash.class.clone())?);
            copy.set_default(&hash.default(), hash.default_is_block.get());
            Value::Hash(copy)
        }
        Value::Object(object) if !object.holds_anything() => {
            ruby.spend(object.field_count().pow(2) / 16)?;
            let copy = Rc::new(Object::new(&object.class()));
            object.fields().into_iter().for_each(|(name, value)| copy.set_field(&name, value));
            Value::Object(copy)
        }
        other => other.clone(),
    })
}

pub(super) const PROC: &[Native] = &[
    Native("to_proc", 0, 0, |_, a| Ok(a.this.clone())),
    Native("arity", 0, 0, |_, a| Ok(a.this.proc()?.arity().into())),
    Native("lambda?", 0, 0, |_, a| Ok(a.this.proc()?.is_lambda.into())),
];

pub(super) const RANGE: &[Native] = &[
    Native("begin", 0, 0, |_, a| Ok(range(a.this)?.ends()[0].clone())),
    Native("end", 0, 0, |_, a| Ok(range(a.this)?.ends()[1].clone())),
    Native("exclude_end?", 0, 0, |_, a| Ok(range(a.this)?.excludes_last.into())),
];

fn range(value: &Value) -> Outcome<&Range> {
    if let Value::Range(range) = value { Ok(range) } else { Err(value.is_not("a range")) }
}

/// Empty while it runs, and once it has ended.
type Coroutine = RefCell<Option<Fiber>>;

pub(super) const FIBER: &[Native] = &[
    Native("__start", 0, MANY, |_, a| {
        if let Value::Object(object) = a.this {
            object.hold(Coroutine::new(Some(Fiber::calling(a.needed_block()?, a.values))));
        }
        Ok(Value::Nil)
    }),
    Native("__resume", 1, 1, resume),
    Native("__has_ended?", 0, 0, |_, a| Ok(a.this.held::<Coroutine>().is_some_and(|it| it.borrow().is_none()).into())),
];

fn resume(ruby: &mut Ruby, a: Arguments) -> Outcome {
    ruby.commit(usize::MAX)?;
    let taken = a.this.held::<Coroutine>().and_then(|coroutine| Some((coroutine, coroutine.take()?)));
    let (coroutine, mut fiber) = taken.ok_or_else(|| Fault::new("FiberError", "this fiber has ended"))?;
    match ruby.nested(&mut fiber, a[0].clone()) {
        Err(Signal::Yield(value)) => {
            coroutine.replace(Some(fiber));
            Ok(*value)
        }
        ended => ended,
    }
}
