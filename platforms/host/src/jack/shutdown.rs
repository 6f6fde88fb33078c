//! Hears that the server has gone. jackd calls the callback that gives a reason, and some PipeWires only the other.

use std::ffi::{CStr, c_char, c_int};
use std::sync::OnceLock;

use super::library::{Handle, Library};

/// The argument of both callbacks. It must stay in place until its client is closed.
#[derive(Default)]
pub struct Shutdown(OnceLock<String>);

impl Shutdown {
    /// # Safety
    /// `client` must be open and not yet active, and be closed before `self` moves or is dropped.
    pub unsafe fn register(&self, jack: &Library, client: Handle) {
        let this = std::ptr::from_ref(self).cast_mut().cast();
        // SAFETY: as the caller promises.
        unsafe {
            (jack.on_shutdown)(client, without_reason, this);
            if let Some(on_info_shutdown) = jack.on_info_shutdown {
                on_info_shutdown(client, with_reason, this);
            }
        }
    }

    /// Why the server went away, if it has.
    pub fn reason(&self) -> Option<&String> {
        self.0.get()
    }
}

unsafe extern "C" fn with_reason(_status: c_int, reason: *const c_char, this: Handle) {
    // SAFETY: `register` gave JACK this pointer.
    let this = unsafe { &*this.cast::<Shutdown>() };
    // SAFETY: a reason that is not null is a C string.
    let reason = if reason.is_null() { c"it gave no reason" } else { unsafe { CStr::from_ptr(reason) } };
    this.0.get_or_init(|| reason.to_string_lossy().into());
}

unsafe extern "C" fn without_reason(this: Handle) {
    // SAFETY: the pointer is the same, and the reason may be null.
    unsafe { with_reason(0, std::ptr::null(), this) }
}
