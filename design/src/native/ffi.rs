//! Slices and panics, in forms that can pass between the tool and a library that another compiler built.

use std::ffi::c_void;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::Panicked;

/// A slice with a layout that two compilers agree on.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Raw<T>(*mut T, pub usize);

impl<T> Raw<T> {
    pub fn of(slice: &[T]) -> Self {
        Raw(slice.as_ptr().cast_mut(), slice.len())
    }

    pub fn of_mut(slice: &mut [T]) -> Self {
        Raw(slice.as_mut_ptr(), slice.len())
    }

    /// The first of `count` equal pieces.
    #[inline(always)]
    pub fn divide(self, count: usize) -> Self {
        Raw(self.0, if count > 1 && self.1 > 0 { self.1 / count } else { self.1 })
    }

    /// The `index`-th slice of this length.
    #[inline(always)]
    pub fn nth(&self, index: usize) -> *mut [T] {
        std::ptr::slice_from_raw_parts_mut(self.0.wrapping_add(index * self.1), self.1)
    }
}

/// Carries a kernel's panic back to its caller, where another allocator may be in use.
#[repr(C)]
pub struct Reporter {
    /// Takes the context, and the panic's message, file and line. The line is 0 if there is no place.
    on_panic: unsafe extern "C" fn(*mut c_void, Raw<u8>, Raw<u8>, u32),
    context: *mut c_void,
}

impl Reporter {
    /// The caller's side: makes a call, and gives any panic that was reported during it.
    #[inline(always)]
    pub fn listen(call: impl FnOnce(&Reporter)) -> Result<(), Panicked> {
        let mut panicked: Option<Panicked> = None;
        call(&Reporter { on_panic: keep_panic, context: (&raw mut panicked).cast() });
        panicked.map_or(Ok(()), Err)
    }

    /// The kernel's side: does some work, and reports its panic.
    #[inline(always)]
    pub fn guard(&self, work: impl FnOnce()) {
        if let Err(payload) = catch_unwind(AssertUnwindSafe(work)) {
            let Panicked { message, place } = Panicked::caught(&*payload);
            let (file, line) = place.unwrap_or_default();
            // SAFETY: the context is the function's own, and both texts outlive the call.
            unsafe { (self.on_panic)(self.context, Raw::of(message.as_bytes()), Raw::of(file.as_bytes()), line) }
        }
    }
}

/// # Safety
/// `context` must point to an `Option<Panicked>`, and both slices must be live.
unsafe extern "C" fn keep_panic(context: *mut c_void, message: Raw<u8>, file: Raw<u8>, line: u32) {
    // SAFETY: as the caller promises.
    unsafe {
        let text = |bytes: Raw<u8>| String::from_utf8_lossy(&*bytes.nth(0)).into_owned();
        let place = (line > 0).then(|| (text(file), line));
        *context.cast::<Option<Panicked>>() = Some(Panicked { message: text(message), place });
    }
}
