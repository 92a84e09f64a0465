//! No secret in any output, by any route.

use proptest::prelude::*;
use settings_core::{Dialect, ExposeSecret, Loader, SecretString, Settings, Template, Value};

use crate::support::*;

const MARKER: &str = "Zq7xK2pW9vB4";

/// All that a load can print.
fn output<T: Settings>(loader: Loader<T>) -> String {
    let printed = match loader.load_traced() {
        Ok(loaded) => format!("{loaded:?} {:?}", loaded.warnings()),
        Err(error) => format!(
            "{error} {:?}",
            error.problems().iter().map(|problem| (problem.key(), problem.origin())).collect::<Vec<_>>()
        ),
    };
    format!("{printed} {loader:?}")
}

fn leaks(text: &str) -> bool {
    let text = text.to_lowercase();
    (0..=MARKER.len() - 5).any(|at| text.contains(&MARKER[at..at + 5].to_lowercase()))
}

#[track_caller]
fn assert_hidden(text: String) {
    assert!(!leaks(&text), "{text}");
}

#[test]
fn files_do_not_give_it_away() {
    for (name, content) in [
        (".env", "SHOP_API_KEY=@\nSHOP_MOTTO=key is ${SHOP_API_KEY}"),
        (".env", "SHOP_API_KEY=@\nCOPY=${SHOP_API_KEY}\nSHOP_PORT=${COPY}"),
        (".env", "SHOP_API_KEY=a,@\nSHOP_ADMINS=${SHOP_API_KEY}"),
        (".env", "PART=@\nSHOP_API_KEY=pre-${PART}\nSHOP_TITLE=${PART}"),
        (".env", "AWS_SECRET_ACCESS_KEY=@\nSHOP_TITLE=${AWS_SECRET_ACCESS_KEY}"),
        (".env", "SHOP_API_KEY=ab${@}cd"),
        (".env", "@=1\nSHOP_API_KEY=abcdefgh$@"),
        (".env", "SHOP_API_KYE=@"),
        (".env", "SHOP_PORT=x # the key was @"),
        (".env", "SHOP_TITLE=\"a\nSHOP_API_KEY=@\n\""),
        (".env", "SHOP_LOGINS=[{\"user\": \"a\", \"pasword\": \"@\"}]"),
        (".env", "SHOP_LOGINS=[{\"@\": 1, \"user\": \"a\", \"password\": \"b\"}]"),
        (".env", "SHOP_LOGINS=@"),
        (".env", "SHOP_PORT=postgres://u:a/b#@%40h/db"),
        (".env", "SHOP_ADMINS=postgres://u:a,@%40h/db"),
        (".env", "SHOP_TITLE=host=h password=@ user=u"),
        (".env", "SHOP_TITLE=\"postgres://u:@%40h"),
        ("a.yaml", "api_key: &k @\ntitle: *k"),
        ("a.yaml", "x-key: &k @\napi_key: *k\nport: *k"),
        ("a.yaml", "{api_key: @, port: 0}"),
        ("a.yaml", "{port: 0, api_key: abcdefgh,@}"),
        ("a.yaml", "apikye: @"),
        ("a.yaml", "labels:\n  api_key: @"),
        ("a.yaml", "api_key: |\n  first\n @: [\n"),
        ("a.yaml", "api_key: !@ x"),
        ("a.yaml", "api_key: *@"),
        ("a.yaml", "api_key:@"),
        ("a.yaml", "admins:\n  - x # @\n  - 2"),
        ("a.yaml", "db: @"),
        ("a.yaml", "labels: {db: 'postgres://u:@%40h', bad: []}"),
        ("a.toml", "api_key = '''\ntitle = @ \u{1}\n'''"),
        ("a.toml", "[[logins]]\ntitle = @"),
        ("a.json", "{\"logins\": [{\"user\": \"a\", \"password\": [\"@\"]}], \"port\": 0}"),
        ("a.json", "{\"other\": \"@\", \"port\": 0, \"more\": \"@\"}"),
    ] {
        let files = folder().with(name, content.replace('@', MARKER).replace("%40", "@"));
        for dialect in [Dialect::Standard, Dialect::Dotenvy] {
            assert_hidden(output(files.shop().dotenv_dialect(dialect)));
        }
    }
}

