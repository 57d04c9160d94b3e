//! A synth, an effect or a kit, by name.

use std::collections::HashSet;
use std::sync::{Arc, OnceLock};

use dacapo_audio::Kernel;
use dacapo_audio::graph::{Graph, Role};

use super::definition::{Definition, Drum, Functions, Shape};
use super::translate::{self, Context};
use crate::text::Diagnostic;

/// Clones share the kernel. It can be sent to another thread.
#[derive(Clone)]
pub(crate) struct Sound(Arc<Inner>);

struct Inner {
    definition: Arc<Definition>,
    sample_rate: u32,
    /// The names whose `define-dsp` would change it.
    mentioned: HashSet<Arc<str>>,
    /// `None` for a kit.
    kernel: OnceLock<Result<Option<Kernel>, Diagnostic>>,
}

impl Sound {
    /// It is compiled when it is first needed.
    pub(super) fn built_in(definition: &Arc<Definition>, sample_rate: u32) -> Self {
        let (mentioned, kernel) = Default::default();
        Self(Arc::new(Inner { definition: definition.clone(), sample_rate, mentioned, kernel }))
    }

    pub(super) fn compile(definition: &Arc<Definition>, context: Context) -> Result<Self, Diagnostic> {
        let (kernel, mentioned) = match &definition.shape {
            Shape::Kernel(role, options) => {
                let (graph, mentioned) = translate::sound(definition, *role, options, context)?;
                (Some(compile(&definition.name, graph).map_err(|error| error.at(&definition.form.place))?), mentioned)
            }
            _ => Default::default(),
        };
        let (definition, sample_rate) = (definition.clone(), context.sample_rate);
        Ok(Self(Arc::new(Inner { definition, sample_rate, mentioned, kernel: Ok(kernel).into() })))
    }

    pub fn name(&self) -> &Arc<str> {
        &self.0.definition.name
    }

    pub fn is_built_in(&self) -> bool {
        self.0.definition.is_built_in()
    }

    pub fn is_effect(&self) -> bool {
        matches!(self.0.definition.shape, Shape::Kernel(Role::Effect, _))
    }

    /// Compiles a built-in sound, the first time. A kit has no kernel of its own.
    pub fn kernel(&self) -> Result<Option<Kernel>, Diagnostic> {
        let compile = || {
            let context = Context { sample_rate: self.0.sample_rate, functions: &Functions::new(), outer: &() };
            Self::compile(&self.0.definition, context)?.kernel()
        };
        self.0.kernel.get_or_init(compile).clone()
    }

    /// Whether [`kernel`](Self::kernel) would return at once.
    pub fn is_ready(&self) -> bool {
        self.0.kernel.get().is_some()
    }

    /// Each option's name and default, without waiting for the compiler.
    pub fn options(&self) -> Vec<(String, f64)> {
        let own = |(name, default): (&str, f64)| (name.to_owned(), default);
        match (self.compiled_kernel(), &self.0.definition.shape) {
            (Some(kernel), _) => kernel.parameters().map(own).collect(),
            (_, Shape::Kernel(role, options)) => {
                let context = Context { sample_rate: self.0.sample_rate, functions: &Functions::new(), outer: &() };
                let translated = translate::sound(&self.0.definition, *role, options, context);
                translated.map(|(graph, _)| graph.parameters().map(own).collect()).unwrap_or_default()
            }
            _ => self.default_note().map(|note| own(("note", note))).into_iter().collect(),
        }
    }

    pub(super) fn compiled_kernel(&self) -> Option<&Kernel> {
        self.0.kernel.get()?.as_ref().ok()?.as_ref()
    }

    pub(super) fn definition(&self) -> &Arc<Definition> {
        &self.0.definition
    }

    pub(super) fn mentions(&self, name: &str) -> bool {
        self.0.mentioned.contains(name)
    }

    /// Empty unless it is a kit.
    pub(super) fn drums(&self) -> &[Drum] {
        match &self.0.definition.shape {
            Shape::Kit(drums) => drums,
            _ => &[],
        }
    }

    pub(super) fn default_note(&self) -> Option<f64> {
        self.drums().first()?.notes.first().copied()
    }
}

pub(super) fn compile(name: &str, graph: Graph) -> Result<Kernel, Diagnostic> {
    Kernel::compile(name, graph).map_err(|error| Diagnostic::error(error.to_string()))
}
