//! The memory that this process may still take: the least of what the machine, its control groups and `ulimit` leave.

use std::path::{Path, PathBuf};

pub fn free() -> Option<u64> {
    let mut system = sysinfo::System::new();
    system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());
    let machine = Some(system.available_memory()).filter(|&free| free > 0);
    [machine, in_control_groups(Path::new("/proc/self")), address_space()].into_iter().flatten().min()
}

/// Reads the number that follows `key` at the start of a line of `file`.
fn figure(file: &Path, key: &str) -> Option<u64> {
    let text = std::fs::read_to_string(file).ok()?;
    text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
}

/// The least memory that any of the process's control groups has left. Slurm and systemd set their limit on some group
/// between the process's own and the root, so every one of those is asked. sysinfo reads only the root.
fn in_control_groups(process: &Path) -> Option<u64> {
    let groups = std::fs::read_to_string(process.join("cgroup")).ok()?;
    let mounts = std::fs::read_to_string(process.join("mountinfo")).ok()?;
    let own = mounts.lines().filter_map(|mount| own_group(mount, &groups));
    let room = |(top, own): (PathBuf, PathBuf)| own.ancestors().filter_map(|group| left_in(&top.join(group))).min();
    own.filter_map(room).min()
}

/// Reads one line of `mountinfo`. If it mounts a hierarchy of control groups that can limit memory, returns the mount
/// point and the path of the process's group below it.
fn own_group(mount: &str, groups: &str) -> Option<(PathBuf, PathBuf)> {
    let (place, kind) = mount.split_once(" - ")?;
    let has_memory = |list: &str| list.split(',').any(|controller| controller == "memory");
    let is_unified = match kind.split(' ').collect::<Vec<_>>()[..] {
        ["cgroup2", ..] => true,
        ["cgroup", _, options] if has_memory(options) => false,
        _ => return None,
    };
    let mut memberships = groups.lines().filter_map(|line| line.split_once(':')?.1.split_once(':'));
    let (_, group) = memberships
        .find(|(controllers, _)| if is_unified { controllers.is_empty() } else { has_memory(controllers) })?;
    let [_, _, _, root, top, ..] = place.split(' ').collect::<Vec<_>>()[..] else { return None };
    // A container sees only a part of the hierarchy.
    Some((top.into(), Path::new(group).strip_prefix(root).unwrap_or(Path::new("")).to_owned()))
}

/// The bytes that one control group has left under its limit. The page cache is not counted as used, because the kernel
/// gives it back.
fn left_in(group: &Path) -> Option<u64> {
    [("memory.max", "anon "), ("memory.limit_in_bytes", "total_rss ")].into_iter().find_map(|(limit, used)| {
        Some(figure(&group.join(limit), "")?.saturating_sub(figure(&group.join("memory.stat"), used).unwrap_or(0)))
    })
}

/// The bytes that `ulimit -v` leaves, less an eighth for the stacks and the allocator's reserves.
#[cfg(target_os = "linux")]
fn address_space() -> Option<u64> {
    let used = 1024 * figure(Path::new("/proc/self/status"), "VmSize:").unwrap_or(0);
    rlimit::Resource::AS.get_soft().ok().map(|limit| limit.saturating_sub(used) / 8 * 7)
}

#[cfg(not(target_os = "linux"))]
fn address_space() -> Option<u64> {
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    fn room(groups: &str, mount: &str, files: &[(&str, &str)]) -> Option<u64> {
        let folder = tempfile::tempdir().unwrap();
        let mounts =
            format!("1 0 8:1 / / rw - ext4 disk rw\n{}", mount.replace("TOP", &folder.path().display().to_string()));
        for (name, content) in [("cgroup", groups), ("mountinfo", &mounts)].iter().chain(files) {
            let path = folder.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, content).unwrap();
        }
        in_control_groups(folder.path())
    }

    #[test]
    fn the_least_limit_from_the_own_group_upwards_counts() {
        let unified = [
            ("slurm/memory.max", "9000\n"),
            ("slurm/job/memory.max", "5000\n"),
            ("slurm/job/memory.stat", "anon 1000\nfile 3000\nanon_thp 7\n"),
            ("slurm/job/step/memory.max", "max\n"),
            ("slurm/other/memory.max", "10\n"),
        ];
        assert_eq!(
            room("0::/slurm/job/step\n", "2 1 0:2 / TOP rw shared:9 - cgroup2 cgroup2 rw", &unified),
            Some(4000)
        );
        assert_eq!(room("0::/free\n", "2 1 0:2 / TOP rw - cgroup2 cgroup2 rw", &unified), None);
        let old = [("job/memory.limit_in_bytes", "700\n"), ("job/memory.stat", "rss 1\ntotal_rss 200\n")];
        let mount = "2 1 0:2 /box TOP rw - cgroup cgroup rw,memory";
        assert_eq!(room("5:cpu:/\n4:memory:/box/job\n0::/\n", mount, &old), Some(500));
    }
}