#[test]
fn other_sources_do_not_give_it_away() {
    let files = folder().with("run/port", MARKER).with("run/title", MARKER);
    assert_hidden(output(files.shop().secrets_dir("run")));
    assert_hidden(output(files.shop().secrets_dir("run").set("port", 1)));
    assert_hidden(output(
        env::<Shop>(&[("SHOP_API_KEY", MARKER), ("SHOP_TITLE", &format!("x{MARKER}x"))]).set("api_key", "a-newer-key"),
    ));
    assert_hidden(output(env::<Shop>(&[]).set("api_kye", MARKER)));
    let loaded = env::<Shop>(&[("SHOP_API_KEY", MARKER)]).load_traced().unwrap();
    assert_eq!((loaded.value("api_key"), loaded.settings().api_key.as_deref()), (Some(&Value::Hidden), Some(MARKER)));
}

#[test]
fn parsers_and_validators_do_not_give_it_away() {
    fn chatty(key: &SecretString) -> Result<(), String> {
        let key = key.expose_secret();
        Err(format!("must start with sk-, unlike {key:?}, {} and {}", &key[..6], key.to_uppercase()))
    }
    fn across(config: &Across) -> Result<(), String> {
        Err(format!("{} does not suit {}", config.key, config.name))
    }
    #[derive(serde::Deserialize)]
    enum Plan {
        Free,
    }
    #[derive(Settings)]
    #[expect(dead_code)]
    struct Config {
        #[settings(validate = chatty)]
        a: SecretString,
        #[settings(secret)]
        b: Plan,
        #[settings(secret)]
        c: std::collections::BTreeMap<u8, u8>,
        #[settings(secret, one_of = ["x"], pattern = "^x$", len = ..2)]
        d: String,
        #[settings(secret, default = "Zq7xK2pW9vB4")]
        e: String,
    }
    #[derive(Settings)]
    #[settings(validate = across)]
    struct Across {
        #[settings(secret)]
        key: String,
        name: String,
    }
    let report = output(env::<Config>(&[("A", MARKER), ("B", MARKER), ("C", &format!("{MARKER}=1")), ("D", MARKER)]));
    assert_says(&report, &["6 problems", "must start with sk-"]);
    assert_hidden(report);
    assert_says(output(env::<Across>(&[("KEY", MARKER), ("NAME", "shop")])), &["*** does not suit shop"]);
    let templates =
        [Template::Env, Template::Yaml, Template::Toml, Template::JsonSchema, Template::Markdown].map(Config::template);
    assert_hidden(format!("{} {templates:?} {:?}", Config::help(), Config::schema()));
}

const INTACT: [(&str, &str); 5] = [
    (
        ".env",
        "SHOP_TITLE=Shop\nSHOP_API_KEY=@\nSHOP_MOTTO=\"a b\"\nSHOP_LOGINS='[{\"user\": \"u\", \"password\": \"@\"}]'\nSHOP_PORT=1\n",
    ),
    (
        "a.yaml",
        "title: Shop\napi_key: @\nlabels:\n  a: b\nlogins:\n  - user: u\n    password: '@'\ntags: [a, b]\nport: 1\n",
    ),
    (
        "a.toml",
        "title = \"Shop\"\napi_key = \"@\"\ntags = ['a']\n[[logins]]\nuser = 'u'\npassword = '@'\n[db]\nhost = 'h'\n",
    ),
    (
        "a.json",
        "{\"title\": \"Shop\", \"api_key\": \"@\", \"port\": 1, \"logins\": [{\"user\": \"u\", \"password\": \"@\"}], \"tags\": []}",
    ),
    ("a.json", "{\n \"tags\": [\"a\"],\n \"api_key\": \"@\",\n \"title\": \"Shop\"\n}"),
];

proptest! {
    #![proptest_config(seeded(4000))]

    /// A secret can be recognised only by its name, so the edits leave letters alone.
    #[test]
    fn a_damaged_file_does_not_give_it_away(
        sample in 0..INTACT.len(),
        edits in prop::collection::vec((any::<prop::sample::Index>(), any::<bool>(), "[\"'\\\\\n\t :=,#\\[\\]{}&*|$\u{1}“-]?"), 1..4),
    ) {
        let (name, intact) = INTACT[sample];
        let mut chars: Vec<String> = intact.chars().map(String::from).collect();
        for (place, replace, text) in edits {
            let places: Vec<_> = (0..chars.len()).filter(|&at| !chars[at].chars().any(|c| c.is_alphanumeric() || "_@".contains(c))).collect();
            let at = *place.get(&places);
            if replace { chars[at] = text } else { chars.insert(at, text) }
        }
        let content = chars.concat().replace('@', MARKER);
        let printed = output(folder().with(name, &content).shop());
        prop_assert!(!leaks(&printed), "{content}\n{printed}");
    }
}
