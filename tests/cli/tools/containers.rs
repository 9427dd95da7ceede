//! What a container does to a process, in namespaces of the test's own.

use crate::common::archive_of;
use crate::sandbox::{Sandbox, WITH_DEFAULTS, text};
use crate::signals::at_work;

#[test]
#[ignore = "needs unshare, and permission to make namespaces"]
fn a_signal_ends_it_as_process_one_too() {
    let sandbox = Sandbox::new();
    let running = at_work(
        &sandbox,
        &format!("{WITH_DEFAULTS} unshare -Urpf --kill-child"),
    );
    let parent = running.0.id();
    sandbox
        .shell(&format!(
            "kill -TERM $(< /proc/{parent}/task/{parent}/children)"
        ))
        .succeeds();
    running.wait().says(128 + 15, &[]);
    sandbox.assert_holds(&[]);
}

/// The start of a command that sees one made-up cgroup, with `limit` in `file`.
fn in_cgroup(sandbox: &Sandbox, membership: &str, file: &str, limit: u64) -> &'static str {
    sandbox.write("membership", membership);
    sandbox.write(format!("groups/{file}"), limit.to_string());
    r#"exec unshare -Urm bash -ec 'mount -n --bind groups /sys/fs/cgroup
        mount -n --bind membership /proc/$$/cgroup; exec "$@"' -"#
}

#[test]
#[ignore = "needs unshare, and permission to make namespaces"]
fn a_memory_controller_that_is_mounted_with_another_sets_the_limit() {
    let sandbox = Sandbox::with(&["f"]);
    let file = "cpu,memory/job/memory.limit_in_bytes";
    let start = in_cgroup(&sandbox, "4:cpu,memory:/job\n", file, 20 << 20);
    sandbox
        .shell(&format!("{start} gz-like f"))
        .fails("but the limit is 4 MiB");
}

#[test]
#[ignore = "needs unshare, and permission to make namespaces"]
fn a_soft_limit_costs_threads_and_refuses_nothing() {
    let original = text().repeat(4);
    for (limit, threads) in [(1 << 20, 1), (1 << 30, 3)] {
        let sandbox = Sandbox::new();
        let start = in_cgroup(&sandbox, "0::/job\n", "job/memory.high", limit);
        let mut running = sandbox.start(&format!("{start} gz-like -d -T3"));
        running.feed(&archive_of(&original));
        assert_eq!(running.receive(original.len()), original);
        assert_eq!(running.status("Threads"), threads);
    }
}

#[test]
#[ignore = "needs unshare, and permission to make namespaces"]
fn reading_a_sparse_file_does_not_fill_a_tmpfs() {
    let script = "mkdir small; unshare -Urm bash -euo pipefail -c 'mount -n -t tmpfs -o size=2M none small
        truncate -s 8M small/s; gz-like -1c small/s | gz-like -d | cmp - small/s; stat -c %b small/s'";
    assert_eq!(Sandbox::new().shell(script).prints(), "0\n");
}
