//! The memory that Linux allows this process: the limit of its container, its Slurm job or its systemd unit.

use std::fs;
use std::path::Path;

/// What the process needs besides a stage's memory: its code, its threads' stacks and its messages.
const OVERHEAD: u64 = 64 << 20;

/// The most bytes that stages can take before the system ends the process. `None` where it sets no limit.
pub fn available_memory() -> Option<u64> {
    let groups = fs::read_to_string("/proc/self/cgroup").ok()?;
    limit_of(&groups, Path::new("/sys/fs/cgroup")).map(|limit| limit.saturating_sub(OVERHEAD))
}

/// The lowest limit of the process's control groups and of those above them. Inside a container only the root of
/// the hierarchy may be there, whatever the path says.
fn limit_of(groups: &str, root: &Path) -> Option<u64> {
    let limit = |line: &str| {
        let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
        let (hierarchy, file) = match controllers {
            "" => (root.to_owned(), "memory.max"),
            "memory" => (root.join("memory"), "memory.limit_in_bytes"),
            _ => return None,
        };
        let read = |group: &Path| fs::read_to_string(hierarchy.join(group).join(file)).ok()?.trim().parse().ok();
        Path::new(path.trim_start_matches('/')).ancestors().filter_map(read).min()
    };
    groups.lines().filter_map(limit).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lowest_limit_above_the_process_counts_in_both_versions_of_control_groups() {
        let root = tempfile::tempdir().unwrap();
        for (file, limit) in [
            ("job/memory.max", "500\n"),
            ("job/step/memory.max", "max\n"),
            ("job/step/task/memory.max", "700\n"),
            ("free/memory.max", "max\n"),
            ("memory/memory.limit_in_bytes", "900\n"),
        ] {
            let path = root.path().join(file);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, limit).unwrap();
        }
        assert_eq!(limit_of("0::/job/step/task\n", root.path()), Some(500));
        assert_eq!(limit_of("0::/free\n", root.path()), None);
        assert_eq!(limit_of("5:cpu,cpuacct:/job\n4:memory:/docker/1f\n0::/\n", root.path()), Some(900));
    }
}
