//! One binary, so that it links once. A module for each feature.

mod support;

mod attributes;
mod cli;
mod declaration;
mod describe;
mod dotenv;
mod files;
mod properties;
mod reports;
mod secrets;
mod sources;
mod types;
mod values;
