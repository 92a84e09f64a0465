# Sourced by the scripts that build for another system. They use Debian's Rust, because it comes
# with the standard library's source, from which cargo builds that library for any target.

.ci/install rustc-web cargo-web rust-web-src

export RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1
# A folder of its own, so that the two compilers do not replace each other's work.
export CARGO_TARGET_DIR=$PWD/target/cross
export CARGO_PROFILE_DEV_DEBUG=false CARGO_INCREMENTAL=0

cargo=(/usr/bin/cargo -Zbuild-std --locked)
