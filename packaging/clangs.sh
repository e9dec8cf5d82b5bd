#!/bin/sh
# Lists the installed Clangs that the plugin can be built for, oldest first: "MAJOR VERSION LLVM-CONFIG".
# CATAPULT_LLVM_CONFIG names the llvm-config programs to ask, separated by colons.
oldest=16
newest=22

programs=${CATAPULT_LLVM_CONFIG:-$(seq -f llvm-config-%g -s : $oldest $newest):llvm-config}
IFS=:
for program in $programs; do
  version=$("$program" --version 2>/dev/null) || continue
  major=${version%%.*}
  [ "$major" -ge $oldest ] && [ "$major" -le $newest ] || continue
  [ ! -f "$("$program" --includedir)/clang/AST/Decl.h" ] || echo "$major $version $(command -v "$program")"
done | sort -s -u -n -k 1,1
