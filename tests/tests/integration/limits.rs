//! The stack and the memory that the limits on a file need.

use serde::Deserialize;
use settings_core::Settings;

use crate::support::*;

#[derive(Debug, Settings)]
#[settings(expand)]
#[expect(dead_code)]
struct Deep {
    any: Option<serde_json::Value>,
    section: Option<Section>,
    choice: Option<Choice>,
    plain: Option<Plain>,
}

#[derive(Debug, Settings)]
#[expect(dead_code)]
struct Section {
    section: Option<Box<Section>>,
    end: Option<u8>,
}

#[derive(Debug, Settings)]
#[settings(tag = "type")]
#[expect(dead_code)]
enum Choice {
    #[settings(default)]
    Only { choice: Option<Box<Choice>>, end: Option<u8> },
}

#[derive(Debug, Deserialize)]
#[expect(dead_code)]
struct Plain {
    plain: Option<Box<Plain>>,
    end: Option<u8>,
}

/// A file that is JSON and YAML, with `depth` maps in each other.
fn nested(key: &str, depth: usize) -> String {
    format!("{}{{\"end\": \"${{N:-1}}\"}}{}", format!("{{\"{key}\": ").repeat(depth - 1), "}".repeat(depth - 1))
}

#[test]
fn the_deepest_file_loads_on_a_thread_with_the_default_stack() {
    let load = |key, depth| {
        let json = nested(key, depth);
        let toml = json[1..json.len() - 1].replace("\":", "\" =");
        let loader = Deep::loader().isolated().text("a.json", &json).text("a.yaml", &json).text("a.toml", toml);
        let run = move || loader.load_traced().map(|loaded| loaded.explain().to_string());
        std::thread::Builder::new().stack_size(2 << 20).spawn(run).unwrap().join().unwrap()
    };
    for key in ["any", "section", "choice", "plain"] {
        assert_says(load(key, 128).unwrap(), &["end"]);
        assert_fails(load(key, 129), &["3 problems", "128 levels"]);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn one_list_past_the_limit_is_refused_within_512_mib() {
    for (name, start, item, count) in [
        ("a.yaml", "{tags: [", "1,", 8_000_000),
        ("a.yaml", "tags:\n- [", "1,", 8_000_000),
        ("a.yaml", "{tags: [", "a: 1,", 990_000),
        ("a.yaml", "{tags: [", "{'a': 1},", 490_000),
        ("a.json", "{\"tags\": [", "1,", 8_000_000),
        ("a.toml", "tags = [", "1,", 8_000_000),
    ] {
        let end = if start.starts_with('{') { "1]}" } else { "1]" };
        let files = folder().hidden(name, format!("{start}{}{end}", item.repeat(count)));
        let script = "ulimit -v 524288 && exec \"$0\" --config \"$1\"";
        let mut shell = std::process::Command::new("sh");
        let output =
            shell.args(["-c", script, env!("CARGO_BIN_EXE_shop"), name]).current_dir(files.path()).output().unwrap();
        assert_eq!(output.status.code(), Some(2), "{start}{item}");
        assert_says(String::from_utf8_lossy(&output.stderr), &["1,000,000"]);
    }
}
