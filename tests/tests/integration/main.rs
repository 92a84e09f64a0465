//! One binary, so that it links once. A module for each feature.

mod spy;
mod support;

mod asynchronous;
mod attributes;
mod cli;
mod commands;
mod declaration;
mod derived;
mod describe;
mod describe_trees;
#[cfg(unix)]
mod disk;
mod dotenv;
mod encryption;
mod file_edits;
mod file_sources;
mod files;
mod flags;
mod generated_files;
mod hidden_types;
mod limits;
mod live;
mod masking;
mod menu;
#[cfg(target_os = "linux")]
mod mounts;
mod old_secrets;
mod overrides;
mod postgres;
mod postgres_limits;
mod postgres_strings;
mod postgres_tls;
mod profile_tables;
mod properties;
mod readme;
mod references;
mod released;
mod reports;
mod secrets;
mod serde_attributes;
mod serde_types;
mod service;
mod shapes;
mod source_attributes;
mod sources;
mod standard_input;
mod storages;
mod syntax_slips;
mod telegram;
mod telegram_server;
#[cfg(unix)]
mod terminal;
mod tree_menu;
mod tree_overrides;
mod tree_snapshots;
mod tree_write_back;
mod trees;
mod types;
mod values;
mod variable_slips;
mod watch;
mod write_back;
mod yaml_tags;
