# shellcheck shell=bash
# Before: printf 'HTTP/1.1 204
# The terminal's own receiver listens in place of nc, on a free port.
nc() {
    cat >/dev/null
    until cat ~/call 2>/dev/null; do sleep 0.1; done
}
# Before: lotmark epcis domain
grep -qF "v1=$(printf '%s.%s' "$TIME" "$BODY" | openssl dgst -sha256 -hmac "$SECRET" -r | cut -c1-64)" call.txt
