#!/bin/sh
# Compiles and links for glibc 2.17, with the Zig that SPINMARK_ZIG names.
# gorgonia.org/cu adds this machine's own system folders to the search paths, so those are dropped.
for argument; do
	shift
	case $argument in
	-I/usr/include | -L/usr/lib/x86_64-linux-gnu/) ;;
	*) set -- "$@" "$argument" ;;
	esac
done
exec "$SPINMARK_ZIG" cc -target x86_64-linux-gnu.2.17 "$@"
