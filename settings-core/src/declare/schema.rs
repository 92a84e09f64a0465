use std::any::TypeId;
use std::borrow::Cow;
use std::fmt;
use std::sync::{OnceLock, PoisonError, RwLock};

use settings_read::message::Message;
use settings_spelling::nearest;

use super::build::Builder;
use super::field::{Field, doc_text};
use super::index::Index;
use super::path::{self, Spelling};
use super::table::{Flag, Table};
use super::tree::{Decl, Form, Label};

/// Everything that a type declares about its settings. Get it from [`Settings::schema`](crate::Settings::schema).
///
/// ```
/// # use settings_core::Settings;
/// #[derive(Debug, Settings)]
/// #[settings(prefix = "APP_")]
/// struct Config {
///     /// Jobs run at the same time.
///     #[settings(default = 4, range = 1..=64)]
///     workers: u32,
/// }
///
/// let variables: Vec<_> = Config::schema().fields().iter().map(|field| field.variable()).collect();
/// assert_eq!(variables, ["APP_WORKERS"]);
/// ```
pub struct Schema {
    id: TypeId,
    pub(crate) table: &'static Table,
    /// The type itself comes first.
    pub(crate) decls: &'static [Decl],
    pub(super) whole_names: Index,
    /// What is wrong with the declaration, each with the place that it concerns.
    pub(crate) flaws: Vec<(usize, Message)>,
    // A load that passes needs neither of these.
    description: OnceLock<String>,
    fields: OnceLock<Vec<Field>>,
}

/// The settings of one category.
#[derive(Debug)]
pub struct Category<'s> {
    name: Option<&'s str>,
    fields: Vec<&'s Field>,
}

impl<'s> Category<'s> {
    /// The category's name; `None` for the settings that have none.
    pub fn name(&self) -> Option<&'s str> {
        self.name
    }

    /// Its settings, in the order of their declaration.
    pub fn fields(&self) -> &[&'s Field] {
        &self.fields
    }
}

