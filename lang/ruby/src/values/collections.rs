//! Strings, arrays, hashes and ranges. None may outgrow [`LONGEST`], so a slip cannot take all memory at a stroke.

use std::cell::{Cell, Ref, RefCell, RefMut};
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::release::release;
use super::{Class, Fault, Key, Outcome, Value, cycles};

const LONGEST: usize = 10_000_000;

pub fn check_length(length: usize) -> Outcome<usize> {
    if length > LONGEST {
        return Err(Fault::argument(format!("a list or a string cannot be longer than {LONGEST}")).into());
    }
    Ok(length)
}

fn thawed<'a, T>(contents: &'a RefCell<T>, is_frozen: &Cell<bool>, what: &str) -> Outcome<RefMut<'a, T>> {
    if is_frozen.get() {
        let fault = Fault::new("FrozenError", format!("{what} cannot be changed"));
        return Err(fault.help("Change a copy, which .to_a, .to_h or .dup makes.").into());
    }
    Ok(contents.borrow_mut())
}

pub struct Text {
    text: RefCell<String>,
    pub is_frozen: Cell<bool>,
}

impl Text {
    pub fn new(text: String) -> Self {
        Self { text: text.into(), is_frozen: false.into() }
    }

    pub fn get(&self) -> Ref<'_, String> {
        self.text.borrow()
    }

    pub fn change(&self) -> Outcome<RefMut<'_, String>> {
        thawed(&self.text, &self.is_frozen, "a frozen string")
    }
}

pub struct Array {
    pub(super) items: RefCell<Vec<Value>>,
    /// Set for a ring, and for an instance of a subclass.
    pub class: Option<Rc<Class>>,
    /// For a subclass to keep something in, since an array has no fields. Copies have it too.
    pub label: Option<Rc<Text>>,
    pub is_frozen: Cell<bool>,
    pub(super) is_suspect: Cell<bool>,
}

impl Array {
    pub fn new(items: Vec<Value>, class: Option<Rc<Class>>) -> Self {
        Self { items: items.into(), class, label: None, is_frozen: false.into(), is_suspect: false.into() }
    }

    pub fn frozen(items: Vec<Value>, class: Option<Rc<Class>>) -> Value {
        let array = Self::new(items, class);
        array.is_frozen.set(true);
        Value::Array(Rc::new(array))
    }

    /// With the same items and label, and not frozen.
    pub fn copy_as(&self, class: Option<Rc<Class>>) -> Self {
        let mut copy = Self::new(self.items().clone(), class);
        copy.label = self.label.clone();
        copy
    }

    #[inline]
    pub fn items(&self) -> Ref<'_, Vec<Value>> {
        self.items.borrow()
    }

    pub fn len(&self) -> usize {
        self.items().len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// A negative index counts from the end.
    #[inline]
    pub fn at(&self, index: i64) -> Value {
        let items = self.items();
        let index = if index < 0 { index + items.len() as i64 } else { index };
        usize::try_from(index).ok().and_then(|index| items.get(index)).cloned().unwrap_or_default()
    }

    /// The items, for a change that puts `added` among them.
    pub fn change(self: &Rc<Self>, added: &[Value]) -> Outcome<RefMut<'_, Vec<Value>>> {
        if added.iter().any(Value::is_container) && !self.is_suspect.replace(true) {
            cycles::suspect(cycles::Suspect::Array(Rc::downgrade(self)));
        }
        thawed(&self.items, &self.is_frozen, if self.class.is_some() { "a ring" } else { "a frozen list" })
    }

    pub fn append(self: &Rc<Self>, added: &[Value]) -> Outcome<()> {
        check_length(self.len() + added.len())?;
        self.change(added)?.extend_from_slice(added);
        Ok(())
    }
}

impl Drop for Array {
    fn drop(&mut self) {
        release(self.items.get_mut().iter_mut());
    }
}

pub type Entries = IndexMap<Key, Value, FxBuildHasher>;

pub struct Hash {
    pub(super) entries: RefCell<Entries>,
    /// What a missing key gives, or the block that works it out.
    pub(super) default: RefCell<Value>,
    pub default_is_block: Cell<bool>,
    /// Set for one of Sonic Pi's maps, and for an instance of a subclass.
    pub class: Option<Rc<Class>>,
    pub is_frozen: Cell<bool>,
    pub(super) is_suspect: Cell<bool>,
}

impl Hash {
    pub fn new(entries: Entries, class: Option<Rc<Class>>) -> Self {
        let [default_is_block, is_frozen, is_suspect] = Default::default();
        Self { entries: entries.into(), default: RefCell::default(), default_is_block, class, is_frozen, is_suspect }
    }

    pub fn frozen(entries: Entries, class: Option<Rc<Class>>) -> Value {
        let hash = Self::new(entries, class);
        hash.is_frozen.set(true);
        Value::Hash(Rc::new(hash))
    }

    pub fn entries(&self) -> Ref<'_, Entries> {
        self.entries.borrow()
    }

    pub fn get(&self, key: &Value) -> Option<Value> {
        self.entries().get(&Key(key.clone())).cloned()
    }

    pub fn default(&self) -> Value {
        self.default.borrow().clone()
    }

    pub fn set_default(self: &Rc<Self>, default: &Value, is_block: bool) {
        self.receive(default);
        self.default.replace(default.clone());
        self.default_is_block.set(is_block);
    }

    pub fn insert(self: &Rc<Self>, key: &Value, value: &Value) -> Outcome<()> {
        self.receive(key);
        self.receive(value);
        let mut entries = self.change()?;
        check_length(entries.len() + 1)?;
        entries.insert(Key::stored(key), value.clone());
        Ok(())
    }

    /// The entries, for a change that adds none.
    pub fn change(&self) -> Outcome<RefMut<'_, Entries>> {
        thawed(&self.entries, &self.is_frozen, if self.class.is_some() { "a map" } else { "a frozen hash" })
    }

    fn receive(self: &Rc<Self>, value: &Value) {
        if value.is_container() && !self.is_suspect.replace(true) {
            cycles::suspect(cycles::Suspect::Hash(Rc::downgrade(self)));
        }
    }
}

impl Drop for Hash {
    fn drop(&mut self) {
        let entries = self.entries.get_mut();
        if entries.keys().any(|key| key.0.is_container()) {
            release(entries.drain(..).flat_map(|(key, value)| [key.0, value]).collect::<Vec<_>>().iter_mut());
        }
        release(entries.values_mut().chain([self.default.get_mut()]));
    }
}

pub struct Range {
    pub first: Value,
    pub last: Value,
    pub excludes_last: bool,
}

impl Range {
    /// The start and the length that it picks out of a list of `size` items; None if it starts beyond them.
    pub fn within(&self, size: usize) -> Outcome<Option<(usize, usize)>> {
        let size = size as i64;
        let position = |end: &Value| end.integer().map(|index| if index < 0 { index + size } else { index });
        let start = if self.first.is_nil() { 0 } else { position(&self.first)? };
        let end =
            if self.last.is_nil() { size } else { position(&self.last)?.saturating_add((!self.excludes_last).into()) };
        Ok((0..=size).contains(&start).then(|| (start as usize, (end.clamp(start, size) - start) as usize)))
    }
}

impl Drop for Range {
    fn drop(&mut self) {
        release([&mut self.first, &mut self.last].into_iter());
    }
}
