//! Gives freed memory back to the system.
//!
//! glibc keeps what one thread frees for that thread alone. A large commit passes its data from
//! thread to thread and from size to size, so much of its peak would be memory that is not in use.

#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code)]
pub(super) fn trim() {
    // SAFETY: it takes no pointer, is thread-safe, and touches only memory that is free.
    unsafe { libc::malloc_trim(0) };
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub(super) fn trim() {}
