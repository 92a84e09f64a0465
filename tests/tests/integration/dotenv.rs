//! The two `.env` dialects.

use settings_core::Dialect;

use crate::support::*;

#[test]
fn lines_read_as_people_write_them() {
    for (value, expected) in [
        ("0 9 * * *  # daily", "0 9 * * *"),
        ("a#b", "a#b"),
        ("it's \"fine\"", "it's \"fine\""),
        (r"C:\Users\new\", r"C:\Users\new\"),
        ("pa$word1$", "pa$word1$"),
        ("a=b==", "a=b=="),
        (r"'a\n ${X} # b' # c", r"a\n ${X} # b"),
        (r#""a\n\t\"\\\/\d\u00eb\ud83d\ude00\u12""#, "a\n\t\"\\/\\dë😀\\u12"),
        (r#""\u0024{X}""#, "${X}"),
        ("\"one\n# two\nSHOP_PORT=1\"", "one\n# two\nSHOP_PORT=1"),
        (r"'it'\''s $5'", "it's $5"),
        ("${X}/${Y}/${NONE:-${X:-no}-fallback}/${EMPTY:-e}/${EMPTY}", "env/line/env-fallback/e/"),
        (r#""${NONE:-{\"a\": 1}}""#, "{\"a\": 1}"),
    ] {
        for line in [format!("SHOP_TITLE={value}"), format!("\u{feff}\texport  shop_title = {value}\u{a0}\n")] {
            let files = folder().with(".env", format!("X=line\nY=line\nBARE\nexport\n{line}"));
            let shop = files.shop().env([("X", "env"), ("EMPTY", "")]).load().unwrap();
            assert_eq!((&*shop.title, shop.port), (expected, 8080), "{line}");
        }
    }
}

#[test]
fn a_hash_starts_a_comment_only_after_a_space() {
    assert_eq!(from_file(".env", "SHOP_TITLE=#fff").unwrap().title, "#fff");
    assert_eq!(from_file(".env", "SHOP_TITLE= #fff").unwrap().title, "Shop");
}

#[test]
fn what_cannot_be_read_is_named_with_its_line() {
    for (line, cause) in [
        ("SHOP_PORT: 1", "colon"),
        ("set SHOP_PORT=1", "NAME=value"),
        ("[section]", "NAME=value"),
        ("SHOP_TITLE=\"open\nSHOP_MOTTO=\"b\"", "never closed"),
        ("SHOP_TITLE=\"C:\\dir\\\"", "use single quotes"),
        ("SHOP_TITLE='a' b", "follows the closing quote"),
        ("SHOP_TITLE='it''s'", "follows the closing quote"),
        ("SHOP_TITLE=“Shop”", "typographic"),
        ("SHOP_TITLE=${LATER}\nLATER=1", "LATER, which is not set"),
        ("SHOP_TITLE=${A:=b}", "${NAME:-fallback}"),
        ("SHOP_TITLE=\"\\ud83d\"", "surrogate"),
    ] {
        let error = from_file(".env", format!("# first\n{line}")).unwrap_err();
        assert_eq!(error.problems().len(), 1, "{error}");
        assert_says(error, &[".env:2:", cause]);
    }
}

#[test]
fn an_undefined_name_matters_only_when_a_setting_uses_it() {
    assert!(from_file(".env", "OTHER=${NONE}\nQUOTED=“x”").is_ok());
    assert_fails(from_file(".env", "OTHER=${NONE}\nSHOP_TITLE=${OTHER}"), &["NONE"]);
}

#[test]
fn a_bare_dollar_warns_only_if_the_name_is_set() {
    let warnings = |content| {
        format!("{:?}", folder().with(".env", content).shop().env([("HOME", "/h")]).load_traced().unwrap().warnings())
    };
    assert_says(warnings("SHOP_TITLE=$HOME/x"), &["$HOME", "${NAME}"]);
    assert_eq!(
        warnings("SHOP_TITLE=$HOMER\nSHOP_MOTTO='$HOME'\nOTHER=$HOME\nSHOP_HELPER=1\nSHOP_PORT=${SHOP_HELPER}"),
        "[]"
    );
}

#[test]
fn doubling_references_are_refused_in_both_dialects() {
    let files = folder().with(".env", format!("A=12345678\n{}SHOP_TITLE=${{A}}", "A=${A}${A}\n".repeat(60)));
    for dialect in [Dialect::Standard, Dialect::Dotenvy] {
        assert_fails(files.shop().dotenv_dialect(dialect).load(), &["16 MiB"]);
    }
    assert_fails(from_file(".env", format!("SHOP_TITLE={}x{}", "${A:-".repeat(5000), "}".repeat(5000))), &["128"]);
}

#[test]
fn the_dotenvy_dialect_has_dotenvys_values_and_our_lines() {
    let files =
        folder().with(".env", "# note\nWHO=me\n\nSHOP_MOTTO='a\nb'\n  export SHOP_TITLE=$WHO-${INJECTED}\\ x # c\n");
    let loaded = files.shop().dotenv_dialect(Dialect::Dotenvy).env([("INJECTED", "it's $1")]).load_traced().unwrap();
    assert_eq!(loaded.settings().title, "me-it's $1 x");
    assert_eq!(loaded.origin("title").unwrap().to_string(), ".env:6:21");

    let files = folder().with(".env", "SHOP_PORT=1\nSHOP_API_KEY=hunter2 hunter3\nSHOP_THREADS=0\nOTHER='hunter4");
    let report = files.shop().dotenv_dialect(Dialect::Dotenvy).load().unwrap_err().to_string();
    assert_says(&report, &["3 problems", ".env:2:", ".env:3:", ".env:4:"]);
    assert!(!report.contains("hunter"), "{report}");
}
