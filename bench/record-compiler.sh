#!/bin/sh
# Stands in for a compiler: records its folder and arguments in $RECORDED_COMMANDS, and leaves its outputs empty.
printf '%s\0' "$PWD" "$@" > "$(mktemp "$RECORDED_COMMANDS/XXXXXXXX")"
output='' source='' previous=''
for argument; do
    case $previous in
        -o) output=$argument ;;
        -MF) : > "$argument" ;;
    esac
    case $argument in *.c) source=${argument##*/} ;; esac
    previous=$argument
done
if [ -n "$output$source" ]; then : > "${output:-${source%.c}.o}"; fi
