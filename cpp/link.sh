#!/bin/sh
# Links the plugin from the Rust static library, which holds the loader too.
# Usage: link.sh libcatapult_plugin.a libcatapult.so
set -eu
here=$(dirname "$0")
# --gc-sections also drops the bindings of functions that an older Z3 lacks.
"${CXX:-c++}" -shared -o "$2.$$" -Wl,-u,llvmGetPassPluginInfo "$1" \
  -Wl,-soname,libcatapult.so -Wl,--version-script="$here/exports.map" \
  -Wl,--gc-sections -Wl,--strip-debug -Wl,-z,nodelete -Wl,-z,noexecstack \
  -Wl,--as-needed -lz3 -ldl -lpthread -lm
# Renamed into place, as compilers may be running with the old one.
mv -f "$2.$$" "$2"
