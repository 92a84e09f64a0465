//! Mistakes that only show at run time blame the declaration.
#![expect(dead_code)]

use serde::Deserialize;
use settings_core::{ProblemKind, Settings};

use crate::support::*;

#[derive(Deserialize)]
struct Name(String);
#[derive(Default, Deserialize)]
struct Opaque(u8);
#[derive(Deserialize)]
enum Mode {
    Fast,
}

#[derive(Settings)]
struct Shared {
    #[settings(env = "SHARED_URL", default = "not a url")]
    url: url::Url,
}

const BROKEN: &str = "(";

#[derive(Settings)]
struct Faulty {
    #[settings(nested)]
    first: Option<Shared>,
    #[settings(nested)]
    second: Option<Shared>,
    #[settings(range = 1..=9)]
    name: Name,
    #[settings(pattern = BROKEN)]
    code: String,
    #[settings(one_of = ["Slow"])]
    mode: Mode,
    #[settings(default = u8::MAX.count_ones(), range = ..8)]
    computed: u32,
    #[settings(default, range = 1..)]
    opaque: Opaque,
}

#[test]
fn one_call_finds_them_all_without_a_source() {
    let error = Faulty::check_declaration().unwrap_err();
    assert!(error.problems().iter().all(|problem| problem.kind() == ProblemKind::Declaration));
    assert_snapshot("declaration.txt", &error);
    assert_fails(env::<Faulty>(&[]).load(), &[&error.to_string()]);
    assert_says(Faulty::help(), &["SHARED_URL"]);
    Shop::check_declaration().unwrap();
}

#[test]
fn a_bad_default_fails_the_load_that_uses_it() {
    assert_fails(env::<Shared>(&[]).load(), &["the default is not valid", "fix the declaration"]);
    assert!(env::<Shared>(&[("SHARED_URL", "http://h")]).load().is_ok());
}

#[test]
fn sections_of_equal_depth_cannot_share_a_variable() {
    #[derive(Settings)]
    struct Short {
        b_c: Option<u8>,
    }
    #[derive(Settings)]
    struct Long {
        c: Option<u8>,
    }
    #[derive(Settings)]
    struct Config {
        #[settings(nested)]
        a: Short,
        #[settings(nested)]
        a_b: Long,
        #[settings(flatten)]
        flat: Long,
        #[settings(env = "OTHER")]
        c: u8,
    }
    assert_fails(
        Config::check_declaration(),
        &["2 problems", "a_b.c: the variable A_B_C belongs to `a.b_c`", "the key `c`"],
    );
}
