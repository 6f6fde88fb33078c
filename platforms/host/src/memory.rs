//! How much more memory this process can have.
//!
//! Rust ends a process whose allocation fails, and Linux one that touches more than there is, so the question has to be
//! asked first.

use std::fs::read_to_string;
use std::path::Path;

/// The bytes that can still be taken, where the system says.
pub fn available() -> Option<u64> {
    let under_caps = [("Max address space", "VmSize:"), ("Max data size", "VmData:")].map(under_cap);
    if under_caps[0].is_some() {
        share_one_arena();
    }
    under_caps.into_iter().chain([on_machine(), in_control_groups()]).flatten().min()
}

/// What `ulimit` leaves.
fn under_cap((limit, used): (&str, &str)) -> Option<u64> {
    let limit = field("/proc/self/limits", limit)?;
    Some(limit.saturating_sub(1024 * field("/proc/self/status", used)?))
}

fn on_machine() -> Option<u64> {
    let swap = field("/proc/meminfo", "SwapFree:").unwrap_or(0);
    Some(1024 * (field("/proc/meminfo", "MemAvailable:")? + swap))
}

/// What the tightest limit of a container or a service leaves. Cached files do not count as used, since they give way.
fn in_control_groups() -> Option<u64> {
    let groups = read_to_string("/proc/self/cgroup").ok()?;
    let own = Path::new(groups.lines().find_map(|line| line.strip_prefix("0::/"))?);
    let left = |group: &Path| {
        let folder = Path::new("/sys/fs/cgroup").join(group);
        Some(field(folder.join("memory.max"), "")?.saturating_sub(field(folder.join("memory.stat"), "anon ")?))
    };
    own.ancestors().filter_map(left).min()
}

/// The number that follows `name` at the start of a line. There is none for `unlimited` or `max`.
fn field(file: impl AsRef<Path>, name: &str) -> Option<u64> {
    let text = read_to_string(file).ok()?;
    text.lines().find_map(|line| line.strip_prefix(name))?.split_whitespace().next()?.parse().ok()
}

/// glibc sets 64 MiB of addresses aside for each new thread, which would use up a cap on them unseen.
fn share_one_arena() {
    // SAFETY: it only changes a setting of the allocator, under the allocator's own lock.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}

/// An amount of memory to three digits or so, in the units of `ulimit` and `free`.
pub fn describe(bytes: u64) -> String {
    let mebibytes = bytes as f64 / f64::from(1 << 20);
    if mebibytes < 1024.0 { format!("{mebibytes:.0} MiB") } else { format!("{:.2} GiB", mebibytes / 1024.0) }
}
