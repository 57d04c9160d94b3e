//! A kernel's machine code, which is freed with the kernel.
#![allow(unsafe_code)]

use std::sync::{Mutex, OnceLock};

use cranelift_codegen::ir::{AbiParam, types};
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};

use super::branches::Branches;
use super::emit::emit;
use super::layout::Layout;
use super::vectors::Vectors;
use crate::graph::{Graph, Rate};

/// Takes the slots, the first frame of sound, a count of frames that is at least 1, and the first frame of what a
/// synth adds its sound to. Only the audio-rate function uses the last three.
pub(super) type Entry = unsafe extern "C" fn(*mut u8, *mut u8, usize, *const u8);

pub(super) struct Code {
    pub note: Entry,
    pub control: Entry,
    pub audio: Entry,
    _memory: Memory,
}

/// The mutex is never locked: it makes the module, which is only dropped, `Sync`.
struct Memory(Mutex<Option<JITModule>>);

impl Drop for Memory {
    fn drop(&mut self) {
        if let Some(module) = self.0.get_mut().ok().and_then(Option::take) {
            // SAFETY: entries are called only through a `Machine`, which holds the kernel that owns this memory.
            unsafe { module.free_memory() }
        }
    }
}

impl Code {
    pub fn compile(graph: &Graph, layout: &Layout) -> Result<Self, String> {
        let isa = this_machine()?;
        let mut module = JITModule::new(JITBuilder::with_isa(isa.clone(), default_libcall_names()));
        let (mut context, mut scratch) = (module.make_context(), FunctionBuilderContext::new());
        let (mut functions, branches) = (Vec::new(), Branches::of(graph, layout));
        for rate in [Rate::Note, Rate::Control, Rate::Audio] {
            context.func.signature.params.extend([AbiParam::new(types::I64); 4]);
            let builder = FunctionBuilder::new(&mut context.func, &mut scratch);
            emit(Vectors::new(builder, graph.role, &*isa), graph, layout, &branches, rate)
                .finalize(isa.frontend_config());
            let id = module.declare_anonymous_function(&context.func.signature).map_err(|error| error.to_string())?;
            module.define_function(id, &mut context).map_err(|error| format!("{error:?}"))?;
            module.clear_context(&mut context);
            functions.push(id);
        }
        module.finalize_definitions().map_err(|error| error.to_string())?;
        let [note, control, audio] = [0, 1, 2].map(|index| {
            // SAFETY: the function was defined above with four 64-bit arguments and this machine's C convention.
            unsafe { std::mem::transmute::<*const u8, Entry>(module.get_finalized_function(functions[index])) }
        });
        Ok(Self { note, control, audio, _memory: Memory(Mutex::new(Some(module))) })
    }
}

fn this_machine() -> Result<OwnedTargetIsa, String> {
    static ISA: OnceLock<Result<OwnedTargetIsa, String>> = OnceLock::new();
    let describe = || {
        let mut flags = settings::builder();
        // The graph is folded, shared and hoisted already. Cranelift's own pass would move every constant out of the
        // loop, where they crowd the state out of the registers.
        let verify = if cfg!(test) { "true" } else { "false" };
        let choices = [("opt_level", "none"), ("enable_verifier", verify), ("is_pic", "false")];
        for (name, value) in choices {
            flags.set(name, value).map_err(|error| error.to_string())?;
        }
        cranelift_native::builder()?.finish(settings::Flags::new(flags)).map_err(|error| error.to_string())
    };
    ISA.get_or_init(describe).clone()
}
