//! The `worker` program's refusals. Its work is tested with a coordinator, in `coordinator/tests/cluster`.

use std::process::Command;

#[test]
fn bad_arguments_get_status_2_and_their_cause() {
    for (arguments, cause) in [
        ("", "no server is named"),
        ("--server ftp://127.0.0.1:1", "starts with http:// or https://"),
        ("--server http://127.0.0.1:1 --threads 0", "--threads must be from 1"),
        ("--server http://127.0.0.1:1 --instruction-set abacus", "this processor has"),
        ("--server http://127.0.0.1:1 --exit-when-idle soon", "written as 30s"),
        ("--server http://127.0.0.1:1 --token-file no-such-file", "no-such-file"),
        ("--server http://127.0.0.1:1 --tls-ca ca.pem", "needs an address that starts with https://"),
    ] {
        let mut worker = Command::new(env!("CARGO_BIN_EXE_worker"));
        let output = worker.env_remove("FORTHWITH_SERVER").args(arguments.split_whitespace()).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && message.contains(cause), "{arguments}: {message}");
    }
}
