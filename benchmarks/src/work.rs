//! The work that every library is given: a declaration, a file and an environment.

#[derive(Clone, Copy, PartialEq)]
pub enum Library {
    Settings,
    Confique,
    Config,
    Figment,
}

impl Library {
    pub const ALL: [Self; 4] = [Self::Settings, Self::Confique, Self::Config, Self::Figment];

    pub fn name(self) -> &'static str {
        match self {
            Self::Settings => "settings-core",
            Self::Confique => "confique",
            Self::Config => "config",
            Self::Figment => "figment",
        }
    }

    /// The lines of `[dependencies]` for YAML, TOML and the environment.
    pub fn dependencies(self) -> String {
        let serde = "serde = { version = '1', features = ['derive'] }";
        match self {
            Self::Settings => format!("settings-core = {{ path = '{}/../settings-core' }}", env!("CARGO_MANIFEST_DIR")),
            Self::Confique => "confique = { version = '0.5', features = ['yaml', 'toml'] }".to_owned(),
            Self::Config => {
                format!(
                    "config = {{ version = '0.15', default-features = false, features = ['yaml', 'toml'] }}\n{serde}"
                )
            }
            Self::Figment => format!("figment = {{ version = '0.10', features = ['yaml', 'toml', 'env'] }}\n{serde}"),
        }
    }

    /// The body of `fn load(file: &str) -> Config`.
    fn load(self) -> &'static str {
        match self {
            Self::Settings => "<Config as ::settings_core::Settings>::loader().file(file).no_dotenv().load().unwrap()",
            Self::Confique => "<Config as ::confique::Config>::builder().env().file(file).load().unwrap()",
            Self::Config => {
                "::config::Config::builder().add_source(::config::File::with_name(file))
                     .add_source(::config::Environment::with_prefix(\"APP\")).build().unwrap().try_deserialize().unwrap()"
            }
            Self::Figment => {
                "use ::figment::providers::{Env, Format, Toml, Yaml};
                 let base = ::figment::Figment::new();
                 let base = if file.ends_with(\".toml\") { base.merge(Toml::file(file)) } else { base.merge(Yaml::file(file)) };
                 base.merge(Env::prefixed(\"APP_\")).extract().unwrap()"
            }
        }
    }
}

/// A third each of `u32`, `bool` and `String`. The file sets the first two thirds, and the
/// environment the quarter after the first half, so that ten in sixty are shadowed.
#[derive(Clone, Copy)]
pub struct Work {
    pub settings: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum From {
    Default,
    File,
    Environment,
}

fn name(index: usize) -> String {
    format!("{}_{index}", ["pool_size", "use_cache", "server_name"][index % 3])
}

/// As Rust, YAML and TOML all spell it.
fn literal(index: usize, from: From) -> String {
    match index % 3 {
        0 => (index + 1000 * from as usize).to_string(),
        1 => (from == From::File).to_string(),
        _ => format!("\"host-{index}.{}.example.org\"", from as usize),
    }
}

impl Work {
    pub const SMALL: Self = Self { settings: 60 };
    pub const LARGE: Self = Self { settings: 600 };

    fn in_file(self) -> std::ops::Range<usize> {
        0..self.settings * 2 / 3
    }

    fn in_environment(self) -> std::ops::Range<usize> {
        self.settings / 2..self.settings * 3 / 4
    }

    /// A module with `struct Config` and `fn load`.
    pub fn source(self, library: Library) -> String {
        let (mut fields, mut defaults) = (String::new(), String::new());
        for index in 0..self.settings {
            let (name, default) = (name(index), literal(index, From::Default));
            let attribute = match library {
                Library::Settings if index % 3 == 0 => {
                    format!("#[settings(default = {default}, per_user)]")
                }
                Library::Settings => format!("#[settings(default = {default})]"),
                Library::Confique => format!("#[config(default = {default}, env = \"APP_{}\")]", name.to_uppercase()),
                Library::Config | Library::Figment => String::new(),
            };
            let (kind, convert) = [("u32", ""), ("bool", ""), ("String", ".to_owned()")][index % 3];
            fields += &format!("    /// What setting {index} is for.\n    {attribute}\n    pub {name}: {kind},\n");
            defaults += &format!("{name}: {default}{convert}, ");
        }
        let (head, tail) = match library {
            Library::Settings => {
                ("#[derive(Debug, ::settings_core::Settings)]\n#[settings(prefix = \"APP_\")]", String::new())
            }
            Library::Confique => ("#[derive(Debug, ::confique::Config)]", String::new()),
            Library::Config | Library::Figment => (
                "#[derive(Debug, ::serde::Deserialize)]\n#[serde(default)]",
                format!("impl Default for Config {{ fn default() -> Self {{ Self {{ {defaults} }} }} }}\n"),
            ),
        };
        format!(
            "{head}\npub struct Config {{\n{fields}}}\n{tail}pub fn load(file: &str) -> Config {{ {} }}\n",
            library.load()
        )
    }

    /// Writes `config.yaml` and `config.toml`, with a comment above each setting.
    pub fn write_files(self, folder: &std::path::Path) -> std::io::Result<()> {
        for (file, sign) in [("config.yaml", ":"), ("config.toml", " =")] {
            let line = |index| {
                format!("# What setting {index} is for.\n{}{sign} {}\n", name(index), literal(index, From::File))
            };
            std::fs::write(folder.join(file), self.in_file().map(line).collect::<String>())?;
        }
        Ok(())
    }

    /// The settings' variables, and 45 of other programs.
    pub fn environment(self) -> Vec<(String, String)> {
        let ours =
            |index| (format!("APP_{}", name(index).to_uppercase()), literal(index, From::Environment).replace('"', ""));
        let other = |index| (format!("OTHER_TOOL_HOME_{index}"), format!("/opt/other-tool/{index}/current"));
        self.in_environment().map(ours).chain((0..45).map(other)).collect()
    }

    /// What `Debug` prints for a struct that was loaded correctly.
    pub fn expected(self) -> String {
        let field = |index| {
            let from = match (self.in_environment().contains(&index), self.in_file().contains(&index)) {
                (true, _) => From::Environment,
                (_, true) => From::File,
                _ => From::Default,
            };
            format!("{}: {}", name(index), literal(index, from))
        };
        format!("Config {{ {} }}", (0..self.settings).map(field).collect::<Vec<_>>().join(", "))
    }
}
