//! A form with copies of all that it can see, so that another thread can unfold and compile it.

use std::collections::HashMap;
use std::sync::Arc;

use dacapo_audio::{DataBlock, Kernel};
use dacapo_core::Diagnostic;
use dacapo_core::reader::Datum;

use super::library::{Additions, Defined, Library};
use super::{Outer, OuterValue};

pub struct Detached {
    form: Datum,
    library: Library,
    variables: HashMap<Arc<str>, OuterValue>,
}

/// A definition that has been made in a copy of a library, for the library itself to take.
pub struct Unfolded {
    pub(crate) defined: Defined,
    pub(crate) additions: Additions,
}

impl Detached {
    pub fn new(form: &Datum, library: &Library, outer: &dyn Outer) -> Self {
        let names = library.names_in_reach_of(form).into_iter();
        let variables = names.filter_map(|name| outer.get(&name).map(|value| (name, value))).collect();
        Self { form: form.clone(), library: library.clone(), variables }
    }

    /// See [`Library::define`].
    pub fn define(mut self) -> Result<Unfolded, Diagnostic> {
        let defined = self.library.define(&self.form, &|name: &str| self.variables.get(name).cloned())?;
        Ok(Unfolded { additions: self.library.additions(Some(&defined.name)), defined })
    }

    /// See [`Library::compile_code`].
    pub fn compile_code(self, name: &str, data: &DataBlock) -> Result<Kernel, Diagnostic> {
        self.library.compile_code(name, &self.form, data, &|name: &str| self.variables.get(name).cloned())
    }
}
