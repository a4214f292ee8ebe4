#!/bin/bash
# Records what the released program prints for each line of commands.txt. It needs the Git history.
set -euo pipefail
release=67b09c5
here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

mkdir "$work/source" "$work/run"
git -C "$(git -C "$here" rev-parse --show-toplevel)" archive $release | tar -x -C "$work/source"
go build -C "$work/source" -o "$work/spinmark" ./cmd/spinmark

cd "$work/run"
cp "$here/picture.png" .
grep '^[a-z]' "$here/commands.txt" | while read -r -a words; do
	"$work/spinmark" "${words[@]:1}" --format "${words[0]##*.}" >"$here/${words[0]}"
done
