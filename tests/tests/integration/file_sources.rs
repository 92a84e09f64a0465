//! Documents from text, folders of files, `~`, isolation, and paths that are mistakes.

use settings_core::__private::{edits, reloads};
use settings_core::{Loaded, Settings};

use crate::support::*;

fn origin<T>(loaded: &Loaded<T>, key: &str) -> String {
    loaded.origin(key).unwrap().to_string().replace('\\', "/")
}

#[test]
fn defaults_lie_below_every_file_and_text_ranks_as_one() {
    let files = folder().with("a.yaml", "port: 2\ntitle: file").hidden("b.json", "{\"threads\": 3}");
    let loader = files.shop().text("made.yaml", "title: text\nthreads: 2").file("b.json");
    let loaded = loader.defaults("built-in.toml", "port = 1\r\nmotto = 'low'").load_traced().unwrap();
    let origins = ["motto", "port", "title", "threads"].map(|key| origin(&loaded, key));
    assert_eq!(origins, ["built-in.toml:2:9", "a.yaml:1:7", "made.yaml:1:8", "b.json:1:13"]);
    assert_eq!(loaded.origin("motto").unwrap().path(), None);
    assert_fails(files.shop().text("made.yaml", "\nport: x").load(), &["made.yaml:2:7", "port: x"]);
    assert_fails(files.shop().defaults("made", "").load(), &["made", "format is unknown"]);
}

#[test]
fn a_folder_gives_its_settings_files_in_name_order() {
    let mut files = folder().hidden("conf.d/20.yaml", "port: 2").hidden("conf.d/10.toml", "port = 1\ntitle = 'a'");
    for stray in [".9.toml", "9.toml~", "9.toml.bak", "9.toml.dpkg-old", "#9.toml", "README", "9.toml/a.toml"] {
        files = files.hidden(&format!("conf.d/{stray}"), "broken [");
    }
    let loaded = files.shop().dir("conf.d").dir("absent").load_traced().unwrap();
    assert_eq!(["title", "port"].map(|key| origin(&loaded, key)), ["conf.d/10.toml:2:9", "conf.d/20.yaml:1:7"]);
    assert!(loaded.warnings().is_empty());
    assert_fails(files.shop().dir("conf.d/10.toml").load(), &["10.toml", "cannot read"]);
}

#[test]
fn a_profiles_file_in_a_folder_is_read_for_that_profile_alone() {
    let files = folder()
        .hidden("d/db.toml", "port = 1")
        .hidden("d/db.prod.toml", "port = 2\ntitle = 'prod'")
        .hidden("d/example.org.toml", "threads = 3");
    let load = |profile| {
        let loaded = files.shop().dir("d").profile(profile).load_traced().unwrap();
        let shop = loaded.settings();
        (shop.port, shop.title.clone(), origin(&loaded, "threads"), loaded.warnings().len())
    };
    let threads = || "d/example.org.toml:1:11".to_owned();
    assert_eq!(load("prod"), (2, "prod".into(), threads(), 0));
    assert_eq!(load(""), (1, "Shop".into(), threads(), 0));
    assert_eq!(load("dev"), (1, "Shop".into(), threads(), 1));
}

#[test]
fn a_folder_that_appears_later_is_watched() {
    let files = folder();
    let live = settings_store::Live::new(files.shop().dir("etc/conf.d")).unwrap();
    let _watcher = live.watch(|error| panic!("{error}")).unwrap();
    files.write("etc/conf.d/1.yaml", "port: 1");
    eventually(|| live.get().port == 1);
    files.write("etc/conf.d/2.yaml", "port: 2");
    eventually(|| live.get().port == 2);
    std::fs::remove_file(files.join("etc/conf.d/2.yaml")).unwrap();
    eventually(|| live.get().port == 1);
}

