//! One binary, so that it links once. A module for each feature.

mod support;

mod attributes;
mod cli;
mod declaration;
mod describe;
mod dotenv;
mod files;
mod live;
mod overrides;
mod postgres;
mod properties;
mod reports;
mod secrets;
mod sources;
mod storages;
mod types;
mod values;
mod watch;
mod write_back;
