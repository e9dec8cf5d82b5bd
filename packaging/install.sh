#!/bin/sh
# Puts a release build under a prefix, or takes it away. No file names the prefix, so the tree can be moved.
# Usage: install.sh install|uninstall DESTDIR PREFIX
set -eu
umask 022
action=$1
destdir=$2
prefix=${3%/}
top=$(cd "$(dirname "$0")/.." && pwd)
built=${CARGO_TARGET_DIR:-$top/target}/release

# Usage: put MODE PATH COMMAND..., where the command prints the file.
put() {
    mode=$1
    file=$destdir$prefix/$2
    shift 2
    if [ "$action" = uninstall ]; then
        rm -f "$file"
        return
    fi
    mkdir -p "$(dirname "$file")"
    # Renamed into place, as compilers may be running with the old one.
    "$@" >"$file.new" || { rm -f "$file.new"; exit 1; }
    chmod "$mode" "$file.new"
    mv -f "$file.new" "$file"
}

if [ "$action" = install ] && ! { [ -x "$built/catapult" ] && [ -f "$built/libcatapult.so" ]; }; then
    echo "there is nothing to install in $built: run make first" >&2
    exit 1
fi

put 755 bin/catapult cat "$built/catapult"
put 644 lib/libcatapult.so cat "$built/libcatapult.so"
for source in "$top"/cmake/*.cmake; do
    put 644 "lib/cmake/Catapult/${source##*/}" cat "$source"
done
put 644 share/man/man1/catapult.1 "$built/catapult" man
put 644 share/bash-completion/completions/catapult "$built/catapult" completions bash
put 644 share/zsh/site-functions/_catapult "$built/catapult" completions zsh
put 644 share/fish/vendor_completions.d/catapult.fish "$built/catapult" completions fish
for source in "$top"/LICENSE "$top"/README.md "$top"/docs/*.md "$top"/docs/images/* "$top"/examples/ci/*; do
    [ ! -f "$source" ] || put 644 "share/doc/catapult/${source#"$top"/}" cat "$source"
done

if [ "$action" = uninstall ]; then
    for folder in "$destdir$prefix/lib/cmake/Catapult" "$destdir$prefix/share/doc/catapult"; do
        [ ! -d "$folder" ] || find "$folder" -type d -empty -delete
    done
fi

# The loader finds a bare libcatapult.so in such folders as /usr/local/lib only through its cache.
PATH=$PATH:/sbin
if [ -z "$destdir" ] && [ -w /etc/ld.so.cache ] && ldconfig -vNX 2>/dev/null | cut -d: -f1 | grep -qxF "$prefix/lib"; then
    ldconfig
fi
