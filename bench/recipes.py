"""The real programs, and how each is configured."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Recipe:
    package: str
    #: A shell script. `$CC` and `$CXX` are real compilers; what `$RECORD` is asked to compile becomes the database.
    script: str
    #: Matches the paths of the product's own sources.
    sources: str
    #: The script configures for GCC, so the database names GCC, and only `catapult check -p` can follow it.
    is_for_gcc: bool = False
    #: For an extension module of Python's, the version that Debian 12 has. pip fetches that release's source.
    python_release: str | None = None


def _cmake(options: str = "", *, target: str = "all") -> str:
    """What cannot be linked from the recorder's empty objects fails, and the rest goes on."""
    launchers = '-DCMAKE_C_COMPILER_LAUNCHER="$RECORD" -DCMAKE_CXX_COMPILER_LAUNCHER="$RECORD"'
    return f"cmake -S . -B build -DCMAKE_BUILD_TYPE=Release {launchers} {options} && (make -i -C build {target}; true)"


def _configure(options: str = "", *, generate: bool = False) -> str:
    configure = f"{'autoreconf -fi && ' * generate}./configure --disable-dependency-tracking {options}"
    return f"{configure} && (make -i CC=$RECORD CXX=$RECORD; true)"


def _meson(options: str = "", *, generated: str = "build.ninja") -> str:
    """Meson tests its compiler, so the recorder is given Ninja's commands afterwards."""
    replay = 'ninja -t commands all | sed -n "s|^$CC |$RECORD |p" | sh'
    return f"meson setup build {options} && cd build && ninja {generated} && ({replay}; true)"


def _extension(package: str, release: str, files: str, flags: str = "") -> Recipe:
    script = f"for file in {files}; do $RECORD -DNDEBUG $(pkg-config --cflags python3) {flags} -c $file; done"
    return Recipe(package, script, r".*", python_release=release)


RECIPES = {
    "bzip2": Recipe("bzip2", "make CC=$RECORD bzip2 bzip2recover", r"\w+\.c"),
    "gzip": Recipe(
        "gzip", "./configure DEFS=NO_ASM && make CC=$RECORD -C lib && make CC=$RECORD version.h gzip", r".*\.c"
    ),
    "lua": Recipe("lua5.4", 'make -C src linux CC="$RECORD -std=gnu99"', r"src/.*"),
    "redis": Recipe("redis", "make -C src CC=$RECORD MALLOC=libc USE_SYSTEMD=no all", r"src/\w[\w-]*\.c"),
    "wabt": Recipe(
        "wabt",
        "cmake -S . -B build -DCMAKE_BUILD_TYPE=Release -DBUILD_TESTS=OFF -DBUILD_LIBWASM=OFF"
        ' -DCMAKE_CXX_COMPILER_LAUNCHER="$RECORD" -DCMAKE_CXX_LINKER_LAUNCHER="$RECORD" && make -k -C build',
        r"src/.*",
    ),
    "openssl": Recipe(
        "openssl",
        "./Configure no-shared no-module no-tests no-asm && make build_generated && make CC=$RECORD build_sw",
        r"(apps|crypto|engines|providers|ssl)/.*",
    ),
    "sqlite": Recipe(
        "sqlite3",
        "./configure --disable-tcl --disable-readline && make sqlite3.c shell.c"
        " && for file in sqlite3.c shell.c; do $RECORD -I. -c $file; done",
        r"(sqlite3|shell)\.c",
    ),
    "curl": Recipe(
        "curl",
        "./configure --disable-shared --disable-manual --disable-ldap --without-ssl --without-zlib --without-brotli"
        " --without-zstd --without-libpsl --without-libidn2 --without-nghttp2 --without-librtmp --without-libgsasl"
        " && make CC=$RECORD -C lib && make CC=$RECORD -C src",
        r"(lib|src)/.*",
    ),
}

