//! The released gRPC interface. `jobs.proto` beside this file is the release's, without its comments.

use std::collections::BTreeSet;

/// Each call, field and value, after the service, message or enum that it belongs to.
fn declarations(proto: &str) -> BTreeSet<String> {
    let mut owner = "";
    let mut declared = BTreeSet::new();
    for line in proto.lines().map(|line| line.split("//").next().unwrap()) {
        if line.starts_with(char::is_alphabetic) {
            owner = line.split(['{', ';']).next().unwrap().trim();
            declared.insert(owner.to_string());
        } else if line.contains(';') {
            declared.insert(format!("{owner}: {}", line.trim()));
        }
    }
    declared
}

#[test]
fn every_call_and_field_keeps_its_name_type_and_number() {
    let released = declarations(include_str!("jobs.proto"));
    assert!(released.contains("message Item: uint32 line = 3;"));
    let current = declarations(include_str!("../../../proto/forthwith/v1/jobs.proto"));
    let gone: Vec<_> = released.difference(&current).collect();
    assert!(gone.is_empty(), "{gone:#?}");
}
