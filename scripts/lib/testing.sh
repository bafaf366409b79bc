# shellcheck shell=bash
# What scripts/test and scripts/test-long share. It follows tools.sh, and cleans up when the script ends.

unset REMIT_TEST_POSTGRES
CORES=$(nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)
background=()
postgres_folders=()
DISK_FOLDER=$(mktemp -d)

# Prints a new folder in memory if there is room, and programs may run from it. SQLite waits for the disk at each commit.
memory_folder() {
    local free folder
    free=$(df -Pk /dev/shm 2>/dev/null | awk 'NR == 2 { print $4 }')
    ((${free:-0} > 4 << 20)) && folder=$(mktemp -d -p /dev/shm) || return
    if touch "$folder/probe" && chmod +x "$folder/probe" && [[ -x $folder/probe ]]; then
        echo "$folder"
    else
        rm -rf "$folder" && return 1
    fi
}
FAST_FOLDER=$(memory_folder) || FAST_FOLDER=$DISK_FOLDER
# Under root, Postgres and PgBouncer run as other users.
chmod 1777 "$DISK_FOLDER" "$FAST_FOLDER"

clean_up() {
    local each
    for each in "${background[@]}"; do kill -- "-$each" 2>/dev/null || true; done
    for each in "${postgres_folders[@]}"; do "$ROOT/scripts/lib/postgres" stop "$each" || true; done
    rm -rf "${postgres_folders[@]}" "$DISK_FOLDER" "$FAST_FOLDER"
}
trap clean_up EXIT

# Starts a command in a process group of its own, so that all of it can be ended. $! is its id.
in_background() {
    set -m
    "$@" </dev/null &
    set +m
    background[$!]=$!
}

# Waits for it, and gives its status.
finish() {
    local status=0
    wait "$1" || status=$?
    unset "background[$1]"
    return "$status"
}

# Sets postgres_url to that of a new server. The arguments go to scripts/lib/postgres.
start_postgres() {
    postgres_folders+=("$(mktemp -d "${TMPDIR:-/tmp}/postgres.XXXXXX")")
    postgres_url=$("$ROOT/scripts/lib/postgres" start "${postgres_folders[-1]}" "$@")
}

# The arguments go to `cargo test`.
build_tests() {
    cargo test --locked --no-run --message-format json-render-diagnostics "$@" >"$DISK_FOLDER/built.json"
}

# Sets `suite` and `other_tests` to the programs that it built. They run without cargo, which would wait for clippy's lock.
find_tests() {
    local tests='select(.executable and .profile.test)'
    suite=$(jq -r "$tests"' | select(.target.name == "suite").executable' "$DISK_FOLDER/built.json")
    mapfile -t other_tests < <(jq -r "$tests"' | select(.target.name != "suite").executable' "$DISK_FOLDER/built.json")
    [[ -x $suite && -x ${other_tests[0]:-} ]] || missing "the test programs in cargo's report"
}

test_on_sqlite() {
    local program
    for program in "${other_tests[@]}" "$suite"; do "$program" "$@"; done
}

# The slow ones among the tests that use SQLite or no database, whatever the run.
SAME_ON_POSTGRES=(
    the_examples_in_the_docs_run_and_print_what_the_pages_show
    no_sequence_of_fields_and_buttons_panics_or_changes_meaning_between_the_tabs
    a_damaged_attestation_is_read_without_a_panic
    sqlite_needs_no_folder_but_its_own
    it_has_a_database_file_of_its_own
)

test_on_postgres() {
    REMIT_TEST_POSTGRES=$postgres_url "$suite" "${SAME_ON_POSTGRES[@]/#/--skip=}" "$@"
    REMIT_TEST_POSTGRES=$postgres_url "$suite" --ignored on_postgres:: with_python:: with_node::
}