#: Programs that no policy was tuned on. They are used only when they are named.
HELD_OUT = {
    "file": Recipe("file", "autoreconf -fi && ./configure --disable-shared && make CC=$RECORD -C src", r"src/.*"),
    "libyaml": Recipe("libyaml", "autoreconf -fi && ./configure --disable-shared && make CC=$RECORD -C src", r"src/.*"),
    "sed": Recipe("sed", "./configure --without-selinux && (make -k CC=$RECORD; true)", r"sed/.*"),
    "wget": Recipe("wget", "./configure --without-ssl --without-libpsl && (make -k CC=$RECORD; true)", r"src/.*"),
    "lighttpd": Recipe(
        "lighttpd",
        'cmake -S . -B build -DWITH_PCRE2=OFF -DCMAKE_C_COMPILER_LAUNCHER="$RECORD" && (make -k -C build; true)',
        r"src/(?!t/|lemon).*",
    ),
    "libpcap": Recipe("libpcap", "./configure && make CC=$RECORD libpcap.a", r"[\w-]+\.c"),
    "jansson": Recipe("jansson", "autoreconf -fi && ./configure --disable-shared && make CC=$RECORD -C src", r"src/.*"),
}


#: Programs with a table in `fixed-bugs/`, whose misses may be read.
WITH_FIXED_BUGS = {
    "tmux": Recipe("tmux", "./configure --disable-dependency-tracking && make CC=$RECORD", r".*\.c"),
    "libarchive": Recipe(
        "libarchive",
        "./configure --disable-shared --disable-dependency-tracking && make CC=$RECORD",
        r"(libarchive|libarchive_fe|tar|cpio|cat)/.*",
    ),
    "libgit2": Recipe(
        "libgit2",
        "cmake -S . -B build -DCMAKE_BUILD_TYPE=Release -DBUILD_TESTS=OFF -DBUILD_CLI=OFF -DUSE_SSH=ON"
        " -DUSE_NTLMCLIENT=OFF -DUSE_HTTP_PARSER=system -DREGEX_BACKEND=pcre2"
        ' -DCMAKE_C_COMPILER_LAUNCHER="$RECORD" && (make -k -C build; true)',
        r"src/.*",
    ),
    "vim": Recipe(
        "vim",
        "./configure --with-features=huge --disable-gui --without-x --disable-nls && make -C src auto/osdef.h"
        " && make -C src CC=$RECORD vim",
        r"src/.*",
    ),
    "pam": Recipe(
        "pam",
        _configure("--disable-static --disable-doc --disable-nls --disable-nis --enable-openssl"),
        r"(libpam\w*|modules)/(?!.*tst-).*",
    ),
    "hunspell": Recipe("hunspell", _configure("--disable-shared --with-ui --with-readline", generate=True), r"src/.*"),
    "assimp": Recipe(
        "assimp",
        # Debian's source lacks two bundled libraries, which are installed as packages.
        "ln -s /usr/include/stb contrib && mkdir contrib/utf8cpp"
        " && ln -s /usr/include/utf8cpp contrib/utf8cpp/source && "
        + _cmake(
            "-DASSIMP_BUILD_TESTS=OFF -DASSIMP_NO_EXPORT=ON -DASSIMP_BUILD_ALL_IMPORTERS_BY_DEFAULT=OFF "
            + " ".join(
                f"-DASSIMP_BUILD_{name}_IMPORTER=ON"
                for name in ("ASSBIN", "CSM", "FBX", "HMP", "MDL", "OBJ", "OPENGEX")
            )
        ),
        r"code/.*",
    ),
}

#: Programs with a table in `fixed-bugs/`, of which only totals are shown, so that nothing is tuned on them.
SET_ASIDE = {
    "opensc": Recipe(
        "opensc",
        _configure("--disable-shared --disable-strict --disable-man --disable-notify", generate=True),
        r"src/(?!tests/).*",
    ),
    "cups": Recipe(
        "cups",
        "./configure --with-tls=openssl --disable-shared && (make -i CC=$RECORD; true)",
        r"(backend|berkeley|cgi-bin|cups|filter|monitor|notifier|scheduler|systemv|tools)/(?!test).*\.c",
    ),
    "poppler": Recipe(
        "poppler",
        _cmake(
            "-DENABLE_QT5=OFF -DENABLE_QT6=OFF -DENABLE_GLIB=OFF -DENABLE_CPP=OFF"
            " -DENABLE_BOOST=OFF -DENABLE_LIBOPENJPEG=none -DBUILD_CPP_TESTS=OFF -DBUILD_MANUAL_TESTS=OFF"
        ),
        r"(fofi|goo|poppler|splash|utils)/.*",
    ),
}

