//! Slips in a file's text, and the limits on one long collection.

use settings_core::{Dialect, Settings};

use crate::support::*;

#[test]
fn references_take_the_forms_of_a_shell() {
    // What `sh` gives for a variable that is set, empty and unset.
    for (form, expected) in [("-w", "v||w"), (":-w", "v|w|w"), ("+w", "w|w|"), (":+w", "w||"), ("+${SET}", "v|v|")] {
        let line = format!("SET=v\nSHOP_TITLE=${{SET{form}}}|${{EMPTY{form}}}|${{UNSET{form}}}");
        assert_eq!(folder().with(".env", line).shop().env([("EMPTY", "")]).load().unwrap().title, expected, "{form}");
    }
    let title = |value: &str| from_file(".env", format!("SET=v\nEMPTY=\nSHOP_TITLE={value}")).map(|shop| shop.title);
    assert_eq!(title("${SET?a}${SET:?b}${EMPTY?c}${UNSET+${UNSET}}").unwrap(), "vv");
    assert_fails(title("${UNSET?ask the admin}"), &[".env:3:", "UNSET, which is not set: ask the admin"]);
    assert_fails(title("${EMPTY:?}"), &["EMPTY, which is empty"]);
    for unknown in ["${SET:}", "${SET:=x}", "${SET#x}", "${SET:-x", "${SETé}"] {
        assert_fails(title(unknown), &["${NAME:-fallback}"]);
    }
}

#[test]
fn a_password_that_looks_like_a_requirement_is_not_shown() {
    let report = from_file(".env", "SHOP_API_KEY=x${hunter2?hunter3}").unwrap_err().to_string();
    assert!(report.contains("requires") && !report.contains("hunter"), "{report}");
}

#[test]
fn a_doubled_dollar_is_kept_with_a_warning() {
    for (content, warnings) in [
        ("\nSHOP_TITLE=$$2y$$10", 1),
        ("\nSHOP_TITLE=\"$$2y$$10\"", 1),
        ("HASH=$$2y$$10\nSHOP_TITLE=${HASH}", 1),
        ("OTHER=$$\nSHOP_TITLE='$$2y$$10'", 0),
    ] {
        let loaded = folder().with(".env", content).shop().load_traced().unwrap();
        assert_eq!((&*loaded.settings().title, loaded.warnings().len()), ("$$2y$$10", warnings), "{content}");
        loaded.warnings().iter().for_each(|warning| assert_says(warning, &[".env:2:", "compose", "single quotes"]));
    }
    let loaded = folder().with(".env", "SHOP_API_KEY=hunter2$$hunter3").shop().load_traced().unwrap();
    assert!(!loaded.warnings()[0].to_string().contains("hunter"));
}

#[test]
fn a_code_fence_is_named_in_every_format() {
    for (name, body) in [("a.yaml", "port: 1"), ("a.toml", "port = 1"), ("a.json", "{}"), (".env", "SHOP_PORT=1")] {
        for (content, line) in [
            (format!("```text\n{body}\n```\n"), 1),
            (format!("\n  ~~~\n{body}\n  ~~~"), 2),
            (format!("{body}\n```\n"), 2),
        ] {
            for dialect in [Dialect::Standard, Dialect::Dotenvy] {
                let outcome = folder().with(name, &content).shop().dotenv_dialect(dialect).load();
                assert_fails(outcome, &[&format!("{name}:{line}:"), "code fence"]);
            }
        }
    }
    assert_eq!(from_file("a.yaml", "title: |-\n  ```\n  x").unwrap().title, "```\nx");
}

#[test]
fn what_the_formats_forbid_or_leave_open_is_read_as_documented() {
    let shop = from_file("a.toml", "motto = 2024-13-45\ndb = {\n  host = 'a',\n}\n[db]\npool_size = 1").unwrap();
    assert_eq!((shop.motto.as_deref(), &*shop.db.host, shop.db.pool_size), (Some("2024-13-45"), "a", 1));
    let labels = from_file("a.yaml", "labels: {null: a, ~: b, 01: c}").unwrap().labels;
    assert_eq!(Vec::from_iter(labels.keys()), ["01", "null", "~"]);
    for text in ["labels: {!a b: c}", "labels: !!set {a}", "motto: !!binary aGk=", "motto: ! a"] {
        assert_fails(from_file("a.yaml", text), &["tag is not supported"]);
    }
}

#[derive(Debug, Settings)]
struct Anything {
    x: Vec<serde::de::IgnoredAny>,
}

fn count(name: &str, content: String) -> Result<usize, settings_core::Error> {
    Anything::loader().isolated().text(name, content).load().map(|loaded| loaded.x.len())
}

#[test]
fn one_collection_past_the_limit_is_refused_before_it_is_parsed() {
    // Each is left unclosed, so the parser would end in another error.
    for (name, start, item) in [
        ("a.yaml", "{x: [", "1,"),
        ("a.yaml", "# c\n---\nx:\n-\n- &a !!seq [", "[a],"),
        ("a.yaml", "x:\n  {", "a: 'b',"),
        ("a.toml", "x = [", "1,"),
        ("a.toml", "x = {", "a=1,"),
    ] {
        assert_fails(count(name, format!("{start}{}", item.repeat(1_000_001))), &["1,000,000"]);
    }
}

#[test]
fn a_list_just_within_the_limit_is_not_counted_as_past_it() {
    // Each round makes 9 values, and the file's map and the list are two more.
    let yaml = format!("x: [{}]", "a: 1, 'b', 'c': [:d], {e: f}, ".repeat(111_110));
    assert_eq!(count("a.yaml", yaml).unwrap(), 444_440);
}

#[test]
fn commas_in_text_and_comments_are_not_values() {
    let commas = ",".repeat(1_000_001);
    let yaml =
        format!("x:\n- [it's, \"\\\"{commas}\", a#b, # {commas}\n  {{b: ''''}}]\n- |\n  [{commas}\n- a [{commas}");
    assert_eq!(count("a.yaml", yaml).unwrap(), 3);
    assert_eq!(count("a.yaml", format!("{{\"x\": [1, \"{commas}\"]}}")).unwrap(), 2);
    assert_eq!(count("a.toml", format!("x = ['{commas}', # {commas}\n 1.5]")).unwrap(), 2);
}
