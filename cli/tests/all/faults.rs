//! Wrong calls, wrong input and unlucky files.

#![cfg(unix)]

use std::ffi::OsStr;
use std::fs;
use std::io::Write;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};

use crate::support::{Dir, PROGRAM, Run, marc21, run};

fn with_input() -> Dir {
    let dir = Dir::new();
    dir.write("in", b"Caf\xE2e\n");
    dir
}

#[test]
fn a_mistyped_name_gets_the_nearest() {
    run("convert -f iso5462", b"")
        .exits(2)
        .says("did you mean \"iso5426\"");
    run("convert -f ansel --mapping marc-1998", b"")
        .exits(2)
        .says("did you mean \"marc-1999\"");
    run("show ansle", b"")
        .exits(2)
        .says("did you mean \"ansel\"");
    run("convert -f zzz", b"")
        .exits(2)
        .says("choose from ansel");
}

#[test]
fn a_call_that_cannot_work_says_why() {
    run("convert", b"Soci\xC2et\xC2e")
        .gives("Société")
        .says("read as iso5426");
    run("convert", b"Aktivist\xF9 A")
        .exits(2)
        .says("\"Aktivistů\"")
        .says("\"Aktivistù\"")
        .says("-f");
    run("convert -t windows-1251", b"")
        .exits(2)
        .says("read but not written");
    run("convert -t marc8 --seven-bit", b"")
        .exits(2)
        .says("no 7-bit form");
    run("convert -f ansel --lang german", b"")
        .exits(2)
        .says("ISO 639");
    run("convert -f ansel --lang record", b"a")
        .exits(2)
        .says("no record");
    run("convert -f iso5426 --umlaut U+0041", b"")
        .exits(2)
        .says("Private Use");
    run("convert -f ansel missing", b"")
        .exits(2)
        .says("cannot read missing");
    run("convert -f ansel .", b"")
        .exits(2)
        .says("cannot read .");
}

#[test]
fn set_to_set_keeps_trema_and_umlaut_apart() {
    run("convert -f iso5426 -t iso5426 --seven-bit", b"\xC8i\xC9u").gives(b"\x0EH\x0Fi\x0EI\x0Fu");
}

#[test]
fn replacing_and_skipping_say_how_many() {
    run("convert -f ansel -c", b"a\xFF\xFFb")
        .gives("ab")
        .says("skipped 2 characters");
    run("convert -t ansel --on-error replace", b"a\xFFb")
        .gives("a?b")
        .says("replaced");
}

#[test]
fn input_that_is_something_else_is_named() {
    let cases: [(&[u8], &str); 6] = [
        ("Café à Łódź".as_bytes(), "UTF-8"),
        ("Café".as_bytes(), "UTF-8"),
        (b"\xFF\xFEa\0b\0", "UTF-16"),
        (b"a\0b\0c\0", "UTF-16"),
        (b"\x1F\x8B\x08\0\0\0", "gzip"),
        (b"PK\x03\x04", "zip"),
    ];
    for set in ["ansel", "iso5426"] {
        for (input, name) in cases {
            assert!(
                run(&format!("convert -f {set}"), input)
                    .exits(1)
                    .says(name)
                    .stdout
                    .is_empty()
            );
        }
        run(
            &format!("convert -f {set}"),
            b"M\xFCller \xE0 No\xEBl, caf\xE9",
        )
        .exits(1)
        .says("Latin-1");
        run(&format!("convert -f {set}"), b"un caf\xE9 pr\xEAt\xE9 ici").says("Latin-1");
    }
    run("convert -f ansel --format text", b"\xC3\xA9").gives("©♭");
    run("convert -f utf-16le", b"\xFF\xFEa\0\xE9\0").gives("aé");
}

#[test]
fn the_output_may_be_the_input() {
    let dir = with_input();
    dir.run("convert -f ansel in -o in").exits(0);
    assert_eq!(
        (dir.read("in"), dir.names()),
        ("Café\n".into(), vec!["in".to_owned()])
    );
    dir.sh("bibcodec convert -t ansel in >> in")
        .exits(2)
        .says("both the input and standard output");
}

#[test]
fn a_fault_leaves_the_old_file_and_no_litter() {
    let dir = with_input();
    dir.write("bad", b"a\xFF");
    dir.run("convert -f ansel in bad -o in").exits(1);
    dir.run("convert -f ansel in missing -o new").exits(2);
    assert_eq!(
        (dir.read("in"), dir.names().len()),
        (b"Caf\xE2e\n".into(), 2)
    );
}

#[test]
fn a_link_is_followed_and_permissions_are_kept() {
    let dir = with_input();
    dir.write("real", "old");
    fs::set_permissions(dir.path("real"), fs::Permissions::from_mode(0o640)).unwrap();
    for (link, target) in [("link", "real"), ("dangling", "new")] {
        symlink(target, dir.path(link)).unwrap();
        dir.sh(&format!(
            "umask 022; bibcodec convert -f ansel in -o {link}"
        ))
        .exits(0);
        assert!(dir.path(link).is_symlink() && dir.read(target) == "Café\n".as_bytes());
    }
    assert_eq!(
        ["real", "new"].map(|name| dir.path(name).metadata().unwrap().permissions().mode() & 0o777),
        [0o640, 0o644]
    );
}

