#!/bin/bash
# Records what released programs do, from the Git history:  record.sh [RELEASE...]
#
# releases.txt lists the releases, oldest first, and all are recorded if none is named. Each has a folder:
#   commands.txt  the command lines that it was the first to accept
#   files.txt     patterns for the files to keep, of those that the lines write (optional)
# A release runs the lines of the earlier ones and then its own, in a copy of inputs/. This script adds:
#   NAME          what it printed for the line NAME, unless the release before it printed the same
#   files/        the files that files.txt names
#   flags.txt     each flag in its help, with any listed values, unless an earlier release has the same line
set -euo pipefail
export LC_ALL=C
here=$(cd "$(dirname "$0")" && pwd)
mapfile -t releases <"$here/releases.txt"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# recorded NAME EARLIER... prints the newest recording of NAME among some releases, if there is one.
recorded() {
	local name=$1 release newest=/dev/null
	for release in "${@:2}"; do
		[ ! -f "$here/$release/$name" ] || newest=$here/$release/$name
	done
	cat "$newest"
}

# unwrap joins the lines over which help spreads the description of a flag.
unwrap() {
	awk '{ joined = sub(/^          +/, " "); printf "%s%s", (joined ? "" : "\n"), $0 } END { print "" }'
}

# list_flags PROGRAM prints lines like "simulate --method mcmc amp".
list_flags() {
	local command
	for command in $("$1" --help | sed -n '/^COMMANDS:/,/^$/s/^   \([a-z]*\) .*/\1/p'); do
		"$1" "$command" --help | unwrap | sed -nE \
			-e 's/^   (--[a-z0-9-]+) .*: (([a-z0-9-]+, )*[a-z0-9-]+) or ([a-z0-9-]+) \(default.*/'"$command"' \1 \2 \4/p' \
			-e 's/^   (--[a-z0-9-]+)( .*)?  .*/'"$command"' \1/p' | tr -d ,
	done
}

# record RELEASE EARLIER...
record() (
	release=$1 earlier=("${@:2}")
	folder=$here/$release program=$work/$release/spinmark
	mkdir -p "$work/$release/source"
	git -C "$(git -C "$here" rev-parse --show-toplevel)" archive "$release" | tar -x -C "$work/$release/source"
	go build -C "$work/$release/source" -o "$program" ./cmd/spinmark

	rm -rf "$folder"/*.csv "$folder"/*.json "$folder/files"
	cp -R "$here/inputs" "$work/$release/run"
	cd "$work/$release/run"
	for origin in "${earlier[@]}" "$release"; do
		grep '^[a-z]' "$here/$origin/commands.txt" | while read -r -a words; do
			name=${words[0]}
			"$program" "${words[@]:1}" --format "${name##*.}" >../printed
			cmp -s ../printed <(recorded "$name" "${earlier[@]}") || cp ../printed "$folder/$name"
		done
	done

	if [ -f "$folder/files.txt" ]; then
		while read -r pattern; do
			for file in $pattern; do
				mkdir -p "$folder/files/$(dirname "$file")"
				cp "$file" "$folder/files/$file"
			done
		done <"$folder/files.txt"
	fi

	for origin in "${earlier[@]}"; do
		cat "$here/$origin/flags.txt"
	done >../known-flags
	list_flags "$program" | sort | comm -23 - <(sort ../known-flags) >"$folder/flags.txt"
)

for release in "$@"; do
	grep -qxF -- "$release" "$here/releases.txt" || { echo "$release is no release; add it to releases.txt" >&2; exit 2; }
done
for i in "${!releases[@]}"; do
	if [ $# = 0 ] || [[ " $* " = *" ${releases[i]} "* ]]; then
		record "${releases[i]}" "${releases[@]:0:i}"
	fi
done
