//! The released commands, flags, variables and exit statuses.

use std::fs;
use std::path::Path;

use tempfile::tempdir;

use crate::run;

const READING: &str = "--outputs 2 --columns x,3 --decimal-mark comma --offset -1";
const SERVER: &str = "--server http://127.0.0.1:1 --token-file token --tls-ca ca.pem";
const RESULT: &str = "--json --csv folder --report report.html";
const SEARCH: &str = "--time 1m30s --max-len 9 --words -ROT --constants=-3..11,60 --steps 50 --top 9 --seed 2 \
    --memory 1GiB --threads 2 --state folder";
const EVOLUTION: &str = "--l0 3 --l1 9 --budget 500k --quality-programs 1M --published --subtasks split \
    --library a.fs --tables a.json --save-tables b.json --save-genes b.fs --save-words b.adm";
const REFINEMENTS: &str = "valid,templates,ranking,triples,initial,saturation,library,chains,related,operands,\
    inheritance,deepening,recall,parsimony";
const LOG: &str = "--log-format json --log-level debug";

/// The help is printed, with status 0, only if every flag before it is known and has a value that it can take.
fn is_understood(line: &str) -> bool {
    run(&format!("{line} --help"), Path::new(".")).status.success()
}

#[test]
fn every_flag_is_still_understood() {
    let mut lines = vec![
        format!("coordinator submit a.tst b.csv {SEARCH} {SERVER} {RESULT} {READING} {EVOLUTION}"),
        format!("coordinator submit a.tst --with {REFINEMENTS} --without {REFINEMENTS} --budget 400s --time 90"),
        "coordinator submit --sequence -1,2,3 --keep-going --no-prune --check b.tst --unrelated --detach".into(),
        format!("coordinator check a.fs a.tst --steps 9 {READING}"),
        "coordinator run a.fs --trace --steps 9".into(),
        format!("coordinator shrink a.fs a.tst {SEARCH} {SERVER} {RESULT} {READING}"),
        "coordinator serve --listen 127.0.0.1:0 --http 127.0.0.1:0 --state folder --lease-time 2s --insecure".into(),
        format!("coordinator serve --token-file token --tls-cert cert.pem --tls-key key.pem {LOG}"),
        format!("coordinator jobs --json {SERVER}"),
        format!("coordinator workers --json {SERVER}"),
        format!("coordinator status 1 --json {SERVER}"),
        format!("coordinator watch 1 {SERVER} {RESULT}"),
        format!("coordinator result 1 --no-wait {SERVER} {RESULT}"),
        format!("coordinator cancel 1 {SERVER}"),
        format!("coordinator extend 1 --time 1h {SERVER}"),
        format!("coordinator health {SERVER}"),
        format!("worker {SERVER} --threads 2 --memory 1GiB --name w --instruction-set portable {LOG}"),
    ];
    let mut each = |start: &str, values: &str| lines.extend(values.split(' ').map(|value| format!("{start} {value}")));
    each("coordinator submit a.tst --strategy", "auto full structured random markov base words genes split");
    each("coordinator export a.fs --inputs 2 --to", "forth c python rust");
    each("coordinator completions", "bash zsh fish elvish powershell");
    for line in lines {
        assert!(is_understood(&line), "{line}");
    }
    assert!(!is_understood("coordinator submit a.tst --no-such-flag"));
    assert!(!is_understood("coordinator submit a.tst --strategy no-such-strategy"));
}

#[test]
fn every_variable_is_still_offered() {
    let variables = [
        ("coordinator submit", "SERVER TOKEN TOKEN_FILE TLS_CA"),
        ("coordinator serve", "LISTEN HTTP STATE TOKEN TOKEN_FILE TLS_CERT TLS_KEY LOG_FORMAT LOG_LEVEL"),
        ("worker", "SERVER TOKEN TOKEN_FILE TLS_CA THREADS MEMORY NAME LOG_FORMAT LOG_LEVEL"),
    ];
    for (command, names) in variables {
        let help = String::from_utf8(run(&format!("{command} --help"), Path::new(".")).stdout).unwrap();
        let words: Vec<_> = help.split(|c: char| c != '_' && !c.is_ascii_uppercase()).collect();
        for name in names.split(' ') {
            assert!(words.contains(&format!("FORTHWITH_{name}").as_str()), "{command} lacks FORTHWITH_{name}");
        }
    }
}

#[test]
fn the_exit_statuses_mean_what_they_did() {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("square.csv"), "x,y\n2,4\n3,9\n4,16\n").unwrap();
    fs::write(folder.path().join("square.fs"), ": F DUP * ;").unwrap();
    fs::write(folder.path().join("invert.fs"), ": F CONST 1 SWAP / ;").unwrap();
    let statuses = [
        ("submit square.csv --strategy full", 0),
        ("check square.fs square.csv", 0),
        ("run square.fs -3", 0),
        ("submit square.csv --strategy full --max-len 1", 1),
        ("check invert.fs square.csv", 1),
        ("run invert.fs 0", 1),
        ("submit missing.csv", 2),
        ("submit square.csv --top 0", 2),
        ("submit square.csv --strategy full --csv square.fs/folder", 3),
    ];
    for (line, status) in statuses {
        assert_eq!(run(&format!("coordinator {line}"), folder.path()).status.code(), Some(status), "{line}");
    }
}
