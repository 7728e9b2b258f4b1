# shellcheck shell=bash
# What the scripts in this folder use to get their tools. Source it from the root of the repository.

# What is downloaded stays beside the build, so `cargo clean` removes it.
downloads=$PWD/target/downloads

# Prints a command, and runs it.
step() {
    echo "==> $*"
    "$@"
}

fail() {
    echo "error: $*" >&2
    exit 1
}

# Installs those of these Debian packages that are missing.
use_debian_packages() {
    local package missing=() as_root=()
    for package in "$@"; do
        [[ $(dpkg-query --show --showformat '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
            missing+=("$package")
    done
    ((${#missing[@]} > 0)) || return 0
    command -v apt-get >/dev/null || fail "there is no apt-get to install ${missing[*]}"
    ((EUID == 0)) || as_root=(sudo)
    step "${as_root[@]}" apt-get update -qq
    step "${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# Installs packages of conda-forge in the environment with this name, and puts its programs on PATH.
use_conda_packages() {
    local prefix=$downloads/$1 action=create
    shift
    command -v micromamba >/dev/null || return 1
    [[ ! -d $prefix/conda-meta ]] || action=install
    step micromamba "$action" --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge "$@" || return 1
    export PATH=$prefix/bin:$PATH
}

# Makes `cargo --target` work for each of these targets, or exits.
#
# Where rustup cannot add them, this changes to the Rust of conda-forge, for the rest of the shell.
# So call it in a subshell if other steps follow, and look for the build in `${CARGO_TARGET_DIR:-target}`.
use_targets() {
    has_targets "$@" && return
    command -v rustup >/dev/null && step rustup target add "$@" && has_targets "$@" && return

    # conda-forge has no libraries of other targets for Rust 1.95.
    local version=1.96 target
    use_conda_packages rust "rust=$version" ||
        fail "no Rust for $*: neither \`rustup target add\` nor micromamba works here"
    # Two compilers in one folder would each replace what the other has built.
    export CARGO_TARGET_DIR=$PWD/target/rust-$version
    for target in "$@"; do
        has_targets "$target" || use_conda_packages rust "rust-std-$target=$version" || true
    done
    has_targets "$@" && return

    echo "==> the standard library will be built from its source"
    use_conda_packages rust "rust-src=$version" || fail "no standard library for $*"
    export RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD=std,panic_abort
}

has_targets() {
    local target
    for target in "$@"; do
        # On Windows the folder has backslashes, so it must not be part of a pattern.
        [[ $(ls "$(rustc --print target-libdir --target "$target")" 2>/dev/null) == *libstd-* ]] || return 1
    done
}

# Whether Node.js is there, in a version that Vite runs on.
has_node() {
    node -e '
        const [major, minor] = process.versions.node.split(".").map(Number);
        process.exit(major > 22 || (major === 22 && minor >= 12) || (major === 20 && minor >= 19) ? 0 : 1);
    ' 2>/dev/null
}
