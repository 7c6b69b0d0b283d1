# Sourced by ./cfosr and scripts/run, once they have set $root.

# bootstrap MODE ARGS: become bootstrap.py, on the checkout's Python once there is one.
bootstrap() {
    python=$root/.venv/bin/python
    [ -x "$python" ] || python=$(first_python) || {
        echo "cfosr: every command needs Python 3.10 or later, and there is none on PATH" >&2
        exit 1
    }
    # -I and -S keep out all that is installed, which may be missing or half there.
    exec "$python" -I -S "$root/scripts/bootstrap.py" "$@"
}

first_python() {
    for name in ${CFOSR_PYTHON:-python3 python3.14 python3.13 python3.12 python3.11 python3.10}; do
        if "$name" -c 'import sys; sys.exit(sys.version_info < (3, 10))' 2>/dev/null; then
            echo "$name"
            return
        fi
    done
    return 1
}
