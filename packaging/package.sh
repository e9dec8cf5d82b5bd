#!/bin/sh
# Packs a release build as a tarball and, where Debian's tools are at hand, a .deb.
# Usage: package.sh OUTPUT_FOLDER
set -eu
umask 022
mkdir -p "$1"
out=$(cd "$1" && pwd)
here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# One commit gives the same archives each time.
SOURCE_DATE_EPOCH=${SOURCE_DATE_EPOCH:-$(git -C "$here" log -1 --format=%ct 2>/dev/null || date +%s)}
export SOURCE_DATE_EPOCH

"$here/install.sh" install "$work/root" /usr
cd "$work"
strip --strip-unneeded root/usr/bin/catapult root/usr/lib/libcatapult.so
version=$(root/usr/bin/catapult --version | cut -d' ' -f2)

name=catapult-$version-$(uname -m)-linux
tar -C root --transform "s,^usr,$name," --sort=name --owner=0 --group=0 --numeric-owner \
    --mtime="@$SOURCE_DATE_EPOCH" -czf "$out/$name.tar.gz" usr
echo "$out/$name.tar.gz"

if ! command -v dpkg-shlibdeps >/dev/null; then
    echo "no .deb was made: that needs dpkg-dev" >&2
    exit 0
fi

# The plugin is silent in the Clangs that it was built for. The newest comes first, as apt takes the first.
plugin=$work/root/usr/lib/libcatapult.so
clangs=
for clang in /usr/bin/clang-[0-9][0-9]; do
    if said=$(CATAPULT_OUT=probe "$clang" -fplugin="$plugin" -fpass-plugin="$plugin" -xc -c /dev/null -o probe.o 2>&1) &&
        [ -z "$said" ]; then
        clangs=${clang##*/}${clangs:+ | $clangs}
    fi
done
[ -n "$clangs" ] || { echo "the plugin loads in no /usr/bin/clang-N, so a .deb could not name its Clang" >&2; exit 1; }

mkdir debian root/DEBIAN
touch debian/control
libraries=$(dpkg-shlibdeps --warnings=0 -O root/usr/bin/catapult "$plugin")

share=root/usr/share
gzip -9n $share/man/man1/catapult.1
mv $share/zsh/site-functions $share/zsh/vendor-completions
mv $share/doc/catapult/LICENSE $share/doc/catapult/copyright

architecture=$(dpkg --print-architecture)
cat >root/DEBIAN/control <<END
Package: catapult
Version: $version
Architecture: $architecture
Maintainer: ${MAINTAINER:-The Catapult project}
Installed-Size: $(du -sk --apparent-size root/usr | cut -f1)
Depends: ${libraries#shlibs:Depends=}, $clangs
Suggests: cmake
Section: devel
Priority: optional
Description: bug finder for C and C++ that runs inside Clang
 Catapult finds leaks, null dereferences, uses after free and other defects,
 in each file as it compiles or across a whole program, and reports them as
 warnings, SARIF or HTML.
END
echo "activate-noawait ldconfig" >root/DEBIAN/triggers
(cd root && find usr -type f | LC_ALL=C sort | xargs md5sum >DEBIAN/md5sums)
dpkg-deb --root-owner-group -Zgzip --build root "$out/catapult_${version}_$architecture.deb" >/dev/null
echo "$out/catapult_${version}_$architecture.deb"