#[test]
fn a_named_pipe_is_written_and_a_directory_needs_named_input() {
    let dir = with_input();
    dir.sh("mkfifo pipe; cat pipe & bibcodec convert -f ansel in -o pipe; wait; test -p pipe")
        .gives("Café\n");
    dir.run("convert -f ansel -o .")
        .exits(2)
        .says("is a directory");
    dir.run("convert -f ansel in -o nowhere/out")
        .exits(2)
        .says("cannot write nowhere/out");
}

#[test]
fn a_full_disk_is_reported_and_the_old_file_stays() {
    let dir = with_input();
    if cfg!(target_os = "linux") {
        dir.run("convert -f ansel in -o /dev/full")
            .exits(2)
            .says("No space left");
        dir.sh("bibcodec list > /dev/full")
            .exits(2)
            .says("No space left");
    }
    dir.write("large", vec![b'a'; 100_000]);
    dir.sh("ulimit -f 8; bibcodec convert -f ansel large -o in")
        .exits(2)
        .says("cannot write in");
    assert_eq!(
        (dir.read("in"), dir.names().len()),
        (b"Caf\xE2e\n".into(), 2)
    );
}

#[test]
fn a_closed_pipe_is_quiet() {
    let dir = Dir::new();
    dir.write("text", b"Caf\xE2e_\n".repeat(200_000));
    dir.write("records", marc21(' ', "1", b"Caf\xE2e").repeat(20_000));
    for command in [
        "convert -f ansel text",
        "convert --jobs 2 records",
        "check -f ansel text --limit 0",
        "audit --report html",
    ] {
        let output = dir.sh(&format!(
            "{{ bibcodec {command}; echo $? > status; }} | head -c 1"
        ));
        assert_eq!(
            (output.stderr.as_str(), &dir.read("status")[..]),
            ("", &b"0\n"[..]),
            "{command}"
        );
    }
}

#[test]
fn an_interrupt_leaves_the_old_file_and_no_litter() {
    for (name, number) in [("INT", 2), ("TERM", 15)] {
        let dir = with_input();
        let mut child = Command::new(PROGRAM)
            .args(["convert", "-f", "ansel", "-o"])
            .arg(dir.path("in"))
            .stdin(Stdio::piped())
            .spawn()
            .unwrap();
        // This is more than a pipe holds, so the program is writing by the time it has been taken.
        let mut stdin = child.stdin.take().unwrap();
        stdin.write_all(&b"line\n".repeat(100_000)).unwrap();
        assert_eq!(dir.names().len(), 2);
        dir.sh(&format!("kill -{name} {}", child.id())).exits(0);
        assert_eq!(child.wait().unwrap().signal(), Some(number));
        assert_eq!(
            (dir.read("in"), dir.names().len()),
            (b"Caf\xE2e\n".into(), 1)
        );
    }
}

#[test]
fn an_empty_file_is_no_fault() {
    for command in [
        "convert",
        "convert -f ansel",
        "convert -t marc8",
        "convert --format marc",
        "convert --format gedcom",
        "convert --format mab2",
    ] {
        run(command, b"").gives("");
    }
    run("check", b"").exits(0);
    run("detect", b"").exits(0);
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_name_need_not_be_utf8() {
    let dir = with_input();
    let [input, output, missing] = [&b"caf\xE9"[..], b"th\xE9", b"\xFF\x1B"]
        .map(|name| dir.path("").join(OsStr::from_bytes(name)));
    fs::rename(dir.path("in"), &input).unwrap();
    Run::of(
        Command::new(PROGRAM)
            .args(["convert", "-f", "ansel", "-o"])
            .args([&output, &input]),
        b"",
    )
    .exits(0);
    assert_eq!(fs::read(output).unwrap(), "Café\n".as_bytes());
    Run::of(Command::new(PROGRAM).arg("detect").arg(missing), b"")
        .exits(2)
        .says("\u{FFFD}<U+001B>");
}

#[test]
fn endless_input_is_refused_at_a_limit() {
    let dir = Dir::new();
    dir.sh(r"tr '\0' '\342' < /dev/zero | LC_ALL=C bibcodec convert -f ansel")
        .exits(1)
        .says("more than 30 marks");
    for start in [
        "00000nam  2200037 a 4500245000000000",
        "00001nM2.01200024      h",
        r"0 HEAD\n1 NOTE ",
    ] {
        dir.sh(&format!(
            r"{{ printf '{start}'; tr '\0' a < /dev/zero; }} | bibcodec convert"
        ))
        .exits(1)
        .says("16 MiB");
    }
}

#[test]
fn a_first_half_does_not_wait_beyond_the_next_letter() {
    run("convert -f ansel", b"\xEBa".repeat(100_000)).gives("a\u{FE20}".repeat(100_000));
}

#[test]
fn there_are_completions_and_a_manual_page() {
    run("completions bash", b"").exits(0).shows("--mark-order");
    run("man", b"")
        .exits(0)
        .shows(".TH bibcodec")
        .shows("\\-\\-rejects");
}
