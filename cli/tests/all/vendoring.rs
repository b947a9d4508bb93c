//! From edited tables to a vendored crate in someone else's program.

#![cfg(unix)]

use std::fs;

use crate::support::{Dir, Run, repository};

/// Runs cargo in `dir`, with the versions that this workspace has already fetched.
fn cargo(dir: &Dir, script: &str) -> Run {
    let target = env!("CARGO_TARGET_TMPDIR");
    dir.sh(&format!("export CARGO_TARGET_DIR='{target}/vendored' CARGO_NET_OFFLINE=true RUSTDOCFLAGS='-D warnings'; set -e; {script}"))
}

fn lock(dir: &Dir, folder: &str) {
    fs::copy(
        repository().join("Cargo.lock"),
        dir.path(folder).join("Cargo.lock"),
    )
    .unwrap();
}

const GENERATE: &str = "generate --data mine --out app/codec --charset iso5426 --name codec";

#[test]
#[ignore = "slow; `cargo xtask ci` runs it"]
fn an_edited_cell_reaches_a_program_built_on_the_vendored_crate() {
    let dir = Dir::new();
    dir.sh("bibcodec tables old && bibcodec tables mine && bibcodec diff old mine")
        .gives("No differences.\n");
    dir.write("app/Cargo.toml", "[package]\nname = \"app\"\nedition = \"2021\"\n[dependencies]\ncodec = { path = \"codec\", default-features = false, features = [\"iso5426\"] }\n");
    dir.write("app/src/main.rs", "fn main() {\n    print!(\"{}\", codec::ISO5426.decode(b\"Qur\\xB1\\xC5an\").unwrap());\n}\n");
    lock(&dir, "app");
    dir.run(GENERATE).exits(0);
    cargo(&dir, "cd app; cargo run --quiet").gives("Qurʾān");

    dir.edit("mine/mappings/iso5426.tsv", "0xB1\tU+02BE", "0xB1\tU+02BC");
    dir.run("diff old mine")
        .exits(1)
        .shows("iso5426 3/1 under recommended")
        .shows("decoded text changes");
    dir.run(&format!("{GENERATE} --check"))
        .exits(1)
        .says("src/tables/iso5426.rs");
    dir.run(GENERATE).exits(0);
    dir.run(&format!("{GENERATE} --check")).exits(0);
    cargo(&dir, "cd app; cargo run --quiet").gives("Qurʼān");

    // As a member of a workspace, and then on its own.
    dir.edit(
        "app/Cargo.toml",
        "[dependencies]",
        "[workspace]\nmembers = [\"codec\"]\n[dependencies]",
    );
    cargo(&dir, "cd app; cargo test --quiet --workspace").exits(0);
    fs::rename(dir.path("app/codec"), dir.path("alone")).unwrap();
    lock(&dir, "alone");
    cargo(&dir, "cd alone; cargo fmt --check; cargo clippy --quiet --all-targets -- -D warnings; cargo clippy --quiet --no-default-features -- -D warnings; cargo doc --quiet --no-deps").exits(0);
    assert!(
        !String::from_utf8(dir.read("alone/Cargo.toml"))
            .unwrap()
            .contains("bibcodec-")
    );
}

#[test]
#[ignore = "slow; `cargo xtask ci` runs it"]
fn every_set_and_a_new_one_pass_their_own_tests_under_a_chosen_mapping() {
    let dir = Dir::new();
    dir.run("tables mine").exits(0);
    dir.write("mine/tables/type.tsv", "position\tname\tkind\n2/1\t[a] <b> `c` http://d.example \\ */\tspacing\n4/2\tacute\tmark\n");
    dir.write(
        "mine/mappings/type.tsv",
        "position\tself\n2/1\tU+1D11E\n4/2\tU+0301\n",
    );
    dir.sh(r"printf 'type\n' >> mine/tables.tsv; printf 'match\t\tascii\ttype\n' >> mine/sets.tsv")
        .exits(0);
    dir.run("generate --data mine --out all --mapping bl --name all-sets")
        .exits(0);
    lock(&dir, "all");
    dir.write("all/tests/mine.rs", "#[test]\nfn mine() {\n    assert_eq!(all_sets::ISO5426.decode(b\"\\xB9\").unwrap(), \"'\");\n    assert_eq!(all_sets::MATCH.decode(b\"\\xA1\\xC2e\").unwrap(), \"𝄞é\");\n}\n");
    cargo(&dir, "cd all; cargo test; cargo fmt --check; cargo clippy --quiet --all-targets -- -D warnings; cargo doc --quiet --no-deps").exits(0).shows("test match_conforms ... ok");

    dir.write(
        "all/examples/small.rs",
        "fn main() {\n    print!(\"{}\", all_sets::MARC8.decode(b\"\\x1B$1!0!\").is_err());\n}\n",
    );
    cargo(
        &dir,
        "cd all; cargo run --quiet --example small --no-default-features --features marc8",
    )
    .gives("true");
}

