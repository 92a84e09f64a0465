//! YAML, TOML and JSON: spellings, encodings, ambiguities and limits.

use serde_json::json;
use settings_core::Settings;

use crate::support::*;

const SAMPLES: [(&str, &str); 4] = [
    ("a.yaml", "# Café\ntitle: Zoë\nmotto: |-\n  a\n  b\nport: 1\n"),
    ("a.toml", "# Café\ntitle = 'Zoë'\nmotto = '''a\nb'''\nport = 1\n"),
    ("a.json", "{\n\"title\": \"Zoë\",\n\"motto\": \"a\\nb\",\n\"port\": 1}\n"),
    (".env", "# Café\nSHOP_TITLE=Zoë\nSHOP_MOTTO='a\nb'\nSHOP_PORT=1\n"),
];

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|c| c as u8).collect()
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    for (name, clean) in SAMPLES {
        for text in ["\n", "\r\n", "\r"].map(|end| format!("\u{feff}{}", clean.replace('\n', end))) {
            let utf16 = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
            for bytes in [text.clone().into_bytes(), text[3..].into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]
            {
                let loaded = folder().with(name, bytes).shop().load_traced().unwrap();
                let shop = loaded.settings();
                assert_eq!((&*shop.title, shop.motto.as_deref(), shop.port), ("Zoë", Some("a\nb"), 1), "{name}");
                assert_eq!(loaded.origin("title").unwrap().line(), Some(2));
            }
        }
    }
}

#[test]
fn other_bytes_are_harmless_only_in_a_comment() {
    for (name, clean) in SAMPLES {
        assert_eq!(from_file(name, latin1(&clean.replace("Zoë", "Zoe"))).unwrap().title, "Zoe");
        assert_fails(from_file(name, latin1(clean)), &[&format!("{name}:2:"), "UTF-8"]);
        assert_fails(from_file(name, clean.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()), &["UTF-16"]);
        assert_fails(from_file(name, format!("{clean}\0")), &["zero byte"]);
        assert_eq!(from_file(name, " \n").unwrap().port, 8080);
    }
    assert_eq!(from_file("a.yaml", latin1("title: 'a' # Café")).unwrap().title, "a");
}

#[test]
fn keys_match_in_any_spelling() {
    for content in [
        "DB_POOL_SIZE: 3",
        "dbPoolSize: 3",
        "db.pool-size: 3",
        "Db: {PoolSize: 3}",
        "db__pool_size: 3",
        "SHOP_DB_POOL_SIZE: 3",
        "db: '{\"pool_size\": 3}'",
    ] {
        let loaded = folder().with("a.yaml", content).shop().load_traced().unwrap();
        assert_eq!((loaded.settings().db.pool_size, loaded.warnings().len()), (3, 0), "{content}");
    }
}

#[test]
fn a_setting_given_twice_names_both_lines() {
    for (name, content) in [
        ("a.yaml", "db_host: a\ndb:\n  host: b"),
        ("a.yaml", "labels: {a: 1,\n  b: 1,\n  a: 2}"),
        ("a.toml", "port = 1\n\nport = 2"),
        ("a.toml", "db.host = 'a'\n[db]\nhost = 'b'"),
        ("a.json", "{\"port\": 1,\n\n\"PORT\": 1}"),
    ] {
        assert_fails(from_file(name, content), &["twice", &format!("{name}:1:"), &format!("{name}:3:")]);
    }
    assert_fails(from_file("a.toml", "[db]\n\n[db]"), &["twice", "a.toml:1:", "a.toml:3:"]);
}

#[test]
fn yaml_anchors_and_merges() {
    let content = "one: &one {host: one, pool_size: 1}\ntwo: &two {host: two}\ntitle: &name Zoë\nmotto: *name\ndb:\n  pool-size: 2\n  <<: [*two, *one]\n...\n---\n";
    let loaded = folder().with("a.yaml", content).shop().load_traced().unwrap();
    assert_eq!(pick(loaded.settings(), "db"), json!({"host": "two", "pool_size": 2}));
    assert_eq!(loaded.settings().motto.as_deref(), Some("Zoë"));
    assert_eq!(loaded.origin("db.host").unwrap().to_string(), "a.yaml:2:18");
    assert!(loaded.warnings().is_empty());
}

#[test]
fn toml_tables_take_every_form() {
    #[derive(Settings)]
    struct Config {
        doc: serde_json::Value,
    }
    let content = "[doc.a.b]\nx = 0x10\n[doc.a]\ny.z = [1.5, {k.l = true}]\n[[doc.t]]\nn = 1\n[doc.t.sub]\nm = '1'\n[[doc.t]]\n[doc.t.sub]\n\"q.r\" = 2024-01-02";
    let config: Config = folder().with("a.toml", content).loader().load().unwrap();
    let tables = json!([{"n": 1, "sub": {"m": "1"}}, {"sub": {"q.r": "2024-01-02"}}]);
    assert_eq!(config.doc, json!({"a": {"b": {"x": 16}, "y": {"z": [1.5, {"k": {"l": true}}]}}, "t": tables}));
    let commented: Config = folder().with("a.toml", "doc = 'a' # \u{1}").loader().load().unwrap();
    assert_eq!(commented.doc, "a");
    for broken in ["doc = {a = 1}\n[doc]\nb = 2", "[doc]\na = 1\na.b = 2", "[[doc]]\n[doc]", "doc = '\u{1}'"] {
        assert!(folder().with("a.toml", broken).loader::<Config>().load().is_err(), "{broken}");
    }
}

