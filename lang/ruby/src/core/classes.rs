//! What classes and modules can do.

use std::rc::Rc;

use super::MANY;
use crate::machine::{Arguments, Native, Ruby};
use crate::values::{Array, Class, Entries, Fault, Hash, Method, Object, Outcome, Value};

/// A class's methods, constants and variables are listed, and its ancestors searched, in one piece.
const MOST_NAMES: usize = 10_000;
const MOST_ANCESTORS: usize = 300;

pub(super) const MODULE: &[Native] = &[
    Native("name", 0, 0, |_, a| Ok(a.this.class()?.name.get().cloned().into())),
    Native("superclass", 0, 0, |_, a| Ok(a.this.class()?.superclass.clone().map(Value::Class).into())),
    Native("ancestors", 0, 0, |_, a| Ok(Value::list(a.this.class()?.ancestors(false).into_iter().map(Value::Class)))),
    Native("===", 1, 1, |ruby, a| Ok(ruby.world.is_a(&a[0], a.this.class()?).into())),
    Native("<= include?", 1, 1, |_, a| Ok(a.this.class()?.is_kind_of(a[0].class()?).into())),
    Native("allocate", 0, 0, allocate),
    Native("__new_class", 1, 1, |ruby, a| ruby.world.new_class(&a[0]).map(Value::Class)),
    Native("__new_module", 0, 0, |_, _| Ok(Value::Class(Class::new(None, true)))),
    Native("__include", 1, 1, |ruby, a| {
        let module = a[0].as_class().filter(|class| class.is_module).ok_or_else(|| a[0].is_not("a module"))?;
        if a.this.class()?.ancestors(false).len() + module.ancestors(false).len() > MOST_ANCESTORS {
            return Err(Fault::argument(format!("a class cannot have more than {MOST_ANCESTORS} ancestors")).into());
        }
        ruby.world.include(a.this.class()?, module);
        Ok(Value::Nil)
    }),
    Native("__borrow_from", 1, 1, |_, a| Ok(a.this.class()?.lender.set(a[0].class()?.clone()).is_ok().into())),
    Native("define_method", 1, 2, |ruby, a| {
        let block = a[1].as_proc().map_or_else(|| a.needed_block(), Ok)?;
        check_room(a.this.class()?)?;
        ruby.world.define_as(a.this.class()?, &a[0].name()?, block);
        Ok(a[0].clone())
    }),
    Native("alias_method", 2, 2, |ruby, a| {
        check_room(a.this.class()?)?;
        let method = instance_method(a.this, &a[1])?;
        let missing = || Fault::new("NameError", format!("there is no method called {}", a[1].brief()));
        ruby.world.define(a.this.class()?, &a[0].name()?, Some(method.ok_or_else(missing)?));
        Ok(a[0].clone())
    }),
    Native("remove_method", 0, MANY, |ruby, a| {
        ruby.commit(4 * a.values.len())?;
        for name in a.values {
            ruby.spend(4)?;
            ruby.world.define(a.this.class()?, &name.name()?, None);
        }
        Ok(a.this.clone())
    }),
    Native("method_defined?", 1, 1, |_, a| Ok(instance_method(a.this, &a[0])?.is_some().into())),
    Native("__arity", 1, 1, |ruby, a| match ruby.world.method_of(&a[0].array()?.at(0), &a[0].array()?.at(1).name()?) {
        Some(Method::Ruby(method)) => Ok(method.arity().into()),
        _ => Ok(Value::Integer(-1)),
    }),
    Native("__own_methods", 0, 0, |ruby, a| ruby.list(a.this.class()?.method_names().into_iter())),
    Native("__constants", 0, 0, |ruby, a| {
        let names = Vec::from_iter(a.this.class()?.constants.borrow().keys().cloned());
        ruby.list(names.into_iter())
    }),
    Native("const_defined?", 1, 1, |_, a| Ok(a.this.class()?.constant(&a[0].name()?).is_some().into())),
    Native("const_get", 1, 1, |ruby, a| {
        let name = a[0].name()?;
        let found = a.this.class()?.constant(&name).or_else(|| ruby.world.classes.top_level.constant(&name));
        found.ok_or_else(|| Fault::new("NameError", format!("there is nothing called {name}")).into())
    }),
    Native("const_set", 2, 2, |_, a| {
        check_room(a.this.class()?)?;
        a.this.class()?.set_constant(&a[0].name()?, a[1].clone());
        Ok(a[1].clone())
    }),
];

pub(super) fn check_room(class: &Class) -> Outcome<()> {
    if class.size() >= MOST_NAMES {
        return Err(Fault::argument(format!("a class cannot have more than {MOST_NAMES} methods and constants")).into());
    }
    Ok(())
}

fn instance_method(class: &Value, name: &Value) -> Outcome<Option<Method>> {
    let name = name.name()?;
    Ok(class.class()?.ancestors(true).iter().find_map(|class| class.own_method(&name)))
}

fn allocate(ruby: &mut Ruby, a: Arguments) -> Outcome {
    let (class, classes) = (a.this.class()?, &ruby.world.classes);
    let subclass_of = |base: &Rc<Class>| (class.id != base.id).then(|| class.clone());
    Ok(if class.is_kind_of(&classes.array) {
        Value::Array(Rc::new(Array::new(Vec::new(), subclass_of(&classes.array))))
    } else if class.is_kind_of(&classes.hash) {
        Value::Hash(Rc::new(Hash::new(Entries::default(), subclass_of(&classes.hash))))
    } else if class.is_kind_of(&classes.string) {
        "".into()
    } else {
        Object::new(class).into()
    })
}