#[test]
fn a_crate_has_a_feature_for_a_three_byte_table_only_if_a_set_has_one() {
    for (set, has_it) in [("ansel", false), ("marc8", true)] {
        let dir = Dir::new();
        dir.run(&format!("generate --out c --charset {set}"))
            .exits(0);
        let manifest = String::from_utf8(dir.read("c/Cargo.toml")).unwrap();
        assert_eq!(manifest.contains("eacc = []"), has_it, "{manifest}");
    }
}

#[test]
fn regenerating_removes_our_stale_files_and_touches_no_others() {
    let dir = Dir::new();
    dir.run("generate --out c --charset ansel --charset iso6438")
        .exits(0);
    dir.write("c/src/tables/mine.rs", "mine");
    dir.write("outside", "mine");
    dir.edit("c/GENERATED.txt", "file: ", "file: ../outside\nfile: ");
    dir.run("generate --out c --charset ansel").exits(0);
    assert!(!dir.path("c/src/tables/iso6438.rs").exists());
    assert_eq!(
        [dir.read("c/src/tables/mine.rs"), dir.read("outside")],
        [b"mine"; 2]
    );
    let record = String::from_utf8(dir.read("c/GENERATED.txt")).unwrap();
    assert!(
        record.contains("arguments: --charset ansel --name bibcodec-vendored\ntables: sha256 ")
    );

    dir.write("d/README.md", "mine");
    dir.run("generate --out d --charset ansel")
        .exits(2)
        .says("README.md is in the way");
    assert_eq!(
        (dir.read("d/README.md"), dir.path("d/src").exists()),
        (b"mine".into(), false)
    );
    dir.run("generate --out e --charset ansel --mapping r53")
        .exits(2)
        .says("unknown mapping");
    dir.run("generate --out e --name fn")
        .exits(2)
        .says("cannot name a crate");
}

#[test]
fn faulty_tables_write_nothing_and_edited_ones_are_not_overwritten() {
    let dir = Dir::new();
    dir.run("tables mine").exits(0);
    dir.edit("mine/mappings/ansel.tsv", "U+0141", "141");
    dir.run("generate --data mine --out c")
        .exits(1)
        .says("mine/mappings/ansel.tsv:2:3");
    assert!(!dir.path("c").exists());
    dir.run("tables mine").exits(2).says("nothing was written");
    dir.run("list --data missing").exits(2);
}

#[test]
fn exports_say_what_they_cannot_express() {
    let export = |format: &str| crate::support::run(&format!("export iso5426 --as {format}"), b"");
    export("ucm")
        .shows("Marks that make no precomposed letter")
        .shows("<U0308> \\xC8 |0")
        .shows("<U0308> \\xC9 |3");
    export("charmap")
        .shows("Marks that make no precomposed letter")
        .shows("<U00A7> /xa7 SECTION SIGN");
    export("txt --mapping r53")
        .shows("The order of marks")
        .shows("0xA7\t0x00B6\t# PILCROW SIGN");
    assert_eq!(
        export("json").shows("The order of marks").json()["tables"][1]["characters"][0]["code_point"],
        "U+00A1"
    );
}

#[test]
#[ignore = "slow; `cargo xtask ci` runs it"]
fn a_minimal_crate_is_small_safe_and_has_no_dead_code() {
    for sets in [
        "iso5426",
        "cp850",
        "cp437 --charset iso6438",
        "marc8",
        "iso6937 --charset danmarc2",
    ] {
        let dir = Dir::new();
        dir.run(&format!(
            "generate --minimal --out c --name c --charset {sets}"
        ))
        .exits(0);
        lock(&dir, "c");
        cargo(&dir, "cd c; cargo fmt --check; cargo clippy --quiet --all-targets -- -D warnings; cargo clippy --quiet --no-default-features -- -D warnings").exits(0);
        let full = repository().join("generated-crate");
        let manifest = format!("[dev-dependencies]\nbibcodec = {{ path = {full:?} }}\n");
        dir.write(
            "c/Cargo.toml",
            [dir.read("c/Cargo.toml"), manifest.into()].concat(),
        );
        dir.write("c/tests/same.rs", include_str!("../support/minimal.rs"));
        cargo(&dir, "cd c; cargo test --quiet").exits(0);
        let source =
            String::from_utf8(dir.sh("find c/src -name '*.rs' | xargs cat").stdout).unwrap();
        assert!(source.contains("#![forbid(unsafe_code)]") && !source.contains("allow("));
        assert!(sets != "iso5426" || source.lines().count() <= 4000);
        let has = |name: &str| source.contains(&format!("fn {name}("));
        assert!(
            sets != "cp850"
                || !["designation", "arrange", "place_marks", "listed"]
                    .into_iter()
                    .any(has)
        );
    }
}
