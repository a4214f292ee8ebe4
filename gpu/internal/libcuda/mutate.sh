#!/bin/sh
# Usage: mutate.sh SHIFTS TEST...
# Breaks a copy of the kernels in one place at a time, and runs the command TEST on each. It removes
# every barrier, and adds 1 to SHIFTS subscripts that are spread evenly over the source.
# `make mutate-gpu` calls it, with STANDIN_BUILD set to where the broken library goes.
set -eu
shifts=$1
shift
original=$STANDIN_BUILD/original
copy=$STANDIN_BUILD/kernels
log=$STANDIN_BUILD/log
caught=0 survived=0

try() { # FILE:LINE EDIT TEST...
	place=$1 edit=$2
	shift 2
	rm -rf "$copy" && cp -R "$original" "$copy"
	file=$copy/${place%:*}
	sed -Ei "${place#*:}$edit" "$file"
	if ! make -s standin STANDIN_KERNELS="$copy" >"$log" 2>&1; then
		verdict="does not compile"
	elif "$@" >"$log" 2>&1; then
		verdict=SURVIVED survived=$((survived + 1))
	else
		finding=$(grep -Eom1 'data race|AddressSanitizer|runtime error|differs from the reference|outside this device|only part of|diverged|timed out' "$log" | head -1)
		verdict="caught (${finding:-a test failed})" caught=$((caught + 1))
	fi
	echo "$place $verdict: $(sed -n "${place#*:}s/^ *//p" "$file")"
}

find_lines() { (cd "$original" && grep -En "$1" -- *.cu *.h) | grep -Ev '^device\.h|^[^ ]*: *//' | cut -d: -f1,2; }

rm -rf "$original" && cp -R kernels "$original"
make -s standin STANDIN_KERNELS="$original"
"$@" >"$log" 2>&1 || { echo "the suite fails on the unchanged kernels; see $log" >&2; exit 1; }

# An element that is read or written, which a declaration's [8] or [OCTET] is not.
subscript='([a-z_)]\[[a-z][^][]*)\]'
all=$(find_lines "$subscript" | wc -l)
for place in $(find_lines 'sync_block\(\);'); do
	try "$place" 's|sync_block\(\);|/* no barrier */;|' "$@"
done
for place in $(find_lines "$subscript" | awk -v n="$shifts" -v all="$all" 'int(NR * n / all) > int((NR - 1) * n / all)'); do
	try "$place" "s|$subscript|\\1 + 1]|" "$@"
done
echo "$caught caught, $survived survived"
[ "$survived" = 0 ]