#[test]
fn a_tilde_is_the_home_folder_in_every_source() {
    let home = folder()
        .hidden("a.yaml", "port: 1")
        .hidden("a.prod.yaml", "threads: 2")
        .hidden("d/a.yaml", "title: t")
        .hidden("vars", "SHOP_MOTTO=m")
        .hidden("secrets/api_key", "correct horse");
    let loader = folder().shop().file("~/a.yaml").dir("~/d").dotenv("~/vars").secrets_dir("~/secrets").profile("prod");
    let loaded = loader.env([("HOME", home.path()), ("USERPROFILE", home.path())]).load_traced().unwrap();
    for key in ["port", "threads", "title", "motto", "api_key"] {
        assert!(loaded.origin(key).unwrap().path().unwrap().starts_with(home.path()), "{key}");
    }
    assert!(reloads::source_paths(&loaded).iter().all(|path| path.starts_with(home.path())));
}

#[test]
fn a_tilde_is_the_home_folder_in_a_secrets_variable() {
    let home = folder().hidden("key", "correct horse");
    let loader =
        env::<Shop>(&[("SHOP_API_KEY_FILE", "~/key")]).env([("HOME", home.path()), ("USERPROFILE", home.path())]);
    assert_eq!(loader.load().unwrap().api_key.unwrap(), "correct horse");
}

#[test]
fn an_isolated_loader_reads_only_what_is_added_later() {
    #[derive(Debug, Settings)]
    #[settings(file = "app.yaml")]
    struct Config {
        a: Option<u8>,
        b: Option<u8>,
        c: Option<u8>,
        d: Option<u8>,
        cargo_pkg_name: Option<String>,
        path: Option<String>,
    }
    let files = folder().hidden("app.yaml", "a: 1").hidden(".env", "B=1").hidden("more.yaml", "c: 1");
    let loader = Config::loader().base_dir(files.path()).defaults("built-in.yaml", "d: 1").file("more.yaml").isolated();
    let config = loader.load().unwrap();
    assert_eq!((config.a, config.b, config.c, config.d), (None, None, None, Some(1)));
    assert_eq!((config.cargo_pkg_name, config.path), (None, None));
    let config = loader.file("more.yaml").dotenv(".env").env([("A", "2")]).load().unwrap();
    assert_eq!((config.a, config.b, config.c), (Some(2), Some(1), Some(1)));
}

#[test]
fn a_missing_extension_and_a_glob_are_named() {
    let files = folder().hidden("app.toml", "port = 1").hidden("b.yml", "").hidden("[x]/a.toml", "");
    for (loader, words) in [
        (files.shop().optional_file("app").profile(""), "app.toml is not read"),
        (files.shop().optional_file("b.yaml"), "b.yml is not read"),
        (files.shop().optional_file("conf.d/*.toml"), "glob"),
        (files.shop().dir("*.d"), "glob"),
        (files.shop().dotenv(".env.*"), "glob"),
    ] {
        let loaded = loader.load_traced().unwrap();
        assert_eq!(loaded.warnings().len(), 1, "{words}");
        assert_says(&loaded.warnings()[0], &[words]);
    }
    assert_fails(files.shop().file("app").load(), &["app.toml"]);
    assert_fails(files.shop().file("app.{toml,yaml}").load(), &["glob", "`dir`"]);
    let quiet = files.shop().optional_file("b.yaml").optional_file("b.yml").optional_file("[x]/b.toml");
    assert!(quiet.optional_file("other").load_traced().unwrap().warnings().is_empty());
    files.write("app/data", "");
    assert_fails(files.shop().optional_file("app").load(), &["app.toml"]);
}

#[test]
fn each_file_that_is_looked_for_can_be_previewed() {
    let files = folder().hidden("d/1.json", "{}");
    let loader = files.shop().optional_file("a.yaml").dir("d").profile("prod");
    let listed = edits::settings_files(&loader);
    let facts: Vec<_> = listed.iter().map(|file| (file.path.clone(), file.format.unwrap(), file.exists)).collect();
    let (yaml, json) = (edits::Format::Yaml, edits::Format::Json);
    assert!(facts.ends_with(&[
        (files.join("a.yaml"), yaml, false),
        (files.join("a.prod.yaml"), yaml, false),
        (files.join("d/1.json"), json, true)
    ]));
    for name in ["a.yaml", "a.prod.yaml", "d/1.json", "d/2.json"] {
        let previewing = edits::with_file_content(&loader, files.join(name), b"{\"port\": 7}".to_vec());
        assert_eq!(previewing.load().unwrap().port, 7, "{name}");
    }
}
