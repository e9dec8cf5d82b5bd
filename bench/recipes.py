"""The real programs, and how each is configured."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Recipe:
    package: str
    #: A shell script. `$CC` and `$CXX` are real compilers; what `$RECORD` is asked to compile becomes the database.
    script: str
    #: Matches the paths of the product's own sources.
    sources: str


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
}

#: Programs with a table in `fixed-bugs/`, of which only totals are shown, so that nothing is tuned on them.
SET_ASIDE: dict[str, Recipe] = {}

EVERY_RECIPE = RECIPES | HELD_OUT | WITH_FIXED_BUGS | SET_ASIDE
