use std::collections::HashMap;
use std::time::Duration;

use settings_core::Settings;

fn load<T: Settings>(variables: &[(&str, &str)]) -> T {
    T::check_declaration().unwrap();
    T::loader().no_dotenv().env(variables.iter().copied()).load().unwrap()
}

#[test]
fn aliases_constants_and_expressions() {
    type Port = u16;
    type Ports = Vec<Port>;
    type MaybeName = Option<String>;
    const PREFIX: &str = "APP_";
    const VARIABLE: &str = "LISTEN";
    const LOWEST: Port = 1024;
    const PORTS: std::ops::RangeInclusive<Port> = LOWEST..=9000;
    const AS_TEXT: &str = "8080";
    const WORD: &str = "^[a-z]+$";
    const NAMES: [&str; 2] = ["a", "b"];
    const LONGEST: usize = 8;
    const MINUTE: Duration = Duration::from_secs(60);
    fn filled<T: AsRef<str>>(text: &T) -> Result<(), &'static str> {
        if text.as_ref().is_empty() { Err("empty") } else { Ok(()) }
    }

    #[doc = concat!("A ", "service.")]
    #[derive(Settings)]
    #[settings(prefix = PREFIX, file = concat!("absent", ".json"), validate = Self::check)]
    struct Config {
        #[settings(env = VARIABLE, default = LOWEST, range = LOWEST..)]
        port: Port,
        #[settings(default = AS_TEXT, range = PORTS)]
        other: Port,
        #[settings(default = [1024, 0x500], range = LOWEST..)]
        more: Ports,
        #[settings(default = "a", pattern = WORD, one_of = NAMES, len = 1..=LONGEST)]
        name: MaybeName,
        #[settings(default = 8 * 1024 * 1024 * 1024, range = 1..=(1 << 40))]
        bytes: u64,
        #[settings(default = Self::LOW, range = -5..=i8::MAX, one_of = [-5, Self::LOW])]
        offset: i8,
        #[settings(default = MINUTE, range = "1s"..=MINUTE * 2)]
        wait: Duration,
        #[settings(default = 2 * 3)]
        sum: Option<u8>,
        #[settings(default = None)]
        none: Option<u8>,
        #[settings(default = Some("x".into()), validate = |text| if text.is_empty() { Err("empty") } else { Ok(()) })]
        some: Option<String>,
        #[settings(default = vec!["a".into()], map = |mut items| { items.reverse(); items })]
        items: Vec<String>,
        #[settings(default = HashMap::new())]
        table: HashMap<String, u8>,
        #[settings(default = env!("CARGO_PKG_VERSION"), validate = filled)]
        version: String,
    }

    impl Config {
        const LOW: i8 = -1;

        fn check(&self) -> Result<(), String> {
            if self.port == self.other { Err("the ports are the same".to_owned()) } else { Ok(()) }
        }
    }

    let c: Config = load(&[("LISTEN", "2000"), ("APP_NAME", "b")]);
    assert_eq!((c.port, c.other, c.more, c.name.as_deref()), (2000, 8080, vec![1024, 1280], Some("b")));
    assert_eq!((c.bytes, c.offset, c.wait, c.sum, c.none), (8 << 30, -1, MINUTE, Some(6), None));
    assert_eq!((c.some.as_deref(), c.items.len(), c.table.len(), &*c.version), (Some("x"), 1, 0, "0.0.0"));
    assert_eq!(Config::schema().description(), "A service.");
}

#[test]
fn unusual_fields() {
    #[derive(Settings)]
    #[expect(non_snake_case)]
    struct Config {
        r#type: u8,
        UPPER_CASE: u8,
        #[cfg(any())]
        absent: Missing,
        #[cfg_attr(test, settings(default = 3))]
        conditional: u8,
        #[settings(env = "SIZE")]
        größe: u8,
        #[deprecated]
        #[settings(default)]
        _old: u8,
    }
    #[derive(Settings)]
    struct Empty {}

    let c: Config = load(&[("TYPE", "1"), ("UPPER_CASE", "2"), ("SIZE", "4")]);
    assert_eq!([c.r#type, c.UPPER_CASE, c.conditional, c.größe], [1, 2, 3, 4]);
    let Empty {} = load(&[]);
}

#[test]
fn generics() {
    #[derive(Settings)]
    struct Inner<T = u8> {
        #[settings(default = 1, range = 1..=9)]
        value: T,
    }
    #[derive(Settings)]
    struct Config<'a, S, P, D, const N: usize>
    where
        D: Copy,
    {
        #[settings(nested)]
        section: Option<S>,
        #[settings(from_str)]
        parsed: Vec<P>,
        #[settings(default)]
        fallback: D,
        #[settings(default = N, range = 1..=N)]
        count: usize,
        array: [u8; N],
        #[settings(default = "text")]
        text: std::borrow::Cow<'a, str>,
    }

    let c: Config<Inner<u64>, u8, bool, 2> = load(&[("SECTION_VALUE", "9"), ("PARSED", "1,2"), ("ARRAY", "3,4")]);
    assert_eq!((c.section.unwrap().value, c.parsed, c.fallback), (9, vec![1, 2], false));
    assert_eq!((c.count, c.array, &*c.text), (2, [3, 4], "text"));
    assert_ne!(Inner::<u8>::schema().fields()[0].kind(), Inner::<f32>::schema().fields()[0].kind());
}

#[test]
fn made_by_a_macro() {
    macro_rules! declare {
        ($name:ident, $prefix:literal, $($(#[$meta:meta])* $field:ident: $ty:ty = $default:expr, in $range:expr;)*) => {
            #[derive(Settings)]
            #[settings(prefix = $prefix)]
            struct $name {
                $($(#[$meta])* #[settings(default = $default, range = $range)] $field: $ty,)*
            }
        };
    }
    declare!(Config, "M_", /** Doc. */ a: Option<u8> = 1, in 1..=9; b: i32 = -2 + 1, in ..0; c: Vec<u8> = [1], in 1..;);

    let c: Config = load(&[("M_A", "9")]);
    assert_eq!((c.a, c.b, c.c), (Some(9), -1, vec![1]));
}

#[expect(dead_code, non_camel_case_types)]
mod shadowed {
    struct Option;
    struct Result;
    struct Some;
    struct None;
    struct Ok;
    struct Box;
    struct Default;
    struct usize;
    struct str;
    mod core {}
    mod std {}

    /// Not the standard one, so "brief" is a good default.
    #[derive(serde::Deserialize)]
    pub struct Duration(pub String);

    #[derive(settings_core::Settings)]
    pub struct Config {
        #[settings(default = "brief", len = 1.., pattern = "b", one_of = ["brief"])]
        pub wait: Duration,
    }
}

#[test]
fn a_shadowed_prelude() {
    assert_eq!(load::<shadowed::Config>(&[]).wait.0, "brief");
}
