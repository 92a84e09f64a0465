//! Which options go where, for the message about one that is unknown or misplaced.

use settings_spelling::nearest;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Place {
    Struct,
    Enum,
    Variant,
    Field,
}

const ON_TYPE: &str = "prefix file category per_user deny_unknown validate rename_all serde app config_env profile_env \
    profile_tables format expand separator ignore_env allow_file_secrets version crate";
const ON_VARIANT: &str = "default rename alias description rename_all skip";
const ON_FIELD: &str = "default env alias key_alias rename description category range len pattern one_of validate map \
    from_str deserialize_with absolute allow_empty merge secret per_user deprecated flag short nested flatten skip";

/// What other libraries call our options.
const SYNONYMS: &[(&str, &str)] = &[
    ("env_prefix", "prefix"),
    ("deny_unknown_fields", "deny_unknown"),
    ("default_value", "default"),
    ("regex", "pattern"),
    ("choices", "one_of"),
    ("min", "range"),
    ("max", "range"),
    ("length", "len"),
    ("min_length", "len"),
    ("max_length", "len"),
    ("sensitive", "secret"),
    ("validator", "validate"),
    ("help", "description"),
    ("name", "rename"),
    ("long", "flag"),
    ("with", "deserialize_with"),
    ("skip_deserializing", "skip"),
    ("env_nested_delimiter", "separator"),
];

impl Place {
    fn options(self) -> impl Iterator<Item = &'static str> {
        let names = match self {
            Self::Struct | Self::Enum => ON_TYPE,
            Self::Variant => ON_VARIANT,
            Self::Field => ON_FIELD,
        };
        (self == Self::Enum).then_some("tag").into_iter().chain(names.split(' '))
    }

    pub(super) fn takes(self, name: &str) -> bool {
        self.options().any(|option| option == name)
    }

    fn noun(self) -> &'static str {
        match self {
            Self::Struct => "the struct",
            Self::Enum => "an enum",
            Self::Variant => "a variant",
            Self::Field => "a field",
        }
    }

    /// Why `name` cannot stand here.
    pub(super) fn refuse(self, name: &str) -> String {
        let others = match self {
            Self::Struct | Self::Variant => [Self::Field, Self::Enum],
            Self::Enum => [Self::Variant, Self::Field],
            Self::Field => [Self::Struct, Self::Enum],
        };
        if let Some(other) = others.into_iter().find(|other| other.takes(name)) {
            return format!("`{name}` belongs on {}, not on {}", other.noun(), self.noun());
        }
        let synonym = SYNONYMS.iter().find(|(theirs, ours)| *theirs == name && self.takes(ours)).map(|(_, ours)| *ours);
        match synonym.or_else(|| nearest(name, &mut self.options())) {
            Some(near) => format!("unknown option `{name}`; did you mean `{near}`?"),
            None => {
                format!(
                    "unknown option `{name}`; {} takes {}",
                    self.noun(),
                    self.options().collect::<Vec<_>>().join(", ")
                )
            }
        }
    }
}
