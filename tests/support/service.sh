# shellcheck shell=bash
# For scripts that drive a server of their own, with the lotmark that is first on the PATH.

unset LOTMARK_URL LOTMARK_TOKEN LOTMARK_DATABASE
service_pid=

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

# service_start DATA_FOLDER LOG [OPTION...]: also points the commands at it.
service_start() {
    export LOTMARK_DATA_DIR=$1
    lotmark serve --listen 127.0.0.1:0 "${@:3}" >"$2" 2>&1 &
    service_pid=$!
    until [[ -s $1/server.url ]] && curl -sf --noproxy '*' -o /dev/null "$(<"$1/server.url")/healthz"; do
        kill -0 "$service_pid" 2>/dev/null || fail "the server did not start: $(<"$2")"
        sleep 0.1
    done
}

service_stop() {
    local pid=$service_pid
    service_pid=
    [[ -z $pid ]] || { kill "$pid" && wait "$pid"; }
}

# api METHOD PATH [BODY [CURL_OPTION...]]
api() {
    curl -sS --noproxy '*' --fail-with-body -X "$1" -H "Authorization: Bearer $(<"$LOTMARK_DATA_DIR/admin.token")" \
        ${3:+--json "$3"} "${@:4}" "$(<"$LOTMARK_DATA_DIR/server.url")/api/v1$2"
}

# Takes a new lot of 24 modules through its route and onto one pallet. Prints the first serial.
make_pallet() {
    local product=LC320WUD-SBA1 serials step
    serials=$(lotmark issue --product $product --quantity 24 --json | jq -r '.serials[]') || return
    for step in assembly aging final-inspection; do
        lotmark scan --step $step <<<"$serials" >/dev/null || return
    done
    lotmark pack --new box --product $product <<<"$serials" >/dev/null || return
    api GET "/containers?kind=box&limit=4" | jq -r '.items[].id' |
        lotmark pack --new pallet --product $product >/dev/null || return
    head -n 1 <<<"$serials"
}