#[test]
fn ambiguous_files_name_the_cause_and_the_line() {
    for (name, content, cause) in [
        ("a.yaml", "db:\n\thost: h", "tab"),
        ("a.yaml", "port: 1\n\ttitle: h", "tab"),
        ("a.yaml", "port: 1\n---\nport: 2", "second YAML document"),
        ("a.yaml", "port: 1\ntitle: ‘Shop’", "typographic"),
        ("a.yaml", "port: 1\ntitle: !env TITLE", "tag"),
        ("a.yaml", "port: 1\ntitle: &word", "anchor"),
        ("a.yaml", "port: 1\ntitle: {{ name }}", "quote a value"),
        ("a.yaml", "port: 1\nexport_dir: \"C:\\Users\"", "backslash"),
        ("a.yaml", "\nPORT=1", "key: value"),
        ("a.yaml", "port: 1\ndb: localhost", "section"),
        ("a.toml", "port = 1\ndiscount = 0,5", "comma"),
        ("a.toml", "port = 1\ntitle = “Shop”", "typographic"),
        ("a.toml", "port = 1\nexport_dir = \"C:\\Users\"", "backslash"),
        ("a.json", "{\n// note\n\"port\": 1}", "comments"),
        ("a.json", "{\n\"port\": 1 /* note */}", "comments"),
        ("a.json", "{\n\"port\": 1,\n}", "trailing comma"),
        ("a.json", "{\n\"tags\": [\"a\",]}", "trailing comma"),
        ("a.json", "{\n\"discount\": 0,5}", "comma"),
        ("a.json", "{\n\"title\": “Shop”}", "typographic"),
        ("a.json", "{\n\"export_dir\": \"C:\\Users\"}", "backslash"),
        ("a.json", "{}\n{}", "trailing characters"),
    ] {
        assert_fails(from_file(name, content), &[&format!("{name}:2:"), cause]);
    }
}

#[test]
fn limits_are_refused_by_name() {
    let nested = |depth: usize| "[".repeat(depth) + &"]".repeat(depth);
    for (name, open, close) in [("a.yaml", "x: ", ""), ("a.toml", "x = ", ""), ("a.json", "{\"x\": ", "}")] {
        assert!(from_file(name, format!("{open}{}{close}", nested(127))).is_ok(), "{name}");
        for depth in [128, 100_000] {
            assert_fails(from_file(name, format!("{open}{}{close}", nested(depth))), &["128 levels"]);
        }
    }
    assert_fails(from_file("a.toml", format!("{}a = 1", "a.".repeat(100_000))), &["128 levels"]);
    assert_fails(from_file("a.yaml", format!("x:\n{}1", "- ".repeat(100_000))), &["128 levels"]);
    assert_fails(from_file("a.json", format!("{{\"x\": [{}0]}}", "0,".repeat(1_000_000))), &["1,000,000"]);
    assert_fails(from_file("a.yaml", vec![b'#'; (16 << 20) + 1]), &["16 MiB"]);

    let aliases = |first: &str, levels, each: &str| {
        (1..levels).fold(format!("a0: &a0 {first}\n"), |text: String, n: usize| {
            text + &format!("a{n}: &a{n} [{}]\n", each.replace('_', &format!("*a{}", n - 1)))
        })
    };
    assert_fails(from_file("a.yaml", aliases("x", 30, "_, _, _")), &["1,000,000"]);
    assert_fails(from_file("a.yaml", aliases("x", 200, "_")), &["128 levels"]);
    assert_fails(from_file("a.yaml", aliases(&"x".repeat(100_000), 10, "_, _")), &["16 MiB"]);
    assert_fails(from_file("a.yaml", "x: &a [*a]"), &["contains it"]);
}

#[cfg(unix)]
#[test]
fn an_endless_device_is_refused() {
    let error = env::<Shop>(&[("SHOP_API_KEY_FILE", "/dev/zero")]).dotenv("/dev/zero").load().unwrap_err();
    assert_eq!(
        error.problems().iter().map(|problem| problem.kind()).collect::<Vec<_>>(),
        [settings_core::ProblemKind::Limit; 2]
    );
}

#[test]
fn long_yaml_words_and_deeply_indented_blocks_read_whole() {
    let (word, margin) = ("é_Z9-".repeat(60), " ".repeat(40));
    let shop = from_file("a.yaml", format!("title: {word}\nmotto: |\n{margin}one\n\n{margin} two\nport: 1")).unwrap();
    assert_eq!((shop.title, shop.motto.as_deref(), shop.port), (word, Some("one\n\n two\n"), 1));
}

#[test]
fn a_non_breaking_space_is_named() {
    for (name, content) in
        [("a.yaml", "title:\u{a0}x\nport: 1"), ("a.toml", "port =\u{a0}1"), ("a.json", "{\"port\":\u{a0}1}")]
    {
        assert_fails(from_file(name, content), &["non-breaking space"]);
    }
}

#[test]
fn a_missing_space_after_a_yaml_colon_is_named() {
    assert_fails(from_file("a.yaml", "title: x\nport:1\n"), &["a.yaml:2", "a colon and a space"]);
    assert_fails(from_file("a.yaml", "port:1\ntitle: x\n"), &["the space after each colon"]);
}
