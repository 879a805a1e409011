//! How much memory a search may take before the system would end the process.

use std::fs::read_to_string;
use std::path::Path;

/// The default for `--max-memory` in bytes, where the system tells.
pub(super) fn budget() -> Option<u64> {
    let read = |path| read_to_string(path).unwrap_or_default();
    let free = number_after(&read("/proc/meminfo"), "MemAvailable:").map(|kib| kib << 10);
    let physical = free.into_iter().chain(group_limit(&read("/proc/self/cgroup"))).min();
    // A growing table briefly has its old and its new addresses, and stacks take some too.
    let addresses = number_after(&read("/proc/self/limits"), "Max address space");
    let shares = [(physical, 80), (addresses, 45)];
    shares.into_iter().filter_map(|(bytes, percent)| Some(bytes? / 100 * percent)).min()
}

/// The tightest memory limit on the process's control groups and those above them.
fn group_limit(membership: &str) -> Option<u64> {
    let limits = membership.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (root, file) = match controllers {
            "" => ("/sys/fs/cgroup", "memory.max"),
            "memory" => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes"),
            _ => return None,
        };
        let limit = |group: &Path| {
            number_after(&read_to_string(Path::new(root).join(group).join(file)).ok()?, "")
        };
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(limit).min()
    });
    limits.min()
}

/// The first word after `label` at the start of a line, if that is a number.
fn number_after(text: &str, label: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_limit_is_the_soft_one_and_unlimited_is_none() {
        let limits = "Max stack size  unlimited  unlimited\nMax address space  4096  8192  bytes\n";
        assert_eq!(number_after(limits, "Max address space"), Some(4096));
        assert_eq!(number_after(limits, "Max stack size"), None);
        assert_eq!(number_after("max\n", ""), None);
    }
}
