use settings_core::Settings;

#[derive(Settings)]
struct Config {
    #[settings(nested, alias = "A")]
    a: Inner,
    #[settings(nested, flatten)]
    b: Inner,
    #[settings(flatten, rename = "x")]
    c: Inner,
    #[settings(nested, env = "D")]
    d: Inner,
    #[settings(flatten, range = 1..)]
    e: Inner,
    #[settings(nested, from_str)]
    f: Inner,
    #[settings(nested, deserialize_with = read)]
    g: Inner,
    #[settings(from_str, deserialize_with = read)]
    h: u8,
    #[settings(flatten, key_alias = "old")]
    i: Inner,
    #[settings(flatten)]
    j: Vec<String>,
    #[settings(skip, env = "K", secret)]
    k: u8,
    #[settings(merge = "append")]
    l: u8,
    #[settings(merge = "append")]
    m: std::collections::BTreeMap<String, u8>,
    #[settings(merge = "deep", absolute = "home")]
    n: Vec<String>,
}

#[derive(Settings)]
struct Inner {}

fn main() {
    let _ = Config::load();
}
