//! A core's 32-bit `usize` and `isize`, on a machine where they are wider.
//!
//! The tool rewrites users' kernels to call this, so that `run` gives `sim`'s bytes. Every `usize` then holds a value
//! that a `u32` can, and every `isize` one that an `i32` can. The rewriting knows no types, so what it calls takes any
//! type, and leaves all others alone.

mod methods;

pub use methods::{METHODS, OnCore, signed, unsigned};

/// What is known of a type. Whoever states it vouches for the type's layout.
#[derive(Clone, Copy)]
pub enum Kind {
    /// It is a `usize`, or wraps one transparently.
    Usize,
    /// The same for `isize`.
    Isize,
    /// Another primitive integer.
    Integer,
    /// Anything else.
    Other,
}

/// # Safety
/// `kind` must be true of `T`.
#[inline(always)]
const unsafe fn cut<T>(value: &mut T, kind: Kind) {
    let (unsigned, signed) = ((&raw mut *value).cast::<usize>(), (&raw mut *value).cast::<isize>());
    // SAFETY: as the caller promises.
    unsafe {
        match kind {
            Kind::Usize => *unsigned = *unsigned as u32 as usize,
            Kind::Isize => *signed = *signed as i32 as isize,
            Kind::Integer | Kind::Other => {}
        }
    }
}

/// A shift of 64 bits looks at six bits of its count, and a core's at five: this clears the sixth.
///
/// # Safety
/// `kind` must be true of `T`.
#[inline(always)]
const unsafe fn cut_count<T>(count: &mut T, kind: Kind, shifted: Kind) {
    if matches!(shifted, Kind::Usize | Kind::Isize) && !matches!(kind, Kind::Other) {
        let lowest = if cfg!(target_endian = "little") { 0 } else { size_of::<T>() - 1 };
        // SAFETY: the byte is part of an integer.
        unsafe { *(&raw mut *count).cast::<u8>().add(lowest) &= !32 }
    }
}

/// For code that runs. A type is known by its name, which the optimiser compares.
pub mod running {
    use std::any::type_name;
    use std::num::{TryFromIntError, Wrapping};

    use super::{Kind, cut, cut_count};

    /// Sound for the types that it is asked about: no other crate's type can have the name of one of `core`'s.
    #[inline(always)]
    fn is<T, U>() -> bool {
        size_of::<T>() == size_of::<U>() && type_name::<T>() == type_name::<U>()
    }

    #[inline(always)]
    fn kind<T>() -> Kind {
        if is::<T, usize>() || is::<T, Wrapping<usize>>() {
            Kind::Usize
        } else if is::<T, isize>() || is::<T, Wrapping<isize>>() {
            Kind::Isize
        } else if matches!(type_name::<T>(), "u8" | "i8" | "u16" | "i16" | "u32" | "i32" | "u64" | "i64") {
            Kind::Integer
        } else {
            Kind::Other
        }
    }

    /// The value that a core would have got.
    #[inline(always)]
    pub fn fit<T>(mut value: T) -> T {
        fit_in_place(&mut value);
        value
    }

    /// The same, after an assignment.
    #[inline(always)]
    pub fn fit_in_place<T>(value: &mut T) {
        type Converted<T> = Result<T, TryFromIntError>;
        // SAFETY: each cast is to the type that `T` has been found to be.
        unsafe {
            cut(value, kind::<T>());
            if is::<T, Converted<usize>>() {
                let result = &mut *(&raw mut *value).cast::<Converted<usize>>();
                *result = result.and_then(u32::try_from).map(|word| word as usize);
            } else if is::<T, Converted<isize>>() {
                let result = &mut *(&raw mut *value).cast::<Converted<isize>>();
                *result = result.and_then(i32::try_from).map(|word| word as isize);
            }
        }
    }

    /// The count by which a core would shift a `T`.
    #[inline(always)]
    pub fn count<T, C>(_: &T, mut count: C) -> C {
        // SAFETY: `kind` is true of every type.
        unsafe { cut_count(&mut count, kind::<C>(), kind::<T>()) };
        count
    }
}

/// The same for constants and `const fn`s. They cannot ask for a type's name, but their operators take only primitives.
pub mod constant {
    pub use super::methods::on_core;
    use super::{Kind, cut, cut_count};

    /// A type that an operator can give in a constant.
    ///
    /// # Safety
    /// `KIND` must be true of it.
    pub unsafe trait Primitive: Copy {
        /// What it is.
        const KIND: Kind;
    }

    macro_rules! primitives {
        ($($kind:ident: $($ty:ty),*;)*) => {$($(
            // SAFETY: the list below is right.
            unsafe impl Primitive for $ty {
                const KIND: Kind = Kind::$kind;
            }
        )*)*};
    }
    primitives! {
        Usize: usize;
        Isize: isize;
        Integer: u8, i8, u16, i16, u32, i32, u64, i64, u128, i128;
        Other: bool, char, f32, f64;
    }

    /// The value that a core would have got.
    #[inline(always)]
    pub const fn fit<T: Primitive>(mut value: T) -> T {
        fit_in_place(&mut value);
        value
    }

    /// The same, after an assignment.
    #[inline(always)]
    pub const fn fit_in_place<T: Primitive>(value: &mut T) {
        // SAFETY: as `Primitive` promises.
        unsafe { cut(value, T::KIND) }
    }

    /// The count by which a core would shift a `T`.
    #[inline(always)]
    pub const fn count<T: Primitive, C: Primitive>(_: &T, mut count: C) -> C {
        // SAFETY: as `Primitive` promises.
        unsafe { cut_count(&mut count, C::KIND, T::KIND) };
        count
    }
}

/// A shift or a compound assignment, as a core does it. `$context` is [`running`] or [`constant`]. The right side of an
/// assignment is worked out first, as it is for primitives.
#[doc(hidden)]
#[macro_export]
macro_rules! narrowed {
    ($context:ident shift $value:expr, $operator:tt, $count:expr) => {
        match ($value, $count) {
            (__value, __count) => {
                let __count = $crate::narrow::$context::count(&__value, __count);
                $crate::narrow::$context::fit(__value $operator __count)
            }
        }
    };
    ($context:ident assign $place:expr, $operator:tt, $value:expr) => {
        match $value {
            __value => {
                #[allow(static_mut_refs)]
                let __place = &mut $place;
                *__place $operator __value;
                $crate::narrow::$context::fit_in_place(__place)
            }
        }
    };
    ($context:ident assign_shift $place:expr, $operator:tt, $count:expr) => {
        match $count {
            __count => {
                #[allow(static_mut_refs)]
                let __place = &mut $place;
                let __count = $crate::narrow::$context::count(&*__place, __count);
                *__place $operator __count;
                $crate::narrow::$context::fit_in_place(__place)
            }
        }
    };
}
