//! Every public item of the three crates of release 0.1, with its signature. If this compiles, they are all still there.
//!
//! The lists are a record of that release: nothing in them may be changed or taken out.
#![allow(clippy::type_complexity, reason = "the types are as they were released")]

use std::panic::{RefUnwindSafe, UnwindSafe};

/// The auto traits, which a private field can take away.
trait Auto: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {}

impl<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe> Auto for T {}

/// A value of any type, for code that is never run.
fn any<T>() -> T {
    unreachable!()
}

macro_rules! implements {
    ($type:ty: $($bounds:tt)*) => {
        const _: fn() = {
            fn check<T: $($bounds)*>() {}
            check::<$type>
        };
    };
}

/// Constants, and functions as pointers. `This` is the type.
macro_rules! members {
    ($type:ty; $($name:ident: $signature:ty;)*) => {
        const _: () = {
            type This = $type;
            $(const _: $signature = This::$name;)*
        };
    };
}

/// Functions that no pointer can stand for. Each is called from one with its signature.
macro_rules! generic {
    ($type:ident; $($name:ident $([$($bounds:tt)*])? ($($argument:ident: $kind:ty),*) $(-> $result:ty)?;)*) => {
        #[allow(dead_code)]
        const _: () = {
            $(fn $name<$($($bounds)*)?>($($argument: $kind),*) $(-> $result)? { $type::$name($($argument),*) })*
        };
    };
}

/// With `only`, they are all that a literal needs.
macro_rules! fields {
    (only $type:ident; $($name:ident: $kind:ty),*) => {
        const _: fn() -> $type = || $type { $($name: super::any::<$kind>()),* };
        fields! { $type; $($name: $kind),* }
    };
    ($type:ident; $($name:ident: $kind:ty),*) => {
        $(const _: fn(&$type) -> *const $kind = |it| &raw const it.$name;)*
    };
}

/// With `only`, they are all that a `match` needs.
macro_rules! variants {
    (only $type:ident; $($name:ident $(($($item:ty),*))? $({ $($field:ident: $kind:ty),* })?),*) => {
        const _: fn($type) = |it| match it { $($type::$name { .. } => {})* };
        variants! { $type; $($name $(($($item),*))? $({ $($field: $kind),* })?),* }
    };
    ($type:ident; $($name:ident $(($($item:ty),*))? $({ $($field:ident: $kind:ty),* })?),*) => {
        $(const _: fn() -> $type =
            || $type::$name $(($(super::any::<$item>()),*))? $({ $($field: super::any::<$kind>()),* })?;)*
    };
}

/// A trait can be implemented with the required methods alone, and with all.
macro_rules! implementable {
    ($trait:ident; required { $($required:tt)* } provided { $($provided:tt)* }) => {
        implementable! { $trait; $($required)* }
        implementable! { $trait; $($required)* $($provided)* }
    };
    ($trait:ident; $(fn $name:ident $arguments:tt $(-> $result:ty)?;)*) => {
        const _: Option<&dyn Send> = {
            struct Theirs;
            impl $trait for Theirs { $(fn $name $arguments $(-> $result)? { super::any() })* }
            Some(&Theirs)
        };
    };
}

mod audio;
mod examples;
mod lang;
mod runtime;