#: Programs that were chosen, before any run, for measuring precision at first contact.
FRESH = {
    "chrony": Recipe("chrony", "./configure && (make -i CC=$RECORD; true)", r"\w+\.c"),
    "libmicrohttpd": Recipe(
        "libmicrohttpd",
        _configure("--disable-shared --disable-doc --disable-examples --disable-curl --disable-https"),
        r"src/microhttpd/.*",
    ),
    "libsndfile": Recipe("libsndfile", _cmake("-DBUILD_TESTING=OFF -DBUILD_EXAMPLES=OFF"), r"(src|programs)/.*"),
    "mdadm": Recipe("mdadm", "make -i CC=$RECORD CXFLAGS=-DNO_LIBUDEV mdadm", r".*"),
    "mosquitto": Recipe("mosquitto", "make -i -C src CC=$RECORD WITH_CJSON=no mosquitto", r"(lib|src)/.*"),
    "fuse": Recipe("fuse3", _meson("-Dexamples=false -Dtests=false -Dudevrulesdir=none"), r"(lib|util)/.*"),
    "ipmitool": Recipe("ipmitool", _configure("--disable-shared", generate=True), r"(lib|src)/.*"),
    "libcoap": Recipe("libcoap3", _cmake("-DENABLE_DOCS=OFF -DDTLS_BACKEND=openssl"), r"(src|examples)/.*"),
    "libtiff": Recipe("tiff", _cmake("-Dtiff-tests=OFF -Dtiff-docs=OFF -Dcxx=OFF"), r"(libtiff|tools)/.*"),
    "squashfs-tools": Recipe("squashfs-tools", "make -i -C squashfs-tools CC=$RECORD XZ_SUPPORT=1", r".*"),
    "alsa-lib": Recipe("alsa-lib", _configure("--disable-shared --disable-python"), r"src/.*"),
    "dnsmasq": Recipe("dnsmasq", "make -i CC=$RECORD", r"src/.*"),
    "f2fs-tools": Recipe("f2fs-tools", _configure("--disable-shared", generate=True), r".*"),
    "libssh2": Recipe("libssh2", _configure("--disable-shared --disable-examples-build"), r"src/.*"),
    "libnl": Recipe("libnl3", _configure("--disable-shared --disable-cli", generate=True), r"lib/.*"),
    "rsync": Recipe("rsync", "./configure --disable-md2man && (make -i CC=$RECORD rsync; true)", r"(lib/)?[\w-]+\.c"),
    "libgd": Recipe(
        "libgd2", _cmake("-DENABLE_PNG=ON -DENABLE_JPEG=ON -DENABLE_TIFF=ON -DENABLE_GD_FORMATS=ON"), r"src/.*"
    ),
    "openvpn": Recipe("openvpn", _configure("--disable-lzo --disable-plugins --disable-dco"), r"src/openvpn/.*"),
    "gawk": Recipe("gawk", _configure("--disable-extensions --disable-nls"), r"\w+\.c"),
    "procps": Recipe(
        "procps", _configure("--disable-shared --disable-nls", generate=True), r"(library|local|src)/(?!tests/).*"
    ),
    "e2fsprogs": Recipe(
        "e2fsprogs",
        "./configure --disable-nls && make -C util && make libs && touch lib/*/*.c && (make -i CC=$RECORD; true)",
        r"(lib/(ext2fs|support|e2p)|e2fsck|resize|debugfs)/.*",
    ),
    "openssh": Recipe("openssh", "./configure && (make -i CC=$RECORD; true)", r"[\w-]+\.c"),
    "nginx": Recipe(
        "nginx", "./configure --with-http_ssl_module && (make -i -f objs/Makefile CC=$RECORD; true)", r"src/.*"
    ),
    "libxslt": Recipe(
        "libxslt", _configure("--disable-shared --without-python", generate=True), r"(libe?xslt|xsltproc)/.*"
    ),
    "tcl": Recipe("tcl8.6", "cd unix && ./configure && (make -i CC=$RECORD binaries; true)", r"(generic|unix)/.*"),
    "nano": Recipe("nano", _configure("--disable-nls"), r"src/.*"),
    "freetype": Recipe("freetype", _cmake(), r"src/.*"),
    "elfutils": Recipe(
        "elfutils",
        _configure("--disable-debuginfod --disable-libdebuginfod --disable-nls"),
        r"(libelf|libdw|libdwfl|src)/.*",
    ),
    "zsh": Recipe("zsh", "./configure && make -C Src headers && (make -i -C Src CC=$RECORD; true)", r"Src/.*"),
    "haproxy": Recipe("haproxy", "make -i CC=$RECORD TARGET=linux-glibc haproxy; true", r"src/[a-l].*"),
    "sudo": Recipe("sudo", "./configure --without-pam && (make -i CC=$RECORD; true)", r"(lib|src|plugins/sudoers)/.*"),
    "cryptsetup": Recipe(
        "cryptsetup",
        _configure("--disable-shared --disable-asciidoc --disable-ssh-token --disable-nls", generate=True),
        r"(lib|src)/.*",
    ),
    "libpng": Recipe("libpng1.6", _cmake("-DPNG_SHARED=OFF -DPNG_TESTS=OFF"), r"png\w*\.c"),
    "netpbm": Recipe(
        "netpbm-free",
        "cp config.mk.in config.mk && make -i -C lib && rm -f lib/*.o"
        " && (make -i CC=$RECORD -C lib all; make -i CC=$RECORD -C editor; true)",
        r"(lib|editor)/.*",
    ),
    "dropbear": Recipe("dropbear", "./configure && (make -i CC=$RECORD; true)", r"(src/)?[\w-]+\.c"),
    "ntfs-3g": Recipe("ntfs-3g", _configure("--disable-shared", generate=True), r"(libntfs-3g|ntfsprogs|src)/.*"),
    "iproute2": Recipe("iproute2", "./configure && (make -i CC=$RECORD; true)", r"(lib|ip|tc|misc)/.*"),
    "libevent": Recipe("libevent", _configure("--disable-shared --disable-libevent-regress"), r"[\w-]+\.c"),
    "flac": Recipe("flac", _cmake("-DWITH_OGG=OFF -DBUILD_TESTING=OFF -DINSTALL_MANPAGES=OFF"), r"src/(?!test).*"),
    # These use GLib.
    "dconf": Recipe("dconf", _meson("-Dbash_completion=false -Dman=false -Dvapi=false"), r"(?!tests/|build/).*"),
    "libsecret": Recipe(
        "libsecret",
        _meson(
            "-Dmanpage=false -Dvapi=false -Dgtk_doc=false -Dintrospection=false -Dbash_completion=disabled",
            generated="libsecret/secret-enum-types.h libsecret/secret-dbus-generated.h",
        ),
        r"(egg|libsecret|tool)/(?!test-|mock-).*",
    ),
    "gdk-pixbuf": Recipe(
        "gdk-pixbuf",
        _meson(
            "-Dman=false -Dtests=false -Dintrospection=disabled -Dgio_sniffing=false",
            generated="gdk-pixbuf/gdk-pixbuf-enum-types.h gdk-pixbuf/gdk-pixbuf-marshal.h",
        ),
        r"gdk-pixbuf/(?!.*timescale).*",
    ),
    "libslirp": Recipe("libslirp", _meson(), r"src/.*"),
    # These are older C++.
    "taglib": Recipe("taglib", _cmake("-DBUILD_TESTING=OFF -DBUILD_BINDINGS=OFF"), r"taglib/.*"),
    "libraw": Recipe("libraw", _configure("--disable-shared --disable-examples", generate=True), r"src/.*"),
    "xerces": Recipe(
        "xerces-c",
        _cmake("-Dtranscoder=gnuiconv -Dnetwork=OFF -Dmessage-loader=inmemory", target="xerces-c"),
        r"src/xercesc/(util|internal|framework|parsers)/.*",
    ),
    "cppcheck": Recipe("cppcheck", "make -i CXX=$RECORD cppcheck; true", r"lib/(?!check).*"),
    "libheif": Recipe("libheif", _cmake("-DWITH_EXAMPLES=OFF -DWITH_GDK_PIXBUF=OFF"), r"libheif/.*"),
    "libtorrent": Recipe(
        "libtorrent", _configure("--disable-shared", generate=True), r"src/(torrent|data|protocol)/.*"
    ),
    # These are C++17 or later.
    "libapt": Recipe(
        "apt",
        _cmake("-DWITH_DOC=OFF -DWITH_TESTS=OFF -DUSE_NLS=OFF", target="apt-pkg"),
        r"apt-pkg/.*",
    ),
    "btop": Recipe(
        "btop", "for file in src/*.cpp src/linux/*.cpp; do $RECORD -std=c++20 -Isrc -Iinclude -c $file; done", r".*"
    ),
    "libfilezilla": Recipe("libfilezilla", _configure("--disable-static --disable-locales"), r"lib/.*"),
    "patchelf": Recipe("patchelf", _configure(generate=True), r"src/.*"),
}

