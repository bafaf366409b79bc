# shellcheck shell=bash
# Finds the tools that the scripts need, and installs the missing ones. Each need_* fails after saying what to install.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
WASM_TARGET=wasm32-unknown-unknown
TARGET_DIR=${CARGO_TARGET_DIR:-$ROOT/target}
[[ $TARGET_DIR == /* ]] || TARGET_DIR=$ROOT/$TARGET_DIR
[[ -d $HOME/.cargo/bin ]] && PATH=$PATH:$HOME/.cargo/bin

has() { command -v "$1" >/dev/null; }
step() { printf '\n== %s (at %d s)\n' "$1" "$SECONDS" >&2; }
missing() { echo "Missing: $1" >&2 && return 1; }

# Installs Debian packages, if that is possible without asking for a password.
apt_install() {
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
    has apt-get || return 1
    if ((EUID != 0)); then
        sudo -n true 2>/dev/null || return 1
        apt=(sudo -n "${apt[@]}")
    fi
    echo "Installing $*" >&2
    if [[ -z ${apt_is_fresh:-} ]]; then
        "${apt[@]}" update >&2 || true
        apt_is_fresh=1
    fi
    "${apt[@]}" install -y --no-install-recommends "$@" >/dev/null
}

need_rust() {
    has cargo || missing "Rust 1.94 or later. See https://rustup.rs" || return
    has cc || apt_install build-essential || missing "a C compiler, for SQLite (Debian: build-essential)"
}

need_linters() {
    { cargo fmt --version && cargo clippy --version; } &>/dev/null || rustup component add rustfmt clippy
}

# The examples in docs/, which the tests run, use these.
need_example_tools() {
    { has curl && has jq && has python3; } || apt_install curl jq python3 || missing "curl, jq and Python 3"
}

# Makes the virtual environment $1, with the requirements in the file $2.
python_environment() {
    python3 -c 'import ensurepip' 2>/dev/null || apt_install python3-venv ||
        missing "Python 3.11 or later, with venv (Debian: python3-venv)" || return
    [[ -x $1/bin/pip ]] || python3 -m venv "$1"
    "$1/bin/pip" install --quiet --disable-pip-version-check --requirement "$2"
}

# Installs the programs that stand at the other end in tests, and sets REMIT_TEST_PYTHON to the Python that has them.
need_counterparts() {
    python_environment "$TARGET_DIR/python" "$ROOT/tests/counterparts/requirements.txt"
    export REMIT_TEST_PYTHON=$TARGET_DIR/python/bin/python
    has npm || apt_install nodejs npm || missing "Node.js and npm" || return
    [[ -d $ROOT/end2end/node_modules/oidc-provider ]] || (cd "$ROOT/end2end" && npm ci --no-audit --no-fund)
}

has_wasm_target() { [[ -d $(rustc --print sysroot)/lib/rustlib/$WASM_TARGET ]]; }

# build.rs can also compile the standard library for the browser from Debian's sources.
has_debian_rust() {
    [[ -x /usr/bin/rustc && -x /usr/bin/cargo && -d $(/usr/bin/rustc --print sysroot)/lib/rustlib/src/rust/library ]]
}

need_wasm() {
    has_wasm_target || has_debian_rust || rustup target add "$WASM_TARGET" 2>/dev/null ||
        apt_install rustc-web cargo-web rust-web-src ||
        missing "a compiler for the browser. Run 'rustup target add $WASM_TARGET', or on Debian \
'apt-get install rustc-web cargo-web rust-web-src'"
}

need_wasm_clippy() {
    has_wasm_target || [[ -x /usr/bin/cargo-clippy ]] || apt_install rust-web-clippy ||
        missing "clippy for the browser (Debian: rust-web-clippy)"
}

# Prints the folder of Postgres's server programs, which Debian keeps off the PATH.
postgres_bin() {
    local initdb
    initdb=$(command -v initdb || printf '%s\n' /usr/lib/postgresql/*/bin/initdb | sort -V | tail -n 1)
    [[ -x $initdb ]] && dirname "$(realpath "$initdb")"
}

need_postgres() {
    postgres_bin >/dev/null || apt_install postgresql || missing "Postgres's server programs (Debian: postgresql)"
}

