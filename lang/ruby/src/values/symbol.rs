//! Names that compare by address. Those that nothing uses any more are forgotten, so making symbols does not leak.

use std::borrow::Borrow;
use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Deref;
use std::rc::Rc;

use rustc_hash::FxBuildHasher;

#[derive(Clone)]
pub struct Symbol(Rc<Spelling>);

pub type Table<T> = HashMap<Symbol, T, FxBuildHasher>;

/// Boxed once more, to keep a symbol one word wide.
#[derive(PartialEq, Eq, Hash)]
struct Spelling(Box<str>);

#[derive(PartialEq, Eq, Hash)]
struct Known(Rc<Spelling>);

impl Borrow<str> for Known {
    fn borrow(&self) -> &str {
        &self.0.0
    }
}

/// Names are spread over so many tables, so that none takes long to grow or to weed.
const TABLES: usize = 256;

thread_local! {
    static KNOWN: RefCell<[HashSet<Known, FxBuildHasher>; TABLES]> =
        RefCell::new(std::array::from_fn(|_| HashSet::default()));
}

impl Symbol {
    pub fn new(name: &str) -> Self {
        KNOWN.with_borrow_mut(|tables| {
            let known = &mut tables[(FxBuildHasher.hash_one(name) >> 24) as usize % TABLES];
            if let Some(found) = known.get(name) {
                return Self(found.0.clone());
            }
            if known.len() == known.capacity() {
                known.retain(|symbol| Rc::strong_count(&symbol.0) > 1);
                known.reserve(known.len().max(14));
            }
            let spelling = Rc::new(Spelling(name.into()));
            known.insert(Known(spelling.clone()));
            Self(spelling)
        })
    }

    #[inline]
    pub fn address(&self) -> usize {
        Rc::as_ptr(&self.0).addr()
    }
}

impl Deref for Symbol {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0.0
    }
}

impl AsRef<str> for Symbol {
    fn as_ref(&self) -> &str {
        self
    }
}

impl PartialEq for Symbol {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Symbol {}

impl Hash for Symbol {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_usize(self.address());
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self)
    }
}