impl Schema {
    /// Builds a type's schema on first use, and keeps it for the life of the process.
    pub(crate) fn of(id: TypeId, table: &'static Table) -> &'static Self {
        // A list by type, since a `static` in a generic function would be shared by all its types.
        static BUILT: RwLock<Vec<(TypeId, &'static Schema)>> = RwLock::new(Vec::new());
        let find = |built: &[(TypeId, &'static Self)]| built.iter().find(|entry| entry.0 == id).map(|entry| entry.1);
        if let Some(schema) = find(&BUILT.read().unwrap_or_else(PoisonError::into_inner)) {
            return schema;
        }
        // Building runs the application's code, so no lock is held.
        let Builder { decls, whole_names, flaws, .. } = Builder::build(id, table);
        let (description, fields) = (OnceLock::new(), OnceLock::new());
        let mut schema = Self { id, table, decls: decls.leak(), whole_names, flaws, description, fields };
        schema.flaws.extend(schema.clashes());
        let mut built = BUILT.write().unwrap_or_else(PoisonError::into_inner);
        find(&built).unwrap_or_else(|| {
            let schema = &*Box::leak(Box::new(schema));
            built.push((id, schema));
            schema
        })
    }

    /// This very schema, which like every other is kept for the life of the process.
    pub(crate) fn kept(&self) -> &'static Self {
        Self::of(self.id, self.table)
    }

    /// The type's name.
    pub fn name(&self) -> &str {
        self.table.name
    }

    /// The type's doc comment; empty if it has none.
    pub fn description(&self) -> &str {
        self.description.get_or_init(|| doc_text(self.table.doc))
    }

    /// Every setting, in the order of declaration, with each section's in its place.
    ///
    /// A list or map of sections comes before the settings of its members, whose keys hold `*`. An enum is the
    /// choice of its variant, followed by each variant's settings; two variants may have the same key.
    pub fn fields(&self) -> &[Field] {
        self.fields.get_or_init(|| self.decls.iter().filter_map(|decl| Field::new(self, decl)).collect())
    }

    /// The setting that `key` names. A variable's name, an alias and a file's spellings work too, and so does the
    /// path to one member's setting: `pools.main.size` finds `pools.*.size`.
    pub fn field(&self, key: &str) -> Option<&Field> {
        self.field_of(self.any(key).filter(|target| !target.inside)?.decl)
    }

    /// The settings by category, in the order in which the categories first appear.
    pub fn categories(&self) -> Vec<Category<'_>> {
        let mut categories: Vec<Category<'_>> = Vec::new();
        for field in self.fields() {
            match categories.iter_mut().find(|category| category.name == field.category()) {
                Some(category) => category.fields.push(field),
                None => categories.push(Category { name: field.category(), fields: vec![field] }),
            }
        }
        categories
    }

    pub(crate) fn field_of(&self, decl: &Decl) -> Option<&Field> {
        let fields = self.fields();
        fields.binary_search_by_key(&decl.id, |field| field.decl.id).ok().map(|index| &fields[index])
    }

    /// The settings that have this one's key, itself among them. There are several only in different variants.
    pub(crate) fn namesakes<'s>(&'s self, field: &'s Field) -> impl Iterator<Item = &'s Field> {
        let shares = field.decl.scope.in_variant && field.decl.label != Label::Flat;
        let among = if shares { self.fields() } else { std::slice::from_ref(field) };
        among.iter().filter(move |other| other.key() == field.key() && other.decl.label == field.decl.label)
    }

    pub(crate) fn root(&self) -> &'static Decl {
        &self.decls[0]
    }

    /// A place's form, which for a type within itself is that of its first appearance.
    pub(crate) fn form(&self, decl: &'static Decl) -> &'static Form {
        if let Form::Again(above) = decl.form { &self.decls[above].form } else { &decl.form }
    }

    /// Whether it is written as keys of its own, as a struct and an enum with a tag are.
    pub(crate) fn is_keyed(&self, decl: &'static Decl) -> bool {
        match self.form(decl) {
            Form::Record(_) => true,
            Form::Enum(choice) => choice.tag.is_some(),
            _ => false,
        }
    }

    /// Whether it is a list or map of sections, or a variant that wraps one.
    pub(crate) fn is_collection(&self, decl: &'static Decl) -> bool {
        match self.form(decl) {
            Form::Record(level) => level.wrapped().is_some_and(|inner| self.is_collection(&self.decls[inner])),
            form => matches!(form, Form::List(..) | Form::Map(..)),
        }
    }

    /// A place, and every place within it.
    pub(crate) fn subtree(&self, decl: &'static Decl) -> &'static [Decl] {
        let id = if let Form::Again(above) = decl.form { above } else { decl.id };
        let within = self.decls[id + 1..].iter().take_while(|decl| decl.parent >= Some(id)).count();
        &self.decls[id..=id + within]
    }

    pub(crate) fn holds_secret(&self, decl: &'static Decl) -> bool {
        self.subtree(decl).iter().any(Decl::is_secret)
    }

    /// The key that `key` most likely misspells, with its own members' names.
    pub(crate) fn nearest_key(&self, key: &str) -> Option<String> {
        let keys: Vec<_> =
            self.fields().iter().map(|field| filled(field.key(), key, Spelling::Path).into_owned()).collect();
        let flat: Vec<_> = keys.iter().map(|key| key.replace('.', "_")).collect();
        let variables = self.fields().iter().map(Field::variable);
        let near = nearest(key, &mut keys.iter().chain(&flat).map(String::as_str).chain(variables))?;
        let dotted = keys.iter().zip(&flat).find(|(key, flat)| *key == near || *flat == near);
        Some(dotted.map_or(self.field(near)?.key(), |(key, _)| key).to_owned())
    }

    /// The variable that `name` most likely misspells, with its own members' names.
    pub(crate) fn nearest_variable(&self, name: &str) -> Option<String> {
        let rejoined = self.fields().iter().find_map(|field| rejoined(field.variable(), name));
        if let Some(rejoined) = rejoined.filter(|rejoined| self.variable(rejoined).is_some()) {
            return Some(rejoined);
        }
        let mut names = Vec::new();
        for field in self.fields() {
            let variable = filled(field.variable(), name, Spelling::Variable);
            names.extend(field.is_secret().then(|| format!("{variable}_FILE").into()));
            names.extend(field.aliases().iter().map(|&alias| Cow::from(alias)).chain([variable]));
        }
        nearest(name, &mut names.iter().map(|name| &**name)).map(str::to_owned)
    }

    /// A setting's flag, without the dashes. Where `db_port` and `db.port` both exist, the deeper one keeps its dots.
    pub(crate) fn flag(&self, field: &Field) -> Option<String> {
        let is_value = field.choice.is_some() || field.decl.leaf().is_some();
        if !is_value || field.decl.scope.in_member || field.decl.label == Label::Flat {
            return None;
        }
        match field.owner.row.rules.flag {
            Flag::Named(name) => Some(name.to_owned()),
            Flag::Derived if self.trail(field.decl).iter().any(|(above, _)| above.row.rules.flag == Flag::Off) => None,
            Flag::Derived if !field.is_secret() => {
                let words = self.trail(field.decl).into_iter().filter_map(|(decl, _)| match decl.label {
                    Label::Key(key) => Some(decl.row.rules.words.unwrap_or(key)),
                    _ => None,
                });
                let dotted = words.collect::<Vec<_>>().join(".").replace('_', "-").to_ascii_lowercase();
                let flat = dotted.replace('.', "-");
                Some(if self.field(&flat).is_some_and(|named| named.key() == field.key()) { flat } else { dotted })
            }
            _ => None,
        }
    }

    /// Whether a variable's name starts with the struct's prefix, if it has one.
    pub(crate) fn has_prefix(&self, name: &[u8]) -> bool {
        let prefix = self.table.program.prefix.as_bytes();
        !prefix.is_empty() && name.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix))
    }
}

/// `pattern`, with each placeholder for a member replaced by what `given` has in that place.
fn filled<'p>(pattern: &'p str, given: &str, spelling: Spelling) -> Cow<'p, str> {
    if !pattern.contains(['*', '<']) {
        return pattern.into();
    }
    let joint = if spelling == Spelling::Variable { "__" } else { "." };
    let mut given = given.split(joint);
    let part = |part| match (part, given.next()) {
        ("*" | "<NAME>", Some(name)) => name,
        ("<INDEX>", Some(name)) if path::index(name).is_some() => name,
        _ => part,
    };
    pattern.split(joint).map(part).collect::<Vec<_>>().join(joint).into()
}

/// `pattern` with the members' names of `given`, if that is the same variable with a single `_` round them.
fn rejoined(pattern: &str, given: &str) -> Option<String> {
    let given = given.replace("__", "_");
    let (head, members) = pattern.split_once("__<")?;
    let (mut out, mut rest) = (head.to_owned(), given.strip_prefix(&head.replace("__", "_"))?.strip_prefix('_')?);
    let mut members = members.split("__<").peekable();
    while let Some(member) = members.next() {
        let after = member.split_once('>')?.1;
        let joint = after.replace("__", "_");
        let name;
        (name, rest) = match members.peek() {
            Some(_) => rest.split_once(&format!("{joint}_"))?,
            None => (rest.strip_suffix(&joint)?, ""),
        };
        out += &format!("__{name}{after}");
    }
    Some(out)
}

impl fmt::Debug for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Schema").field("name", &self.name()).field("fields", &self.fields()).finish()
    }
}