#: Programs with many locks or counted references.
WITH_PROTOCOLS = {
    "memcached": Recipe("memcached", _configure(generate=True), r"(?!testapp|timedrun|sizes)\w+\.c"),
    "libusb": Recipe("libusb-1.0", _configure("--disable-shared --disable-udev"), r"libusb/.*"),
    "libuv": Recipe("libuv1", _cmake("-DBUILD_TESTING=OFF", target="uv_a"), r"src/.*"),
    "lmdb": Recipe("lmdb", "make -i -C libraries/liblmdb CC=$RECORD liblmdb.a", r".*"),
    "pcsc-lite": Recipe("pcsc-lite", _configure("--disable-libsystemd --disable-documentation"), r"src/\w+\.c"),
    "tgt": Recipe("tgt", "make -i -C usr CC=$RECORD", r"usr/.*"),
    "libvncserver": Recipe("libvncserver", _cmake("-DWITH_EXAMPLES=OFF", target="vncserver"), r"libvncserver/.*"),
    "libmosquitto": Recipe("mosquitto", "make -i -C lib CC=$RECORD WITH_CJSON=no libmosquitto.so.1", r"lib/.*"),
}

#: Extension modules of Python's.
EXTENSIONS = {
    "simplejson": _extension("simplejson", "3.18.3", "simplejson/_speedups.c"),
    "bitarray": _extension("bitarray", "2.7.3", "bitarray/_bitarray.c bitarray/_util.c"),
    "psutil": _extension(
        "psutil",
        "5.9.4",
        "psutil/_psutil_common.c psutil/_psutil_linux.c psutil/_psutil_posix.c",
        "-DPSUTIL_LINUX -DPSUTIL_POSIX -DPSUTIL_VERSION=594 -DPSUTIL_SIZEOF_PID_T=4",
    ),
    "python-ldap": _extension(
        "python-ldap",
        "3.4.3",
        "Modules/*.c",
        "-DHAVE_SASL -DHAVE_TLS -DLDAPMODULE_VERSION=3 -DLDAPMODULE_AUTHOR=a -DLDAPMODULE_LICENSE=l",
    ),
    "pycurl": _extension("pycurl", "7.45.2", "src/*.c", "-DPYCURL_VERSION='\"7\"' -DHAVE_CURL_SSL -DHAVE_CURL_OPENSSL"),
    "psycopg2": _extension(
        "psycopg2",
        "2.9.5",
        "$(ls psycopg/*.c | grep -v typecast_)",
        "-I. -I/usr/include/postgresql -DPSYCOPG_VERSION=2 -DPG_VERSION_NUM=150000 -DHAVE_LO64",
    ),
    "pyalsaaudio": _extension("pyalsaaudio", "0.8.4", "alsaaudio.c"),
    "ujson": _extension("ujson", "5.7.0", "python/*.c lib/*.c", "-Ilib -D_GNU_SOURCE"),
}

#: Programs that take too long to be part of every run.
LARGE = {
    "linux": Recipe(
        "linux",
        # Kbuild asks the compiler which flags it takes, so only the rule that compiles C is replaced.
        "make ARCH=x86 CC=gcc defconfig prepare && (make -i ARCH=x86 CC=gcc"
        " 'rule_cc_o_c=$(RECORD) $(c_flags) -c -o $@ $<' 'rule_as_o_S=touch $@' vmlinux; true)",
        r"(?!scripts/|tools/|arch/x86/(entry/vdso/v|realmode/rm/|purgatory/)).*\.c",
        is_for_gcc=True,
    ),
}

EVERY_RECIPE = RECIPES | HELD_OUT | WITH_FIXED_BUGS | SET_ASIDE | FRESH | WITH_PROTOCOLS | EXTENSIONS | LARGE