# Calls `$1 PORT` until it succeeds, or shows the file `log`. The ports are below those that the system hands out, so that
# one is still free after a restart.
on_free_port() {
    for _ in 1 2 3 4 5; do
        if "$1" $((20000 + RANDOM % 12000)); then return; fi
    done
    cat log >&2
    return 1
}

need_openssl() { has openssl || apt_install openssl || missing "OpenSSL 3 (Debian: openssl)"; }

find_nginx() { PATH=$PATH:/usr/sbin command -v nginx; }

need_nginx() { find_nginx >/dev/null || apt_install nginx-light || missing "nginx (Debian: nginx-light)"; }

# Prints the path of the PgBouncer of Debian's release $1, which it builds once from the source package. It uses this
# machine's mirror, and changes none of apt's own lists.
debian_pgbouncer() (
    program=$TARGET_DIR/tools/pgbouncer-$1
    if [[ ! -x $program ]]; then
        apt_install build-essential pkg-config libevent-dev libssl-dev debian-archive-keyring || exit
        mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sort -u | sed -n 1p)
        folder=$(mktemp -d)
        trap 'rm -rf "$folder"' EXIT
        [[ -n $mirror ]] && cd "$folder" && chmod 755 . && mkdir -p lists/partial "$TARGET_DIR/tools" || exit
        echo "deb-src [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $1 main" >sources.list
        apt=(apt-get -qq -o "Dir::Etc::SourceList=$PWD/sources.list" -o Dir::Etc::SourceParts=- -o "Dir::Cache=$PWD"
            -o "Dir::State::Lists=$PWD/lists" -o Acquire::Retries=3)
        echo "Building the PgBouncer of Debian $1" >&2
        {
            "${apt[@]}" update && "${apt[@]}" source --download-only pgbouncer &&
                tar -xf pgbouncer_*.orig.tar.gz --strip-components 1 &&
                ./configure --without-cares CFLAGS=-O0 && make pgbouncer && mv pgbouncer "$program"
        } &>log || { tail -n 20 log >&2 && exit 1; }
    fi
    echo "$program"
)

# Sets REMIT_PGBOUNCER to a PgBouncer that can keep prepared statements apart.
need_pgbouncer() {
    if [[ -z ${REMIT_PGBOUNCER:-} ]]; then
        REMIT_PGBOUNCER=$(PATH=$PATH:/usr/sbin command -v pgbouncer) &&
            { echo "PgBouncer 1.21" && "$REMIT_PGBOUNCER" --version | sed -n 1p; } | sort -V -C ||
            REMIT_PGBOUNCER=$(debian_pgbouncer trixie) ||
            missing "PgBouncer 1.21 or later. Install it, or set REMIT_PGBOUNCER to its path" || return
    fi
    export REMIT_PGBOUNCER
}

find_chromium() {
    command -v "${REMIT_CHROMIUM:-chromium}" chromium-browser google-chrome google-chrome-stable | grep -m 1 .
}

# Sets REMIT_CHROMIUM.
need_browser() {
    if [[ -n ${REMIT_CHROMIUM:-} ]] && ! has "$REMIT_CHROMIUM"; then
        missing "$REMIT_CHROMIUM, which REMIT_CHROMIUM names"
        return
    fi
    has npm || apt_install nodejs npm || missing "Node.js and npm" || return
    [[ -n $(find_chromium) ]] || apt_install chromium fonts-liberation ||
        missing "Chromium. Install it, or set REMIT_CHROMIUM to its path" || return
    REMIT_CHROMIUM=$(find_chromium || true)
    export REMIT_CHROMIUM
}

# Starts `$1 demo` on a free port with the other arguments, and sets demo_url. stop_demo ends it.
start_demo() {
    local line
    coproc exec "$1" demo --listen 127.0.0.1:0 --log-level warn "${@:2}"
    demo_process=$COPROC_PID
    line=$(grep -m 1 '^Listening on' <&"${COPROC[0]}")
    demo_url=${line##* }
}

stop_demo() {
    [[ -z ${demo_process:-} ]] || { kill "$demo_process" && wait "$demo_process"; }
    demo_process=
}
